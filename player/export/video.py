"""Writing finished pictures as video."""

import logging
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

from ..color.transfer import PQ_PEAK_NITS
from ..core.encoding import Transfer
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

_log = logging.getLogger(__name__)

# Exact for 24, 25, 30, 50 and 60 frames a second, and for their 1000/1001 kin.
_TICK = Fraction(1, 120000)
_LIVE = EncoderSettings(quality=18, speed="fast")
_FRAGMENTS_UNTIL_CLOSED = {
    "movflags": "+hybrid_fragmented+delay_moov+write_colr",
    "frag_duration": "1000000",
    "flush_packets": "1",
}
_TOO_FEW_TO_REORDER = 2
_HIGHEST_AV1_RATE = Fraction(240)
"""That the encoder can be told of. Faster clips keep their timestamps all the same."""


@dataclass(frozen=True, kw_only=True)
class VideoSpec:
    size: Size
    frame_rate: float
    tags: OutputTags
    encoder_settings: EncoderSettings = field(default_factory=EncoderSettings)
    dither: bool = True
    peak_nits: float = PQ_PEAK_NITS
    """Of the mastering display, for HDR10."""
    live: bool = False
    """Encode quickly, and leave frames out rather than wait."""
    survives_a_crash: bool = False
    """For MP4: the temporary file can be played as far as it got."""
    start_seconds: float = 0.0
    """The time of the first frame, which becomes 0."""


class VideoWriter:
    """Made by `write_video`."""

    def __init__(self, encoder: "_VideoEncoder", queue: WriteQueue, spec: VideoSpec) -> None:
        self._encoder = encoder
        self._queue = queue
        self._spec = spec
        self.light_levels = hdr10.LightLevels()

    def write(
        self, gpu: Gpu, signal: moderngl.Texture, pts_seconds: float, duration_seconds: float
    ) -> None:
        """Add a frame, from R'G'B' at the video's size."""
        spec = self._spec
        if spec.live and self._queue.full:
            return
        if spec.tags.transfer is Transfer.PQ:
            self.light_levels.measure(gpu, signal)
        frame = ycbcr.to_video_frame(
            gpu, signal, spec.tags, self._encoder.pixel_format, dither=spec.dither
        )
        seconds = pts_seconds - spec.start_seconds
        self._queue.submit(
            partial(self._encoder.encode, frame, seconds, duration_seconds or 1 / spec.frame_rate)
        )


@contextmanager
def write_video(
    path: Path, spec: VideoSpec, carried: CarryOver | None = None, *, overwrite: bool
) -> Iterator[VideoWriter]:
    """The file appears when the block ends without an error."""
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
    kind = CONTAINERS[path.suffix.lower()]
    options = _FRAGMENTS_UNTIL_CLOSED if spec.survives_a_crash else kind.options
    with atomic_output(path, overwrite=overwrite) as temporary:
        try:
            with ExitStack() as stack:
                output = av.open(f"file:{temporary}", "w", kind.muxer, dict(options))
                stack.callback(_close_after_failure, output)
                encoder = _VideoEncoder(output, kind, spec, pixel_format, carried)
                if carried is not None:
                    stack.enter_context(carried).add_to(output, kind)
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
        if spec.tags.transfer is Transfer.PQ:
            writer.light_levels.write_into(temporary, spec.encoder_settings.codec_name)
        if carried is not None:
            carried.complete(temporary)


def _close_after_failure(output: OutputContainer) -> None:
    with suppress(av.FFmpegError):
        output.close()


class _VideoEncoder:
    def __init__(
        self,
        output: OutputContainer,
        kind: ContainerFormat,
        spec: VideoSpec,
        pixel_format: ycbcr.PixelFormat,
        carried: CarryOver | None,
    ) -> None:
        self._output, self.pixel_format, self._carried = output, pixel_format, carried
        self._durations: dict[int, int] = {}
        self._last_pts = -1
        self._frame_count = 0
        encoder_settings = _LIVE if spec.live else spec.encoder_settings
        name, is_pq = encoder_settings.codec_name, spec.tags.transfer is Transfer.PQ
        parameters = hdr10.encoder_parameters(name, spec.peak_nits) if is_pq else []
        rate = Fraction(spec.frame_rate).limit_denominator(1001) or Fraction(1)
        if name == "av1":
            rate = min(rate, _HIGHEST_AV1_RATE)
            silence_svt_av1()
        self._stream: Any = output.add_stream(
            encoder_settings.codec.encoder, rate, encoder_settings.options(pixel_format, parameters)
        )
        self._stream.disposition = av.stream.Disposition.default
        context: Any = self._stream.codec_context
        context.width, context.height = spec.size
        context.pix_fmt = pixel_format.name
        context.time_base = self._stream.time_base = _TICK
        context.thread_type = "AUTO"
        spec.tags.apply_to(context)
        if name == "hevc" and kind.is_quicktime:
            context.codec_tag = "hvc1"  # Apple's players refuse the default, hev1.
        # As root, SVT-AV1 makes its caller and its own threads real-time, which starves all else.
        with scheduling_kept():
            context.open()

    def encode(self, frame: av.VideoFrame, seconds: float, duration_seconds: float) -> None:
        frame.pts = self._last_pts = max(round(seconds / _TICK), self._last_pts + 1)
        frame.time_base = _TICK
        self._frame_count += 1
        self._durations[self._last_pts] = max(round(duration_seconds / _TICK), 1)
        self._mux(self._stream.encode(frame))
        if self._carried is not None:
            self._carried.write_until(seconds + duration_seconds)

    def finish(self) -> None:
        packets = self._stream.encode(None)
        # In a clip too short to reorder, x265's decoding times are whatever was in memory.
        if self._frame_count <= _TOO_FEW_TO_REORDER:
            for packet in packets:
                packet.dts = packet.pts
        self._mux(packets)
        if self._carried is not None:
            self._carried.finish()

    def _mux(self, packets: list[Any]) -> None:
        for packet in packets:
            packet.duration = self._durations.pop(packet.pts, 0)
            self._output.mux(packet)
