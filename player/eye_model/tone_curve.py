"""Fitting the tone curve to a frame's histogram."""

import moderngl

from ..analysis.frame_context import FrameContext
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .parameters import COMPRESSION

_BINS = 36
_SEGMENTS = 128
_SAMPLE_STRIDE = 3

CURVE_AXIS = ShaderSnippet(BINS=_BINS, SEGMENTS=_SEGMENTS)
"""For shaders that include `eye_model/tone_curve.glsl`."""


def fit_curve(context: FrameContext, eye: ShaderSnippet) -> moderngl.Texture:
    """One row of points: the stops that the curve adds at each level."""
    gpu = context.gpu
    base = context.base_level
    fitting = ShaderSnippet(eye, CURVE_AXIS, u_compression=context.values.number(COMPRESSION))
    samples = gpu.compute(
        "eye_model/tone_samples.frag",
        (base.moments.width // _SAMPLE_STRIDE, base.moments.height // _SAMPLE_STRIDE),
        fitting,
        u_moments=base.moments,
        u_light=base.light,
    )
    weights, colors = (gpu.temporaries.take((_BINS // 4, samples.height)) for _ in range(2))
    gpu.draw(
        "eye_model/tone_rows.frag", (weights, colors), CURVE_AXIS, u_samples=Unfiltered(samples)
    )
    shares = gpu.compute(
        "eye_model/tone_histogram.frag",
        (_BINS, 1),
        components=2,
        u_weights=weights,
        u_colors=colors,
    )
    claims = gpu.compute("eye_model/tone_claims.frag", (_BINS, 1), fitting, u_histogram=shares)
    return gpu.compute(
        "eye_model/tone_curve.frag", (_SEGMENTS + 1, 1), fitting, components=1, u_claims=claims
    )


def join_points(context: FrameContext, points: moderngl.Texture) -> Unfiltered:
    """The curve as the full-size pass reads it."""
    return Unfiltered(
        context.gpu.compute(
            "eye_model/tone_segments.frag",
            (_SEGMENTS, 1),
            CURVE_AXIS,
            components=2,
            u_points=points,
        )
    )
