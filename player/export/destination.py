"""What an output name asks for, and whether it may be written."""

import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..core.errors import HdrplayError, UsageError
from ..core.files import check_writable
from .containers import CONTAINERS

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".exr")
PFS_SUFFIX = ".pfs"

_STANDARD_INPUT = Path("/dev/stdin")
"""It may be a file that the shell has opened for us."""
_NUMBER = re.compile(r"%%|%(\d{0,3})d|#{2,9}")


class Destination:
    """A video, one picture, a numbered sequence, or a pfs stream."""

    def __init__(self, name: str) -> None:
        self.path = Path(name)
        self.is_stdout = name == "-"
        self.suffix = PFS_SUFFIX if self.is_stdout else self.path.suffix.lower()
        known = (*CONTAINERS, *PICTURE_SUFFIXES, PFS_SUFFIX)
        if self.suffix not in known:
            raise UsageError(
                f"{name}: the name does not say what to write; end it in {', '.join(known)}"
            )
        name = self.path.name
        tokens = [] if self.is_video else list(_NUMBER.finditer(name))
        self._numbered: tuple[str, int, str] | None = None
        """What comes before the number, its digits, and what comes after."""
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

    def file(self, number: int) -> Path:
        """Where frame `number`, counted from 1, goes."""
        if self._numbered is None:
            return self.path
        before, digits, after = self._numbered
        return self.path.with_name(f"{before}{number:0{digits}d}{after}")

    def check(self, inputs: Iterable[Path], most_frames: int | None, *, overwrite: bool) -> None:
        """Refuse now what would otherwise be refused after the work."""
        if self.is_stdout:
            if sys.stdout is None or sys.stdout.isatty():
                raise UsageError(
                    "'-' writes a pfs stream; pipe it on, as in: | pfsoutppm --srgb out.ppm"
                )
            return
        protected = {_identity(path) for path in (*inputs, _STANDARD_INPUT)} - {None}
        for path in (self.file(1), *self._later_files(most_frames)):
            if _identity(path) in protected:
                raise HdrplayError(f"{path}: is the input; choose another name for the output")
            check_writable(path, overwrite=overwrite)

    def _later_files(self, most_frames: int | None) -> Iterable[Path]:
        """Those of the sequence's files that exist."""
        if self._numbered is None or not self.path.parent.is_dir():
            return
        start, tail = len(self._numbered[0]), len(self._numbered[2])
        for name in sorted(os.listdir(self.path.parent)):
            digits = name[start : len(name) - tail]
            if digits.isdecimal() and 1 < int(digits) <= (most_frames or sys.maxsize):
                path = self.file(int(digits))
                if os.path.lexists(path):
                    yield path


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for every name of, and link to, one file."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None
