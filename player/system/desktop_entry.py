"""hdrplay's entry in the user's application menu and "Open with" list, on each system."""

import io
import sys
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from ..core.errors import HdrplayError
from .processes import python_command

if sys.platform == "win32":
    from . import win32_desktop_entry as _entry
else:
    from .freedesktop import desktop_entry as _entry


def install(icons: Sequence[Image.Image], suffixes: Sequence[str], *, overwrite: bool) -> Path:
    """`icons` are squares, the largest last. Windows goes by `suffixes`, others by MIME types."""
    _check_system()
    command = python_command("-m", "hdrplay", "--no-terminal", "--")
    if sys.platform == "win32":
        sizes = [icon.size for icon in icons]
        ico = _encoded(icons[-1], "ICO", sizes=sizes, append_images=icons[:-1])
        return _entry.install(command, ico, suffixes, overwrite=overwrite)
    pngs = {icon.width: _encoded(icon, "PNG") for icon in icons}
    return _entry.install(command, pngs, overwrite=overwrite)


def remove(*, overwrite: bool) -> Path | None:
    """Returns the entry, if there was one."""
    _check_system()
    return _entry.remove(overwrite=overwrite)


def _check_system() -> None:
    if sys.platform == "darwin":
        raise HdrplayError("desktop entries are for Linux, the BSDs and Windows; macOS has none")


def _encoded(image: Image.Image, file_format: str, **options: object) -> bytes:
    image.save(file := io.BytesIO(), file_format, **options)
    return file.getvalue()
