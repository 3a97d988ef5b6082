"""A stream through miniaudio, which reports no latency: that is reckoned from its buffer."""

import time
from collections.abc import Generator

import miniaudio

from ..messages import CHANNELS, SAMPLE_RATE
from .stream import STALL_SECONDS, Pull

_PERIOD_MILLISECONDS = 25
_PERIODS = 3


class MiniaudioStream:
    """An `OutputStream` on any back end but PulseAudio."""

    def __init__(self, backend: str, device_id: bytes | None, pull: Pull) -> None:
        # Samples are asked for when one period is free and the others are yet to play.
        periods_ahead = 1 if backend == "COREAUDIO" else _PERIODS - 1
        generator = self._feed(pull, periods_ahead * _PERIOD_MILLISECONDS / 1000)
        next(generator)
        self._pulled_at = time.perf_counter()
        try:
            self._device = miniaudio.PlaybackDevice(
                miniaudio.SampleFormat.FLOAT32,
                CHANNELS,
                SAMPLE_RATE,
                _PERIOD_MILLISECONDS,
                device_id and miniaudio.ffi.from_buffer("ma_device_id[]", device_id) + 0,
                callback_periods=_PERIODS,
                backends=[miniaudio.Backend[backend]],
                app_name="hdrplay",
            )
            self._device.start(generator)
        except miniaudio.MiniaudioError as error:
            raise OSError(f"{backend} gives no stream") from error

    @property
    def failed(self) -> bool:
        # Not every back end tells of a device that has gone.
        return not self._device.running or time.perf_counter() - self._pulled_at > STALL_SECONDS

    def close(self) -> None:
        self._device.close()

    def _feed(self, pull: Pull, latency_seconds: float) -> Generator[bytes, int, None]:
        count = yield b""
        while True:
            self._pulled_at = time.perf_counter()
            count = yield pull(count, latency_seconds).tobytes()


def playback_devices(backend: str) -> list[tuple[str, bytes]]:
    """The name and `ma_device_id` of each device. A back end that is not there has none."""
    try:
        found = miniaudio.Devices([miniaudio.Backend[backend]]).get_playbacks()
    except (miniaudio.MiniaudioError, UnicodeDecodeError):
        return []
    return [(device["name"], bytes(miniaudio.ffi.buffer(device["id"]))) for device in found]
