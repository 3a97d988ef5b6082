"""Data passes and single channels, which are shown on a fixed scale instead of tone mapped."""

from functools import partial

import numpy as np

from ..analysis.frame_context import FrameContext
from ..color.primaries import conversion
from ..core.encoding import BT709, REFERENCE_WHITE_NITS, Transfer
from ..core.frame import CHANNELS, DataRange, RawFrame
from ..gpu.snippet import ShaderSnippet, matrix_uniform
from ..operators.operator import Operator

VALUES_VIEW = "values"
"""Values are drawn as a debug view, so that they get no adjustments, enhancers or LUT."""


def unit_nits(frame: RawFrame) -> float:
    """The light of the value 1."""
    is_absolute = frame.encoding.transfer in (Transfer.PQ, Transfer.HLG)
    return REFERENCE_WHITE_NITS if is_absolute else frame.encoding.nits_per_unit


def values_operator(*, as_light: bool) -> Operator:
    """The operator that shows values. With `as_light` it picks the channel and keeps its cd/m²."""
    prepare = partial(_prepare, as_light=as_light)
    return Operator(name="values", summary="A fixed scale", prepare=prepare, views=(VALUES_VIEW,))


def _prepare(context: FrameContext, *, as_light: bool) -> ShaderSnippet:
    frame, unit = context.frame, unit_nits(context.frame)
    # Channels are the file's own, so the change of gamut is undone.
    to_values = conversion(BT709, frame.encoding.primaries) / unit
    if frame.channel in CHANNELS[:3]:
        to_values = to_values[[CHANNELS.index(str(frame.channel))] * 3]
    span = DataRange(0.0, 1.0) if frame.channel == "A" else frame.data_range
    if as_light:
        span, gain, offset = None, unit / context.display_peak_nits, 0.0
    else:
        low, high = span or (0.0, 1.0)
        # Exposure turns about 0, or about the end of the range that is nearest to it.
        pivot, gain = float(np.clip(0.0, low, high)), context.exposure / (high - low)
        offset = (pivot - low) / (high - low) - pivot * gain
    return ShaderSnippet(
        OPERATOR="inspection/values.glsl",
        CLIP_GAMUT=True,
        VALUES_OF_ALPHA=frame.channel == "A",
        VALUES_AS_CODES=span is not None,
        u_to_values=matrix_uniform(to_values),
        u_value_gain=gain,
        u_value_offset=offset,
    )
