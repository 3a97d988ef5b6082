"""The conversion of one `av.VideoFrame` to a `RawFrame`, shared by video files and cameras."""

from dataclasses import replace
from typing import NamedTuple

from av import VideoFrame

from ...color.code_points import MATRICES_BY_CODE
from ...color.primaries import BT2020
from ...core.encoding import Matrix, Transfer
from ...core.frame import Light, RawFrame
from ...workarounds.pyav import read_side_data
from .color import Assumption, ColorTags, Guesses, VideoColor, read_color
from .dolby_vision import Rpu, plain_ipt, read_rpu
from .planes import read_planes
from .side_data import StaticLight, hdr10_plus_peak_nits, orientation, static_light

_MAX_SDR_PEAK_NITS = 400.0
"""SDR may carry mastering data too, but not from a display brighter than this."""
_IPT_MATRIX = 15
NO_RPU = "Dolby Vision metadata is missing or unreadable"


class ClipMetadata(NamedTuple):
    """The first picture's metadata, which some encoders do not repeat."""

    light: StaticLight = StaticLight()
    rpu: Rpu | None = None
    dolby_ipt: bool = False
    """The container says that the pictures need Dolby Vision's metadata."""


class ConvertedPicture(NamedTuple):
    frame: RawFrame
    guesses: Guesses


def read_picture(
    picture: VideoFrame, container_tags: ColorTags | None = None, clip: ClipMetadata | None = None
) -> ConvertedPicture:
    """The frame, at time 0 and with square pixels, and the guesses that were made for it.

    The other arguments fill in what `picture` does not say.
    """
    clip = clip or ClipMetadata()
    planes, layout = read_planes(picture)
    side_data = read_side_data(picture)
    rpu = read_rpu(side_data)
    static_peak_nits = static_light(side_data).peak_nits or clip.light.peak_nits
    scene_peak_nits = hdr10_plus_peak_nits(side_data)
    tags = ColorTags.of(picture).over(container_tags or ColorTags())
    color = read_color(
        tags,
        layout,
        (picture.width, picture.height),
        jpeg=picture.format.name.startswith("yuvj"),
        mastered=bool(scene_peak_nits) or (static_peak_nits or 0) > _MAX_SDR_PEAK_NITS,
    )
    if layout.model == "ycbcr":
        if last_rpu := rpu or clip.rpu:
            color = _with_dolby_vision(color, last_rpu)
        elif clip.dolby_ipt or tags.matrix == _IPT_MATRIX:
            color = _without_rpu(color, tags, layout.bit_depth or 10)
        elif "DOVI_METADATA" in side_data:
            color = _with_rpu_warning(color, "the base layer is shown")
    peak_nits = scene_peak_nits or (rpu.peak_nits if rpu else None) or static_peak_nits
    frame = RawFrame(
        planes,
        color.encoding,
        color.light,
        calibrated=color.light is Light.GRADED,
        orientation=orientation(side_data),
        peak_nits=peak_nits if color.encoding.transfer is Transfer.PQ else None,
    )
    return ConvertedPicture(frame, color.guesses)


def _without_rpu(color: VideoColor, tags: ColorTags, bit_depth: int) -> VideoColor:
    """The best that can be done for an IPT picture that lacks its Dolby Vision metadata."""
    if color.light is Light.GRADED and tags.matrix in MATRICES_BY_CODE:
        # IPT is never tagged like this. The record may have outlived a conversion to HDR10.
        outcome = "the colour tags are followed, and may be wrong"
    else:
        outcome = "default matrices are used, so colour and brightness may be off"
        color = _with_dolby_vision(color, plain_ipt(bit_depth))
    return _with_rpu_warning(color, outcome)


def _with_rpu_warning(color: VideoColor, outcome: str) -> VideoColor:
    guess = Assumption(f"{NO_RPU}: {outcome}.", warn=True)
    return color._replace(guesses={**color.guesses, "dolby_vision": guess})


def _with_dolby_vision(color: VideoColor, rpu: Rpu) -> VideoColor:
    """Reshape unless the base layer is HDR in its own right, as HDR10 and HLG ones are."""
    if not rpu.is_ipt and (color.light is Light.GRADED or rpu.has_enhancement_layer):
        return color
    encoding = replace(
        color.encoding,
        transfer=Transfer.PQ,
        primaries=BT2020,
        matrix=Matrix.RGB,
        full_range=True,
        dolby_vision=rpu.reshaping,
    )
    return VideoColor(encoding, Light.GRADED, {})
