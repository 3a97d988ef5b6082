"""A parameter is declared once; sliders, `--set`, presets and the reference all read it."""

import math
from dataclasses import KW_ONLY, dataclass
from numbers import Real

from .errors import UsageError
from .text import parse_decimal

Value = bool | int | float | str

_SWITCH_WORDS = {
    **dict.fromkeys(("on", "true", "yes", "1"), True),
    **dict.fromkeys(("off", "false", "no", "0"), False),
}


@dataclass(frozen=True)
class Parameter:
    """The type of `default` is the parameter's: a switch, a whole number, a number or a choice."""

    name: str
    default: Value
    help: str
    _: KW_ONLY
    minimum: float = -math.inf
    maximum: float = math.inf
    unit: str = ""
    choices: tuple[str, ...] = ()
    logarithmic: bool = False
    """A slider should move by ratios."""

    @property
    def kind(self) -> str:
        return {bool: "switch", int: "integer", float: "number", str: "choice"}[type(self.default)]

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.kind == "switch":
            return "on or off"
        if self.kind == "choice":
            return f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
        return f"{self.minimum:g} to {self.maximum:g} {self.unit}".rstrip()

    def parse(self, given: object) -> Value:
        """Check a value from a program, a file or the command line, and give it its type."""
        word = str(given).strip().lower()
        value: Value | None
        if self.kind == "switch":
            value = _SWITCH_WORDS.get(word)
        elif self.kind == "choice":
            value = word if word in self.choices else None
        else:
            value = self._number(given)
        if value is None:
            whole = "a whole number from " if self.kind == "integer" else ""
            raise UsageError(f"{self.name} takes {whole}{self.allowed}, not '{given}'")
        return value

    def nudged(self, value: float, by: float) -> float:
        """`value` after a key's step: within the range, and rounded so that it can step back."""
        return round(min(max(value + by, self.minimum), self.maximum), 3)

    def _number(self, given: object) -> int | float | None:
        if isinstance(given, bool) or not isinstance(given, Real | str):
            return None
        try:
            if isinstance(given, str):
                number = parse_decimal(given, self.minimum, self.maximum)
            else:
                number = float(given)
        except UsageError as error:
            raise UsageError(f"{self.name}: {error}") from None
        except OverflowError:
            return None
        if number is None or not self.minimum <= number <= self.maximum:
            return None
        if self.kind == "integer":
            return int(number) if number.is_integer() else None
        return number


def format_value(value: Value) -> str:
    """A value as `--set` would take it."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else f"{value:g}"


class Values(dict[str, Value]):
    """Checked parameter values by name, with typed access."""

    def number(self, parameter: Parameter) -> float:
        return float(self.of(parameter))

    def integer(self, parameter: Parameter) -> int:
        return int(self.of(parameter))

    def switch(self, parameter: Parameter) -> bool:
        return bool(self.of(parameter))

    def choice(self, parameter: Parameter) -> str:
        return str(self.of(parameter))

    def of(self, parameter: Parameter) -> Value:
        return self.get(parameter.name, parameter.default)
