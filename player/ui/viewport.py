"""The mouse on the picture: zoom, pan, the exploration window's handles and the wipe's line."""

import math

from imgui_bundle import imgui

from ..config.presets import preset_in_use
from ..gpu.device import Rect
from ..pipeline.inspection.overlays import FALSE_COLOR_LOW_NITS, FALSE_COLORS, Area
from ..session.commands import run
from ..session.comparison import CompareMode
from ..session.framing import Framing
from ..session.session import Session
from ..session.statistics import Statistics
from ..sources.source import Kind
from . import chrome, theme
from .captions import captions, compared_names, probe_text
from .chrome import nits_text
from .theme import ink
from .widgets import Point, em, shortened

_STOPS_A_NOTCH, _ZOOM_A_NOTCH, _SECONDS_A_NOTCH = 0.5, 2**0.25, 10
_CURSORS = {
    **dict.fromkeys(("left", "right", "wipe"), imgui.MouseCursor_.resize_ew),
    **dict.fromkeys(("top", "bottom"), imgui.MouseCursor_.resize_ns),
    **dict.fromkeys(("top left", "bottom right"), imgui.MouseCursor_.resize_nwse),
    **dict.fromkeys(("top right", "bottom left"), imgui.MouseCursor_.resize_nesw),
    "inside": imgui.MouseCursor_.resize_all,
}


def turn_range(session: Session) -> None:
    """Let the wheel move the exploration window's range, or with Shift widen it."""
    io = imgui.get_io()
    if notches := io.mouse_wheel or (io.key_shift and io.mouse_wheel_h):
        if io.key_shift:
            run(session, "widen-range", notches * _STOPS_A_NOTCH)
        else:
            run(session, "shift-range", notches * _STOPS_A_NOTCH)


class Viewport:
    """Turns the mouse on the picture into commands, and keeps the state of a drag."""

    def __init__(self) -> None:
        self._grip = ""
        """What the mouse holds or is over: a key of `_CURSORS`, or nothing but the picture."""
        self._before: tuple[Area, Framing] | None = None
        self._swiped = 0.0
        """The part of a sideways notch that has not been turned into a seek yet."""

    def interact(self, session: Session, picture: Rect) -> None:
        """Call this in a window that covers the picture's area."""
        view, mouse = session.view, imgui.get_mouse_pos()
        imgui.set_cursor_screen_pos((0, 0))
        imgui.invisible_button("##picture", view.area)
        hovered, active = imgui.is_item_hovered(), imgui.is_item_active()
        x, y = (mouse.x + 0.5 - picture[0]) / picture[2], (mouse.y + 0.5 - picture[1]) / picture[3]
        view.pointer = (x, y) if hovered and 0 <= x < 1 and 0 <= y < 1 else None
        if self._before is None:
            self._grip = _grip_at(session, picture, (mouse.x, mouse.y)) if hovered else ""
        if self._grip:
            imgui.set_mouse_cursor(_CURSORS[self._grip])
        if active or imgui.is_item_deactivated():
            self._before = self._before or (view.exploration.area, view.framing)
            self._drag(session, picture, *self._before)
        if not active:
            self._before = None
        if hovered:
            self._click_and_wheel(session, (mouse.x, mouse.y))

    def _drag(self, session: Session, picture: Rect, area: Area, framing: Framing) -> None:
        view, moved = session.view, imgui.get_mouse_drag_delta(0, 2.0)
        across, down = moved.x / picture[2], moved.y / picture[3]
        if not (across or down):
            return
        if self._grip == "wipe":
            view.wipe_position = min(max((imgui.get_mouse_pos().x - picture[0]) / picture[2], 0), 1)
        elif self._grip == "inside":
            run(session, "place-exploration", (area[0] + across, area[1] + down, area[2], area[3]))
        elif self._grip:
            left, width = _stretch(
                area[0], area[2], across, self._grip, "left", "right", picture[2]
            )
            top, height = _stretch(area[1], area[3], down, self._grip, "top", "bottom", picture[3])
            run(session, "place-exploration", (left, top, width, height))
        elif framing != Framing():
            view.framing = framing.panned(-across, -down)

    def _click_and_wheel(self, session: Session, mouse: Point) -> None:
        io, view = imgui.get_io(), session.view
        if imgui.is_mouse_double_clicked(0) and not self._grip:
            run(session, "toggle-fullscreen")
        if imgui.is_mouse_clicked(1):
            run(session, "toggle-pause")
        if self._grip not in ("", "wipe") and not io.key_ctrl:
            turn_range(session)
        elif abs(io.mouse_wheel) > abs(io.mouse_wheel_h):  # No swipe is quite straight.
            still = session.info is not None and session.info.kind is Kind.STILL
            if io.key_ctrl or still or view.framing.zoom != 1:
                run(session, "zoom", _ZOOM_A_NOTCH**io.mouse_wheel, mouse)
            else:
                run(session, "change-volume", 2 * io.mouse_wheel)
        elif io.mouse_wheel_h:
            self._swiped, notches = math.modf(self._swiped + io.mouse_wheel_h)
            if notches:
                run(session, "seek-by", -_SECONDS_A_NOTCH * notches)


