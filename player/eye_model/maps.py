"""Filling the local-adaptation, acuity and glare maps, on one way back up the pyramid."""

from typing import NamedTuple

import moderngl

from ..analysis.frame_context import FrameContext
from ..analysis.parameters import VIEWING_DISTANCE
from ..gpu.snippet import ShaderSnippet, Unfiltered
from ..vision.eye import field_degrees
from .parameters import DETAIL
from .pyramid import Pyramid


class MapTextures(NamedTuple):
    """`eye_model/maps.glsl` says what they hold."""

    filtered: moderngl.Texture
    unfiltered: moderngl.Texture


def fill_maps(context: FrameContext, eye: ShaderSnippet, pyramid: Pyramid) -> MapTextures:
    gpu, take = context.gpu, context.gpu.temporaries.take
    widest = len(pyramid.levels) - 1
    wider = ShaderSnippet(WIDEST=True)
    for level in range(widest, 0, -1):
        moments, light = pyramid.levels[level]
        gathered, veil = take(moments.size), take(moments.size)
        gpu.draw(
            "eye_model/pyramid_up.frag",
            (gathered, veil),
            eye,
            wider,
            u_moments=Unfiltered(moments),
            u_light=Unfiltered(light),
            u_level=level,
            u_widest_level=widest,
        )
        wider = ShaderSnippet(u_wider=gathered, u_wider_veil=veil)
    moments = pyramid.levels[0].moments
    maps = MapTextures(take(moments.size), take(moments.size, 4, "f1"))
    gpu.draw(
        "eye_model/maps.frag",
        maps,
        eye,
        wider,
        u_moments=Unfiltered(moments),
        u_detail=context.values.number(DETAIL),
        u_cells_per_degree=moments.height / field_degrees(context.values.number(VIEWING_DISTANCE)),
    )
    return maps
