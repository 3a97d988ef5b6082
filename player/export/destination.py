"""An output's name: the format and numbering that it asks for, and checks before writing."""

import logging
import os
import re
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..core.errors import UsageError
from ..core.files import TEMPORARY_NAME, check_not_in_use, check_writable, host_mark
from ..system.processes import has_ended
from .containers import CONTAINERS
from .inputs import InputFiles

_log = logging.getLogger(__name__)

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".exr")
PFS_SUFFIX = ".pfs"
SUFFIXES = (*CONTAINERS, *PICTURE_SUFFIXES, PFS_SUFFIX)

_IDLE_SECONDS = 24 * 3600
"""The idle time after which a run counts as dead, since another machine's cannot be checked."""
_NUMBER = re.compile(r"%%|%(\d{0,3})d|#{2,9}")


class Destination:
    """A video, one picture, a numbered sequence, or a pfs stream."""

    def __init__(self, name: str, *, literal: bool = False) -> None:
        """In a `literal` name, % and # stand for themselves."""
        self.path = Path(name)
        self.is_stdout = name == "-"
        self.suffix = PFS_SUFFIX if self.is_stdout else self.path.suffix.lower()
        if self.suffix not in SUFFIXES:
            raise UsageError(
                f"{name}: the name does not say what to write; end it in {', '.join(SUFFIXES)}"
            )
        name = self.path.name
        tokens = [] if self.is_video or literal else list(_NUMBER.finditer(name))
        self._numbered: tuple[str, int, str] | None = None
        """The text before the frame number, its least count of digits, and the text after."""
        if numbers := [token for token in tokens if token[0] != "%%"]:
            token = numbers[-1]
            digits = len(token[0]) if token[0].startswith("#") else int(token[1] or 1)
            before, after = name[: token.start()], name[token.end() :]
            self._numbered = before.replace("%%", "%"), digits, after.replace("%%", "%")
        elif tokens:
            self.path = self.path.with_name(name.replace("%%", "%"))

    @property
    def is_video(self) -> bool:
        return self.suffix in CONTAINERS

    @property
    def is_sequence(self) -> bool:
        return self._numbered is not None

    @property
    def is_one_picture(self) -> bool:
        return self.suffix in PICTURE_SUFFIXES and not self.is_sequence

    def file(self, number: float) -> Path:
        """The file for a frame number. A float is a sub-frame's number."""
        if self._numbered is None:
            return self.path
        before, digits, after = self._numbered
        text = f"{number:0{digits}d}" if isinstance(number, int) else f"{number:0{digits + 3}.2f}"
        return self.path.with_name(f"{before}{text}{after}")

    def check(self, inputs: InputFiles, numbers: Sequence[float], *, overwrite: bool) -> None:
        """Refuse now what would be refused later, if these frames at least are written."""
        if self.is_stdout:
            if sys.stdout is None or sys.stdout.isatty():
                raise UsageError(
                    "'-' writes a pfs stream; pipe it on, as in: | pfsoutppm --srgb out.ppm"
                )
            return
        existing = self.existing_numbers()
        for number in (*numbers[:1], *(n for n in existing if n in numbers)):
            inputs.protect(self.file(number))
            check_writable(self.file(number), overwrite=overwrite)
        if overwrite:  # The run may well reach further than is sure.
            for number in existing:
                if number > max(numbers[-1:], default=0):
                    check_not_in_use(self.file(number))

    def existing_numbers(self) -> list[int]:
        """The numbers of the sequence's files that exist already, in order."""
        if self._numbered is None or not self.path.parent.is_dir():
            return []
        start, tail = len(self._numbered[0]), len(self._numbered[2])
        middles = (name[start : len(name) - tail] for name in os.listdir(self.path.parent))
        numbers = {int(digits) for digits in middles if digits.isdecimal()}
        return sorted(number for number in numbers if os.path.lexists(self.file(number)))


def report_leftovers(destination: Destination) -> None:
    """Warn of the temporary files that a killed run left in the output's folder.

    They are not deleted: one may be the only copy of a recording, which plays as far as it got.
    """
    if destination.is_stdout:
        return
    folder = destination.path.parent
    runs: dict[tuple[str, str], list[tuple[re.Match[str], os.stat_result]]] = {}
    with suppress(OSError):
        for match in filter(None, map(TEMPORARY_NAME.fullmatch, os.listdir(folder))):
            with suppress(OSError):  # A running job has renamed it.
                status = (folder / match[0]).stat()
                runs.setdefault((match["host"], match["pid"]), []).append((match, status))
    for (host, pid), files in runs.items():
        idle = time.time() - max(status.st_mtime for _, status in files) > _IDLE_SECONDS
        if idle or not pid or (host == host_mark() and has_ended(int(pid))):
            first = files[0][0][0]
            pattern = f".hdrplay-{host}-{pid}-*.part" if pid else ".hdrplay-????????????.part"
            _log.warning(
                "%s: a run that was killed left %s (%.1f MB), which you can delete",
                folder / (first if len(files) == 1 else pattern),
                "this temporary file" if len(files) == 1 else f"{len(files)} temporary files",
                sum(status.st_size for _, status in files) / 1e6,
            )
