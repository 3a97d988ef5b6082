"""Running a conversion: from a source's frames to a file, with no window."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import chain, count, takewhile
from pathlib import Path

from ..analysis.parameters import DITHER
from ..core.errors import HdrplayError, UsageError
from ..core.frame import RawFrame, check_size
from ..core.text import format_time
from ..gpu.context import create_headless_context
from ..gpu.device import read_texture
from ..pipeline.canvas import Signal
from ..pipeline.renderer import Renderer
from ..sources.frame_numbers import index_at
from ..sources.source import FrameSource, Kind, SourceInfo, describe_losses
from ..sources.tracks import Track
from ..subtitles.files import SubtitleFile
from .audio import sound_end_seconds
from .background import read_ahead
from .carry_over import CarryOver, strict_refusal
from .frame_renderer import FrameRenderer
from .inputs import InputFiles, files_of
from .job import Job
from .pictures import write_pictures
from .timing import TimeRange, repeat_held, time_on_show, tolerance_seconds
from .video import VideoSpec, write_video

_log = logging.getLogger(__name__)

_LONG_WARM_UP_SECONDS = 60.0
_MIN_TAIL_SECONDS = 0.5
"""Sound that outlasts the picture by less is not worth a break in a constant frame rate."""
_MAX_TRUE_RATE = 120
"""An AVI file with a higher rate uses it as a clock, for frames at uneven times."""
_HLG_CUT_NOTICED_NITS = 1200.0
"""HLG ends at 1,000 cd/m², which the ringing of a lossy source passes by a little."""

_WriteFrame = Callable[[RawFrame], None]


def convert(source: FrameSource, job: Job, on_frame: Callable[[], object] = lambda: None) -> None:
    """Write a job's output, calling `on_frame` as each source frame is handed to the encoder."""
    info = source.info
    subtitles = _subtitles_to_burn(info, job)
    subtitle_files = [subtitles] if isinstance(subtitles, Path) else []
    inputs = job.inputs.plus(files_of(info) + subtitle_files)
    job.destination.check(inputs, job.certain_numbers(info), overwrite=job.overwrite)
    if info.remote and job.destination.is_video and not info.remote.unseekable:
        info.remote.keep_all()  # Before the picture is read, since the sound passes over it again.
    with ExitStack() as stack:
        context = create_headless_context()
        stack.callback(context.release)
        pipeline = Renderer(context)
        stack.callback(pipeline.release)
        renderer = stack.enter_context(closing(FrameRenderer(pipeline, job, info, subtitles)))
        frames: Iterator[RawFrame]
        frames = stack.enter_context(closing(read_ahead(source, _warm_up_start(info, job))))
        if job.destination.is_video and _omits_repeats(info):
            frames = repeat_held(frames, info.frame_rate)
        first, later = _warm_up(frames, renderer, job, info)
        check_size(job.destination.path, *job.size_of(first, info))
        if job.destination.is_video:
            writer = _video_writer(source, job, renderer, first, subtitles)
        else:
            writer = _picture_writer(source, job, renderer, inputs)
        if job.keep_alpha and not first.has_alpha:
            _log.warning("%s: has no alpha, so what is written is opaque", info.name)
        with writer as write:
            for frame in _frames_in_range(source, job, first, later):
                write(frame)
                on_frame()
    if (nits := renderer.levels_before_hlg.brightest_pixel_nits) > _HLG_CUT_NOTICED_NITS:
        _log.warning(
            "%s: light of up to %.0f cd/m² was cut at HLG's 1000; --operator bt2390 rolls it off",
            info.name,
            nits,
        )


def _subtitles_to_burn(info: SourceInfo, job: Job) -> Track | SubtitleFile | None:
    if job.burn_subtitles is None:
        return None
    from .burn_in import choose_subtitles

    subtitles = choose_subtitles(info, job.burn_subtitles)
    if isinstance(subtitles, Track) and not job.keep.timing:
        raise UsageError("a subtitle track does not fit another --fps; leave one out")
    return subtitles


def _omits_repeats(info: SourceInfo) -> bool:
    """Whether the format has only constant rates, and stores a repeated frame as an empty one."""
    return info.facts.get("format") in ("avi", "ogg") and info.frame_rate <= _MAX_TRUE_RATE


def _warm_up_start(info: SourceInfo, job: Job) -> float:
    """The time from which to read, for the eye model to be adapted when the range starts."""
    seconds = min(job.start_seconds, job.settings.memory_seconds)
    if seconds > _LONG_WARM_UP_SECONDS and info.kind is not Kind.STILL:
        _log.warning(
            "%s: the %s before the start is read first, for the eye to adapt; "
            "--set temporal_adaptation=off skips that",
            info.name,
            format_time(seconds),
        )
    return job.start_seconds - seconds


def _warm_up(
    frames: Iterator[RawFrame], renderer: FrameRenderer, job: Job, info: SourceInfo
) -> tuple[RawFrame, Iterator[RawFrame]]:
    """Adapt to the frames before the one on show at the start; return that, and the rest."""
    frame = next(frames, None)
    if frame is None:
        raise HdrplayError(f"{info.name}: holds no picture")
    if job.start_seconds == 0:
        return frame, frames
    due_seconds = job.start_seconds + tolerance_seconds(info.frame_rate)
    for following in frames:
        if following.pts_seconds > due_seconds:
            return frame, chain([following], frames)
        renderer.observe(frame)
        frame = following
    end_seconds = frame.pts_seconds + (frame.duration_seconds or 1 / info.frame_rate)
    if due_seconds >= end_seconds:  # As in the window, the last frame stays while sound goes on.
        end_seconds = sound_end_seconds(info, TimeRange(end_seconds, job.end_seconds))
        frame = replace(frame, duration_seconds=end_seconds - frame.pts_seconds)
    if due_seconds >= end_seconds:
        end = format_time(end_seconds, milliseconds=True)
        raise HdrplayError(f"{info.name}: ends at {end}; give an earlier --start")
    return frame, frames


