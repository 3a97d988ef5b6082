"""Matrices that are more than a matrix, and the option that overrides the tag."""

import colour
import numpy as np
import pytest
from colour.models import eotf_inverse_ST2084, oetf_BT2020, oetf_BT2100_HLG, ootf_BT2100_HLG

from hdrplay.color.primaries import BT2020, conversion
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.core.errors import UsageError
from tests.sources.test_video_light import first_frame, first_nits, flat_picture
from tests.support.clips import HLG, PQ, SDR, write_clip, ycbcr_picture

COLORS = np.array([[0.6, 0.1, 0.05], [0.1, 0.6, 0.1], [0.05, 0.1, 0.6], [0.3, 0.3, 0.3]])
# For each: its tags, from linear light to signal, and from linear light to cd/m².
SYSTEMS = {
    "pq": (PQ, lambda light: eotf_inverse_ST2084(10000 * light), lambda light: 10000 * light),
    "hlg": (HLG, oetf_BT2100_HLG, ootf_BT2100_HLG),
    "sdr": (
        {**PQ, "color_trc": 14},
        oetf_BT2020,
        lambda light: 203 * srgb_to_linear(oetf_BT2020(light)),
    ),
}


def bars(path, components, tags):
    codes = np.rint(np.asarray(components) * [3504, 3584, 3584] + [256, 2048, 2048])
    planes = [np.tile(np.repeat(column, 4), (16, 1)) for column in codes.T]
    write_clip(path, [ycbcr_picture(*planes, "yuv444p12le")], codec="ffv1", tags=tags)
    return first_nits(path)[8, 2::4] @ np.linalg.inv(conversion(BT2020)).T


@pytest.mark.parametrize("system", ["pq", "hlg"])
def test_ictcp(tmp_path, caplog, system):
    tags, _, to_nits = SYSTEMS[system]
    given = to_nits(COLORS) if system == "pq" else COLORS
    ictcp = colour.RGB_to_ICtCp(given, method=f"ITU-R BT.2100-2 {system.upper()}")
    found = bars(tmp_path / "a.mkv", ictcp, {**tags, "colorspace": 14})
    assert found == pytest.approx(to_nits(COLORS), rel=0.02)
    assert not caplog.records


@pytest.mark.parametrize(("system", "code"), [("pq", 10), ("hlg", 10), ("sdr", 10), ("pq", 13)])
def test_constant_luminance(tmp_path, system, code):
    """By the equations of ITU-T H.273."""
    tags, to_signal, to_nits = SYSTEMS[system]
    weights = np.array([0.0593, 0.2627])
    luma = to_signal(COLORS @ [0.2627, 0.678, 0.0593])[:, None]
    difference = to_signal(COLORS[:, [2, 0]]) - luma
    spans = np.where(difference <= 0, to_signal(1 - weights), 1 - to_signal(weights))
    components = np.hstack([luma, difference / (2 * spans)])
    if system == "sdr":
        assert components == pytest.approx(
            colour.RGB_to_YcCbcCrc(COLORS, out_legal=False, out_range=(0, 1, -0.5, 0.5)), abs=1e-3
        )
    found = bars(tmp_path / "a.mkv", components, {**tags, "colorspace": code})
    assert found == pytest.approx(to_nits(COLORS), rel=0.02)


@pytest.mark.parametrize(("code", "doubts"), [(8, 0), (11, 1)])
def test_the_matrix_can_be_overridden(tmp_path, caplog, code, doubts):
    signal = np.array([0.8, 0.3, 0.2])
    picture, tags = flat_picture(signal, matrix=1), {**SDR, "colorspace": code}
    path = write_clip(tmp_path / "a.mkv", [picture], codec="ffv1", tags=tags)
    expected = pytest.approx(203 * srgb_to_linear(signal), rel=0.01)
    assert first_nits(path)[0, 0] != expected
    assert len(first_frame(path)[1].warnings) == doubts
    assert first_nits(path, matrix="BT.709")[0, 0] == expected
    assert first_frame(path, matrix="bt709")[1].warnings == ()
    caplog.clear()
    assert len(first_frame(path, quiet=True)[1].warnings) == doubts
    assert not caplog.records
    with pytest.raises(UsageError, match="matrix"):
        first_nits(path, matrix="bt907")
