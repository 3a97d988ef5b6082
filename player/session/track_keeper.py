"""Gives each clip the tracks that the viewer would choose, and learns from what they do choose."""

import logging
import os
from functools import partial
from pathlib import Path

from ..config.history import ChosenTracks
from ..core.languages import language_distance
from ..core.track_choice import OFF, TrackChoice, TrackTraits, pick_audio, pick_subtitles
from ..playback.player import Player
from ..sources.tracks import has_decoder, traits_of
from ..subtitles.files import SubtitleFile
from .launch import Launch
from .storage import Storage

_log = logging.getLogger(__name__)


class TrackKeeper:
    """First comes --audio-track, then a choice in the window, then languages typed, then saved."""

    def __init__(self, launch: Launch, storage: Storage) -> None:
        self._launch, self._storage = launch, storage
        self._audio: TrackChoice | None = None
        self._subtitles: TrackChoice | None = None
        self._subtitles_visible = True
        self._playing: int | None = None
        self._failed: set[int] = set()

    def start(
        self, player: Player, files: tuple[SubtitleFile, ...], left_with: ChosenTracks
    ) -> None:
        """For a clip that has just opened. `files` were named with it."""
        if left_with.audio and not self._launch.audio_languages:
            self._audio = left_with.audio
        if left_with.subtitles and not self._launch.subtitle_languages:
            self._subtitles, self._subtitles_visible = left_with.subtitles, True
            origin = None if left_with.subtitles == OFF else left_with.subtitles.origin
            if isinstance(origin, str) and os.path.isfile(origin):
                files += (Path(origin),)
        tracks = player.audio.tracks
        self._failed = {number for number, track in enumerate(tracks) if not has_decoder(track)}
        wanted = self._wanted_audio(player, set())
        self._pick_audio(player)
        if wanted in self._failed:
            instead = "no sound" if self._playing is None else tracks[self._playing].label
            message = "%s: there is no decoder for sound track %d; playing %s"
            _log.warning(message, player.info.name, wanted + 1, instead)
        for path in reversed(files):
            player.subtitles.add(path)
        player.subtitles.visible = self._subtitles_visible or bool(files)

    def replace_failed_audio(self, player: Player) -> bool:
        """The player lets go of a track that it cannot decode. Returns whether another plays."""
        if self._playing is None or player.audio.track is not None:
            return False
        self._failed.add(self._playing)
        self._pick_audio(player)
        return self._playing is not None

    def choose_audio(self, player: Player, track: int | None) -> None:
        self._play(player, track)
        if player.audio.tracks:
            self._audio = _audio_of(player) or OFF

    def choose_subtitles(self, player: Player, track: int | None) -> None:
        player.subtitles.track = track
        self.adopt_subtitles(player)

    def adopt_subtitles(self, player: Player) -> None:
        """The player's present ones are the viewer's choice."""
        self.show_subtitles(player, True)
        if player.subtitles.tracks:
            self._subtitles = _subtitles_of(player) or OFF

    def show_subtitles(self, player: Player, visible: bool) -> None:
        self._subtitles_visible = player.subtitles.visible = visible

    def prefer(self, setting: str, languages: str, player: Player | None) -> None:
        """Change a setting of preferred languages, which overrules the choices before it."""
        self._storage.preferences = self._storage.preferences.with_text(setting, languages)
        if setting == "audio_languages":
            self._audio = None
        else:
            self._subtitles = None
            if player:
                player.subtitles.pick_with(pick_subtitles)
        if player:
            self._pick_audio(player)

    def to_remember(self, player: Player) -> ChosenTracks:
        """Sound that is off is not among them: a film should not come back silent."""
        subtitles = _subtitles_of(player)
        if not player.subtitles.visible or (subtitles is None and self._subtitles == OFF):
            return ChosenTracks(_if_chosen(_audio_of(player), self._audio), OFF)
        if player.subtitles.picked:
            subtitles = _if_chosen(subtitles, self._subtitles)
        return ChosenTracks(_if_chosen(_audio_of(player), self._audio), subtitles)

    def _wanted_audio(self, player: Player, without: set[int]) -> int | None:
        numbers = {track: n for n, track in enumerate(player.audio.tracks) if n not in without}
        for named in player.info.chosen_audio_tracks:
            if named in numbers:
                return numbers[named]
        tracks = {n: traits_of(t) for n, t in enumerate(player.audio.tracks) if n not in without}
        languages = self._launch.audio_languages or self._storage.preferences.audio_languages
        return pick_audio(tracks, self._audio, languages)

    def _pick_audio(self, player: Player) -> None:
        self._play(player, self._wanted_audio(player, self._failed))

    def _play(self, player: Player, track: int | None) -> None:
        """Forced subtitles follow the sound, unless subtitles were chosen in this clip."""
        if track != player.audio.track:
            player.audio.track = track
        self._playing = player.audio.track
        if player.subtitles.picked:
            launch, saved = self._launch, self._storage.preferences
            pick = partial(
                pick_subtitles,
                chosen=self._subtitles,
                languages=launch.subtitle_languages or saved.subtitle_languages,
                spoken=self._spoken(player),
            )
            player.subtitles.pick_with(pick)

    def _spoken(self, player: Player) -> str:
        """Without sound, the language that would have been heard."""
        if traits := _audio_of(player):
            return traits.language
        tracks = player.info.audio_tracks
        number = pick_audio({number: traits_of(track) for number, track in enumerate(tracks)})
        return "" if number is None else tracks[number].language


def _audio_of(player: Player) -> TrackTraits | None:
    number = player.audio.track
    return None if number is None else traits_of(player.audio.tracks[number])


def _subtitles_of(player: Player) -> TrackTraits | None:
    number = player.subtitles.track
    return None if number is None else player.subtitles.tracks[number].traits


def _if_chosen(track: TrackTraits | None, chosen: TrackChoice | None) -> TrackTraits | None:
    """A track that only stands in for a missing language is not the viewer's choice."""
    if track is None or chosen is None or chosen == OFF:
        return None
    return None if language_distance(chosen.language, track.language) is None else track
