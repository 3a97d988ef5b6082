"""The one list of operators, which feeds the options, the window and the tests."""

from .bt2390 import BT2390
from .chiu import CHIU
from .curves import EXPONENTIAL, LOGARITHMIC, TUMBLIN, WARD
from .drago import DRAGO
from .durand import DURAND
from .fattal import FATTAL
from .histogram import HISTOGRAM
from .icam import ICAM
from .lightness import LIGHTNESS
from .linear import LINEAR, NONE
from .mantiuk import MANTIUK
from .miller import MILLER
from .multiscale import MULTISCALE
from .pattanaik import PATTANAIK
from .perceptual import PERCEPTUAL
from .photoreceptor import PHOTORECEPTOR
from .reinhard import REINHARD
from .retinex import RETINEX
from .stress import STRESS

GROUPS = {
    "recommended": (PERCEPTUAL, REINHARD, STRESS, BT2390),
    "global": (
        HISTOGRAM,
        DRAGO,
        PHOTORECEPTOR,
        PATTANAIK,
        LOGARITHMIC,
        EXPONENTIAL,
        LINEAR,
        NONE,
    ),
    "local": (LIGHTNESS, DURAND, FATTAL, MANTIUK, ICAM),
    "historical": (MILLER, TUMBLIN, WARD, CHIU, RETINEX, MULTISCALE),
}
OPERATORS = {operator.name: operator for group in GROUPS.values() for operator in group}
GROUP_OF = {operator.name: title for title, group in GROUPS.items() for operator in group}
