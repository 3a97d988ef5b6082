"""A sitting from the command line to the file, and the report on it. All votes are made up."""

import io
import json
import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image
from scipy import stats

from hdrplay.cli import study
from hdrplay.cli.main import command_parser
from hdrplay.config.presets import save_preset
from hdrplay.core.errors import HdrplayError
from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings
from hdrplay.sources.options import SourceOptions
from hdrplay.study import correlation, materials, votes
from hdrplay.study.ballot import Ballot, Trial, shuffled_trials
from hdrplay.study.materials import Materials
from hdrplay.study.plot import plot_rankings
from hdrplay.study.scaling import Ranking, montag_interval, rankings
from hdrplay.study.votes import Vote, VoteFile, name_key
from tests.support.playing import CountingSource, number_of

HEADER = "version,observer,question,picture,left,right,winner"
VOTE = Vote("me", "overall", "a.png", "drago", "linear", True)
TWO_LOOKS = "a.png --look drago --look linear"


@pytest.fixture(autouse=True)
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (2, 2)).save("a.png")
    return VoteFile(Path("v.csv"))


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs the command on v.csv. In the window, the left picture wins once."""
    window = SimpleNamespace(run_study_window=lambda ballot, *_, **__: ballot.vote(left_won=True))
    monkeypatch.setitem(sys.modules, "hdrplay.ui.study_window", window)

    def run(line=""):
        study.run(command_parser("study").parse(["v.csv", *line.split()]))
        return capsys.readouterr().out

    return run


def write_votes(*rows):
    """Each row is a picture, the winner and the loser."""
    lines = (f"1,me,overall,{picture},{won},{lost},{won}" for picture, won, lost in rows)
    Path("v.csv").write_text("\n".join([HEADER, *lines]))


def test_a_sitting_goes_on_until_every_pair_has_a_vote(run, file, monkeypatch, caplog):
    monkeypatch.setattr(study.getpass, "getuser", lambda: "me")
    assert run(TWO_LOOKS) == "me has voted on 1 of 2 pairs.\nRun the same command again to go on.\n"
    for _ in range(2):
        assert run(TWO_LOOKS).startswith("me has voted on 2 of 2 pairs.\nFor the next person")
    assert {vote[:3] for vote in file.read()} == {("me", "overall", "a.png")}
    assert not caplog.messages
    run(f"{TWO_LOOKS} --at 1 --question color --observer you")
    assert file.read()[-1][:2] == ("you", "color")
    assert "to keep those votes apart" in caplog.text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a.png --look drago", "two or more different looks"),
        ("a.png --look a.toml --look A.toml --look drago", "two or more different looks"),
        (TWO_LOOKS, "say who is voting"),
        (f"{TWO_LOOKS} --observer a\ufffd", "plainer name"),
        ("a.png --look drago --look gone.toml --observer x", r"gone\.toml"),
        (". --look drago --look linear --observer x", "is no picture or clip"),
        ("--plot z.jpg", "ends in .png"),
        ("--plot a.png", "--overwrite"),
        ("", "has no votes"),
    ],
)
def test_what_would_stop_a_study_is_found_first(run, monkeypatch, line, message):
    monkeypatch.setattr(study.getpass, "getuser", lambda: {}["nobody"])
    write_votes()
    with pytest.raises(HdrplayError, match=message):
        run(line)


def test_the_tables_of_too_few_votes(run):
    write_votes(("x", "a", "bb"))
    # 0.6088 ln 3
    scores = "  a    0.6688\n  bb  -0.6688\n  Intervals need three votes on every pair.\n"
    assert run() == f"overall: 1 vote, 1 observer\n{scores}"
    write_votes(("x", "a", "bb"), ("y", "c", "d"))
    assert run().split("\n\n")[:2] == [
        "overall: 2 votes, 1 observer\n  No scores yet: 4 pairs still without a vote.",
        f"overall, x: 1 vote, 1 observer\n{scores}".rstrip(),
    ]
    with pytest.raises(HdrplayError, match="no scores to plot yet"):
        run("--plot z.png")


def test_metrics_are_averaged_over_each_ranking_s_own_pictures(run, monkeypatch, caplog):
    merit = {"x": {"a": 3, "b": 2, "c": 1}, "y": {"a": 0, "b": 0.5, "c": 1}}
    monkeypatch.setattr(Materials, "frame", lambda self, name: name)
    monkeypatch.setattr(Materials, "look", lambda self, name: name)
    monkeypatch.setattr(
        correlation,
        "merits",
        lambda picture, look, *_: {"bad": -merit[picture][look], "good": merit[picture][look]},
    )
    write_votes(*((picture, *pair) for picture in "xy" for pair in combinations("abc", 2)))
    text = run("--json")
    found = [each["correlations"]["good"]["pearson"] for each in json.loads(text)["rankings"]]
    assert (found, text[:5]) == (pytest.approx([1, 1, -1]), '{\n  "')
    assert run().split("\n\n")[1].splitlines() == [
        "  metric   Pearson        p  Spearman        p",
        "  good      1.0000   0.0000    1.0000   0.3333",
        "  bad      -1.0000   0.0000   -1.0000   0.3333",
    ]
    assert (run().count("Pearson"), run("--no-metrics").count("Pearson")) == (1, 0)
    assert not caplog.messages


def test_intervals_begin_at_three_votes_a_pair():
    assert montag_interval(2, 2) is None
    assert montag_interval(2, 3) == pytest.approx(3.4496 / 5.08**0.613 / 0.45**0.491)
    cast = [VOTE] * 3 + [VOTE._replace(observer="you", left_won=False)]
    z = 0.6088 * np.log(3.5 / 1.5)
    scores = pytest.approx({"drago": z, "linear": -z})
    assert rankings(cast) == [("overall", None, 4, 2, scores, montag_interval(2, 4), 0)]
    assert rankings([*cast, VOTE._replace(left="eye")])[0].interval is None


def test_correlation_of_many_looks_of_ties_and_of_rounding_noise():
    first, second = range(9), [2, 0, 1, 5, 3, 4, 8, 6, 7]
    wanted = (*stats.pearsonr(first, second), *stats.spearmanr(first, second))
    assert correlation.correlate(first, second) == pytest.approx(wanted)
    assert correlation.correlate([1, 2, 3], [0, 1, 1 + 1e-15]).spearman == pytest.approx(0.75**0.5)
    assert correlation.correlate([1e6, 1e6 + 1e-4, 1e6], [1, 2, 3]) is None
    assert correlation.correlate([0, 1e-10, 0], [1, 2, 3]) is None
    assert correlation.correlate([0, 2e-9, 4e-9], [1, 2, 3]).spearman == pytest.approx(1)


def plotted(*ranked):
    return np.asarray(Image.open(io.BytesIO(plot_rankings(ranked)))).astype(int)


def extent(mask):
    """Left, top, right and bottom."""
    rows, columns = np.nonzero(mask)
    return columns.min(), rows.min(), columns.max(), rows.max()


def test_the_plot_puts_scores_and_intervals_on_one_labelled_scale():
    wide = Ranking("color", None, 9, 1, {"a": 0.5, "b": -0.5}, 0.4, 0)
    bare = wide._replace(z_scores={"H" * 40: 0.25}, interval=None)
    picture = plotted(wide, bare)
    assert picture.shape == (164 + 130, 900, 3)
    blue, dark = picture[..., 2] - picture[..., 0] > 90, picture.max(axis=2) < 128
    # From -1 to 1 over the columns 230 to 860. Rows are 34 high, and the first is centred on 73.
    assert extent(blue[:90]) == pytest.approx((545 + 31, 67, 545 + 284, 79), abs=1.5)
    assert extent(blue[90:164]) == pytest.approx((545 - 284, 11, 545 - 31, 23), abs=1.5)
    assert (blue[:90, 620].sum(), blue[:90, 577].sum()) == pytest.approx((2, 12), abs=1)
    assert blue[70, 572:582].sum() == pytest.approx(2, abs=1)
    assert extent(blue[164:]) == pytest.approx((619, 68, 629, 78), abs=1.5)
    grid = picture[60, 225:, 0] < 250
    lines = np.flatnonzero(grid & ~np.roll(grid, 1)) + 225
    assert lines == pytest.approx([230, 387.5, 545, 702.5, 860], abs=1.5)
    assert picture[60, 540:550].min() < picture[60, 225:235].min() - 20
    assert extent(picture[45:130, 225:235, 0] < 250)[1::2] == pytest.approx((11, 79), abs=1)
    assert extent(dark[:50])[:2] == pytest.approx((230, 31), abs=2)
    assert extent(dark[56:90, :228])[1:] == pytest.approx((14, 215, 22), abs=2)
    labels = extent(dark[126:164])
    assert (labels[0], labels[1], labels[2]) == pytest.approx((224, 10, 861), abs=3)
    assert dark[126:164, 690:715].any()


def test_the_plot_keeps_the_end_of_a_long_name_and_says_if_it_has_intervals():
    def named(name, interval=None):
        return plotted(Ranking("q", None, 1, 1, {name: 0.0}, interval, 0))

    assert np.array_equal(named("l" * 4 + "i" * 23), named("..." + "i" * 23))
    assert not np.array_equal(named("a")[:50], named("a", 0.1)[:50])


def test_a_vote_can_be_taken_back_only_in_its_own_sitting(file):
    file.append(VOTE)
    trials = [Trial(*VOTE[1:5]), Trial("color", *VOTE[2:5]), Trial("detail", *VOTE[2:5])]
    known = Materials(Path(), SourceOptions())
    ballot = Ballot(file, "ME", trials, known)
    ballot.take_back()
    ballot.vote(left_won=False)
    assert (ballot.total, ballot.remaining, ballot.trial) == (3, 1, trials[2])
    checksum = known.checksum("drago", "linear")
    assert file.read()[1] == Vote("me", *trials[1], False, checksum)
    ballot.take_back()
    assert (file.read(), ballot.trial) == ([VOTE], trials[1])


def test_the_second_half_has_an_order_of_its_own():
    pairs = [frozenset(trial[2:]) for trial in shuffled_trials("q", "x", "abcde", Random(0))]
    assert pairs[:10] != pairs[10:]


def test_looks_are_operators_presets_or_files_named_from_the_votes(tmp_path):
    mine = Settings("linear").with_values({"exposure": 1})
    save_preset("My_Look", mine)
    known = Materials(tmp_path / "votes", SourceOptions())
    names = [known.look_name(given) for given in ("DRAGO", "my-look", "a.TOML")]
    assert names == ["drago", "My_Look", "../a.TOML"]
    looks = [known.look(name) for name in ("Drago", "thesis", "my_look")]
    assert looks == [Settings("drago"), BUILT_IN_PRESETS["thesis"], mine]


def test_a_checksum_changes_with_all_that_changes_the_pictures():
    def checksum(*at, looks=("drago", "linear"), **options):
        return Materials(Path(), SourceOptions(**options), *at).checksum(*looks)

    assert checksum() == checksum(0) == checksum(looks=("linear", "drago"))
    curves = (checksum(response=SimpleNamespace(table=np.array([0, top]))) for top in (1, 2))
    others = checksum(1), checksum(fps=5), checksum(looks=("drago", "eye")), *curves
    assert len({checksum(), *others}) == 6
    stated = Materials(Path(), SourceOptions())
    view = SimpleNamespace(config="/a/c.ocio", display="d", view="v")
    stated._looks["drago"] = replace(Settings("drago"), ocio=view)
    assert stated.checksum("drago", "linear") != checksum()


def test_only_a_vote_with_another_checksum_tells_of_a_change():
    known = Materials(Path(), SourceOptions())
    same = VOTE._replace(settings=known.checksum("drago", "linear"))
    assert known.changed_since([VOTE, same, VOTE._replace(left="gone", settings="s1")]) is None
    assert "'drago' and 'linear' were" in known.changed_since([VOTE._replace(settings="s1")])


def test_a_clip_is_read_at_its_time_and_only_the_last_is_kept(monkeypatch):
    sources = [CountingSource(0), CountingSource(), CountingSource()]
    monkeypatch.setattr(materials, "open_source", lambda *_: sources.pop())
    known = Materials(Path(), SourceOptions(), 2)
    assert ([number_of(known.frame(name)) for name in "aab"], len(sources)) == ([50] * 3, 1)
    with pytest.raises(HdrplayError, match="has no frames"):
        known.frame("a")


def test_names_are_alike_however_they_are_retyped(file):
    assert [*map(name_key, ("007", "0a", " Ａ  b"))] == ["7", "0a", "a b"]
    file.path.write_text(f"{HEADER}\n1,Me,Color,x,A,b,a\n1.0,me,color,X,B,a,A\n1,'x,q,'-1,a,b,a")
    assert [vote[:6] for vote in file.read()] == [
        ("Me", "color", "x", "A", "b", True),
        ("Me", "color", "X", "b", "A", False),
        ("'x", "q", "-1", "A", "b", True),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}\n0,a,q,x,l,r,l", "line 2: '0' is no version"),
        (f"Title\n\n{HEADER}\n\n1,a,q,x,l,L,l", "line 5: the winner 'l' must be"),
        (f'{HEADER},note\n1,a,q,x,l,r,l,"two\nlines, a, b"\n1,a,q,x,,,', "line 4: has no left"),
        (f'{HEADER}\n1,a,q,x,l,r,"l\n,,,', "line 2: a quote is not closed"),
        (f'Title\n"a\r,,,\n{HEADER}\n1,\0,q,\0,l,r,l', "the observer has a damaged"),
        ("\n" * 100 + HEADER, "is no file of votes"),
    ],
)
def test_a_fault_is_named_by_its_line(file, text, message):
    file.path.write_bytes(text.encode())
    with pytest.raises(HdrplayError, match=message):
        file.read()


def test_a_legacy_code_page_is_told_of_once(file, caplog):
    for encoding, warnings in (("utf-8", 0), ("cp1252", 1), ("cp1252", 1)):
        file.path.write_text(f'{HEADER}\n1, "é,e",q,x,l,r,l', encoding)
        assert (file.read()[0].observer, len(caplog.messages)) == ("é,e", warnings)


@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
@pytest.mark.parametrize("ended", [True, False])
def test_a_new_row_ends_as_the_others_do(file, end, ended):
    rows = [HEADER, "1,me,overall,a.png,drago,linear,drago"]
    file.path.write_bytes((end.join(rows) + end * ended).encode())
    file.append(VOTE)
    assert file.path.read_bytes().decode() == end.join([*rows, rows[1], ""])


def test_a_vote_is_whole_on_the_disk_or_not_there(file, monkeypatch):
    synced = []
    monkeypatch.setattr(votes.os, "fsync", synced.append)
    file.append(VOTE)
    before = file.path.read_bytes()

    class Full(io.FileIO):
        def write(self, data):
            return super().write(data[:5])

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", lambda path, mode, **_: Full(path, mode))
        with pytest.raises(HdrplayError, match="the disk is full"):
            file.append(VOTE)
    assert (len(synced), file.path.read_bytes()) == (1, before)
    monkeypatch.setattr(votes, "_MAX_BYTES", len(before))
    assert file.read() == [VOTE]
    monkeypatch.setattr(votes, "_MAX_BYTES", len(before) - 1)
    with pytest.raises(HdrplayError, match="too large"):
        file.read()
