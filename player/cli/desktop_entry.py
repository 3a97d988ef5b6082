"""`hdrplay desktop-entry`: puts hdrplay in the application menu, or takes it out."""

import argparse
import io

from PIL import Image

from ..core.text import printable
from ..system.freedesktop import desktop_entry
from ..system.processes import python_command
from ..ui.icon import icon_pixels

_ICON_SIDES = (16, 24, 32, 48, 64, 128, 256)
_COMMAND = python_command("-m", "hdrplay", "--no-terminal", "--")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=("install", "remove"), help="what to do, for this user")
    parser.add_argument(
        "--overwrite", action="store_true", help="even if hdrplay did not write the present entry"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.action == "install":
        icons = {side: _png(side) for side in _ICON_SIDES}
        path = desktop_entry.install(_COMMAND, icons, overwrite=arguments.overwrite)
        print(printable(f"Installed {path}"))
    elif removed := desktop_entry.remove(overwrite=arguments.overwrite):
        print(printable(f"Removed {removed}"))
    else:
        print("There was no entry to remove")


def _png(side: int) -> bytes:
    file = io.BytesIO()
    Image.fromarray(icon_pixels(side)).save(file, "PNG")
    return file.getvalue()
