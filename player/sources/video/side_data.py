"""A frame's side data, read from FFmpeg's C structs: orientation, HDR, 360° and stereo 3D."""

import struct
from typing import NamedTuple

from av import VideoFrame

from ...color.primaries import BT2020
from ...color.transfer import PQ_PEAK_NITS
from ...core.encoding import MasteringDisplay, Primaries
from ...core.frame import Orientation
from ...workarounds.pyav import SideData, read_side_data

_MIN_STATIC_PEAK_NITS = 100.0
_MIN_SCENE_PEAK_NITS = 1.0

_DISPLAY_MATRIX = struct.Struct("=9i")
# AVMasteringDisplayMetadata, as ratios: x and y of R, G, B and white, then black and peak.
_MASTERING = struct.Struct("=20i")
_CONTENT_LIGHT = struct.Struct("=2I")
# AVDynamicHDRPlus: num_windows, then the first window's maxscl, average and percentile count.
_HDR10_PLUS = struct.Struct("=2xB49x6i8xB3x")
_PERCENTILE = struct.Struct("=B3x2i")
_MAX_PERCENTILES = 15
# AVSphericalMapping and AVStereo3D each begin with an enum, in which None is an ordinary picture.
_ENUM = struct.Struct("=i")
_PROJECTIONS = {
    0: "equirectangular",
    1: "cube map",
    2: "equirectangular",
    3: "half equirectangular",
    4: None,
    5: "fisheye",
}
_STEREO_LAYOUTS = {
    0: None,
    1: "side by side",
    2: "top and bottom",
    3: "alternate frames",
    4: "checkerboard",
    5: "side by side",
    6: "alternate lines",
    7: "alternate columns",
}


class StaticLight(NamedTuple):
    """HDR10's figures for a whole clip, as stated."""

    mastering_peak_nits: float | None = None
    max_cll_nits: int | None = None
    max_fall_nits: int | None = None

    @property
    def mastering_is_plausible(self) -> bool:
        return _MIN_STATIC_PEAK_NITS <= (self.mastering_peak_nits or 0) <= PQ_PEAK_NITS

    @property
    def max_cll_is_plausible(self) -> bool:
        least = max(_MIN_STATIC_PEAK_NITS, self.max_fall_nits or 0)
        return least <= (self.max_cll_nits or 0) <= PQ_PEAK_NITS

    @property
    def peak_nits(self) -> float | None:
        """MaxCLL, or else the mastering display's peak, if plausible."""
        if self.max_cll_nits and self.max_cll_is_plausible:
            return float(self.max_cll_nits)
        return self.mastering_peak_nits if self.mastering_is_plausible else None


def orientation(side_data: SideData) -> Orientation:
    """The display matrix, to the nearest quarter turn."""
    if (matrix := _unpack(_DISPLAY_MATRIX, side_data.get("DISPLAYMATRIX"))) is None:
        return Orientation()
    # A stored (x, y) is shown at (a·x + c·y, b·x + d·y).
    a, b, _, c, d = matrix[:5]
    if abs(b) + abs(c) > abs(a) + abs(d):
        return Orientation(transpose=True, flip_x=c < 0, flip_y=b < 0)
    return Orientation(flip_x=a < 0, flip_y=d < 0)


def static_light(side_data: SideData) -> StaticLight:
    mastering = _unpack(_MASTERING, side_data.get("MASTERING_DISPLAY_METADATA"))
    max_cll, max_fall = _unpack(_CONTENT_LIGHT, side_data.get("CONTENT_LIGHT_LEVEL")) or (0, 0)
    peak_nits = _ratio(*mastering[-2:]) if mastering else 0
    # Zero stands for "unknown" in all three.
    return StaticLight(peak_nits or None, max_cll or None, max_fall or None)


def mastering_display(side_data: SideData) -> MasteringDisplay | None:
    """The stated display, if its peak is plausible. Missing primaries are taken as BT.2020's."""
    fields = _unpack(_MASTERING, side_data.get("MASTERING_DISPLAY_METADATA"))
    if fields is None or not static_light(side_data).mastering_is_plausible:
        return None
    *xy, black_nits, peak_nits = map(_ratio, fields[::2], fields[1::2])
    is_stated = all(0 < each < 1 for each in xy)
    primaries = Primaries(*zip(xy[::2], xy[1::2], strict=True)) if is_stated else BT2020
    return MasteringDisplay(primaries, black_nits if 0 <= black_nits < peak_nits else 0, peak_nits)


def hdr10_plus_peak_nits(side_data: SideData) -> float | None:
    """The scene's brightest channel by SMPTE ST 2094-40, if that is plausible."""
    data = side_data.get("DYNAMIC_HDR_PLUS")
    if (fields := _unpack(_HDR10_PLUS, data)) is None:
        return None
    windows, *maxima, percentiles = fields
    if not 1 <= windows <= 3:
        return None
    peak = max(map(_ratio, maxima[::2], maxima[1::2]))
    if peak == 0 and 0 < percentiles <= _MAX_PERCENTILES:
        # Some encoders fill in only the distribution, whose last entry is at 99.98%.
        last = _unpack(_PERCENTILE, data, _HDR10_PLUS.size + (percentiles - 1) * _PERCENTILE.size)
        peak = _ratio(*last[1:]) if last and last[0] >= 99 else 0
    return plausible_scene_peak(peak * PQ_PEAK_NITS)


def plausible_scene_peak(nits: float) -> float | None:
    return nits if _MIN_SCENE_PEAK_NITS <= nits <= PQ_PEAK_NITS else None


def projection(side_data: SideData) -> str | None:
    """The mapping of a 360° or 180° picture onto the frame. None for an ordinary picture."""
    fields = _unpack(_ENUM, side_data.get("SPHERICAL"))
    return _PROJECTIONS.get(fields[0], "other") if fields else None


def stereo_layout(side_data: SideData) -> str | None:
    """The way in which two eyes' views are packed. None for an ordinary picture."""
    fields = _unpack(_ENUM, side_data.get("STEREO3D"))
    return _STEREO_LAYOUTS.get(fields[0], "other") if fields else None


def has_closed_captions(picture: VideoFrame) -> bool:
    """Whether it carries EIA-608 or CEA-708 data."""
    return "A53_CC" in read_side_data(picture)


def _unpack(
    layout: struct.Struct, data: memoryview | None, offset: int = 0
) -> tuple[int, ...] | None:
    if data is None or len(data) < offset + layout.size:
        return None
    return layout.unpack_from(data, offset)


def _ratio(numerator: int, denominator: int) -> float:
    return numerator / denominator if denominator else 0.0
