"""Commands for sound and subtitles."""

import logging
from collections.abc import Callable
from functools import partial

from ...config import preferences
from ...core.errors import UsageError
from ...playback.player import Player
from ...sources.tracks import has_decoder, menu_label
from ..session import Session
from .arguments import next_in
from .transport import change_option, needs_time_line, seek_to

_log = logging.getLogger(__name__)


def change_volume(session: Session, by: float) -> None:
    change_option(session, preferences.VOLUME.name, by)


def toggle_mute(session: Session) -> None:
    session.choices.muted = not session.choices.muted
    session.apply_choices()
    session.notices.say("Muted" if session.choices.muted else "Sound on")


def choose_audio_device(session: Session, name: str) -> None:
    """Use and save a device. An empty name is the system's default."""
    session.storage.preferences = session.storage.preferences.with_text("sound_device", name)
    session.choices.audio_device = None
    session.apply_choices()


def delay_audio(session: Session, by_seconds: float) -> None:
    session.choices.audio_delay_seconds = round(session.choices.audio_delay_seconds + by_seconds, 3)
    session.apply_choices()
    session.notices.say(f"Sound delay {session.choices.audio_delay_seconds * 1000:.0f} ms")


def prefer_languages(session: Session, setting: str, languages: str) -> None:
    try:
        session.tracks.prefer(setting, languages, session.player)
    except UsageError as error:
        _log.warning("%s", error)


@needs_time_line
def choose_audio(session: Session, player: Player, track: int | None) -> None:
    audio = player.audio
    session.tracks.choose_audio(player, track)
    label = "off" if audio.track is None else menu_label(audio.tracks[audio.track])
    session.notices.say(f"Sound: {label}" if audio.tracks else "There is no sound")


@needs_time_line
def cycle_audio(session: Session, player: Player) -> None:
    playable = [number for number, track in enumerate(player.audio.tracks) if has_decoder(track)]
    choose_audio(session, next_in([*playable, None], player.audio.track, 1))


@needs_time_line
def choose_subtitles(session: Session, player: Player, track: int | None) -> None:
    subtitles = player.subtitles
    session.tracks.choose_subtitles(player, track)
    label = "off" if subtitles.track is None else subtitles.tracks[subtitles.track].label
    session.notices.say(f"Subtitles: {label}" if subtitles.tracks else "There are no subtitles")


@needs_time_line
def cycle_subtitles(session: Session, player: Player, by: int) -> None:
    ring = [*range(len(player.subtitles.tracks)), None]
    choose_subtitles(session, next_in(ring, player.subtitles.track, by))


@needs_time_line
def toggle_subtitles(session: Session, player: Player) -> None:
    session.tracks.show_subtitles(player, not player.subtitles.visible)
    session.notices.say("Subtitles shown" if player.subtitles.visible else "Subtitles hidden")


@needs_time_line
def delay_subtitles(session: Session, player: Player, by_seconds: float) -> None:
    player.subtitles.delay_seconds = round(player.subtitles.delay_seconds + by_seconds, 3)
    session.notices.say(f"Subtitle delay {player.subtitles.delay_seconds * 1000:.0f} ms")


@needs_time_line
def seek_to_subtitle(session: Session, player: Player, by: int) -> None:
    _with_cue(session, player, by, partial(seek_to, session))


@needs_time_line
def align_subtitle(session: Session, player: Player, by: int) -> None:
    """Delay the subtitles so that the next cue, or the one before, begins now."""
    now = player.position_seconds
    _with_cue(session, player, by, lambda seconds: delay_subtitles(session, now - seconds))


def _with_cue(session: Session, player: Player, by: int, use: Callable[[float], None]) -> None:
    """Look for the next cue or the one before. A later poll calls `use` with its time."""

    def found(seconds: float | None) -> None:
        if seconds is None:
            session.notices.say(f"No {'next' if by > 0 else 'earlier'} subtitle was found")
        else:
            use(seconds)

    player.subtitles.find_cue(player.position_seconds, by, found)
