"""The default operator."""

from ..analysis.frame_context import FrameContext, settling_seconds
from ..core.frame import Light
from ..core.parameters import Values
from ..eye_model import natural, thesis
from ..eye_model.parameters import MODEL, PARAMETERS, VIEWS
from ..gpu.snippet import ShaderSnippet
from .linear import untouched_sdr
from .operator import Operator


def _prepare(context: FrameContext) -> ShaderSnippet:
    if context.values.choice(MODEL) == "thesis":
        return thesis.prepare(context)
    if context.kind is Light.SDR and context.view is None:
        return untouched_sdr(context)
    return natural.prepare(context)


def _memory_seconds(values: Values) -> float:
    if values.choice(MODEL) == "thesis":
        return settling_seconds(values, thesis.SETTLING_TIME_CONSTANTS)
    return settling_seconds(values)


PERCEPTUAL = Operator(
    name="perceptual",
    summary="What an eye would have seen: local adaptation, glare, acuity and night vision",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, chapter 4",
    prepare=_prepare,
    parameters=PARAMETERS,
    views=VIEWS,
    memory_seconds=_memory_seconds,
)
