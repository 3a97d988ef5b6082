"""The bar along the bottom, with the time line, and the title along the top."""

from typing import NamedTuple

from imgui_bundle import imgui

from ..config.preferences import VOLUME
from ..core.text import format_time
from ..playback.player import Player
from ..session.commands import Call, call, run
from ..session.session import Session
from ..session.view import CaptureKind, Sheet
from ..sources.source import Kind
from . import chrome, theme, widgets
from .theme import Color, Icon, ink
from .widgets import em

HEIGHT_EM = 4.2
_MARGIN_EM, _BUTTON_EM = 0.9, 2.15


class _BarButton(NamedTuple):
    icon: str
    hint: str
    command: Call
    lit: Color | None = None


def draw_title(session: Session) -> None:
    width, draw = session.view.area[0], imgui.get_window_draw_list()
    dark, clear = ink(theme.BLACK, 0.6), ink(theme.BLACK, 0)
    draw.add_rect_filled_multi_color((0, 0), (width, em(4)), dark, dark, clear, clear)
    count = len(session.playlist)
    title = (f"{session.playlist.index + 1}/{count}   " if count > 1 else "") + session.title
    title += f"   {session.frame.name}" if session.frame and session.frame.name else ""
    with chrome.text_size(1.15):
        chrome.write((em(1), em(0.7)), widgets.shortened(title, width - em(7)))


def draw_transport_bar(session: Session, player: Player) -> None:
    (width, bottom), height = session.view.area, em(HEIGHT_EM)
    top = bottom - height
    with chrome.pane("transport", (0, top), (width, height), chrome.CLEAR):
        draw = imgui.get_window_draw_list()
        draw.push_clip_rect((0, 0), (width, bottom), False)
        clear, dark, darker = (ink(theme.BLACK, alpha) for alpha in (0, 0.55, 0.8))
        draw.add_rect_filled_multi_color((0, top - em(3)), (width, top), clear, clear, dark, dark)
        draw.add_rect_filled_multi_color((0, top), (width, bottom), dark, dark, darker, darker)
        if session.has_time_line and player.info.duration_seconds:
            _time_line(session, player, player.info.duration_seconds, top)
        y = bottom - em(2.5)
        x = _buttons(session, _left_buttons(session, player), em(_MARGIN_EM - 0.3), y)
        x = _clock(session, player, x + em(0.5), y + em(1))
        if player.audio.tracks and width > em(44):
            x = _volume(session, x + em(0.8), y)
        right = _right_buttons(session, player)
        room = int((width - x - em(1)) / em(_BUTTON_EM))
        right = right[max(len(right) - room, 0) :]
        _buttons(session, right, width - em(_MARGIN_EM - 0.3 + _BUTTON_EM * len(right)), y)
        draw.pop_clip_rect()


def _left_buttons(session: Session, player: Player) -> list[_BarButton]:
    buttons = []
    if player.info.kind is not Kind.STILL:
        icon = Icon.PLAY if session.choices.paused else Icon.PAUSE
        buttons.append(_BarButton(icon, "Pause or play (Space)", call("toggle-pause")))
    if len(session.playlist) > 1:
        buttons.insert(
            0, _BarButton(Icon.PREVIOUS, "Previous file (<)", call("move-in-playlist", -1))
        )
        buttons.append(_BarButton(Icon.NEXT, "Next file (>)", call("move-in-playlist", 1)))
    return buttons


def _right_buttons(session: Session, player: Player) -> list[_BarButton]:
    """In a narrow window the first ones are left out."""
    view, buttons = session.view, []

    def lit(on: object) -> Color | None:
        return theme.ACCENT if on else None

    if player.info.kind is Kind.CAMERA:
        snapshot = call("capture", CaptureKind.LIGHT)
        red = theme.DANGER if session.recording else None
        buttons.append(_BarButton(Icon.SNAPSHOT, "Save the light as EXR (X)", snapshot))
        buttons.append(_BarButton(Icon.RECORD, "Record (Ctrl+R)", call("toggle-recording"), red))
    if player.subtitles.tracks:
        cycle, on = call("cycle-subtitles", 1), player.subtitles.track is not None
        buttons.append(_BarButton(Icon.SUBTITLES, "Subtitles (j)", cycle, lit(on)))
    if session.has_time_line:
        buttons.append(
            _BarButton(Icon.LOOP, "Loop (L)", call("toggle-loop"), lit(session.choices.loop))
        )
    return [
        *buttons,
        _BarButton(Icon.OPEN, "Open (Ctrl+O)", call("toggle-sheet", Sheet.OPEN)),
        _BarButton(Icon.HELP, "Keys (?)", call("toggle-sheet", Sheet.HELP)),
        _BarButton(
            Icon.EXPLORE, "Exploration window (E)", call("toggle-exploration"), lit(view.exploring)
        ),
        _BarButton(Icon.PANEL, "Side panel (Tab)", call("toggle-panel"), lit(view.panel)),
        _BarButton(
            Icon.SHRINK if view.fullscreen else Icon.EXPAND,
            "Full screen (f)",
            call("toggle-fullscreen"),
        ),
    ]


