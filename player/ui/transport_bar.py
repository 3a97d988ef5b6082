"""The bar along the bottom, with the time line, and the title along the top."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from imgui_bundle import imgui

from ..config.preferences import VOLUME
from ..core.text import format_time
from ..playback.player import Player
from ..session.commands import Call, call, run
from ..session.session import Session
from ..session.thumbnails import Thumbnails
from ..session.view import CaptureKind, Sheet
from ..sources.frame_numbers import first_and_last, index_at, number_at, number_text
from ..sources.source import Kind
from . import bar_menus, chrome, theme, widgets
from .theme import Color, Icon, ink
from .time_line import draw_time_line, draw_track, pointed_share
from .widgets import em

HEIGHT_EM = 4.2
SHADE_EM, TITLE_SHADE_EM = 5.6, 3.6
"""How far the picture is darkened, from below and from above. Subtitles keep clear of both."""
_MARGIN_EM, _BUTTON_EM = 0.9, 2.15


class _BarButton(NamedTuple):
    icon: str
    hint: str
    command: Call | Callable[[Player], bar_menus.Menu]
    """Or the menu that it opens."""
    lit: Color | None = None


def draw_title(session: Session) -> None:
    width, draw = session.view.area[0], imgui.get_window_draw_list()
    dark, clear = ink(theme.BLACK, 0.6), ink(theme.BLACK, 0)
    draw.add_rect_filled_multi_color((0, 0), (width, em(TITLE_SHADE_EM)), dark, dark, clear, clear)
    count = len(session.playlist)
    title = (f"{session.playlist.index + 1}/{count}   " if count > 1 else "") + session.title
    title += f"   {session.frame.name}" if session.frame and session.frame.name else ""
    with chrome.text_size(1.15):
        chrome.write((em(1), em(0.7)), widgets.shortened(title, width - em(7)))


def draw_transport_bar(session: Session, player: Player, thumbnails: Thumbnails) -> bool:
    """Returns whether one of its menus is open."""
    (width, bottom), height = session.view.area, em(HEIGHT_EM)
    top = bottom - height
    with chrome.pane("transport", (0, top), (width, height), chrome.UNFOCUSED):
        draw = imgui.get_window_draw_list()
        draw.push_clip_rect((0, 0), (width, bottom), False)
        _shade(width, bottom)
        if session.has_time_line and player.info.duration_seconds:
            draw_time_line(session, player, thumbnails, player.info.duration_seconds, top)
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
        return any(imgui.is_popup_open(button.hint) for button in right)


def _shade(width: float, bottom: float) -> None:
    """In strips that follow an S-curve, so that it has no edge."""
    draw, strips = imgui.get_window_draw_list(), (0.8, 0.76, 0.7, 0.61, 0.47, 0.28, 0.1, 0.0)
    height = em(SHADE_EM) / (len(strips) - 1)
    for index, alphas in enumerate(pairwise(strips)):
        low, high = (ink(theme.BLACK, alpha) for alpha in alphas)
        top, foot = round(bottom - (index + 1) * height), round(bottom - index * height)
        draw.add_rect_filled_multi_color((0, top), (width, foot), high, high, low, low)


def _left_buttons(session: Session, player: Player) -> list[_BarButton]:
    buttons = []
    if player.info.kind is not Kind.STILL:
        icon = Icon.PLAY if session.choices.paused else Icon.PAUSE
        buttons.append(_BarButton(icon, "Pause or play", call("toggle-pause")))
    if len(session.playlist) > 1:
        buttons.insert(0, _BarButton(Icon.PREVIOUS, "Previous file", call("move-in-playlist", -1)))
        buttons.append(_BarButton(Icon.NEXT, "Next file", call("move-in-playlist", 1)))
    return buttons


def _right_buttons(session: Session, player: Player) -> list[_BarButton]:
    """In a narrow window the first ones are left out."""
    view, buttons = session.view, []

    def lit(on: object) -> Color | None:
        return theme.ACCENT if on else None

    if player.info.kind is Kind.CAMERA:
        snapshot = call("capture", CaptureKind.LIGHT)
        red = theme.DANGER if session.recording else None
        buttons.append(_BarButton(Icon.SNAPSHOT, "Save the light as EXR", snapshot))
        buttons.append(_BarButton(Icon.RECORD, "Record", call("toggle-recording"), red))
    if session.has_time_line and len(player.info.chapters) > 1:
        buttons.append(
            _BarButton(
                Icon.CHAPTERS,
                view.hint("Chapters", call("move-by-chapter", 1), call("move-by-chapter", -1)),
                bar_menus.chapter_menu,
            )
        )
    if len(player.audio.tracks) > 1:
        buttons.append(
            _BarButton(
                Icon.LANGUAGE, view.hint("Sound track", call("cycle-audio")), bar_menus.audio_menu
            )
        )
    if player.subtitles.tracks:
        on = player.subtitles.track is not None and player.subtitles.visible
        buttons.append(
            _BarButton(
                Icon.SUBTITLES,
                view.hint("Subtitles", call("cycle-subtitles", 1)),
                bar_menus.subtitle_menu,
                lit(on),
            )
        )
    if session.has_time_line:
        buttons.append(
            _BarButton(Icon.LOOP, "Loop", call("toggle-loop"), lit(session.choices.loop))
        )
    return [
        *buttons,
        _BarButton(Icon.OPEN, "Open", call("toggle-sheet", Sheet.OPEN)),
        _BarButton(Icon.HELP, "Keys", call("toggle-sheet", Sheet.HELP)),
        _BarButton(
            Icon.EXPLORE, "Exploration window", call("toggle-exploration"), lit(view.exploring)
        ),
        _BarButton(Icon.PANEL, "Side panel", call("toggle-panel"), lit(view.panel)),
        _BarButton(
            Icon.SHRINK if view.fullscreen else Icon.EXPAND,
            "Full screen",
            call("toggle-fullscreen"),
        ),
    ]


def _buttons(session: Session, buttons: list[_BarButton], x: float, y: float) -> float:
    for button in buttons:
        imgui.set_cursor_screen_pos((x, y))
        hint = session.view.hint(button.hint, button.command)
        clicked = chrome.icon_button(button.icon, hint, lit=button.lit)
        if not callable(button.command):
            if clicked:
                run(session, *button.command)
        elif clicked:
            imgui.open_popup(button.hint)
        elif session.player and imgui.is_popup_open(button.hint):
            menu = button.command(session.player)
            bar_menus.draw_menu(session, button.hint, menu, (x + em(1), y - em(1.5)))
        x += em(_BUTTON_EM)
    return x


def _clock(session: Session, player: Player, x: float, y: float) -> float:
    info, left = player.info, x
    if info.kind is Kind.STILL:
        main, rest = "{} × {}".format(*info.size), ""
    elif info.kind is Kind.CAMERA:
        main, rest = (
            "Held" if session.choices.paused else "Waiting" if session.camera_status else "Live",
            "",
        )
    elif info.frame_numbers:
        shown = None if player.seeking else session.frame
        seconds = shown.pts_seconds if shown else player.position_seconds
        main = number_text(number_at(info, seconds))
        main += " (missing)" * (index_at(info, seconds) in info.gaps and not session.playing)
        rest = "    {} – {}".format(*map(number_text, first_and_last(info)))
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
    if session.choices.speed != 1 and info.kind not in (Kind.STILL, Kind.CAMERA):
        rest += f"    {session.choices.speed:.3g}×"
    for text, color in ((main, theme.TEXT), (rest, theme.faded(theme.TEXT, 0.65))):
        chrome.write((x, y), text, color, (0, 0.5))
        x += imgui.calc_text_size(text).x
    if session.has_time_line:
        imgui.set_cursor_screen_pos((left, y - em(0.8)))
        if imgui.invisible_button("##clock", (x - left, em(1.6))):
            run(session, "toggle-sheet", Sheet.FRAME)
        hint = session.view.hint("Go to a frame", call("toggle-sheet", Sheet.FRAME))
        widgets.tooltip(hint, above=((left + x) / 2, y - em(1.5)))
    return x


def _volume(session: Session, x: float, y: float) -> float:
    volume, length = session.option(VOLUME), em(5)
    icon = Icon.MUTED if session.choices.muted or not volume else Icon.VOLUME
    x = _buttons(session, [_BarButton(icon, "Mute", call("toggle-mute"))], x, y) + em(0.3)
    imgui.set_cursor_screen_pos((x, y))
    imgui.invisible_button("##volume", (length, em(2)))
    if imgui.is_item_active():
        share = pointed_share(x, length, min(volume / 100, 1))
        run(session, "set-option", VOLUME.name, round(100 * share))
    steps = call("change-volume", -2), call("change-volume", 2)
    widgets.tooltip(session.view.hint(f"Volume {volume:.0f}%", *steps))
    color = theme.DIM if session.choices.muted else theme.TEXT
    draw_track(x, y + em(1), length, min(volume / 100, 1), color)
    return x + length
