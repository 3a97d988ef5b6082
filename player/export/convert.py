"""From a source to a file, with no window."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import chain, islice

import moderngl

from ..analysis.parameters import DISPLAY_PEAK, DISPLAY_PRIMARIES, DITHER
from ..color.transfer import PQ_PEAK_NITS
from ..core.errors import HdrplayError, UsageError
from ..core.frame import RawFrame, Size, fit_inside
from ..core.text import format_time
from ..gpu.context import create_headless_context
from ..gpu.device import Rect, read_texture
from ..pipeline.canvas import Canvas, Signal
from ..pipeline.renderer import Renderer
from ..pipeline.settings import Settings
from ..sources.source import FrameSource, Kind, SourceInfo
from .background import read_ahead
from .containers import CONTAINERS
from .destination import PFS_SUFFIX, Destination
from .picture_files import write_pictures
from .tags import HDR10, OutputTags
from .video import VideoSpec, write_video

# A start time, like Matroska's own timestamps, may be cut to the millisecond.
_START_SLACK_SECONDS = 0.001
# Shapes this close differ only by rounding, and a bar of one pixel would look like a fault.
_SAME_SHAPE_PIXELS = 2


@dataclass(frozen=True, kw_only=True)
class Job:
    destination: Destination
    settings: Settings
    size: Size | None = None
    start_seconds: float = 0.0
    frames: int | None = None
    depth: int | None = None
    hdr10: bool = False
    audio: bool = True
    overwrite: bool = False

    def __post_init__(self) -> None:
        suffix, path = self.destination.suffix, self.destination.path
        if self.depth is not None and suffix != ".png":
            raise UsageError(f"{path}: --depth is for PNG; leave it out, or write a .png")
        holds_pq = CONTAINERS[suffix].takes_hdr10 if suffix in CONTAINERS else suffix == ".png"
        if self.hdr10 and not holds_pq:
            raise UsageError(f"{path}: cannot hold HDR10; write .mp4, .mkv, .mov or .png")
        if not (self.destination.is_video or suffix == ".png"):
            # These formats are always written in Rec.709, whatever screen a preset describes.
            settings = self.settings.with_values({DISPLAY_PRIMARIES.name: "bt709"})
            object.__setattr__(self, "settings", settings)

    @property
    def tags(self) -> OutputTags:
        return HDR10 if self.hdr10 else OutputTags(self.settings.values.choice(DISPLAY_PRIMARIES))

    @property
    def signal(self) -> Signal:
        if self.destination.suffix in (".exr", PFS_SUFFIX):
            return Signal.NITS if self.settings.keeps_light else Signal.LINEAR
        return Signal.PQ if self.hdr10 else Signal.SRGB

    @property
    def dtype(self) -> str:
        """Of the texture that the picture is drawn to."""
        if self.signal in (Signal.NITS, Signal.LINEAR):
            return "f4"
        deep = self.destination.is_video or (self.depth or (16 if self.hdr10 else 8)) == 16
        return "nu2" if deep else "f1"

    @property
    def most_frames(self) -> int | None:
        return 1 if self.destination.is_one_picture else self.frames

    def expected_frames(self, info: SourceInfo) -> int | None:
        """An estimate, for a progress bar."""
        if info.frame_count is None:
            return self.most_frames
        left = max(info.frame_count - int(self.start_seconds * info.frame_rate), 1)
        return min(left, self.most_frames or left)

    def size_of(self, frame: RawFrame, info: SourceInfo) -> Size:
        """A video keeps its first size throughout; other pictures keep their own."""
        constant = self.destination.is_video or (info.kind is Kind.VIDEO and self.most_frames != 1)
        return self.size or (info.size if constant else frame.display_size)


def convert(source: FrameSource, job: Job, on_frame: Callable[[], object] = lambda: None) -> None:
    """`on_frame` is called as each frame is handed to the encoder."""
    info = source.info
    most_files = 1 if info.kind is Kind.STILL else job.most_frames
    job.destination.check(info.files, most_files, overwrite=job.overwrite)
    warm_from = max(job.start_seconds - job.settings.memory_seconds, 0.0)
    with ExitStack() as stack:
        context = create_headless_context()
        stack.callback(context.release)
        presenter = _FrameRenderer(Renderer(context), job, info)
        stack.callback(presenter.renderer.release)
        frames = stack.enter_context(closing(read_ahead(source, warm_from)))
        first, later = _warm_up(frames, presenter, job.start_seconds, info)
        with _writer(job, info, first, presenter.renderer) as write:
            for frame in islice(chain([first], later), job.most_frames):
                write(presenter.paint(frame), frame)
                on_frame()


class _FrameRenderer:
    """Draws frames into a texture of the output's size, between black bars if need be."""

    def __init__(self, renderer: Renderer, job: Job, info: SourceInfo) -> None:
        self.renderer = renderer
        self._job = job
        self._info = info
        self._targets = renderer.gpu.new_pool()

    def observe(self, frame: RawFrame) -> None:
        self.renderer.load(frame)
        rect = placed(frame.display_size, self._job.size_of(frame, self._info))
        self.renderer.observe(self._job.settings, rect[2:], self._job.signal)

    def paint(self, frame: RawFrame) -> moderngl.Texture:
        job = self._job
        size = job.size_of(frame, self._info)
        self._targets.recycle()
        texture = self._targets.take(size, 4, job.dtype)
        framebuffer = self.renderer.gpu.framebuffer(texture)
        rect = placed(frame.display_size, size)
        if rect[2:] != size:
            framebuffer.clear()
        self.renderer.load(frame)
        bits = 8 if job.dtype == "f1" else None
        self.renderer.draw(job.settings, Canvas(framebuffer, rect, job.signal, bits))
        return texture