def _frames_in_range(
    source: FrameSource, job: Job, first: RawFrame, later: Iterator[RawFrame]
) -> Iterator[RawFrame]:
    """The frames to write. A strict job fails at the first loss among them."""
    info = source.info
    kept_gaps = info.gaps if job.keep_numbers else frozenset()
    if job.strict and kept_gaps:  # A strict source leaves the telling to its caller.
        amount = "1 frame is" if len(kept_gaps) == 1 else f"{len(kept_gaps)} frames are"
        _log.warning("%s: %s missing; the output keeps the gaps", info.name, amount)
    tolerance = tolerance_seconds(info.frame_rate)
    start_seconds, end_seconds = job.start_seconds + tolerance, job.end_seconds - tolerance

    def check_until(seconds: float) -> None:
        losses = source.losses if job.strict else ()
        in_range = (loss for loss in losses if loss.touches(start_seconds, seconds))
        if lost := [
            loss for loss in in_range if index_at(info, loss.start_seconds) not in kept_gaps
        ]:
            raise strict_refusal(info, describe_losses(lost))

    frames = chain([first], takewhile(lambda frame: frame.pts_seconds < end_seconds, later))
    for done, frame in enumerate(frames, 1):
        check_until(min(frame.pts_seconds + tolerance, end_seconds))
        yield frame
        if done == job.max_frames:
            return
    check_until(end_seconds)


@contextmanager
def _picture_writer(
    source: FrameSource, job: Job, renderer: FrameRenderer, inputs: InputFiles
) -> Iterator[_WriteFrame]:
    """Yield a function that draws a frame and saves it as a picture."""
    info = source.info
    # A video's rate may vary, so its frames are counted on from the first.
    counted, cut = count(index_at(info, job.start_seconds)), job.cut_for(info)

    with write_pictures(
        job.destination,
        job.tags,
        inputs,
        absolute=job.signal is Signal.NITS,
        overwrite=job.overwrite,
        frame_rate=None if info.kind is Kind.STILL else info.frame_rate,
    ) as save:

        def write(frame: RawFrame) -> None:
            shown = time_on_show(frame, info.frame_rate, cut)
            texture = renderer.draw(frame, shown.start_seconds)
            number: float | None = None
            if job.keep_numbers:
                numbers, index = source.info.frame_numbers, index_at(source.info, frame.pts_seconds)
                if index in source.info.gaps:  # A repeated frame would pass for the missing one.
                    return
                number = numbers[index] if numbers else next(counted)
            save(read_texture(texture)[..., : 3 + job.keep_alpha], number)

        yield write


@contextmanager
def _video_writer(
    source: FrameSource,
    job: Job,
    renderer: FrameRenderer,
    first: RawFrame,
    burnt_in: Track | SubtitleFile | None,
) -> Iterator[_WriteFrame]:
    """Yield a function that draws a frame and encodes it, with the tracks that go beside it."""
    info, rate, cut = source.info, source.info.frame_rate, job.cut_for(source.info)
    spec = VideoSpec(
        size=job.size_of(first, info),
        frame_rate=rate,
        tags=job.tags,
        encoder_settings=job.encoder_settings,
        dither=job.settings.values.switch(DITHER),
        mastering_display=job.mastering_display(first, info),
    )
    start_seconds = time_on_show(first, rate, cut).start_seconds
    carry_over = None
    if info.kind is Kind.VIDEO or info.remote:
        written = TimeRange(start_seconds, job.end_seconds)
        if job.frames is not None:
            end_seconds = min(start_seconds + job.frames / rate, job.end_seconds)
            written = TimeRange(start_seconds, end_seconds, end_is_estimate=True)
        carry_over = CarryOver(source, written, job.keep, burnt_in=burnt_in, strict=job.strict)
    with write_video(job.destination.path, spec, carry_over, overwrite=job.overwrite) as video:
        last = first

        def write_parts(parts: Iterable[TimeRange]) -> None:
            for part in parts:
                texture = renderer.draw(last, part.start_seconds)
                video.write(renderer.gpu, texture, part.start_seconds - start_seconds, part.seconds)

        def write(frame: RawFrame) -> None:
            nonlocal last
            last = frame
            write_parts(renderer.split_at_subtitles(time_on_show(frame, rate, cut)))

        yield write
        picture_end = time_on_show(last, rate, cut).end_seconds
        write_parts(_last_frame_repeats(info, job, renderer, picture_end))


def _last_frame_repeats(
    info: SourceInfo, job: Job, renderer: FrameRenderer, picture_end: float
) -> list[TimeRange]:
    """The times for which to repeat the last frame, while sound goes on after it.

    A repeat breaks a constant rate, so there is none unless the range ends before the sound does,
    or a burnt-in line comes or goes in that time.
    """
    is_open_ended = job.end_seconds == math.inf and job.burn_subtitles is None
    if is_open_ended or job.frames or not (job.keep.audio and job.keep.timing):
        return []
    if job.end_seconds - picture_end < _MIN_TAIL_SECONDS:
        return []
    tail = TimeRange(picture_end, sound_end_seconds(info, TimeRange(picture_end, job.end_seconds)))
    parts = list(renderer.split_at_subtitles(tail)) if tail.seconds >= _MIN_TAIL_SECONDS else []
    return parts if len(parts) > 1 or tail.end_seconds == job.end_seconds else []
