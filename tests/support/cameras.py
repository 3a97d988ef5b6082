"""Simulated cameras whose true response is known."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hdrplay.color.transfer import linear_to_srgb


class Camera(NamedTuple):
    response: Callable
    """From exposure, 1 being about full scale, to signal."""
    bits: int
    times: tuple[float, ...]
    decades: float = 4.0
    """Of light in the scene that suits it."""
    read_noise: float = 0.004
    """In the signal."""
    full_well: float = 20000
    """Photons at exposure 1."""
    white: float = 1.0


def film(light):
    """An S-curve over a black floor, which no gamma comes near."""
    return 0.07 + 1.05 * light**0.9 / (light**0.9 + 0.2)


def knee(light):
    """A video camera, which squeezes its highlights from a sharp corner on."""
    return np.minimum(1.4 * light**0.5, 0.72 + 0.28 * light**0.5)


def _stops(*stops):
    return tuple(2.0**stop for stop in stops)


CAMERAS = {
    "film": Camera(film, 8, _stops(-8, -6, -4, -2, 0)),
    "noisy film": Camera(film, 8, _stops(*range(-8, 1)), read_noise=0.02, full_well=2000),
    "clipped film": Camera(film, 10, _stops(-8, -6, -4, -2, 0), white=0.8),
    "knee": Camera(knee, 8, _stops(-7, -5, -4, -2, 0)),
    "srgb": Camera(linear_to_srgb, 8, _stops(-6, -4, -2), decades=3),
    "clean srgb": Camera(linear_to_srgb, 16, _stops(-6, -3), read_noise=0, full_well=1e12),
    "linear": Camera(lambda light: 0.03 + light, 16, _stops(-9, -6, -3, 0), read_noise=0.0005),
    "12 bits in 16": Camera(
        lambda light: (0.06 + light) / 16, 16, _stops(-8, -6, -4, -2, 0), 4, 0.00005, white=1 / 16
    ),
    "log": Camera(
        lambda light: 0.33 + 0.08 * np.log10(1 + light * 1e6),
        10,
        (1 / 10, 1 / 1.5, 1.0),
        decades=8,
        read_noise=0.001,
        full_well=1e10,
    ),
}


def scene(decades=4.0, size=(160, 120)):
    """(h, w, 3) light up to about 200: a ramp across, with waves of colour."""
    width, height = size
    x, y = np.meshgrid(np.linspace(0, 1, width), np.linspace(0, 1, height))
    gray = 200 * 10 ** (decades * (x - 1) + 0.1 * np.sin(9 * y))
    return gray[..., None] * np.exp(0.2 * np.sin(y[..., None] * (5, 11, 17)))


def shoot(camera, light, seconds, seed=0):
    """(h, w, 3) signal from 0 to 1, in the camera's steps."""
    random = np.random.default_rng([seed, round(seconds * 1e9)])
    exposure = light * seconds
    exposure = np.maximum(random.normal(exposure, np.sqrt(exposure / camera.full_well)), 0)
    signal = np.minimum(camera.response(exposure), camera.white)
    signal = signal + random.normal(0, camera.read_noise, signal.shape)
    top = 2**camera.bits - 1
    return np.round(np.clip(signal, 0, 1) * top) / top


def relative_errors(measured, true):
    """After the one scale factor that a relative calibration leaves open."""
    ratio = measured / true
    return np.abs(ratio / np.median(ratio) - 1)
