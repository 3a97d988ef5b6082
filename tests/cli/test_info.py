import json
from fractions import Fraction

import av
import pytest
from av.stream import Disposition
from PIL import Image

from tests.support.clips import PQ, numbered_picture, write_numbered_clip
from tests.support.programs import assert_one_line_error, hdrplay

HOSTILE = "Reel \x1b[2J\x07one\n\u202e%s"


def report(*words):
    result = hdrplay("info", "--json", *words)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


@pytest.fixture
def film(tmp_path):
    def prepare(container, _):
        container.metadata["title"] = HOSTILE
        audio = container.streams.audio[0]
        audio.metadata.update(language="deu", title=HOSTILE)
        audio.disposition = Disposition.default
        chapter = {"id": 1, "start": 500, "end": 900, "time_base": Fraction(1, 1000)}
        container.set_chapters([{**chapter, "metadata": {"title": HOSTILE}}])

    return write_numbered_clip(
        tmp_path / "film.mkv", pixel_format="yuv420p10le", tags=PQ, audio="flac", prepare=prepare
    )


def test_json_says_what_the_file_is(film):
    found = report(film)
    wanted = {
        "name": "film.mkv",
        "kind": "video",
        "width": 96,
        "height": 64,
        "frame_rate": 24,
        "frame_count": 24,
        "codec": "h264",
        "bit_depth": 10,
        "light": "graded",
        "calibrated": True,
        "transfer": "pq",
        "primaries": "bt2020",
        "matrix": "bt2020",
        "range": "limited",
        "assumptions": [],
    }
    assert {key: found[key] for key in wanted} == wanted
    assert found["duration_seconds"] == pytest.approx(1, abs=0.002)
    (audio,) = found["audio_tracks"]
    assert (audio["codec"], audio["language"], audio["default"]) == ("flac", "deu", True)
    assert [chapter["start_seconds"] for chapter in found["chapters"]] == [0.5]


def test_control_characters_do_not_reach_the_terminal(film):
    text = hdrplay("info", film).stdout
    assert text.count("Reel ") == 3
    assert all(line.isprintable() for line in text.split("\n"))


def test_tags_in_a_legacy_code_page_do_not_stop_it(film):
    film.write_bytes(film.read_bytes().replace(b"Reel", b"R\xe9el"))
    assert report(film)["title"].startswith("R")


def test_guesses_are_shown_until_an_option_settles_them(tmp_path):
    path = write_numbered_clip(tmp_path / "untagged.mp4")
    assert "No transfer tag: read as SDR (see --transfer)." in hdrplay("info", path).stdout
    found = report(path, "--transfer", "hlg", "--fps", "50")
    assert (found["transfer"], found["light"], found["frame_rate"]) == ("hlg", "graded", 50)
    assert not any("transfer" in note for note in found["assumptions"])


def test_the_main_video_need_not_be_the_first_stream(tmp_path):
    path = tmp_path / "two.mp4"
    with av.open(path, "w") as container:
        for width, height in ((192, 128), (96, 64)):
            container.add_stream("mpeg4", rate=24, width=width, height=height)
        for stream, count in zip(container.streams, (1, 5), strict=True):
            for number in range(count):
                container.mux(stream.encode(numbered_picture(number)))
            container.mux(stream.encode())
    found = report(path)
    assert (found["width"], found["frame_count"]) == (96, 5)


def test_a_picture(tmp_path):
    Image.new("RGB", (5, 3)).save(tmp_path / "a.png")
    found = report(tmp_path / "a.png")
    assert [found[key] for key in ("kind", "width", "height", "light")] == ["still", 5, 3, "sdr"]


def test_errors_are_one_line(tmp_path):
    (tmp_path / "page.mp4").write_text("<html>Not found</html>")
    assert_one_line_error(hdrplay("info", tmp_path / "page.mp4"), "page.mp4", "not a video")
    assert_one_line_error(hdrplay("info", tmp_path / "missing.mp4"), "missing.mp4")
    assert_one_line_error(hdrplay("info", "a.mp4", "--transfer", "hgl"), "hlg", code=2)
