"""Photographic tone reproduction, with or without dodging and burning."""

import math

from ..analysis.log_light import display_gain
from ..analysis.pyramid import gaussian_pyramid
from ..analysis.scene import Scene
from ..core.parameters import Parameter
from ..gpu.part import Part
from .levels import exposed_light, range_ends
from .operator import Operator

KEY = Parameter(
    "reinhard_key",
    0.18,
    "What the log average is scaled to before the curve",
    minimum=0.02,
    maximum=1,
    logarithmic=True,
)
LOCAL = Parameter(
    "reinhard_local", False, "Dodge and burn: expose each pixel for its widest even surround"
)
SHARPENING = Parameter(
    "reinhard_sharpening",
    8.0,
    "The paper's φ, for reinhard_local; higher lets a surround cross stronger edges",
    minimum=1,
    maximum=12,
)

# The paper's scales are in pixels. Here they are those of a picture with this shorter side, so
# that all sizes look alike.
_NOMINAL_SIDE = 1024
_NOMINAL_HALVINGS = 4


def _prepare(scene: Scene) -> Part:
    local = scene.values.switch(LOCAL)
    return Part(
        exposed_light(scene),
        _surrounds(scene) if local else _burn(scene),
        OPERATOR="operators/reinhard/compose.glsl",
        LOCAL=local,
        u_key=scene.values.number(KEY),
    )


def _burn(scene: Scene) -> Part:
    key = scene.values.number(KEY) * display_gain(scene)
    burn = scene.gpu.compute(
        "operators/reinhard/burn.frag",
        (1, 1),
        scene.meter,
        u_ends=range_ends(scene),
        u_exposed_key=key,
    )
    # The name holds the key, so that changing it takes full effect on a paused picture.
    return Part(u_burn=scene.steady(f"reinhard {key}", burn))


def _surrounds(scene: Scene) -> Part:
    """From the widest scale to the finest, each keeps the wider one's choice where they agree."""
    gpu = scene.gpu
    halvings = max(_NOMINAL_HALVINGS + round(math.log2(min(scene.size) / _NOMINAL_SIDE)), 1)
    luminance = gpu.compute(
        "operators/reinhard/luminance.frag", scene.size, scene.light, components=1
    )
    pyramid = gaussian_pyramid(gpu, luminance, halvings + 1)
    wider = pyramid[-1]
    for level in reversed(range(1, halvings + 1)):
        wider = gpu.compute(
            "operators/reinhard/surround.frag",
            pyramid[level].size,
            scene.meter,
            components=2,
            WIDEST=level == halvings,
            u_level=pyramid[level],
            u_wider=wider,
            u_unseen=_unseen(scene, level),
        )
    return Part(u_wider=wider, u_unseen=_unseen(scene, 0))


def _unseen(scene: Scene, level: int) -> float:
    """The paper's 2^φ / s², where s is four standard deviations of this level's blur."""
    variance = (4.0**level - 1) / 4 + 4.0**level / 12
    extent = 4 * math.sqrt(variance) * _NOMINAL_SIDE / min(scene.size)
    return math.exp2(scene.values.number(SHARPENING)) / extent**2


REINHARD = Operator(
    name="reinhard",
    summary="A photographer's print: mid grey at the key, highlights eased into white",
    paper="Reinhard, Stark, Shirley and Ferwerda 2002, Photographic Tone Reproduction for "
    "Digital Images",
    prepare=_prepare,
    parameters=(KEY, LOCAL, SHARPENING),
)
