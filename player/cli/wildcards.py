"""Expands `*` and `?` in file names, which the shells of Windows leave to the program."""

import glob
import os
from collections.abc import Callable, Iterable

from ..core.errors import UsageError
from ..core.text import natural_key


def expand_wildcards(
    names: Iterable[str], *, unless: Callable[[str], bool] = lambda match: False
) -> list[str]:
    """A name stays as it is if it exists, matches nothing, or has a match that `unless` picks."""
    expanded = []
    for name in names:
        matches = []
        if ("*" in name or "?" in name) and not os.path.lexists(name):
            # Brackets are common in the names of films, and no shell of Windows reads them so.
            matches = sorted(glob.glob(name.replace("[", "[[]")), key=natural_key)
        expanded += [name] if not matches or any(map(unless, matches)) else matches
    return expanded


def playable_names(names: Iterable[str]) -> list[str]:
    """A pattern of pictures is left whole, since it names one sequence."""
    return expand_wildcards(names, unless=_is_picture)


def playable_name(name: str) -> str:
    """As `playable_names`, where a command takes only one."""
    first, *others = playable_names([name])
    if others:
        raise UsageError(f"{name}: matches {len(others) + 1} files; name one, such as {first}")
    return first


def _is_picture(name: str) -> bool:
    from ..sources.stills.registry import SUFFIXES

    return name.lower().endswith(SUFFIXES)
