"""Commands for what plays and when. Those that have nothing to act on do nothing."""

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Concatenate, ParamSpec

from ..config import preferences
from ..core.parameters import Parameter
from ..core.text import format_time
from ..playback.player import MAX_SPEED, MIN_SPEED, Player
from ..sources.source import Kind
from .items import camera_item, demo_item, file_items, is_subtitle_file
from .session import Session

_P = ParamSpec("_P")
_SAME_CHAPTER_SECONDS = 2.0
"""Further into a chapter than this, "previous" goes to its own start."""
_NEXT_DEINTERLACING = {None: (True, "on"), True: (False, "off"), False: (None, "as flagged")}


def in_time(
    command: Callable[Concatenate[Session, Player, _P], None],
) -> Callable[Concatenate[Session, _P], None]:
    """For commands that need a clip with a time line."""

    @wraps(command)
    def guarded(session: Session, /, *arguments: _P.args, **keywords: _P.kwargs) -> None:
        if session.player and has_time_line(session):
            command(session, session.player, *arguments, **keywords)

    return guarded


def has_time_line(session: Session) -> bool:
    info = session.info
    return info is not None and info.seekable and info.kind is not Kind.STILL


def open_paths(session: Session, paths: Sequence[str], *, append: bool = False) -> None:
    """Play these in turn. Subtitle files by themselves join the clip that is on show."""
    items, subtitles = file_items(paths), list(filter(is_subtitle_file, paths))
    if items and append and session.playlist:
        session.playlist += items
        session.notices.say(f"Added {len(items)} to the playlist")
    elif items:
        session.replace_playlist(items)
    elif subtitles and session.player:
        for path in subtitles:
            session.player.subtitles.add(Path(path))
        session.player.subtitles.visible = True
        session.notices.say(f"Subtitles: {Path(subtitles[-1]).name}")
    elif subtitles:
        session.notices.say("Open a video first, then its subtitles")


def open_demo(session: Session) -> None:
    session.replace_playlist([demo_item()])


def open_camera(session: Session) -> None:
    session.replace_playlist([camera_item()])


def move_in_playlist(session: Session, by: int) -> None:
    if 0 <= (index := session.index + by) < len(session.playlist):
        if session.player and session.player.ended:
            session.paused = False
        session.play(index)
        session.notices.say(f"{index + 1}/{len(session.playlist)}  {session.title}")
    elif session.playlist:
        session.notices.say("This is the last file" if by > 0 else "This is the first file")


def leave(session: Session, *, keep_place: bool = False) -> None:
    session.keep_place, session.finished = keep_place, True


def toggle_pause(session: Session) -> None:
    if session.player is None:
        session.paused = session.opening and not session.paused
    elif session.player.info.kind is not Kind.STILL:
        session.paused = session.player.paused = not session.paused


@in_time
def seek_to(session: Session, player: Player, seconds: float) -> None:
    session.before_seek_seconds = player.position_seconds
    player.seek(seconds)
    show_progress(session)


@in_time
def seek_by(session: Session, player: Player, seconds: float) -> None:
    seek_to(session, player.position_seconds + seconds)


def undo_seek(session: Session) -> None:
    if session.before_seek_seconds is not None:
        seek_to(session, session.before_seek_seconds)


@in_time
def scrub(session: Session, player: Player, seconds: float | None) -> None:
    """Follow a drag along the time line; None ends it."""
    if seconds is None:
        player.end_scrub()
    else:
        player.scrub(seconds)


def step(session: Session, frames: int) -> None:
    if session.player and session.player.info.kind is not Kind.STILL:
        session.paused = True
        session.player.step(frames)


@in_time
def move_by_chapter(session: Session, player: Player, by: int) -> None:
    chapters, now = player.info.chapters, player.position_seconds
    if by > 0:
        found = [chapter for chapter in chapters if chapter.start_seconds > now + 1e-3][:1]
    else:
        earlier = [c for c in chapters if c.start_seconds < now - _SAME_CHAPTER_SECONDS]
        found = earlier[-1:] or list(chapters[:1])
    if found:
        seek_to(session, found[0].start_seconds)
        session.notices.say(f"Chapter {chapters.index(found[0]) + 1}: {found[0].title}")
    else:
        session.notices.say("This is the last chapter" if chapters else "There are no chapters")


@in_time
def show_progress(session: Session, player: Player) -> None:
    total = player.info.duration_seconds
    of_total = f" / {format_time(total)}" if total else ""
    session.notices.say(format_time(player.position_seconds) + of_total)


def set_speed(session: Session, speed: float) -> None:
    session.speed = min(max(speed, MIN_SPEED), MAX_SPEED)
    session.apply_to_player()
    session.notices.say(f"Speed {session.speed:.3g}×")


def change_speed(session: Session, factor: float) -> None:
    set_speed(session, round(session.speed * factor, 6))


def toggle_loop(session: Session) -> None:
    session.loop = not session.loop
    session.apply_to_player()
    session.notices.say("Loop on" if session.loop else "Loop off")


@in_time
def mark_loop(session: Session, player: Player) -> None:
    """Set A, then B, then clear both."""
    now, start = player.position_seconds, session.loop_start_seconds
    session.loop_start_seconds = now if start is None and not player.ab_loop else None
    player.ab_loop = None if start is None else (start, now)
    if points := player.ab_loop:
        times = (format_time(point, milliseconds=True) for point in points)
        session.notices.say("Loop {} to {}".format(*times))
    elif session.loop_start_seconds is not None:
        session.notices.say(f"Loop from {format_time(now, milliseconds=True)}; again sets its end")
    else:
        session.notices.say("A–B loop cleared")


def set_option(session: Session, option: Parameter, value: object) -> None:
    """Change one of the window's own settings."""
    session.storage.preferences = session.storage.preferences.with_option(option, value)
    session.apply_to_player()


def change_option(session: Session, option: Parameter, by: float) -> None:
    value = option.nudged(session.option(option), by)
    set_option(session, option, value)
    session.notices.say(f"{option.name.replace('_', ' ').capitalize()} {value:.3g}{option.unit}")


def toggle_hardware_decoding(session: Session) -> None:
    wanted = not session.option(preferences.HARDWARE_DECODING)
    set_option(session, preferences.HARDWARE_DECODING, wanted)
    session.notices.say(f"Hardware decoding: {'where possible' if wanted else 'off'}")
    if session.info and session.info.kind is Kind.VIDEO:
        session.reopen()


def cycle_deinterlacing(session: Session) -> None:
    """For a file whose flags are wrong."""
    if session.info and session.info.kind is Kind.VIDEO:
        wanted, name = _NEXT_DEINTERLACING[session.source_options.deinterlace]
        session.reopen(deinterlace=wanted)
        session.notices.say(f"Deinterlacing: {name}")
