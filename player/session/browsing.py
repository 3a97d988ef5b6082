"""Choosing files: a folder's contents for our dialog, and the system's dialog."""

import logging
import os
from pathlib import Path
from typing import NamedTuple

from ..core.address import is_address
from ..core.text import natural_key, printable
from ..sources.playlists import PLAYLIST_SUFFIXES, VIDEO_SUFFIXES
from ..sources.stills.registry import SUFFIXES as PICTURE_SUFFIXES
from ..subtitles.files import SUFFIXES as SUBTITLE_SUFFIXES
from ..system.file_dialog import SystemFileDialog
from .commands import run
from .session import Session
from .view import Sheet

_log = logging.getLogger(__name__)

_PLAYABLE_SUFFIXES = (*VIDEO_SUFFIXES, *PICTURE_SUFFIXES, *PLAYLIST_SUFFIXES)


class FolderEntry(NamedTuple):
    path: Path
    label: str
    is_folder: bool


def openable_suffixes(session: Session) -> tuple[str, ...]:
    """The suffixes to list. Subtitle files count while there is a clip to add them to."""
    return (*_PLAYABLE_SUFFIXES, *(SUBTITLE_SUFFIXES if session.has_time_line else ()))


def list_folder(folder: Path, suffixes: tuple[str, ...] = _PLAYABLE_SUFFIXES) -> list[FolderEntry]:
    """A folder's entries: folders first, in natural order, and no hidden files."""
    entries = (
        FolderEntry(path, printable(path.name), os.path.isdir(path))
        for path in folder.iterdir()
        if not path.name.startswith(".")
    )
    wanted = (each for each in entries if each.is_folder or each.label.lower().endswith(suffixes))
    return sorted(wanted, key=lambda entry: (not entry.is_folder, natural_key(entry.label)))


def starting_folder(session: Session) -> Path:
    """The folder of the newest local file, or else the working folder."""
    item = session.playlist.current
    names = (item and item.path, *session.storage.history)
    last = next((name for name in names if name and not is_address(name)), None)
    return Path(last).parent if last and os.path.isdir(Path(last).parent) else Path().absolute()


class SystemChooser:
    """The system's file dialog, shown for `Sheet.OPEN`. Where there is none, ours opens."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._dialog: SystemFileDialog | None = None
        self._works = True

    def poll(self) -> None:
        session = self._session
        try:
            if session.view.sheet is Sheet.OPEN and self._works:
                self._dialog = self._dialog or SystemFileDialog(
                    starting_folder(session), openable_suffixes(session)
                )
                session.view.sheet = None
            paths = self._dialog.answer() if self._dialog else None
        except OSError as error:
            _log.info("showing our own file dialog: %s", str(error))
            self._works, session.view.sheet, paths = False, Sheet.OPEN, []
        if paths is not None:
            self.close()
            run(session, "open", paths)

    def close(self) -> None:
        if self._dialog:
            self._dialog.close()
        self._dialog = None
