"""The eye model, tuned to look right. `docs/model.md` gives the reasons.

Everything but the last step works on the base level and its pyramid, whose sizes are fixed.
The maps that come out are coefficients, which the full-size pass applies to each pixel's own
luminance: that is what keeps their edges sharp.
"""

from dataclasses import dataclass

import moderngl

from ..analysis.bars import black_bars
from ..analysis.frame_context import FrameContext
from ..analysis.parameters import VIEWING_DISTANCE
from ..analysis.pyramid import half_size
from ..core.frame import Light
from ..gpu.snippet import ShaderSnippet, Unfiltered
from ..vision.eye import field_degrees
from .parameters import (
    ACUITY,
    COMPRESSION,
    DETAIL,
    GLARE,
    GLARE_STRENGTH,
    LOCAL_ADAPTATION,
    NIGHT_VISION,
    SCALES,
    VIEWS,
)

_Level = tuple[moderngl.Texture, moderngl.Texture]
"""The base level's moments, and the light that scatters."""


@dataclass(frozen=True)
class _Tuning:
    detail_gain: float
    scattered_share: float
    """Of the light above the glare threshold."""


_SCENE = _Tuning(detail_gain=0.36, scattered_share=0.05)
# A camera's lens has added its own glare, and a colourist the contrast that they wanted.
_GRADED = _Tuning(detail_gain=0.15, scattered_share=0.02)

# For scales 3 to 8. Halving the energy with each octave gives a veil that falls as 1/angle³.
_GLARE_WEIGHTS = (0.22, 0.25, 0.22, 0.16, 0.10, 0.05)
# For the bands from scales 2-3 to 7-8. Wide bands are lighting rather than texture.
_BAND_WEIGHTS = (1.0, 1.0, 1.0, 0.7, 0.3, 0.0)
_SUBJECT_LEVEL = 4


def prepare(context: FrameContext) -> ShaderSnippet:
    model = _model(context)
    levels = _pyramid(context, model)
    if context.kind is Light.SCENE:
        model = ShaderSnippet(model, _subject(context, levels[_SUBJECT_LEVEL][0]))
    levels = levels[: max(context.values.integer(SCALES), 3) - 1]
    surround, veil = _maps(context, model, levels)
    snippet = ShaderSnippet(
        model,
        OPERATOR="eye_model/compose.glsl",
        u_surround_map=surround,
        u_veil_map=Unfiltered(veil),
    )
    if context.view is None:
        return snippet
    view = VIEWS.index(context.view)
    shown_level = levels[min(max(view - 1, 0), len(levels) - 1)]
    return ShaderSnippet(snippet, VIEW=True, u_view=view, u_scale=shown_level[0])


def _model(context: FrameContext) -> ShaderSnippet:
    """What `eye_model/model.vert` needs."""
    values = context.values
    graded = context.kind is not Light.SCENE
    tuning = _GRADED if graded else _SCENE
    sees_night = context.calibrated and not graded
    local, glare = values.switch(LOCAL_ADAPTATION), values.switch(GLARE)
    return ShaderSnippet(
        context.meter,
        ShaderSnippet(u_bars=black_bars(context)) if glare else ShaderSnippet(),
        ONCE_A_PASS="eye_model/model.vert",
        BELOW_PEAK_ALREADY=True,
        GRADED=graded,
        CALIBRATED=sees_night,
        LOCAL_ADAPTATION=local,
        GLARE=glare,
        ACUITY=sees_night and values.switch(ACUITY),
        NIGHT_VISION=sees_night and values.switch(NIGHT_VISION),
        BLACK_NITS=context.black_nits,
        u_exposure=context.exposure,
        u_model_settings=(
            values.number(COMPRESSION),
            tuning.detail_gain * values.number(DETAIL),
            tuning.scattered_share * values.number(GLARE_STRENGTH),
            context.display_peak_nits,
        ),
    )


def _pyramid(context: FrameContext, model: ShaderSnippet) -> list[_Level]:
    """Scales 2 and up; scale 1 is the picture itself."""
    take = context.gpu.temporaries.take
    levels: list[_Level] = [context.base_level]
    for index in range(max(context.values.integer(SCALES) - 2, _SUBJECT_LEVEL)):
        moments, light = levels[-1]
        size = half_size(moments.size)
        levels.append((take(size), take(size)))
        context.gpu.draw(
            "eye_model/down.frag",
            levels[-1],
            model,
            FROM_BASE_LEVEL=index == 0,
            u_moments=moments,
            u_light=light,
        )
    return levels


def _subject(context: FrameContext, moments: moderngl.Texture) -> ShaderSnippet:
    now = context.gpu.compute("eye_model/subject.frag", (1, 1), context.meter, u_moments=moments)
    return ShaderSnippet(METERS_SUBJECT=True, u_subject=context.smoothed("subject", now))


def _maps(context: FrameContext, model: ShaderSnippet, levels: list[_Level]) -> _Level:
    """Gather detail and scattered light from the widest scale down to the base level."""
    take = context.gpu.temporaries.take
    weight_sum = sum(_GLARE_WEIGHTS[: len(levels) - 1])
    gathered = levels[-1]
    for index in reversed(range(1, len(levels))):
        moments, light = levels[index]
        target = (take(moments.size), take(moments.size))
        context.gpu.draw(
            "eye_model/up.frag",
            target,
            WIDEST=index == len(levels) - 1,
            u_moments=moments,
            u_light=light,
            u_wider=gathered[0],
            u_wider_veil=gathered[1],
            u_band_weight=_BAND_WEIGHTS[min(index, len(_BAND_WEIGHTS) - 1)],
            u_glare_weight=_GLARE_WEIGHTS[index - 1] / weight_sum,
        )
        gathered = target
    moments = levels[0][0]
    maps = (take(moments.size), take(moments.size))
    context.gpu.draw(
        "eye_model/maps.frag",
        maps,
        model,
        u_moments=moments,
        u_wider=gathered[0],
        u_wider_veil=gathered[1],
        u_cells_per_degree=moments.height / field_degrees(context.values.number(VIEWING_DISTANCE)),
    )
    return maps
