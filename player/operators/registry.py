"""The one list of operators, which feeds the options, the window and the tests."""

from .bt2390 import BT2390
from .drago import DRAGO
from .durand import DURAND
from .fattal import FATTAL
from .histogram import HISTOGRAM
from .lightness import LIGHTNESS
from .linear import LINEAR, NONE
from .mantiuk import MANTIUK
from .perceptual import PERCEPTUAL
from .photoreceptor import PHOTORECEPTOR
from .reinhard import REINHARD
from .stress import STRESS

OPERATORS = {
    operator.name: operator
    for operator in (
        PERCEPTUAL,
        BT2390,
        LIGHTNESS,
        HISTOGRAM,
        REINHARD,
        DRAGO,
        PHOTORECEPTOR,
        DURAND,
        FATTAL,
        MANTIUK,
        STRESS,
        LINEAR,
        NONE,
    )
}
