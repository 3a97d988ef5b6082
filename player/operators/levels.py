"""What the operators that map levels of light share: the picture's range and its histogram."""

import moderngl

from ..analysis.histogram import histogram, luminance_samples, percentiles
from ..analysis.log_light import display_gain, log_light
from ..analysis.scene import Scene
from ..gpu.part import Part

# Levels are stops from the log average, so that a change of lighting alone moves no statistic.
LEVEL_BINS = 128
BIN_STOPS = 0.25
LEVEL_AXIS = Part(LEVEL_BINS=LEVEL_BINS, BIN_STOPS=BIN_STOPS, LOWEST_LEVEL=-12.0)
"""For shaders that include `operators/levels/axis.glsl`."""

# The papers take the darkest and the brightest pixel, which in video are noise and a glint.
_OUTLIERS = 0.001


def exposed_light(scene: Scene) -> Part:
    """For shaders that include `operators/levels/shown.glsl`."""
    return Part(log_light(scene), u_gain=display_gain(scene))


def range_ends(scene: Scene) -> moderngl.Texture:
    """This frame's darkest and brightest light in log2 cd/m², as `percentiles` gives them."""
    return percentiles(scene.gpu, luminance_samples(scene), _OUTLIERS, 1 - _OUTLIERS)


def steady_range(scene: Scene) -> Part:
    """For shaders that include `operators/levels/range.glsl`."""
    return Part(u_range=scene.steady("range of levels", range_ends(scene)))


def level_histogram(scene: Scene, samples: moderngl.Texture) -> moderngl.Texture:
    """The `histogram` of `samples`, which are in log2 cd/m², along `LEVEL_AXIS`."""
    span = scene.gpu.compute("operators/levels/span.frag", (1, 1), scene.meter, LEVEL_AXIS)
    return histogram(scene.gpu, samples, span, LEVEL_BINS)
