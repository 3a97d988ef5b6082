"""HLS subtitles, which FFmpeg does not put on the picture's time line."""

import io
import re
from collections.abc import Sequence

import av
from av.container import InputContainer

from ...core.errors import HdrplayError
from ...core.text import decode_text, format_time, parse_time, printable
from ..playlists import MOST_PLAYLIST_BYTES
from ..tracks import Track
from .download import Download
from .hls_playlist import Attributes

_AT_ONCE = 8
_MPEG_TICKS_PER_SECOND = 90_000
_TIME = r"[0-9:]+\.[0-9]+"


def text_track(stream_index: int, stated: Attributes) -> Track:
    language, name = (printable(stated.get(key, "")) for key in ("LANGUAGE", "NAME"))
    default, forced = (stated.get(key) == "YES" for key in ("DEFAULT", "FORCED"))
    return Track(stream_index, "webvtt", language, name, default=default, forced=forced)


def join_webvtt(segments: Sequence[Download], track: Track, label: object) -> InputContainer:
    texts = ["WEBVTT"]
    for number, segment in enumerate(segments):
        for coming in segments[number : number + _AT_ONCE]:
            coming.prefetch()
        text = decode_text(segment.read_fully(0, MOST_PLAYLIST_BYTES), "cp1252")
        if text and not text.startswith("WEBVTT"):
            raise HdrplayError(f"{label}: these subtitles are not plain WebVTT; choose others")
        texts.append(_cues_in_container_time(text))
    container: InputContainer = av.open(io.BytesIO("\n\n".join(texts).encode()), "r", "webvtt")
    container.streams[0].metadata.update(language=track.language, title=track.title)
    return container


def _cues_in_container_time(text: str) -> str:
    header, _, cues = text.partition("\n\n")
    ticks, local = re.search(r"MPEGTS:([0-9]+)", header), re.search(f"LOCAL:({_TIME})", header)
    shift = int(ticks[1]) / _MPEG_TICKS_PER_SECOND - parse_time(local[1]) if ticks and local else 0

    def shifted(span: re.Match[str]) -> str:
        times = (format_time(parse_time(each) + shift, milliseconds=True) for each in span.groups())
        return " --> ".join(times)

    return re.sub(rf"({_TIME})[ \t]+-->[ \t]+({_TIME})", shifted, cues)