def draw_marks(session: Session, picture: Rect, statistics: Statistics) -> None:
    """Whatever is drawn over the picture to inspect it."""
    view = session.view
    if (frame := session.frame) is None:
        return
    top, lines = em(3), captions(session, frame, statistics)
    if sides := _wiped_names(session):
        _draw_wipe(session, picture, sides)
        top += em(2.2)
    if view.exploring:
        _draw_exploration(session, picture)
    if view.debug_view in session.debug_views and not view.false_color:
        lines.append(view.debug_view)
    for line in lines:
        line = shortened(line, view.area[0] - em(4))
        top += chrome.badge((view.area[0] - em(1), top), line, view.area, (1, 0)) + em(0.2)
    if view.false_color:
        _draw_legend(view.area[0] - em(5.8), top + em(0.2), view.area[1] - top - em(5.5))
    if view.probing and (text := probe_text(frame, statistics)):
        mouse = imgui.get_mouse_pos()
        chrome.badge((mouse.x + em(1), mouse.y + em(1)), text, view.area)


def _wiped_names(session: Session) -> tuple[str, ...]:
    """What lies left and right of the wipe's line, if there is one."""
    if session.frame and session.comparison.mode_for(session.frame) is CompareMode.WIPE:
        return compared_names(session, session.frame)
    looks = (session.view.wipe, session.settings) if session.view.wipe else ()
    return tuple(
        preset_in_use(each, session.storage.presets)
        or (each.ocio.view if each.ocio else each.operator)
        for each in looks
    )


def _corners(session: Session, picture: Rect) -> tuple[int, int, int, int]:
    left, top, width, height = session.view.exploration.area
    x, y, across, down = picture
    return (
        x + round(left * across),
        y + round(top * down),
        x + round((left + width) * across),
        y + round((top + height) * down),
    )


def _grip_at(session: Session, picture: Rect, mouse: Point) -> str:
    view, reach, (x, y) = session.view, em(0.5), mouse
    near_wipe = abs(x - picture[0] - view.wipe_position * picture[2]) <= 2 * reach
    near_wipe = near_wipe and bool(_wiped_names(session))
    on_handle = near_wipe and abs(y - view.area[1] / 2) <= 2 * reach
    if view.exploring and not on_handle:
        left, top, right, bottom = _corners(session, picture)
        if left - reach <= x <= right + reach and top - reach <= y <= bottom + reach:
            inset = min(reach, (right - left) / 4, (bottom - top) / 4)
            upright = "top" if y < top + inset else "bottom" if y > bottom - inset else ""
            sideways = "left" if x < left + inset else "right" if x > right - inset else ""
            return f"{upright} {sideways}".strip() or "inside"
    return "wipe" if near_wipe else ""


