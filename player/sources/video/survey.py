"""A quick look at a stream's packets, to learn its rate and length and whether to trust them."""

from contextlib import suppress
from itertools import islice, pairwise
from statistics import median
from typing import NamedTuple

import av
from av.format import Flags

from ...core.errors import UsageError
from ...core.text import parse_time
from ..source import DEFAULT_FRAME_RATE
from .clock import MAX_BROADCAST_GAP_SECONDS, Clock
from .decoder import Decoder, Packet

HEAD_PACKETS = 32
HEAD_BYTES = 8 << 20

_BROADCAST_FORMATS = ("mpegts", "mpeg")
_MAX_STATED_RATE = 500.0
_SPLICE_SAMPLES = 24
_COUNTED_PACKETS = 20_000
_COUNTED_BYTES = 32 << 20


class Length(NamedTuple):
    seconds: float
    frames: int


def read_head(decoder: Decoder) -> list[Packet]:
    """The first few packets, which the caller goes on to decode."""
    head, size = [], 0
    for packet in islice(decoder.packets(), HEAD_PACKETS):
        head.append(packet)
        size += packet.size
        if size > HEAD_BYTES and len(head) >= 4:
            break
    return head


def stated_rate(decoder: Decoder) -> float | None:
    """The frame rate by the headers, unless that is only the time base in disguise."""
    stream = decoder.stream
    rates = (decoder.codec.framerate,) if _is_raw(decoder) else (stream.average_rate,)
    usable = (float(rate) for rate in (*rates, stream.guessed_rate) if rate)
    return next((rate for rate in usable if 0 < rate <= _MAX_STATED_RATE), None)


def choose_clock(decoder: Decoder, head: list[Packet]) -> Clock:
    rate = stated_rate(decoder)
    clock = Clock(decoder.time_base, rate or DEFAULT_FRAME_RATE)
    stamps = sorted({stamp for packet in head if (stamp := packet_stamp(packet)) is not None})
    if _is_raw(decoder) or not stamps or (len(stamps) == 1 and len(head) > 1):
        return clock.counting(clock.frame_rate)
    average = decoder.stream.average_rate
    if len(stamps) > 1 and not (average and float(average) == rate):
        rate = _measured_rate([clock.seconds_between(*pair) for pair in pairwise(stamps)], rate)
    gap = MAX_BROADCAST_GAP_SECONDS if is_broadcast(decoder) else clock.max_gap_seconds
    return Clock(decoder.time_base, rate or DEFAULT_FRAME_RATE, max_gap_seconds=gap)


def _measured_rate(steps: list[float], guessed: float | None) -> float:
    """FFmpeg's guess is the more exact where the timestamps bear it out."""
    usual = median(steps)
    regular = [step for step in steps if step < 1.5 * usual]
    measured = len(regular) / sum(regular)
    return guessed if guessed and abs(guessed / measured - 1) < 0.05 else measured


def packet_stamp(packet: Packet) -> int | None:
    return packet.dts if packet.pts is None else packet.pts


def is_broadcast(decoder: Decoder) -> bool:
    """Such files are cut and joined as bytes, so their timestamps may start afresh anywhere."""
    return decoder.container.format.name in _BROADCAST_FORMATS


def is_spliced(decoder: Decoder, clock: Clock) -> bool:
    """Whether timestamps from across the file fall back or leap. Moves the decoder."""
    size = decoder.container.size or 0
    stamps = []
    for sample in range(_SPLICE_SAMPLES):
        with suppress(av.FFmpegError):
            decoder.container.seek(size * sample // _SPLICE_SAMPLES, unsupported_byte_offset=True)
            nearby = (packet.dts for packet in islice(decoder.packets(), HEAD_PACKETS))
            if (stamp := next((dts for dts in nearby if dts is not None), None)) is not None:
                stamps.append(stamp)
    steps = [clock.seconds_between(*pair) for pair in pairwise(stamps)]
    if not steps:
        return False
    leap = MAX_BROADCAST_GAP_SECONDS + 10 * median(steps)
    return min(steps) < 0 or max(steps) > leap


def stated_length(decoder: Decoder, clock: Clock, origin_seconds: float) -> Length | None:
    """From the first picture to the end of the last, by the headers."""
    stream, container = decoder.stream, decoder.container
    if stream.duration and stream.duration > 0:
        end = float(((stream.start_time or 0) + stream.duration) * decoder.time_base)
    elif (tagged := _tagged_duration(stream.metadata.get("DURATION", ""))) is not None:
        end = tagged
    elif container.duration:
        # Matroska counts its duration from zero, and the others from their start.
        start = 0 if "matroska" in container.format.name else container.start_time or 0
        end = (start + container.duration) / av.time_base
    else:
        return None
    if (seconds := end - origin_seconds) <= 0:
        return None
    frames = max(1, round(seconds * clock.frame_rate))
    if stream.frames == len(stream.index_entries) and 0 < stream.frames <= _COUNTED_PACKETS:
        # An edit list hides some of the frames that the header counts.
        frames = sum(not entry.is_discard for entry in stream.index_entries)
    return Length(seconds, frames)


def counted_length(decoder: Decoder, clock: Clock) -> Length:
    """By counting packets; in a large file, the first ones stand for the rest."""
    frames = 0
    for packet in decoder.packets():
        frames += not packet.is_discard
        if packet.pos and (packet.pos > _COUNTED_BYTES or frames > _COUNTED_PACKETS):
            frames = round(frames * (decoder.container.size or 0) / (packet.pos + packet.size))
            break
    return Length(frames / clock.frame_rate, frames)


def _tagged_duration(text: str) -> float | None:
    with suppress(UsageError):
        return parse_time(text)
    return None


def _is_raw(decoder: Decoder) -> bool:
    return bool(decoder.container.format.flags & Flags.no_timestamps.value)
