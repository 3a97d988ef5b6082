"""The one safe way to open a local file with PyAV."""

import stat
from functools import cache
from pathlib import Path
from typing import Any

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer

from ...core.errors import HdrplayError, file_error

# These open whatever other files or addresses they name.
_REFERRING_FORMATS = {"concat", "dash", "hls", "imf", "rtp", "rtsp", "sap", "sdp"}
# These would draw any text file as a picture.
_TEXT_ART_FORMATS = {"adf", "bin", "idf", "tty", "xbin"}
_PLAYLIST_MARKS = (b"#EXTM3U", b"ffconcat ", b"[playlist]", b"<MPD", b"\nm=video ", b"\nm=audio ")
_MP4_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")
_MATROSKA_MARK = b"\x1a\x45\xdf\xa3"


def open_container(path: Path, *, hardware: HWAccel | None = None) -> InputContainer:
    """Open `path` as one file, whatever its name looks like, and nothing that it refers to."""
    head = _read_head(path)
    try:
        container = av.open(
            f"file:{path.absolute()}",
            container_options={
                "protocol_whitelist": "file",
                "format_whitelist": _allowed_formats(),
                # Or the picture reader would take "%d" in a name for a frame number.
                "pattern_type": "none",
            },
            hwaccel=hardware,
            **_lenient_metadata(),
        )
    except av.FFmpegError:
        raise HdrplayError(f"{path}: {_diagnose(head)}") from None
    assert isinstance(container, InputContainer)
    return container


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
        return "is a playlist, whose entries are not followed; open the files that it lists"
    return "is not a video or picture in a known format, or is damaged; check what the file holds"


@cache
def _allowed_formats() -> str:
    return ",".join(av.formats_available - _REFERRING_FORMATS - _TEXT_ART_FORMATS)


def _lenient_metadata() -> dict[str, Any]:
    """PyAV 18 refuses a file whose tags are not UTF-8 unless told; 19 has no such argument."""
    return {"metadata_errors": "replace"} if av.__version__.startswith("18.") else {}