def _stretch(
    start: float, length: float, by: float, grip: str, first: str, second: str, pixels: int
) -> tuple[float, float]:
    """One axis of the rectangle, with the end that `grip` names moved."""
    end, least = start + length, min(em(1) / pixels, length)
    if first in grip:
        start = min(max(start + by, 0.0), end - least)
    elif second in grip:
        end = max(min(end + by, 1.0), start + least)
    return start, end - start


def _draw_exploration(session: Session, picture: Rect) -> None:
    """All of it lies outside the rectangle, whose pixels are measurements."""
    view, draw, line = session.view, imgui.get_window_draw_list(), max(round(em(0.1)), 1)
    left, top, right, bottom = _corners(session, picture)
    for color, outset in ((ink(theme.BLACK, 0.5), line + 1), (ink(theme.ACCENT), line)):
        x0, y0, x1, y1 = left - outset, top - outset, right + outset, bottom + outset
        for strip in (
            (x0, y0, x1, top),
            (x0, bottom, x1, y1),
            (x0, top, left, bottom),
            (right, top, x1, bottom),
        ):
            draw.add_rect_filled(strip[:2], strip[2:], color)
    for x in (left - 3 * line, right):
        for y in (top - 3 * line, bottom):
            draw.add_rect_filled((x, y), (x + 3 * line, y + 3 * line), ink(theme.ACCENT))
    window, above = view.exploration, top > em(2.2)
    text = f"{nits_text(window.low_nits)} – {nits_text(window.high_nits)} cd/m²"
    at = (left + right) / 2, top - em(0.4) if above else bottom + em(0.4)
    if right > 0 and left < view.area[0] and 0 < at[1] < view.area[1] - em(1.6) * (not above):
        chrome.badge(at, text, view.area, (0.5, above))


def _draw_wipe(session: Session, picture: Rect, names: tuple[str, ...]) -> None:
    view, draw = session.view, imgui.get_window_draw_list()
    x, y = round(picture[0] + view.wipe_position * picture[2]), view.area[1] / 2
    draw.add_rect_filled(
        (x - 1, picture[1]), (x + 1, picture[1] + picture[3]), ink(theme.WHITE, 0.8)
    )
    draw.add_circle_filled((x, y), em(0.55), ink(theme.WELL, 0.7))
    draw.add_circle_filled((x, y), em(0.4), ink(theme.WHITE))
    for name, side in zip(names, (-1, 1), strict=True):
        # Zoomed in, only one of the two may be on show.
        if (x if side < 0 else view.area[0] - x) > imgui.calc_text_size(name).x + em(1.5):
            chrome.badge((x + side * em(0.5), em(3)), name, view.area, (side < 0, 0))


def _draw_legend(left: float, top: float, room: float) -> None:
    draw, steps = imgui.get_window_draw_list(), len(FALSE_COLORS) - 1
    step = min(em(1.5), (room - em(2.8)) / steps)
    corner = left + em(4.8), top + em(2.8) + steps * step
    draw.add_rect_filled((left, top), corner, ink(theme.WELL, 0.82), em(0.35))
    chrome.write((left + em(2.3), top + em(0.35)), "cd/m²", pivot=(0.5, 0))
    colors = [ink((*color, 1.0)) for color in FALSE_COLORS]
    lowest = round(math.log10(FALSE_COLOR_LOW_NITS))
    for index, color in enumerate(colors):
        x, y = left + em(0.6), corner[1] - em(0.8) - index * step
        if index < steps:
            upper = colors[index + 1]
            draw.add_rect_filled_multi_color(
                (x, y - step), (x + em(0.9), y), upper, upper, color, color
            )
        chrome.write((x + em(1.35), y), chrome.decade_text(lowest + index), pivot=(0, 0.5))
