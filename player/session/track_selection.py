"""The choice of sound and subtitle tracks, which follows the viewer from clip to clip."""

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


class TrackSelector:
    """The viewer's last choice of tracks, and the rules that find their like in each clip.

    First comes --audio-track, then a choice in the window, then the command line's languages,
    and then the saved ones.
    """

    def __init__(self, launch: Launch, storage: Storage) -> None:
        self._launch, self._storage = launch, storage
        self._chosen_audio: TrackChoice | None = None
        self._chosen_subtitles: TrackChoice | None = None
        self._subtitles_visible = True
        self._audio_number: int | None = None
        """The sound track that the player was last given."""
        self._failed_audio: set[int] = set()

    def start(self, player: Player, files: tuple[SubtitleFile, ...], resumed: ChosenTracks) -> None:
        """Choose the tracks of a clip that has just opened. `files` were named with it."""
        if resumed.audio and not self._launch.audio_languages:
            self._chosen_audio = resumed.audio
        if resumed.subtitles and not self._launch.subtitle_languages:
            self._chosen_subtitles, self._subtitles_visible = resumed.subtitles, True
            origin = None if resumed.subtitles == OFF else resumed.subtitles.origin
            if isinstance(origin, str) and os.path.isfile(origin):
                files += (Path(origin),)
        tracks = player.audio.tracks
        self._failed_audio = {
            number for number, track in enumerate(tracks) if not has_decoder(track)
        }
        wanted = self._best_audio(player, set())
        self._pick_audio(player)
        if wanted in self._failed_audio:
            instead = "no sound" if self._audio_number is None else tracks[self._audio_number].label
            message = "%s: there is no decoder for sound track %d; playing %s"
            _log.warning(message, player.info.name, wanted + 1, instead)
        for path in reversed(files):
            player.subtitles.add(path)
        player.subtitles.visible = self._subtitles_visible or bool(files)

    def replace_failed_audio(self, player: Player) -> bool:
        """If the player has dropped a failed track, try the next best. True if one now plays."""
        if self._audio_number is None or player.audio.track is not None:
            return False
        self._failed_audio.add(self._audio_number)
        self._pick_audio(player)
        return self._audio_number is not None

    def choose_audio(self, player: Player, track: int | None) -> None:
        self._set_audio(player, track)
        if player.audio.tracks:
            self._chosen_audio = _audio_of(player) or OFF

    def choose_subtitles(self, player: Player, track: int | None) -> None:
        player.subtitles.track = track
        self.adopt_subtitles(player)

    def adopt_subtitles(self, player: Player) -> None:
        """Take the player's present subtitles as the viewer's choice."""
        self.show_subtitles(player, True)
        if player.subtitles.tracks:
            self._chosen_subtitles = _subtitles_of(player) or OFF

    def show_subtitles(self, player: Player, visible: bool) -> None:
        self._subtitles_visible = player.subtitles.visible = visible

    def prefer(self, setting: str, languages: str, player: Player | None) -> None:
        """Change a setting of preferred languages, which overrules the choices before it."""
        self._storage.preferences = self._storage.preferences.with_text(setting, languages)
        if setting == "audio_languages":
            self._chosen_audio = None
        else:
            self._chosen_subtitles = None
            if player:
                player.subtitles.select_with(pick_subtitles)
        if player:
            self._pick_audio(player)

    def to_remember(self, player: Player) -> ChosenTracks:
        """The tracks to resume with. Sound that is off is left out, so no film comes back mute."""
        audio, subtitles = _if_chosen(_audio_of(player), self._chosen_audio), _subtitles_of(player)
        if not player.subtitles.visible or (subtitles is None and self._chosen_subtitles == OFF):
            return ChosenTracks(audio, OFF)
        if player.subtitles.automatic:
            subtitles = _if_chosen(subtitles, self._chosen_subtitles)
        return ChosenTracks(audio, subtitles)

    def _best_audio(self, player: Player, excluded: set[int]) -> int | None:
        offered = {n: track for n, track in enumerate(player.audio.tracks) if n not in excluded}
        for named in player.info.chosen_audio_tracks:
            for number, track in offered.items():
                if track == named:
                    return number
        tracks = {number: traits_of(track) for number, track in offered.items()}
        languages = self._launch.audio_languages or self._storage.preferences.audio_languages
        return pick_audio(tracks, self._chosen_audio, languages)

    def _pick_audio(self, player: Player) -> None:
        self._set_audio(player, self._best_audio(player, self._failed_audio))

    def _set_audio(self, player: Player, track: int | None) -> None:
        """Play a sound track. Forced subtitles follow it, unless some were chosen in this clip."""
        if track != player.audio.track:
            player.audio.track = track
        self._audio_number = player.audio.track
        if player.subtitles.automatic:
            launch, saved = self._launch, self._storage.preferences
            pick = partial(
                pick_subtitles,
                chosen=self._chosen_subtitles,
                languages=launch.subtitle_languages or saved.subtitle_languages,
                spoken=self._spoken_language(player),
            )
            player.subtitles.select_with(pick)

    def _spoken_language(self, player: Player) -> str:
        """The sound's language, or with no sound the one that would have been heard."""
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
    """`track`, unless it only stands in for a chosen language that the clip lacks."""
    if track is None or chosen is None or chosen == OFF:
        return None
    return None if language_distance(chosen.language, track.language) is None else track
