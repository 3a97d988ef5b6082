"""The state of the sound output: what is queued, the device's drift, and its faults."""

import logging
import math
import threading
from collections.abc import Callable
from itertools import count
from typing import Any

from ..core.clock import MediaClock
from .device import AudioDevice
from .messages import (
    SAMPLE_RATE,
    Block,
    Configure,
    DeviceStatus,
    ListDevices,
    Message,
    Play,
    Report,
    Reset,
)

_RELIST_SECONDS = 2.0

_log = logging.getLogger(__name__)


class AudioOutput:
    """The player's side of a device: it sends messages, and steers the clock by the reports.

    Hold `lock` to start, feed or stop a stream. It is notified for each second that is played.
    `changed` is called from another thread when the device opens, is lost or comes back.
    """

    def __init__(
        self,
        clock: MediaClock,
        lock: threading.Condition,
        changed: Callable[[], None],
    ) -> None:
        self._clock, self._lock, self._changed = clock, lock, changed
        self._configuration, self._report = Configure(), Report()
        self._serials = count()
        self._serial: int | None = None
        """The number of the stream being played, by which reports on older ones are ignored."""
        self._put_samples = self._taken_samples = 0
        self._steered_seconds, self._play_sent = 0.0, False
        self._listed_at = -math.inf
        self._has_played = False
        self._device: AudioDevice | None = None

    def connect(self, device: AudioDevice) -> None:
        self._device = device
        device.start(self._on_report)

    @property
    def missing(self) -> bool:
        """Whether no device works, so that the clip plays in silence."""
        return self._report.status is DeviceStatus.MISSING

    @property
    def open(self) -> bool:
        """Whether a device is taking samples."""
        return self._report.latency_seconds is not None

    @property
    def latency_seconds(self) -> float:
        """The delay until sound that starts now is heard; 0 with no stream."""
        return 0.0 if self._serial is None else max(self._report.latency_seconds or 0.0, 0.0)

    @property
    def queued_seconds(self) -> float:
        return (self._put_samples - self._taken_samples) / SAMPLE_RATE

    def device_names(self) -> tuple[str, ...]:
        """The devices as last listed. Each call may ask the feeder for a new list."""
        if (now := self._clock.now()) > self._listed_at + _RELIST_SECONDS:
            self._listed_at = now
            self._send(ListDevices())
        return self._report.device_names

    def configure(self, **changes: Any) -> None:
        """Set fields of `Configure`."""
        if (changed := self._configuration._replace(**changes)) != self._configuration:
            self._configuration = changed
            self._send(changed)

    def close(self) -> None:
        if self._device:
            self._device.close()

    def start_stream(self) -> None:
        """Drop what is queued, and have the device open for the blocks that follow."""
        self._reset(next(self._serials))

    def put(self, block: Block) -> None:
        self._put_samples += len(block.samples)
        self._send(block)

    def play_with_clock(self) -> None:
        """Play the stream if the clock runs. From then on the device steers the clock."""
        if not self._play_sent and (origin := self._clock.origin_seconds()) is not None:
            self._play_sent = True
            self._send(Play(origin, self._clock.speed))

    def stop_stream(self) -> None:
        self._reset(None)

    def _reset(self, serial: int | None) -> None:
        self._serial, self._put_samples, self._taken_samples = serial, 0, 0
        self._steered_seconds, self._play_sent = 0.0, False
        self._send(Reset(serial))

    def _send(self, message: Message) -> None:
        if self._device:
            self._device.send(message)

    def _on_report(self, report: Report) -> None:
        with self._lock:
            before, was_open, self._report = self._report, self.open, report
            if report.serial == self._serial:
                self._clock.advance(report.steered_seconds - self._steered_seconds)
                self._steered_seconds = report.steered_seconds
                if report.taken_samples // SAMPLE_RATE > self._taken_samples // SAMPLE_RATE:
                    self._lock.notify_all()
                self._taken_samples = report.taken_samples
        if report.status is not before.status:
            self._warn_of(report.status)
        if report.status is not before.status or self.open != was_open:
            self._changed()
        self._has_played |= self.open

    def _warn_of(self, status: DeviceStatus) -> None:
        if status is DeviceStatus.MISSING:
            fault = "the sound device was lost" if self._has_played else "there is no sound device"
            _log.warning("%s; playing in silence, and trying again", fault)
        elif status is DeviceStatus.SUBSTITUTED:
            name = self._configuration.device_name
            _log.warning("there is no sound device '%s'; using the default until there is", name)
