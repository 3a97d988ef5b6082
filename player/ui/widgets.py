"""Controls that any ImGui context can draw: they need no font or window of ours.

ImGui hides whatever follows `##` in a label, so text from files is never used as one.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from imgui_bundle import imgui

from ..core.text import printable

Point = tuple[float, float]
_LABEL_SHARE = 0.5
_FINE_SPEED = 0.1


def em(count: float = 1.0) -> float:
    """Lengths go by the font's size, and so follow the display's scaling."""
    return count * imgui.get_font_size()


def title_of(name: str) -> str:
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


def tooltip(text: str, *, above: Point | None = None) -> None:
    """For the last item. It follows the pointer, unless it is one line to stand `above` a point."""
    flags = imgui.HoveredFlags_.delay_normal | imgui.HoveredFlags_.allow_when_disabled
    if text and imgui.is_item_hovered(flags) and not imgui.is_item_active():
        if above:
            half = imgui.calc_text_size(text).x / 2 + imgui.get_style().window_padding.x
            x = max(min(above[0], imgui.get_io().display_size.x - half), half)
            imgui.set_next_window_pos((x, above[1]), pivot=(0.5, 1.0))
        imgui.begin_tooltip()
        imgui.push_text_wrap_pos(em(22))
        imgui.text_unformatted(text)
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()


def paragraph(text: str, *, dim: bool = False) -> None:
    color = imgui.Col_.text_disabled if dim else imgui.Col_.text
    imgui.push_style_color(imgui.Col_.text, imgui.get_color_u32(color))
    imgui.push_text_wrap_pos(0)
    imgui.text_unformatted(text)
    imgui.pop_text_wrap_pos()
    imgui.pop_style_color()


def heading(text: str) -> None:
    imgui.dummy((0, em(0.25)))
    imgui.push_font(None, imgui.get_style().font_size_base * 0.82)
    imgui.push_style_color(imgui.Col_.text, imgui.get_color_u32(imgui.Col_.text_disabled))
    imgui.separator_text(text.upper())
    imgui.pop_style_color()
    imgui.pop_font()


def shortened(text: str, width: float) -> str:
    """`text`, with its middle left out if it is wider than `width`."""
    text = printable(text)
    shown, kept = text, min(len(text), 400)
    while kept > 2 and (needed := imgui.calc_text_size(shown).x) > width:
        kept = min(kept - 1, int(kept * width / needed) + 1)
        shown = f"{text[: kept - kept // 2]}…{text[len(text) - kept // 2 :]}"
    return shown


def label_column(label: str, hint: str = "", *, reset: str = "") -> bool:
    """Begin a row with `label`; the next item fills the rest of it.

    A `reset` hint adds a button with that hint. Returns whether it was clicked.
    """
    start, width = imgui.get_cursor_pos_x(), imgui.get_content_region_avail().x
    column, clicked = width * _LABEL_SHARE, False
    imgui.align_text_to_frame_padding()
    imgui.text_unformatted(shortened(label, column - em(1.3 if reset else 0.2)))
    tooltip(hint)
    if reset:
        imgui.same_line(start + column - em(1.3))
        clicked = _reset_button(reset)
    imgui.same_line(start + column)
    imgui.set_next_item_width(width - column)
    return clicked


def fact(label: str, value: str) -> None:
    start, width = imgui.get_cursor_pos_x(), imgui.get_content_region_avail().x
    imgui.text_disabled(shortened(label, width * _LABEL_SHARE - em(0.2)))
    imgui.same_line(start + width * _LABEL_SHARE)
    paragraph(value)


@contextmanager
def identified(key: object) -> Iterator[None]:
    imgui.push_id(str(key))
    try:
        yield
    finally:
        imgui.pop_id()


def list_row(
    key: object, text: str, *, selected: bool = False, note: str = "", indent: float = 0.0
) -> bool:
    """A line to click, with a dim `note` at its right."""
    at, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    clicked, _ = imgui.selectable(f"##{key}", selected)
    if imgui.is_item_visible():
        draw, note_width = imgui.get_window_draw_list(), imgui.calc_text_size(note).x
        room = width - indent - note_width - (em(0.6) if note else 0)
        draw.add_text(
            (at.x + indent, at.y), imgui.get_color_u32(imgui.Col_.text), shortened(text, room)
        )
        dim = imgui.get_color_u32(imgui.Col_.text_disabled)
        draw.add_text((at.x + width - note_width, at.y), dim, note)
    return clicked


def choice(
    key: str,
    labels: Sequence[str],
    chosen: int | None,
    *,
    otherwise: str = "",
    hint_of: Callable[[int], str] = lambda index: "",
    group_of: Callable[[int], str] = lambda index: "",
) -> int | None:
    """A drop-down list, with a heading over each group. Returns the index just picked, if any."""
    at, draw = imgui.get_cursor_screen_pos(), imgui.get_window_draw_list()
    width, padding = imgui.calc_item_width(), imgui.get_style().frame_padding
    ink, picked = imgui.get_color_u32(imgui.Col_.text), None
    flags = imgui.ComboFlags_.no_arrow_button | imgui.ComboFlags_.height_large
    if imgui.begin_combo(f"##{key}", "", flags):
        group = ""
        for index, label in enumerate(labels):
            if group_of(index) != group:
                heading(group := group_of(index))
            if list_row(index, label, selected=index == chosen):
                picked = index
            if index == chosen:
                imgui.set_item_default_focus()  # Scrolls a long list to it.
            tooltip(hint_of(index))
        imgui.end_combo()
    shown = shortened(otherwise if chosen is None else labels[chosen], width - em(2))
    draw.add_text((at.x + padding.x, at.y + padding.y), ink, shown)
    x, y, arm = at.x + width - em(0.8), at.y + imgui.get_frame_height() / 2, em(0.24)
    chevron: list[imgui.ImVec2Like] = [
        (x - arm, y - arm / 2),
        (x, y + arm / 2),
        (x + arm, y - arm / 2),
    ]
    draw.add_polyline(chevron, imgui.get_color_u32(imgui.Col_.text_disabled), em(0.1), 0)
    return picked


def fine_drag(share: float, length: float) -> float | None:
    """For the last item, a slider at `share`: where a drag that began with Shift has taken it.

    Such a drag starts from the slider's own place, and moves it a tenth as far as the mouse.
    """
    storage, key, io = imgui.get_state_storage(), imgui.get_item_id(), imgui.get_io()
    if imgui.is_item_activated():
        storage.set_float(key, share if io.key_shift and not io.key_ctrl else -1.0)
    start = storage.get_float(key, -1.0)
    if start < 0 or not (imgui.is_item_active() or imgui.is_item_deactivated()):
        return None
    moved = imgui.get_mouse_drag_delta(0, 0.0).x
    return min(max(start + moved / length * _FINE_SPEED, 0.0), 1.0) if moved else share


def switch(key: str, on: bool) -> bool:
    """Returns its new state."""
    at, height = imgui.get_cursor_screen_pos(), imgui.get_frame_height()
    radius, length = em(0.52), em(1.9)
    on ^= imgui.invisible_button(f"##{key}", (length, height))
    draw, y = imgui.get_window_draw_list(), at.y + height / 2
    track = imgui.get_color_u32(imgui.Col_.check_mark if on else imgui.Col_.frame_bg_active)
    draw.add_rect_filled((at.x, y - radius), (at.x + length, y + radius), track, radius)
    x = at.x + (length - radius if on else radius)
    draw.add_circle_filled((x, y), radius * 0.76, imgui.get_color_u32(imgui.Col_.text))
    return on


def switch_row(label: str, on: bool, hint: str = "") -> bool:
    label_column(label, hint)
    on = switch(f"switch {label}", on)  # A list with the same label and key would never open.
    tooltip(hint)
    return on


def _reset_button(hint: str) -> bool:
    """A small arrow that turns back on itself."""
    at, size = imgui.get_cursor_screen_pos(), (em(1.1), imgui.get_frame_height())
    clicked = imgui.invisible_button("##reset", size)
    ink = imgui.get_color_u32(imgui.Col_.text if imgui.is_item_hovered() else imgui.Col_.check_mark)
    tooltip(hint)
    draw, x, y, radius = (
        imgui.get_window_draw_list(),
        at.x + size[0] / 2,
        at.y + size[1] / 2,
        em(0.33),
    )
    draw.path_arc_to((x, y), radius, -0.8 * math.pi, 0.8 * math.pi)
    draw.path_stroke(ink, thickness=em(0.1))
    left, top = x - radius * 1.2, y - radius * 1.25
    draw.add_triangle_filled(
        (left, top), (left + radius * 1.1, top + radius * 1.1), (left, top + radius * 1.1), ink
    )
    return clicked
