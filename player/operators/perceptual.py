"""The default operator."""

from ..analysis.frame_context import FrameContext, settling_seconds
from ..analysis.parameters import LIGHT
from ..core.frame import Light
from ..core.parameters import Values
from ..eye_model import natural, thesis
from ..eye_model.parameters import MODEL, PARAMETERS
from ..eye_model.temporal_adaptation import SETTLING_TIME_CONSTANTS
from ..eye_model.views import VIEWS
from ..gpu.snippet import ShaderSnippet
from .gain_map import weighted_gain
from .linear import untouched_sdr
from .operator import Operator


def _prepare(context: FrameContext) -> ShaderSnippet:
    if context.values.choice(MODEL) == "thesis":
        return thesis.prepare(context)
    if context.view is None:
        # What its author has already fitted to a display needs no eye.
        if context.frame.gain_map and context.values.choice(LIGHT) == "auto":
            return weighted_gain(context, context.frame.gain_map)
        if context.kind is Light.SDR:
            return untouched_sdr(context)
    return natural.prepare(context)


def _memory_seconds(values: Values) -> float:
    if values.choice(MODEL) == "thesis":
        return settling_seconds(values, thesis.SETTLING_TIME_CONSTANTS)
    return settling_seconds(values, SETTLING_TIME_CONSTANTS)


PERCEPTUAL = Operator(
    name="perceptual",
    summary="What an eye would have seen: local adaptation, glare, acuity and night vision",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, chapter 4",
    prepare=_prepare,
    parameters=PARAMETERS,
    views=tuple(VIEWS),
    memory_seconds=_memory_seconds,
    uses_headroom=lambda values: values.choice(MODEL) != "thesis",
)
