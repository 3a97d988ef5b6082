"""The mixer, which hands queued sound to the device on time and measures the device's drift."""

import threading
from collections import deque

import numpy as np

from ..limiter import Limiter
from ..messages import CHANNELS, SAMPLE_RATE, Block, Configure, Play, Report, Reset, Samples

_MAX_ERROR_SECONDS = 0.12
"""The largest offset that steering corrects. More is a gap or a stall, and needs a resync."""
_STEERING_SECONDS = 0.25
"""The clock closes in on the sound with this time constant, which irons out uneven callbacks."""


class Mixer:
    """A queue of sound, which any thread may use.

    Sound is first synced to the clock, by waiting or by skipping. From then on it plays unbroken
    and is the master, which the clock follows. Where there is no sound, the clock runs by itself.
    """

    def __init__(self) -> None:
        self.configuration = Configure()
        self.serial: int | None = None
        self._lock = threading.Lock()
        self._blocks: deque[Block] = deque()
        self._play: Play | None = None
        self._taken_samples, self._steered_seconds, self._in_sync = 0, 0.0, False
        self._latency_seconds: float | None = None
        self._gain = 0.0
        self._limiter = Limiter(CHANNELS, SAMPLE_RATE)

    def handle(self, message: Configure | Reset | Block | Play) -> None:
        with self._lock:
            match message:
                case Configure():
                    self.configuration = message
                case Reset():
                    self._blocks.clear()
                    self.serial, self._play = message.serial, None
                    self._taken_samples, self._steered_seconds, self._in_sync = 0, 0.0, False
                case Block():
                    self._blocks.append(message)
                case Play():
                    self._play = message

    def report(self) -> Report:
        with self._lock:
            return Report(
                self.serial, self._taken_samples, self._steered_seconds, self._latency_seconds
            )

    def forget_device(self) -> None:
        with self._lock:
            self._latency_seconds, self._in_sync = None, False

    def pull(self, count: int, now: float, latency_seconds: float) -> Samples:
        """The `count` samples that a device will play `latency_seconds` after `now`."""
        out = np.zeros((count, CHANNELS), np.float32)
        with self._lock:
            latency_seconds += self._limiter.delay / SAMPLE_RATE
            self._latency_seconds = latency_seconds + self.configuration.device_delay_seconds
            if self._play:
                self._fill(out, now + self._latency_seconds, self._play)
            return self._limiter.process(self._amplify(out))

    def _fill(self, out: Samples, heard_at: float, play: Play) -> None:
        """Write queued sound into `out`, whose first sample is heard at wall time `heard_at`."""
        filled = 0
        while filled < len(out) and self._blocks:
            due_at = play.origin_seconds + self._blocks[0].start_seconds / play.speed
            early_seconds = due_at - self._steered_seconds - heard_at - filled / SAMPLE_RATE
            room = len(out) - filled
            if self._in_sync and abs(early_seconds) < _MAX_ERROR_SECONDS:
                samples = self._take(room, play.speed)
                out[filled : filled + len(samples)] = samples
                filled += len(samples)
                share = len(samples) / SAMPLE_RATE / _STEERING_SECONDS
                self._steered_seconds += early_seconds * min(share, 1.0)
            else:
                filled += self._resync(round(early_seconds * SAMPLE_RATE), room, play.speed)
        if filled < len(out):
            self._in_sync = False

    def _resync(self, early_samples: int, room: int, speed: float) -> int:
        """Skip what is late, or return the number of silent samples to wait."""
        self._gain = 0.0  # It fades in.
        if early_samples < 0:
            self._in_sync = -early_samples < len(self._blocks[0].samples)
            self._take(-early_samples, speed)
            return 0
        self._in_sync = early_samples < room
        return min(early_samples, room)

    def _take(self, count: int, speed: float) -> Samples:
        start_seconds, samples = self._blocks.popleft()
        if count < len(samples):
            rest_seconds = start_seconds + count * speed / SAMPLE_RATE
            self._blocks.appendleft(Block(rest_seconds, samples[count:]))
        self._taken_samples += min(count, len(samples))
        return samples[:count]

    def _amplify(self, samples: Samples) -> Samples:
        gain = self.configuration.gain
        if gain != self._gain:  # A sudden change would click.
            samples *= np.linspace(self._gain, gain, len(samples), dtype=np.float32)[:, None]
            self._gain = gain
        else:
            samples *= gain
        return samples
