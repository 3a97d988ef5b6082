"""The eye model, tuned to look right. `docs/model.md` gives the reasons.

Everything but the last step works on the survey and its pyramid, whose sizes are fixed. The maps
that come out are coefficients, which the full-size pass applies to each pixel's own luminance:
that is what keeps their edges sharp.
"""

from dataclasses import dataclass

import moderngl

from ...analysis.bars import black_bars
from ...analysis.parameters import VIEWING_DISTANCE
from ...analysis.pyramid import half_size
from ...analysis.scene import Scene
from ...core.frame import Light
from ...gpu.part import Part, Unfiltered
from ...vision.eye import field_degrees
from ..linear import untouched_sdr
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
"""The survey's moments, and the light that scatters."""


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


def prepare(scene: Scene) -> Part:
    if scene.kind is Light.SDR and scene.view is None:
        return untouched_sdr(scene)
    model = _model(scene)
    levels = _pyramid(scene, model)
    if scene.kind is Light.SCENE:
        model = Part(model, _subject(scene, levels[_SUBJECT_LEVEL][0]))
    levels = levels[: max(scene.values.integer(SCALES), 3) - 1]
    surround, veil = _maps(scene, model, levels)
    part = Part(
        model,
        OPERATOR="operators/natural/compose.glsl",
        u_surround_map=surround,
        u_veil_map=Unfiltered(veil),
    )
    if scene.view is None:
        return part
    view = VIEWS.index(scene.view)
    shown_level = levels[min(max(view - 1, 0), len(levels) - 1)]
    return Part(part, VIEW=True, u_view=view, u_scale=shown_level[0])


def _model(scene: Scene) -> Part:
    """What `operators/natural/model.vert` needs."""
    values = scene.values
    graded = scene.kind is not Light.SCENE
    tuning = _GRADED if graded else _SCENE
    sees_night = scene.calibrated and not graded
    local, glare = values.switch(LOCAL_ADAPTATION), values.switch(GLARE)
    return Part(
        scene.meter,
        Part(u_bars=black_bars(scene)) if glare else Part(),
        ONCE_A_PASS="operators/natural/model.vert",
        BELOW_PEAK_ALREADY=True,
        GRADED=graded,
        CALIBRATED=sees_night,
        LOCAL_ADAPTATION=local,
        GLARE=glare,
        ACUITY=sees_night and values.switch(ACUITY),
        NIGHT_VISION=sees_night and values.switch(NIGHT_VISION),
        BLACK_NITS=scene.black_nits,
        u_exposure=scene.exposure,
        u_model_settings=(
            values.number(COMPRESSION),
            tuning.detail_gain * values.number(DETAIL),
            tuning.scattered_share * values.number(GLARE_STRENGTH),
            scene.display_peak_nits,
        ),
    )


def _pyramid(scene: Scene, model: Part) -> list[_Level]:
    """Scales 2 and up; scale 1 is the picture itself."""
    take = scene.gpu.temporaries.take
    levels: list[_Level] = [scene.survey]
    for index in range(max(scene.values.integer(SCALES) - 2, _SUBJECT_LEVEL)):
        moments, light = levels[-1]
        size = half_size(moments.size)
        levels.append((take(size), take(size)))
        scene.gpu.draw(
            "operators/natural/down.frag",
            levels[-1],
            model,
            FROM_SURVEY=index == 0,
            u_moments=moments,
            u_light=light,
        )
    return levels


def _subject(scene: Scene, moments: moderngl.Texture) -> Part:
    now = scene.gpu.compute(
        "operators/natural/subject.frag", (1, 1), scene.meter, u_moments=moments
    )
    return Part(METERS_SUBJECT=True, u_subject=scene.steady("subject", now))


def _maps(scene: Scene, model: Part, levels: list[_Level]) -> _Level:
    """Gather detail and scattered light from the widest scale down to the survey."""
    take = scene.gpu.temporaries.take
    weight_sum = sum(_GLARE_WEIGHTS[: len(levels) - 1])
    gathered = levels[-1]
    for index in reversed(range(1, len(levels))):
        moments, light = levels[index]
        target = (take(moments.size), take(moments.size))
        scene.gpu.draw(
            "operators/natural/up.frag",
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
    scene.gpu.draw(
        "operators/natural/maps.frag",
        maps,
        model,
        u_moments=moments,
        u_wider=gathered[0],
        u_wider_veil=gathered[1],
        u_cells_per_degree=moments.height / field_degrees(scene.values.number(VIEWING_DISTANCE)),
    )
    return maps
