"""The transport bar's menus: sound tracks, subtitles and chapters."""

from collections.abc import Sequence
from typing import NamedTuple

from imgui_bundle import imgui

from ..core.text import format_time
from ..playback.player import Player
from ..session.commands import Call, call, run
from ..session.session import Session
from ..sources.tracks import menu_label
from . import chrome, theme, widgets
from .theme import Icon
from .widgets import Point, em

_WIDTHS_EM = (11, 26)


class MenuRow(NamedTuple):
    text: str
    command: Call
    chosen: bool
    note: str = ""


class Menu(NamedTuple):
    title: str
    rows: Sequence[MenuRow]


def audio_menu(player: Player) -> Menu:
    labels = [menu_label(track) for track in player.audio.tracks]
    return Menu("Sound", _track_rows(labels, "choose-audio", player.audio.track))


def subtitle_menu(player: Player) -> Menu:
    subtitles = player.subtitles
    labels = [track.label for track in subtitles.tracks]
    shown = subtitles.track if subtitles.visible else None
    return Menu("Subtitles", _track_rows(labels, "choose-subtitles", shown))


def chapter_menu(player: Player) -> Menu:
    info = player.info
    current = info.chapter_at(player.position_seconds)
    rows = [
        MenuRow(
            chapter.title,
            call("seek-to-chapter", index),
            index == current,
            format_time(info.first_frame_seconds(chapter)),
        )
        for index, chapter in enumerate(info.chapters)
    ]
    return Menu("Chapters", rows)


def draw_menu(session: Session, key: str, menu: Menu, above: Point) -> None:
    """Draw the open popup `key`, with its foot centred on a point."""
    padding, indent = round(em(0.75)), em(1.5)  # A fraction would bring a scroll bar.
    widest = max(imgui.calc_text_size(f"{row.text}      {row.note}").x for row in menu.rows)
    width = min(max(widest + indent + 2 * padding, em(_WIDTHS_EM[0])), em(_WIDTHS_EM[1]))
    width = min(width, session.view.area[0])
    left = max(min(above[0] - width / 2, session.view.area[0] - width - em(0.6)), 0)
    imgui.set_next_window_pos((left, above[1]), pivot=(0, 1))
    imgui.set_next_window_size_constraints((width, 0), (width, max(above[1] - em(0.6), em(3))))
    imgui.push_style_var(imgui.StyleVar_.window_padding, (padding, padding))
    imgui.push_style_var(imgui.StyleVar_.item_spacing, (padding, round(em(0.55))))
    if imgui.begin_popup(key, imgui.WindowFlags_.no_move):
        with chrome.text_size(0.82):
            imgui.text_disabled(menu.title.upper())
        for index, row in enumerate(menu.rows):
            at = imgui.get_cursor_screen_pos()
            if widgets.list_row(index, row.text, note=row.note, indent=indent):
                run(session, *row.command)
            if row.chosen:
                chrome.write((at.x, at.y), Icon.CHECK, theme.ACCENT)
                if imgui.is_window_appearing():
                    imgui.set_scroll_here_y()
        imgui.end_popup()
    imgui.pop_style_var(2)


def _track_rows(labels: list[str], command: str, track: int | None) -> list[MenuRow]:
    rows = (*enumerate(labels), (None, "Off"))
    return [MenuRow(label, call(command, number), number == track) for number, label in rows]
