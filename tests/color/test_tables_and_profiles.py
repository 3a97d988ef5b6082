"""ICC curves, the ranges of `.cube` tables, and the constants of BT.2020 and BT.2100."""

import struct

import numpy as np
import pytest

from hdrplay.color import ycbcr
from hdrplay.color.cube import read_cube
from hdrplay.color.icc import parse_profile
from hdrplay.color.primaries import PRIMARIES, primaries_name
from hdrplay.color.transfer import hlg_to_nits
from hdrplay.core.encoding import BT709, Matrix, Transfer
from hdrplay.core.errors import HdrplayError
from tests.support.pictures import icc_bytes, parametric_curve, saved, table_curve


@pytest.mark.parametrize(
    ("curve", "values"),
    [
        (table_curve([]), [0, 0.25, 0.75]),
        (table_curve([512]), [0, 0.0625, 0.5625]),
        (table_curve([0, 13107]), [0, 0.05, 0.15]),
        (parametric_curve(0, [3]), [0, 1 / 64, 27 / 64]),
        (parametric_curve(1, [2, 2, -1]), [0, 0, 0.25]),
        (parametric_curve(2, [2, 2, -1, 0.125]), [0.125, 0.125, 0.375]),
        (parametric_curve(3, [2, 0.5, 0.125, 0.25, 0.5]), [0, 0.0625, 0.25]),
        (parametric_curve(4, [2, 0.5, 0.125, 0.25, 0.5, 0.5, 0.125]), [0.125, 0.1875, 0.75]),
        (parametric_curve(1, [1, 3, 0]), [0, 0.75, 1]),
    ],
    ids=range(9),
)
def test_icc_curves_at_0_and_at_one_and_three_quarters(curve, values):
    profile = parse_profile(icc_bytes(curve))
    assert profile.curves[[0, 1020, 3060], 2] == pytest.approx(values)
    assert (profile.primaries, profile.code_points) == (PRIMARIES["p3"], None)


def test_a_gray_profile_with_a_unicode_name():
    name = "Grün\0".encode("utf-16-be")
    desc = b"mluc" + struct.pack(">III4sII", 0, 1, 12, b"deDE", len(name), 28) + name + b"\0x"
    profile = parse_profile(icc_bytes(table_curve([]), "GRAY", desc=desc))
    assert (profile.description, profile.primaries, profile.curves.shape[1]) == ("Grün", BT709, 3)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (bytes(200), "not an ICC profile"),
        (icc_bytes(table_curve([]))[:140], "cut off"),
        (icc_bytes(b"sf32" + bytes(12)), "unknown type"),
        (icc_bytes(table_curve([9, 9])), "does not rise"),
        (icc_bytes(parametric_curve(2, [-1, -1, 0.5, 0])), "does not rise"),
    ],
    ids=range(5),
)
def test_profiles_that_are_refused(data, message):
    with pytest.raises(ValueError, match=message):
        parse_profile(data)


def test_a_shaper_takes_the_files_domain_and_the_lattice_its_own_range(tmp_path):
    header = "LUT_1D_SIZE 2\nLUT_3D_SIZE 2\nDOMAIN_MAX 2 3 4\nLUT_3D_INPUT_RANGE -1 5\n"
    text = header + "0 0 0\n300 300 300\n" + "0.5 0.5 300.5\n" * 8
    lut = read_cube(saved(tmp_path, "a.cube", text.encode()))
    assert (*lut.curves.low, *lut.curves.high) == (0, 0, 0, 2, 3, 4)
    assert (*lut.lattice.low, *lut.lattice.high) == (-1, -1, -1, 5, 5, 5)
    assert (lut.curves.values[1, 0], lut.lattice.values[0, 0, 0, 0]) == (300, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [("LUT_1D_SIZE 1", "2 to 65536"), ("LUT_3D_SIZE 2.5", "is 2.5"), ("LUT_3D_SIZE", "1 number;")],
)
def test_a_size_that_is_none(tmp_path, text, message):
    with pytest.raises(HdrplayError, match=message):
        read_cube(saved(tmp_path, "a.cube", text.encode()))
    with pytest.raises(HdrplayError, match="not a file of a LUT's size"):
        read_cube(tmp_path)


def test_primaries_without_a_name_are_given_as_numbers():
    assert primaries_name(BT709._replace(red=(0.641, 0.33))) == "bt709"
    assert primaries_name(BT709._replace(red=(0.643, 0.33))).startswith("(0.6430, 0.3300) (0.3000")


@pytest.mark.parametrize(
    ("signal", "nits"), [(0.25, 9.605), (0.5, 50.70), (0.75, 203.15), (1, 1000)]
)
def test_hlg_gray_on_the_reference_display(signal, nits):
    assert hlg_to_nits([signal] * 3, (0.2627, 0.678, 0.0593)) == pytest.approx(nits, rel=1e-3)


@pytest.mark.parametrize(
    ("transfer", "gains"),
    [
        (Transfer.SRGB, (1.7182, 1.9404, 0.9938, 1.5820)),
        (Transfer.LINEAR, (1.4746, 1.8814, 1.4746, 1.8814)),
        (Transfer.HLG, (1.8880, 1.9775, 0.5034, 1.1564)),
    ],
)
def test_the_gains_of_constant_luminance(transfer, gains):
    assert ycbcr.constant_luminance_gains(transfer) == pytest.approx(gains, abs=5e-4)


@pytest.mark.parametrize(
    ("matrix", "bits", "full_range", "levels"),
    [
        (Matrix.BT709, 10, False, [[64, 512, 512], [876, 896, 896]]),
        (Matrix.BT709, 12, True, [[0, 2048, 2048], [4095] * 3]),
        (Matrix.RGB, 8, False, [[16] * 3, [219] * 3]),
    ],
)
def test_code_levels(matrix, bits, full_range, levels):
    assert np.array(ycbcr.code_levels(matrix, bits, full_range=full_range)).tolist() == levels
