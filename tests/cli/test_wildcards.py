import pytest

from hdrplay.cli.main import main
from hdrplay.cli.wildcards import expand_wildcards, playable_name, playable_names
from tests.support.programs import assert_one_line_error, hdrplay


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("[hd] 10.mkv", "[hd] 9.mkv", "h 1.mkv", "f1.exr", "f2.exr"):
        (tmp_path / name).touch()


def test_matches_come_in_natural_order_and_brackets_are_plain():
    wanted = ["[hd] 9.mkv", "[hd] 10.mkv", "f1.exr", "f2.exr", "*.mp4"]
    assert expand_wildcards(["[hd] *.mkv", "f?.exr", "*.mp4"]) == wanted


def test_a_pattern_of_videos_is_a_playlist_and_one_of_pictures_stays_a_sequence():
    assert playable_names(["h*.mkv", "*.exr"]) == ["h 1.mkv", "*.exr"]


def test_a_command_that_takes_one_file_takes_a_pattern_that_matches_one(capsys):
    assert (playable_name("h*.mkv"), playable_name("*.exr")) == ("h 1.mkv", "*.exr")
    for words in (["info", "*.mkv"], ["compare", "*.mkv", "a"], ["a", "--reference", "*.mkv"]):
        assert main(words) == 2
        assert "*.mkv: matches 3 files; name one" in capsys.readouterr().err


def test_merge_is_given_the_matches():
    assert_one_line_error(hdrplay("merge", "f*.exr", "-o", "out.exr"), "f1.exr: has no exposure")
