"""Runs each group of checks in a process of its own, since a driver may crash or hang."""

import json
import signal
import subprocess
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, suppress
from queue import Empty, SimpleQueue

from ...system.processes import start_child
from .finding import Finding, Status

# The modules here, and how grave it is if one cannot be checked: files convert with no window.
GROUPS = {
    "window": Status.WARNING,
    "sound": Status.WARNING,
    "decoders": Status.WARNING,
    "graphics": Status.FAILED,
}
_TIMEOUT_SECONDS = {Status.WARNING: 30.0, Status.FAILED: 60.0}
"""For one check. A slow machine takes long over a shader, and must not be called broken for it."""
_FIRST_WINDOWS_EXCEPTION = 0x80000000


def examine(groups: Mapping[str, Status] = GROUPS) -> Iterator[Finding]:
    """The groups run side by side. Frames are timed last of all, when the others have ended."""
    with ExitStack() as stack:
        children = [
            stack.enter_context(closing(Examination(start_child(__package__, name), name, gravity)))
            for name, gravity in groups.items()
        ]
        for child in children:
            yield from child.findings(_TIMEOUT_SECONDS[child.gravity])


class Examination:
    """A child names each check in a line of JSON before it runs, and then gives its finding."""

    def __init__(self, process: subprocess.Popen[bytes], name: str, gravity: Status) -> None:
        self._process, self._running, self.gravity = process, name, gravity
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def findings(self, timeout_seconds: float) -> Iterator[Finding]:
        try:
            while line := self._lines.get(timeout=timeout_seconds):
                match json.loads(line):
                    case None:
                        return
                    case str(name):
                        self._running = name
                    case [status, summary, details]:
                        status = Status(status or self.gravity)
                        yield Finding(self._running, status, summary, details or {})
            cause = _cause(self._process.wait(timeout_seconds))
        except (Empty, subprocess.TimeoutExpired):
            cause = f"gave no answer in {timeout_seconds:g} s"
        self._process.kill()
        yield Finding(self._running, self.gravity, f"{cause}; related checks were not run", {})

    def close(self) -> None:
        self._process.kill()
        assert self._process.stdin
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):  # Inside a driver, it cannot even be killed.
            self._process.wait(1)

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self._lines.put(line)
        self._lines.put(b"")


def _cause(exit_code: int) -> str:
    if exit_code >= _FIRST_WINDOWS_EXCEPTION:
        return f"crashed with exception 0x{exit_code:X}"
    with suppress(ValueError):
        return f"crashed with {signal.Signals(-exit_code).name}"
    return f"ended with exit code {exit_code}"
