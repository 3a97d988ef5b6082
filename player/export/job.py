"""A conversion's options, checked against each other and against the output's format."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..analysis.parameters import DISPLAY_PEAK, DISPLAY_PRIMARIES
from ..color.primaries import BT2020
from ..color.transfer import PQ_PEAK_NITS
from ..core.encoding import MasteringDisplay, Transfer
from ..core.errors import UsageError
from ..core.frame import RawFrame, Size
from ..pipeline.canvas import Alpha, Signal
from ..pipeline.settings import Settings
from ..sources.frame_numbers import index_at, seconds_of
from ..sources.source import Kind, SourceInfo
from .carry_over import Keep
from .codecs import CODECS, EncoderSettings
from .containers import CONTAINERS
from .destination import PFS_SUFFIX, Destination
from .inputs import InputFiles
from .tags import OutputTags
from .timing import TimeRange

_MASTERING_BLACK_NITS = 0.0001


class OneSide(NamedTuple):
    """A size given by its width or its height alone; the picture's shape gives the other."""

    width: int | None = None
    height: int | None = None

    def size_for(self, picture: Size, step: int) -> Size:
        """The whole size, with the side that was not given rounded to a multiple of `step`."""
        scale = self.width / picture[0] if self.width else (self.height or 1) / picture[1]
        width, height = (max(round(side * scale / step), 1) * step for side in picture)
        return self.width or width, self.height or height


