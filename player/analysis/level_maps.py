"""Coarse maps of the picture, one for each of many levels of light.

A pixel reads the two maps around its own level, so the result has the picture's sharp edges.
"""

import math
from typing import NamedTuple

from ..core.frame import Size
from ..gpu.snippet import ShaderSnippet

_ACROSS = 8


class LevelMaps(NamedTuple):
    """The maps lie side by side in one texture, so that one pass draws them all."""

    map_size: Size
    levels: int

    @property
    def texture_size(self) -> Size:
        return self.map_size[0] * _ACROSS, self.map_size[1] * math.ceil(self.levels / _ACROSS)

    @property
    def snippet(self) -> ShaderSnippet:
        """For shaders that include `analysis/level_maps.glsl`."""
        return ShaderSnippet(MAPS_ACROSS=_ACROSS, u_map_size=self.map_size, u_levels=self.levels)
