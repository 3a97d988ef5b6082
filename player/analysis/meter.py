"""Metering a frame and adapting to it, all on the GPU."""

import math
from typing import NamedTuple

import moderngl

from ..core.frame import Light, Size
from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .temporal_state import TemporalState

BASE_LEVEL_SIDE = 270
"""The base level's shorter side. It is the same for every picture, so all sizes look alike."""

STATE_SIZE = (2, 1)
"""`analysis/meter.glsl` names its numbers."""
GRID_SIZE = (24, 15)
"""Divides the base level of a 16:9 picture evenly."""

# Up to half of the grid either way.
_SHIFTS = (GRID_SIZE[0] | 1, GRID_SIZE[1] | 1)

_LONGEST_BASE_LEVEL_RATIO = 4
_MAX_TAPS = 8

# A few codes above black in each kind of source, which covers the noise in coded bars.
BLACK_NITS = {Light.SCENE: 1e-7, Light.GRADED: 0.002, Light.SDR: 0.1}

# In a grade, only an editor changes the level this fast. In a scene a door can open.
_GRADED_CUT_STOPS = 0.15
_SCENE_CUT_STOPS = 1000.0


class BaseLevel(NamedTuple):
    """The frame at a small fixed size."""

    moments: moderngl.Texture
    """Means of w·l, w·l², w and w·2^l, for l = log2 cd/m². The weight w is 0 on black."""
    light: moderngl.Texture
    """Mean RGB in cd/m²."""


def build_base_level(
    gpu: Gpu, light: ShaderSnippet, size: Size, black_nits: float, *, sparse: bool
) -> BaseLevel:
    """A full base level sees every pixel. A sparse one, for the meter alone, sees a sample."""
    side = BASE_LEVEL_SIDE // 3 if sparse else BASE_LEVEL_SIDE
    width, height = (round(side * min(n / min(size), _LONGEST_BASE_LEVEL_RATIO)) for n in size)
    # A bilinear tap covers two pixels each way.
    most = 1 if sparse else _MAX_TAPS
    taps_x = min(math.ceil(size[0] / width / 2 - 0.05), most) or 1
    taps_y = min(math.ceil(size[1] / height / 2 - 0.05), most) or 1
    base_level = BaseLevel(
        gpu.temporaries.take((width, height)), gpu.temporaries.take((width, height))
    )
    gpu.draw(
        "analysis/base_level.frag",
        base_level,
        light,
        # Filtering would invent levels between a lamp and the dark that no pixel has.
        ENLARGING=size[0] <= width and size[1] <= height,
        TAPS_X=taps_x,
        TAPS_Y=taps_y,
        u_tap_step=(1 / (width * taps_x), 1 / (height * taps_y)),
        u_black_nits=black_nits,
    )
    return base_level


def reduce_to_grid(gpu: Gpu, source: moderngl.Texture, grid: moderngl.Texture) -> None:
    """Fill `grid` so that its mean is the mean of `source`."""
    gpu.draw("analysis/grid.frag", grid, u_source=Unfiltered(source), u_grid_size=grid.size)


def adapt(
    gpu: Gpu,
    temporal_state: TemporalState,
    base_level: BaseLevel,
    seconds: float,
    black_nits: float,
    *,
    graded: bool,
) -> moderngl.Texture:
    """The state texture, after `seconds` of the eye's time on this frame."""
    grid = temporal_state.history("meter grid", GRID_SIZE)
    state = temporal_state.history("meter state", STATE_SIZE)
    reduce_to_grid(gpu, base_level.moments, grid.current)
    matches = gpu.compute(
        "analysis/match.frag",
        _SHIFTS,
        u_grid=Unfiltered(grid.current),
        u_previous_grid=Unfiltered(grid.previous),
    )
    gpu.draw(
        "analysis/meter.frag",
        state.current,
        u_grid=grid.current,
        u_matches=matches,
        u_previous_state=state.previous,
        u_fresh=state.fresh,
        u_seconds=seconds,
        u_cut_stops=_GRADED_CUT_STOPS if graded else _SCENE_CUT_STOPS,
        u_black_nits=black_nits,
    )
    return state.current
