"""The settings that decide how much of a scene's light a picture took in."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..core.errors import UsageError

MAX_DENSITY = 10.0
MAX_SETTING = 1e9
"""Times, f-numbers and speeds lie between this and its inverse, so their products stay finite."""

_DECIMAL = r"\+?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")
_THOUSANDS = re.compile(r"/([1-9]\d?)[.,](\d{3})$")
"""A denominator with a thousands mark: no shutter is marked 1/1.250 to mean 0.8 s."""
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?![\d/]))")
_THREE_PLACES = re.compile(r"([1-9]\d{0,2})([.,])(\d{3})(?![\d.,]|e[+-]?\d|\s*/)")
"""A number whose mark could be a decimal or a thousands one."""
_UNIT = re.compile(r"""(ms|[uμ]s|s|secs?\.?|seconds?|"|''|′′|”)$""")
_UNIT_SECONDS = {"ms": 1e-3, "us": 1e-6, "μs": 1e-6}


@dataclass(frozen=True)
class Exposure:
    """A shot's settings. One that is None is not known, and is taken not to have changed."""

    seconds: float | None = None
    f_number: float | None = None
    iso: float | None = None
    density: float = 0.0
    """The optical density of a neutral filter, which passes 10 to the power of minus this."""

    def relative_to(self, other: "Exposure") -> float:
        """How many times more light this takes in. The thesis's (A.9) has the wrong sign."""
        ratio = 10 ** (other.density - self.density)
        for mine, theirs, power in (
            (self.seconds, other.seconds, 1),
            (self.f_number, other.f_number, -2),
            (self.iso, other.iso, 1),
        ):
            if mine and theirs:
                ratio *= (mine / theirs) ** power
        return ratio

    def __str__(self) -> str:
        parts = (
            self.seconds and _format_seconds(self.seconds),
            self.f_number and f"f/{self.f_number:.3g}",
            self.iso and f"ISO {self.iso:.0f}",
            self.density and f"filter density {self.density:.3g}",
        )
        return ", ".join(part for part in parts if part) or "no filter"


def parse_number(text: str) -> float | None:
    """A number from 0 up as people type it: `0.5`, `0,5`, `1/2` or `½`."""
    if not (match := _NUMBER.fullmatch(_THOUSANDS.sub(r"/\1\2", _plain(text)))):
        return None
    above, below = (float(part.replace(",", ".")) for part in match.groups("1"))
    return above / below if below and math.isfinite(above / below) else None


def parse_seconds(text: str) -> float | None:
    """An exposure time such as `1/60`, `0,5`, `2"` or `8 ms`."""
    text = _THOUSANDS_GAP.sub("", _plain(text))
    unit = _UNIT.search(text)
    number = parse_number(_UNIT.sub("", text))
    if number is None or not 1 / MAX_SETTING <= number <= MAX_SETTING:
        return None
    return number * _UNIT_SECONDS.get(unit[1] if unit else "", 1.0)


def decimal_marks(times: Iterable[str]) -> set[str]:
    """The marks that are surely decimal ones in these times."""
    sure = (text for text in map(_plain, times) if not ("/" in text or _THREE_PLACES.match(text)))
    return {mark for text in sure for mark in re.findall(r"[.,](?=\d)", text)}


def without_thousands_mark(time: str, marks: Collection[str]) -> str:
    """`1,230` as `1230`, if the other times have decimal points; `marks` are theirs.

    Where they have none, a point is a decimal one and a comma is refused.
    """
    text = _plain(time)
    if not (match := _THREE_PLACES.match(text)) or match[2] in marks:
        return time
    whole, mark, rest = match.groups()
    if marks:
        return text.replace(mark, "", 1)
    if mark == ",":
        raise UsageError(f"'{match[0]}' could be either; write {whole}{rest} or {whole}.{rest}")
    return time


def has_time_unit(text: str) -> bool:
    return bool(_UNIT.search(_plain(text)))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\u2044", "/").strip().lower()


def _format_seconds(seconds: float) -> str:
    inverse = 1 / seconds
    if seconds < 1 and math.isclose(inverse, round(inverse), rel_tol=2e-3):
        return f"1/{inverse:.0f} s"
    return f"{seconds:.4g} s"
