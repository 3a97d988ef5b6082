"""The one list of operators, which feeds the options, the window and the tests."""

from .bt2390 import BT2390
from .linear import LINEAR, NONE
from .perceptual.operator import PERCEPTUAL

OPERATORS = {operator.name: operator for operator in (PERCEPTUAL, BT2390, LINEAR, NONE)}
