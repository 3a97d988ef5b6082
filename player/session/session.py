"""The state of one window: the playlist, its open item, and the frame on show."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ..config import preferences
from ..config.presets import preset_in_use
from ..core.errors import HdrplayError
from ..core.frame import CHANNELS, RawFrame, Size
from ..core.parameters import Parameter
from ..operators.registry import OPERATORS
from ..pipeline.settings import Settings
from ..playback.player import Player
from ..sources.frame_numbers import seconds_of
from ..sources.options import SourceOptions
from ..sources.playlists import IsPlaylist
from ..sources.source import Kind, SourceInfo
from ..sources.tracks import menu_label
from .choices import Choices
from .file_watch import FileWatch, Reload
from .framing import Framing
from .items import PlaylistItem, listed_items
from .launch import Launch
from .look import LOOK_TOPIC, UnsavedLook, describe_changes
from .notices import Notices, Offer
from .open_item import OpenItem, Start
from .playlist import Outcome, Playlist
from .resuming import Resumer
from .storage import Storage
from .track_selection import TrackSelector
from .view import View

_RESET_LOOK = Offer(("reset-look",), "resets the look")
_PLAY_SEQUENCE = Offer(("open-sequence",), "plays the sequence")
_log = logging.getLogger(__name__)


class Session:
    """All that a window shows, with no window. It opens what the playlist says, and polls it.

    One thread makes every call. Other threads call `wake` when `poll` has work to do.
    """

    def __init__(self, launch: Launch) -> None:
        self.launch = launch
        self.wake: Callable[[], None] = lambda: None
        self.storage = Storage()
        if launch.volume is not None:
            self.storage.override(preferences.VOLUME, launch.volume)
        if launch.display_mode:
            self.storage.override(preferences.DISPLAY_MODE, launch.display_mode)
        self.settings = launch.settings(self.storage.preferences.picture)
        self.unsaved_look: UnsavedLook | None = None
        """The changed look that a preset last replaced, so that the viewer can go back to it."""
        self._launch_look = self._announced_look = launch.settings(Settings())
        self.notices = Notices(self._wake)
        self.view = View(checkerboard=launch.checkerboard, fullscreen=launch.fullscreen)
        self.choices = Choices(
            loop=launch.loop, paused=launch.paused, audio_device=launch.audio_device
        )
        self._options = launch.options
        if launch.options.channel in CHANNELS:  # Then it can be changed without a reopening.
            self.choices.channel = launch.options.channel
            self._options = replace(launch.options, channel=None)
        self.comparison = launch.comparison
        self.tracks = TrackSelector(launch, self.storage)
        self._watch: FileWatch | None = None
        """The watch on the current item's files. It outlasts a failure, which a change may mend."""
        self._resumer = Resumer(launch, self.storage, self.tracks, self.notices)
        self.playlist = Playlist(launch.items, exit_at_end=launch.exit_at_end)
        self.current: OpenItem | None = None
        self.frame: RawFrame | None = None
        """The frame on show. It stays while the next item is being opened."""
        self.frame_item: PlaylistItem | None = None
        """The item that `frame` is of."""
        self.discontinuities = 0
        """A count of the frames that did not follow from the one before."""
        self.error: HdrplayError | None = None
        """Why the playlist's current item does not play."""
        self.recording = self.finished = False
        logging.getLogger("hdrplay").addHandler(self.notices)
        number = launch.start_frame
        self.play(launch.start_seconds if number is None else partial(seconds_of, number=number))

    @property
    def player(self) -> Player | None:
        return self.current.player if self.current else None

    @property
    def info(self) -> SourceInfo | None:
        return self.player.info if self.player else None

    @property
    def title(self) -> str:
        item = self.playlist.current
        named = item if item and item.titled else self.info or item
        return named.name if named else ""

    @property
    def opening(self) -> bool:
        """Whether the current item's first picture is yet to come."""
        return self.current is not None and self.current.awaits_picture

    @property
    def playing(self) -> bool:
        return self.player is not None and self.player.playing

    @property
    def has_time_line(self) -> bool:
        return self.player is not None and self.player.movable

    @property
    def buffering(self) -> bool:
        return self.current is not None and self.current.buffering

    @property
    def camera_status(self) -> str | None:
        """Why a camera sends no pictures just now."""
        return getattr(self.player.source, "status", None) if self.player else None

    @property
    def debug_views(self) -> tuple[str, ...]:
        """The operator's debug views, or none if something else draws in its place."""
        frame, settings = self.frame, self.settings
        bypassed = frame and (frame.shows_values or self.comparison.is_linear(frame, settings))
        return () if bypassed or settings.ocio else OPERATORS[settings.operator].views

    @property
    def display_mode(self) -> str:
        return self.storage.preferences.options.choice(preferences.DISPLAY_MODE)

    def option(self, option: Parameter) -> float:
        """The value of one of the window's own settings."""
        return self.storage.preferences.options.number(option)

    def play(self, start: Start | None = None, options: SourceOptions | None = None) -> None:
        """Open the playlist's current item, by default where it was left."""
        self._close_current()
        if item := self.playlist.current:
            options = self._window_options(options or self._options)
            current = self.current = OpenItem(item, options, asked_start=start)
            if start is None:
                start = self._resumer.resume(current, item.path)
            self._open(current, start)
        else:
            self.frame = None
            self._announce_look()

    def replace_playlist(self, items: Sequence[PlaylistItem]) -> None:
        """Play these items, or with none go back to the start screen."""
        self.playlist.replace(items)
        self.play()
        self.set_paused(False)

    def reopen(self, **changes: Any) -> None:
        """Read the current item again from where it is, with these source options changed."""
        current = self.current
        if not (current and (player := current.latest_player) and player.info.seekable):
            return
        self._resumer.remember(current)
        seconds = player.position_seconds
        current.replace_player(None)
        current.awaits_picture = True
        # A sequence has already warned of its missing frames.
        options = replace(current.options, quiet=player.info.kind is Kind.SEQUENCE, **changes)
        current.options = self._window_options(options)
        self._open(current, seconds)

    def resize(self, area: Size) -> None:
        """Give the picture another area. A zoomed one keeps its size on the screen."""
        view = self.view
        if self.frame and area != view.area:
            view.framing = view.framing.moved_to(area, view.area, self.frame.display_size)
        view.area = area

    def set_paused(self, paused: bool) -> None:
        self.choices.paused = paused
        self.apply_choices()

    def apply_choices(self) -> None:
        """Pass `choices` and the window's own settings on to the player, after a change."""
        if self.player:
            self.choices.apply(self.player, self.storage.preferences)

    def refresh_frame(self) -> None:
        """Make `frame` anew from the player's, after a change of aspect ratio or channel."""
        if self.player and self.player.frame:
            self.frame = self.choices.adjusted(self.player.frame)
            self.frame_item = self.playlist.current

    def fail(self, error: HdrplayError) -> None:
        """Give up the current item, which cannot be shown."""
        self._close_current()
        self.frame = None
        self._apply_outcome(self.playlist.failed(error), error)

    def wait_until_open(self, timeout_seconds: float) -> None:
        """Wait for the first item, on which the window's size and the exit code depend."""
        while self.current and self.current.opening and not self.finished:
            self.current.opening.wait(timeout_seconds)
            if not self._finish_opening():
                return

    def poll(self) -> None:
        """Move on to the frame that is due. The caller draws it before polling again."""
        self._finish_opening()
        self._reload_if_changed()
        if (current := self.current) is None or (player := current.player) is None:
            return
        player.subtitles.finish_search()
        if self.tracks.replace_failed_audio(player):
            playing = player.audio.tracks[player.audio.track or 0]
            self.notices.say(f"Sound: {menu_label(playing)}", 4)
        if shown := player.poll():
            self.refresh_frame()
            self.discontinuities += shown.discontinuity
            if current.awaits_picture and not current.closed_player:
                self._announce_look()
                self._offer_sequence(current)
            current.awaits_picture = False
            self.playlist.shown()
        elif player.ended and not current.end_handled:
            current.end_handled = True
            self._on_end(player)
        current.end_handled &= player.ended

    def sleep_seconds(self) -> float | None:
        """The time until the next `poll` is due. None: not before a command or a `wake`."""
        return self.current.sleep_seconds() if self.current else None

    def close(self) -> None:
        self._close_current()
        self.finished = True
        self.storage.save()
        logging.getLogger("hdrplay").removeHandler(self.notices)

    def _wake(self) -> None:
        """Call `wake`, which the window sets only after the first threads have started."""
        self.wake()

    # Opening an item, for the first time or again.

    def _window_options(self, options: SourceOptions) -> SourceOptions:
        return replace(
            options,
            hardware_decoding=bool(self.option(preferences.HARDWARE_DECODING)),
            want_depth=self.settings.needs_depth,
            want_alpha=True,
            interactive=True,
        )

    def _open(self, current: OpenItem, start: Start) -> None:
        """Begin to make a player for `current`. Any that it has plays on until that is ready."""
        reference = self.comparison.reference
        if not self.launch.scripted:
            others = [reference.item] if reference and reference.item else []
            self._watch = FileWatch([current.item, *others])
        current.open(start, reference, self.launch, self._wake)

    def _finish_opening(self) -> bool:
        """Act on the result of an opening, and return whether there was one."""
        current = self.current
        if not (current and current.opening and (result := current.opening.result)):
            return False
        current.opening = None
        if isinstance(result, Player):
            self._use_player(current, result)
        elif current.player:
            if not current.reload_failed:
                _log.warning("%s (the last picture stays until the file changes again)", result)
            current.reload_failed = True
        elif isinstance(result, IsPlaylist) and result.entries:
            self.playlist.expand(listed_items(result, current.item))
            self.play(current.asked_start)
        else:
            self.fail(result)
        return True

    def _use_player(self, current: OpenItem, player: Player) -> None:
        current.replace_player(player)
        self.apply_choices()
        if not current.closed_player:  # A reopened item has taken over its old player's tracks.
            self._resumer.resume_once_open(current, player)
            self.tracks.start(player, current.item.subtitles, current.resumed_tracks)
        # Stills of one size keep the zoom, so that they can be compared pixel by pixel.
        same_size = self.frame and self.frame.display_size == player.info.size
        if current.awaits_picture and not same_size:
            self.view.framing = Framing()

    def _reload_if_changed(self) -> None:
        watch, current, player = self._watch, self.current, self.player
        if watch and self.error and watch.changed():
            self.play()
        elif watch and current and player and player.frame and player.info.seekable:
            if current.opening or player.seeking:
                return
            seconds = player.frame.pts_seconds
            match watch.reload_needed(player.info, seconds, playing=player.playing):
                case Reload.REOPEN:
                    self._open(current, seconds)
                case Reload.SEEK:
                    player.seek(seconds)
                    current.revision += 1

    # An item's first picture, and its end.

    def _announce_look(self) -> None:
        """Say once that an unusual look is carried over, from the last run or the last item."""
        known = {"announced": self._announced_look, "asked for": self._launch_look}
        is_news = preset_in_use(self.settings, known) is None
        self._announced_look = self.settings
        if is_news and (changes := describe_changes(self.settings, self.storage.presets)):
            text = f"This is not the default look: {changes}."
            self.notices.say(text, 6, topic=LOOK_TOPIC, offer=_RESET_LOOK)

    def _offer_sequence(self, current: OpenItem) -> None:
        if current.siblings and self.playlist.index == 0:
            text = f"One of {len(current.siblings.files)} frames."
            self.notices.say(text, 5, topic="sequence", offer=_PLAY_SEQUENCE)

    def _on_end(self, player: Player) -> None:
        if self.opening:
            self.fail(player.error or HdrplayError(f"{player.info.name}: holds no picture"))
        elif error := player.error:
            self._apply_outcome(self.playlist.failed(error, midway=True), error)
        elif player.info.kind is not Kind.STILL or self.launch.exit_at_end:
            self._apply_outcome(self.playlist.ended())

    def _apply_outcome(self, outcome: Outcome, error: HdrplayError | None = None) -> None:
        """Do as the playlist says. An error fills the window only if there is nothing to show."""
        if outcome is Outcome.QUIT:
            self.finished = True
        elif outcome is Outcome.STAY and self.player is None:
            self.error = error
        else:
            if error:
                _log.warning("%s", error)
            if outcome is Outcome.NEXT:
                self.play()
            else:
                self.set_paused(True)
                self.recording = False

    def _close_current(self) -> None:
        if current := self.current:
            self._resumer.remember(current)
            current.close()
        self.current = self.error = None
        self.recording = False
