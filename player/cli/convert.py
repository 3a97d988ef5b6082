"""`hdrplay convert`: tone map to a file."""

import argparse
from dataclasses import replace

from ..sources.opening import open_source
from .clip_options import add_clip_options
from .output_options import add_output_options, convert_with_progress, output_job
from .picture_options import add_picture_options
from .source_options import add_source_options, source_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="a file, folder or pattern, or - for pfs")
    parser.add_argument(
        "output",
        metavar="OUT",
        help="video (.mp4 .mkv .mov .webm), one picture (.png .jpg .exr), "
        "a sequence such as out.%%04d.png, or - for pfs",
    )
    add_clip_options(parser)
    add_output_options(parser)
    add_picture_options(parser)
    add_source_options(parser)


def run(arguments: argparse.Namespace) -> None:
    job = output_job(arguments, arguments.output)
    options = replace(source_options(arguments), want_depth=job.settings.needs_depth)
    with open_source(arguments.input, options) as source:
        convert_with_progress(source, job)
