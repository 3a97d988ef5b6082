"""A gain-map photo as its author meant it for a display of this headroom."""

import math

from ..analysis.frame_context import FrameContext
from ..color.primaries import conversion
from ..core.encoding import BT709, REFERENCE_WHITE_NITS
from ..core.gain_map import GainMap
from ..gpu.snippet import ShaderSnippet, matrix_define


def weighted_gain(context: FrameContext, gain_map: GainMap) -> ShaderSnippet:
    weight = gain_map.weight(math.log2(context.display_peak_nits / REFERENCE_WHITE_NITS))
    white_nits = context.frame.encoding.nits_per_unit
    # A display dimmer than SDR white shows that white at its peak, as it does any SDR picture's.
    scale = context.exposure * white_nits / max(context.display_peak_nits, context.sdr_white_nits)
    peak = scale * gain_map.peak(weight)
    return ShaderSnippet(
        OPERATOR="operators/gain_map.glsl",
        CLIP_GAMUT=True,
        WEIGHTED=weight > 0,
        ROLL_OFF=peak > 1.001,
        TO_GAIN_SPACE=matrix_define(conversion(BT709, gain_map.primaries)),
        FROM_GAIN_SPACE=matrix_define(conversion(gain_map.primaries)),
        u_sdr_rendition=context.sdr_rendition(),
        u_white_nits=white_nits,
        u_sdr_offset=gain_map.sdr.offset,
        u_hdr_offset=gain_map.hdr.offset,
        u_result_offset=gain_map.offset(weight),
        u_weight=weight,
        u_scale=scale,
        u_peak=peak,
    )
