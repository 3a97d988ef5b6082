"""HLS subtitles: WebVTT segments, joined into one file on the picture's timeline."""

import io
import re
from itertools import groupby
from typing import NamedTuple

import av
from av.container import InputContainer

from ...core.errors import HdrplayError
from ...core.text import decode_text, format_time, parse_time
from ..playlists import readable_title
from ..tracks import Track
from .hls_playlist import Attributes, Segment
from .hls_rendition import HlsRendition
from .hls_segments import MPEG_TICKS_PER_SECOND, Timeline, wrap_correction

_MAX_TRACK_BYTES = 32 << 20
_PREFETCHED_SEGMENTS = 8
_SLACK_SECONDS = 1.0
"""A cue may start this long after the end of the segment that holds it."""
_TIME = r"(?:[0-9]{1,9}:){1,2}[0-9]{1,2}[.,][0-9]{1,9}"
_CUE_TIMES = re.compile(rf"^[ \t]*+({_TIME})[ \t]*+-->[ \t]*+({_TIME})", re.MULTILINE)


class _WebVtt(NamedTuple):
    segment: Segment
    cues: str
    map_seconds: float | None
    """What X-TIMESTAMP-MAP adds to a cue's time to give a timestamp of the video."""


def text_track(stream_index: int, stated: Attributes) -> Track:
    language, name = (readable_title(stated.get(key, "")) for key in ("LANGUAGE", "NAME"))
    default, forced = (stated.get(key) == "YES" for key in ("DEFAULT", "FORCED"))
    return Track(stream_index, "webvtt", language, name, default=default, forced=forced)


def join_webvtt(
    rendition: HlsRendition, track: Track, timeline: Timeline, period_offset: int
) -> InputContainer:
    """A container of all the cues. `period_offset` turns their periods into the `timeline`'s."""
    film_start = timeline.first_dts_seconds(0)
    texts = ["WEBVTT"]
    for period, group in groupby(_read_all(rendition), lambda file: file.segment.period):
        files, period = list(group), period + period_offset
        period_shift = timeline.shift_seconds(period)
        # Without a map, the RFC takes cue times for timestamps. But ffmpeg and others count them
        # from the first packet, so the reading that fits the playlist best is taken.
        readings = (timeline.first_dts_seconds(period), film_start, period_shift)
        unmapped = min(readings, key=lambda shift: _misplaced_cues(files, shift - film_start))
        for file in files:
            shift = unmapped if file.map_seconds is None else file.map_seconds + period_shift
            texts.append(_shift_cues(file.cues, shift, film_start + file.segment.start_seconds))
    container: InputContainer = av.open(io.BytesIO("\n\n".join(texts).encode()), "r", "webvtt")
    container.streams[0].metadata.update(language=track.language, title=track.title)
    return container


def _read_all(rendition: HlsRendition) -> list[_WebVtt]:
    files, room = [], _MAX_TRACK_BYTES
    for segment in rendition.segments:
        for ahead in range(_PREFETCHED_SEGMENTS):
            rendition.prefetch(segment.number + ahead)
        parts = filter(None, (segment.init, segment.media))
        data = b"\n".join(rendition.open(segment, part)(0, room + 1) for part in parts)
        if (room := room - len(data)) < 0:
            raise HdrplayError(f"{rendition.label}: is too large for subtitles; choose others")
        text = decode_text(data, "cp1252").lstrip()
        if text and not text.startswith("WEBVTT"):
            raise HdrplayError(
                f"{rendition.label}: these subtitles are not plain WebVTT; choose others"
            )
        header, _, cues = text.partition("\n\n")
        ticks = re.search(r"MPEGTS:([0-9]{1,19})", header)
        local = re.search(f"LOCAL:({_TIME})", header)
        local_seconds = parse_time(local[1]) if local else 0.0
        mapped = int(ticks[1]) / MPEG_TICKS_PER_SECOND - local_seconds if ticks else None
        files.append(_WebVtt(segment, cues, mapped))
    return files


def _misplaced_cues(files: list[_WebVtt], shift: float) -> int:
    """How many cues would lie outside their own segment, if `shift` gave their playlist time."""
    return sum(
        parse_time(start) + shift > file.segment.end_seconds + _SLACK_SECONDS
        or parse_time(end) + shift < file.segment.start_seconds - _SLACK_SECONDS
        for file in files
        for start, end in _CUE_TIMES.findall(file.cues)
    )


def _shift_cues(cues: str, shift: float, expected_seconds: float) -> str:
    def shifted(times: re.Match[str]) -> str:
        start, end = (parse_time(each) + shift for each in times.groups())
        wrap = wrap_correction(start, expected_seconds)
        return " --> ".join(format_time(each + wrap, milliseconds=True) for each in (start, end))

    return _CUE_TIMES.sub(shifted, cues)
