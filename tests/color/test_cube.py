"""A `.cube` file means the same however it was saved."""

import numpy as np
import pytest

from hdrplay.color.cube import read_cube
from hdrplay.core.errors import HdrplayError
from tests.support.pictures import saved

ROWS = "".join(f"{r}.25 -0.5 {b}.5\n" for b in (0, 1) for _ in (0, 1) for r in (0, 1))
PLAIN = f"LUT_3D_SIZE 2\n{ROWS}"


def read(tmp_path, text):
    return read_cube(saved(tmp_path, "a.cube", text if isinstance(text, bytes) else text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        f'#Created by: Adobe\nTITLE "Nr. #1 größer"\n\n#LUT size\n{PLAIN}'.encode("cp1252"),
        f"DOMAIN_MIN 0 0 0\nDOMAIN_MAX 1.0 1.0 1.0\nLUT_3D_INPUT_RANGE 0.0 1.0\n{PLAIN}",
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace("\n", "\r").encode("utf-8-sig"),
        PLAIN.replace("\n", " # note\n\n  ").replace(" ", "\t").lower(),
        PLAIN.replace(".", ","),
        PLAIN.replace(" ", ","),
        PLAIN.replace(" ", ", "),
        PLAIN.replace(".", ",").replace(" ", ";"),
        PLAIN.replace("-0.5", "-5.0E-01").replace("0.25", "+.25").rstrip(),
    ],
    ids=range(11),
)
def test_red_changes_fastest_in_every_spelling(tmp_path, text):
    lut = read(tmp_path, text)
    assert lut.curves is None
    assert lut.lattice.values[0, 0, 1].tolist() == [1.25, -0.5, 0.5]
    assert lut.lattice.values[1, 1, 0].tolist() == [0.25, -0.5, 1.5]
    assert (*lut.lattice.low, *lut.lattice.high) == (0, 0, 0, 1, 1, 1)


def test_resolves_video_range_flags(tmp_path):
    flags = "LUT_IN_VIDEO_RANGE\nLUT_OUT_VIDEO_RANGE\n"
    curves = read(tmp_path, f"{flags}LUT_1D_SIZE 2\n0 0 0\n1 1 1\n").curves
    # Black goes in at code 64 of 1023, and what comes out there is black again.
    np.testing.assert_allclose(-curves.low / (curves.high - curves.low), 64 / 1023)
    np.testing.assert_allclose(curves.values, [curves.low, curves.high], rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no LUT_3D_SIZE"),
        (PLAIN[:-14], "has 7 rows where its size calls for 8"),
        (PLAIN + "1 1 1", "has 9 rows"),
        (PLAIN.replace("1.25", "1e99", 1), "line 3: .* should have 3 numbers"),
        (PLAIN.replace("-0.5", "nan", 1), "line 2: .* should have 3 numbers"),
        (PLAIN.replace("-0.5 ", "", 1), "line 2: .* should have 3 numbers"),
        (f"LUT_3D_SIZE 3\n{PLAIN}", "line 2: .* contradicts"),
        (f"LUT_2D_SIZE 3\n{PLAIN}", "line 1: .* neither a keyword"),
        ("LUT_3D_SIZE 100000", "2 to 129 points"),
        (f"DOMAIN_MAX 1 0 1\n{PLAIN}", "does not rise"),
        ("LUT_1D_SIZE 2\n0 0 0\n1023 1023 1023", "whole codes"),
    ],
    ids=range(11),
)
def test_a_broken_file_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(HdrplayError, match=f"a.cube.*{message}"):
        read(tmp_path, text)
