"""The kinds of video file that can be written."""

from typing import NamedTuple


class Container(NamedTuple):
    format: str
    options: dict[str, str]
    video_codecs: tuple[str, ...]
    """The first is the default."""
    audio_encoder: str
    copied_audio: frozenset[str]
    """Codecs that its usual players accept, and so need no new encoding."""
    text_encoder: str
    """For text subtitles that cannot be copied."""
    copied_subtitles: frozenset[str] = frozenset()
    takes_attachments: bool = False

    @property
    def is_quicktime(self) -> bool:
        """MP4 or MOV. Their edit lists can hide sound from before time 0."""
        return self.format in ("mp4", "mov")


_APPLE = frozenset({"aac", "ac3", "alac", "eac3"})
_PCM = frozenset({"pcm_s16le", "pcm_s16be", "pcm_s24le", "pcm_s24be", "pcm_s32le", "pcm_f32le"})
_XIPH = frozenset({"opus", "vorbis"})
_PICTURE_SUBTITLES = frozenset({"dvb_subtitle", "dvd_subtitle", "hdmv_pgs_subtitle"})
_QUICKTIME_OPTIONS = {"movflags": "+faststart+write_colr"}
_MP4 = Container(
    "mp4", _QUICKTIME_OPTIONS, ("h264", "hevc", "av1", "vp9"), "aac", _APPLE, "mov_text"
)

CONTAINERS = {
    ".mp4": _MP4,
    ".m4v": _MP4,
    ".mov": _MP4._replace(
        format="mov", video_codecs=("h264", "hevc", "prores"), copied_audio=_APPLE | _PCM | {"mp3"}
    ),
    ".mkv": Container(
        "matroska",
        # Checksums would not survive the filling in of HDR10's light levels.
        {"write_crc32": "0"},
        ("h264", "hevc", "av1", "vp9", "prores", "ffv1"),
        "aac",
        _APPLE | _PCM | _XIPH | {"dts", "flac", "mp2", "mp3", "truehd"},
        "subrip",
        _PICTURE_SUBTITLES | {"ass", "subrip", "webvtt"},
        takes_attachments=True,
    ),
    ".webm": Container(
        "webm", {}, ("vp9", "av1"), "libopus", _XIPH, "webvtt", frozenset({"webvtt"})
    ),
}
