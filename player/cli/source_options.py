"""The options that say how to read a source."""

import argparse

from ..color.primaries import PRIMARIES
from ..sources.options import RANGES, TRANSFERS, SourceOptions
from .parser import positive_number


def add_source_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("source options")
    group.add_argument(
        "--nits-per-unit",
        type=positive_number,
        metavar="N",
        help="the cd/m² that a linear 1.0 stands for",
    )
    group.add_argument("--fps", type=positive_number, metavar="F", help="frames a second")
    group.add_argument("--transfer", metavar="NAME", help=", ".join(TRANSFERS))
    group.add_argument("--primaries", metavar="NAME", help=", ".join(PRIMARIES))
    group.add_argument("--range", metavar="NAME", help=" or ".join(RANGES))
    group.add_argument("--layer", metavar="NAME", help="the EXR layer, part or view to show")


def source_options(arguments: argparse.Namespace) -> SourceOptions:
    return SourceOptions(
        nits_per_unit=arguments.nits_per_unit,
        fps=arguments.fps,
        transfer=arguments.transfer,
        primaries=arguments.primaries,
        range=arguments.range,
        layer=arguments.layer,
    )
