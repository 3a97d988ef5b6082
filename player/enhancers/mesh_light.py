"""3D unsharp masking: light smoothed over a mesh, not across the picture (Smith 2008, 6.3).

Lists of vertices are textures here, filled row by row.
"""

import math
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..core.frame import Size
from ..gpu.device import Gpu
from ..gpu.pool import TexturePool
from ..gpu.snippet import ShaderSnippet

MAX_ENTRIES = 1 << 24
"""Of any list, since a float counts no further."""

# As a share of the mesh's size. Exporters round the two sides of a seam differently.
_WELDING_GRID = 2.0**-20


class MeshLight:
    """A mesh's connections on the GPU. Vertices at one place are welded into a point."""

    def __init__(
        self, gpu: Gpu, positions: NDArray[np.float64], triangles: NDArray[np.int64]
    ) -> None:
        self._gpu = gpu
        offsets = positions - positions[0]
        cells = np.round(offsets / (_WELDING_GRID * (np.abs(offsets).max() or 1)))
        points = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
        count = int(points.max()) + 1
        corners = points[triangles]
        starts, ends = (
            corners[:, [0, 1, 2, 1, 2, 0]].ravel(),
            corners[:, [1, 2, 0, 0, 1, 2]].ravel(),
        )
        edges = np.unique((starts * count + ends)[starts != ends])
        # A point with no neighbour keeps its own light.
        alone = np.setdiff1d(np.arange(count), edges // count)
        edges = np.concatenate([edges, alone * count + alone])
        self._points = self._table(points)
        self._copies = self._groups(points, np.arange(len(points)))
        self._neighbors = self._groups(*np.divmod(edges, count))
        self._points_size = _table_size(count)
        self.size = self._points.size
        """Of a list of the vertices."""

    def smooth(
        self, light: moderngl.Texture, steps: int, strength: float, white: float
    ) -> moderngl.Texture:
        """From each vertex's RGB to the three numbers that `unsharp_masked` needs."""
        gpu = self._gpu
        lightness = gpu.compute(
            "mesh/lightness.frag", self.size, components=2, u_light=light, u_white=white
        )
        now, after, moments = (gpu.temporaries.take(self._points_size, 2) for _ in range(3))
        gpu.draw("mesh/mean.frag", now, self._copies, u_values=lightness)
        gpu.draw("mesh/mean.frag", moments, self._neighbors, u_values=now)
        smoothed = moments
        for _ in range(steps - 1):
            gpu.draw("mesh/mean.frag", after, self._neighbors, u_values=smoothed)
            smoothed, now, after = after, after, now
        return gpu.compute(
            "mesh/result.frag",
            self.size,
            u_points=self._points,
            u_smoothed=smoothed,
            u_neighbors_moments=moments,
            u_strength=strength,
            u_white=white,
        )

    def _groups(self, owners: NDArray[Any], members: NDArray[Any]) -> ShaderSnippet:
        """For `mean.frag`."""
        lengths = np.bincount(owners)
        return ShaderSnippet(
            u_groups=self._table(np.column_stack([lengths.cumsum() - lengths, lengths])),
            u_members=self._table(members[np.argsort(owners, kind="stable")]),
        )

    def _table(self, entries: NDArray[Any]) -> moderngl.Texture:
        width, height = size = _table_size(len(entries))
        padded = np.zeros((width * height, *entries.shape[1:]), np.float32)
        padded[: len(entries)] = entries
        texture = self._gpu.create_texture(size, padded[0].size)
        texture.write(padded)
        return texture


def _table_size(entries: int) -> Size:
    width = math.isqrt(entries - 1) + 1
    return width, -(-entries // width)


def unsharp_masked(
    gpu: Gpu, light: moderngl.Texture, smoothed: moderngl.Texture, pool: TexturePool
) -> moderngl.Texture:
    """`light`, sharpened against a picture of what `MeshLight.smooth` gave its vertices."""
    result = pool.take(light.size)
    gpu.draw(
        "mesh/unsharp.frag", result, GRAY=light.components == 1, u_light=light, u_smoothed=smoothed
    )
    return result
