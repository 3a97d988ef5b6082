"""The player's end of the system's sound output, which is a feeder process."""

import logging
import pickle
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Protocol

from ..core.worker import Worker
from ..system.processes import start_child
from .feeder.backends import BACKENDS
from .messages import Block, Configure, DeviceStatus, Message, Report

_FLUSH_TIMEOUT_SECONDS = 0.02
_MIN_RESTART_SECONDS, _MAX_RESTART_SECONDS = 0.5, 30.0

_log = logging.getLogger(__name__)


class AudioDevice(Protocol):
    """A sound output that takes messages and sends reports."""

    def start(self, listener: Callable[[Report], None]) -> None:
        """Begin to send reports to `listener`, from another thread."""

    def send(self, message: Message) -> None: ...

    def close(self) -> None: ...


OpenDevice = Callable[[], AudioDevice]


class SystemDevice:
    """The pipes to the feeder process, with a thread each way. A feeder that dies is restarted."""

    def __init__(self, backends: Sequence[str] = BACKENDS) -> None:
        self._backends = backends
        self._process: subprocess.Popen[bytes] | None = None
        """The running feeder. Like the outbox, it is guarded by `_lock`."""
        self._outbox: list[Message] = []
        self._configuration = Configure()
        self._listener: Callable[[Report], None] = lambda report: None
        self._writer = Worker("audio-messages", self._write)
        self._reader = Worker("audio-reports", self._read)
        self._lock = self._writer.changed

    def start(self, listener: Callable[[Report], None]) -> None:
        self._listener = listener
        self._reader.start()
        self._writer.start()

    def send(self, message: Message) -> None:
        with self._lock:
            if isinstance(message, Configure):
                self._configuration = message
            self._outbox.append(message)
            self._lock.notify_all()
            if self._process and not isinstance(message, Block):
                # Let it go out now: the caller may be about to hold the GIL for a second.
                self._lock.wait_for(lambda: not self._outbox, _FLUSH_TIMEOUT_SECONDS)

    def close(self) -> None:
        self._reader.ask_to_close()
        self._writer.ask_to_close()
        with self._lock:
            if self._process:
                self._process.kill()
        self._writer.close()
        self._reader.close()

    def _write(self) -> None:
        while True:
            with self._lock:
                self._lock.wait_for(
                    lambda: self._writer.closing or (self._outbox and self._process)
                )
                process, messages = self._process, self._outbox[:]
            if self._writer.closing or not (process and process.stdin):
                return
            with suppress(OSError, ValueError):  # It has died, which the reader sees too.
                process.stdin.write(b"".join(map(pickle.dumps, messages)))
                process.stdin.flush()
            with self._lock:
                del self._outbox[: len(messages)]
                self._lock.notify_all()

    def _read(self) -> None:
        wait_seconds = _MIN_RESTART_SECONDS
        while not self._reader.closing:
            try:
                self._run_feeder()
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                if not self._reader.closing:  # Otherwise `close` has killed it.
                    _log.debug("the sound feeder ended: %r", error)
                    self._listener(Report(status=DeviceStatus.MISSING))
            with self._reader.changed:
                self._reader.changed.wait_for(lambda: self._reader.closing, wait_seconds)
            wait_seconds = min(2 * wait_seconds, _MAX_RESTART_SECONDS)

    def _run_feeder(self) -> None:
        """Start a feeder, and pass its reports on until it dies or the device is closed."""
        with start_child(f"{__package__}.feeder", *self._backends) as process:
            try:
                with self._lock:
                    self._process = process
                    self._outbox.append(self._configuration)
                    self._lock.notify_all()
                while process.stdout and not self._reader.closing:
                    self._listener(pickle.load(process.stdout))
            finally:
                with self._lock:
                    self._process = None
                process.kill()
