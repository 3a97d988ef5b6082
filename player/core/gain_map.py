"""The two renditions of a gain-map photo, and how a display chooses between them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .encoding import Encoding, Primaries


class GainMapRendition(NamedTuple):
    """Light is in units of SDR white, and channels are those of the gain map's primaries."""

    headroom_stops: float
    """Above SDR white, on the display that it was made for."""
    offset: tuple[float, ...]
    """For each channel. The gain is the ratio of the two renditions, each with its offset added."""
    peak: float
    """The largest value of any channel."""


@dataclass(frozen=True, eq=False, kw_only=True)
class GainMap:
    """What a frame that holds the HDR rendition needs to show any other."""

    sdr_planes: tuple[NDArray[Any], ...]
    """Laid out as a frame's, and of its frame's size."""
    sdr_encoding: Encoding
    """Decodes SDR white to 1."""
    sdr: GainMapRendition
    hdr: GainMapRendition
    primaries: Primaries
    """Those in which the gain applies."""
    base_is_hdr: bool

    def weight(self, headroom_stops: float) -> float:
        """ISO 21496-1's share of the gain for a display, from 0 for SDR to 1 for HDR."""
        low, high = self.sdr.headroom_stops, self.hdr.headroom_stops
        if headroom_stops <= low:
            return 0.0
        return 1.0 if headroom_stops >= high else (headroom_stops - low) / (high - low)

    def offset(self, weight: float) -> tuple[float, ...]:
        """What is taken off after the gain: the alternate's offset, unless no gain is applied."""
        if self.base_is_hdr:
            return (self.hdr if weight == 1 else self.sdr).offset
        return (self.sdr if weight == 0 else self.hdr).offset

    def peak(self, weight: float) -> float:
        """No channel of the weighted picture is above this."""
        return max(
            float(max(self.sdr.peak + low, 0) ** (1 - weight))
            * float(max(self.hdr.peak + high, 0) ** weight)
            - offset
            for low, high, offset in zip(
                self.sdr.offset, self.hdr.offset, self.offset(weight), strict=True
            )
        )
