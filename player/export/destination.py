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

_NUMBER = re.compile(r"%(?:0?(\d))?d|#{2,9}")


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
        numbers = list(_NUMBER.finditer(self.path.name))
        self._number = numbers[-1] if numbers and not self.is_video else None

    @property
    def is_video(self) -> bool:
        return self.suffix in CONTAINERS

    @property
    def is_sequence(self) -> bool:
        return self._number is not None

    @property
    def is_one_picture(self) -> bool:
        return self.suffix in PICTURE_SUFFIXES and not self.is_sequence

    def file(self, number: int) -> Path:
        """Where frame `number`, counted from 1, goes."""
        if (token := self._number) is None:
            return self.path
        digits = len(token[0]) if token[0].startswith("#") else int(token[1] or 1)
        name = self.path.name
        return self.path.with_name(
            f"{name[: token.start()]}{number:0{digits}d}{name[token.end() :]}"
        )

    def check(self, inputs: Iterable[Path], most_frames: int | None, *, overwrite: bool) -> None:
        """Refuse now what would otherwise be refused after the work."""
        if self.is_stdout:
            if sys.stdout.isatty():
                raise UsageError("'-' writes a pfs stream; pipe it on, as in: | pfsout out.png")
            return
        protected = {_identity(path) for path in inputs} - {None}
        for path in (self.file(1), *self._later_files(most_frames)):
            if _identity(path) in protected:
                raise HdrplayError(f"{path}: is the input; choose another name for the output")
            check_writable(path, overwrite=overwrite)

    def _later_files(self, most_frames: int | None) -> Iterable[Path]:
        """Those of the sequence's files that exist."""
        if self._number is None or not self.path.parent.is_dir():
            return
        start, tail = self._number.start(), len(self.path.name) - self._number.end()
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
