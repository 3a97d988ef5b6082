"""The kinds of video file that can be written."""

from typing import NamedTuple


class Container(NamedTuple):
    format: str
    options: dict[str, str]
    video_codec: str
    audio_codec: str
    copied_audio: frozenset[str]
    """Codecs that players accept in it, and so need no new encoding."""
    takes_hdr10: bool = True
    has_edit_lists: bool = True
    """It can hide sound from before time 0; others would shift the picture to make room."""


_DOLBY_AND_MPEG = frozenset({"aac", "ac3", "alac", "eac3", "mp3"})
_PCM = frozenset({"pcm_s16le", "pcm_s24le", "pcm_f32le"})
_XIPH = frozenset({"opus", "vorbis"})
_QUICKTIME_OPTIONS = {"movflags": "+faststart+write_colr"}
_MP4 = Container("mp4", _QUICKTIME_OPTIONS, "libx264", "aac", _DOLBY_AND_MPEG | {"flac", "opus"})

CONTAINERS = {
    ".mp4": _MP4,
    ".m4v": _MP4,
    ".mov": Container("mov", _QUICKTIME_OPTIONS, "libx264", "aac", _DOLBY_AND_MPEG | _PCM),
    ".mkv": Container(
        "matroska",
        # Checksums would not survive the filling in of HDR10's light levels.
        {"write_crc32": "0"},
        "libx264",
        "aac",
        _DOLBY_AND_MPEG | _PCM | _XIPH | {"dts", "flac", "mp2", "truehd"},
        has_edit_lists=False,
    ),
    ".webm": Container(
        "webm", {}, "libvpx-vp9", "libopus", _XIPH, takes_hdr10=False, has_edit_lists=False
    ),
}
