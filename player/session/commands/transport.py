"""Commands for the playlist, for pausing and seeking, and for the window's own settings."""

import logging
import os
from collections.abc import Callable, Sequence
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import Concatenate, ParamSpec

from ...config import preferences
from ...config.looks import LookNames, with_looks
from ...core.errors import HdrplayError
from ...core.text import format_time, printable
from ...playback.player import MAX_SPEED, MIN_SPEED, Player
from ...sources.frame_numbers import first_and_last, number_at, number_text, seconds_of
from ...sources.source import Kind, SourceInfo
from ..items import camera_item, demo_item, file_item, file_items, subtitle_file
from ..session import Session
from .look_settings import change_settings

_P = ParamSpec("_P")
_SAME_CHAPTER_SECONDS = 2.0
"""Further into a chapter than this, "previous" goes to its own start."""
_NEXT_DEINTERLACING = {None: (True, "on"), True: (False, "off"), False: (None, "as flagged")}

_log = logging.getLogger(__name__)


def needs_time_line(
    command: Callable[Concatenate[Session, Player, _P], None],
) -> Callable[Concatenate[Session, _P], None]:
    """A decorator that gives a command the player, and skips it if there is no time line."""

    @wraps(command)
    def guarded(session: Session, /, *arguments: _P.args, **keywords: _P.kwargs) -> None:
        if session.player and session.has_time_line:
            command(session, session.player, *arguments, **keywords)

    # `wraps` would have it seem to take the player too.
    session, _, *others = signature(command).parameters.values()
    setattr(guarded, "__signature__", Signature([session, *others]))  # noqa: B010
    return guarded


def open_paths(session: Session, paths: Sequence[str], append: bool = False) -> None:
    """Play these in turn. Subtitle files by themselves join the clip that is on show.

    A LUT among them becomes the look.
    """
    luts = [path for path in paths if path.lower().endswith(".cube")]
    if luts:
        _use_lut(session, luts[-1])
    paths = [path for path in paths if path not in luts]
    items, subtitles = file_items(paths), [file for file in map(subtitle_file, paths) if file]
    if items and append and session.playlist:
        session.playlist.append(items)
        session.notices.say(f"Added {len(items)} to the playlist")
    elif items:
        session.replace_playlist(items)
    elif subtitles and session.player:
        for path in subtitles:
            session.player.subtitles.add(path)
        session.tracks.adopt_subtitles(session.player)
        session.notices.say(f"Subtitles: {subtitles[-1].name}")
    elif subtitles:
        session.notices.say("Open a video first, then its subtitles")


def open_sequence(session: Session) -> None:
    """Play the sequence of which the picture is a frame, from that frame."""
    if not ((current := session.current) and session.info and (siblings := current.siblings)):
        session.notices.say("This is no single frame of a sequence")
        return
    name, paths = session.info.files[0].name, {os.path.abspath(path) for path in siblings.files}

    def start(info: SourceInfo) -> float:
        slots = [index for index in range(info.frame_count or 0) if index not in info.gaps]
        found = (at for at, file in zip(slots, info.files, strict=True) if file.name == name)
        return next(found, 0) / info.frame_rate

    frames = {item for item in session.playlist.items if item.path in paths}
    session.playlist.merge(file_item(str(siblings.pattern)), frames)
    session.play(start, current.options)
    session.notices.say(f"Sequence: {session.title}", topic="sequence")


def open_demo(session: Session) -> None:
    session.replace_playlist([demo_item()])


def open_camera(session: Session) -> None:
    session.replace_playlist([camera_item()])


def clear_playlist(session: Session) -> None:
    session.replace_playlist([])


def move_in_playlist(session: Session, by: int) -> None:
    playlist = session.playlist
    if playlist.pick(playlist.index + by):
        paused_by_end = session.player and session.player.ended
        session.play()
        if paused_by_end:
            session.set_paused(False)
        session.notices.say(f"{playlist.index + 1}/{len(playlist)}  {session.title}")
    elif playlist:
        session.notices.say("This is the last file" if by > 0 else "This is the first file")


def forget_history(session: Session) -> None:
    session.storage.forget_history()


def quit_session(session: Session) -> None:
    session.finished = True


def quit_keeping_position(session: Session) -> None:
    if session.current:
        session.current.keep_position = True
    quit_session(session)


def toggle_pause(session: Session) -> None:
    if session.player is None:
        session.set_paused(session.opening and not session.choices.paused)
    elif session.player.info.kind is not Kind.STILL:
        session.set_paused(not session.choices.paused)


@needs_time_line
def seek_to(session: Session, player: Player, seconds: float) -> None:
    assert session.current
    session.current.before_seek_seconds = player.position_seconds
    player.seek(seconds)
    show_progress(session)


