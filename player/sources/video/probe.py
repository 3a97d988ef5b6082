"""A quick look at a stream's packets, to learn its rate and length and whether to trust them."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from statistics import mean, median
from typing import NamedTuple, SupportsFloat

import av

from ..source import DEFAULT_FRAME_RATE
from .clock import MAX_BROADCAST_GAP_SECONDS, Clock
from .decoder import Packet, VideoDecoder
from .tracks import tagged_seconds

_HEAD_PACKETS = 32
_HEAD_BYTES = 8 << 20

_MAX_STATED_RATE = 500.0
_SPLICE_SAMPLES = 24
_COUNTED_PACKETS = 20_000
_COUNTED_BYTES = 32 << 20


class Count(NamedTuple):
    frames: int
    last_seconds: float | None
    """The latest timestamp, if the end was reached."""


def read_head(decoder: VideoDecoder) -> list[Packet]:
    """The first few packets, which the caller goes on to decode."""
    head, size = [], 0
    for packet in islice(decoder.packets(), _HEAD_PACKETS):
        head.append(packet)
        size += packet.size
        if size > _HEAD_BYTES and len(head) >= 4:
            break
    return head


def choose_clock(decoder: VideoDecoder, head: list[Packet]) -> Clock:
    guessed, average = map(_usable_rate, (decoder.stream.guessed_rate, decoder.stream.average_rate))
    clock = Clock(decoder.time_base, guessed or average or DEFAULT_FRAME_RATE)
    stamps = sorted({stamp for packet in head if (stamp := packet_stamp(packet)) is not None})
    if decoder.is_raw:
        return clock.counting(_usable_rate(decoder.codec.framerate) or clock.frame_rate)
    if not stamps or (len(stamps) == 1 and len(head) > 1):
        return clock.counting(clock.frame_rate)
    measured = clock.frame_rate
    if len(stamps) > 1:
        # FFmpeg's guess is the most exact where the timestamps bear it out.
        measured = _usual_rate([clock.seconds_between(*pair) for pair in pairwise(stamps)])
        if not (guessed and abs(guessed / measured - 1) < 0.05):
            clock = replace(clock, frame_rate=average or measured)
    if decoder.is_broadcast:
        return replace(clock, max_gap_seconds=max(MAX_BROADCAST_GAP_SECONDS, 2 / measured))
    return clock


def _usable_rate(rate: SupportsFloat | None) -> float | None:
    """A very high one is the time base in disguise."""
    return float(rate) if rate and 0 < float(rate) <= _MAX_STATED_RATE else None


def _usual_rate(steps: list[float]) -> float:
    limit = 1.5 * median(steps)
    return 1 / mean(step for step in steps if step < limit)


def packet_stamp(packet: Packet) -> int | None:
    return packet.dts if packet.pts is None else packet.pts


def is_spliced(decoder: VideoDecoder, clock: Clock) -> bool:
    """Whether timestamps from across the file fall back or leap. Moves the decoder."""
    size = decoder.container.size or 0
    stamps = []
    for sample in range(_SPLICE_SAMPLES):
        with suppress(av.FFmpegError):
            decoder.container.seek(size * sample // _SPLICE_SAMPLES, unsupported_byte_offset=True)
            nearby = (packet.dts for packet in islice(decoder.packets(), _HEAD_PACKETS))
            if (stamp := next((dts for dts in nearby if dts is not None), None)) is not None:
                stamps.append(stamp)
    steps = [clock.seconds_between(*pair) for pair in pairwise(stamps)]
    if not steps:
        return False
    leap = clock.max_gap_seconds + 10 * median(steps)
    return min(steps) < 0 or max(steps) > leap


def stated_seconds(decoder: VideoDecoder, origin_seconds: float) -> float | None:
    """From the first picture to the end of the last, by the headers."""
    stream, container = decoder.stream, decoder.container
    if stream.duration and stream.duration > 0:
        end = float(((stream.start_time or 0) + stream.duration) * decoder.time_base)
    elif (tagged := tagged_seconds(stream)) is not None:
        end = tagged
    elif container.duration:
        # Matroska counts its duration from zero, and the others from their start.
        start = 0 if "matroska" in container.format.name else container.start_time or 0
        end = (start + container.duration) / av.time_base
    else:
        return None
    return round(end - origin_seconds, 9) if end > origin_seconds else None


def may_understate_length(decoder: VideoDecoder) -> bool:
    """MP4 adds up decoding times, which at a variable rate can end long before the last picture."""
    return "mov" in decoder.container.format.name and bool(decoder.codec.has_b_frames)


def last_picture_seconds(decoder: VideoDecoder) -> float | None:
    """Its timestamp, from the packets after the last key frame. Moves the decoder."""
    stream = decoder.stream
    decoder.seek((stream.start_time or 0) + (stream.duration or 0))
    stamps = [p.pts for p in decoder.packets() if p.pts is not None and not p.is_discard]
    return float(max(stamps) * decoder.time_base) if stamps else None


def states_video_length(decoder: VideoDecoder) -> bool:
    stream = decoder.stream
    alone = len(decoder.container.streams) == 1
    return not decoder.is_broadcast and bool(alone or stream.frames or tagged_seconds(stream))


def stated_frames(decoder: VideoDecoder) -> int | None:
    stream = decoder.stream
    if stream.frames != len(stream.index_entries) or not stream.frames:
        return None
    if stream.frames > _COUNTED_PACKETS:
        return stream.frames
    # An edit list hides some of the frames that the header counts.
    return sum(not entry.is_discard for entry in stream.index_entries)


def is_worth_counting(decoder: VideoDecoder) -> bool:
    """Whether counting packets is both quick and right: VP8 and VP9 have some that never show."""
    is_small = (decoder.container.size or 0) <= _COUNTED_BYTES // 4
    return is_small and decoder.codec.name not in ("vp8", "vp9")


def count_packets(decoder: VideoDecoder) -> Count:
    """In a large file, the first ones stand for the rest."""
    frames, stamps = 0, []
    for packet in decoder.packets():
        frames += not packet.is_discard
        if packet.pts is not None and not packet.is_discard:
            stamps.append(packet.pts)
        if packet.pos and (packet.pos > _COUNTED_BYTES or frames > _COUNTED_PACKETS):
            share = (packet.pos + packet.size) / (decoder.container.size or 1)
            return Count(round(frames / share), None)
    return Count(frames, float(max(stamps) * decoder.time_base) if stamps else None)


def key_frame_seconds(decoder: VideoDecoder, seconds: float) -> float | None:
    """The container's time of a key frame near `seconds`, as a rule the last before it."""
    if not decoder.seek(int(seconds / decoder.time_base)):
        return None
    key = next((packet for packet in decoder.packets() if packet.is_keyframe), None)
    stamp = None if key is None else packet_stamp(key)
    return None if stamp is None else float(stamp * decoder.time_base)
