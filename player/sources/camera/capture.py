"""The thread that drains a camera, and reconnects when it is lost.

It only reads packets. Decoding happens in the reader's thread, so that however slow that is,
no delay can build up in the driver's or the network's buffers.
"""

import os
import select
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

import av
from av.container import InputContainer

from ...workarounds.pyav import lenient_metadata
from ..video.color import ColorTags
from .devices import CameraError
from .target import Link, Target

OPEN_SECONDS = 10.0
STALL_SECONDS = 5.0
"""A stream that is silent for this long is dropped and opened again."""
RETRY_SECONDS = 0.5
_MAX_BACKLOG_SECONDS = 0.1
_MAX_BACKLOG_BYTES = 64 << 20


class Connection(NamedTuple):
    """What the packets of one opening of the camera share."""

    decoder: Any
    tags: ColorTags
    frame_rate: float | None
    pixel_aspect: float


class Arrival(NamedTuple):
    """A packet, and when and on which connection it came."""

    connection: Connection
    packet: Any
    at_seconds: float
    """By `time.perf_counter`."""


class CaptureThread:
    """A running thread, and its backlog of packets for `take`."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._changed = threading.Condition()
        self._stopped = threading.Event()
        self._backlog: list[Arrival] = []
        self._backlog_bytes = 0
        self.failure: CameraError | None = None
        """Why the camera is not connected now."""
        self.last_arrival_seconds = time.perf_counter()
        self._thread = threading.Thread(target=self._work, name="hdrplay-camera", daemon=True)
        self._thread.start()

    @property
    def stopped(self) -> bool:
        return self._stopped.is_set()

    def take(self, timeout_seconds: float) -> list[Arrival]:
        """The packets that must be decoded to reach the newest picture."""
        with self._changed:
            self._changed.wait_for(lambda: self._backlog or self.stopped, timeout_seconds)
            taken, self._backlog, self._backlog_bytes = self._backlog, [], 0
            return taken

    def stop(self) -> None:
        self._stopped.set()
        with self._changed:
            self._changed.notify_all()

    def close(self) -> None:
        """Stop, and wait briefly. FFmpeg's reads cannot be cut short, so a stalled one is left."""
        self.stop()
        self._thread.join(0.5)

    def _work(self) -> None:
        while not self.stopped:
            try:
                with ExitStack() as resources:
                    self._drain(self._open(resources))
                self.failure = CameraError(
                    f"{self._target.name}: the stream ended; check its sender"
                )
            except CameraError as error:
                self.failure = error
            except Exception as error:
                self.failure = self._target.explain(error)
            self._stopped.wait(RETRY_SECONDS)

    def _open(self, resources: ExitStack) -> InputContainer:
        for options in self._target.preferred:
            with suppress(av.FFmpegError):
                return self._open_with(options, resources)
        return self._open_with({}, resources)

    def _open_with(self, options: dict[str, str], resources: ExitStack) -> InputContainer:
        target = self._target
        file: Any = target.address
        if target.link is Link.FIFO:
            file = _Fifo(target.address, self._stopped)
            resources.callback(file.close)
        container: InputContainer = av.open(
            file,
            "r",
            format=target.format,
            container_options=target.options | options,
            timeout=(OPEN_SECONDS, STALL_SECONDS),
            **lenient_metadata(),
        )
        resources.callback(container.close)
        return container

    def _drain(self, container: InputContainer) -> None:
        stream = next(iter(container.streams.video), None)
        if stream is None or stream.codec_context is None:
            raise CameraError(f"{self._target.name}: sends no video that can be decoded; check it")
        decoder = stream.codec_context
        decoder.thread_type = "SLICE"  # Each frame thread would hold a picture back.
        rate = stream.average_rate or stream.guessed_rate
        connection = Connection(
            decoder,
            ColorTags.of(decoder),
            float(rate) if rate and rate <= 1000 else None,
            float(stream.sample_aspect_ratio or 1),
        )
        for packet in self._packets(container, stream):
            # A driver's packet lies in memory that it wants back, and that closing unmaps.
            copy = av.Packet(packet.size)
            copy.update(packet)
            copy.pts, copy.dts, copy.is_keyframe = packet.pts, packet.dts, packet.is_keyframe
            self._put(Arrival(connection, copy, time.perf_counter()))

    def _packets(self, container: InputContainer, stream: Any) -> Iterator[Any]:
        heard_at = time.perf_counter()
        while not self.stopped:
            try:
                for packet in container.demux(stream):
                    if self.stopped:
                        return
                    if packet.size:
                        heard_at = time.perf_counter()
                        yield packet
                return
            except BlockingIOError:  # How macOS says that the next frame is not there yet.
                if time.perf_counter() - heard_at > STALL_SECONDS:
                    raise TimeoutError from None
                self._stopped.wait(0.002)

    def _put(self, arrival: Arrival) -> None:
        with self._changed:
            if self._backlog and self._supersedes_backlog(arrival):
                self._backlog, self._backlog_bytes = [], 0
            self._backlog.append(arrival)
            self._backlog_bytes += arrival.packet.size
            self.failure, self.last_arrival_seconds = None, arrival.at_seconds
            self._changed.notify_all()

    def _supersedes_backlog(self, arrival: Arrival) -> bool:
        oldest = self._backlog[0]
        if oldest.connection is not arrival.connection or self._backlog_bytes > _MAX_BACKLOG_BYTES:
            return True
        # Pictures just after a key frame may lean on those before it, so a short backlog stays.
        stale = arrival.at_seconds - oldest.at_seconds > _MAX_BACKLOG_SECONDS
        return bool(
            arrival.connection.decoder.codec.intra_only or (arrival.packet.is_keyframe and stale)
        )


class _Fifo:
    """A named pipe for FFmpeg to read, which unlike its own can give up waiting."""

    def __init__(self, path: str, stopped: threading.Event) -> None:
        self._descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))
        self._stopped = stopped

    def read(self, count: int) -> bytes:
        # A stall is waited out: opening the pipe again would land in the middle of a frame.
        while not self._stopped.is_set():
            if select.select([self._descriptor], [], [], 0.1)[0]:
                return os.read(self._descriptor, count)
        return b""

    def close(self) -> None:
        os.close(self._descriptor)
