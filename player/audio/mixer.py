"""Hands decoded sound to the device, and keeps the clock on what is being heard."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ..core.clock import MediaClock
from .device import CHANNELS, SAMPLE_RATE, Samples

_MAX_ERROR_SECONDS = 0.12
"""Past this the sound has a gap, or the device stalled: the sound rejoins the clock."""
_STEERING_SECONDS = 0.25
"""The clock closes in on the sound with this time constant, which irons out uneven callbacks."""


class Block(NamedTuple):
    start_seconds: float
    """In media time, of which each sample covers `speed / SAMPLE_RATE`."""
    samples: Samples


class Mixer:
    """A queue of sound. The caller does the locking.

    Sound first joins the clock, by waiting or by skipping. From then on it plays unbroken and
    the clock follows it. Where there is no sound, the clock runs by itself.
    """

    def __init__(self, clock: MediaClock) -> None:
        self._clock = clock
        self._blocks: deque[Block] = deque()
        self._queued = 0
        self._joined = False
        self._gain = 0.0

    @property
    def queued_seconds(self) -> float:
        return self._queued / SAMPLE_RATE

    def put(self, block: Block) -> None:
        self._blocks.append(block)
        self._queued += len(block.samples)

    def clear(self) -> None:
        self._blocks.clear()
        self._queued, self._joined = 0, False

    def pull(self, count: int, latency_seconds: float, gain: float) -> Samples:
        """The `count` samples that will be heard `latency_seconds` from now."""
        out = np.zeros((count, CHANNELS), np.float32)
        filled = 0
        while filled < count and self._blocks:
            wait = self._clock.wall_seconds_until(self._blocks[0].start_seconds)
            if wait is None:
                break
            early_seconds = wait - latency_seconds - filled / SAMPLE_RATE
            if self._joined and abs(early_seconds) < _MAX_ERROR_SECONDS:
                samples = self._take(count - filled)
                out[filled : filled + len(samples)] = samples
                filled += len(samples)
                share = len(samples) / SAMPLE_RATE / _STEERING_SECONDS
                self._clock.advance(early_seconds * min(share, 1.0))
            else:
                filled += self._join(round(early_seconds * SAMPLE_RATE), count - filled)
        if filled < count:
            self._joined = False
        return self._amplify(out, gain)

    def _join(self, early_samples: int, room: int) -> int:
        """Skip what is late, or return the number of silent samples to wait."""
        self._gain = 0.0
        if early_samples < 0:
            self._joined = -early_samples < len(self._blocks[0].samples)
            self._take(-early_samples)
            return 0
        self._joined = early_samples < room
        return min(early_samples, room)

    def _take(self, count: int) -> Samples:
        start_seconds, samples = self._blocks.popleft()
        if count < len(samples):
            rest_seconds = start_seconds + count * self._clock.speed / SAMPLE_RATE
            self._blocks.appendleft(Block(rest_seconds, samples[count:]))
        self._queued -= min(count, len(samples))
        return samples[:count]

    def _amplify(self, samples: Samples, gain: float) -> Samples:
        if gain != self._gain:  # A sudden change would click.
            samples *= np.linspace(self._gain, gain, len(samples), dtype=np.float32)[:, None]
            self._gain = gain
        elif gain != 1:
            samples *= gain
        return samples.clip(-1, 1, out=samples)
