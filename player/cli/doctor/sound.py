"""The sound system: its devices, and whether the default one takes a moment of silence."""

from contextlib import closing, suppress
from queue import Empty, SimpleQueue

import numpy as np

from ...audio.feeder.backends import BACKENDS, list_devices, open_stream
from ...audio.feeder.stream import STALL_SECONDS
from ...audio.messages import CHANNELS, Samples
from .finding import Checks, Result, Status
from .privacy import device_name


def checks() -> Checks:
    yield "sound", _sound


def _sound() -> Result:
    pulls: SimpleQueue[None] = SimpleQueue()

    def silence(count: int, _: float) -> Samples:
        pulls.put(None)
        return np.zeros((count, CHANNELS), np.float32)

    for backend in BACKENDS:
        with suppress(OSError, Empty), closing(open_stream(backend, None, silence)):
            for _ in range(2):  # The second shows that the first was taken.
                pulls.get(timeout=STALL_SECONDS)
            devices = [device_name(name) for name in list_devices([backend])]
            return Result(
                Status.OK,
                f"{backend.lower()}: {'; '.join(devices) or 'the default device'}",
                {"system": backend.lower(), "devices": devices},
            )
    return Result(Status.WARNING, "no device takes sound, so films will play silently")
