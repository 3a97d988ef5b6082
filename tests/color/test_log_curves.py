import warnings

import numpy as np
import pytest

from hdrplay.api.light import frame_to_nits
from hdrplay.color.log_curves import LOG_CURVES, log_curve
from hdrplay.core.encoding import Encoding
from hdrplay.core.frame import RawFrame
from hdrplay.sources.options import SourceOptions

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import colour

PUBLISHED_NAMES = {
    "slog2": "S-Log2",
    "slog3": "S-Log3",
    "vlog": "V-Log",
    "clog2": "Canon Log 2",
    "clog3": "Canon Log 3",
    "flog": "F-Log",
    "flog2": "F-Log2",
    "nlog": "N-Log",
    "logc3": "ARRI LogC3",
    "logc4": "ARRI LogC4",
    "applelog": "Apple Log Profile",
    "cineon": "Cineon",
}
SCALED_TO_VIDEO_LEVELS = {"logc3", "logc4", "applelog"}
SIGNAL = np.linspace(0, 1, 4096)


@pytest.mark.parametrize("full_range", [False, True])
@pytest.mark.parametrize("name", LOG_CURVES)
def test_agrees_with_colour_science(name, full_range):
    as_is = full_range or name in SCALED_TO_VIDEO_LEVELS
    value = SIGNAL if as_is else colour.full_to_legal(SIGNAL, 10)
    expected = colour.log_decoding(value, PUBLISHED_NAMES[name])
    for channel in log_curve(name, full_range=full_range).table.T:
        np.testing.assert_allclose(channel, expected, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "code"), [("slog2", 347), ("slog3", 420), ("vlog", 433), ("flog", 470), ("nlog", 372)]
)
def test_the_code_for_middle_gray_is_the_same_in_either_range(name, code):
    for full_range, signal in ((True, code / 1023), (False, (code - 64) / 876)):
        table = log_curve(name, full_range=full_range).table
        assert np.interp(signal, SIGNAL, table[:, 1]) == pytest.approx(0.18, rel=0.01)


def test_a_log_clip_gives_the_same_light_in_either_range():
    frame = RawFrame((np.full((2, 2), 420, np.uint16),), Encoding(bit_depth=10))
    for name in ("limited", "full"):
        nits = frame_to_nits(SourceOptions(transfer="slog3", range=name).apply(frame))
        assert nits == pytest.approx(0.18 * 203, rel=1e-3)
