"""The broadcast roll-off."""

from ..analysis.frame_context import FrameContext
from ..core.frame import Light
from ..core.parameters import Parameter
from ..gpu.snippet import ShaderSnippet, Unfiltered
from .linear import untouched_sdr
from .operator import Operator

SOURCE_PEAK = Parameter(
    "source_peak",
    0.0,
    "The luminance that reaches white; 0 takes it from the metadata and the measured light",
    minimum=0,
    maximum=10000,
    unit="cd/m²",
)

_USUAL_MASTERING_PEAK_NITS = 1000.0
_ENTRIES = 4096


def _prepare(context: FrameContext) -> ShaderSnippet:
    if context.kind is Light.SDR:
        return untouched_sdr(context)
    chosen_nits = context.values.number(SOURCE_PEAK)
    gains = context.gpu.compute(
        "operators/bt2390_curve.frag",
        (_ENTRIES, 1),
        context.meter,
        components=1,
        ENTRIES=_ENTRIES,
        u_stated_peak_nits=chosen_nits or context.frame.peak_nits or _USUAL_MASTERING_PEAK_NITS,
        u_measured_weight=0.0 if chosen_nits else 1.0,
        u_display_peak_nits=context.display_peak_nits,
        u_exposure=context.exposure,
    )
    return ShaderSnippet(
        OPERATOR="operators/bt2390.glsl",
        IN_GAMUT_ALREADY=True,
        u_gains=Unfiltered(gains),
        u_white_nits=context.display_peak_nits / context.exposure,
    )


BT2390 = Operator(
    name="bt2390",
    summary="The broadcast curve: exact below a knee, then a roll-off to the source's peak",
    paper="Report ITU-R BT.2390, High dynamic range television for production and exchange",
    prepare=_prepare,
    parameters=(SOURCE_PEAK,),
    sparse_base_level=True,
)
