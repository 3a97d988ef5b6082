"""A clip's sound: volume, mute, track choice, and the thread that decodes it."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..core.clock import MediaClock
from ..core.text import format_time
from ..core.worker import RequestWorker, as_user_error
from ..sources.location import Interrupted
from ..sources.source import SourceInfo
from ..sources.tracks import Track
from .device import OpenDevice
from .messages import SAMPLE_RATE, Block
from .output import AudioOutput

if TYPE_CHECKING:
    from .decoder import AudioDecoder
    from .decoder_process import DecoderProcess

_MAX_VOLUME = 130.0
_MIN_AUDIBLE_SPEED, _MAX_AUDIBLE_SPEED = 0.125, 8.0
_BUFFER_SECONDS = 10.0
"""How far to decode ahead. Decoding stalls while shaders compile, often several in a row."""
_PREBUFFER_SECONDS = 0.1
"""Sound to have queued before the clock starts."""
_PREBUFFER_TIMEOUT_SECONDS = 0.5
"""The longest that the clock waits for that, with the first picture already on show."""
_PADDING_SECONDS = 0.05
"""Codecs pad the end of a track, and a loop should not wait for that."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _AudioRequest:
    """An order to decode a track, from a media time to its end."""

    track: Track
    start_seconds: float
    speed: float
    delay_seconds: float
    asked_at: float


