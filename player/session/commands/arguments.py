"""The kinds of argument that a key file can give a command, and how each is read."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from ...analysis.parameters import COMMON_PARAMETERS
from ...config.preferences import OPTIONS
from ...core.errors import UsageError, unknown_name
from ...core.frame import CHANNELS
from ...core.parameters import Parameter
from ...playback.player import MAX_SPEED, MIN_SPEED
from ..comparison import CompareMode
from ..view import CaptureKind, Sheet, Tab

_T = TypeVar("_T")


class Argument(NamedTuple):
    """A kind of argument. `parse` raises `UsageError` for a word that is not one."""

    name: str
    allowed: str
    """The values that it takes, in words for the manual."""
    parse: Callable[[str], object]
    optional: bool = False


def next_in(ring: Sequence[_T], current: object, way: int) -> _T:
    """The member that a `WAY` leads to from `current`; from outside the ring, its first."""
    places = [index for index, member in enumerate(ring) if member == current]
    return ring[(places[0] + way) % len(ring) if places else 0]


def _number(name: str, minimum: float, maximum: float) -> Argument:
    """A number in a range, which must be whole if `minimum` is an int."""
    parameter = Parameter(name, minimum, "", minimum=minimum, maximum=maximum)

    def parse(word: str) -> object:
        if "," in word:  # 1,000 could be either of two numbers.
            raise UsageError(f"write {name} with a decimal point and no comma, not '{word}'")
        return parameter.parse(word.replace("−", "-"))

    return Argument(name, parameter.allowed, parse)


def _choice(name: str, choices: Iterable[str], *, optional: bool = False) -> Argument:
    known = {choice.lower(): str(choice) for choice in choices}

    def parse(word: str) -> str:
        if (wanted := word.lower().replace("-", "_")) not in known:
            raise unknown_name(name.lower(), word, known)
        return known[wanted]

    return Argument(name, ", ".join(f"`{choice}`" for choice in known), parse, optional)


def _parse_way(word: str) -> int:
    if word not in ("1", "+1", "-1", "−1"):
        raise UsageError(f"WAY takes 1 or -1, not '{word}'")
    return int(word.replace("−", "-"))


def _numeric_parameter(name: str, parameters: Iterable[Parameter]) -> Argument:
    return _choice(name, (each.name for each in parameters if each.kind == "number"))


WAY = Argument("WAY", "1 for the next, -1 for the previous", _parse_way)
SECONDS = _number("SECONDS", -86400.0, 86400)
FRAME = _number("FRAME", -1e9, 1e9)
COUNT = _number("COUNT", -1000, 1000)
SPEED = _number("SPEED", MIN_SPEED, MAX_SPEED)
FACTOR = _number("FACTOR", 0.01, 100)
AMOUNT = _number("AMOUNT", -10000.0, 10000)
STOPS = _number("STOPS", -20.0, 20)
ACROSS, DOWN = _number("ACROSS", -1.0, 1), _number("DOWN", -1.0, 1)
SETTING = _numeric_parameter("SETTING", OPTIONS.values())
PARAMETER = _numeric_parameter("PARAMETER", COMMON_PARAMETERS)
PRESET = Argument("PRESET", "a preset's name", str)
CHANNEL = _choice("CHANNEL", CHANNELS)
MODE = _choice("MODE", CompareMode)
KIND = _choice("KIND", CaptureKind)
TAB = _choice("TAB", Tab, optional=True)
SHEET = _choice("SHEET", Sheet)
