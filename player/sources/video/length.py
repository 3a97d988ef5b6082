"""A clip's duration and frame count, from its headers or its packets; and what a cut has lost."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import av

from ..location import Remote, read_bytes
from . import matroska
from .decoder import VideoDecoder
from .tracks import tagged_seconds

_MAX_COUNTED_PACKETS = 20_000
_MAX_COUNTED_BYTES = 32 << 20
_SMALL_FILE_BYTES = 8 << 20
_SLACK_SECONDS, _SLACK_FRAMES = 0.5, 2.5
"""A whole clip may end this much sooner than its header says."""
_UNKNOWN_RIFF_SIZE = 2**32 - 1


class Length(NamedTuple):
    seconds: float
    frames: int


def measure(
    decoder: VideoDecoder,
    second_decoder: Callable[[], VideoDecoder],
    rate: float,
    origin_seconds: float | None,
) -> Length:
    """The clip's length. With no `origin_seconds`, timestamps are ignored and frames counted.

    Only `decoder`'s headers are read. Packets come from `second_decoder`, at the file's start.
    """
    seconds = None if origin_seconds is None else _stated_seconds(decoder, origin_seconds)
    frames = _stated_frames(decoder)
    remote = decoder.location if isinstance(decoder.location, Remote) else None
    if remote and (seconds := remote.duration_seconds or seconds):
        # Counting would fetch much of the clip before it could start.
        return Length(seconds, frames or max(round(seconds * rate), 1))
    last_seconds = None
    if frames is None and seconds and not _is_worth_counting(decoder):
        frames = round(seconds * rate)
    elif frames is None:
        frames, last_seconds = _count_packets(second_decoder())
        if last_seconds is not None and _length_is_forecast(decoder):
            seconds = None
    elif seconds and _may_understate_length(decoder):
        last_seconds = _last_picture_seconds(second_decoder())
        if last_seconds is not None and last_seconds - (origin_seconds or 0) < seconds:
            last_seconds = None
    if last_seconds is not None and origin_seconds is not None:
        # Headers often leave out the last few frames.
        seconds = max(seconds or 0, last_seconds - origin_seconds + 1 / rate)
    frames = max(frames, 1)
    return Length(seconds or frames / rate, frames)


def missing_seconds(
    decoder: VideoDecoder, stated_seconds: float, end_seconds: float, rate: float
) -> float:
    """The time that is provably lost after the last picture, which ends at `end_seconds`."""
    slack = max(_SLACK_FRAMES / rate, _SLACK_SECONDS)  # The last picture may be meant to stay.
    if decoder.container.format.name == "avi":
        # FFmpeg scales the duration to the bytes that are there, but not the count of chunks.
        stated_seconds = float(decoder.stream.frames * decoder.time_base) or stated_seconds
        slack = _SLACK_FRAMES / rate
        if decoder.latest_dts is not None and not decoder.damage_at_end.level:
            # Xvid's empty chunks at the start are counted too, and take no time.
            end_seconds = float(decoder.latest_dts * decoder.time_base) + 1 / rate
    missing = max(stated_seconds - end_seconds, 0.0)
    if _is_cut_off(decoder):
        return missing
    is_sure = decoder.damage_at_end.level or missing > slack
    return missing if is_sure and _states_video_length(decoder) else 0.0


def _stated_seconds(decoder: VideoDecoder, origin_seconds: float) -> float | None:
    """The time from the first picture to the end of the last, by the headers."""
    stream, container = decoder.stream, decoder.container
    if stream.duration and stream.duration > 0:
        end = float(((stream.start_time or 0) + stream.duration) * decoder.time_base)
    elif (tagged := tagged_seconds(stream)) is not None:
        end = tagged
    elif container.duration:
        # Matroska counts its duration from zero, and the others from their start.
        start = 0 if decoder.is_matroska else container.start_time or 0
        end = (start + container.duration) / av.time_base
    else:
        return None
    return round(end - origin_seconds, 9) if end > origin_seconds else None


def _stated_frames(decoder: VideoDecoder) -> int | None:
    """The header's frame count, if the index bears it out."""
    stream = decoder.stream
    if stream.frames != len(stream.index_entries) or not stream.frames:
        return None
    if stream.frames > _MAX_COUNTED_PACKETS:
        return stream.frames
    # An edit list hides some of the frames that the header counts.
    return sum(not entry.is_discard for entry in stream.index_entries)


def _states_video_length(decoder: VideoDecoder) -> bool:
    """Whether the stated length is the pictures' own, and not the sound's or an estimate."""
    stream = decoder.stream
    is_own = len(decoder.container.streams) == 1 or stream.frames or tagged_seconds(stream)
    return bool(is_own) and not (decoder.is_broadcast or _length_is_forecast(decoder))


def _length_is_forecast(decoder: VideoDecoder) -> bool:
    """Whether it is Matroska that was written to a pipe, whose header may repeat its source's."""
    path = decoder.location
    return decoder.is_matroska and isinstance(path, Path) and not matroska.stated_bytes(path)


def _may_understate_length(decoder: VideoDecoder) -> bool:
    """Whether it is reordered MP4: at a variable rate, its decoding times end far too early."""
    return decoder.is_mp4 and bool(decoder.codec.has_b_frames)


def _last_picture_seconds(decoder: VideoDecoder) -> float | None:
    """The latest timestamp, from the packets after the last key frame."""
    stream = decoder.stream
    decoder.seek((stream.start_time or 0) + (stream.duration or 0))
    timestamps = [p.pts for p in decoder.packets() if p.pts is not None and not p.is_discard]
    return float(max(timestamps) * decoder.time_base) if timestamps else None


def _is_worth_counting(decoder: VideoDecoder) -> bool:
    """Whether counting packets is both quick and right: VP8 and VP9 have some that never show."""
    is_small = (decoder.container.size or 0) <= _SMALL_FILE_BYTES
    return is_small and decoder.codec.name not in ("vp8", "vp9")


def _count_packets(decoder: VideoDecoder) -> tuple[int, float | None]:
    """The frame count and the latest timestamp; for a large file, an estimate and None."""
    frames, timestamps = 0, []
    for packet in decoder.packets():
        frames += not packet.is_discard
        if packet.pts is not None and not packet.is_discard:
            timestamps.append(packet.pts)
        if packet.pos and (packet.pos > _MAX_COUNTED_BYTES or frames > _MAX_COUNTED_PACKETS):
            share = (packet.pos + packet.size) / (decoder.container.size or 1)
            return round(frames / share), None
    return frames, float(max(timestamps) * decoder.time_base) if timestamps else None


def _is_cut_off(decoder: VideoDecoder) -> bool:
    """Whether the file is smaller than its header says."""
    size, path = decoder.container.size or 0, decoder.location
    if decoder.is_mp4 and (count := len(decoder.stream.index_entries)):
        last = decoder.stream.index_entries[count - 1]
        return 0 < size < last.pos + last.size
    if not isinstance(path, Path):
        return False
    if decoder.container.format.name == "avi":
        return size < int.from_bytes(read_bytes(path, 4, 4), "little") < _UNKNOWN_RIFF_SIZE
    return decoder.is_matroska and size < (matroska.stated_bytes(path) or 0)
