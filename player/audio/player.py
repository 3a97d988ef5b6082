"""The sound of a clip: volume, mute, track choice, and the thread that decodes it."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ..core.clock import MediaClock
from ..core.worker import Worker, as_user_error
from ..sources.source import SourceInfo
from .device import AudioDevice, OpenDevice, Samples
from .mixer import Block, Mixer

if TYPE_CHECKING:
    from .decoder import AudioDecoder

MAX_VOLUME = 130.0
AUDIBLE_SPEEDS = (0.125, 8.0)
_BUFFER_SECONDS = 0.5
_READY_SECONDS = 0.1
_PATIENCE_SECONDS = 0.5
"""The longest that the clock waits for sound, with the first picture already on show."""
_IDLE_SECONDS = 0.5
"""The device is stopped after this long without work, so that a pause costs nothing."""

_log = logging.getLogger(__name__)


class _Request(NamedTuple):
    stream_index: int
    start_seconds: float
    speed: float
    delay_seconds: float
    asked_at: float


class AudioPlayer:
    """Users set `volume`, `muted`, `track` and `delay_seconds`. The methods are the player's."""

    def __init__(
        self,
        info: SourceInfo,
        clock: MediaClock,
        wake: Callable[[], None],
        open_device: OpenDevice | None,
    ) -> None:
        self.tracks = info.audio_tracks if info.files and info.seekable and open_device else ()
        self.muted = False
        self.device_missing = False
        """No output could be opened, so the clip plays in silence."""
        self._info, self._clock, self._wake, self._open_device = info, clock, wake, open_device
        self._volume, self._delay_seconds = 100.0, 0.0
        defaults = (number for number, track in enumerate(self.tracks) if track.default)
        self._track = next(defaults, 0) if self.tracks else None
        self._worker = Worker("audio", self._work)
        self._lock = self._worker.changed
        self._mixer = Mixer(clock)
        self._cue: _Request | None = None
        self._decoded: _Request | None = None
        """The last cue that was decoded to its end, or failed."""
        self._device: AudioDevice | None = None
        self._device_running = False
        self._pulled_at = 0.0
        self._reader: AudioDecoder | None = None

    @property
    def volume(self) -> float:
        """In percent, up to `MAX_VOLUME`. The gain is its cube, which sounds even, as in mpv."""
        return self._volume

    @volume.setter
    def volume(self, percent: float) -> None:
        self._volume = min(percent, MAX_VOLUME) if percent > 0 else 0.0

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
            alive = self._clock.now() - max(self._pulled_at, self._cue.asked_at) < 2.0
            return alive and (self._cue is not self._decoded or self._mixer.queued_seconds > 0)

    @property
    def latency_seconds(self) -> float:
        return self._device.latency_seconds if self._device and self._cue else 0.0

    def patience_seconds(self) -> float | None:
        """How much longer the clock should wait for the cued sound; None if it should not."""
        with self._lock:
            cue = self._cue
            if cue is None or cue is self._decoded or self._mixer.queued_seconds >= _READY_SECONDS:
                return None
            left = cue.asked_at + _PATIENCE_SECONDS - self._clock.now()
            return left if left > 0 else None

    def cue(self) -> None:
        """Get ready to play from the clock's time; the sound is heard while the clock runs."""
        speed, (slowest, fastest) = self._clock.speed, AUDIBLE_SPEEDS
        if self._cue or self._track is None or self.device_missing:
            return
        if slowest <= speed <= fastest:
            with self._lock:
                stream_index = self.tracks[self._track].stream_index
                seconds, now = self._clock.seconds(), self._clock.now()
                self._cue = _Request(stream_index, seconds, speed, self._delay_seconds, now)
                self._lock.notify_all()
            self._worker.start()

    def stop(self) -> None:
        if self._cue:
            with self._lock:
                self._cue = None
                self._mixer.clear()
                self._lock.notify_all()

    def close(self) -> None:
        self.stop()
        self._worker.close()

    def _start_again(self) -> None:
        self.stop()
        if self._clock.running:
            self.cue()

    def _pull(self, count: int) -> Samples:
        """Runs on the device's thread."""
        gain = 0.0 if self.muted else (self._volume / 100) ** 3
        with self._lock:
            self._pulled_at = self._clock.now()
            samples = self._mixer.pull(count, self.latency_seconds, gain)
            if self._cue is not self._decoded and self._mixer.queued_seconds < _BUFFER_SECONDS / 2:
                self._lock.notify_all()
            return samples

    # The rest runs on the sound thread.

    def _work(self) -> None:
        while cue := self._next_cue():
            try:
                if self._start_device():
                    self._decode(cue)
            except Exception as error:
                _log.warning("%s; playing without sound", as_user_error(self._info.name, error))
                with self._lock:
                    if cue is self._cue:
                        self._track = None
            self._decoded = cue
            self._wake()
        for resource in (self._device, self._reader):
            if resource:
                resource.close()

    def _next_cue(self) -> _Request | None:
        while True:
            with self._lock:
                timeout = _IDLE_SECONDS if self._device_running else None
                if self._lock.wait_for(self._has_work, timeout):
                    return None if self._worker.closing else self._cue
                idle = self._mixer.queued_seconds == 0
            if idle and self._device:
                self._device_running = False
                with suppress(Exception):  # It may have been unplugged.
                    self._device.stop()

    def _has_work(self) -> bool:
        return self._worker.closing or (self._cue is not None and self._cue is not self._decoded)

    def _start_device(self) -> bool:
        if self._device is None and self._open_device:
            self._device = self._open_device()
        if self._device is None:
            self.device_missing = True
            return False
        if not self._device_running:
            self._device.start(self._pull)
            self._device_running = True
        return True

    def _decode(self, cue: _Request) -> None:
        from .decoder import AudioDecoder

        if self._reader and self._reader.stream_index != cue.stream_index:
            self._reader.close()
            self._reader = None
        if self._reader is None:
            self._reader = AudioDecoder(self._info, cue.stream_index)
        for block in self._reader.blocks(cue.start_seconds - cue.delay_seconds, cue.speed):
            if cue is not self._cue or (block and not self._put(cue, block)):
                return

    def _put(self, cue: _Request, block: Block) -> bool:
        """Queue a block and wait for room. False when the cue is no longer wanted."""
        with self._lock:
            if cue is not self._cue:
                return False
            before = self._mixer.queued_seconds
            self._mixer.put(Block(block.start_seconds + cue.delay_seconds, block.samples))
            became_ready = before < _READY_SECONDS <= self._mixer.queued_seconds
        if became_ready and not self._clock.running:
            self._wake()
        with self._lock:
            self._lock.wait_for(
                lambda: cue is not self._cue or self._mixer.queued_seconds < _BUFFER_SECONDS
            )
            return cue is self._cue
