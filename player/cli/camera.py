"""`hdrplay camera`: a live camera or stream in the window."""

import argparse
import sys
from functools import partial

from ..core.text import printable
from ..session.items import camera_item
from ..session.launch import Launch
from .parser import size_value
from .picture_options import add_picture_options, picture_settings
from .play import add_display_option, show
from .source_options import add_source_options, source_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "device",
        nargs="?",
        metavar="DEVICE",
        help="a camera's number, path or name, a stream's URL or a named pipe; else the first",
    )
    parser.add_argument("--list", action="store_true", help="show the cameras, and stop")
    parser.add_argument(
        "--size", type=size_value, metavar="WxH", help="the size to ask of it; --fps asks a rate"
    )
    parser.add_argument(
        "--pixel-format", metavar="NAME", help="the format to ask of it, such as yuyv422 or mjpeg"
    )
    add_display_option(parser)
    add_picture_options(parser)
    add_source_options(parser, tracks=False)


def run(arguments: argparse.Namespace) -> None:
    if arguments.list:
        _list()
        return
    camera = camera_item(
        arguments.device,
        size=arguments.size,
        rate=arguments.fps,
        pixel_format=arguments.pixel_format,
    )
    settings = partial(picture_settings, arguments)
    options = source_options(arguments)
    show(Launch(items=[camera], settings=settings, options=options, display_mode=arguments.display))


def _list() -> None:
    from ..sources.camera.source import list_cameras

    cameras = list_cameras()
    for camera in cameras:
        print(f"{printable(camera.device)}\t{camera.name}")
    if not cameras:
        print("hdrplay: no camera found", file=sys.stderr)
