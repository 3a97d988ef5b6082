"""`hdrplay demo`: the built-in scene."""

import argparse

from ..core.errors import UsageError
from ..sources.demo import DemoSource
from .output_options import add_output_options, convert_with_progress, output_job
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
        convert_with_progress(DemoSource(), output_job(arguments, arguments.output, _FILE_SIZE))
    elif arguments.frames or arguments.depth or arguments.hdr10 or arguments.overwrite:
        raise UsageError("the output options need a file to write; add -o OUT")
    else:
        show_demo(arguments)
