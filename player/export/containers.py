"""The container formats that can be written, by file suffix."""

from typing import NamedTuple


class ContainerFormat(NamedTuple):
    """An FFmpeg muxer, with its options and the codecs that go into it."""

    muxer: str
    options: dict[str, str]
    video_codecs: tuple[str, ...]
    """Keys of `CODECS`; the first is the default."""
    audio_encoder: str
    copied_audio: frozenset[str]
    """Audio codecs that the format's usual players accept, and so are copied."""
    text_encoder: str
    """The encoder for text subtitles that cannot be copied."""
    copied_subtitles: frozenset[str] = frozenset()
    takes_attachments: bool = False

    @property
    def is_quicktime(self) -> bool:
        """Whether the format is MP4 or MOV."""
        return self.muxer in ("mp4", "mov")


_APPLE = frozenset({"aac", "ac3", "alac", "eac3"})
_PCM = frozenset({"pcm_s16le", "pcm_s16be", "pcm_s24le", "pcm_s24be", "pcm_s32le", "pcm_f32le"})
_XIPH = frozenset({"opus", "vorbis"})
_BITMAP_SUBTITLES = frozenset({"dvb_subtitle", "dvd_subtitle", "hdmv_pgs_subtitle"})
_QUICKTIME_OPTIONS = {"movflags": "+faststart+write_colr"}
_MP4 = ContainerFormat(
    "mp4", _QUICKTIME_OPTIONS, ("h264", "hevc", "av1", "vp9"), "aac", _APPLE, "mov_text"
)

CONTAINERS = {
    ".mp4": _MP4,
    ".m4v": _MP4,
    ".mov": _MP4._replace(
        muxer="mov", video_codecs=("h264", "hevc", "prores"), copied_audio=_APPLE | _PCM | {"mp3"}
    ),
    ".mkv": ContainerFormat(
        "matroska",
        # HDR10's light levels are patched into the finished file, which would break checksums.
        {"write_crc32": "0"},
        ("h264", "hevc", "av1", "vp9", "prores", "ffv1"),
        "aac",
        _APPLE | _PCM | _XIPH | {"dts", "flac", "mp2", "mp3", "truehd"},
        "subrip",
        _BITMAP_SUBTITLES | {"ass", "subrip", "webvtt"},
        takes_attachments=True,
    ),
    ".webm": ContainerFormat(
        "webm", {}, ("vp9", "av1"), "libopus", _XIPH, "webvtt", frozenset({"webvtt"})
    ),
}
