"""The two solvers, against the equations that they solve."""

import numpy as np
import pytest

from hdrplay.analysis.poisson import solve_poisson
from hdrplay.operators.mantiuk import map_contrasts
from tests.reference import fattal, mantiuk
from tests.reference.log_light import differences, divergence, stops_of
from tests.support.rendering import landscape
from tests.support.textures import on_gpu

SIZES = [(2, 2), (50, 1), (3, 200), (33, 7), (128, 128), (257, 129), (480, 270)]


def grainy_stops(size):
    stops = stops_of(landscape(*size))
    return stops + np.random.default_rng(0).normal(0, 0.1, stops.shape)


@pytest.mark.parametrize("size", [*SIZES, (270, 405), (1080, 270), (959, 541)])
def test_multigrid_solves_poissons_equation(size):
    gradients = differences(grainy_stops(size))
    laplacian = divergence(*(gradient / (1 + 5 * np.abs(gradient)) for gradient in gradients))
    solved = on_gpu(solve_poisson, laplacian)[..., 0]
    residual = divergence(*differences(solved)) - laplacian
    assert np.linalg.norm(residual) < 0.002 * np.linalg.norm(laplacian)
    # A small residual can hide a slope across the whole picture.
    exact = fattal.solve_poisson(laplacian)
    assert (solved - exact).std() < 0.01 * exact.std()


@pytest.mark.parametrize("factor", [0.05, 0.1, 0.45])
@pytest.mark.parametrize("size", SIZES)
def test_the_pyramid_solver_fits_the_contrasts(size, factor):
    stops = grainy_stops(size)
    solved = on_gpu(lambda gpu, texture: map_contrasts(gpu, texture, factor), stops)[..., 0]
    problem = mantiuk.Problem(stops, factor)
    assert problem.residual(solved) < 0.02
    exact = problem.solve()
    assert (solved - exact).std() < 0.02 * exact.std()


def test_the_pyramid_solver_needs_no_more_steps_for_a_large_picture():
    stops = np.tile(grainy_stops((640, 360)), (3, 3))
    solved = on_gpu(lambda gpu, texture: map_contrasts(gpu, texture, 0.1), stops)[..., 0]
    assert mantiuk.Problem(stops, 0.1).residual(solved) < 0.02


def test_a_factor_of_one_gives_the_picture_back():
    stops = grainy_stops((201, 133))
    solved = on_gpu(lambda gpu, texture: map_contrasts(gpu, texture, 1.0), stops)[..., 0]
    assert np.abs(solved - stops).max() < 0.01
