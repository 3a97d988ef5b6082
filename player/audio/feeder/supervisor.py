"""The feeder's main loop, which keeps the chosen device open and retries a lost one."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from ..messages import Block, DeviceStatus, ListDevices, Message, Report, Samples
from .backends import find_device, list_devices, open_stream
from .mixer import Mixer
from .stream import STALL_SECONDS, OutputStream

_RETRY_SECONDS = 1.0
_IDLE_SECONDS = 2.0
"""The device is closed after this long without work, so that a pause costs nothing."""
_REPORT_SECONDS = 0.05


class DeviceSupervisor:
    """The owner of the device. `run` needs its own thread, since opening one can take seconds."""

    def __init__(self, backends: Sequence[str]) -> None:
        self._backends = backends
        self._mixer = Mixer()
        self._stream: OutputStream | None = None
        self._device_id: bytes | None = None
        self._device_names: tuple[str, ...] = ()
        self._status = DeviceStatus.WORKING
        self._list_wanted = False
        self._searched_name: str | None = None
        self._needed_at = self._pulled_at = self._searched_at = time.perf_counter()
        self._has_work, self._report_due = threading.Event(), threading.Event()

    def handle(self, message: Message) -> None:
        if isinstance(message, ListDevices):
            self._list_wanted = True
        else:
            self._mixer.handle(message)
        if not isinstance(message, Block):
            self._has_work.set()
            self._report_due.set()

    def next_report(self) -> Report:
        """Wait until a report is due, and return it."""
        self._report_due.wait(None if self._mixer.serial is None else _REPORT_SECONDS)
        self._report_due.clear()
        return self._mixer.report()._replace(status=self._status, device_names=self._device_names)

    def run(self) -> None:
        while True:
            idle = self._stream is None and self._status is not DeviceStatus.MISSING
            self._has_work.wait(None if idle else _RETRY_SECONDS / 4)
            self._has_work.clear()
            before = self._status, self._device_names
            self._update_stream()
            if self._list_wanted:
                self._list_wanted = False
                self._list_devices()
            if before != (self._status, self._device_names):
                self._report_due.set()

    def _update_stream(self) -> None:
        """Open, change or close the stream as is needed now, and set the status."""
        now, wanted = time.perf_counter(), self._mixer.configuration.device_name
        if self._mixer.serial is not None or self._status is DeviceStatus.MISSING:
            self._needed_at = now
        if now - self._needed_at > _IDLE_SECONDS:
            self._close()
            self._searched_name = None
            return
        if self._stream and self._stream.failed:
            self._close()
        if wanted != self._searched_name or now - self._searched_at > _RETRY_SECONDS:
            self._searched_name, self._searched_at = wanted, now
            self._open(find_device(wanted, self._list_devices()) if wanted else None)
        if self._stream is None or now - self._pulled_at > STALL_SECONDS:
            self._status = DeviceStatus.MISSING
        elif wanted and self._device_id is None:
            self._status = DeviceStatus.SUBSTITUTED
        else:
            self._status = DeviceStatus.WORKING

    def _list_devices(self) -> dict[str, bytes]:
        devices = list_devices(self._backends)
        self._device_names = tuple(devices)
        return devices

    def _open(self, device_id: bytes | None) -> None:
        if self._stream and device_id == self._device_id:
            return
        self._close()
        for backend in self._backends:
            with suppress(OSError):  # If all fail, the status is MISSING and the user is told.
                self._stream = open_stream(backend, device_id, self._pull)
                self._device_id, self._pulled_at = device_id, time.perf_counter()
                # While a sound server restarts, ALSA would take the card from under it.
                self._backends = [backend]
                return

    def _close(self) -> None:
        if self._stream:
            self._stream.close()
            self._stream = None
            self._mixer.forget_device()
            self._report_due.set()

    def _pull(self, count: int, latency_seconds: float) -> Samples:
        self._pulled_at = time.perf_counter()
        is_first = self._mixer.report().latency_seconds is None
        samples = self._mixer.pull(count, self._pulled_at, latency_seconds)
        if is_first:
            self._report_due.set()  # The player's clock is waiting for it.
        return samples
