"""Opening a container with PyAV, so that FFmpeg reads the one file and nothing that it names."""

import errno
import stat
from functools import cache
from pathlib import Path

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer
from av.stream import Discard, Stream

from ...core.errors import HdrplayError, file_error
from ...workarounds.pyav import lenient_metadata
from ..location import Location, Remote
from . import matroska
from .mpegts import is_transport_stream
from .programmes import read_multiplex

UNSUPPORTED = "is a kind of video that is not supported; convert it to HEVC, AV1 or H.264"

# These open whatever other files or addresses they name.
_REFERRING_FORMATS = {"concat", "dash", "hls", "imf", "rtp", "rtsp", "sap", "sdp"}
# These would draw any text file as a picture.
_TEXT_ART_FORMATS = {"adf", "bin", "idf", "tty", "xbin"}
_PICTURE_FORMAT = "image2"
_PLAYLIST_MARKS = (b"#EXTM3U", b"ffconcat ", b"[playlist]", b"\nm=video ", b"\nm=audio ")
_MP4_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")
_MP4_FRAGMENT_BOXES = (b"styp", b"sidx", b"moof")
_HEAD_BYTES = 1024


def open_container(location: Location, *, hardware: HWAccel | None = None) -> InputContainer:
    """Open `location` as one file, whatever its name looks like, and nothing that it refers to."""
    if isinstance(location, Remote):
        return location.open_container(hardware)
    head = _read_head(location)
    attempts = (
        {"format_whitelist": allowed_formats(), **broadcast_options(location, head)},
        # Left to itself, the reader of plain pictures takes "%d" in a name for a frame number.
        {"format_whitelist": _PICTURE_FORMAT, "pattern_type": "none"},
    )
    unsupported = False
    for options in attempts:
        try:
            container: InputContainer = av.open(
                f"file:{location.absolute()}",
                "r",
                # FFmpeg takes a very short transport stream for something else.
                format="mpegts" if "scan_all_pmts" in options else None,
                container_options={"protocol_whitelist": "file", **options},
                hwaccel=hardware,
                **lenient_metadata(),
            )
            return container
        except av.FFmpegError as error:
            unsupported |= is_unsupported(error)
    raise HdrplayError(f"{location}: {UNSUPPORTED if unsupported else _why_unreadable(head)}")


def is_unsupported(error: av.FFmpegError) -> bool:
    """Whether FFmpeg refused a feature that it lacks, and not bad data."""
    return isinstance(error, av.error.PatchWelcomeError) or error.errno == errno.ENOSYS


def open_for_stream(location: Location, stream_index: int) -> tuple[InputContainer, Stream]:
    """A container of its own for one sound or subtitle stream, with the others discarded."""
    if isinstance(location, Remote) and (text := location.open_text(stream_index)):
        return text, text.streams[0]
    container = open_container(location)
    stream = container.streams[stream_index]
    if stream.codec_context is None:
        container.close()
        raise HdrplayError(
            f"{location}: there is no decoder for track {stream_index}; choose another"
        )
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


def broadcast_options(location: Location, head: bytes) -> dict[str, str]:
    """Demuxer options for MPEG-TS. Other formats get none, since PyAV 19 warns of unused ones."""
    if not is_transport_stream(head):
        return {}
    # Unless it scans, FFmpeg stops looking for streams at the first programme that it meets.
    # Merging keeps a track in one stream when it moves to another PID.
    return {
        "scan_all_pmts": "1",
        "merge_pmt_versions": str(int(read_multiplex(location).can_merge)),
    }


def _read_head(path: Path) -> bytes:
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise HdrplayError(f"{path}: is a folder; name a file in it")
        if not stat.S_ISREG(mode):
            raise HdrplayError(f"{path}: is not an ordinary file; save the video to one first")
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise file_error(path, error) from None
    if not head:
        raise HdrplayError(f"{path}: the file is empty; copy or download it again")
    return head


def _why_unreadable(head: bytes) -> str:
    is_avi = head.startswith(b"RIFF") and head[8:11] == b"AVI"
    is_blank = not any(head)  # As a download is, before its first part has come.
    if head[4:8] in _MP4_BOXES or head.startswith(matroska.SIGNATURE) or is_avi or is_blank:
        return "the file is cut off or damaged; copy or download it again"
    if head[4:8] in _MP4_FRAGMENT_BOXES:
        return "is one segment of a stream, which is not supported by itself; open its playlist"
    if b"<MPD" in head:
        return "is a DASH manifest, which is not supported; open the stream's HLS playlist"
    if any(mark in head for mark in _PLAYLIST_MARKS):
        return "is a playlist, but is not named .m3u; open the files that it lists"
    return "is not a video or picture, or its format is not supported; check what the file holds"


@cache
def allowed_formats() -> str:
    """FFmpeg's `format_whitelist`: the demuxers that read only what they are given."""
    return ",".join(
        av.formats_available - _REFERRING_FORMATS - _TEXT_ART_FORMATS - {_PICTURE_FORMAT}
    )
