"""A live camera or stream, of which only the newest frame matters."""

import math
import time
from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace

import av

from ...core.errors import UsageError
from ...core.frame import RawFrame, Size, check_size
from ..options import SourceOptions
from ..source import FrameSource, Kind, SourceInfo
from ..video.describe import picture_facts
from ..video.frames import read_picture
from . import capture
from .capture import Arrival, CaptureThread
from .devices import (
    Camera,
    CameraBusyError,
    CameraError,
    CameraPermissionError,
    NoCameraError,
    list_cameras,
)
from .target import Mode, resolve, without_secrets

__all__ = [
    "Camera",
    "CameraBusyError",
    "CameraError",
    "CameraPermissionError",
    "CameraSource",
    "NoCameraError",
    "list_cameras",
    "without_secrets",
]

QUIET_SECONDS = 1.5
"""After this long without a packet, `status` says so."""
_USUAL_FRAME_RATE = 30.0


class CameraSource(FrameSource):
    """A live source. `device` is a camera's path, number or name, a stream's URL or a named pipe.

    None is the first camera. Opening waits for the first picture and raises a `CameraError` if
    none comes. After that nothing is fatal: `frames` waits while the camera is reconnected.
    A frame's time is when it arrived, so times keep rising across a reconnection.
    """

    def __init__(
        self,
        device: str | None = None,
        options: SourceOptions | None = None,
        *,
        size: Size | None = None,
        rate: float | None = None,
        pixel_format: str | None = None,
    ) -> None:
        if rate is not None and not (math.isfinite(rate) and rate > 0):
            raise UsageError(f"the camera's rate must be a number above 0, not {rate}")
        self._options = options or SourceOptions()
        self._target = resolve(device, Mode(size, rate, pixel_format))
        self._origin_seconds: float | None = None
        self._last_seconds = -math.inf
        self._capture = CaptureThread(self._target)
        try:
            self._first: RawFrame | None = self._wait_for_first()
        except BaseException:
            self.close()
            raise

    @property
    def status(self) -> str | None:
        """A line for the window while no pictures come; otherwise None."""
        if failure := self._capture.failure:
            return f"Reconnecting. {failure}"
        quiet_seconds = time.perf_counter() - self._capture.last_arrival_seconds
        if quiet_seconds > max(QUIET_SECONDS, 3 / self.info.frame_rate):
            return f"Waiting for a picture from {self.info.name}"
        return None

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        """Each time, the newest frame. It ends only on `interrupt` or `close`."""
        first, self._first = self._first, None
        if first:
            yield self._newest_frame(0.0) or first
        while not self._capture.stopped:
            if frame := self._newest_frame(1.0):
                yield frame

    def interrupt(self) -> None:
        self._capture.stop()

    def close(self) -> None:
        self._capture.close()

    def _wait_for_first(self) -> RawFrame:
        deadline = time.perf_counter() + 1.5 * capture.OPEN_SECONDS
        while time.perf_counter() < deadline:
            failure = self._capture.failure
            if newest := self._decode(self._capture.take(0.05)):
                self.info = self._describe(*newest)
                return self._to_frame(*newest)
            if failure:
                raise failure
        raise self._target.explain(TimeoutError())

    def _newest_frame(self, timeout_seconds: float) -> RawFrame | None:
        newest = self._decode(self._capture.take(timeout_seconds))
        return self._to_frame(*newest) if newest else None

    def _decode(self, arrivals: list[Arrival]) -> tuple[av.VideoFrame, Arrival] | None:
        newest = None
        for arrival in arrivals:
            # Cameras send broken frames, and a stream is joined between key frames.
            with suppress(av.FFmpegError):
                for picture in arrival.connection.decoder.decode(arrival.packet):
                    newest = picture, arrival
        return newest

    def _to_frame(self, picture: av.VideoFrame, arrival: Arrival) -> RawFrame:
        check_size(self.info.name, picture.width, picture.height)
        if self._origin_seconds is None:
            self._origin_seconds = arrival.at_seconds
        self._last_seconds = max(
            arrival.at_seconds - self._origin_seconds, self._last_seconds + 1e-4
        )
        frame = replace(
            read_picture(picture, arrival.connection.tags).frame,
            pts_seconds=self._last_seconds,
            duration_seconds=1 / self.info.frame_rate,
            pixel_aspect=arrival.connection.pixel_aspect,
        )
        return self._options.apply(frame)

    def _describe(self, picture: av.VideoFrame, arrival: Arrival) -> SourceInfo:
        connection = arrival.connection
        frame, guesses = read_picture(picture, connection.tags)
        frame = self._options.apply(replace(frame, pixel_aspect=connection.pixel_aspect))
        overridden = {name for name in guesses if getattr(self._options, name, None)}
        if self._options.response:
            overridden.add("transfer")
        return SourceInfo(
            name=self._target.name,
            kind=Kind.CAMERA,
            size=frame.display_size,
            frame_rate=self._options.fps or connection.frame_rate or _USUAL_FRAME_RATE,
            facts={
                "codec": connection.decoder.codec.canonical_name,
                "pixel_format": picture.format.name,
                **picture_facts(frame),
            },
            assumptions=tuple(
                guess.sentence for name, guess in guesses.items() if name not in overridden
            ),
        )
