"""An exposure stack: checked, calibrated and merged."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.errors import HdrplayError
from .alignment import Motion, Preview, find_motions, preview
from .exposure import Exposure
from .ghosts import find_ghosts
from .lists import Shot, inverted
from .merging import StackLayer, merge_pictures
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
    on_sample_grid,
    sample_pixels,
    steady_pixels,
)

_SAME_EXPOSURE_RATIO = 1.01
_EIGHT_BIT_ENTRIES = 256
# No shutter is this far from its marking.
_WRONG_TIME_FACTOR = 1.8
_SIGNIFICANT_SHARE = 0.05

_log = logging.getLogger(__name__)


@dataclass
class Stack:
    """Shots of one scene. They are read when needed, so only two are in memory at a time."""

    shots: list[Shot]
    read: Callable[[Path], Picture]
    samples: Samples
    entries: int
    """The length of a response's table, as suits the pictures' depth."""
    motions: dict[int, Motion]
    """The motions of the shots that are not in the middle exposure's frame, by index."""

    @property
    def reference(self) -> Exposure:
        """The middle exposure, at which a new response has its scale."""
        amounts = _amounts(self.shots)
        return self.shots[int(np.argsort(amounts)[len(amounts) // 2])].exposure

    def exposures(self, reference: Exposure) -> NDArray[np.float64]:
        return np.array([shot.exposure.relative_to(reference) for shot in self.shots])

    def calibrate(self, model: Model = Model.FREE) -> CameraProfile:
        try:
            response = recover_response(
                self._channels, self.exposures(self.reference), entries=self.entries, model=model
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

    def merge(self, profile: CameraProfile, *, deghost: bool = False) -> NDArray[np.float32]:
        """The light, in the profile's units."""
        exposures = self.exposures(profile.exposure if profile.absolute else self.reference)
        levels = [groups.levels for groups in self._channels]
        layers = self._layers(exposures)
        if deghost:
            masks = find_ghosts(self._layers(exposures), len(exposures), profile.response, levels)
            layers = (mask.applied_to(layer) for mask, layer in zip(masks, layers, strict=True))
        return merge_pictures(layers, profile.response, levels)

    def refuse_clipped(self, patches: Sequence[Patch]) -> None:
        """The light of a patch that even the least exposure clips is not known."""
        least = next(self._layers(self.exposures(self.reference))).picture
        for patch in patches:
            signal = np.median(patch.area_of(least), axis=(0, 1)) / FULL_SCALE
            for groups, level in zip(self._channels, signal, strict=True):
                if groups.levels.position(level) >= CLIPPING_POSITION:
                    raise HdrplayError(
                        f"the patch {patch} is clipped in every picture; "
                        "choose a darker one, or add a shorter exposure"
                    )

    def _layers(self, exposures: NDArray[np.float64]) -> Iterator[StackLayer]:
        """The pictures, aligned, in rising order of exposure."""
        for index in np.argsort(exposures).tolist():
            picture, trust = self.read(self.shots[index].path), None
            if index in self.motions:
                picture, covered = self.motions[index].undo(picture)
                trust = covered.astype(np.float32)
            yield StackLayer(picture, exposures[index], trust)

    def _refuse_a_wrong_time(self, steps: list[Step]) -> None:
        factors = [
            (float(np.exp(abs(np.median(step.log_ratios)))), step.shorter, step.longer)
            for step in steps
            if step.log_ratios.size > _SIGNIFICANT_SHARE * self.samples.shape[1]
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
    shots: list[Shot],
    read: Callable[[Path], Picture],
    *,
    may_be_inverse: bool = False,
    align: bool | None = None,
) -> Stack:
    """A checked stack. With `may_be_inverse`, brightness decides between time and 1/time.

    Unless `align` says otherwise, only a stack that was hand-held is aligned.
    """
    if len(shots) < 2:
        raise HdrplayError(f"{shots[0].path}: one exposure is too few; give two or more")
    amounts = _amounts(shots)
    if amounts.max() < _SAME_EXPOSURE_RATIO * amounts.min():
        raise HdrplayError(
            f"{shots[0].path}: all pictures have the same exposure ({shots[0].exposure}); "
            "give their different times with --times"
        )
    samples, previews = _sample(shots, read)
    brightness = samples.mean(axis=(1, 2))
    candidates = [shots, inverted(shots)] if may_be_inverse else [shots]
    best = max(candidates, key=lambda candidate: _agreement(candidate, brightness))
    if _agreement(best, brightness) <= 0:
        raise HdrplayError(
            f"{shots[0].path}: the pictures do not grow brighter with their exposure; "
            "check that the times are in the pictures' order"
        )
    _refuse_a_wrong_order(best, brightness)
    codes = samples * 255
    entries = _EIGHT_BIT_ENTRIES if np.abs(codes - codes.round()).max() < 1e-3 else MAX_ENTRIES
    motions = {} if align is False else _motions(best, previews, always=bool(align))
    return Stack(best, read, _aligned_samples(samples, best, read, motions), entries, motions)


def _amounts(shots: list[Shot]) -> NDArray[np.float64]:
    """How much light each shot took in, relative to the first."""
    return np.array([shot.exposure.relative_to(shots[0].exposure) for shot in shots])


def _motions(shots: list[Shot], previews: list[Preview], *, always: bool) -> dict[int, Motion]:
    motions, unmatched = find_motions(previews, np.argsort(_amounts(shots)).tolist(), always=always)
    for inner, outer in unmatched:
        _log.warning(
            "%s: no movement from %s was found, though other pictures moved; "
            "if the result has double edges, leave it out",
            shots[outer].path,
            shots[inner].path.name,
        )
    return motions


def _aligned_samples(
    samples: Samples, shots: list[Shot], read: Callable[[Path], Picture], motions: dict[int, Motion]
) -> Samples:
    """The samples after aligning, where every picture reaches."""
    shared = np.ones(samples.shape[1], np.bool_)
    for index, motion in motions.items():
        picture, covered = motion.undo(read(shots[index].path))
        samples[index] = sample_pixels(picture)
        shared &= on_sample_grid(covered).ravel()
    if not shared.any():
        raise HdrplayError(
            f"{shots[0].path}: no part of the scene is in every picture; "
            "leave out those that moved most, or pass --no-align"
        )
    return samples.compress(shared, axis=1)


def _refuse_a_wrong_order(shots: list[Shot], brightness: NDArray[np.float32]) -> None:
    """A time that is far out leaves its neighbours no pixels in common to check it by."""
    amounts = _amounts(shots)
    for less, more in pairwise(np.argsort(amounts)):
        darker = brightness[less] - brightness[more] > _SIGNIFICANT_SHARE * np.ptp(brightness)
        if darker and amounts[more] >= _SAME_EXPOSURE_RATIO * amounts[less]:
            first, second = shots[more], shots[less]
            raise HdrplayError(
                f"{first.path} ({first.exposure}) is darker than {second.path.name} "
                f"({second.exposure}); check their exposures"
            )


def _sample(shots: list[Shot], read: Callable[[Path], Picture]) -> tuple[Samples, list[Preview]]:
    rows, previews, sizes = [], [], []
    for shot in shots:
        picture = read(shot.path)
        sizes.append("{1}×{0}".format(*picture.shape))
        if sizes[-1] != sizes[0]:
            raise HdrplayError(
                f"{shot.path}: is {sizes[-1]}, but {shots[0].path.name} is {sizes[0]}; "
                "a stack's pictures must be of one size"
            )
        rows.append(sample_pixels(picture))
        previews.append(preview(picture))
    return np.stack(rows), previews


def _agreement(shots: list[Shot], brightness: NDArray[np.float32]) -> float:
    """The correlation of log exposure with brightness."""
    stops = np.log(_amounts(shots))
    spread = float(stops.std() * brightness.std())
    return float(np.cov(stops, brightness, bias=True)[0, 1]) / spread if spread > 1e-9 else 0.0
