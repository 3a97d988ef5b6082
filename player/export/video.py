"""Writing finished pictures as video."""

import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import av
import moderngl
from av.container import OutputContainer

from ..core.encoding import MasteringDisplay
from ..core.errors import HdrplayError
from ..core.files import atomic_output
from ..core.frame import Size
from ..gpu.device import Gpu
from ..system.c_output import silence_svt_av1
from ..system.processes import scheduling_kept
from . import hdr10, ycbcr
from .background import WriteQueue
from .carry_over import CarryOver
from .codecs import EncoderSettings
from .containers import CONTAINERS, ContainerFormat
from .tags import OutputTags
from .timing import exact_rate

_log = logging.getLogger(__name__)

_TICKS_PER_SECOND = 120000
"""A frame is a whole number of these at 24, 25, 30, 50 and 60 fps, and at 1000/1001 of those."""
_LIVE_SETTINGS = EncoderSettings(quality=18, speed="fast")
_FRAGMENTS_UNTIL_CLOSED = {
    "movflags": "+hybrid_fragmented+delay_moov+write_colr",
    "frag_duration": "1000000",
    "flush_packets": "1",
}
_TOO_FEW_TO_REORDER = 2
_MAX_AV1_RATE = Fraction(240)
"""The highest frame rate that SVT-AV1 accepts. Faster clips keep their timestamps all the same."""


@dataclass(frozen=True, kw_only=True)
class VideoSpec:
    """The size, rate, colour and codec of a video that is to be written."""

    size: Size
    frame_rate: float
    tags: OutputTags
    encoder_settings: EncoderSettings = field(default_factory=EncoderSettings)
    dither: bool = True
    mastering_display: MasteringDisplay | None = None
    """Set for HDR10, whose light levels are then measured and stated too."""
    live: bool = False
    """Encode quickly, and leave frames out rather than wait."""
    survives_a_crash: bool = False
    """Write MP4 in fragments, so that the temporary file plays as far as it got."""


class VideoWriter:
    """The drawing thread's end of a video that `write_video` has opened."""

    def __init__(self, encoder: "_VideoEncoder", queue: WriteQueue, spec: VideoSpec) -> None:
        self._encoder = encoder
        self._queue = queue
        self._spec = spec
        self.light_levels = hdr10.LightLevels()

    def write(
        self, gpu: Gpu, signal: moderngl.Texture, pts_seconds: float, duration_seconds: float
    ) -> None:
        """Add a frame, from R'G'B' at the video's size. The first frame's time is 0."""
        spec = self._spec
        if spec.live and self._queue.full:
            return
        if spec.mastering_display:
            self.light_levels.measure(gpu, signal)
        frame = ycbcr.to_video_frame(
            gpu, signal, spec.tags, self._encoder.pixel_format, dither=spec.dither
        )
        duration_seconds = duration_seconds or 1 / spec.frame_rate
        self._queue.submit(partial(self._encoder.encode, frame, pts_seconds, duration_seconds))


@contextmanager
def write_video(
    path: Path, spec: VideoSpec, carry_over: CarryOver | None = None, *, overwrite: bool
) -> Iterator[VideoWriter]:
    """Yield a writer for a video's frames. The file appears if the block ends without an error."""
    try:
        pixel_format = spec.encoder_settings.pixel_format(spec.size)
    except HdrplayError as error:
        raise HdrplayError(f"{path}: {error}") from None
    if pixel_format.chroma == 444 and spec.encoder_settings.codec.chromas[0] == 420:
        _log.warning(
            "%s: an odd size needs 4:4:4 colour, which not every player reads; "
            "an even --size avoids that",
            path,
        )
    target = CONTAINERS[path.suffix.lower()]
    options = _FRAGMENTS_UNTIL_CLOSED if spec.survives_a_crash else target.options
    with atomic_output(path, overwrite=overwrite) as temporary:
        try:
            with ExitStack() as stack:
                output = av.open(f"file:{temporary}", "w", target.muxer, dict(options))
                stack.callback(_close_after_failure, output)
                encoder = _VideoEncoder(output, target, spec, pixel_format, carry_over)
                if carry_over is not None:
                    stack.enter_context(carry_over).add_streams(output, target)
                with WriteQueue() as queue:
                    writer = VideoWriter(encoder, queue, spec)
                    yield writer
                encoder.finish()
                output.close()
        except av.FFmpegError as error:
            if isinstance(error, OSError):
                raise
            raise HdrplayError(
                f"{path}: could not be encoded ({error.strerror}); try another --size or --codec"
            ) from None
        if spec.mastering_display:
            writer.light_levels.write_into(temporary, spec.encoder_settings.codec_name)
        if carry_over is not None:
            carry_over.patch_header(temporary)


