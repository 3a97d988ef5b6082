"""The state of one window: the playlist, the player, the settings and the view."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial
from typing import Any

from ..audio.device import OpenDevice, open_system_device
from ..config import preferences
from ..core.errors import HdrplayError
from ..core.frame import RawFrame, Size
from ..core.parameters import Parameter
from ..core.text import format_time
from ..pipeline.settings import Settings
from ..playback.player import Player
from ..sources.options import SourceOptions
from ..sources.source import Kind, SourceInfo
from .framing import Framing
from .items import Opening, PlaylistItem
from .notices import Notices
from .storage import Storage
from .view import View

_RESUME_MARGIN_SECONDS = 10.0
"""A clip left this near either end starts from its beginning next time."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Launch:
    """What the command line asked for."""

    items: Sequence[PlaylistItem] = ()
    settings: Callable[[Settings], Settings] = lambda saved: saved
    options: SourceOptions = field(default_factory=SourceOptions)
    start_seconds: float | None = None
    size: Size | None = None
    loop: bool = False
    untimed: bool = False
    exit_at_end: bool = False
    open_device: OpenDevice | None = open_system_device


class CaptureKind(Enum):
    PICTURE = auto()
    PICTURE_WITH_SUBTITLES = auto()
    LIGHT = auto()
    WINDOW = auto()


