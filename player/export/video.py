"""Writing finished pictures as video."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import av
import moderngl
from av.container import OutputContainer

from ..color.transfer import PQ_PEAK_NITS
from ..core.errors import HdrplayError
from ..core.files import atomic_output
from ..core.frame import Size
from ..gpu.device import Gpu
from ..sources.source import SourceInfo
from . import hdr10, ycbcr
from .audio_muxer import AudioMuxer
from .background import Background
from .containers import CONTAINERS
from .tags import OutputTags

_log = logging.getLogger(__name__)

# Exact for 24, 25, 30, 50 and 60 frames a second, and for their 1000/1001 kin.
_TICK = Fraction(1, 120000)
_QUALITY = {
    "libx264": {"crf": "16", "preset": "fast"},
    "libx265": {"crf": "16", "preset": "fast"},
    "libvpx-vp9": {"crf": "20", "b": "0", "cpu-used": "4", "row-mt": "1"},
}
_LIVE_QUALITY = {"crf": "18", "preset": "veryfast"}
_FRAGMENTS_UNTIL_CLOSED = {
    "movflags": "+hybrid_fragmented+delay_moov+write_colr",
    "frag_duration": "1000000",
    "flush_packets": "1",
}
_SMALLEST_HEVC_SIDE = 16


@dataclass(frozen=True, kw_only=True)
class VideoSpec:
    size: Size
    frame_rate: float
    tags: OutputTags
    dither: bool = True
    peak_nits: float = PQ_PEAK_NITS
    """Of the mastering display, for HDR10."""
    live: bool = False
    """Encode quickly, and leave frames out rather than wait."""
    survives_a_crash: bool = False
    """For MP4: the temporary file can be played as far as it got."""
    audio_from: SourceInfo | None = None
    start_seconds: float = 0.0
    """The time of the first frame, which becomes 0."""
    audio_plays_out: bool = False
    """Keep sound that outlasts the picture."""


class VideoWriter:
    """Made by `write_video`."""

    def __init__(self, encoder: "_VideoEncoder", background: Background, spec: VideoSpec) -> None:
        self._encoder = encoder
        self._background = background
        self._spec = spec
        self.light_levels = hdr10.LightLevels()

    def write(
        self, gpu: Gpu, signal: moderngl.Texture, pts_seconds: float, duration_seconds: float
    ) -> None:
        """Add a frame, from R'G'B' at the video's size."""
        spec = self._spec
        if spec.live and self._background.full:
            return
        if spec.tags.pq:
            self.light_levels.measure(gpu, signal)
        frame = ycbcr.pack(gpu, signal, spec.tags, dither=spec.dither)
        seconds = pts_seconds - spec.start_seconds
        self._background.submit(
            partial(self._encoder.encode, frame, seconds, duration_seconds or 1 / spec.frame_rate)
        )


@contextmanager
def write_video(path: Path, spec: VideoSpec, *, overwrite: bool) -> Iterator[VideoWriter]:
    """The file appears when the block ends without an error."""
    if spec.tags.pq and min(spec.size) < _SMALLEST_HEVC_SIDE:
        raise HdrplayError(f"{path}: HDR10 video needs a --size of 16x16 or more")
    if not ycbcr.is_subsampled(spec.size):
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
                output = av.open(f"file:{temporary}", "w", kind.format, dict(options))
                stack.callback(_close_after_failure, output)
                encoder = _VideoEncoder(
                    output, "libx265" if spec.tags.pq else kind.video_codec, spec
                )
                if spec.audio_from is not None:
                    audio = AudioMuxer(spec.audio_from, spec.start_seconds, output, kind)
                    encoder.audio = stack.enter_context(closing(audio))
                with Background() as background:
                    writer = VideoWriter(encoder, background, spec)
                    yield writer
                encoder.finish()
                output.close()
        except av.FFmpegError as error:
            if isinstance(error, OSError):
                raise
            raise HdrplayError(
                f"{path}: could not be encoded ({error.strerror}); try another format or --size"
            ) from None
        if spec.tags.pq:
            writer.light_levels.write_into(temporary)


def _close_after_failure(output: OutputContainer) -> None:
    with suppress(av.FFmpegError):
        output.close()


class _VideoEncoder:
    def __init__(self, output: OutputContainer, codec: str, spec: VideoSpec) -> None:
        self._output = output
        self._audio_plays_out = spec.audio_plays_out
        self._durations: dict[int, int] = {}
        self._last_pts = -1
        self.audio: AudioMuxer | None = None
        options = dict(_LIVE_QUALITY if spec.live else _QUALITY[codec])
        if spec.tags.pq:
            options["x265-params"] = f"log-level=none:{hdr10.x265_parameters(spec.peak_nits)}"
        rate = Fraction(spec.frame_rate).limit_denominator(1001) or Fraction(1)
        self._stream: Any = output.add_stream(codec, rate, options)
        context: Any = self._stream.codec_context
        context.width, context.height = spec.size
        context.pix_fmt = ycbcr.pixel_format(spec.size, spec.tags)
        context.time_base = self._stream.time_base = _TICK
        context.thread_type = "AUTO"
        spec.tags.put_on(context)
        if spec.tags.pq and output.format.name != "matroska":
            context.codec_tag = "hvc1"  # Apple's players refuse the default, hev1.

    def encode(self, frame: av.VideoFrame, seconds: float, duration_seconds: float) -> None:
        frame.pts = self._last_pts = max(round(seconds / _TICK), self._last_pts + 1)
        frame.time_base = _TICK
        self._durations[self._last_pts] = max(round(duration_seconds / _TICK), 1)
        self._mux(self._stream.encode(frame))
        if self.audio:
            self.audio.write_until(seconds + duration_seconds)

    def finish(self) -> None:
        self._mux(self._stream.encode(None))
        if self.audio:
            if self._audio_plays_out:
                self.audio.write_until()
            self.audio.flush()

    def _mux(self, packets: list[Any]) -> None:
        for packet in packets:
            packet.duration = self._durations.pop(packet.pts, 0)
            # x265 leaves the decoding time unset in a clip too short to reorder.
            if packet.dts is None or abs(packet.dts - packet.pts) > 2**40:
                packet.dts = packet.pts
            self._output.mux(packet)
