"""From an `av.VideoFrame` to a `Frame`, for every reader that decodes with FFmpeg."""

from typing import NamedTuple

from av import VideoFrame

from ...core.encoding import Transfer
from ...core.frame import Frame, Light
from .colour import Tags, read_colour
from .planes import read_planes
from .side_data import (
    StaticLight,
    hdr10_plus_peak_nits,
    orientation,
    read_side_data,
    static_light,
)

_MAX_SDR_PEAK_NITS = 400.0
"""SDR may carry mastering data too, but not from a display brighter than this."""
_NO_TAGS = Tags()
_NO_LIGHT = StaticLight()


class Reading(NamedTuple):
    frame: Frame
    guesses: dict[str, str]
    """A sentence for each of "transfer", "primaries", "matrix" and "range" that was guessed."""


def to_frame(picture: VideoFrame) -> Frame:
    """`picture` by its own tags, at time 0 and with square pixels."""
    return read_picture(picture).frame


def read_picture(
    picture: VideoFrame, container_tags: Tags = _NO_TAGS, clip_light: StaticLight = _NO_LIGHT
) -> Reading:
    """The same with what was guessed. The other arguments fill in what `picture` does not say."""
    planes, layout = read_planes(picture)
    side_data = read_side_data(picture)
    peak_nits = (
        hdr10_plus_peak_nits(side_data) or static_light(side_data).peak_nits or clip_light.peak_nits
    )
    encoding, light, guesses = read_colour(
        Tags.of(picture).over(container_tags),
        layout,
        (picture.width, picture.height),
        jpeg=picture.format.name.startswith("yuvj"),
        mastered=(peak_nits or 0) > _MAX_SDR_PEAK_NITS or "DYNAMIC_HDR_PLUS" in side_data,
    )
    frame = Frame(
        planes,
        encoding,
        light,
        calibrated=light is Light.GRADED,
        orientation=orientation(side_data),
        peak_nits=peak_nits if encoding.transfer is Transfer.PQ else None,
    )
    return Reading(frame, guesses)
