"""What was played lately, and where each was left."""

import math
import os
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

from ..core.toml_files import read_toml, write_toml
from .folder import config_folder, make_folder

_VERSION = 1
_LONGEST = 100

History = dict[str, float]
"""Seconds to resume from, or 0, by absolute path, newest first."""


def history_file() -> Path:
    return config_folder() / "history.toml"


def read_history() -> History:
    if not os.path.lexists(history_file()):
        return {}
    file = read_toml(history_file(), kind="history file", version=_VERSION)
    entries = file.values.get("recent", [])
    history = {}
    for entry in entries if isinstance(entries, list) else [None]:
        match entry:
            case {"path": str(path), "seconds": int(at) | float(at), **rest} if 0 <= at < math.inf:
                history[_unescaped(path) if rest.get("escaped") is True else path] = float(at)
            case _:
                raise file.error("each [[recent]] needs a path and seconds; correct it", "recent")
    return history


def remember(path: str, seconds: float) -> None:
    """Put `path` first. A file that cannot be read raises its error and is left alone."""
    others = {other: at for other, at in read_history().items() if other != path}
    write_history({path: round(seconds, 3), **others})


def write_history(history: History) -> None:
    entries = [{**_stored(path), "seconds": at} for path, at in history.items()][:_LONGEST]
    make_folder(config_folder())
    write_toml(history_file(), {"recent": entries}, version=_VERSION, overwrite=True)


def _stored(path: str) -> dict[str, object]:
    """TOML is Unicode, and a name from an old disk may not be."""
    try:
        path.encode()
    except UnicodeEncodeError:
        return {"path": quote(os.fsencode(path)), "escaped": True}
    return {"path": path}


def _unescaped(path: str) -> str:
    return os.fsdecode(unquote_to_bytes(path))
