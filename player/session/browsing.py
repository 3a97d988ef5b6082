"""A folder's contents, for the file dialog."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from ..core.text import printable


class Entry(NamedTuple):
    path: Path
    label: str
    is_folder: bool


def list_folder(folder: Path) -> list[Entry]:
    """Folders first, with numbers in their own order. Hidden files are left out."""
    entries = (
        Entry(path, printable(path.name), os.path.isdir(path))
        for path in folder.iterdir()
        if not path.name.startswith(".")
    )
    return sorted(entries, key=_order)


def _order(entry: Entry) -> tuple[bool, str]:
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(20), entry.label.casefold())
    return not entry.is_folder, padded
