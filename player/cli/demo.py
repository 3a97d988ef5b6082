"""`hdrplay demo`: the built-in scene."""

import argparse

from ..core.errors import UsageError
from ..export.destination import Destination, report_leftovers
from ..sources.demo import DemoSource
from .output_options import (
    add_output_options,
    convert_with_progress,
    has_output_options,
    output_job,
)
from .picture_options import add_picture_options
from .play import add_window_options, show_demo

_FILE_SIZE = (1280, 720)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="OUT", help="write it as 'convert' would")
    add_window_options(parser)
    add_output_options(parser)
    add_picture_options(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.output is not None:
        job = output_job(arguments, Destination(arguments.output), _FILE_SIZE)
        report_leftovers(job.destination)
        convert_with_progress(DemoSource(), job)
    elif has_output_options(arguments):
        raise UsageError("the output options need a file to write; add -o OUT")
    else:
        show_demo(arguments)
