"""A screen, and the signal that its surface takes."""

from dataclasses import dataclass

from .encoding import BT709, REFERENCE_WHITE_NITS, Primaries, Transfer

SCRGB_UNIT_NITS = 80.0
USUAL_HDR_PEAK_NITS = 1000.0
"""Taken where nobody says what the screen can do."""


@dataclass(frozen=True, kw_only=True)
class Display:
    """Levels are in the signal's own cd/m². Of an SDR display, only the depth counts."""

    transfer: Transfer = Transfer.SRGB
    """SRGB; PQ, in BT.2020; or LINEAR, in Rec.709 with values below 0 and above 1."""
    extended: bool = False
    """For SRGB in floats: HDR, with the curve going on above 1 and mirrored below 0."""
    bits: int | None = 8
    """None for floats."""
    unit_nits: float = SCRGB_UNIT_NITS
    """What 1.0 stands for in a linear or extended signal."""
    peak_nits: float = REFERENCE_WHITE_NITS
    black_nits: float = 0.0
    white_nits: float = REFERENCE_WHITE_NITS
    """Reference white: the level of SDR pictures and of text."""
    primaries: Primaries = BT709
    """The gamut that the screen can show, whatever the signal can hold."""

    @property
    def is_hdr(self) -> bool:
        return self.extended or self.transfer is not Transfer.SRGB

    @property
    def is_unbounded(self) -> bool:
        """Whether the signal goes below 0 and above 1."""
        return self.extended or self.transfer is Transfer.LINEAR


SDR_DISPLAY = Display()
