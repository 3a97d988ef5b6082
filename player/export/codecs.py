"""The video codecs that can be written, and their encoder options for each quality and speed."""

from dataclasses import dataclass, field
from typing import NamedTuple

import av

from ..core.errors import HdrplayError, UsageError
from ..core.frame import MAX_SIDE, Size
from .ycbcr import PlanarFormat

QUALITIES = ("low", "medium", "high", "best")
SPEEDS = ("slow", "medium", "fast", "fastest")


@dataclass(frozen=True, kw_only=True)
class VideoCodec:
    """An FFmpeg encoder, with its option names and its limits."""

    title: str
    encoder: str
    suffix: str
    """The file suffix of the codec's usual container."""
    options: dict[str, str] = field(default_factory=dict)
    parameters_option: str = ""
    """The option that passes `key=value:...` on to the encoder's library."""
    parameters: tuple[str, ...] = ()
    quality_option: str = ""
    qualities: tuple[int, ...] = ()
    """The value of `quality_option` for each of `QUALITIES`. A lossless codec has none."""
    crf_range: range = range(0)
    speed_option: str = ""
    speeds: tuple[str, ...] = ()
    """The value of `speed_option` for each of `SPEEDS`."""
    chromas: tuple[int, ...] = (420, 444)
    """The chroma subsamplings, in order of preference."""
    min_side: int = 1
    max_size: Size = (16384, 16384)

    @property
    def depths(self) -> list[int]:
        """The bit depths that the installed encoder was built for."""
        try:
            formats = {each.name for each in av.Codec(self.encoder, "w").video_formats or ()}
        except ValueError:
            raise HdrplayError(
                f"this PyAV has no {self.title} encoder; choose another --codec"
            ) from None
        return [bits for bits in (8, 10) if PlanarFormat(self.chromas[0], bits).name in formats]


_X26X_SPEEDS = ("slow", "fast", "veryfast", "ultrafast")

CODECS = {
    "h264": VideoCodec(
        title="H.264",
        encoder="libx264",
        suffix=".mp4",
        parameters_option="x264-params",
        quality_option="crf",
        qualities=(28, 22, 16, 12),
        crf_range=range(52),
        speed_option="preset",
        speeds=_X26X_SPEEDS,
    ),
    "hevc": VideoCodec(
        title="HEVC",
        encoder="libx265",
        suffix=".mp4",
        parameters_option="x265-params",
        parameters=("log-level=none",),
        quality_option="crf",
        qualities=(28, 22, 16, 12),
        crf_range=range(52),
        speed_option="preset",
        speeds=_X26X_SPEEDS,
        min_side=16,
    ),
    "av1": VideoCodec(
        title="AV1",
        encoder="libsvtav1",
        suffix=".mp4",
        parameters_option="svtav1-params",
        quality_option="crf",
        qualities=(42, 32, 22, 14),
        crf_range=range(1, 64),
        speed_option="preset",
        speeds=("4", "7", "9", "11"),
        chromas=(420,),
        min_side=64,
        max_size=(16384, 8704),
    ),
    "vp9": VideoCodec(
        title="VP9",
        encoder="libvpx-vp9",
        suffix=".webm",
        options={"b": "0", "row-mt": "1"},
        quality_option="crf",
        qualities=(40, 31, 20, 12),
        crf_range=range(64),
        speed_option="cpu-used",
        speeds=("1", "4", "5", "8"),
    ),
    "prores": VideoCodec(
        title="ProRes",
        encoder="prores_ks",
        suffix=".mov",
        quality_option="profile",
        qualities=(1, 2, 3, 4),  # 422 LT, 422, 422 HQ and 4444.
        chromas=(422, 444),
    ),
    "ffv1": VideoCodec(
        title="FFV1",
        encoder="ffv1",
        suffix=".mkv",
        # As archives ask for it: version 3, in which each frame stands alone and has checksums.
        options={"level": "3", "g": "1", "slicecrc": "1"},
        chromas=(444,),
        min_side=4,
        max_size=(MAX_SIDE, MAX_SIDE),
    ),
}
_PRORES_4444 = 4


class EncoderSettings(NamedTuple):
    """The user's choice of codec, bit depth, quality and speed."""

    codec_name: str = "h264"
    bits: int = 8
    quality: str | int | None = None
    """One of `QUALITIES`, or a CRF. None is "high"."""
    speed: str | None = None
    """None is "medium"."""

    @property
    def codec(self) -> VideoCodec:
        return CODECS[self.codec_name]

    def check(self) -> None:
        """Refuse a bit depth or quality that the codec does not have."""
        codec, crfs = self.codec, self.codec.crf_range
        if self.bits not in codec.depths:
            others = ", ".join(name for name in CODECS if self.bits in CODECS[name].depths)
            raise UsageError(
                f"{codec.title} cannot be written with {self.bits} bits; "
                + (f"choose a --codec from {others}" if others else "video has 8 or 10")
            )
        if self.quality is not None and not codec.qualities:
            raise UsageError(f"{codec.title} is lossless; leave out --quality")
        if isinstance(self.quality, int) and self.quality not in crfs:
            numbers = f", or a CRF from {crfs[0]} to {crfs[-1]}" if crfs else ""
            raise UsageError(f"--quality for {codec.title} is {', '.join(QUALITIES)}{numbers}")

    def pixel_format(self, size: Size) -> PlanarFormat:
        """The preferred format that fits `size`. Raises if the codec cannot hold that size."""
        codec = self.codec
        (width, height), (widest, highest) = size, codec.max_size
        is_4444 = self._is_prores and self._quality_value == _PRORES_4444
        chromas = (444,) if is_4444 else codec.chromas
        if width > widest or height > highest:
            limit = f"at most {widest}×{highest}"
        elif min(size) < codec.min_side:
            limit = f"at least {codec.min_side}×{codec.min_side}"
        else:
            for chroma in chromas:
                if (format_ := PlanarFormat(chroma, self.bits)).fits(size):
                    return format_
            limit = "an even width and height"
        raise HdrplayError(
            f"{codec.title} needs {limit}, not {width}×{height}; choose another --size or --codec"
        )

    def options(self, format_: PlanarFormat, parameters: list[str]) -> dict[str, str]:
        """The encoder's options. `parameters` are further `key=value` pairs for its library."""
        codec, options = self.codec, dict(self.codec.options)
        if codec.qualities:
            is_4444 = self._is_prores and format_.chroma == 444
            options[codec.quality_option] = str(_PRORES_4444 if is_4444 else self._quality_value)
        if codec.speeds:
            options[codec.speed_option] = codec.speeds[SPEEDS.index(self.speed or "medium")]
        if joined := ":".join((*codec.parameters, *parameters)):
            options[codec.parameters_option] = joined
        return options

    @property
    def _is_prores(self) -> bool:
        return self.codec_name == "prores"

    @property
    def _quality_value(self) -> int:
        if isinstance(self.quality, int):
            return self.quality
        return self.codec.qualities[QUALITIES.index(self.quality or "high")]
