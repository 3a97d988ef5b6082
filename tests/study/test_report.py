"""The report, against the tables of Skjerven (2011)."""

import json

import numpy as np
import pytest
from PIL import Image

from hdrplay.cli.main import main
from hdrplay.sources.options import SourceOptions
from hdrplay.study.correlation import correlate
from hdrplay.study.materials import Materials
from hdrplay.study.scaling import z_scores
from hdrplay.study.votes import Vote, VoteFile
from tests.support.sessions import write_landscape

LOOKS = ["durand", "fattal", "mantiuk", "reinhard", "stress"]
# Tables 20a and 20c: votes for the column over the row.
WINS = {
    "overall": "0 6 9 16 16/28 0 21 28 18/25 13 0 22 20/18 6 12 0 17/18 16 14 17 0",
    "color": "0 4 16 19 15/30 0 32 32 26/18 2 0 19 13/15 2 15 0 13/19 8 21 21 0",
}
# Table 9.
Z_SCORES = {
    "overall": [0.4101, -0.5382, -0.2216, 0.2970, 0.0527],
    "color": [0.3087, -1.2450, 0.4088, 0.5311, -0.0035],
}


def wins_of(question):
    return np.array([row.split() for row in WINS[question].split("/")], int)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def study(capsys):
    def study(*words, code=0):
        assert main(["study", *words]) == code
        output = capsys.readouterr()
        return json.loads(output.out)["rankings"] if "--json" in words else output

    return study


def test_his_votes_give_his_scores_and_interval(tmp_path, study):
    # He gives only the sums over his 17 observers.
    rows = [
        f"1,all,{question},simple.exr,{LOOKS[i]},{LOOKS[j]},{LOOKS[j]}\n" * count
        for question in WINS
        for (i, j), count in np.ndenumerate(wins_of(question))
    ]
    header = "version,observer,question,picture,left,right,winner\n"
    (tmp_path / "his.csv").write_text(header + "".join(rows))
    found = study("his.csv", "--json", "--no-metrics", "--plot", "z.png")
    assert [each["question"] for each in found] == list(WINS)
    for each in found:
        his = dict(zip(LOOKS, Z_SCORES[each["question"]], strict=True))
        assert each["z_scores"] == pytest.approx(his, abs=2e-4)
        assert each["interval"] == pytest.approx(0.1762, abs=1e-4)
    # The best look is drawn first, and furthest to the right.
    blue = (np.asarray(Image.open("z.png")) == (0x1F, 0x5F, 0xD6)).all(axis=-1)
    middles = [np.flatnonzero(blue[73 + 34 * row]).mean() for row in range(5)]
    assert np.corrcoef(middles, sorted(Z_SCORES["overall"])[::-1])[0, 1] > 0.999
    # His picture is not here, which costs only the correlations.
    output = study("his.csv")
    assert "durand     0.4101 ± 0.176" in output.out
    assert "metrics are left out" in output.err
    assert "simple.exr" in study("his.csv", "--metric", "tmqi", code=1).err


# Tables 22 and 25 to 27, and what table 28 makes of them. Less is better in all but SSIM.
@pytest.mark.parametrize(
    ("merits", "expected"),
    [
        ([-0.9739, -1.2505, -1.0000, -0.9810, -0.9967], (0.8298, 0.0821, 1, 0.0167)),
        ([0.4481, 0.4806, 0.5780, 0.4616, 0.4782], (-0.5127, 0.3771, -0.9, 0.0833)),
        ([-0.0639, -0.1123, -0.1197, -0.1102, -0.0659], (0.5845, 0.3007, 0.8, 0.1333)),
        ([-0.3865, -0.4358, -0.3959, -0.3837, -0.1371], (0.2302, 0.7096, 0.6, 0.35)),
    ],
    ids=["tvd", "ssim", "hdr_vdp", "dri"],
)
def test_his_metrics_give_his_correlations(merits, expected):
    assert correlate(merits, z_scores(wins_of("overall"))) == pytest.approx(expected, abs=1e-3)


def test_what_does_not_vary_has_no_correlation():
    assert correlate([1, 1, 1], [1, 2, 3]) is correlate([1, 2], [1, 2]) is None


def test_metrics_are_taken_on_the_looks_and_signed_so_that_agreement_is_positive(tmp_path, study):
    looks = [f"{stops}.toml" for stops in (0, 2, 4)]
    for look in looks:
        (tmp_path / look).write_text(f'operator = "linear"\nexposure = {look[0]}')
    file, materials = VoteFile(tmp_path / "v.csv"), Materials(tmp_path, SourceOptions())
    for picture in ("a.exr", "b.exr"):
        write_landscape(tmp_path / picture, (64, 36))
        # Made up: the darker picture always wins.
        for pair in (looks[:2], looks[1:], looks[::2]):
            file.append(Vote("test", "overall", picture, *pair, True, materials.checksum(*pair)))
            if len(file.read()) == 2:
                assert "1 pair still without a vote" in study("v.csv").out
    found = study("v.csv", "--json", "--metric", "clipped")
    assert [each["picture"] for each in found] == [None, "a.exr", "b.exr"]
    assert [each["correlations"]["clipped"]["spearman"] for each in found] == pytest.approx([1] * 3)
    assert found[0]["interval"] is None
    assert "tmqi_fidelity" in study("v.csv").out
    assert "other settings" in study("v.csv", "--nits-per-unit", "3").err
    (tmp_path / looks[0]).write_text('operator = "drago"')
    assert "other settings" in study("v.csv").err


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("a.exr b.exr", 2, "name the file of votes first"),
        ("v.csv", 1, "no such file"),
        ("v.csv --look drago", 2, "--look is for voting"),
        ("v.csv a.exr --json", 2, "--json is for the report"),
        ("v.csv a.exr --look drago --look DRAGO", 2, "two or more different looks"),
        ("v.csv a.exr --look drago --look reinhart", 2, "did you mean 'reinhard'"),
        ("v.csv a.exr --look drago --look eye --observer x", 1, "a.exr"),
        ("notes.csv a.exr --look drago --look eye --observer x", 1, "is no file of votes"),
    ],
)
def test_mistakes_are_one_line_and_write_nothing(tmp_path, capsys, words, code, message):
    (tmp_path / "notes.csv").write_text("a,b\n")
    assert main(["study", *words.split()]) == code
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("notes.csv", "a,b\n")
    ]
