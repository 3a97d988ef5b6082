"""The `Encoding` that a video's colour tags (ITU-T H.273) describe, with guesses for gaps."""

from functools import cache, lru_cache
from typing import NamedTuple, Self

import numpy as np
from av import VideoCodecContext, VideoFrame

from ...color.code_points import MATRICES_BY_CODE, PRIMARIES_BY_CODE, TRANSFERS_BY_CODE, UNSPECIFIED
from ...color.log_curves import log_curve
from ...color.primaries import BT2020, PRIMARIES
from ...core.encoding import BT709, Curve, Encoding, Matrix, Primaries, Transfer
from ...core.frame import Light, Size
from ..options import SourceOptions, light_of
from .planes import Layout

Siting = tuple[float, float]
LEFT: Siting = (0.0, 0.5)
CENTER: Siting = (0.5, 0.5)

_LIMITED, _FULL = 1, 2
_CINEMA_TRANSFER = 17
_BT2020_PRIMARIES = _BT2020_MATRIX = 9
_BT2020_SDR_TRANSFERS = (14, 15)
_DERIVED_MATRICES = {
    (12, BT709): Matrix.BT709,
    (12, BT2020): Matrix.BT2020,
    (13, BT2020): Matrix.BT2020_CL,
}
"""These codes take their weights from the primaries."""
_APPLE_LOG_PRIMARIES = {
    "com.apple.rec2020.apple-log": BT2020,
    "com.apple.apple-wide-gamut.apple-log": PRIMARIES["apple-wide-gamut"],
}


class ColorTags(NamedTuple):
    """H.273 code points, and FFmpeg's number for the range."""

    transfer: int = UNSPECIFIED
    primaries: int = UNSPECIFIED
    matrix: int = UNSPECIFIED
    range: int = 0
    chroma_siting: Siting | None = None
    log_name: str = ""
    """The log curve's name, as Apple's cameras write it."""

    @classmethod
    def of(cls, owner: VideoFrame | VideoCodecContext) -> Self:
        return cls(owner.color_trc, owner.color_primaries, owner.colorspace, owner.color_range)

    def over(self, container: "ColorTags") -> "ColorTags":
        """The bitstream's tags, with the container's where it has none."""
        # Broadcast HLG calls itself BT.2020 SDR in the bitstream, for the sake of older sets.
        unstated = (0, UNSPECIFIED, *_BT2020_SDR_TRANSFERS)
        use_container = self.transfer in unstated and container.transfer in TRANSFERS_BY_CODE
        primaries = container.primaries if self.primaries in (0, UNSPECIFIED) else self.primaries
        # FFmpeg's DNxHR encoder writes BT.709 in the bitstream, whatever it was told.
        wide = primaries == _BT2020_PRIMARIES and container.matrix == _BT2020_MATRIX
        return ColorTags(
            container.transfer if use_container else self.transfer,
            primaries,
            container.matrix if wide or self.matrix == UNSPECIFIED else self.matrix,
            self.range or container.range,
            self.chroma_siting or container.chroma_siting,
            container.log_name,
        )

    def hinted(self, options: SourceOptions) -> "ColorTags":
        """These tags with the user's overrides, which then guide the guesses at the others."""
        transfers = {tag.value: code for code, tag in TRANSFERS_BY_CODE.items()}
        return self._replace(
            transfer=transfers.get(options.transfer or "", self.transfer),
            primaries=_BT2020_PRIMARIES if options.primaries == "bt2020" else self.primaries,
        )


class Assumption(NamedTuple):
    """A guess that was made, or a stated value that was ignored, in words for the user."""

    sentence: str
    warn: bool = False
    """The picture may well be wrong, so the user is warned."""


Guesses = dict[str, Assumption]
"""Assumptions, by the option that settles each: "transfer", "primaries", "matrix" or "range"."""


class VideoColor(NamedTuple):
    encoding: Encoding
    light: Light
    guesses: Guesses


