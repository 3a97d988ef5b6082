"""The Gaussian pyramid, which holds the moments of log luminance and the light that scatters."""

from typing import NamedTuple

from ..analysis.frame_context import FrameContext
from ..analysis.meter import BaseLevel
from ..analysis.pyramid import half_size
from ..gpu.snippet import ShaderSnippet
from .parameters import SCALES

# Scale 1 is the picture itself.
_BASE_SCALE = 2
_METERED_SCALE = 6


class Pyramid(NamedTuple):
    levels: list[BaseLevel]
    """The base level and its halvings, as far as `scales` asks for: two at least."""
    metered: BaseLevel
    """A wide scale, which is the same however many are asked for."""

    def scale(self, number: int) -> BaseLevel:
        """The level nearest to that scale."""
        return self.levels[min(max(number - _BASE_SCALE, 0), len(self.levels) - 1)]


def build_pyramid(context: FrameContext, eye: ShaderSnippet) -> Pyramid:
    take = context.gpu.temporaries.take
    widest = max(context.values.integer(SCALES), _BASE_SCALE + 1)
    levels = [context.base_level]
    for scale in range(_BASE_SCALE, max(widest, _METERED_SCALE)):
        moments, light = levels[-1]
        size = half_size(moments.size)
        levels.append(BaseLevel(take(size), take(size)))
        context.gpu.draw(
            "eye_model/pyramid_down.frag",
            levels[-1],
            eye,
            FROM_BASE_LEVEL=scale == _BASE_SCALE,
            u_moments=moments,
            u_light=light,
        )
    return Pyramid(levels[: widest - _BASE_SCALE + 1], levels[_METERED_SCALE - _BASE_SCALE])