@needs_time_line
def seek_to_frame(session: Session, player: Player, number: float) -> None:
    seconds = seconds_of(player.info, number)
    session.set_paused(True)
    seek_to(session, seconds)


@needs_time_line
def seek_by(session: Session, player: Player, seconds: float) -> None:
    seek_to(session, player.position_seconds + seconds)


def undo_seek(session: Session) -> None:
    if session.current and session.current.before_seek_seconds is not None:
        seek_to(session, session.current.before_seek_seconds)


@needs_time_line
def scrub(session: Session, player: Player, seconds: float | None) -> None:
    """Follow a drag along the time line; None ends it."""
    if seconds is None:
        player.end_scrub()
    else:
        player.scrub(seconds)


def step_frames(session: Session, frames: int) -> None:
    if session.player and session.player.info.kind is not Kind.STILL:
        session.set_paused(True)
        session.player.step(frames)


@needs_time_line
def move_by_chapter(session: Session, player: Player, by: int) -> None:
    seconds = player.position_seconds - (_SAME_CHAPTER_SECONDS if by < 0 else 0)
    current = player.info.chapter_at(seconds)
    seek_to_chapter(session, 0 if current is None else current + (by > 0))


@needs_time_line
def seek_to_chapter(session: Session, player: Player, index: int) -> None:
    assert session.current
    chapters = player.info.chapters
    if not 0 <= index < len(chapters):
        session.notices.say("This is the last chapter" if chapters else "There are no chapters")
        return
    chapter, session.current.before_seek_seconds = chapters[index], player.position_seconds
    player.seek(chapter.start_seconds, frame_seconds=player.info.first_frame_seconds(chapter))
    session.notices.say(f"Chapter {index + 1}: {chapter.title}")


@needs_time_line
def show_progress(session: Session, player: Player) -> None:
    if player.info.frame_numbers:
        numbers = number_at(player.info, player.position_seconds), *first_and_last(player.info)
        session.notices.say("Frame {} of {} to {}".format(*map(number_text, numbers)))
        return
    total = player.info.duration_seconds
    of_total = f" / {format_time(total)}" if total else ""
    session.notices.say(format_time(player.position_seconds) + of_total)


def set_speed(session: Session, speed: float) -> None:
    session.choices.speed = min(max(speed, MIN_SPEED), MAX_SPEED)
    session.apply_choices()
    session.notices.say(f"Speed {session.choices.speed:.3g}×")


def change_speed(session: Session, factor: float) -> None:
    set_speed(session, round(session.choices.speed * factor, 6))


def toggle_loop(session: Session) -> None:
    session.choices.loop = not session.choices.loop
    session.apply_choices()
    session.notices.say("Loop on" if session.choices.loop else "Loop off")


@needs_time_line
def mark_ab_loop(session: Session, player: Player) -> None:
    """Set A, then B, then clear both."""
    assert session.current
    now, start = player.position_seconds, session.current.loop_start_seconds
    session.current.loop_start_seconds = now if start is None and not player.ab_loop else None
    player.ab_loop = None if start is None else (start, now)
    if points := player.ab_loop:
        times = (format_time(point, milliseconds=True) for point in points)
        session.notices.say("Loop {} to {}".format(*times))
    elif session.current.loop_start_seconds is not None:
        session.notices.say(f"Loop from {format_time(now, milliseconds=True)}; again sets its end")
    else:
        session.notices.say("A–B loop cleared")


def set_option(session: Session, name: str, value: object) -> None:
    option = preferences.OPTIONS[name]
    session.storage.preferences = session.storage.preferences.with_option(option, value)
    session.apply_choices()


def change_option(session: Session, name: str, by: float) -> None:
    option = preferences.OPTIONS[name]
    value = option.nudged(session.option(option), by)
    set_option(session, name, value)
    session.notices.say(f"{name.replace('_', ' ').capitalize()} {value:.3g}{option.unit}")


def toggle_hardware_decoding(session: Session) -> None:
    wanted = not session.option(preferences.HARDWARE_DECODING)
    set_option(session, preferences.HARDWARE_DECODING.name, wanted)
    session.notices.say(f"Hardware decoding: {'where possible' if wanted else 'off'}")
    if session.info and session.info.kind is Kind.VIDEO:
        session.reopen()


def cycle_deinterlacing(session: Session) -> None:
    """Override the interlacing flags of a file in which they are wrong."""
    if session.current and session.info and session.info.kind is Kind.VIDEO:
        wanted, name = _NEXT_DEINTERLACING[session.current.options.deinterlace]
        session.reopen(deinterlace=wanted)
        session.notices.say(f"Deinterlacing: {name}")


def _use_lut(session: Session, path: str) -> None:
    try:
        change_settings(session, with_looks(session.settings, LookNames(lut=path)))
    except HdrplayError as error:
        _log.warning("%s", error)
    else:
        session.notices.say(f"LUT: {printable(Path(path).name)}")
