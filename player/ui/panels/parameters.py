"""Controls for the settings, made from the declarations. They need only an ImGui frame."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from imgui_bundle import imgui

from ...analysis.parameters import ADJUSTMENTS, PICTURE_PARAMETERS
from ...config.presets import preset_in_use, switch_preset
from ...core.display import SDR_DISPLAY, Display
from ...core.parameters import Parameter, Value, Values, format_value
from ...enhancers.registry import ENHANCERS
from ...operators.registry import GROUP_OF, OPERATORS
from ...pipeline.settings import BUILT_IN_PRESETS, Settings
from ...pipeline.target import display_parameters
from .. import widgets
from .looks import edit_looks


def edit_settings(settings: Settings, display: Display = SDR_DISPLAY) -> Settings:
    """Draw every control in the current window. Returns `settings` itself if none was touched."""
    if name := pick_preset(settings, BUILT_IN_PRESETS):
        settings = switch_preset(settings, BUILT_IN_PRESETS[name])
    return edit_look(settings, display)


def pick_preset(settings: Settings, presets: Mapping[str, Settings]) -> str | None:
    names, current = list(presets), preset_in_use(settings, presets)
    widgets.label_column("Preset", "A whole set of settings")
    chosen = None if current is None else names.index(current)
    picked = widgets.choice("preset", names, chosen, otherwise="custom")
    return None if picked is None else names[picked]


def edit_look(settings: Settings, display: Display) -> Settings:
    """Everything but the preset."""
    settings = edit_looks(_edit_operator(settings))
    operator = OPERATORS[settings.operator]
    widgets.heading("Light")
    settings = _edit_group(settings, PICTURE_PARAMETERS)
    if operator.parameters and not settings.ocio:
        widgets.heading(operator.name)
        settings = _edit_group(settings, operator.parameters)
    if ENHANCERS:
        widgets.heading("Enhancers")
        settings = _edit_enhancers(settings)
    widgets.heading("Adjust")
    settings = _edit_group(settings, ADJUSTMENTS)
    widgets.heading("Display")
    return _edit_group(settings, display_parameters(display))


def edit_parameter(parameter: Parameter, value: Value) -> Value:
    """One row: the name, a control, and a way back to the default once it has been left."""
    default = f"{format_value(parameter.default)} {parameter.unit}".rstrip()
    hint = f"{parameter.help}.\nDefault: {default}."
    if parameter.kind in ("integer", "number"):
        hint += " Shift+drag moves it finely; Ctrl+click to type a value."
    with widgets.identified(parameter.name):
        reset = "" if value == parameter.default else f"Reset to {default}"
        if widgets.label_column(widgets.title_of(parameter.name), hint, reset=reset):
            value = parameter.default
        value = _control(parameter, value)
        widgets.tooltip(hint)
    return value


def _edit_operator(settings: Settings) -> Settings:
    names, operators = list(OPERATORS), list(OPERATORS.values())
    widgets.label_column("Operator", "How light is brought into the display's range")
    picked = widgets.choice(
        "operator",
        names,
        None if settings.ocio else names.index(settings.operator),
        otherwise="OpenColorIO",
        hint_of=lambda index: f"{operators[index].summary}\n{operators[index].paper}".strip(),
        group_of=lambda index: GROUP_OF[names[index]],
    )
    if not settings.ocio:
        widgets.tooltip(OPERATORS[settings.operator].summary)
    return settings if picked is None else settings.with_operator(names[picked])


def _edit_enhancers(settings: Settings) -> Settings:
    for name, enhancer in ENHANCERS.items():
        on = name in settings.enhancers
        if widgets.switch_row(widgets.title_of(name), on, enhancer.summary) != on:
            settings = settings.with_enhancers({*settings.enhancers} ^ {name})
        if on:
            with widgets.identified(name):
                settings = _edit_group(settings, enhancer.parameters)
    return settings


def _edit_group(settings: Settings, parameters: Iterable[Parameter]) -> Settings:
    for parameter in parameters:
        old = settings.values.of(parameter)
        if (new := edit_parameter(parameter, old)) != old:
            values = Values(settings.values | {parameter.name: parameter.parse(new)})
            if new == parameter.default:
                del values[parameter.name]
            settings = replace(settings, values=values)
    return settings


def _control(parameter: Parameter, value: Value) -> Value:
    if parameter.kind == "switch":
        return widgets.switch("value", bool(value))
    if parameter.kind == "choice":
        picked = widgets.choice("value", parameter.choices, parameter.choices.index(str(value)))
        return value if picked is None else parameter.choices[picked]
    return _slider(parameter, float(value))


def _slider(parameter: Parameter, value: float) -> float | int:
    low, high, whole = parameter.minimum, parameter.maximum, parameter.kind == "integer"
    unit = parameter.unit.replace("%", "%%")
    if imgui.calc_text_size(f"0000 {unit}").x > imgui.calc_item_width():
        unit = ""
    flags = imgui.SliderFlags_.always_clamp | imgui.SliderFlags_.no_round_to_format
    if parameter.logarithmic:
        flags |= imgui.SliderFlags_.logarithmic
    digits = "%.0f" if whole or abs(value) >= 1000 else "%.3g"
    text = f"{digits} {unit}".rstrip()
    if imgui.get_io().key_shift and not imgui.get_io().key_ctrl:
        # In a fine drag, ImGui would write the value under the mouse.
        text = (text.replace(".3g", ".4g") % value).replace("%", "%%")
    # A bar that fills, in place of ImGui's handle, which would cover the number.
    for part in (imgui.Col_.slider_grab, imgui.Col_.slider_grab_active):
        imgui.push_style_color(part, 0)
    by_ratios, width = parameter.logarithmic and low > 0, imgui.calc_item_width()
    share = math.log(value / low, high / low) if by_ratios else (value - low) / (high - low)
    _fill(share)
    changed, moved = imgui.slider_float("##value", value, low, high, text, flags)
    imgui.pop_style_color(2)
    if (fine := widgets.fine_drag(share, width)) is not None:
        changed = fine != share
        moved = low * (high / low) ** fine if by_ratios else low + fine * (high - low)
    if changed and math.isfinite(moved):
        # A float32's stray digits would end up in presets.
        value = min(max(float(f"{moved:.4g}"), low), high)
    return round(value) if whole else value


def _fill(share: float) -> None:
    """Tint that share of the next item."""
    at, width = imgui.get_cursor_screen_pos(), imgui.calc_item_width()
    right, bottom = at.x + width * min(max(share, 0.0), 1.0), at.y + imgui.get_frame_height()
    draw, tint = imgui.get_window_draw_list(), imgui.get_color_u32(imgui.Col_.check_mark, 0.3)
    draw.push_clip_rect(at, (right, bottom), True)
    draw.add_rect_filled(at, (at.x + width, bottom), tint, imgui.get_style().frame_rounding)
    draw.pop_clip_rect()
