"""The picture controls, inside a host's own ImGui frame."""

from dataclasses import replace

from imgui_bundle import imgui

from ..api.arguments import wrong_argument
from ..api.mapper import ToneMapper
from ..core.errors import UsageError
from ..pipeline.inspection.overlays import Exploration
from .panels.parameters import edit_settings


def draw_controls(mapper: ToneMapper) -> None:
    """Add `mapper`'s controls to the current imgui-bundle window."""
    if not isinstance(mapper, ToneMapper):
        raise wrong_argument("mapper", "a ToneMapper", mapper)
    context = imgui.get_current_context()
    if not (context and context.within_frame_scope):
        raise UsageError("call draw_controls between imgui.new_frame() and imgui.render()")
    mapper._settings = edit_settings(mapper._settings, mapper._display)
    imgui.separator()
    changed, exploring = imgui.checkbox("Exploration window", mapper._exploration is not None)
    if changed:
        mapper._exploration = Exploration(area=(0.3, 0.3, 0.4, 0.4)) if exploring else None
    if mapper._exploration is not None:
        mapper._exploration = _edit_exploration(mapper._exploration)


def _edit_exploration(window: Exploration) -> Exploration:
    _, (x, y, width, height) = imgui.slider_float4("Area", list(window.area), 0, 1, "%.2f")
    _, (low_nits, high_nits) = imgui.slider_float2(
        "cd/m²", [window.low_nits, window.high_nits], 0, 1e8, "%.4g", imgui.SliderFlags_.logarithmic
    )
    _, mark = imgui.checkbox("Mark what is out of range", window.mark)
    return replace(
        window, area=(x, y, width, height), low_nits=low_nits, high_nits=high_nits, mark=mark
    )
