"""The options that playing and converting share."""

import argparse
from collections.abc import Callable

from ..core.errors import UsageError
from ..sources.frame_numbers import parse_number
from .parser import size_value, time_value


def add_clip_options(
    parser: argparse.ArgumentParser,
    size: Callable[[str], object] = size_value,
    size_forms: str = "WxH",
) -> None:
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--start", type=time_value, metavar="T", help="begin at seconds or [hh:]mm:ss[.fff]"
    )
    start.add_argument(
        "--start-frame",
        type=_frame_number,
        metavar="N",
        help="begin at this frame: a sequence's own number, or in a video counted from 0",
    )
    parser.add_argument("--size", type=size, metavar=size_forms, help="the size in pixels")
    parser.add_argument("--no-audio", action="store_true", help="leave the sound out")


def _frame_number(text: str) -> float:
    try:
        return parse_number(text)
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
