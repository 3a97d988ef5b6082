"""Running the real shaders on arrays."""

import numpy as np

from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.core.encoding import Encoding, Transfer
from hdrplay.core.frame import Light, RawFrame
from hdrplay.gpu.device import read_texture
from hdrplay.pipeline.canvas import Signal
from hdrplay.pipeline.settings import BUILT_IN_PRESETS


def settings_of(preset="natural", operator="perceptual", enhance=(), **values):
    settings = BUILT_IN_PRESETS[preset].with_operator(operator)
    return settings.with_enhancers(enhance).with_values(values)


def frame_of(nits, light=Light.SCENE, *, calibrated=True, **fields):
    """A frame from grey (h, w) or RGB (h, w, 3) in cd/m²."""
    plane = np.ascontiguousarray(nits, np.float32)
    return RawFrame((plane,), Encoding(nits_per_unit=1.0), light, calibrated, **fields)


def sdr_frame(codes):
    return RawFrame((np.ascontiguousarray(codes, np.uint8),), Encoding(Transfer.SRGB), Light.SDR)


def play(frames, settings, size=None, signal=Signal.SRGB):
    """Each frame's (h, w, 3) picture, adapting from one to the next."""

    def work(renderer):
        renderer.reset()
        pictures = []
        for frame in frames:
            renderer.load(frame)
            texture = renderer.render(settings, size or frame.display_size, signal)
            pictures.append(read_texture(texture)[..., :3])
        return pictures

    return run_headless(work)


def codes(clip, settings=None, light=Light.SCENE, fps=24):
    """Unrounded sRGB codes, (n, h, w, 3), for a list of pictures in cd/m²."""
    frames = [frame_of(nits, light, pts_seconds=n / fps) for n, nits in enumerate(clip)]
    return 255 * np.array(play(frames, settings or settings_of()), np.float64)


def with_log_average(rgb, nits):
    """`rgb` scaled so that the log average of its luminance is `nits`."""
    luminance = rgb @ LUMINANCE_WEIGHTS
    return rgb * (nits / np.exp(np.log(luminance[luminance > 0]).mean()))


def landscape(width=160, height=90, seed=0):
    """A made-up scene with natural statistics: 1/f texture, a bright sky and a shadow.

    The same seed gives the same scene at any size. Its log average is 1.
    """
    random = np.random.default_rng(seed)
    y, x = ((axis + 0.5) / height for axis in np.ogrid[:height, :width])

    def texture(waves=40):
        frequencies = np.geomspace(1, 30, waves)
        angles, phases = random.uniform(0, 2 * np.pi, (2, waves))
        down = 2 * np.pi * frequencies * np.sin(angles) * y + phases
        across = (2 * np.pi * frequencies * np.cos(angles))[:, None] * x
        # The sum of sin(down + across) over the waves, with no sine for each pixel.
        return (np.sin(down) @ np.cos(across) + np.cos(down) @ np.sin(across)) * np.sqrt(2 / waves)

    skyline, shadow_x = random.uniform(0.25, 0.45), random.uniform(0.3, 1.4)
    sky = y < skyline + 0.05 * np.sin(7 * x)
    shadow = np.hypot(x - shadow_x, y - 0.75) < 0.22
    stops = np.where(sky, 4 + 0.15 * texture(), 0.7 * texture() - 3 * shadow)
    tint = np.stack([0.2 * texture(8) for _ in range(3)], axis=-1)
    tint[sky] = (-0.6, 0, 0.6)
    return with_log_average(2 ** (stops[..., None] + tint), 1.0)
