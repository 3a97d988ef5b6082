"""The one list of operators, which feeds the options, the window and the tests."""

from .bt2390 import BT2390
from .durand import DURAND
from .fattal import FATTAL
from .linear import LINEAR, NONE
from .mantiuk import MANTIUK
from .perceptual.operator import PERCEPTUAL
from .stress import STRESS

OPERATORS = {
    operator.name: operator
    for operator in (PERCEPTUAL, BT2390, DURAND, FATTAL, MANTIUK, STRESS, LINEAR, NONE)
}
