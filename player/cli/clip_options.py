"""The options that playing and converting share."""

import argparse

from .parser import size_value, time_value


def add_clip_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--start", type=time_value, metavar="T", help="begin at seconds or [hh:]mm:ss[.fff]"
    )
    parser.add_argument("--size", type=size_value, metavar="WxH", help="the size in pixels")
    parser.add_argument("--no-audio", action="store_true", help="leave the sound out")
