"""An argument parser whose errors are one line, and the value types that commands share."""

import argparse
import math
import re
from typing import NoReturn

from ..core.errors import UsageError
from ..core.frame import MAX_SIDE, Size
from ..core.text import parse_decimal, parse_time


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
        if max(width, height) > MAX_SIDE:
            raise argparse.ArgumentTypeError(
                f"'{text}' is past the size limit of {MAX_SIDE} pixels a side"
            )
        if width and height:
            return width, height
    raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 1920x1080")


def number_value(text: str, likely_up_to: float = math.inf) -> float:
    """A decimal, with a point or a comma, or a ratio such as 24000/1001."""
    above, slash, below = text.partition("/")
    try:
        number = parse_decimal(above, high=math.inf if slash else likely_up_to)
        divisor = parse_decimal(below) if slash else 1.0
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if number is None or not divisor or not math.isfinite(number / divisor):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number")
    return number / divisor


def positive_number(text: str, likely_up_to: float = math.inf) -> float:
    if (number := number_value(text, likely_up_to)) <= 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number above 0")
    return number


def frame_rate_value(text: str) -> float:
    """A frame rate. No clip has 23,976 frames a second, so that comma is a decimal one."""
    return positive_number(text, likely_up_to=1000)


def positive_integer(text: str) -> int:
    if not re.fullmatch(r"0*[1-9][0-9]{0,17}", text.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)