class AudioPlayer:
    """The sound side of a `Player`, which calls the methods. The properties are the viewer's."""

    def __init__(
        self,
        info: SourceInfo,
        clock: MediaClock,
        wake: Callable[[], None],
        open_device: OpenDevice | None,
    ) -> None:
        self.tracks = info.audio_tracks if open_device else ()
        self._info, self._clock, self._wake = info, clock, wake
        self._volume, self._muted, self._delay_seconds = 100.0, False, 0.0
        defaults = (number for number, track in enumerate(self.tracks) if track.default)
        self._track = next(defaults, 0) if self.tracks else None
        self._worker: RequestWorker[_AudioRequest] = RequestWorker(
            "audio", self._serve, prepare=self._open_early, served=wake, release=self._close_decoder
        )
        self._lock = self._worker.changed
        self._queued_until_seconds = 0.0
        """The media time at which the sound that has been queued ends."""
        self._decoder: AudioDecoder | DecoderProcess | None = None
        self._damage_reported: set[Track] = set()
        self.output = AudioOutput(clock, self._lock, self._on_device_change)
        if self.tracks and open_device:
            # Both start up while the first picture is being made.
            self.output.connect(open_device())
            self._worker.start()

    @property
    def volume(self) -> float:
        """The volume in percent. The gain is its cube, which sounds even, as in mpv."""
        return self._volume

    @volume.setter
    def volume(self, percent: float) -> None:
        self._volume = min(percent, _MAX_VOLUME) if percent > 0 else 0.0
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
        """An index into `tracks`, or None for no sound. A track that fails leaves None."""
        return self._track

    @track.setter
    def track(self, track: int | None) -> None:
        self._track = track if track is not None and 0 <= track < len(self.tracks) else None
        self.restart()

    @property
    def delay_seconds(self) -> float:
        """The sound's offset from the picture, in media time. Positive plays it later."""
        return self._delay_seconds

    @delay_seconds.setter
    def delay_seconds(self, seconds: float) -> None:
        if seconds != self._delay_seconds:
            self._delay_seconds = seconds
            self.restart()

    @property
    def playing(self) -> bool:
        """Whether there is sound yet to come, and a device that is taking it."""
        with self._lock:
            if self._worker.latest is None:
                return False
            decoding = self._worker.busy and self._has_room()
            return decoding or self._clock.seconds() < self._queued_until_seconds - _PADDING_SECONDS

    def prebuffer_wait_seconds(self) -> float | None:
        """How much longer the clock should wait for the sound to be ready; None if it need not."""
        with self._lock:
            request = self._worker.latest
            if request is None or self._prebuffered():
                return None
            left = request.asked_at + _PREBUFFER_TIMEOUT_SECONDS - self._clock.now()
            return left if left > 0 else None

    def start(self) -> None:
        """Decode from the clock's time, unless that has begun, and play once the clock runs."""
        speed = self._clock.speed
        audible = _MIN_AUDIBLE_SPEED <= speed <= _MAX_AUDIBLE_SPEED
        with self._lock:
            if self._track is None or self.output.missing or not audible:
                return
            if self._worker.latest is None:
                track, seconds = self.tracks[self._track], self._clock.seconds()
                self._queued_until_seconds = seconds
                self.output.start_stream()
                self._worker.submit(
                    _AudioRequest(track, seconds, speed, self._delay_seconds, self._clock.now())
                )
            self.output.play_with_clock()

    def stop(self) -> None:
        """Fall silent, and drop what is queued."""
        with self._lock:
            if self._worker.latest:
                self._worker.submit(None)
                self.output.stop_stream()

    def restart(self) -> None:
        """Decode again from the clock's time, after a change that outdates what is queued."""
        self.stop()
        if self._clock.running:
            self.start()

    def close(self) -> None:
        self.stop()
        self.output.close()
        self._worker.close()

    def _apply_gain(self) -> None:
        self.output.configure(gain=0.0 if self._muted else (self._volume / 100) ** 3)

    def _prebuffered(self) -> bool:
        enough = not self._worker.busy or self.output.queued_seconds >= _PREBUFFER_SECONDS
        return enough and self.output.open

    def _has_room(self) -> bool:
        return self.output.queued_seconds < _BUFFER_SECONDS

    def _on_device_change(self) -> None:
        """Stop if the device has gone. The player's next poll starts again once it is back."""
        if self.output.missing:
            self.stop()
        self._wake()

    # The rest runs on the worker's thread.

    def _open_early(self) -> None:
        if (track := self._track) is not None and self._info.remote is None:
            with suppress(Exception):  # The first request tries again, and reports the error.
                self._decoder_for(self.tracks[track])

    def _serve(self, request: _AudioRequest) -> None:
        try:
            self._decode(request)
        except Interrupted:
            pass  # The clip is being closed.
        except Exception as error:
            self._close_decoder()
            with self._lock:
                if request is not self._worker.latest:
                    return  # Nothing is lost: the next request has a new decoder.
                self._track = None
            _log.warning("%s; playing without this track", as_user_error(self._info.name, error))

    def _decode(self, request: _AudioRequest) -> None:
        decoder = self._decoder_for(request.track)
        for block in decoder.blocks(request.start_seconds - request.delay_seconds, request.speed):
            self._report_damage(request.track, decoder.damaged_at_seconds)
            if block:
                self._queue(request, block)
            if request is not self._worker.latest:
                return
        self._report_damage(request.track, decoder.damaged_at_seconds)

    def _queue(self, request: _AudioRequest, block: Block) -> None:
        """Send a block to the device, and wait until there is room for another."""
        with self._lock:
            if request is not self._worker.latest:
                return
            was_ready = self._prebuffered()
            start_seconds = block.start_seconds + request.delay_seconds
            self.output.put(Block(start_seconds, block.samples))
            length_seconds = len(block.samples) * request.speed / SAMPLE_RATE
            self._queued_until_seconds = start_seconds + length_seconds
            became_ready = self._prebuffered() and not was_ready
        if became_ready and not self._clock.running:
            self._wake()
        with self._lock:
            self._lock.wait_for(lambda: request is not self._worker.latest or self._has_room())

    def _report_damage(self, track: Track, seconds: float | None) -> None:
        if seconds is not None and track not in self._damage_reported:
            self._damage_reported.add(track)
            message = "%s: the sound (%s) is damaged near %s; what cannot be decoded is silent"
            _log.warning(message, self._info.name, track.label, format_time(seconds))

    def _decoder_for(self, track: Track) -> "AudioDecoder | DecoderProcess":
        from .decoder_process import open_decoder

        if self._decoder is None or self._decoder.stream_index != track.stream_index:
            self._close_decoder()
            self._decoder = open_decoder(self._info, track.stream_index)
        return self._decoder

    def _close_decoder(self) -> None:
        if self._decoder:
            self._decoder.close()
            self._decoder = None
