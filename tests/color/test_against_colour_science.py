"""The CPU maths and the shaders, against an independent implementation."""

import warnings

import numpy as np
import pytest

from hdrplay.api.light import frame_to_nits
from hdrplay.color import transfer, ycbcr
from hdrplay.color.primaries import BT2020, PRIMARIES, conversion, rgb_to_xyz
from hdrplay.core.encoding import Encoding, Matrix, Transfer
from hdrplay.core.frame import RawFrame
from hdrplay.pipeline.canvas import Signal
from tests.support.rendering import frame_of, play, settings_of

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import colour

SPACES = {
    "bt709": "ITU-R BT.709",
    "bt2020": "ITU-R BT.2020",
    "p3": "Display P3",
    "dci-p3": "DCI-P3",
    "bt601-525": "SMPTE C",
    "bt601-625": "ITU-R BT.470 - 625",
    "adobe-rgb": "Adobe RGB (1998)",
    "aces-ap0": "ACES2065-1",
    "aces-ap1": "ACEScg",
}
WEIGHTS = {
    Matrix.BT601: "ITU-R BT.601",
    Matrix.BT709: "ITU-R BT.709",
    Matrix.BT2020: "ITU-R BT.2020",
}
EVERY_CODE = np.arange(65536, dtype=np.uint16).reshape(256, 256)
SIGNAL = EVERY_CODE / 65535


def derived(name):
    space = colour.RGB_COLOURSPACES[name]
    return colour.RGB_Colourspace(name, space.primaries, space.whitepoint)


@pytest.mark.parametrize("name", SPACES)
def test_primaries(name):
    space = derived(SPACES[name])
    assert rgb_to_xyz(PRIMARIES[name]) == pytest.approx(space.matrix_RGB_to_XYZ, abs=1e-9)
    expected = colour.matrix_RGB_to_RGB(space, derived("ITU-R BT.709"), "Bradford")
    assert conversion(PRIMARIES[name]) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("matrix", WEIGHTS)
def test_ycbcr_matrices(matrix):
    expected = colour.matrix_YCbCr(colour.WEIGHTS_YCBCR[WEIGHTS[matrix]])
    assert ycbcr.to_rgb(matrix) == pytest.approx(expected, abs=1e-9)


def test_transfer_functions_on_the_cpu():
    nits = colour.models.eotf_ST2084(SIGNAL)
    np.testing.assert_allclose(transfer.pq_to_nits(SIGNAL), nits, rtol=1e-9)
    np.testing.assert_allclose(transfer.nits_to_pq(nits), SIGNAL, atol=1e-6)
    linear = colour.models.eotf_sRGB(SIGNAL)
    np.testing.assert_allclose(transfer.srgb_to_linear(SIGNAL), linear, atol=1e-7)
    np.testing.assert_allclose(transfer.linear_to_srgb(linear), SIGNAL, atol=1e-7)


def test_pq_in_the_shader():
    nits = frame_to_nits(RawFrame((EVERY_CODE,), Encoding(Transfer.PQ)))[..., 1]
    np.testing.assert_allclose(nits, colour.models.eotf_ST2084(SIGNAL), rtol=5e-5, atol=1e-6)
    assert nits[0, 0] == 0


def test_srgb_in_the_shader():
    nits = frame_to_nits(RawFrame((EVERY_CODE,), Encoding(Transfer.SRGB)))[..., 1]
    np.testing.assert_allclose(nits, 203 * colour.models.eotf_sRGB(SIGNAL), rtol=1e-5)
    encoded = play([frame_of(nits)], settings_of(operator="none"))[0][..., 1]
    assert np.abs(encoded - SIGNAL).max() * 65535 < 0.8
    assert (encoded.min(), encoded.max()) == (0, 1)


def test_pq_output_in_the_shader():
    nits = colour.models.eotf_ST2084(SIGNAL)
    encoded = play([frame_of(nits)], settings_of(operator="none"), signal=Signal.PQ)[0]
    np.testing.assert_allclose(encoded[..., 1], SIGNAL, atol=5e-5)


@pytest.mark.parametrize("full_range", [False, True])
@pytest.mark.parametrize(
    ("name", "eotf"),
    [(Transfer.PQ, colour.models.eotf_ST2084), (Transfer.HLG, colour.models.eotf_BT2100_HLG)],
)
def test_hdr_video_colors_in_the_shader(name, eotf, full_range):
    weights = colour.WEIGHTS_YCBCR["ITU-R BT.2020"]
    rgb = np.random.default_rng(0).uniform(0.02, 0.98, (32, 32, 3))
    codes = colour.RGB_to_YCbCr(rgb, weights, out_bits=10, out_legal=not full_range, out_int=True)
    signal = colour.YCbCr_to_RGB(codes, weights, in_bits=10, in_legal=not full_range, in_int=True)
    planes = tuple(np.ascontiguousarray(codes[..., c], np.uint16) for c in range(3))
    nits = frame_to_nits(RawFrame(planes, Encoding(name, BT2020, Matrix.BT2020, full_range, 10)))
    np.testing.assert_allclose(nits @ np.linalg.inv(conversion(BT2020)).T, eotf(signal), 1e-3, 2e-3)
