"""The default operator."""

from ...analysis.frame_context import FrameContext
from ...gpu.snippet import ShaderSnippet
from ..operator import Operator
from . import natural, thesis
from .parameters import MODEL, PARAMETERS, VIEWS


def _prepare(context: FrameContext) -> ShaderSnippet:
    if context.values.choice(MODEL) == "thesis":
        return thesis.prepare(context)
    return natural.prepare(context)


PERCEPTUAL = Operator(
    name="perceptual",
    summary="What an eye would have seen: local adaptation, glare, acuity and night vision",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, chapter 4",
    prepare=_prepare,
    parameters=PARAMETERS,
    views=VIEWS,
)
