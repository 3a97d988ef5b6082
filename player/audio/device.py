"""The system's sound output, through miniaudio."""

from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..system.c_output import silence_alsa

SAMPLE_RATE = 48000
CHANNELS = 2
_PERIOD_MILLISECONDS = 25
_PERIODS = 3
_BACKENDS = ("WASAPI", "DSOUND", "COREAUDIO", "PULSEAUDIO", "ALSA", "SNDIO", "OSS")
"""In order of choice. PipeWire answers as PulseAudio."""

Samples = NDArray[np.float32]
"""(n, CHANNELS), at SAMPLE_RATE."""


class AudioDevice(Protocol):
    latency_seconds: float
    """From asking for samples until the first of them is heard."""

    def start(self, pull: Callable[[int], Samples]) -> None:
        """Call `pull` for a number of samples whenever more are needed."""

    def stop(self) -> None: ...

    def close(self) -> None: ...


OpenDevice = Callable[[], AudioDevice | None]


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


def open_system_device(backends: Sequence[str] = _BACKENDS) -> AudioDevice | None:
    """The default output, or None if there is none."""
    import miniaudio

    silence_alsa()
    # One at a time, since a back end may load and yet have no device.
    for backend in backends:
        with suppress(miniaudio.MiniaudioError):
            return MiniaudioDevice([backend])
    return None
