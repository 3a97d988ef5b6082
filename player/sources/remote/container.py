"""A PyAV container whose bytes come from Python, and whose failures come back whole."""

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
_REMEMBERED_PACKETS, _REMEMBERED_BYTES = 20_000, 32 << 20
"""More than sound is read ahead by, even in TrueHD's tiny packets or in eight channels of PCM."""


class Guard:
    """Carries an exception round FFmpeg, which would skip what it could not read, and go on."""

    def __init__(self) -> None:
        self._failure: BaseException | None = None
        self.busy = threading.Lock()
        self.closed = False

    def attempt(self, work: Callable[[], _T], otherwise: _T) -> _T:
        """For a callback from FFmpeg. After one failure, nothing more is waited for."""
        if self._failure is None:
            try:
                return work()
            except BaseException as error:  # Ctrl-C arrives here too.
                self._failure = error
        return otherwise

    @contextmanager
    def raising(self) -> Iterator[None]:
        """For a call into FFmpeg."""
        try:
            with self.busy:
                yield
        finally:
            failure, self._failure = self._failure, None
            if failure is not None:
                raise failure


def open_guarded(
    file: Any,
    guard: Guard,
    hardware: HWAccel | None,
    options: dict[str, str],
    *,
    unseekable: bool,
    hls_parts: Callable[[str], Any] | None = None,
) -> InputContainer:
    """`file` is a file object. FFmpeg may open nothing more, but through `hls_parts`."""
    options = {**options, "protocol_whitelist": "none", "format_whitelist": allowed_formats()}
    keywords = lenient_metadata()
    if hls_parts:
        options["format_whitelist"] += ",hls"
        keywords |= {"format": "hls", "io_open": lambda name, flags, options: hls_parts(name)}
    with guard.raising():
        container = av.open(
            file,
            "r",
            container_options=options,
            hwaccel=hardware,
            buffer_size=_BUFFER_BYTES,
            **keywords,
        )
    return cast(InputContainer, (_Unseekable if unseekable else _Guarded)(container, guard))


def not_video(label: object) -> HdrplayError:
    return HdrplayError(
        f"{label}: is not video or a picture in a known format, and not a pfs stream; "
        "check what it holds"
    )


def _close_if_idle(container: InputContainer, guard: Guard) -> None:
    """Left to the garbage collector, PyAV frees the files of its `io_open` twice."""
    if guard.busy.acquire(blocking=False):
        container.close()


class _Guarded:
    """Stands for an `InputContainer`, which cannot be subclassed."""

    def __init__(self, container: InputContainer, guard: Guard) -> None:
        self._container, self._guard = container, guard
        weakref.finalize(self, _close_if_idle, container, guard)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._container, name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._guard.closed = True
        self._container.close()

    def demux(self, *streams: Any) -> Iterator[Any]:
        packets = self._container.demux(*streams)
        while True:
            with self._guard.raising():
                packet = next(packets, None)
            if packet is None:
                return
            yield packet

    def seek(self, offset: int, **keywords: Any) -> None:
        if self._container.format.name == "hls" and "stream" not in keywords:
            # FFmpeg would drop the sound up to the next key frame, which may be a segment late.
            # A byte offset is only ever 0, the start.
            offset = max(offset - av.time_base, self._container.start_time or 0)
            keywords = {"any_frame": True}
        with self._guard.raising():
            self._container.seek(offset, **keywords)


class _Unseekable(_Guarded):
    """Sound and subtitles step back after a pause, so a seek gives their last packets again."""

    def __init__(self, container: InputContainer, guard: Guard) -> None:
        super().__init__(container, guard)
        self._recent: deque[tuple[Any, int]] = deque()
        self._recent_bytes = 0
        self._again: deque[Any] = deque()

    def demux(self, *streams: Any) -> Iterator[Any]:
        while self._again:
            packet = self._again.popleft()
            if not streams or any(packet.stream_index == stream.index for stream in streams):
                yield packet
        for packet in super().demux(*streams):
            if packet.size and packet.stream.type != "video":
                self._remember(packet)
            yield packet

    def _remember(self, packet: Any) -> None:
        self._recent.append((packet, packet.size))
        self._recent_bytes += packet.size
        while len(self._recent) > _REMEMBERED_PACKETS or self._recent_bytes > _REMEMBERED_BYTES:
            self._recent_bytes -= self._recent.popleft()[1]

    def seek(self, offset: int, **keywords: Any) -> None:
        self._again = deque(packet for packet, _ in self._recent)