def _close_after_failure(output: OutputContainer) -> None:
    """Close a file that is about to be deleted, without hiding the error that led here."""
    with suppress(av.FFmpegError):
        output.close()


class _VideoEncoder:
    """The output's video stream, which the write queue's thread encodes and muxes."""

    def __init__(
        self,
        output: OutputContainer,
        target: ContainerFormat,
        spec: VideoSpec,
        pixel_format: ycbcr.PlanarFormat,
        carry_over: CarryOver | None,
    ) -> None:
        self._output, self.pixel_format, self._carry_over = output, pixel_format, carry_over
        self._durations: dict[int, int] = {}
        """The durations of the frames inside the encoder, which does not pass them on, by pts."""
        self._last_pts, self._end_pts = -1, 0
        self._first_dts: int | None = None
        self._is_quicktime = target.is_quicktime
        self._frame_count = 0
        settings = _LIVE_SETTINGS if spec.live else spec.encoder_settings
        name, display = settings.codec_name, spec.mastering_display
        parameters = hdr10.encoder_parameters(name, display) if display else []
        rate = exact_rate(spec.frame_rate)
        # At an unusual rate, a few more ticks keep every frame the same length.
        self._tick = Fraction(1, math.ceil(_TICKS_PER_SECOND / rate.numerator) * rate.numerator)
        if name == "av1":
            rate = min(rate, _MAX_AV1_RATE)
            silence_svt_av1()
        self._stream: Any = output.add_stream(
            settings.codec.encoder, rate, settings.options(pixel_format, parameters)
        )
        self._stream.disposition = av.stream.Disposition.default
        context: Any = self._stream.codec_context
        context.width, context.height = spec.size
        context.pix_fmt = pixel_format.name
        context.time_base = self._stream.time_base = self._tick
        context.thread_type = "AUTO"
        spec.tags.apply_to(context)
        if name == "hevc" and target.is_quicktime:
            context.codec_tag = "hvc1"  # Apple's players refuse the default, hev1.
        # As root, SVT-AV1 makes its caller and its own threads real-time, which starves all else.
        with scheduling_kept():
            context.open()

    def encode(self, frame: av.VideoFrame, seconds: float, duration_seconds: float) -> None:
        frame.pts = self._last_pts = max(round(seconds / self._tick), self._last_pts + 1)
        frame.time_base = self._tick
        self._frame_count += 1
        self._durations[self._last_pts] = max(round(duration_seconds / self._tick), 1)
        self._end_pts = self._last_pts + self._durations[self._last_pts]
        self._output.mux(self._with_durations(self._stream.encode(frame)))
        if self._carry_over is not None:
            self._carry_over.write_until(seconds + duration_seconds)

    def finish(self) -> None:
        packets = self._stream.encode(None)
        # In a clip too short to reorder, x265's decoding times are whatever was in memory.
        if self._frame_count <= _TOO_FEW_TO_REORDER:
            for packet in packets:
                packet.dts = packet.pts
        packets = self._with_durations(packets)
        if packets and self._is_quicktime:
            self._stretch_to_the_end(packets[-1])
        self._output.mux(packets)
        if self._carry_over is not None:
            self._carry_over.finish()

    def _with_durations(self, packets: list[Any]) -> list[Any]:
        for packet in packets:
            packet.duration = self._durations.pop(packet.pts, 0)
            if self._first_dts is None:
                self._first_dts = packet.dts
        return packets

    def _stretch_to_the_end(self, last: Any) -> None:
        """Lengthen the last packet so that the decoding times span the whole video.

        MP4 readers take that span as the length. With B-frames, decoding times lag a few frames
        behind, and so would leave out the time of a held frame near the end.
        """
        short = self._end_pts - (last.dts + last.duration - self._first_dts)
        if short > 0:
            later = min(short, last.pts - last.dts)
            last.dts, last.duration = last.dts + later, last.duration + short - later
