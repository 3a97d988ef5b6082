"""The two operators that compress nothing."""

from ..analysis.scene import Scene
from ..core.frame import Light
from ..core.parameters import Parameter
from ..gpu.part import Part
from .operator import Operator

LINEAR_WHITE = Parameter(
    "linear_white",
    203.0,
    "The luminance that is shown as white",
    minimum=1e-4,
    maximum=1e8,
    unit="cd/m²",
    logarithmic=True,
)


def _scaled(gain: float) -> Part:
    return Part(OPERATOR="operators/linear.glsl", CLIP_GAMUT=True, u_gain=gain)


def untouched_sdr(scene: Scene) -> Part:
    """An SDR picture as it came."""
    return _scaled(scene.exposure / scene.sdr_white_nits)


def _linear(scene: Scene) -> Part:
    return _scaled(scene.exposure / scene.values.number(LINEAR_WHITE))


def _none(scene: Scene) -> Part:
    return _scaled(
        1 / (scene.sdr_white_nits if scene.kind is Light.SDR else scene.display_peak_nits)
    )


LINEAR = Operator(
    name="linear",
    summary="A fixed exposure; what is brighter than white clips",
    prepare=_linear,
    parameters=(LINEAR_WHITE,),
    adapts=False,
)
NONE = Operator(
    name="none",
    summary="The light as it is: clipped on a screen, whole in an EXR",
    prepare=_none,
    adapts=False,
)
