"""The numbers by which ITU-T H.273 names primaries, transfer functions and matrices."""

from ..core.encoding import BT709, D65, Matrix, Primaries, Transfer
from .primaries import BT2020, PRIMARIES

UNSPECIFIED = 2

_ILLUMINANT_C = (0.310, 0.316)

PRIMARIES_BY_CODE = {
    1: BT709,
    4: Primaries((0.67, 0.33), (0.21, 0.71), (0.14, 0.08), _ILLUMINANT_C),
    5: PRIMARIES["bt601-625"],
    6: PRIMARIES["bt601-525"],
    7: PRIMARIES["bt601-525"],
    8: Primaries((0.681, 0.319), (0.243, 0.692), (0.145, 0.049), _ILLUMINANT_C),
    9: BT2020,
    10: PRIMARIES["xyz"],
    11: PRIMARIES["dci-p3"],
    12: PRIMARIES["p3"],
    22: Primaries((0.630, 0.340), (0.295, 0.605), (0.155, 0.077), D65),
}
TRANSFERS_BY_CODE = {
    **dict.fromkeys((1, 4, 5, 6, 7, 11, 12, 13, 14, 15), Transfer.SRGB),
    8: Transfer.LINEAR,
    16: Transfer.PQ,
    18: Transfer.HLG,
}
MATRICES_BY_CODE = {
    1: Matrix.BT709,
    4: Matrix.FCC,
    5: Matrix.BT601,
    6: Matrix.BT601,
    7: Matrix.SMPTE240M,
    8: Matrix.YCGCO,
    9: Matrix.BT2020,
    10: Matrix.BT2020_CL,
    14: Matrix.ICTCP,
}
"""For YCbCr. Code 0 says that the planes are green, blue and red."""
