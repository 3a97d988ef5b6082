"""What an operator is."""

from collections.abc import Callable
from dataclasses import dataclass

from ..analysis.frame_context import FrameContext, settling_seconds
from ..core.parameters import Parameter, Values
from ..gpu.snippet import ShaderSnippet


@dataclass(frozen=True, kw_only=True)
class Operator:
    name: str
    summary: str
    paper: str = ""
    prepare: Callable[[FrameContext], ShaderSnippet]
    """Runs the operator's own passes, and returns its share of the last one.

    The snippet's OPERATOR names a file with `vec3 tone_map(vec3 nits, vec2 uv)`, whose result is
    linear Rec.709 with the display's peak at 1. It is then brought into gamut with its hue kept,
    or cut channel by channel if the snippet sets CLIP_GAMUT. IN_GAMUT_ALREADY promises that every
    channel of the display's lies from 0 to 1, and saves that work. An operator with a meter of
    its own hands that on as `u_state`, laid out as in `analysis/state.glsl`, for the inspector.
    """
    parameters: tuple[Parameter, ...] = ()
    """Their names are unique across all operators and enhancers."""
    views: tuple[str, ...] = ()
    """Debug views, which `prepare` shows instead of the picture when the context names one."""
    memory_seconds: Callable[[Values], float] = settling_seconds
    """How far back a frame can still move the picture by a fraction of a code."""
    uses_headroom: Callable[[Values], bool] = lambda _: True
    """It keeps mid-tones in place as the peak rises. If not, an HDR display shows it as SDR."""
    sparse_base_level: bool = False
    """It needs the meter, but not the base level itself."""
    keeps_light: bool = False
    """It hands on the source's light: not adjusted, and whole where the signal holds cd/m²."""
