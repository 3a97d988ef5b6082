"""The player's view of the device: what it has queued, how it steers the clock, and its faults."""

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

_LIST_SECONDS = 2.0

_log = logging.getLogger(__name__)


class DeviceLink:
    """`lock` guards it, and is notified after each second of sound.

    Hold it for `begin`, `put`, `follow_clock` and `end`.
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
        self._put_samples = self._taken_samples = 0
        self._steered_seconds, self._following = 0.0, False
        self._listed_at = -math.inf
        self._has_played = False
        self._device: AudioDevice | None = None

    def connect(self, device: AudioDevice) -> None:
        self._device = device
        device.start(self._take_report)

    @property
    def missing(self) -> bool:
        """No device works, so the clip plays in silence."""
        return self._report.status is DeviceStatus.MISSING

    @property
    def open(self) -> bool:
        return self._report.latency_seconds is not None

    @property
    def latency_seconds(self) -> float:
        """Until sound that is begun now is heard; 0 if none is."""
        return 0.0 if self._serial is None else max(self._report.latency_seconds or 0.0, 0.0)

    @property
    def queued_seconds(self) -> float:
        return (self._put_samples - self._taken_samples) / SAMPLE_RATE

    def device_names(self) -> tuple[str, ...]:
        """As last listed. Asking keeps the list up to date."""
        if (now := self._clock.now()) > self._listed_at + _LIST_SECONDS:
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

    def begin(self) -> None:
        self._reset(next(self._serials))

    def put(self, block: Block) -> None:
        self._put_samples += len(block.samples)
        self._send(block)

    def follow_clock(self) -> None:
        """Play what is put, if the clock runs. From then on the device steers the clock."""
        if not self._following and (origin := self._clock.origin_seconds()) is not None:
            self._following = True
            self._send(Play(origin, self._clock.speed))

    def end(self) -> None:
        self._reset(None)

    def _reset(self, serial: int | None) -> None:
        self._serial, self._put_samples, self._taken_samples = serial, 0, 0
        self._steered_seconds, self._following = 0.0, False
        self._send(Reset(serial))

    def _send(self, message: Message) -> None:
        if self._device:
            self._device.send(message)

    def _take_report(self, report: Report) -> None:
        with self._lock:
            before, was_open, self._report = self._report, self.open, report
            if report.serial == self._serial:
                self._clock.advance(report.steered_seconds - self._steered_seconds)
                self._steered_seconds = report.steered_seconds
                if report.taken_samples // SAMPLE_RATE > self._taken_samples // SAMPLE_RATE:
                    self._lock.notify_all()
                self._taken_samples = report.taken_samples
        if report.status is not before.status:
            self._announce(report.status)
        if report.status is not before.status or self.open != was_open:
            self._changed()
        self._has_played |= self.open

    def _announce(self, status: DeviceStatus) -> None:
        if status is DeviceStatus.MISSING:
            fault = "the sound device was lost" if self._has_played else "there is no sound device"
            _log.warning("%s; playing in silence, and trying again", fault)
        elif status is DeviceStatus.SUBSTITUTED:
            name = self._configuration.device_name
            _log.warning("there is no sound device '%s'; using the default until there is", name)
