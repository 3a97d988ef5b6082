"""Conversions between media time, a frame's index and its number.

An index counts from 0. A number is the one in a sequence's file name, or else the index.
"""

import math
from bisect import bisect_right

from ..core.errors import UsageError
from .source import SourceInfo

_MAX_ROUNDING_FRAMES = 0.25
"""The share of a frame by which its stated time may be late, having been rounded."""


def frame_index(seconds: float, rate: float, count: int) -> int:
    """The index of the frame on show at a time, which may have been rounded to a millisecond."""
    slack = min(0.0005 * rate, _MAX_ROUNDING_FRAMES) + 1e-6
    return math.floor(min(max(seconds * rate + slack, 0), count - 1))


def index_at(info: SourceInfo, seconds: float) -> int:
    return frame_index(seconds, info.frame_rate, len(info.frame_numbers) or 1 << 53)


def number_at(info: SourceInfo, seconds: float) -> float:
    index = index_at(info, seconds)
    return info.frame_numbers[index] if info.frame_numbers else index


def first_and_last(info: SourceInfo) -> tuple[float, float]:
    """The range of frame numbers, which has no end where the length is not known."""
    if numbers := info.frame_numbers:
        return numbers[0], numbers[-1]
    return 0, info.frame_count - 1 if info.frame_count else math.inf


def seconds_of(info: SourceInfo, number: float) -> float:
    """A time at which a numbered frame is on show; for a skipped number, the frame before."""
    first, last = first_and_last(info)
    if not first <= number <= last:
        span = f"from {number_text(first)}" + f" to {number_text(last)}" * (last < math.inf)
        raise UsageError(f"{info.name}: has no frame {number_text(number)}; its frames run {span}")
    if info.frame_numbers:
        return (bisect_right(info.frame_numbers, number) - 1) / info.frame_rate
    return (math.floor(number) + _MAX_ROUNDING_FRAMES) / info.frame_rate if number else 0.0


def parse_number(text: str) -> float:
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise UsageError(f"'{text}' is not a frame number; give one such as 1001")
    return number


def number_text(number: float) -> str:
    return f"{number:.15g}"
