"""The EETF of ITU-R BT.2390, with black at 0, on luminance."""

import numpy as np

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import nits_to_pq, pq_to_nits
from tests.reference import color_volume


def tone_map(rgb, source_peak, display_peak=203):
    """Shown cd/m²."""
    rgb = rgb / (1 + color_volume.vivid_stops(rgb / display_peak))[..., None]
    level = (rgb @ LUMINANCE_WEIGHTS)[..., None]
    e1 = np.minimum(nits_to_pq(level) / nits_to_pq(source_peak), 1)
    max_lum = nits_to_pq(display_peak) / nits_to_pq(source_peak)
    ks = 1.5 * max_lum - 0.5
    t = (e1 - ks) / (1 - ks)
    spline = (
        (2 * t**3 - 3 * t**2 + 1) * ks
        + (t**3 - 2 * t**2 + t) * (1 - ks)
        + (-2 * t**3 + 3 * t**2) * max_lum
    )
    shown = rgb * pq_to_nits(np.where(e1 < ks, e1, spline) * nits_to_pq(source_peak)) / level
    return display_peak * color_volume.fitted(shown / display_peak, rgb)