def placed(picture: Size, bounds: Size) -> Rect:
    """As large as fits, in the middle."""
    width, height = fit_inside(picture, bounds)
    if max(bounds[0] - width, bounds[1] - height) <= _SAME_SHAPE_PIXELS:
        return 0, 0, *bounds
    return (bounds[0] - width) // 2, (bounds[1] - height) // 2, width, height


def _warm_up(
    frames: Iterator[RawFrame], presenter: _FrameRenderer, start_seconds: float, info: SourceInfo
) -> tuple[RawFrame, Iterator[RawFrame]]:
    """Adapt to the frames before the one on show at the start; return that, and the rest."""
    frame = next(frames, None)
    if frame is None:
        raise HdrplayError(f"{info.name}: holds no picture")
    if start_seconds == 0:
        return frame, frames
    due_seconds = start_seconds + min(_START_SLACK_SECONDS, 0.25 / info.frame_rate)
    for following in frames:
        if following.pts_seconds > due_seconds:
            return frame, chain([following], frames)
        presenter.observe(frame)
        frame = following
    end_seconds = frame.pts_seconds + (frame.duration_seconds or 1 / info.frame_rate)
    if due_seconds >= end_seconds:
        end = format_time(end_seconds, milliseconds=True)
        raise HdrplayError(f"{info.name}: ends at {end}; give an earlier --start")
    return frame, frames


@contextmanager
def _writer(
    job: Job, info: SourceInfo, first: RawFrame, renderer: Renderer
) -> Iterator[Callable[[moderngl.Texture, RawFrame], None]]:
    if not job.destination.is_video:
        absolute = job.signal is Signal.NITS
        with write_pictures(
            job.destination,
            job.tags,
            absolute=absolute,
            overwrite=job.overwrite,
            frame_rate=None if info.kind is Kind.STILL else info.frame_rate,
        ) as write:
            yield lambda texture, _: write(read_texture(texture)[..., :3])
        return
    untouched = job.settings.keeps_light
    spec = VideoSpec(
        size=job.size_of(first, info),
        frame_rate=info.frame_rate,
        tags=job.tags,
        dither=job.settings.values.switch(DITHER),
        peak_nits=PQ_PEAK_NITS if untouched else job.settings.values.number(DISPLAY_PEAK),
        audio_from=info if job.audio and info.audio_tracks else None,
        start_seconds=first.pts_seconds,
        audio_plays_out=job.frames is None,
    )
    with write_video(job.destination.path, spec, overwrite=job.overwrite) as video:
        yield lambda texture, frame: video.write(
            renderer.gpu, texture, frame.pts_seconds, frame.duration_seconds
        )
