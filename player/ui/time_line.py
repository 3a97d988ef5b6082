"""The time line: seeking, marks for chapters and loops, and a thumbnail at the pointer."""

from collections.abc import Iterable
from itertools import groupby

from imgui_bundle import imgui

from ..core.text import format_time
from ..playback.player import Player
from ..session.commands import run
from ..session.session import Session
from ..session.thumbnails import Thumbnails
from ..sources.frame_numbers import number_at, number_text
from . import chrome, theme, widgets
from .theme import Color, ink
from .widgets import Point, em

_MARGIN_EM = 1.1
_THUMBNAIL_EM = (13, 9)


def draw_time_line(
    session: Session, player: Player, thumbnails: Thumbnails, duration: float, top: float
) -> None:
    left, y = em(_MARGIN_EM), top + em(0.9)
    length = max(session.view.area[0] - 2 * left, 1)
    imgui.set_cursor_screen_pos((0, top))
    imgui.invisible_button("##time line", (max(session.view.area[0], 1), em(1.6)))
    pointed = pointed_share(left, length, player.position_seconds / duration) * duration
    if imgui.is_item_active():
        run(session, "scrub", pointed)
    elif imgui.is_item_deactivated():
        run(session, "scrub", pointed)
        run(session, "scrub", None)
    if count := len(player.info.frame_numbers) or player.info.frame_count:
        _draw_runs(player.source.cached_frames, left, y, length / count, theme.COOL)
        _draw_runs(player.info.gaps, left, y, length / count, theme.DANGER)
    draw_track(left, y, length, min(player.position_seconds / duration, 1), theme.ACCENT)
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
        chapter = player.info.chapter_at(pointed)
        text = format_time(pointed) + ("" if chapter is None else f"   {chapters[chapter].title}")
        if player.info.frame_numbers:
            text = number_text(number_at(player.info, pointed))
        at = left + length * pointed / duration, y - em(0.8)
        # During a drag the picture itself shows the place.
        if imgui.is_item_active() or not _thumbnail(session, thumbnails, pointed, text, at):
            chrome.badge(at, text, session.view.area, (0.5, 1))


def _draw_runs(frames: Iterable[int], left: float, y: float, step: float, color: Color) -> None:
    """A strip under the track, wherever these frames are."""
    for _, pairs in groupby(enumerate(sorted(frames)), lambda pair: pair[1] - pair[0]):
        indices = [index for _, index in pairs]
        start, end = left + indices[0] * step, left + (indices[-1] + 1) * step
        corners = (start, round(y + em(0.3))), (max(end, start + 1), round(y + em(0.5)))
        imgui.get_window_draw_list().add_rect_filled(*corners, ink(color))


def pointed_share(left: float, length: float, share: float) -> float:
    """Where the mouse would put the last item, a slider that stands at `share`."""
    if (fine := widgets.fine_drag(share, length)) is not None:
        return fine
    return min(max((imgui.get_mouse_pos().x - left) / length, 0.0), 1.0)


def draw_track(left: float, y: float, length: float, share: float, color: Color) -> None:
    """The look of the last item, as a thin slider."""
    near = imgui.is_item_hovered() or imgui.is_item_active()
    draw, half, x = imgui.get_window_draw_list(), em(0.18 if near else 0.125), left + length * share
    draw.add_rect_filled((left, y - half), (left + length, y + half), ink(theme.WHITE, 0.28), half)
    draw.add_rect_filled((left, y - half), (x, y + half), ink(color), half)
    draw.add_circle_filled((x, y), half * 2.6, ink(color))


def _thumbnail(
    session: Session, thumbnails: Thumbnails, seconds: float, caption: str, foot: Point
) -> bool:
    """A card with its caption under the picture. Returns whether there was one to draw."""
    bounds, rim, room = (em(_THUMBNAIL_EM[0]), em(_THUMBNAIL_EM[1])), em(0.2), session.view.area[0]
    if foot[1] < bounds[1] + em(3) or room < bounds[0] + em(2):
        return False
    if (texture := thumbnails.at(seconds, (round(bounds[0]), round(bounds[1])))) is None:
        return False
    scale = min(bounds[0] / texture.width, bounds[1] / texture.height)
    width, height = round(texture.width * scale), round(texture.height * scale)
    left = round(min(max(foot[0] - width / 2, em(0.6)), room - width - em(0.6)))
    bottom = round(foot[1] - em(1.6))
    draw = imgui.get_window_draw_list()
    card = (left - rim, bottom - height - rim), (left + width + rim, foot[1])
    draw.add_rect_filled(*card, ink(theme.SURFACE, 0.94), em(0.45))
    draw.add_rect(*card, ink(theme.WHITE, 0.16), em(0.45))
    picture = imgui.ImTextureRef(texture.glo), (left, bottom - height), (left + width, bottom)
    draw.add_image_rounded(*picture, (0, 0), (1, 1), ink(theme.WHITE), em(0.3))
    middle = left + width / 2, (bottom + foot[1]) / 2
    chrome.write(middle, widgets.shortened(caption, width), pivot=(0.5, 0.5))
    return True