@dataclass(frozen=True, kw_only=True)
class Job:
    """One output to write. Most fields are the `convert` options of the same name."""

    destination: Destination
    settings: Settings
    size: Size | OneSide | None = None
    start_seconds: float = 0.0
    start_frame: float | None = None
    """A frame number to start at, which `for_source` turns into `start_seconds`."""
    end_seconds: float = math.inf
    frames: int | None = None
    depth: int | None = None
    transfer: Transfer = Transfer.SRGB
    codec: str | None = None
    quality: str | int | None = None
    speed: str | None = None
    keep: Keep = field(default_factory=Keep)
    keep_numbers: bool = False
    keep_alpha: bool = False
    burn_subtitles: str | None = None
    strict: bool = False
    overwrite: bool = False
    inputs: InputFiles = field(default_factory=InputFiles)
    """Files that the run reads beside the source's own, which no output may replace either."""

    def __post_init__(self) -> None:
        if self.end_seconds <= self.start_seconds:
            raise UsageError("--end must come after --start; it is a time in the source")
        try:
            self._check_what_is_kept()
            if self.destination.is_video:
                self._check_video()
            else:
                self._check_pictures()
        except UsageError as error:
            raise UsageError(f"{self.destination.path}: {error}") from None
        if not (self.destination.is_video or self.destination.suffix == ".png"):
            # These formats are always written in Rec.709, whatever screen a preset describes.
            settings = self.settings.with_values({DISPLAY_PRIMARIES.name: "bt709"})
            object.__setattr__(self, "settings", settings)

    def for_source(self, info: SourceInfo) -> "Job":
        """The job with its frame numbers checked against the source, and resolved to a time."""
        if self.keep_numbers and not (info.frame_numbers or info.kind is Kind.VIDEO):
            raise UsageError(f"{info.name}: has no frame numbers; leave out --keep-numbers")
        if self.start_frame is None:
            return self
        return replace(self, start_seconds=seconds_of(info, self.start_frame))

    def cut_for(self, info: SourceInfo) -> TimeRange:
        """The range to which a long-held frame is cut. `--start-frame` keeps all of its frame."""
        if self.start_frame is None:
            return TimeRange(self.start_seconds, self.end_seconds)
        return TimeRange(index_at(info, self.start_seconds) / info.frame_rate, self.end_seconds)

    def mastering_display(self, first: RawFrame, info: SourceInfo) -> MasteringDisplay | None:
        """The display to state in HDR10: the source's own, while its graded light is untouched."""
        if self.transfer is not Transfer.PQ:
            return None
        settings = self.settings
        is_as_graded = first.encoding.transfer is Transfer.PQ and not settings.enhancers
        if settings.keeps_light and is_as_graded and info.mastering_display:
            return info.mastering_display
        peak_nits = PQ_PEAK_NITS if settings.keeps_light else settings.values.number(DISPLAY_PEAK)
        return MasteringDisplay(BT2020, _MASTERING_BLACK_NITS, peak_nits)

    @property
    def alpha(self) -> Alpha:
        """The way to store alpha, by the output format's convention."""
        if not self.keep_alpha:
            return Alpha.OPAQUE
        if self.destination.suffix == ".png":
            return Alpha.STRAIGHT
        return Alpha.COPIED if self.settings.keeps_light else Alpha.PREMULTIPLIED

    @property
    def is_hdr(self) -> bool:
        return self.transfer is not Transfer.SRGB

    @property
    def tags(self) -> OutputTags:
        primaries = "bt2020" if self.is_hdr else self.settings.values.choice(DISPLAY_PRIMARIES)
        return OutputTags(primaries, self.transfer)

    @property
    def encoder_settings(self) -> EncoderSettings:
        """The settings for a video output, with the defaults filled in."""
        usual = "hevc" if self.is_hdr else CONTAINERS[self.destination.suffix].video_codecs[0]
        name = self.codec or usual
        bits = self.depth or (10 if self.is_hdr else CODECS[name].depths[0])
        return EncoderSettings(name, bits, self.quality, self.speed)

    @property
    def signal(self) -> Signal:
        """The signal that the renderer draws. HLG is converted from PQ afterwards."""
        if self.destination.suffix in (".exr", PFS_SUFFIX):
            return Signal.NITS if self.settings.keeps_light else Signal.LINEAR
        return Signal.PQ if self.is_hdr else Signal.SRGB

    @property
    def dtype(self) -> str:
        """The moderngl type of the output texture: float32, or 16 or 8 bits normalised."""
        if self.signal in (Signal.NITS, Signal.LINEAR):
            return "f4"
        deep = self.destination.is_video or (self.depth or (16 if self.is_hdr else 8)) == 16
        return "nu2" if deep else "f1"

    @property
    def max_frames(self) -> int | None:
        return 1 if self.destination.is_one_picture else self.frames

    def expected_frames(self, info: SourceInfo) -> int | None:
        """An estimate of how many frames will be written, if the source has a length."""
        if info.frame_count is None:
            return self.max_frames
        last = math.ceil(min(info.frame_count, self.end_seconds * info.frame_rate))
        left = max(last - int(self.start_seconds * info.frame_rate), 1)
        return min(left, self.max_frames or left)

    def certain_numbers(self, info: SourceInfo) -> Sequence[float]:
        """The frame numbers that are sure to be written, whose files can be checked beforehand.

        Of a video that is only the first, since its stated length may be wrong.
        """
        count = 1
        if info.kind is not Kind.VIDEO and info.frame_count is not None:
            # Each end of the range may round the other way.
            count = max((self.expected_frames(info) or 1) - 2, 1)
        if not self.keep_numbers:
            return range(1, count + 1)
        first = index_at(info, self.start_seconds)
        numbers = enumerate(info.frame_numbers[first : first + count] or [first], first)
        return [number for index, number in numbers if index not in info.gaps]

    def size_of(self, frame: RawFrame, info: SourceInfo) -> Size:
        """The output size for a frame. Video keeps its first size; stills keep their own."""
        is_video = self.destination.is_video
        constant = is_video or (info.kind is Kind.VIDEO and self.max_frames != 1)
        own = info.size if constant else frame.display_size
        if isinstance(self.size, OneSide):
            return self.size.size_for(own, 2 if is_video else 1)
        if self.size is None and is_video and 444 not in self.encoder_settings.codec.chromas:
            return own[0] + own[0] % 2, own[1] + own[1] % 2
        return self.size or own

    @property
    def _hdr_name(self) -> str:
        return "HDR10" if self.transfer is Transfer.PQ else "HLG"

    def _check_what_is_kept(self) -> None:
        if self.keep_numbers and not self.destination.is_sequence:
            raise UsageError("--keep-numbers is for a sequence; name one, as in out.%04d.png")
        if self.keep_alpha and self.destination.suffix not in (".png", ".exr"):
            raise UsageError("--alpha is for PNG and EXR; leave it out, or write one of those")
        if self.keep_alpha and (self.burn_subtitles or self.transfer is Transfer.HLG):
            raise UsageError("--alpha goes with neither --hlg nor --burn-subtitles; leave one out")

    def _check_video(self) -> None:
        encoder, codecs = self.encoder_settings, CONTAINERS[self.destination.suffix].video_codecs
        if encoder.codec_name not in codecs:
            title, suffix = encoder.codec.title, encoder.codec.suffix
            if self.codec is None:
                raise UsageError(
                    f"cannot hold {self._hdr_name} in {title}; add --codec av1, or write {suffix}"
                )
            raise UsageError(f"cannot hold {title}; write {suffix}, or choose {', '.join(codecs)}")
        if self.is_hdr and encoder.bits != 10:
            raise UsageError(f"{self._hdr_name} video has 10 bits; leave out --depth")
        encoder.check()

    def _check_pictures(self) -> None:
        is_png = self.destination.suffix == ".png"
        if self.depth is not None and not is_png:
            raise UsageError("--depth is for PNG and video; leave it out, or write a .png")
        if self.depth == 10:
            raise UsageError("a PNG has 8 or 16 bits; choose another --depth")
        if self.is_hdr and not is_png:
            raise UsageError(f"cannot hold {self._hdr_name}; write .mp4, .mkv, .mov or .png")
        if self.codec or self.speed or self.quality is not None:
            raise UsageError("--codec, --quality and --speed are for video; leave them out")
