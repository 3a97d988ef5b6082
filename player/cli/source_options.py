"""The options that say how to read a source."""

import argparse
from dataclasses import replace
from pathlib import Path

from ..color.primaries import PRIMARIES
from ..core.errors import UsageError
from ..sources.options import RANGES, TRANSFERS, SourceOptions
from .parser import frame_rate_value, positive_number


def add_source_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("source options")
    group.add_argument(
        "--nits-per-unit",
        type=positive_number,
        metavar="N",
        help="the cd/m² that a linear 1.0 stands for",
    )
    group.add_argument("--fps", type=frame_rate_value, metavar="F", help="frames a second")
    group.add_argument("--transfer", metavar="NAME", help=", ".join(TRANSFERS))
    group.add_argument("--primaries", metavar="NAME", help=", ".join(PRIMARIES))
    group.add_argument("--range", metavar="NAME", help=" or ".join(RANGES))
    group.add_argument("--layer", metavar="NAME", help="the EXR layer, part or view to show")
    group.add_argument(
        "--profile", type=Path, metavar="FILE", help="a camera's response, from hdrplay calibrate"
    )


def source_options(arguments: argparse.Namespace) -> SourceOptions:
    options = SourceOptions(
        nits_per_unit=arguments.nits_per_unit,
        fps=arguments.fps,
        transfer=arguments.transfer,
        primaries=arguments.primaries,
        range=arguments.range,
        layer=arguments.layer,
    )
    return options if arguments.profile is None else _with_profile(options, arguments.profile)


def _with_profile(options: SourceOptions, path: Path) -> SourceOptions:
    from ..calibration.profile import read_profile

    if options.transfer is not None:
        raise UsageError("--profile takes the place of --transfer; give only one of them")
    profile = read_profile(path)
    return replace(options, response=profile.curve, response_is_absolute=profile.absolute)
