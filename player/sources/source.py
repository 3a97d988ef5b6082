"""The interface of every source, `FrameSource`, and its description, `SourceInfo`."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple, Self

from ..core.encoding import MasteringDisplay
from ..core.frame import RawFrame, Size
from ..core.text import format_time
from .location import Location, Remote
from .tracks import Track

DEFAULT_FRAME_RATE = 24.0
_CHAPTER_SLACK_SECONDS = 0.005
"""A frame this much earlier than a chapter still belongs to it: containers round their times."""

Facts = dict[str, str | int | float | bool]


class Kind(StrEnum):
    """A source's type, which decides how it is timed and whether it can seek."""

    VIDEO = "video"
    STILL = "still"
    SEQUENCE = "sequence"
    PIPE = "pipe"
    """Frames can be read once, in order, and none may be lost."""
    CAMERA = "camera"
    """Frames come at their own pace, and only the newest matters."""
    DEMO = "demo"


class Chapter(NamedTuple):
    start_seconds: float
    title: str


class Programme(NamedTuple):
    """One of the channels in a broadcast."""

    number: int
    name: str

    @property
    def label(self) -> str:
        return f"{self.number} ({self.name})" if self.name else str(self.number)


class Loss(NamedTuple):
    """A stretch of media time in which the picture is damaged or missing."""

    start_seconds: float
    end_seconds: float
    frames: int
    """The number of missing frames. With 0, none is missing, but some may look wrong."""
    cut_off: bool = False
    """The file ends here."""
    cause: str = ""
    """What is wrong, where a time and a count of frames would not say it."""

    def touches(self, start_seconds: float, end_seconds: float) -> bool:
        return self.start_seconds < end_seconds and start_seconds <= self.end_seconds


def describe_losses(losses: Sequence[Loss]) -> str:
    """A summary of one or more losses, worded to follow a file's name."""
    if cause := min(losses).cause:
        return cause
    gaps = [loss for loss in losses if loss.frames]
    first = min(gaps or losses)
    where = format_time(first.start_seconds)
    if not gaps:
        return f"damaged near {where}; some frames may look wrong"
    frames = sum(gap.frames for gap in gaps)
    seconds = sum(gap.end_seconds - gap.start_seconds for gap in gaps)
    amount = f"{frames} frame{'s' * (frames > 1)} ({seconds:.2f} s)"
    cause = "is cut off at" if first.cut_off else "damaged near"
    return f"{cause} {where}{' and later' * (len(gaps) > 1)}; about {amount} missing"


@dataclass(frozen=True, kw_only=True)
class SourceInfo:
    """A description of an open source. All its text is safe to show."""

    name: str
    kind: Kind
    size: Size
    """The first frame's display size."""
    files: tuple[Path, ...] = ()
    """Every file that is read. For video, the one that also holds the tracks."""
    remote: Remote | None = None
    """In place of `files`, for video from an address or a pipe."""
    frame_rate: float = DEFAULT_FRAME_RATE
    duration_seconds: float | None = None
    frame_count: int | None = None
    """An estimate for video."""
    frame_numbers: Sequence[float] = ()
    """The numbers in a sequence's file names, rising: one for each frame, gaps included."""
    gaps: frozenset[int] = frozenset()
    """The frames of a sequence, counted from 0, that have no file."""
    origin_seconds: float = 0.0
    """The container's time at the first frame; sound and subtitle times count from it too."""
    spliced: bool = False
    """The timestamps jump, or are not used, so a time is found only by reading up to it."""
    layers: tuple[str, ...] = ()
    layer: str | None = None
    programmes: tuple[Programme, ...] = ()
    programme: Programme | None = None
    video_tracks: tuple[Track, ...] = ()
    video_stream_index: int = 0
    audio_tracks: tuple[Track, ...] = ()
    """The sound tracks of the programme on show. The same goes for the subtitle tracks."""
    chosen_audio_tracks: tuple[Track, ...] = ()
    """The sound tracks that the user named, in that order."""
    continuation_streams: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """By a track's stream index, the streams that continue it after a change of PID."""
    subtitle_tracks: tuple[Track, ...] = ()
    chapters: tuple[Chapter, ...] = ()
    mastering_display: MasteringDisplay | None = None
    facts: Facts = field(default_factory=dict)
    """What the file is and how it is read, by snake_case key: codec, transfer and so on."""
    assumptions: tuple[str, ...] = ()
    """A sentence for each thing that was guessed, or stated but not believed."""
    warnings: tuple[str, ...] = ()
    """The assumptions by which the picture may be wrong. The source logs each once."""

    @property
    def seekable(self) -> bool:
        return self.kind not in (Kind.PIPE, Kind.CAMERA)

    @property
    def location(self) -> Location:
        """The file or remote to open for a video's sound and subtitle tracks."""
        return self.remote or self.files[0]

    def chapter_at(self, seconds: float) -> int | None:
        """The index of the chapter that the frame at `seconds` belongs to."""
        seconds += self._chapter_slack_seconds
        begun = sum(chapter.start_seconds <= seconds for chapter in self.chapters)
        return begun - 1 if begun else None

    def first_frame_seconds(self, chapter: Chapter) -> float:
        """A time at which the chapter's first frame is on show. Chapters start between frames."""
        return chapter.start_seconds + 1 / self.frame_rate - self._chapter_slack_seconds

    @property
    def _chapter_slack_seconds(self) -> float:
        return min(_CHAPTER_SLACK_SECONDS, 0.5 / self.frame_rate)


class FrameSource(ABC):
    """A series of frames. One thread at a time may read; warnings go to the `hdrplay` logger."""

    info: SourceInfo

    @abstractmethod
    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        """Yield the frame on show at `start_seconds`, then those after it.

        Past the end, that is the last frame. A new call ends the use of the previous generator.
        """

    @property
    def losses(self) -> tuple[Loss, ...]:
        """The damage in what has been read so far. Any thread may ask."""
        return ()

    @property
    def cached_frames(self) -> list[int]:
        """The frames of a sequence that are in memory, counted from 0. Any thread may ask."""
        return []

    def preview_seconds(self, seconds: float) -> float:
        """`seconds`, or an earlier time whose frame is much quicker to reach."""
        return seconds

    def refresh(self) -> None:  # noqa: B027
        """From any thread: bring `info` up to date, if the file has grown."""

    def interrupt(self) -> None:  # noqa: B027
        """From any thread: make a read that waits on the outside world end soon."""

    def close(self) -> None:  # noqa: B027
        """Release files and threads. It may be called twice."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
