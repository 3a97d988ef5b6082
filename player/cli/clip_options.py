"""The options that playing and converting share."""

import argparse
from collections.abc import Callable

from .parser import size_value, time_value


def add_clip_options(
    parser: argparse.ArgumentParser,
    size: Callable[[str], object] = size_value,
    size_forms: str = "WxH",
) -> None:
    parser.add_argument(
        "--start", type=time_value, metavar="T", help="begin at seconds or [hh:]mm:ss[.fff]"
    )
    parser.add_argument("--size", type=size, metavar=size_forms, help="the size in pixels")
    parser.add_argument("--no-audio", action="store_true", help="leave the sound out")
