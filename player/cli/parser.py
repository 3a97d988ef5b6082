"""An argument parser whose errors are one line, and the value types that commands share."""

import argparse
import math
import re
from fractions import Fraction
from typing import NoReturn

from ..core.errors import UsageError
from ..core.frame import MAX_SIDE, Size
from ..core.text import parse_time


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str, epilog: str | None = None) -> None:
        # An abbreviation that works today would break when a later flag shares its start.
        super().__init__(
            prog,
            description=description,
            epilog=epilog,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")

    def parse(self, words: list[str]) -> argparse.Namespace:
        """Options may stand between file names, unless `--` says where the names begin."""
        return self.parse_args(words) if "--" in words else self.parse_intermixed_args(words)


def time_value(text: str) -> float:
    try:
        return parse_time(text)
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def size_value(text: str) -> Size:
    if match := re.fullmatch(r"(\d{1,9})\s*[xX×]\s*(\d{1,9})", text.strip()):
        width, height = int(match[1]), int(match[2])
        if 0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE:
            return width, height
    raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 1920x1080")


def positive_number(text: str) -> float:
    """A decimal, or a ratio such as 24000/1001."""
    try:
        number = float(Fraction(text)) if "/" in text else float(text)
    except (ValueError, ZeroDivisionError, OverflowError):
        number = math.nan
    if not (math.isfinite(number) and number > 0):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number above 0")
    return number


def positive_integer(text: str) -> int:
    if not re.fullmatch(r"0*[1-9][0-9]{0,17}", text.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)
