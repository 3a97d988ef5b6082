"""The sequence to which one picture belongs."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from ...system.file_names import name_key
from .numbering import Numbering, picture_number

_NUMBERS = re.compile(r"[-.0-9]+")


class Siblings(NamedTuple):
    pattern: Path
    files: frozenset[Path]


def find_siblings(path: Path) -> Siblings | None:
    """None if it is alone, or if no pattern could name its sequence."""
    if not re.search("[0-9]", path.stem) or re.search("[#*]", path.name):
        return None
    words = _NUMBERS.sub("", path.name).lower()
    try:
        names = [
            name for name in os.listdir(path.parent) if _NUMBERS.sub("", name).lower() == words
        ]
    except OSError:
        return None
    numbering = Numbering()
    numbering.learn(names)
    on_disk = next((name for name in names if name_key(name) == name_key(path.name)), path.name)
    if (own := picture_number(numbering, on_disk)) is None:
        return None
    found = {name: each for name in names if (each := numbering.split(name)).family == own.family}
    if len(found) < 2:
        return None
    has_subframes = any(isinstance(each.number, float) for each in found.values())
    pattern = own.family.replace("%", "%%").replace("#", "*" if has_subframes else "#")
    return Siblings(path.with_name(pattern), frozenset(map(path.with_name, found)))