class Session:
    """One thread makes every call. `wake` is called from others when `poll` has work to do."""

    def __init__(self, launch: Launch) -> None:
        self.launch = launch
        self.wake: Callable[[], None] = lambda: None
        self.storage = Storage()
        self.settings = launch.settings(self.storage.preferences.picture)
        self.notices = Notices(self._wake)
        self.view = View()
        self.playlist = list(launch.items)
        self.index = 0
        self.player: Player | None = None
        self.frame: RawFrame | None = None
        """The frame on show. It stays while the next item is being opened."""
        self.frame_item: PlaylistItem | None = None
        """The item that `frame` is of."""
        self.discontinuities = 0
        """Counts the frames that did not follow from the one before."""
        self.error: HdrplayError | None = None
        """Why the current item does not play."""
        self.failure: HdrplayError | None = None
        """Why the program should end with an error."""
        self.finished = False
        self.keep_place = False
        """On closing, remember the position however near an end it is."""
        self.paused = self.muted = self.recording = False
        self.loop, self.speed = launch.loop, 1.0
        self.audio_delay_seconds = 0.0
        self.aspect: float | None = None
        """The picture's width over its height, in place of the file's."""
        self.loop_start_seconds: float | None = None
        """A, while B is yet to be set."""
        self.before_seek_seconds: float | None = None
        self.captures: list[CaptureKind] = []
        """Asked for, and yet to be taken by whoever draws."""
        self.source_options = launch.options
        """Those of the current item."""
        self._opening: Opening | None = None
        self._reopened: Player | None = None
        """Closed, and kept for the choices that were made in it."""
        self._skip_failures = True
        self._shown_any = self._item_shown = self._held = self._end_handled = False
        self._failed_count = 0
        logging.getLogger("hdrplay").addHandler(self.notices)
        if self.settings != launch.settings(Settings()):
            self.notices.say("Using your saved settings. Tab shows them.", 3)
        if self.playlist:
            self.play(0, launch.start_seconds, skip_failures=True)

    @property
    def item(self) -> PlaylistItem | None:
        return self.playlist[self.index] if self.playlist else None

    @property
    def info(self) -> SourceInfo | None:
        return self.player.info if self.player else None

    @property
    def title(self) -> str:
        return self.info.name if self.info else self.item.name if self.item else ""

    @property
    def opening(self) -> bool:
        """The current item's first picture is yet to come."""
        return self._opening is not None or (self.player is not None and not self._item_shown)

    @property
    def playing(self) -> bool:
        return self.player is not None and not (self.player.paused or self.player.ended)

    @property
    def camera_status(self) -> str | None:
        """Why a camera sends no pictures just now."""
        return getattr(self.player.source, "status", None) if self.player else None

    def option(self, option: Parameter) -> float:
        return self.storage.preferences.options.number(option)

    def play(
        self, index: int, start_seconds: float | None = None, *, skip_failures: bool = False
    ) -> None:
        """Open an item of the playlist, by default where it was left."""
        self._put_away()
        self.index, self._skip_failures = index, skip_failures
        self.source_options = self.launch.options
        self._open(self._resume_seconds() if start_seconds is None else start_seconds)

    def replace_playlist(self, items: Sequence[PlaylistItem]) -> None:
        """With none, go back to the start screen."""
        self._put_away()
        self.playlist, self.index, self.paused = list(items), 0, False
        self._shown_any = True  # From here on, a failure is not the command line's.
        if items:
            self.play(0, skip_failures=True)
        else:
            self.frame = None

    def reopen(self, **options: Any) -> None:
        """Read the current item again from where it is, with these source options changed."""
        if self.player and self.player.info.seekable:
            old, recording = self.player, self.recording
            seconds = old.position_seconds
            self._put_away()
            self._reopened, self.recording = old, recording
            self.source_options = replace(self.source_options, **options)
            self._open(seconds)

    def resize(self, area: Size) -> None:
        """Give the picture another area. A zoomed one keeps its size on the screen."""
        view = self.view
        if self.frame and area != view.area:
            view.framing = view.framing.moved_to(area, view.area, self.frame.display_size)
        view.area = area

    def force_aspect(self, aspect: float | None) -> None:
        self.aspect = aspect
        if self.player and self.player.frame:
            self._show(self.player.frame)

    def fail(self, error: HdrplayError) -> None:
        """The current item cannot be shown."""
        self._put_away()
        self.frame = None
        self._failed(error)

    def wait_until_open(self, seconds: float) -> None:
        """For the start only: the window's size and the exit code depend on it."""
        while self._opening and not self.finished:
            self._opening.wait(seconds)
            if self._opening.result is None:
                return
            self._take_opened(self._opening.result)

    def poll(self) -> None:
        """Move on to the frame that is due. The caller draws it before polling again."""
        if self._opening and (result := self._opening.result) is not None:
            self._take_opened(result)
        if (player := self.player) is None:
            return
        if self._held and self._item_shown:
            # The clock starts only now, so compiling shaders costs none of the first frames.
            self._held = False
            if not player.ended:
                player.paused = self.paused
        player.subtitles.answer()
        if shown := player.poll():
            self._show(shown.frame)
            self.discontinuities += shown.discontinuity
            self._shown_any = self._item_shown = True
        elif player.ended and not self._end_handled:
            self._end_handled = True
            self._at_end(player)
        self._end_handled &= player.ended

    def sleep_seconds(self) -> float | None:
        """How long until the next `poll` is due. None: not before a command or a `wake`."""
        if self.player is None:
            return 0.0 if self._opening and self._opening.result else None
        if (self._held and self._item_shown) or (self.player.ended and not self._end_handled):
            return 0.0
        return self.player.sleep_seconds()

    def apply_to_player(self) -> None:
        """Hand on the choices that outlast one item."""
        if player := self.player:
            player.speed, player.loop = self.speed, self.loop
            player.audio.volume, player.audio.muted = self.option(preferences.VOLUME), self.muted
            player.audio.delay_seconds = self.audio_delay_seconds
            player.subtitles.scale = self.option(preferences.SUBTITLE_SIZE)
            player.subtitles.lift = self.option(preferences.SUBTITLE_LIFT) / 100

    def close(self) -> None:
        self._put_away()
        self.finished = True
        self.storage.save()
        logging.getLogger("hdrplay").removeHandler(self.notices)

    def _show(self, frame: RawFrame) -> None:
        self.frame = frame.stretched_to(self.aspect) if self.aspect else frame
        self.frame_item = self.item

    def _wake(self) -> None:
        self.wake()

    @property
    def _scripted(self) -> bool:
        return self.launch.untimed or self.launch.exit_at_end

    def _resume_seconds(self) -> float:
        if self._scripted or not self.option(preferences.RESUME):
            return 0.0
        seconds = self.storage.history.get(self.playlist[self.index].path or "", 0.0)
        if seconds:
            self.notices.say(f"Resuming from {format_time(seconds)}. Home starts again.", 4)
        return seconds

    def _open(self, start_seconds: float) -> None:
        item = self.playlist[self.index]
        options = replace(
            self.source_options,
            hardware_decoding=bool(self.option(preferences.HARDWARE_DECODING)),
            want_depth=self.settings.needs_depth,
        )
        make = partial(self._make_player, item, options, start_seconds)
        self._opening = Opening(item.name, make, self._wake)

    def _make_player(
        self, item: PlaylistItem, options: SourceOptions, start_seconds: float
    ) -> Player:
        return Player(
            item.open(options),
            start_seconds=start_seconds,
            paused=True,
            untimed=self.launch.untimed,
            wake=self._wake,
            open_device=self.launch.open_device,
        )

    def _take_opened(self, result: Player | HdrplayError) -> None:
        self._opening = None
        if isinstance(result, HdrplayError):
            self.fail(result)
            return
        self.player, self._held, self._end_handled = result, True, False
        self.apply_to_player()
        if self._reopened:
            result.take_choices_of(self._reopened)
        else:
            for path in reversed(self.playlist[self.index].subtitles):
                result.subtitles.add(path)
        # Stills of one size keep the zoom, so that they can be compared pixel by pixel.
        if self.frame is None or self.frame.display_size != result.info.size:
            self.view.framing = Framing()

    def _at_end(self, player: Player) -> None:
        if not self._item_shown:
            self.fail(player.error or HdrplayError(f"{player.info.name}: holds no picture"))
        elif player.error:
            self._skip_failures = True
            self._failed(player.error)
        elif player.info.kind is not Kind.STILL or self.launch.exit_at_end:
            self._go_on(player)

    def _go_on(self, player: Player) -> None:
        if self.index + 1 < len(self.playlist):
            self.play(self.index + 1, skip_failures=True)
        elif not self.launch.exit_at_end:
            self.paused = player.paused = True
            self.recording = False
        else:
            self.finished = True
            if self._failed_count:
                count = f"{self._failed_count} of {len(self.playlist)}"
                self.failure = HdrplayError(f"{count} files could not be played; see above")

    def _failed(self, error: HdrplayError) -> None:
        self._failed_count += 1
        if self._skip_failures and self.index + 1 < len(self.playlist):
            _log.warning("%s", error)
            self.play(self.index + 1, skip_failures=True)
        elif self.launch.exit_at_end or not self._shown_any:
            self.failure, self.finished = error, True
        elif self.player:
            _log.warning("%s", error)
            self.paused = self.player.paused = True
        else:
            self.error = error

    def _put_away(self) -> None:
        if self._opening:
            self._opening.cancel()
        if player := self.player:
            path = self.playlist[self.index].path
            if path and self._item_shown and player.info.seekable and not self._scripted:
                self.storage.remember(path, _place_to_resume(player, self.keep_place))
            player.close()
        self._opening = self.player = self.error = self._reopened = None
        self.loop_start_seconds = self.before_seek_seconds = None
        self._item_shown = self.recording = False


def _place_to_resume(player: Player, keep_place: bool) -> float:
    seconds, margin = player.position_seconds, 0.0 if keep_place else _RESUME_MARGIN_SECONDS
    inside = margin <= seconds < (player.info.duration_seconds or 0.0) - margin
    return seconds if inside and not player.ended else 0.0
