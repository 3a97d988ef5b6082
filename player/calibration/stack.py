"""An exposure stack: checked, calibrated and merged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.errors import HdrplayError
from .exposure import Exposure, relative_exposures
from .lists import Shot, inverted
from .merging import merge_pictures
from .patches import Patch
from .profile import MAX_ENTRIES, CameraProfile
from .response import Model, Step, disagreement, measure_steps, recover_response
from .robertson import NoOverlapError
from .samples import (
    CLIPPING_POSITION,
    FULL_SCALE,
    Groups,
    Picture,
    Samples,
    group_pixels,
    sample_pixels,
    steady_pixels,
)

_SAME_EXPOSURE_RATIO = 1.01
_EIGHT_BIT_ENTRIES = 256
# No shutter is this far from its marking.
_WRONG_TIME_FACTOR = 1.8
_TELLING_SHARE = 0.05


@dataclass
class Stack:
    """Pictures are read when needed, so that only two are in memory at a time."""

    shots: list[Shot]
    read: Callable[[Path], Picture]
    samples: Samples

    @property
    def reference(self) -> Exposure:
        """The middle exposure, at which a new response has its scale."""
        amounts = self.exposures(self.shots[0].exposure)
        return self.shots[int(np.argsort(amounts)[len(amounts) // 2])].exposure

    def exposures(self, reference: Exposure) -> NDArray[np.float64]:
        return relative_exposures([shot.exposure for shot in self.shots], reference)

    def calibrate(self, model: Model = Model.FREE) -> CameraProfile:
        codes = self.samples * 255
        entries = _EIGHT_BIT_ENTRIES if np.abs(codes - codes.round()).max() < 1e-3 else MAX_ENTRIES
        try:
            response = recover_response(
                self._channels, self.exposures(self.reference), entries=entries, model=model
            )
        except NoOverlapError:
            raise HdrplayError(
                f"{self.shots[0].path}: too little of the scene is well exposed in two pictures; "
                "shoot a scene with both light and shade, 1 or 2 stops apart"
            ) from None
        return CameraProfile(response, self.reference)

    def error(self, profile: CameraProfile) -> tuple[float, float] | None:
        """Median and 95th percentile of how far neighbouring exposures disagree on a pixel.

        Raises if two disagree so far that a time must be wrong.
        """
        levels = [groups.levels for groups in self._channels]
        exposures = self.exposures(self.reference)
        steps = measure_steps(self.samples, exposures, profile.response, levels)
        self._refuse_a_wrong_time(steps)
        return disagreement(steps)

    def merge(self, profile: CameraProfile) -> NDArray[np.float32]:
        """The light, in the profile's units."""
        exposures = self.exposures(profile.exposure if profile.absolute else self.reference)
        pictures = ((self.read(self.shots[i].path), exposures[i]) for i in np.argsort(exposures))
        return merge_pictures(pictures, profile.response, [each.levels for each in self._channels])

    def refuse_clipped(self, patches: Sequence[Patch]) -> None:
        """The light of a patch that even the least exposure clips is not known."""
        least = self.read(self.shots[int(self.exposures(self.reference).argmin())].path)
        for patch in patches:
            signal = np.median(patch.area_of(least), axis=(0, 1)) / FULL_SCALE
            for groups, level in zip(self._channels, signal, strict=True):
                if groups.levels.position(level) >= CLIPPING_POSITION:
                    raise HdrplayError(
                        f"the patch {patch} is clipped in every picture; "
                        "choose a darker one, or add a shorter exposure"
                    )

    def _refuse_a_wrong_time(self, steps: list[Step]) -> None:
        factors = [
            (float(np.exp(abs(np.median(step.log_ratios)))), step.shorter, step.longer)
            for step in steps
            if step.log_ratios.size > _TELLING_SHARE * self.samples.shape[1]
        ]
        factor, *pair = max(factors, default=(1.0, 0, 0))
        if factor > _WRONG_TIME_FACTOR:
            first, second = (self.shots[index] for index in pair)
            raise HdrplayError(
                f"{first.path} ({first.exposure}) and {second.path.name} ({second.exposure}) "
                f"disagree on the light by {factor:.1f} times; check their exposures"
            )

    @cached_property
    def _channels(self) -> list[Groups]:
        steady = steady_pixels(self.samples, self.exposures(self.reference))
        return [group_pixels(steady[..., channel]) for channel in range(3)]


def load_stack(
    shots: list[Shot], read: Callable[[Path], Picture], *, may_be_inverse: bool = False
) -> Stack:
    """With `may_be_inverse`, the pictures' brightness decides between time and 1/time."""
    if len(shots) < 2:
        raise HdrplayError(f"{shots[0].path}: one exposure is too few; give two or more")
    amounts = relative_exposures([shot.exposure for shot in shots], shots[0].exposure)
    if amounts.max() < _SAME_EXPOSURE_RATIO * amounts.min():
        raise HdrplayError(
            f"{shots[0].path}: all pictures have the same exposure ({shots[0].exposure}); "
            "give their different times with --times"
        )
    samples = _sample(shots, read)
    brightness = samples.mean(axis=(1, 2))
    candidates = [shots, inverted(shots)] if may_be_inverse else [shots]
    best = max(candidates, key=lambda candidate: _agreement(candidate, brightness))
    if _agreement(best, brightness) <= 0:
        raise HdrplayError(
            f"{shots[0].path}: the pictures do not grow brighter with their exposure; "
            "check that the times are in the pictures' order"
        )
    _refuse_a_wrong_order(best, brightness)
    return Stack(best, read, samples)


def _refuse_a_wrong_order(shots: list[Shot], brightness: NDArray[np.float32]) -> None:
    """A time that is far out leaves its neighbours no pixels in common to check it by."""
    amounts = relative_exposures([shot.exposure for shot in shots], shots[0].exposure)
    for less, more in pairwise(np.argsort(amounts)):
        darker = brightness[less] - brightness[more] > _TELLING_SHARE * np.ptp(brightness)
        if darker and amounts[more] >= _SAME_EXPOSURE_RATIO * amounts[less]:
            first, second = shots[more], shots[less]
            raise HdrplayError(
                f"{first.path} ({first.exposure}) is darker than {second.path.name} "
                f"({second.exposure}); check their exposures"
            )


def _sample(shots: list[Shot], read: Callable[[Path], Picture]) -> Samples:
    rows, sizes = [], []
    for shot in shots:
        picture = read(shot.path)
        sizes.append("{1}×{0}".format(*picture.shape))
        if sizes[-1] != sizes[0]:
            raise HdrplayError(
                f"{shot.path}: is {sizes[-1]}, but {shots[0].path.name} is {sizes[0]}; "
                "a stack's pictures must be of one size"
            )
        rows.append(sample_pixels(picture))
    return np.stack(rows)


def _agreement(shots: list[Shot], brightness: NDArray[np.float32]) -> float:
    """The correlation of log exposure with brightness."""
    stops = np.log(relative_exposures([shot.exposure for shot in shots], shots[0].exposure))
    spread = float(stops.std() * brightness.std())
    return float(np.cov(stops, brightness, bias=True)[0, 1]) / spread if spread > 1e-9 else 0.0
