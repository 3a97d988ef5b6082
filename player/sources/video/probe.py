"""Samples of a stream's packets, undecoded: for its frame rate, its splices and its key frames."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from statistics import mean, median
from typing import SupportsFloat

import av

from ..source import DEFAULT_FRAME_RATE
from .clock import Clock, max_broadcast_gap_seconds
from .decoder import Packet, VideoDecoder

_HEAD_PACKETS, _MIN_HEAD_PACKETS = 32, 4
_HEAD_BYTES = 8 << 20
_MAX_STATED_RATE = 500.0
"""A higher one is only the time base, reported as a rate."""
_RATE_TOLERANCE = 0.05
_NTSC_TOLERANCE = 5e-7
"""Half the difference between 24000/1001 and 23.976, which some files really have."""
_MILLISECOND = 0.001
"""Matroska's and FLV's time base. Their rounding stays in files that were remuxed from them."""
_EXACT_SECONDS = 1e-9
_SPLICE_SAMPLES = 24


def read_first_packets(decoder: VideoDecoder) -> list[Packet]:
    """Enough packets to choose a clock by. The caller goes on to decode them."""
    packets, size = [], 0
    for packet in islice(decoder.packets(), _HEAD_PACKETS):
        packets.append(packet)
        size += packet.size
        if size > _HEAD_BYTES and len(packets) >= _MIN_HEAD_PACKETS:
            break
    return packets


def choose_clock(decoder: VideoDecoder, packets: list[Packet]) -> Clock:
    """The clock for a stream that starts with `packets`."""
    guessed, average = map(_usable_rate, (decoder.stream.guessed_rate, decoder.stream.average_rate))
    clock = Clock(decoder.time_base, guessed or average or DEFAULT_FRAME_RATE)
    if decoder.is_raw:
        return clock.counting(_usable_rate(decoder.codec.framerate) or clock.frame_rate)
    timestamps = sorted({each for each in map(packet_timestamp, packets) if each is not None})
    if not timestamps or (len(timestamps) == 1 and len(packets) > 1):
        return clock.counting(clock.frame_rate)
    measured = clock.frame_rate
    if len(timestamps) > 1:
        measured = _typical_rate([clock.seconds_between(*pair) for pair in pairwise(timestamps)])
        # FFmpeg's guess is the most exact, where the timestamps bear it out.
        if not (guessed and abs(guessed / measured - 1) < _RATE_TOLERANCE):
            clock = replace(clock, frame_rate=average or measured)
        clock = _unrounding(clock, timestamps, is_stated=clock.frame_rate in (guessed, average))
    if decoder.is_broadcast:
        max_gap_seconds = max_broadcast_gap_seconds(decoder.location, 1 / measured)
        return replace(clock, max_gap_seconds=max_gap_seconds)
    return clock


def _usable_rate(rate: SupportsFloat | None) -> float | None:
    if not rate or not 0 < float(rate) <= _MAX_STATED_RATE:
        return None
    # For Matroska, FFmpeg gives 60000/1001 as 19001/317, the nearest ratio of small numbers.
    ntsc = round(float(rate) * 1.001) * 1000 / 1001
    return ntsc if math.isclose(ntsc, rate, rel_tol=_NTSC_TOLERANCE) else float(rate)


def _typical_rate(steps: list[float]) -> float:
    """The rate by the steps between pictures, leaving out those where one is held."""
    limit = 1.5 * median(steps)
    return 1 / mean(step for step in steps if step < limit)


def _unrounding(clock: Clock, timestamps: list[int], *, is_stated: bool) -> Clock:
    """`clock`, set to undo the rounding of `timestamps` if they are those of a constant rate."""
    times = [clock.seconds_between(timestamps[0], each) for each in timestamps]
    precision = max(float(clock.time_base), _MILLISECOND) + _EXACT_SECONDS

    def error(rate: float) -> float:
        return max(abs(time - round(time * rate) / rate) for time in times)

    rate = clock.frame_rate
    # With coarse ticks, a variable rate could not be told from a rounded one.
    if error(rate) < _EXACT_SECONDS or precision > 0.25 / rate:
        return clock
    if not is_stated or error(rate) > precision:
        # The rate itself came from rounded times. As a rule the true one is whole, or NTSC's.
        whole = max(round(_typical_rate([b - a for a, b in pairwise(times)])), 1)
        rate = min(whole, whole * 1000 / 1001, key=error)
    if error(rate) > precision:
        return clock
    return replace(clock, frame_rate=float(rate), rounding_seconds=precision)


def packet_timestamp(packet: Packet) -> int | None:
    return packet.dts if packet.pts is None else packet.pts


def is_spliced(decoder: VideoDecoder, clock: Clock) -> bool:
    """Whether timestamps from across a broadcast fall back or leap. Ends at the file's start."""
    container = decoder.container
    timestamps: list[int] = []
    for sample in range(_SPLICE_SAMPLES):
        with suppress(av.FFmpegError):  # The other samples will do.
            offset = (container.size or 0) * sample // _SPLICE_SAMPLES
            container.seek(offset, unsupported_byte_offset=True)
            nearby = (packet.dts for packet in islice(decoder.packets(), _HEAD_PACKETS))
            timestamps += islice((dts for dts in nearby if dts is not None), 1)
    with suppress(av.FFmpegError):
        container.seek(0, unsupported_byte_offset=True)
    steps = [clock.seconds_between(*pair) for pair in pairwise(timestamps)]
    if not steps:
        return False
    return min(steps) < 0 or max(steps) > clock.max_gap_seconds + 10 * median(steps)


def key_frame_seconds(decoder: VideoDecoder, seconds: float) -> float | None:
    """The container's time of a key frame near `seconds`, as a rule the last before it."""
    if not decoder.seek(int(seconds / decoder.time_base)):
        return None
    key = next((packet for packet in decoder.packets() if packet.is_keyframe), None)
    timestamp = None if key is None else packet_timestamp(key)
    return None if timestamp is None else float(timestamp * decoder.time_base)
