"""The picture formats. A file's first bytes choose its reader; its name does not."""

import re
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ...core.errors import HdrplayError, file_error
from ...core.text import printable
from ..options import SourceOptions
from .normalise import Still, normalise
from .picture import Broken, Damaged

HEAD_BYTES = 64


class Format(NamedTuple):
    name: str
    reader: str
    """The module whose `read(path, options)` returns a `Picture`, imported on first use."""
    signature: bytes
    """A regular expression for the file's first bytes."""
    suffixes: str
    """They only say which files of a folder are pictures."""


# Where a folder holds equally long sequences, the earlier format is preferred.
FORMATS = (
    Format("OpenEXR", "exr", rb"v/1\x01", ".exr .sxr .mxr"),
    Format("Radiance", "radiance", rb"#\?[A-Za-z]", ".hdr .pic .rgbe .xyze"),
    Format("PNG", "png", rb"\x89PNG\r\n\x1a\n", ".png"),
)
SUFFIXES = tuple(suffix for format_ in FORMATS for suffix in format_.suffixes.split())


def read_head(path: Path) -> bytes:
    """Enough of the file to tell its format by."""
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError as error:
        raise file_error(path, error) from None
    if not head:
        raise HdrplayError(f"{path}: the file is empty; copy or export it again")
    return head


def identify(head: bytes) -> Format | None:
    return next((each for each in FORMATS if re.match(each.signature, head, re.DOTALL)), None)


def read_still(path: Path, options: SourceOptions) -> Still:
    """Read one picture. Raises `Animated` for a film, and otherwise only `HdrplayError`."""
    format_ = identify(read_head(path))
    if format_ is None:
        raise HdrplayError(f"{path}: is not a picture in a known format; convert it to EXR or PNG")
    try:
        picture = import_module(f".{format_.reader}", __package__).read(path, options)
        return normalise(picture, format_.name, options)
    except Damaged as error:
        raise HdrplayError(
            f"{path}: the {format_.name} file is damaged or cut off ({printable(str(error))}); "
            "copy or export it again"
        ) from error
    except Broken as error:
        raise HdrplayError(f"{path}: {printable(str(error))}") from error
    except OSError as error:
        raise file_error(path, error) from None
    except MemoryError:
        raise HdrplayError(f"{path}: does not fit in memory; use a smaller picture") from None
