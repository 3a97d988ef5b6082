"""The state of one window. It opens what the playlist says, and follows the player."""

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
from .framing import Framing
from .items import PlaylistItem, listed_items
from .launch import Launch
from .look import LOOK_TOPIC, UnsavedLook, describe_changes
from .notices import Notices, Offer
from .open_item import OpenItem, Start
from .opener import Opener
from .playlist import Outcome, Playlist
from .resuming import Resumer
from .storage import Storage
from .track_keeper import TrackKeeper
from .view import View

_RESET_LOOK = Offer(("reset-look",), "resets the look")
_PLAY_SEQUENCE = Offer(("open-sequence",), "plays the sequence")
_log = logging.getLogger(__name__)


class Session:
    """One thread makes every call. `wake` is called from others when `poll` has work to do."""

    def __init__(self, launch: Launch) -> None:
        self.launch = launch
        self.wake: Callable[[], None] = lambda: None
        self.storage = Storage()
        if launch.volume is not None:
            self.storage.assume(preferences.VOLUME, launch.volume)
        if launch.display_mode:
            self.storage.assume(preferences.DISPLAY_MODE, launch.display_mode)
        self.settings = launch.settings(self.storage.preferences.picture)
        self.unsaved_look: UnsavedLook | None = None
        """What was last left for a preset."""
        self._asked_look = self._announced_look = launch.settings(Settings())
        self.notices = Notices(self._wake)
        self.view = View(checkerboard=launch.checkerboard, fullscreen=launch.fullscreen)
        self.choices = Choices(
            loop=launch.loop, paused=launch.paused, audio_device=launch.audio_device
        )
        self._options = launch.options
        if launch.options.channel in CHANNELS:  # These need not be read again to be changed.
            self.choices.channel = launch.options.channel
            self._options = replace(launch.options, channel=None)
        self.comparison = launch.comparison
        self.tracks = TrackKeeper(launch, self.storage)
        self._opener = Opener(launch, self._wake)
        self._resumer = Resumer(launch, self.storage, self.tracks, self.notices)
        self.playlist = Playlist(launch.items, exit_at_end=launch.exit_at_end)
        self.current: OpenItem | None = None
        self.frame: RawFrame | None = None
        """The frame on show. It stays while the next item is being opened."""
        self.frame_item: PlaylistItem | None = None
        """The item that `frame` is of."""
        self.discontinuities = 0
        """Counts the frames that did not follow from the one before."""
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
        """The current item's first picture is yet to come."""
        return self.current is not None and not self.current.shown

    @property
    def playing(self) -> bool:
        return self.player is not None and not (self.player.paused or self.player.ended)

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
        """The operator's, unless something else has taken its place."""
        frame, settings = self.frame, self.settings
        set_aside = frame and (frame.shows_values or self.comparison.is_linear(frame, settings))
        return () if set_aside or settings.ocio else OPERATORS[settings.operator].views

    @property
    def display_mode(self) -> str:
        return self.storage.preferences.options.choice(preferences.DISPLAY_MODE)

    def option(self, option: Parameter) -> float:
        return self.storage.preferences.options.number(option)

    def play(self, start: Start | None = None, options: SourceOptions | None = None) -> None:
        """Open the playlist's current item, by default where it was left."""
        self._put_away()
        if item := self.playlist.current:
            options = self._to_open_with(options or self._options)
            current = OpenItem(item, options, asked_start=start)
            place = self._resumer.resume(current, item.path) if start is None else start
            self._open(current, place)
        else:
            self.frame = None
            self._announce_look()

    def replace_playlist(self, items: Sequence[PlaylistItem]) -> None:
        """With none, go back to the start screen."""
        self.playlist.replace(items)
        self.choices.paused = False
        self.play()

    def reopen(self, **options: Any) -> None:
        """Read the current item again from where it is, with these source options changed."""
        if (old := self.current) and (player := old.player or old.predecessor):
            if not player.info.seekable:
                return
            seconds, recording = player.position_seconds, self.recording
            self._put_away()
            changed = self._to_open_with(replace(old.options, **options), player)
            self._open(OpenItem(old.item, changed, predecessor=player), seconds)
            self.recording = recording

    def resize(self, area: Size) -> None:
        """Give the picture another area. A zoomed one keeps its size on the screen."""
        view = self.view
        if self.frame and area != view.area:
            view.framing = view.framing.moved_to(area, view.area, self.frame.display_size)
        view.area = area

    def apply_choices(self) -> None:
        """Call this after changing `choices` or one of the window's own settings."""
        if self.player:
            self.choices.apply(self.player, self.storage.preferences)

    def force_aspect(self, aspect: float | None) -> None:
        self.choices.aspect = aspect
        self.show_again()

    def show_again(self) -> None:
        """Call this after changing a choice about the frame."""
        if self.player and self.player.frame:
            self._show(self.player.frame)

    def fail(self, error: HdrplayError) -> None:
        """The current item cannot be shown."""
        self._put_away(watch_on=True)
        self.frame = None
        self._follow(self.playlist.failed(error), error)

    def wait_until_open(self, seconds: float) -> None:
        """For the start only: the window's size and the exit code depend on it."""
        while self.current and self.current.opening and not self.finished:
            self.current.opening.wait(seconds)
            if not self._take_opened():
                return

    def poll(self) -> None:
        """Move on to the frame that is due. The caller draws it before polling again."""
        self._take_opened()
        self._reload()
        if (current := self.current) is None or (player := current.player) is None:
            return
        if current.held and current.shown:
            # The clock starts only now, so compiling shaders costs none of the first frames.
            current.held = False
            if not player.ended:
                player.paused = self.choices.paused
        player.subtitles.answer()
        if self.tracks.replace_failed_audio(player):
            playing = player.audio.tracks[player.audio.track or 0]
            self.notices.say(f"Sound: {menu_label(playing)}", 4)
        if shown := player.poll():
            self._show(shown.frame)
            self.discontinuities += shown.discontinuity
            if not current.shown:
                self._announce_look()
                if current.siblings and self.playlist.index == 0 and not current.predecessor:
                    text = f"One of {len(current.siblings.files)} frames."
                    self.notices.say(text, 5, topic="sequence", offer=_PLAY_SEQUENCE)
            current.shown = True
            self.playlist.shown()
        elif player.ended and not current.end_handled:
            current.end_handled = True
            self._at_end(player)
        current.end_handled &= player.ended

    def sleep_seconds(self) -> float | None:
        """How long until the next `poll` is due. None: not before a command or a `wake`."""
        return self.current.sleep_seconds() if self.current else None

    def close(self) -> None:
        self._put_away()
        self.finished = True
        self.storage.save()
        logging.getLogger("hdrplay").removeHandler(self.notices)

    def _show(self, frame: RawFrame) -> None:
        self.frame = self.choices.shown(frame)
        self.frame_item = self.playlist.current

    def _wake(self) -> None:
        self.wake()

    def _announce_look(self) -> None:
        """Once for each look that is carried over, from the last run or from the last item."""
        known = {"announced": self._announced_look, "asked for": self._asked_look}
        unknown = preset_in_use(self.settings, known) is None
        self._announced_look = self.settings
        if unknown and (changes := describe_changes(self.settings, self.storage.presets)):
            text = f"Using your saved settings: {changes}."
            self.notices.say(text, 6, topic=LOOK_TOPIC, offer=_RESET_LOOK)

    def _to_open_with(
        self, options: SourceOptions, predecessor: Player | None = None
    ) -> SourceOptions:
        return replace(
            options,
            hardware_decoding=bool(self.option(preferences.HARDWARE_DECODING)),
            want_depth=self.settings.needs_depth,
            want_alpha=True,
            interactive=True,
            quiet=predecessor is not None and predecessor.info.kind is Kind.SEQUENCE,
        )

    def _open(self, current: OpenItem, start: Start) -> None:
        self.current = current
        self._opener.open(current, start, self.comparison.reference)

    def _reload(self) -> None:
        current = self.current
        if self.error and self._opener.changed():
            self.play()
        elif current and (old := current.player) and (new := self._opener.reloaded(old)):
            current.close()
            self.choices.apply(new, self.storage.preferences)
            new.take_choices_of(old)
            current.player, current.held = new, True

    def _take_opened(self) -> bool:
        """Returns whether an opening had come to an end."""
        current = self.current
        if not (current and current.opening and (result := current.opening.result)):
            return False
        if isinstance(result, IsPlaylist) and result.entries:
            self.playlist.expand(listed_items(result, current.item))
            self.play(current.asked_start)
            return True
        if isinstance(result, HdrplayError):
            self.fail(result)
            return True
        self.choices.apply(result, self.storage.preferences)
        current.opening, current.player = None, result
        if current.predecessor:
            result.take_choices_of(current.predecessor)
        else:
            self._resumer.resume_by_length(current, result)
            self.tracks.start(result, current.item.subtitles, current.left_with)
        # Stills of one size keep the zoom, so that they can be compared pixel by pixel.
        if self.frame is None or self.frame.display_size != result.info.size:
            self.view.framing = Framing()
        return True

    def _at_end(self, player: Player) -> None:
        if self.opening:
            self.fail(player.error or HdrplayError(f"{player.info.name}: holds no picture"))
        elif error := player.error:
            self._follow(self.playlist.failed(error, midway=True), error)
        elif player.info.kind is not Kind.STILL or self.launch.exit_at_end:
            self._follow(self.playlist.ended())

    def _follow(self, outcome: Outcome, error: HdrplayError | None = None) -> None:
        if outcome is Outcome.QUIT:
            self.finished = True
        elif outcome is Outcome.STAY and self.player is None:
            self.error = error
        else:
            if error:
                _log.warning("%s", error)
            if outcome is Outcome.NEXT:
                self.play()
            elif self.player:
                self.choices.paused = self.player.paused = True
                self.recording = False

    def _put_away(self, *, watch_on: bool = False) -> None:
        """With `watch_on`, the item is opened again if its file changes."""
        self._opener.stop(watch_on=watch_on)
        if current := self.current:
            self._resumer.remember(current)
            current.close()
        self.current = self.error = None
        self.recording = False
