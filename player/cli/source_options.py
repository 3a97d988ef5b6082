"""The options that say how to read a source."""

import argparse
from dataclasses import replace
from pathlib import Path

from ..color.primaries import PRIMARIES
from ..core.errors import UsageError
from ..core.frame import DataRange
from ..sources.options import MATRICES, RANGES, TRANSFERS, SourceOptions
from .parser import frame_rate_value, positive_number


def add_source_options(parser: argparse.ArgumentParser, *, tracks: bool = True) -> None:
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
    group.add_argument("--matrix", metavar="NAME", help=", ".join(MATRICES))
    group.add_argument("--layer", metavar="NAME", help="the EXR layer, part or view to show")
    group.add_argument(
        "--channel", metavar="NAME", help="show only R, G, B, A, or an EXR's channel such as Z"
    )
    group.add_argument(
        "--data",
        action=argparse.BooleanOptionalAction,
        help="show the picture as numbers, or as light, whatever its layer is called",
    )
    group.add_argument(
        "--data-range",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="show it as numbers, with these as black and white",
    )
    group.add_argument(
        "--profile", type=Path, metavar="FILE", help="a camera's response, from hdrplay calibrate"
    )
    if not tracks:
        parser.set_defaults(video_track=None, audio_track=[], programme=None)
        return
    group.add_argument(
        "--video-track",
        type=int,
        metavar="N",
        help="a video track, as hdrplay info numbers them",
    )
    group.add_argument(
        "--audio-track",
        type=_track_list,
        action="extend",
        default=[],
        metavar="LIST",
        help="sound tracks by number or language, such as 2,eng; the first is played",
    )
    group.add_argument(
        "--programme", "--program", metavar="N", help="a broadcast's channel, by number or name"
    )


def _track_list(text: str) -> list[int | str]:
    words = [word.strip() for word in text.split(",")]
    if not all(words):
        raise argparse.ArgumentTypeError("give numbers or languages, such as 2,eng")
    return [int(word) if word.isdecimal() else word for word in words]


def source_options(arguments: argparse.Namespace) -> SourceOptions:
    options = SourceOptions(
        nits_per_unit=arguments.nits_per_unit,
        fps=arguments.fps,
        transfer=arguments.transfer,
        primaries=arguments.primaries,
        range=arguments.range,
        matrix=arguments.matrix,
        layer=arguments.layer,
        channel=arguments.channel,
        data=arguments.data,
        data_range=arguments.data_range and DataRange(*arguments.data_range),
        video_track=arguments.video_track,
        audio_tracks=tuple(arguments.audio_track),
        programme=arguments.programme,
    )
    return options if arguments.profile is None else _with_profile(options, arguments.profile)


def _with_profile(options: SourceOptions, path: Path) -> SourceOptions:
    from ..calibration.profile import read_profile

    if options.transfer is not None:
        raise UsageError("--profile takes the place of --transfer; give only one of them")
    profile = read_profile(path)
    return replace(options, response=profile.curve, response_is_absolute=profile.absolute)
