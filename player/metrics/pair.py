"""A source frame and its tone-mapped picture, in the forms that metrics share."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..color.primaries import LUMINANCE_WEIGHTS
from ..color.transfer import srgb_to_linear
from ..core.encoding import REFERENCE_WHITE_NITS
from ..core.errors import UsageError
from ..core.frame import MAX_SAFE_FLOAT, Light
from .normalization import Normalized, Picture, normalize
from .windows import Plane

DARKEST_NITS = 1e-4
"""Anything darker is black, and has no logarithm."""


@dataclass(frozen=True)
class ViewedDisplay:
    """An sRGB screen as it is viewed. The default light is Krawczyk's: an LCD in a lit office."""

    peak_nits: float = 210.0
    black_nits: float = 2.5
    pixels_per_degree: float = 45.0

    def __post_init__(self) -> None:
        if not 0 <= self.black_nits < self.peak_nits:
            raise UsageError(
                f"the display's black ({self.black_nits:g} cd/m²) must be "
                f"below its peak ({self.peak_nits:g} cd/m²)"
            )
        if not 2 <= self.pixels_per_degree <= 1000:
            raise UsageError(
                f"that view has {self.pixels_per_degree:.4g} pixels a degree, and the metrics "
                "take 2 to 1000; a viewing distance is in metres"
            )


class Luminances(NamedTuple):
    hdr_nits: Plane
    """Above 0."""
    ldr_relative: Plane
    """Linear, with white at 1."""


class Pair:
    """Both pictures are (h, w, 3) Rec.709: linear cd/m², and sRGB-encoded 0..1."""

    def __init__(
        self,
        hdr_nits: ArrayLike,
        ldr_srgb: ArrayLike,
        *,
        light: Light = Light.SCENE,
        calibrated: bool = True,
        display: ViewedDisplay | None = None,
        previous: Luminances | None = None,
    ) -> None:
        finite = np.nan_to_num(np.asarray(hdr_nits, np.float32), posinf=0, neginf=0)
        self.hdr_nits: Picture = finite.clip(-MAX_SAFE_FLOAT, MAX_SAFE_FLOAT)
        self.ldr_srgb: Picture = np.nan_to_num(np.asarray(ldr_srgb, np.float32)).clip(0, 1)
        self.light = light
        self.calibrated = calibrated
        self.display = display or ViewedDisplay()
        self.previous = previous

    @cached_property
    def luminances(self) -> Luminances:
        return Luminances(
            np.maximum(self._hdr_luminance, self._darkest_nits),
            self._ldr_linear @ LUMINANCE_WEIGHTS,
        )

    @cached_property
    def lit(self) -> NDArray[np.bool_]:
        """Where the source has light, which leaves out black bars and broken pixels."""
        return self.luminances.hdr_nits > self._darkest_nits

    @cached_property
    def log_displayed(self) -> Plane:
        """log₁₀ of the cd/m² that the display gives off, by Krawczyk's (6.1)."""
        black, peak = self.display.black_nits, self.display.peak_nits
        nits = black + self.luminances.ldr_relative * (peak - black)
        return np.log10(np.maximum(nits, DARKEST_NITS))

    @cached_property
    def log_source(self) -> Plane:
        """log₁₀ cd/m². An uncalibrated source takes the displayed picture's log average."""
        log_nits = np.log10(self.luminances.hdr_nits)
        if not self.calibrated and self.lit.any():
            log_nits += np.mean(self.log_displayed - log_nits, where=self.lit)
        return log_nits

    @cached_property
    def normalized(self) -> tuple[Normalized, Normalized]:
        """By multiplication, and by addition."""
        ldr_nits = self._ldr_linear * np.float32(REFERENCE_WHITE_NITS)
        return normalize(
            self.hdr_nits, ldr_nits, self.lit, self.light, self.display.pixels_per_degree
        )

    @cached_property
    def _hdr_luminance(self) -> Plane:
        return np.asarray(self.hdr_nits @ LUMINANCE_WEIGHTS)

    @cached_property
    def _darkest_nits(self) -> np.float32:
        """Without a scale, the source's bright tenth is taken to begin at 100 cd/m²."""
        if self.calibrated:
            return np.float32(DARKEST_NITS)
        nits = self._hdr_luminance
        bright_nits = np.quantile(nits[nits > 0], 0.9) if nits.max() > 0 else 100
        return np.float32(max(DARKEST_NITS * bright_nits / 100, 1e-30))

    @cached_property
    def _ldr_linear(self) -> Picture:
        return srgb_to_linear(self.ldr_srgb).astype(np.float32)