@lru_cache(maxsize=32)
def read_color(
    tags: ColorTags, layout: Layout, size: Size, *, jpeg: bool, mastered: bool
) -> VideoColor:
    """The colour of a picture with these tags.

    `jpeg` is for FFmpeg's full-range pixel formats; `mastered` says that there is HDR metadata.
    """
    guesses: Guesses = {}
    is_graded = TRANSFERS_BY_CODE.get(tags.transfer) in (Transfer.PQ, Transfer.HLG)
    transfer: Transfer | Curve
    if tags.log_name in _APPLE_LOG_PRIMARIES and not is_graded:
        transfer, light = log_curve("applelog"), Light.SCENE
        primaries = _APPLE_LOG_PRIMARIES[tags.log_name]
    else:
        transfer = _transfer(tags, layout, mastered, guesses)
        light = Light.SDR if isinstance(transfer, Curve) else light_of(transfer)
        primaries = _primaries(tags, layout, light, guesses)
        if tags.log_name and not is_graded:
            sentence = f"The log curve, {tags.log_name}, is not known (see --transfer)."
            guesses["transfer"] = Assumption(sentence, warn=True)
    encoding = Encoding(
        transfer=transfer,
        primaries=primaries,
        matrix=_matrix(tags, layout, size, primaries, guesses),
        full_range=jpeg or _is_full_range(tags, layout, guesses),
        bit_depth=layout.bit_depth,
        msb_aligned=layout.msb_aligned,
        subsampling=layout.subsampling,
        chroma_siting=tags.chroma_siting or (CENTER if jpeg else LEFT),
        straight_alpha=layout.alpha,
    )
    return VideoColor(encoding, light, guesses)


def _transfer(
    tags: ColorTags, layout: Layout, mastered: bool, guesses: Guesses
) -> Transfer | Curve:
    if tags.transfer in TRANSFERS_BY_CODE:
        return TRANSFERS_BY_CODE[tags.transfer]
    if tags.transfer == _CINEMA_TRANSFER or layout.model == "xyz":
        return _cinema_curve()
    if layout.bit_depth is None:
        transfer, name = Transfer.LINEAR, "linear light"
    elif mastered and layout.bit_depth >= 10:
        transfer, name = Transfer.PQ, "PQ, since there is HDR metadata"
    elif MATRICES_BY_CODE.get(tags.matrix) is Matrix.ICTCP:
        transfer, name = Transfer.PQ, "PQ, as is usual with ICtCp"
    else:
        transfer, name = Transfer.SRGB, "SDR"
    guesses["transfer"] = guess = _guess("transfer", tags.transfer, name)
    is_wide = tags.primaries == _BT2020_PRIMARIES
    if transfer is Transfer.SRGB and is_wide and (layout.bit_depth or 0) >= 10:
        # Such video is more often HDR or log.
        guesses["transfer"] = guess._replace(warn=True)
    return transfer


def _primaries(tags: ColorTags, layout: Layout, light: Light, guesses: Guesses) -> Primaries:
    if layout.model == "xyz":
        return PRIMARIES["xyz"]
    if tags.primaries in PRIMARIES_BY_CODE:
        return PRIMARIES_BY_CODE[tags.primaries]
    primaries, name = (BT2020, "BT.2020") if light is Light.GRADED else (BT709, "Rec.709")
    if layout.model != "gray":
        guesses["primaries"] = _guess("primaries", tags.primaries, name)
    return primaries


def _matrix(
    tags: ColorTags, layout: Layout, size: Size, primaries: Primaries, guesses: Guesses
) -> Matrix:
    if layout.model != "ycbcr":
        return Matrix.RGB
    if tags.matrix in MATRICES_BY_CODE:
        return MATRICES_BY_CODE[tags.matrix]
    if (tags.matrix, primaries) in _DERIVED_MATRICES:
        return _DERIVED_MATRICES[tags.matrix, primaries]
    if primaries == BT2020:
        matrix, name = Matrix.BT2020, "BT.2020, like the primaries"
    elif size[0] >= 1280 or size[1] > 576:
        matrix, name = Matrix.BT709, "BT.709, as is usual at this size"
    else:
        matrix, name = Matrix.BT601, "BT.601, as is usual at this size"
    guesses["matrix"] = _guess("matrix", tags.matrix, name)
    return matrix


def _is_full_range(tags: ColorTags, layout: Layout, guesses: Guesses) -> bool:
    if layout.bit_depth is None:
        return True
    if tags.range in (_LIMITED, _FULL):
        return tags.range == _FULL
    if layout.model == "ycbcr":
        guesses["range"] = _guess("range", UNSPECIFIED, "limited")
    return layout.model != "ycbcr"


def _guess(tag: str, code: int, choice: str) -> Assumption:
    outcome = f"read as {choice} (see --{tag})."
    if code in (0, UNSPECIFIED):
        return Assumption(f"No {tag} tag: {outcome}")
    return Assumption(f"The {tag} tag, {code}, is not supported: {outcome}", warn=True)


@cache
def _cinema_curve() -> Curve:
    """The curve of SMPTE ST 428-1, with the cinema's 48 cd/m² white at 1."""
    linear = np.linspace(0, 1, 4096) ** 2.6 * 52.37 / 48
    return Curve(np.repeat(linear[:, None], 3, axis=1).astype(np.float32))
