"""A folder's contents, for the file dialog."""

import os
from pathlib import Path
from typing import NamedTuple

from ..core.text import natural_key, printable


class FolderEntry(NamedTuple):
    path: Path
    label: str
    is_folder: bool


def list_folder(folder: Path) -> list[FolderEntry]:
    """Folders first, with numbers in their own order. Hidden files are left out."""
    entries = (
        FolderEntry(path, printable(path.name), os.path.isdir(path))
        for path in folder.iterdir()
        if not path.name.startswith(".")
    )
    return sorted(entries, key=lambda entry: (not entry.is_folder, natural_key(entry.label)))
