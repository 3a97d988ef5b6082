"""Reading two sources in step."""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice, zip_longest

from ..core.errors import HdrplayError
from ..core.frame import RawFrame
from ..sources.source import FrameSource


def frame_pairs(
    hdr: FrameSource, ldr: FrameSource, limit: int | None = None
) -> Generator[tuple[RawFrame, RawFrame], None, None]:
    """The first `limit` frames of each, matched by number. Size and length must agree."""
    # Scoring is far slower than decoding, so a likely mismatch is looked for before it starts.
    if hdr.info.seekable and ldr.info.seekable and hdr.info.frame_count != ldr.info.frame_count:
        for _ in _in_step(hdr, ldr, limit):
            pass
    yield from _in_step(hdr, ldr, limit)


def _in_step(
    hdr: FrameSource, ldr: FrameSource, limit: int | None
) -> Iterator[tuple[RawFrame, RawFrame]]:
    with closing(hdr.frames()) as hdr_frames, closing(ldr.frames()) as ldr_frames:
        pairs = islice(zip_longest(hdr_frames, ldr_frames), limit)
        for count, (hdr_frame, ldr_frame) in enumerate(pairs):
            if hdr_frame is None or ldr_frame is None:
                shorter, longer = (hdr, ldr) if hdr_frame is None else (ldr, hdr)
                raise _length_error(shorter, longer, count)
            if hdr_frame.display_size != ldr_frame.display_size:
                raise _size_error(hdr, hdr_frame, ldr, ldr_frame, count)
            yield hdr_frame, ldr_frame


def _length_error(shorter: FrameSource, longer: FrameSource, count: int) -> HdrplayError:
    if count == 0:
        return HdrplayError(f"{shorter.info.name}: has no frames to compare")
    return HdrplayError(
        f"the lengths differ: {shorter.info.name} has {count} frame{'s' * (count > 1)} and "
        f"{longer.info.name} has more; pass --frames {count} to compare what both have"
    )


def _size_error(
    hdr: FrameSource, hdr_frame: RawFrame, ldr: FrameSource, ldr_frame: RawFrame, count: int
) -> HdrplayError:
    hdr_size, ldr_size = ("{}x{}".format(*frame.display_size) for frame in (hdr_frame, ldr_frame))
    where = f" at frame {count + 1}" if count else ""
    return HdrplayError(
        f"the sizes differ{where}: {hdr.info.name} is {hdr_size} and {ldr.info.name} is "
        f"{ldr_size}; tone map at the source's size"
    )
