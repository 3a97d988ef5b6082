"""Poisson's equation, by multigrid."""

import moderngl

from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet
from .pyramid import half_size

_CYCLES = 5
# Two Jacobi steps of these weights cut every wave that the next grid cannot hold to 0.22.
_JACOBI_WEIGHTS = (1.39, 0.56)
_COARSEST_SIDE = 2


def solve_poisson(gpu: Gpu, laplacian: moderngl.Texture) -> moderngl.Texture:
    """A field with this five-point Laplacian, which must sum to 0, and no flow across the border.

    The residual's norm is under 0.2% of the Laplacian's, at any size. The mean is arbitrary.
    """
    solution = _cycle(gpu, laplacian, laplacian)
    for _ in range(_CYCLES - 1):
        residual = gpu.compute(
            "analysis/poisson/residual.frag",
            laplacian.size,
            _equation(laplacian, laplacian),
            components=1,
            u_field=solution,
        )
        solution = _cycle(gpu, residual, laplacian, solution)
    return solution


def _cycle(
    gpu: Gpu,
    residual: moderngl.Texture,
    laplacian: moderngl.Texture,
    solution: moderngl.Texture | None = None,
) -> moderngl.Texture:
    """One V-cycle: the residual goes down, and a correction is smoothed on its way up."""
    levels = [residual]
    while max(levels[-1].size) > _COARSEST_SIDE:
        size = half_size(levels[-1].size)
        levels.append(
            gpu.compute(
                "analysis/poisson/restrict.frag",
                size,
                components=1,
                u_residual=levels[-1],
                u_coarse_size=size,
            )
        )
    field = None
    for level in reversed(levels[1:]):
        field = _smooth(gpu, _equation(level, laplacian), level, None, field)
    return _smooth(gpu, _equation(laplacian, laplacian), laplacian, solution, field)


def _smooth(
    gpu: Gpu,
    equation: ShaderSnippet,
    grid: moderngl.Texture,
    field: moderngl.Texture | None,
    correction: moderngl.Texture | None,
) -> moderngl.Texture:
    """`field` plus the coarser `correction`, after the Jacobi steps. None stands for 0."""
    for weight in _JACOBI_WEIGHTS:
        field = gpu.compute(
            "analysis/poisson/smooth.frag",
            grid.size,
            equation,
            components=1,
            FIELD=field is not None,
            CORRECTION=correction is not None,
            u_field=field,
            u_correction=correction,
            u_weight=weight,
        )
        correction = None
    assert field is not None
    return field


def _equation(level: moderngl.Texture, finest: moderngl.Texture) -> ShaderSnippet:
    """Every grid spans the whole picture, so odd sizes give cells that are not square."""
    stiffness = (
        (cells / finest_cells) ** 2 if cells > 1 else 0.0
        for cells, finest_cells in zip(level.size, finest.size, strict=True)
    )
    return ShaderSnippet(u_laplacian=level, u_stiffness=tuple(stiffness))
