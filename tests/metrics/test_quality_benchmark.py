from statistics import fmean

import numpy as np
import pytest
from PIL import Image

from benchmarks import quality
from benchmarks.quality_peers import PEERS
from hdrplay.metrics.tmqi import tmqi
from hdrplay.operators.registry import OPERATORS
from tests.support.metric_pictures import scene_nits
from tests.support.programs import require_peer
from tests.support.windows import not_on_windows

PICTURES = {"wide": scene_nits().astype(np.float32), "tall": scene_nits(64, 48).astype(np.float32)}


def test_our_rows_are_ranked_and_drawn(tmp_path):
    results = quality.measure(quality.tone_mappers(all_operators=False, peers=False), PICTURES)
    rows = [line.split(" | ") for line in quality.report(results).splitlines()[4:7]]
    assert {row[0] for row in rows} == {
        f"| hdrplay {name}" for name in ("natural", "thesis", "bt2390")
    }
    assert [row[1] for row in rows] == sorted((row[1] for row in rows), reverse=True)
    quality.save_pictures(results, tmp_path)
    saved = np.asarray(Image.open(tmp_path / "wide-hdrplay-thesis.png"))
    expected = tmqi(PICTURES["wide"], saved / 255).quality
    assert results["hdrplay thesis"]["wide"].scores["tmqi"] == pytest.approx(expected, abs=1e-4)
    assert np.asarray(Image.open(tmp_path / "contact-sheet.png")).std() > 20


def test_every_operator_can_have_a_row():
    rows = quality.tone_mappers(all_operators=True, peers=True)
    assert {f"hdrplay {name}" for name in OPERATORS} - set(rows) == {"hdrplay perceptual"}


@not_on_windows("programs beside python.exe are found without PATH")
def test_missing_peers_are_named_and_left_out(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert quality.measure(PEERS, PICTURES) == {}
    assert len(capsys.readouterr().err.splitlines()) == len(PEERS)


def test_a_peer_scores_as_it_did_under_another_implementation_of_tmqi(media):
    require_peer("pfstmo_mantiuk08")
    pictures = (quality.load(media / path) for path in quality.PICTURES.values())
    found = fmean(tmqi(nits, PEERS["pfstmo_mantiuk08"](nits) / 255).quality for nits in pictures)
    assert found == pytest.approx(0.882, abs=0.005)
