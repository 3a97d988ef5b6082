"""The sound of a clip: volume, mute, track choice, and the thread that decodes it."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ..core.clock import MediaClock
from ..core.worker import Worker, as_user_error
from ..sources.location import Interrupted
from ..sources.source import SourceInfo
from .device import OpenDevice
from .link import DeviceLink
from .messages import SAMPLE_RATE, Block

if TYPE_CHECKING:
    from .decoder import AudioDecoder
    from .decoder_process import DecoderProcess

MAX_VOLUME = 130.0
AUDIBLE_SPEEDS = (0.125, 8.0)
_BUFFER_SECONDS = 10.0
"""Decoding stands still while shaders compile, which may be several times in a row."""
_READY_SECONDS = 0.1
_PATIENCE_SECONDS = 0.5
"""The longest that the clock waits for sound, with the first picture already on show."""
_PADDING_SECONDS = 0.05
"""Codecs pad the end of a track, and a loop should not wait for that."""

_log = logging.getLogger(__name__)


class _Request(NamedTuple):
    stream_index: int
    start_seconds: float
    speed: float
    delay_seconds: float
    asked_at: float


class AudioPlayer:
    """Users set the properties, and choose a device in `output`. The methods are the player's."""

    def __init__(
        self,
        info: SourceInfo,
        clock: MediaClock,
        wake: Callable[[], None],
        open_device: OpenDevice | None,
    ) -> None:
        self.tracks = info.audio_tracks if open_device else ()
        self._info, self._clock, self._wake = info, clock, wake
        self._delay_seconds = 0.0
        defaults = (number for number, track in enumerate(self.tracks) if track.default)
        self._track = next(defaults, 0) if self.tracks else None
        self._worker = Worker("audio", self._work)
        self._lock = self._worker.changed
        self._cue: _Request | None = None
        self._decoded: _Request | None = None
        """The last cue that was decoded to its end, or failed."""
        self._end_seconds = 0.0
        """The media time up to which the cue has been decoded."""
        self._reader: AudioDecoder | DecoderProcess | None = None
        self._volume, self._muted = 100.0, False
        self.output = DeviceLink(clock, self._lock, self._follow_output)
        if self.tracks and open_device:
            # Both start up while the first picture is being made.
            self.output.connect(open_device())
            self._worker.start()

    @property
    def volume(self) -> float:
        """In percent, up to `MAX_VOLUME`. The gain is its cube, which sounds even, as in mpv."""
        return self._volume

    @volume.setter
    def volume(self, percent: float) -> None:
        self._volume = min(percent, MAX_VOLUME) if percent > 0 else 0.0
        self._apply_gain()

    @property
    def muted(self) -> bool:
        return self._muted

    @muted.setter
    def muted(self, muted: bool) -> None:
        self._muted = muted
        self._apply_gain()

    @property
    def track(self) -> int | None:
        """An index into `tracks`, or None for no sound."""
        return self._track

    @track.setter
    def track(self, track: int | None) -> None:
        self._track = track if track is not None and 0 <= track < len(self.tracks) else None
        self._start_again()

    @property
    def delay_seconds(self) -> float:
        """In media time. Positive plays the sound later."""
        return self._delay_seconds

    @delay_seconds.setter
    def delay_seconds(self, seconds: float) -> None:
        if seconds != self._delay_seconds:
            self._delay_seconds = seconds
            self._start_again()

    @property
    def playing(self) -> bool:
        """There is sound yet to come, and a device that is taking it."""
        with self._lock:
            if self._cue is None:
                return False
            awaited = self._cue is not self._decoded and self._has_room()
            return awaited or self._clock.seconds() < self._end_seconds - _PADDING_SECONDS

    def patience_seconds(self) -> float | None:
        """How much longer the clock should wait for the cued sound; None if it should not."""
        with self._lock:
            cue = self._cue
            if cue is None or self._ready():
                return None
            left = cue.asked_at + _PATIENCE_SECONDS - self._clock.now()
            return left if left > 0 else None

    def cue(self) -> None:
        """Get ready to play from the clock's time, and play if the clock runs. Call it freely."""
        speed, (slowest, fastest) = self._clock.speed, AUDIBLE_SPEEDS
        with self._lock:
            if self._track is None or self.output.missing or not slowest <= speed <= fastest:
                return
            if self._cue is None:
                stream_index = self.tracks[self._track].stream_index
                seconds, now = self._clock.seconds(), self._clock.now()
                self._cue = _Request(stream_index, seconds, speed, self._delay_seconds, now)
                self._end_seconds = seconds
                self.output.begin()
                self._lock.notify_all()
            self.output.follow_clock()

    def stop(self) -> None:
        with self._lock:
            if self._cue:
                self._cue = None
                self.output.end()
                self._lock.notify_all()

    def close(self) -> None:
        self.stop()
        self.output.close()
        self._worker.close()

    def _start_again(self) -> None:
        self.stop()
        if self._clock.running:
            self.cue()

    def _apply_gain(self) -> None:
        self.output.configure(gain=0.0 if self._muted else (self._volume / 100) ** 3)

    def _ready(self) -> bool:
        decoded = self._cue is self._decoded or self.output.queued_seconds >= _READY_SECONDS
        return decoded and self.output.open

    def _has_room(self) -> bool:
        return self.output.queued_seconds < _BUFFER_SECONDS

    def _follow_output(self) -> None:
        """The device has come or gone. The next `cue` after it is back starts the sound again."""
        if self.output.missing:
            self.stop()
        self._wake()

    # The rest runs on the sound thread.

    def _work(self) -> None:
        if (track := self._track) is not None and self._info.remote is None:
            with suppress(Exception):  # The first cue tries again, and says what is wrong.
                self._open_reader(self.tracks[track].stream_index)
        while cue := self._next_cue():
            try:
                self._decode(cue)
            except Interrupted:
                pass  # The clip is being closed.
            except Exception as error:
                _log.warning(
                    "%s; playing without this track", as_user_error(self._info.name, error)
                )
                with self._lock:
                    if cue is self._cue:
                        self._track = None
                self._close_reader()
            self._decoded = cue
            self._wake()
        self._close_reader()

    def _next_cue(self) -> _Request | None:
        with self._lock:
            self._lock.wait_for(self._has_work)
            return None if self._worker.closing else self._cue

    def _has_work(self) -> bool:
        return self._worker.closing or (self._cue is not None and self._cue is not self._decoded)

    def _open_reader(self, stream_index: int) -> "AudioDecoder | DecoderProcess":
        from .decoder_process import open_decoder

        if self._reader is None or self._reader.stream_index != stream_index:
            self._close_reader()
            self._reader = open_decoder(self._info, stream_index)
        return self._reader

    def _close_reader(self) -> None:
        if self._reader:
            self._reader.close()
            self._reader = None

    def _decode(self, cue: _Request) -> None:
        reader = self._open_reader(cue.stream_index)
        for block in reader.blocks(cue.start_seconds - cue.delay_seconds, cue.speed):
            if cue is not self._cue or (block and not self._put(cue, block)):
                return

    def _put(self, cue: _Request, block: Block) -> bool:
        """Queue a block and wait for room. False when the cue is no longer wanted."""
        with self._lock:
            if cue is not self._cue:
                return False
            was_ready, start_seconds = self._ready(), block.start_seconds + cue.delay_seconds
            self.output.put(Block(start_seconds, block.samples))
            self._end_seconds = start_seconds + len(block.samples) * cue.speed / SAMPLE_RATE
            became_ready = self._ready() and not was_ready
        if became_ready and not self._clock.running:
            self._wake()
        with self._lock:
            self._lock.wait_for(lambda: cue is not self._cue or self._has_room())
            return cue is self._cue
