"""The colour tags of an output file, as ITU-T H.273 code points."""

from typing import NamedTuple

from ..color.code_points import MATRICES_BY_CODE, PRIMARIES_BY_CODE
from ..color.primaries import PRIMARIES
from ..core.encoding import Matrix, Transfer

# Players disagree on what BT.709's curve means on a screen, but not on sRGB's.
_TRANSFER_CODES = {Transfer.SRGB: 13, Transfer.PQ: 16, Transfer.HLG: 18}
_LIMITED_RANGE, _FULL_RANGE = 1, 2


class OutputTags(NamedTuple):
    """The primaries and transfer function that a picture was drawn in."""

    primaries: str = "bt709"
    transfer: Transfer = Transfer.SRGB

    @property
    def matrix(self) -> Matrix:
        return Matrix.BT2020 if self.primaries == "bt2020" else Matrix.BT709

    def apply_to(self, target: object, *, rgb: bool = False) -> None:
        """Tag a PyAV frame or encoder, as full-range RGB or as limited-range YCbCr."""
        primaries = {known: code for code, known in PRIMARIES_BY_CODE.items()}
        matrices = {known: code for code, known in MATRICES_BY_CODE.items()}
        for name, code in (
            ("color_primaries", primaries[PRIMARIES[self.primaries]]),
            ("color_trc", _TRANSFER_CODES[self.transfer]),
            ("colorspace", 0 if rgb else matrices[self.matrix]),
            ("color_range", _FULL_RANGE if rgb else _LIMITED_RANGE),
        ):
            setattr(target, name, code)
