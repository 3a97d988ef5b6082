"""What was played lately, and where each was left."""

import math
import os
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote_to_bytes

from ..core.toml_files import read_toml, write_toml
from ..core.track_choice import OFF, TrackChoice, TrackTraits
from .folder import config_folder, locked_folder

_VERSION = 1
"""Tracks needed no new version, since every release passes over keys that it does not know."""
_LONGEST = 100

History = dict[str, float]
"""Seconds to resume from, or 0, by absolute path, newest first."""


class ChosenTracks(NamedTuple):
    """The tracks that a clip was left with. None where the viewer made no choice."""

    audio: TrackChoice | None = None
    subtitles: TrackChoice | None = None


def history_file() -> Path:
    return config_folder() / "history.toml"


def read_history() -> History:
    return {path: float(entry["seconds"]) for path, entry in _read_entries().items()}


def read_tracks(path: str) -> ChosenTracks:
    entry = _read_entries().get(path, {})
    return ChosenTracks(*(_read_choice(entry.get(kind)) for kind in ChosenTracks._fields))


def remember(path: str, seconds: float, tracks: ChosenTracks | None = None) -> None:
    """Put `path` first. A file that cannot be read raises its error and is left alone."""
    entry = {**_stored_path(path), "seconds": round(seconds, 3)}
    chosen = tracks._asdict() if tracks else {}
    entry |= {kind: _stored_choice(choice) for kind, choice in chosen.items() if choice}
    with locked_folder():
        _write([entry, *(other for name, other in _read_entries().items() if name != path)])


def forget_all() -> None:
    with locked_folder():
        _read_entries()  # A broken file is left alone.
        _write([])


def _read_entries() -> dict[str, dict[str, Any]]:
    if not os.path.lexists(history_file()):
        return {}
    file = read_toml(history_file(), kind="history file", version=_VERSION)
    entries = file.values.get("recent", [])
    by_path: dict[str, Any] = {}
    for entry in entries if isinstance(entries, list) else [None]:
        match entry:
            case {"path": str(), "seconds": int(at) | float(at)} if 0 <= at < math.inf:
                by_path[_path_in(entry)] = entry
            case _:
                raise file.error("each [[recent]] needs a path and seconds; correct it", "recent")
    return by_path


def _write(entries: list[dict[str, Any]]) -> None:
    write_toml(history_file(), {"recent": entries[:_LONGEST]}, version=_VERSION, overwrite=True)


def _read_choice(stored: Any) -> TrackChoice | None:
    """A stored choice of track; None if it makes no sense."""
    origin: int | str
    match stored:
        case {"stream": int(index)}:
            origin = index
        case {"path": str()}:
            origin = _path_in(stored)
        case _:
            return OFF if stored == OFF else None
    language, title = (str(stored.get(key, "")) for key in ("language", "title"))
    return TrackTraits(origin, language, title, stored.get("forced") is True)


def _stored_choice(choice: TrackChoice) -> object:
    if choice == OFF:
        return OFF
    origin = choice.origin
    where = _stored_path(origin) if isinstance(origin, str) else {"stream": origin}
    traits = {"language": choice.language, "title": choice.title, "forced": choice.forced}
    return where | {key: value for key, value in traits.items() if value}


def _stored_path(path: str) -> dict[str, object]:
    """A path as TOML keys. It is escaped if it is not Unicode, as on an old disk."""
    try:
        path.encode()
    except UnicodeEncodeError:
        return {"path": quote(os.fsencode(path)), "escaped": True}
    return {"path": path}


def _path_in(table: Any) -> str:
    path: str = table["path"]
    return os.fsdecode(unquote_to_bytes(path)) if table.get("escaped") is True else path
