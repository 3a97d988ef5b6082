"""How long a clip is, and how long it should have been."""

from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from ..location import Location, Remote
from . import probe
from .decoder import VideoDecoder
from .stream_header import SEGMENT, elements

_HEADER_BYTES = 256
_SLACK_SECONDS, _SLACK_FRAMES = 0.5, 2.5


class Length(NamedTuple):
    seconds: float
    frames: int


def measure(
    decoder: VideoDecoder,
    look: Callable[[], VideoDecoder],
    rate: float,
    origin_seconds: float | None,
) -> Length:
    """`look` opens a view that may be moved. With no origin, the timestamps are not used."""
    seconds = None if origin_seconds is None else probe.stated_seconds(decoder, origin_seconds)
    frames = probe.stated_frames(decoder)
    if frames is None and seconds and not probe.is_worth_counting(decoder):
        frames = round(seconds * rate)
    last_seconds = None
    if frames is None:
        with closing(look()) as view:
            frames, last_seconds = probe.count_packets(view)
    elif seconds and probe.may_understate_length(decoder):
        with closing(look()) as view:
            last_seconds = probe.last_picture_seconds(view)
        if last_seconds is not None and last_seconds - (origin_seconds or 0) < seconds:
            last_seconds = None
    if last_seconds is not None and origin_seconds is not None:
        # Headers often leave out the last few frames.
        seconds = max(seconds or 0, last_seconds - origin_seconds + 1 / rate)
    frames = max(frames, 1)
    return Length(seconds or frames / rate, frames)


def estimate(
    remote: Remote, decoder: VideoDecoder, rate: float, origin_seconds: float | None
) -> Length | None:
    """By what is stated, since `measure` would fetch much of the clip before it could start."""
    seconds = remote.duration_seconds
    if seconds is None and origin_seconds is not None:
        seconds = probe.stated_seconds(decoder, origin_seconds)
    if seconds is None:
        return None
    return Length(seconds, probe.stated_frames(decoder) or max(round(seconds * rate), 1))


def missing_seconds(
    path: Location, decoder: VideoDecoder, stated_seconds: float, end_seconds: float, rate: float
) -> float:
    """What is missing after the last picture, which ends at `end_seconds`."""
    if is_avi := decoder.container.format.name == "avi":
        # FFmpeg scales the duration to the bytes that are there, but not the count of frames.
        stated_seconds = max(stated_seconds, float(decoder.stream.frames * decoder.time_base))
    missing = max(stated_seconds - end_seconds, 0.0)
    if _is_cut_off(path, decoder):
        return missing
    # Where sound may outlast the pictures, or the length is an estimate, nothing is proved.
    if not probe.states_video_length(decoder):
        return 0.0
    # In the others, the last picture may be meant to stay for a while.
    slack = max(_SLACK_FRAMES / rate, 0 if is_avi else _SLACK_SECONDS)
    return missing if decoder.tail.sign or missing > slack else 0.0


def _is_cut_off(path: Location, decoder: VideoDecoder) -> bool:
    """Whether the file is smaller than its header says."""
    size, name = decoder.container.size or 0, decoder.container.format.name
    if "mov" in name and (count := len(decoder.stream.index_entries)):
        last = decoder.stream.index_entries[count - 1]
        return 0 < size < last.pos + last.size
    if isinstance(path, Path):
        with suppress(OSError), path.open("rb") as file:
            head = file.read(_HEADER_BYTES)
            if name == "avi":
                return size < int.from_bytes(head[4:8], "little") < 2**32 - 1
            if "matroska" in name:
                segments = (each for each in elements(head) if each.kind == SEGMENT)
                return any(size < each.start + (each.size or 0) for each in segments)
    return False
