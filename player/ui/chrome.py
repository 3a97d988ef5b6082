"""Small pieces that the window's own overlays share."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from imgui_bundle import imgui

from . import theme, widgets
from .theme import Color, ink
from .widgets import Point, em

_FIXED = (
    imgui.WindowFlags_.no_decoration
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_saved_settings
    | imgui.WindowFlags_.no_nav
    | imgui.WindowFlags_.no_scroll_with_mouse
)
CLEAR = imgui.WindowFlags_.no_background
BEHIND = CLEAR | imgui.WindowFlags_.no_bring_to_front_on_focus
UNFOCUSED = CLEAR | imgui.WindowFlags_.no_focus_on_appearing
"""For a pane that may appear during a drag, which it would end by taking the focus."""


@contextmanager
def pane(name: str, at: Point, size: Point, flags: int = 0) -> Iterator[None]:
    """An ImGui window that stays where it is put."""
    imgui.set_next_window_pos(at)
    imgui.set_next_window_size(size)
    imgui.push_style_var(imgui.StyleVar_.window_rounding, 0.0)
    imgui.begin(name, None, _FIXED | flags)
    imgui.pop_style_var()
    try:
        yield
    finally:
        imgui.end()


@contextmanager
def scrolling(name: str, height: float = 0.0) -> Iterator[None]:
    """A region that scrolls. It reaches into the margin, to make room for its rows' highlight."""
    margin = em(0.3)
    width = imgui.get_content_region_avail().x + 2 * margin
    imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() - margin)
    # After a fraction, a long list would mismeasure its first row, and with it all the others.
    imgui.push_style_var(imgui.StyleVar_.window_padding, (margin, round(em(0.2))))
    padded = imgui.ChildFlags_.always_use_window_padding
    imgui.begin_child(name, (width, height), padded)
    imgui.pop_style_var()
    try:
        yield
    finally:
        imgui.end_child()


@contextmanager
def text_size(scale: float) -> Iterator[None]:
    imgui.push_font(None, theme.FONT_PIXELS * scale)
    try:
        yield
    finally:
        imgui.pop_font()


def write(at: Point, text: str, color: Color = theme.TEXT, pivot: Point = (0, 0)) -> None:
    """`pivot` is the point of the text, from 0 to 1 each way, that goes to `at`."""
    size = imgui.calc_text_size(text)
    corner = round(at[0] - size.x * pivot[0]), round(at[1] - size.y * pivot[1])
    imgui.get_window_draw_list().add_text(corner, ink(color), text)


def badge(
    at: Point, text: str, area: Point, pivot: Point = (0, 0), color: Color = theme.TEXT
) -> float:
    """Text on a dark plate, kept inside `area`. Returns its height."""
    wrap, padding = max(area[0] - em(3), em(4)), (em(0.6), em(0.3))
    size = imgui.calc_text_size(text, wrap_width=wrap)
    width, height = size.x + 2 * padding[0], size.y + 2 * padding[1]
    x = round(max(min(at[0] - width * pivot[0], area[0] - width), 0))
    y = round(max(min(at[1] - height * pivot[1], area[1] - height), 0))
    draw = imgui.get_window_draw_list()
    draw.add_rect_filled((x, y), (x + width, y + height), ink(theme.WELL, 0.82), em(0.35))
    corner = round(x + padding[0]), round(y + padding[1])
    draw.add_text(imgui.get_font(), em(), corner, ink(color), text, wrap_width=wrap)
    return height


def icon_button(icon: str, hint: str, *, lit: Color | None = None) -> bool:
    at, side = imgui.get_cursor_screen_pos(), em(2)
    clicked = imgui.invisible_button(f"##{hint}", (side, side))
    if imgui.is_item_hovered():
        corner = at.x + side, at.y + side
        imgui.get_window_draw_list().add_rect_filled(at, corner, ink(theme.WHITE, 0.14), em(0.4))
    write((at.x + side / 2, at.y + side / 2), icon, lit or theme.TEXT, (0.5, 0.5))
    # Above the button where there is room, so that it does not cover the buttons beside it.
    widgets.tooltip(hint, above=(at.x + side / 2, at.y - em(1.2)) if at.y > em(4) else None)
    return clicked


def button_row(*buttons: tuple[str, str], height: float = 0.0) -> int | None:
    """Buttons of one width, each a label and a hint. Returns the index of the one clicked."""
    gaps = imgui.get_style().item_spacing.x * (len(buttons) - 1)
    width, clicked = (imgui.get_content_region_avail().x - gaps) / len(buttons), None
    for index, (label, hint) in enumerate(buttons):
        if index:
            imgui.same_line()
        if imgui.button(label, (width, height)):
            clicked = index
        widgets.tooltip(hint)
    return clicked


def choice_row(label: str, labels: Sequence[str], chosen: int | None, hint: str = "") -> int | None:
    widgets.label_column(label, hint)
    return widgets.choice(label, labels, chosen)


def nits_text(nits: float) -> str:
    """Four figures, without an exponent where people would not write one."""
    if 1e4 <= abs(nits) < 1e7:
        return f"{float(f'{nits:.4g}'):,.0f}"
    return f"{nits:.4g}" if abs(nits) >= 1 else f"{nits:.3g}"


def parse_nits(text: str) -> float | None:
    """A comma parts thousands, as in the panel's own figures, wherever it can."""
    text = text.strip().removesuffix("cd/m²").replace(" ", "")
    grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    try:
        number = float(text.replace(",", "" if grouped else "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def decade_text(exponent: int) -> str:
    if exponent < -3:
        return f"1e{exponent}"
    thousands = min(max(exponent, 0) // 3, 3)
    return f"{10.0 ** (exponent - 3 * thousands):g}{('', 'k', 'M', 'G')[thousands]}"
