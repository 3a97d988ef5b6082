"""Rebuilding a picture from contrasts at every level of its Gaussian pyramid.

The picture x sought is the one whose differences between neighbours best match the targets, by
weighted least squares over all levels, each counting by the area that it covers. With every scale
in it, that system is well conditioned at any size: its eigenvalues are bounded by the weights
alone. So Chebyshev's iteration solves it in a known number of steps, with no sums to read back.
"""

import math
from collections.abc import Iterator
from itertools import islice

import moderngl

from ..core.frame import Size
from ..gpu.device import Gpu
from ..gpu.snippet import Unfiltered

# With all weights 1 the eigenvalues lie between about 2, for long waves, and 8, for a chequerboard.
_LEAST_EIGENVALUE, _GREATEST_EIGENVALUE = 2.0, 8.2
_ERROR_LEFT = 0.02
# A good guess errs in its fine detail, whose eigenvalues are high.
_POLISHED_EIGENVALUE, _POLISHING_STEPS = 0.8, 3


def level_count(size: Size) -> int:
    """Down to two texels on the longer side, so that even the longest wave has a level."""
    return max((max(size) - 1).bit_length(), 1)


def solve_contrasts(
    gpu: Gpu, targets: list[moderngl.Texture], guess: moderngl.Texture, least_weight: float
) -> moderngl.Texture:
    """The picture that best fits `targets`, one for each level, with about the mean of `guess`.

    A target holds the differences wanted to the right and downwards, then their weights, which lie
    between `least_weight` and 1. `guess` is drawn over, and about 2% of its error is left.
    """
    least = _LEAST_EIGENVALUE * least_weight
    rate = math.acosh((_GREATEST_EIGENVALUE + least) / (_GREATEST_EIGENVALUE - least))
    return _iterate(gpu, targets, guess, least, math.ceil(math.acosh(1 / _ERROR_LEFT) / rate))


def polish_contrasts(
    gpu: Gpu, targets: list[moderngl.Texture], guess: moderngl.Texture
) -> moderngl.Texture:
    """A few steps towards the same, for a `guess` that was solved at half the size."""
    return _iterate(gpu, targets, guess, _POLISHED_EIGENVALUE, _POLISHING_STEPS)


def _iterate(
    gpu: Gpu,
    targets: list[moderngl.Texture],
    guess: moderngl.Texture,
    least_eigenvalue: float,
    steps: int,
) -> moderngl.Texture:
    take = gpu.temporaries.take
    pyramid = [take(target.size, 1) for target in targets[1:]]
    pulls = [take(target.size, 1) for target in targets[1:]]
    before, now, after = take(guess.size, 1), guess, take(guess.size, 1)
    for step, momentum in islice(_chebyshev_steps(least_eigenvalue), steps):
        for finer, level in zip([now, *pyramid], pyramid, strict=False):
            gpu.draw("analysis/halve.frag", level, u_source=finer, u_uv_scale=(1.0, 1.0))
        levels = zip([after, *pulls], [now, *pyramid], targets, [*pulls, None], strict=True)
        for result, level, target, wider_pull in reversed(list(levels)):
            gpu.draw(
                "analysis/contrast_pull.frag",
                result,
                WIDER=wider_pull is not None,
                STEP=result is after,
                u_level=Unfiltered(level),
                u_target=Unfiltered(target),
                u_wider_pull=wider_pull,
                u_before=Unfiltered(before if momentum else now),
                u_step=step,
                u_momentum=momentum,
            )
        before, now, after = now, after, before
    return now


def _chebyshev_steps(least_eigenvalue: float) -> Iterator[tuple[float, float]]:
    """How much of the residual, and how much of the last move, each move is made of."""
    center = (_GREATEST_EIGENVALUE + least_eigenvalue) / 2
    reach = center - least_eigenvalue
    ratio = reach / center
    yield 1 / center, 0.0
    while True:
        last_ratio, ratio = ratio, 1 / (2 * center / reach - ratio)
        yield 2 * ratio / reach, ratio * last_ratio
