"""`hdrplay desktop-entry`: puts hdrplay in the application menu, or takes it out."""

import argparse

from PIL import Image

from ..core.text import printable
from ..sources.playlists import PLAYLIST_SUFFIXES, VIDEO_SUFFIXES
from ..sources.stills.registry import SUFFIXES as PICTURE_SUFFIXES
from ..system import desktop_entry
from ..ui.icon import icon_pixels

_ICON_SIDES = (16, 24, 32, 48, 64, 128, 256)
_SUFFIXES = (*VIDEO_SUFFIXES, *PICTURE_SUFFIXES, *PLAYLIST_SUFFIXES)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=("install", "remove"), help="what to do, for this user")
    parser.add_argument(
        "--overwrite", action="store_true", help="even if hdrplay did not write the present entry"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.action == "install":
        icons = [Image.fromarray(icon_pixels(side)) for side in _ICON_SIDES]
        path = desktop_entry.install(icons, _SUFFIXES, overwrite=arguments.overwrite)
        print(printable(f"Installed {path}"))
    elif removed := desktop_entry.remove(overwrite=arguments.overwrite):
        print(printable(f"Removed {removed}"))
    else:
        print("There was no entry to remove")