def _buttons(session: Session, buttons: list[_BarButton], x: float, y: float) -> float:
    for button in buttons:
        imgui.set_cursor_screen_pos((x, y))
        if chrome.icon_button(button.icon, button.hint, lit=button.lit):
            run(session, *button.command)
        x += em(_BUTTON_EM)
    return x


def _clock(session: Session, player: Player, x: float, y: float) -> float:
    info = player.info
    if info.kind is Kind.STILL:
        main, rest = "{} × {}".format(*info.size), ""
    elif info.kind is Kind.CAMERA:
        main, rest = (
            "Held" if session.choices.paused else "Waiting" if session.camera_status else "Live",
            "",
        )
    else:
        brief = (info.duration_seconds or 1) < 1
        exact = session.choices.paused and session.frame and not (player.seeking or player.ended)
        seconds = session.frame.pts_seconds if exact and session.frame else player.position_seconds
        main = format_time(seconds, milliseconds=bool(exact or brief))
        rest = (
            f" / {format_time(info.duration_seconds, milliseconds=brief)}"
            if info.duration_seconds
            else ""
        )
        rest += f"    {session.choices.speed:.3g}×" if session.choices.speed != 1 else ""
    for text, color in ((main, theme.TEXT), (rest, theme.faded(theme.TEXT, 0.65))):
        chrome.write((x, y), text, color, (0, 0.5))
        x += imgui.calc_text_size(text).x
    return x


def _volume(session: Session, x: float, y: float) -> float:
    volume, length = session.option(VOLUME), em(5)
    icon = Icon.MUTED if session.choices.muted or not volume else Icon.VOLUME
    x = _buttons(session, [_BarButton(icon, "Mute (m)", call("toggle-mute"))], x, y) + em(0.3)
    imgui.set_cursor_screen_pos((x, y))
    imgui.invisible_button("##volume", (length, em(2)))
    if imgui.is_item_active():
        run(session, "set-option", VOLUME.name, round(100 * _mouse_share(x, length)))
    widgets.tooltip(f"Volume {volume:.0f}% (9, 0)")
    color = theme.DIM if session.choices.muted else theme.TEXT
    _track(x, y + em(1), length, min(volume / 100, 1), color)
    return x + length


def _time_line(session: Session, player: Player, duration: float, top: float) -> None:
    left, y = em(_MARGIN_EM + 0.2), top + em(0.9)
    length = max(session.view.area[0] - 2 * left, 1)
    imgui.set_cursor_screen_pos((0, top))
    imgui.invisible_button("##time line", (max(session.view.area[0], 1), em(1.6)))
    pointed = _mouse_share(left, length) * duration
    if imgui.is_item_active():
        run(session, "scrub", pointed)
    elif imgui.is_item_deactivated():
        run(session, "scrub", pointed)
        run(session, "scrub", None)
    _track(left, y, length, min(player.position_seconds / duration, 1), theme.ACCENT)
    draw, chapters = imgui.get_window_draw_list(), player.info.chapters
    start = session.current.loop_start_seconds if session.current else None
    loop = player.ab_loop or (() if start is None else (start,))
    marks = [(c.start_seconds, theme.TEXT, 0.25) for c in chapters if c.start_seconds > 0]
    for seconds, color, reach in (*marks, *((point, theme.COOL, 0.5) for point in loop)):
        x = round(left + length * min(seconds / duration, 1))
        draw.add_rect_filled(
            (x - em(0.06), y - em(reach)), (x + em(0.06), y + em(reach)), ink(color)
        )
    if imgui.is_item_hovered() or imgui.is_item_active():
        titles = [f"   {c.title}" for c in chapters if c.start_seconds <= pointed and c.title]
        at = left + length * pointed / duration, y - em(0.8)
        chrome.badge(at, format_time(pointed) + "".join(titles[-1:]), session.view.area, (0.5, 1))


def _mouse_share(left: float, length: float) -> float:
    return min(max((imgui.get_mouse_pos().x - left) / length, 0.0), 1.0)


def _track(left: float, y: float, length: float, share: float, color: Color) -> None:
    """The look of the last item, as a thin slider."""
    near = imgui.is_item_hovered() or imgui.is_item_active()
    draw, half, x = imgui.get_window_draw_list(), em(0.18 if near else 0.125), left + length * share
    draw.add_rect_filled((left, y - half), (left + length, y + half), ink(theme.WHITE, 0.28), half)
    draw.add_rect_filled((left, y - half), (x, y + half), ink(color), half)
    draw.add_circle_filled((x, y), half * 2.6, ink(color))
