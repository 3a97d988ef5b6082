"""A made-up source, clock and sound device, for driving the player without waiting."""

import random
import threading
import time
import wave
from bisect import bisect_right
from collections import deque

import numpy as np

from hdrplay.audio.feeder.mixer import Mixer
from hdrplay.audio.messages import SAMPLE_RATE, DeviceStatus, ListDevices
from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import RawFrame
from hdrplay.playback.player import Player
from hdrplay.sources.source import FrameSource, Kind, SourceInfo
from hdrplay.sources.tracks import Track

RAMP_SECONDS = 8.0


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    pause = 0.0
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(pause)
        pause = min(pause + 0.0001, 0.01)
    return result


def player_threads():
    return {thread for thread in threading.enumerate() if thread.name.startswith("hdrplay-")}


class CountingSource(FrameSource):
    """Frame n is at n / rate, and its pixels hold n. Clearing `gate` stalls it."""

    def __init__(self, count=100, rate=25, *, kind=Kind.VIDEO, fail_at=None, side=1, audio=None):
        self.times = [number / rate for number in range(count)]
        self.fail_at, self.side = fail_at, side
        self.gate = threading.Event()
        self.gate.set()
        self.starts, self.read, self.closed = [], 0, False
        self.info = SourceInfo(
            name="counting",
            kind=kind,
            size=(side, side),
            frame_rate=rate,
            duration_seconds=count / rate,
            files=(audio,) if audio else (),
            audio_tracks=(Track(0, "pcm"),) if audio else (),
        )

    def frames(self, start_seconds=0.0):
        self.starts.append(start_seconds)
        first = max(bisect_right(self.times, start_seconds + 1e-6) - 1, 0)
        for number in range(first, len(self.times)):
            self.gate.wait()
            if number == self.fail_at:
                raise HdrplayError("counting: damaged")
            self.read += 1
            yield RawFrame(
                (np.broadcast_to(np.float32(number), (self.side, self.side)),),
                pts_seconds=self.times[number],
                duration_seconds=1 / self.info.frame_rate,
            )

    def interrupt(self):
        self.gate.set()

    def close(self):
        self.closed = True


def number_of(frame):
    return int(frame.planes[0][0, 0])


def ramp(seconds):
    """Sound whose level tells its time, even when stretched. It is never silent."""
    return 0.1 + 0.8 * (seconds % RAMP_SECONDS) / RAMP_SECONDS


def write_ramp(path, seconds, rate=1000):
    levels = ramp(np.arange(round(seconds * rate)) / rate)
    with wave.open(str(path), "wb") as file:
        file.setparams((2, 2, rate, 0, "NONE", ""))
        file.writeframes(np.repeat(levels * 32768, 2).round().astype("<i2").tobytes())
    return path


class SimulatedDevice:
    """Plays `1 + drift` times as fast as it should, and asks up to 10 ms late."""

    latency_seconds = 0.05
    PERIOD = 1200

    def __init__(self, drift=0.0):
        self.rate = SAMPLE_RATE * (1 + drift)
        self.mixer, self.status, self.stalled = Mixer(), DeviceStatus.WORKING, False
        self.listener, self.closed = None, False
        self.asks_at = self._period_start = 0.0
        self._chance = random.Random(0)
        self.periods = deque(maxlen=400)

    def start(self, listener):
        self.listener = listener
        self.mixer.pull(0, 0.0, self.latency_seconds)
        self.report()

    def send(self, message):
        if not isinstance(message, ListDevices):
            self.mixer.handle(message)

    def report(self):
        if self.listener:
            self.listener(self.mixer.report()._replace(status=self.status))

    def close(self):
        self.closed = True

    def ask(self):
        samples = np.zeros((self.PERIOD, 2), np.float32)
        if not self.stalled:
            samples = self.mixer.pull(self.PERIOD, self.asks_at, self.latency_seconds)
        self.report()
        self.periods.append((self._period_start + self.latency_seconds, samples))
        self._period_start += self.PERIOD / self.rate
        self.asks_at = self._period_start + self._chance.uniform(0, 0.01)

    def level_at(self, now):
        for start, samples in reversed(self.periods):
            if start <= now:
                return float(samples[min(int((now - start) * self.rate), self.PERIOD - 1), 0])
        return 0.0

    def recording(self):
        return np.concatenate([samples for _, samples in self.periods])


class Rig:
    """A player in simulated time, whose threads are given all the real time that they need."""

    def __init__(self, source, device=None, **keywords):
        self.now, self.device, self.shown = 0.0, device, []
        self.player = Player(
            source, now=lambda: self.now, open_device=device and (lambda: device), **keywords
        )
        self.settle()

    def poll(self):
        if shown := self.player.poll():
            self.shown.append(shown)
        return shown

    def settle(self):
        """Until seeks and steps have landed, and the queues are well filled."""
        wait_until(lambda: (self.poll(), not self.player.seeking and self._filled())[1])
        self.poll()
        wait_until(self._filled)

    def run(self, seconds, step=0.02):
        for _ in range(round(seconds / step)):
            end = self.now + step
            while self.device and self.device.asks_at <= end:
                self.now = self.device.asks_at
                self.device.ask()
            self.now = end
            self.poll()
            wait_until(self._filled)

    def _filled(self):
        decoder, audio = self.player._decoder, self.player.audio
        pictures = decoder.finished or decoder.queue.full or len(decoder.queue.ahead) >= 6
        return pictures and (not audio._worker.busy or audio.output.queued_seconds >= 0.2)

    def sync_error_seconds(self):
        """How far, in real time, the ramp being heard is outside the frame on show."""
        heard = (self.device.level_at(self.now) - 0.1) / 0.8 * RAMP_SECONDS
        frame = self.player.frame
        middle = frame.pts_seconds + frame.duration_seconds / 2
        apart = abs((heard - middle + RAMP_SECONDS / 2) % RAMP_SECONDS - RAMP_SECONDS / 2)
        return max(apart - frame.duration_seconds / 2, 0) / self.player.speed

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.player.close()
