"""Triangle meshes for unsharp_mesh.py, as positions and the indices of each face's corners."""

from pathlib import Path

import numpy as np

Mesh = tuple[np.ndarray, np.ndarray]


def read_obj(path: Path) -> Mesh:
    positions: list[list[float]] = []
    triangles = []
    for line in path.read_text("utf-8-sig", "replace").replace("\\\n", " ").splitlines():
        kind, *words = line.partition("#")[0].split() or [""]
        if kind == "v":
            positions.append([float(word) for word in words[:3]])
        elif kind == "f":
            numbers = (int(word.partition("/")[0]) for word in words)
            face = [n - 1 if n > 0 else len(positions) + n for n in numbers]
            triangles += [(face[0], *face[i : i + 2]) for i in range(1, len(face) - 1)]
    if not triangles or not 0 <= np.min(triangles) <= np.max(triangles) < len(positions):
        raise ValueError("it has no faces, or names vertices that it lacks")
    return np.array(positions).reshape(len(positions), 3), np.array(triangles)


def grid(points: np.ndarray) -> Mesh:
    """From (rows, columns, 3) points."""
    index = np.arange(points[..., 0].size).reshape(points.shape[:2])
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[:-1, 1:], index[1:, 1:]
    return points.reshape(-1, 3), np.stack([a, b, c, c, b, d], axis=2).reshape(-1, 3)


def floor(side: float, cells: int) -> Mesh:
    z, x = side * (np.mgrid[: cells + 1, : cells + 1] / cells - 0.5)
    return grid(np.dstack([x, 0 * x, z]))


def rope_knot() -> Mesh:
    """A trefoil of twisted strands."""
    around, along = np.meshgrid(*(np.linspace(0, 2 * np.pi, n) for n in (61, 721)))

    def center(t: np.ndarray) -> np.ndarray:
        x, y = np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t)
        return np.dstack([x, -y, -1.2 * np.sin(3 * t)])

    ahead = _unit(center(along + 1e-3) - center(along - 1e-3))
    side = _unit(np.cross(ahead, (0, 0, 1)))
    outward = np.cos(around)[..., None] * side + np.sin(around)[..., None] * np.cross(side, ahead)
    radius = 0.55 + 0.07 * np.abs(np.sin(2.5 * around + 20 * along))
    return grid(center(along) + radius[..., None] * outward)


def normals_of(mesh: Mesh) -> np.ndarray:
    """Shared by vertices at one place, so that seams do not show."""
    positions, triangles = mesh
    places = np.unique(positions.round(6), axis=0, return_inverse=True)[1].ravel()
    a, b, c = np.moveaxis(positions[triangles], 1, 0)
    sums = np.zeros_like(positions)
    np.add.at(sums, places[triangles], np.cross(b - a, c - a)[:, None])
    return _unit(sums[places])


def subdivided(mesh: Mesh, normals: np.ndarray) -> tuple[Mesh, np.ndarray]:
    """Each triangle in four. Shading that only pixels see would count as contrast."""
    positions, triangles = mesh
    sides = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    edges, middles = np.unique(sides, axis=0, return_inverse=True)
    corners = np.hstack([triangles, len(positions) + middles.reshape(-1, 3)])
    positions, normals = (np.vstack([x, x[edges].mean(axis=1)]) for x in (positions, normals))
    return (positions, corners[:, [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5]].reshape(-1, 3)), normals


def _unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30))
