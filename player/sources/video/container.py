"""The one safe way to open a video with PyAV."""

import stat
from contextlib import suppress
from functools import cache
from pathlib import Path

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer
from av.stream import Discard, Stream

from ...core.errors import HdrplayError, file_error
from ...workarounds.pyav import lenient_metadata
from ..location import Location, Remote
from .programmes import read_multiplex
from .transport import is_transport_stream

# These open whatever other files or addresses they name.
_REFERRING_FORMATS = {"concat", "dash", "hls", "imf", "rtp", "rtsp", "sap", "sdp"}
# These would draw any text file as a picture.
_TEXT_ART_FORMATS = {"adf", "bin", "idf", "tty", "xbin"}
_PICTURE_FORMAT = "image2"
_PLAYLIST_MARKS = (b"#EXTM3U", b"ffconcat ", b"[playlist]", b"<MPD", b"\nm=video ", b"\nm=audio ")
_MP4_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")
_MATROSKA_MARK = b"\x1a\x45\xdf\xa3"


def open_container(path: Location, *, hardware: HWAccel | None = None) -> InputContainer:
    """Open `path` as one file, whatever its name looks like, and nothing that it refers to."""
    if isinstance(path, Remote):
        return path.open_container(hardware)
    head = _read_head(path)
    attempts = (
        {"format_whitelist": allowed_formats(), **broadcast_options(path, head)},
        # Left to itself, the reader of plain pictures takes "%d" in a name for a frame number.
        {"format_whitelist": _PICTURE_FORMAT, "pattern_type": "none"},
    )
    for options in attempts:
        with suppress(av.FFmpegError):
            container: InputContainer = av.open(
                f"file:{path.absolute()}",
                "r",
                container_options={"protocol_whitelist": "file", **options},
                hwaccel=hardware,
                **lenient_metadata(),
            )
            return container
    raise HdrplayError(f"{path}: {_diagnose(head)}")


def open_for_stream(path: Location, stream_index: int) -> tuple[InputContainer, Stream]:
    if isinstance(path, Remote) and (text := path.open_text(stream_index)):
        return text, text.streams[0]
    container = open_container(path)
    stream = container.streams[stream_index]
    if stream.codec_context is None:
        container.close()
        raise HdrplayError(f"{path}: there is no decoder for track {stream_index}; choose another")
    for other in container.streams:
        if other.index != stream_index:
            # Seeks go by the picture's key frames, which is what containers index.
            other.discard = Discard.nonkey if other.type == "video" else Discard.all
    return container, stream


def seek_before(container: InputContainer, container_seconds: float) -> None:
    """Go to a point no later than `container_seconds`, or else to the start."""
    start = container.start_time or 0
    target = max(round(container_seconds * av.time_base), start)
    try:
        container.seek(target)
    except av.FFmpegError:
        container.seek(start, backward=False, any_frame=True)


def broadcast_options(path: Location, head: bytes) -> dict[str, str]:
    """For MPEG-TS alone: PyAV 19 warns of an option that the format does not have."""
    if not is_transport_stream(head):
        return {}
    # Unless it scans, FFmpeg stops looking for streams at the first programme that it meets.
    # Merging keeps a track in one stream when it moves to another PID.
    return {"scan_all_pmts": "1", "merge_pmt_versions": str(int(read_multiplex(path).can_merge))}


def _read_head(path: Path) -> bytes:
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise HdrplayError(f"{path}: is a folder; name a file in it")
        if not stat.S_ISREG(mode):
            raise HdrplayError(f"{path}: is not an ordinary file; save the video to one first")
        with path.open("rb") as file:
            head = file.read(1024)
    except OSError as error:
        raise file_error(path, error) from None
    if not head:
        raise HdrplayError(f"{path}: the file is empty; copy or download it again")
    return head


def _diagnose(head: bytes) -> str:
    if head[4:8] in _MP4_BOXES or head.startswith((_MATROSKA_MARK, b"RIFF")):
        return "the file is cut off or damaged; copy or download it again"
    if any(mark in head for mark in _PLAYLIST_MARKS):
        return "is a playlist, but is not named .m3u; open the files that it lists"
    return "is not a video or picture in a known format, or is damaged; check what the file holds"


@cache
def allowed_formats() -> str:
    return ",".join(
        av.formats_available - _REFERRING_FORMATS - _TEXT_ART_FORMATS - {_PICTURE_FORMAT}
    )
