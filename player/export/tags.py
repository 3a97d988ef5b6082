"""Saying in a file what its colours mean."""

from typing import NamedTuple

from ..color.code_points import MATRICES_BY_CODE, PRIMARIES_BY_CODE
from ..color.primaries import PRIMARIES
from ..core.encoding import Matrix, Transfer

# Players disagree on what BT.709's curve means on a screen, but not on sRGB's.
_TRANSFER_CODES = {Transfer.SRGB: 13, Transfer.PQ: 16, Transfer.HLG: 18}
_LIMITED_RANGE, _FULL_RANGE = 1, 2


class OutputTags(NamedTuple):
    primaries: str = "bt709"
    transfer: Transfer = Transfer.SRGB

    @property
    def matrix(self) -> Matrix:
        return Matrix.BT2020 if self.primaries == "bt2020" else Matrix.BT709

    def put_on(self, owner: object, *, rgb: bool = False) -> None:
        """Tag a PyAV frame or encoder, as full-range RGB or as limited-range YCbCr."""
        primaries = {known: code for code, known in PRIMARIES_BY_CODE.items()}
        matrices = {known: code for code, known in MATRICES_BY_CODE.items()}
        for name, code in (
            ("color_primaries", primaries[PRIMARIES[self.primaries]]),
            ("color_trc", _TRANSFER_CODES[self.transfer]),
            ("colorspace", 0 if rgb else matrices[self.matrix]),
            ("color_range", _FULL_RANGE if rgb else _LIMITED_RANGE),
        ):
            setattr(owner, name, code)
