"""PyAV containers that read from Python file objects, and raise what those objects raise."""

import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeVar, cast

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer

from ...core.errors import HdrplayError
from ...workarounds.pyav import lenient_metadata
from ..video.container import allowed_formats

_T = TypeVar("_T")
_BUFFER_BYTES = 128 << 10
_MAX_REPLAY_PACKETS, _MAX_REPLAY_BYTES = 20_000, 32 << 20
"""More than the sound's read-ahead, even in TrueHD's tiny packets or in eight channels of PCM."""


class CallbackErrors:
    """Holds an exception from one of FFmpeg's I/O callbacks until the call into FFmpeg returns.

    FFmpeg itself would skip the data that it could not read, and carry on.
    """

    def __init__(self) -> None:
        self._error: BaseException | None = None
        self.in_ffmpeg = threading.Lock()
        self.container_closed = False

    def catch(self, callback: Callable[[], _T], on_error: _T) -> _T:
        """The result of `callback`, or `on_error` if it or an earlier one has failed."""
        if self._error is None:
            try:
                return callback()
            except BaseException as error:  # Ctrl-C arrives here too.
                self._error = error
        return on_error

    @contextmanager
    def reraise(self) -> Iterator[None]:
        """Wrap a call into FFmpeg, and raise what its callbacks caught."""
        try:
            with self.in_ffmpeg:
                yield
        finally:
            error, self._error = self._error, None
            if error is not None:
                raise error


class ContainerProxy:
    """A stand-in for an `InputContainer`, which cannot be subclassed."""

    def __init__(self, container: Any) -> None:
        self._container = container

    def __getattr__(self, name: str) -> Any:
        return getattr(self._container, name)

    def as_input(self, *, unseekable: bool) -> InputContainer:
        return cast(InputContainer, UnseekableContainer(self) if unseekable else self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class CallbackContainer(ContainerProxy):
    """A container read from `file`, whose callbacks report to `errors`.

    FFmpeg may open nothing else. With `open_hls_uri`, `file` is an HLS playlist, and that function
    gives the file object for each URI in it.
    """

    def __init__(
        self,
        file: Any,
        errors: CallbackErrors,
        options: dict[str, str],
        hardware: HWAccel | None = None,
        open_hls_uri: Callable[[str], Any] | None = None,
    ) -> None:
        options = {**options, "protocol_whitelist": "none", "format_whitelist": allowed_formats()}
        keywords = lenient_metadata()
        if open_hls_uri:
            options["format_whitelist"] += ",hls"
            keywords |= {"format": "hls", "io_open": lambda uri, flags, options: open_hls_uri(uri)}
        self._errors, self._container = errors, None
        self._next_audio_pts: dict[int, int | None] = {}
        try:
            with errors.reraise():
                self._container = av.open(
                    file,
                    "r",
                    container_options=options,
                    hwaccel=hardware,
                    buffer_size=_BUFFER_BYTES,
                    **keywords,
                )
        finally:
            if self._container is not None:
                weakref.finalize(self, _close_if_idle, self._container, errors)

    def demux(self, *streams: Any) -> Iterator[Any]:
        packets = self._container.demux(*streams)
        while True:
            with self._errors.reraise():
                packet = next(packets, None)
            if packet is None:
                return
            if packet.size and packet.stream.type == "audio":
                self._fill_timestamp(packet)
            yield packet

    def _fill_timestamp(self, packet: Any) -> None:
        """Time a sound packet that FFmpeg split off before it knew the codec's frame size."""
        index, codec = packet.stream_index, packet.stream.codec_context
        if packet.pts is None:
            packet.pts = packet.dts = self._next_audio_pts.get(index)
        if not packet.duration and codec and codec.sample_rate:
            packet.duration = round(codec.frame_size / codec.sample_rate / packet.time_base)
        known = packet.pts is not None and packet.duration
        self._next_audio_pts[index] = packet.pts + packet.duration if known else None

    def seek(self, offset: int, **keywords: Any) -> None:
        self._next_audio_pts.clear()
        with self._errors.reraise():
            self._container.seek(offset, **keywords)

    def close(self) -> None:
        self._errors.container_closed = True
        self._container.close()


def _close_if_idle(container: InputContainer, errors: CallbackErrors) -> None:
    """Close a forgotten container, since PyAV's destructor frees the files of `io_open` twice."""
    if errors.in_ffmpeg.acquire(blocking=False):
        container.close()


class UnseekableContainer(ContainerProxy):
    """A container that is read once, in order. A seek replays its recent non-video packets.

    That is enough for sound and subtitles, which step back a little after a pause.
    """

    def __init__(self, container: ContainerProxy) -> None:
        super().__init__(container)
        self._recent: deque[tuple[Any, int]] = deque()
        """Each packet with its size, which muxing it would reset."""
        self._recent_bytes = 0
        self._replay: deque[Any] = deque()

    def demux(self, *streams: Any) -> Iterator[Any]:
        while self._replay:
            packet = self._replay.popleft()
            if not streams or any(packet.stream_index == stream.index for stream in streams):
                yield packet
        for packet in self._container.demux(*streams):
            if packet.size and packet.stream.type != "video":
                self._remember(packet)
            yield packet

    def seek(self, offset: int, **keywords: Any) -> None:
        self._replay = deque(packet for packet, _ in self._recent)

    def _remember(self, packet: Any) -> None:
        self._recent.append((packet, packet.size))
        self._recent_bytes += packet.size
        while len(self._recent) > _MAX_REPLAY_PACKETS or self._recent_bytes > _MAX_REPLAY_BYTES:
            self._recent_bytes -= self._recent.popleft()[1]


def not_video(label: object) -> HdrplayError:
    return HdrplayError(
        f"{label}: is not video or a picture in a known format, and not a pfs stream; "
        "check what it holds"
    )
