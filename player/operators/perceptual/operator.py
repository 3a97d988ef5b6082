"""The default operator."""

from ...analysis.scene import Scene
from ...gpu.part import Part
from ..operator import Operator
from . import natural, thesis
from .parameters import MODEL, PARAMETERS, VIEWS


def _prepare(scene: Scene) -> Part:
    if scene.values.choice(MODEL) == "thesis":
        return thesis.prepare(scene)
    return natural.prepare(scene)


PERCEPTUAL = Operator(
    name="perceptual",
    summary="What an eye would have seen: local adaptation, glare, acuity and night vision",
    paper="Krawczyk 2007, Perception-inspired Tone Mapping, chapter 4",
    prepare=_prepare,
    parameters=PARAMETERS,
    views=VIEWS,
)
