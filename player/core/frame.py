"""The one frame type that every source yields."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .encoding import Encoding
from .errors import HdrplayError
from .gain_map import GainMap

Size = tuple[int, int]
"""Width and height in pixels."""

MAX_SIDE = 32768
MAX_PIXELS = 1 << 28
"""Twice a 16384×8192 panorama."""
MAX_SAFE_FLOAT = 1e18
"""Repaired floats are held to this, so that their squares stay finite in float32."""
CHANNELS = ("R", "G", "B", "A")


class Light(StrEnum):
    SCENE = "scene"
    """Light as it was in front of a camera, or as a renderer computed it."""
    GRADED = "graded"
    """HDR whose brightness someone has already chosen."""
    SDR = "sdr"


class Orientation(NamedTuple):
    """What sets stored pixels upright: first the transpose, then the flips."""

    transpose: bool = False
    flip_x: bool = False
    flip_y: bool = False


class DataRange(NamedTuple):
    """The values of a data pass that are shown as black and as white."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:.4g} to {self.high:.4g}"


@dataclass(frozen=True, eq=False)
class RawFrame:
    """One picture as its decoder left it, with all that is needed to turn it into light."""

    planes: tuple[NDArray[Any], ...]
    """C-contiguous native-endian uint8, uint16, float16 or float32 arrays, in one of the layouts:

    - one (h, w): grey
    - one (h, w, 3) or (h, w, 4): packed RGB or YCbCr, then alpha
    - (h, w) and (h', w', 2): Y, then Cb and Cr interleaved
    - three 2-D: Y, Cb, Cr or R, G, B
    """
    encoding: Encoding = field(default_factory=Encoding)
    light: Light = Light.SCENE
    calibrated: bool = False
    """The cd/m² are known, not assumed."""
    pts_seconds: float = 0.0
    """From the clip's first frame, which is at 0. Strictly increasing."""
    duration_seconds: float = 0.0
    orientation: Orientation = field(default_factory=Orientation)
    pixel_aspect: float = 1.0
    """Width over height of a stored pixel."""
    peak_nits: float | None = None
    """The brightest light in this scene by the metadata, where that is plausible."""
    depth: NDArray[np.float32] | None = None
    """Distance from the camera, laid out like the first plane."""
    name: str = ""
    """Of its own file, in a sequence. Safe to show."""
    gain_map: GainMap | None = None
    """Of a photo that has one. The planes are then its HDR rendition."""
    data_range: DataRange | None = None
    """Set if the planes hold numbers, such as depths, that are not to be tone mapped."""
    channel: str | None = None
    """One of `CHANNELS`, to be shown by itself."""
    channel_names: tuple[str, ...] = ()
    """The file's own for what is stored, if it has any. A component that it lacks has ""."""
    header: Mapping[str, str] = field(default_factory=dict)
    """All that its file says of itself. Safe to show."""
    reference: "RawFrame | None" = None
    """The frame of another source or layer that it is being compared with."""

    @property
    def has_alpha(self) -> bool:
        return bool(self.planes) and self.planes[0].shape[2:] == (4,)

    @property
    def shows_values(self) -> bool:
        """It is drawn on a fixed scale, without the operator."""
        return bool(self.data_range or self.channel)

    @property
    def size_bytes(self) -> int:
        arrays = (*self.planes, self.depth, *(self.gain_map.sdr_planes if self.gain_map else ()))
        own = sum(array.nbytes for array in arrays if array is not None)
        return own + (self.reference.size_bytes if self.reference else 0)

    @property
    def stored_size(self) -> Size:
        height, width = self.planes[0].shape[:2]
        return width, height

    @property
    def upright_size(self) -> Size:
        """The stored pixels, turned upright."""
        width, height = self.stored_size
        return (height, width) if self.orientation.transpose else (width, height)

    @property
    def display_size(self) -> Size:
        """Upright and with square pixels, reached by stretching so that nothing is lost."""
        width, height = self.stored_size
        if self.pixel_aspect >= 1:
            width = round(width * self.pixel_aspect)
        else:
            height = round(height / self.pixel_aspect)
        return (height, width) if self.orientation.transpose else (width, height)

    def stretched_to(self, aspect: float) -> Self:
        """With pixels of the shape that makes the upright picture's width over height `aspect`."""
        width, height = self.stored_size
        stored_aspect = 1 / aspect if self.orientation.transpose else aspect
        return replace(self, pixel_aspect=stored_aspect * height / width)


@dataclass(frozen=True, eq=False, kw_only=True)
class ProceduralFrame(RawFrame):
    """A frame with no planes: a shader draws it at `pts_seconds`, in cd/m² with depth in alpha."""

    planes: tuple[NDArray[Any], ...] = ()
    shader: str
    size: Size

    @property
    def stored_size(self) -> Size:
        return self.size


def check_size(name: object, width: int, height: int) -> None:
    """Refuse a header's size before any memory is taken for it."""
    if width < 1 or height < 1:
        raise HdrplayError(f"{name}: the picture is {width}×{height}; the file is damaged")
    if max(width, height) > MAX_SIDE or width * height > MAX_PIXELS:
        raise HdrplayError(
            f"{name}: {width}×{height} is past the size limit of {MAX_SIDE} pixels a side "
            f"and {MAX_PIXELS // 10**6} megapixels"
        )


def fit_inside(size: Size, bounds: Size) -> Size:
    """The largest size of the same shape as `size` that `bounds` holds."""
    scale = min(bounds[0] / size[0], bounds[1] / size[1])
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))
