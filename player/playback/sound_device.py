"""The system's sound output, through miniaudio."""

from collections.abc import Callable, Generator, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

SAMPLE_RATE = 48000
CHANNELS = 2
_PERIOD_MILLISECONDS = 25
_PERIODS = 3

Samples = NDArray[np.float32]
"""(n, CHANNELS), at SAMPLE_RATE."""


class Device(Protocol):
    latency_seconds: float
    """From asking for samples until the first of them is heard."""

    def start(self, pull: Callable[[int], Samples]) -> None:
        """Call `pull` for a number of samples whenever more are needed."""

    def stop(self) -> None: ...

    def close(self) -> None: ...


OpenDevice = Callable[[], Device | None]


class MiniaudioDevice:
    # Samples are asked for when one period of the buffer is free and the others are yet to play.
    latency_seconds = (_PERIODS - 1) * _PERIOD_MILLISECONDS / 1000

    def __init__(self, backends: Sequence[str]) -> None:
        import miniaudio

        self._device = miniaudio.PlaybackDevice(
            miniaudio.SampleFormat.FLOAT32,
            CHANNELS,
            SAMPLE_RATE,
            _PERIOD_MILLISECONDS,
            callback_periods=_PERIODS,
            backends=[miniaudio.Backend[name] for name in backends],
            app_name="hdrplay",
        )

    def start(self, pull: Callable[[int], Samples]) -> None:
        def feed() -> Generator[bytes, int, None]:
            count = yield b""
            while True:
                count = yield pull(count).tobytes()

        generator = feed()
        next(generator)
        self._device.start(generator)

    def stop(self) -> None:
        self._device.stop()

    def close(self) -> None:
        self._device.close()


def open_system_device() -> Device | None:
    """The default output, or None if there is none."""
    import miniaudio

    try:
        return MiniaudioDevice(
            [b.name for b in miniaudio.Backend if b.name not in ("NULL", "CUSTOM")]
        )
    except miniaudio.MiniaudioError:
        return None
