"""From a source to a file, with no window."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain, count, takewhile

import moderngl

from ..analysis.parameters import DISPLAY_PEAK, DITHER
from ..color.transfer import PQ_PEAK_NITS
from ..core.errors import HdrplayError, UsageError
from ..core.frame import RawFrame, check_size
from ..core.text import format_time
from ..gpu.context import create_headless_context
from ..gpu.device import Gpu, read_texture
from ..pipeline.canvas import Signal
from ..pipeline.renderer import Renderer
from ..sources.frame_numbers import index_at
from ..sources.source import FrameSource, Kind, SourceInfo, describe_losses
from ..sources.tracks import Track
from ..subtitles.files import SubtitleFile
from .background import read_ahead
from .carry_over import CarryOver, strict_refusal
from .destination import InputFiles
from .frame_renderer import FrameRenderer
from .job import Job
from .pictures import write_pictures
from .time_range import TimeRange
from .video import VideoSpec, write_video

_log = logging.getLogger(__name__)

# A typed time, like Matroska's own timestamps, may be cut to the millisecond.
_SLACK_SECONDS = 0.001
_LONG_WARM_UP_SECONDS = 60.0
_HLG_CUT_NOTICED_NITS = 1200.0
"""HLG ends at 1,000 cd/m², which the ringing of a lossy source passes by a little."""

_Write = Callable[[moderngl.Texture, RawFrame], None]


def convert(source: FrameSource, job: Job, on_frame: Callable[[], object] = lambda: None) -> None:
    """`on_frame` is called as each frame is handed to the encoder."""
    info = source.info
    inputs = InputFiles((*info.files, *job.other_inputs))
    job.destination.check(inputs, job.certain_numbers(info), overwrite=job.overwrite)
    warm_seconds = min(job.start_seconds, job.settings.memory_seconds)
    if warm_seconds > _LONG_WARM_UP_SECONDS and info.kind is not Kind.STILL:
        _log.warning(
            "%s: the %s before the start is read first, for the eye to adapt; "
            "--set temporal_adaptation=off skips that",
            info.name,
            format_time(warm_seconds),
        )
    with ExitStack() as stack:
        context = create_headless_context()
        stack.callback(context.release)
        pipeline = Renderer(context)
        stack.callback(pipeline.release)
        subtitles, burn_in = None, None
        if job.burn_subtitles is not None:
            from .burn_in import BurnIn, choose_subtitles

            subtitles = choose_subtitles(info, job.burn_subtitles)
            if isinstance(subtitles, Track) and not job.keep.timing:
                raise UsageError("a subtitle track does not fit another --fps; leave one out")
            burn_in = BurnIn(pipeline.gpu, info, subtitles, job.tags.primaries)
            stack.callback(burn_in.close)
        renderer = FrameRenderer(pipeline, job, info, burn_in)
        frames = stack.enter_context(closing(read_ahead(source, job.start_seconds - warm_seconds)))
        first, later = _warm_up(frames, renderer, job.start_seconds, info)
        check_size(job.destination.path, *job.size_of(first, info))
        if job.destination.is_video:
            writer = _video_writer(job, source, first, pipeline.gpu, subtitles)
        else:
            writer = _picture_writer(job, source, inputs)
        if job.keep_alpha and not first.has_alpha:
            _log.warning("%s: has no alpha, so what is written is opaque", info.name)
        with writer as write:
            for frame in _wanted(source, job, first, later):
                write(renderer.paint(frame), frame)
                on_frame()
    if (nits := renderer.levels_before_hlg.brightest_pixel_nits) > _HLG_CUT_NOTICED_NITS:
        _log.warning(
            "%s: light of up to %.0f cd/m² was cut at HLG's 1000; --operator bt2390 rolls it off",
            info.name,
            nits,
        )


def _slack_seconds(info: SourceInfo) -> float:
    return min(_SLACK_SECONDS, 0.25 / info.frame_rate)


def _wanted(
    source: FrameSource, job: Job, first: RawFrame, later: Iterator[RawFrame]
) -> Iterator[RawFrame]:
    """The frames of the range. A strict job fails at the first loss in it."""

    def check_until(seconds: float) -> None:
        losses = source.losses if job.strict else ()
        if lost := [loss for loss in losses if loss.touches(start_seconds, seconds)]:
            raise strict_refusal(source.info, describe_losses(lost))

    start_seconds = job.start_seconds + _slack_seconds(source.info)
    end_seconds = job.end_seconds - _slack_seconds(source.info)
    frames = chain([first], takewhile(lambda frame: frame.pts_seconds < end_seconds, later))
    for done, frame in enumerate(frames, 1):
        check_until(min(frame.pts_seconds + _slack_seconds(source.info), end_seconds))
        yield frame
        if done == job.max_frames:
            return
    check_until(end_seconds)


def _warm_up(
    frames: Iterator[RawFrame], renderer: FrameRenderer, start_seconds: float, info: SourceInfo
) -> tuple[RawFrame, Iterator[RawFrame]]:
    """Adapt to the frames before the one on show at the start; return that, and the rest."""
    frame = next(frames, None)
    if frame is None:
        raise HdrplayError(f"{info.name}: holds no picture")
    if start_seconds == 0:
        return frame, frames
    due_seconds = start_seconds + _slack_seconds(info)
    for following in frames:
        if following.pts_seconds > due_seconds:
            return frame, chain([following], frames)
        renderer.observe(frame)
        frame = following
    end_seconds = frame.pts_seconds + (frame.duration_seconds or 1 / info.frame_rate)
    if due_seconds >= end_seconds:
        end = format_time(end_seconds, milliseconds=True)
        raise HdrplayError(f"{info.name}: ends at {end}; give an earlier --start")
    return frame, frames


@contextmanager
def _picture_writer(job: Job, source: FrameSource, inputs: InputFiles) -> Iterator[_Write]:
    info = source.info
    # A video's rate may vary, so its frames are counted on from the first.
    counted = count(index_at(info, job.start_seconds))

    with write_pictures(
        job.destination,
        job.tags,
        inputs,
        absolute=job.signal is Signal.NITS,
        overwrite=job.overwrite,
        frame_rate=None if info.kind is Kind.STILL else info.frame_rate,
    ) as save:

        def write(texture: moderngl.Texture, frame: RawFrame) -> None:
            number: float | None = None
            if job.keep_numbers:
                numbers, index = source.info.frame_numbers, index_at(source.info, frame.pts_seconds)
                if index in source.info.gaps:  # A held frame would pass for the missing one.
                    return
                number = numbers[index] if numbers else next(counted)
            save(read_texture(texture)[..., : 3 + job.keep_alpha], number)

        yield write


@contextmanager
def _video_writer(
    job: Job, source: FrameSource, first: RawFrame, gpu: Gpu, burnt_in: Track | SubtitleFile | None
) -> Iterator[_Write]:
    info, untouched = source.info, job.settings.keeps_light
    spec = VideoSpec(
        size=job.size_of(first, info),
        frame_rate=info.frame_rate,
        tags=job.tags,
        encoder_settings=job.encoder_settings,
        dither=job.settings.values.switch(DITHER),
        peak_nits=PQ_PEAK_NITS if untouched else job.settings.values.number(DISPLAY_PEAK),
        start_seconds=first.pts_seconds,
    )
    carried = None
    if info.kind is Kind.VIDEO or info.remote:
        time_range = TimeRange(first.pts_seconds, job.end_seconds)
        if job.frames is not None:
            end_seconds = min(first.pts_seconds + job.frames / info.frame_rate, job.end_seconds)
            time_range = TimeRange(first.pts_seconds, end_seconds, end_is_estimate=True)
        carried = CarryOver(source, time_range, job.keep, burnt_in=burnt_in, strict=job.strict)
    with write_video(job.destination.path, spec, carried, overwrite=job.overwrite) as video:
        yield lambda texture, frame: video.write(
            gpu, texture, frame.pts_seconds, frame.duration_seconds
        )
