"""The file of votes, and the order of the trials. All votes here are made up to test the format."""

from collections import Counter
from pathlib import Path
from random import Random

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.study.ballot import Ballot, shuffled_trials
from hdrplay.study.materials import Materials
from hdrplay.study.votes import Vote, VoteFile
from tests.support.pictures import flat_channels, write_exr

VERSION_1 = Path(__file__).with_name("votes-v1.csv")
TEXT = VERSION_1.read_text(encoding="utf-8-sig")
VOTES = [
    Vote("Obs é", "overall", "scène.exr", "drago", "linear", True),
    Vote("Obs é", "overall", "scène.exr", "linear", "drago", False),
    Vote("007", "color", "a, b.exr", "linear", "looks/warm.toml", True, "s0badc0de"),
    Vote("=B", "detail", "scène.exr", "drago", "linear", False),
]
SEMICOLONS = TEXT.replace(",", ";").replace('"a; b.exr"', "a, b.exr")
RESAVED = {
    "as written": VERSION_1.read_bytes(),
    "European Excel": SEMICOLONS.replace("\n", "\r\n").encode("cp1252"),
    "Unicode text": SEMICOLONS.replace(";", "\t").encode("utf-16"),
    "old Mac, unended": TEXT.strip().replace("\n", "\r").encode(),
    "title and gaps": f"sep=;\nMy study;;\n\n{SEMICOLONS};;;;\n".replace("\n1;", "\n1,0;").encode(),
    "own columns": "".join(f"note,{line},\n" for line in TEXT.splitlines())
    .replace("winner", " Winner ")
    .encode(),
}


@pytest.fixture
def file(tmp_path):
    return VoteFile(tmp_path / "votes.csv")


@pytest.mark.parametrize("kind", RESAVED)
def test_a_resaved_file_is_read_and_added_to_in_its_own_form(file, kind):
    file.path.write_bytes(RESAVED[kind])
    assert file.read() == VOTES
    file.append(VOTES[2])
    file.append(VOTES[0])
    assert file.path.read_bytes().startswith(RESAVED[kind])
    assert file.read() == [*VOTES, VOTES[2], VOTES[0]]
    file.take_back()
    file.take_back()
    assert file.read() == VOTES


def test_new_files_are_version_1_and_can_be_joined(file):
    for vote in VOTES:
        file.append(vote)
    written, released = (path.read_bytes().split(b"\r\n") for path in (file.path, VERSION_1))
    assert [line.split(b",20")[0] for line in written] == [
        line.split(b",20")[0] for line in released
    ]
    file.path.write_bytes(file.path.read_bytes() * 2)
    assert file.read() == VOTES * 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n1,007", "\n2,007", "line 4: is in version 2"),
        ("\n1,007", "\nx,007", "line 4: 'x' is no version"),
        ("linear,drago,drago", "linear,drago,durand", "line 3: the winner 'durand'"),
        (",linear,2026-12-20T01:22:00Z,\n", "", "line 5: has no winner"),
        ("20:04Z,", '20:04Z,"', "line 3: a quote is not closed"),
        ("1,007", "1,0\ufffd7", "line 4: the observer has a damaged"),
        ("winner", "chosen", "header must name"),
    ],
)
def test_a_damaged_file_is_refused_by_its_line(file, old, new, message):
    file.path.write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(HdrplayError, match=message):
        file.read()


def test_a_name_that_the_code_page_lacks_is_refused_before_voting(file):
    file.path.write_bytes(RESAVED["European Excel"])
    with pytest.raises(HdrplayError, match="save it as CSV UTF-8"):
        file.check(["夜.exr"])
    with pytest.raises(HdrplayError, match="plainer name"):
        file.check(["two\nlines"])


def test_another_observer_s_vote_is_never_taken_back(file):
    file.append(VOTES[0])
    VoteFile(file.path).append(VOTES[2])
    with pytest.raises(HdrplayError, match="has changed"):
        file.take_back()
    assert file.read() == [VOTES[0], VOTES[2]]


def test_every_pair_comes_once_in_each_half_with_its_sides_swapped():
    one, other = (list(shuffled_trials(["color"], "xy", "abcd", Random(seed))) for seed in (1, 2))
    assert one != other
    assert len(one) == len(set(one)) == 24
    assert set(one) == set(other)
    halves = Counter((trial.picture, frozenset(trial[2:])) for trial in one[:12])
    assert set(halves.values()) == {1}


def test_each_observer_resumes_where_they_stopped(file):
    def ballot(observer, seed):
        trials = list(shuffled_trials(["overall"], "x", ["drago", "linear", "eye"], Random(seed)))
        return Ballot(file, observer, trials, Materials(file.path.parent, SourceOptions()))

    first = ballot("007", 1)
    for _ in range(4):
        first.vote(left_won=True)
    # As a spreadsheet would save it.
    file.path.write_bytes(file.path.read_bytes().replace(b",007,", b",7,"))
    assert ballot("other", 2).remaining == 6
    second = ballot("007", 2)
    while second.trial:
        second.vote(left_won=False)
    assert len({vote[:5] for vote in file.read()}) == len(file.read()) == 6


def test_a_changed_lut_is_a_changed_look(tmp_path):
    (tmp_path / "a.toml").write_text('version = 2\nlut = "a.cube"')

    def checksum(white):
        (tmp_path / "a.cube").write_text(f"LUT_1D_SIZE 2\n0 0 0\n{white} 1 1\n")
        return Materials(tmp_path, SourceOptions()).checksum("a.toml", "drago")

    assert checksum(1) == checksum(1) != checksum(0.5)


def test_a_picture_brings_its_depth_and_data_is_refused(tmp_path):
    write_exr(tmp_path / "a.exr", flat_channels("R G B Z", 2))
    assert Materials(tmp_path, SourceOptions()).frame("a.exr").depth.max() == 2
    with pytest.raises(HdrplayError, match="no look changes"):
        Materials(tmp_path, SourceOptions(data=True)).frame("a.exr")
