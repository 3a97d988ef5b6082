"""What an output name asks for, and whether it may be written."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from ..core.errors import HdrplayError, UsageError
from ..core.files import check_not_in_use, check_writable
from .containers import CONTAINERS

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".exr")
PFS_SUFFIX = ".pfs"
SUFFIXES = (*CONTAINERS, *PICTURE_SUFFIXES, PFS_SUFFIX)

_STANDARD_INPUT = Path("/dev/stdin")
"""It may be a file that the shell has opened for us."""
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

    def file(self, number: float) -> Path:
        """Where the frame goes. A float is a sub-frame's number."""
        if self._numbered is None:
            return self.path
        before, digits, after = self._numbered
        text = f"{number:0{digits}d}" if isinstance(number, int) else f"{number:0{digits + 3}.2f}"
        return self.path.with_name(f"{before}{text}{after}")

    def check(self, inputs: "InputFiles", numbers: Sequence[float], *, overwrite: bool) -> None:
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
        """Of the sequence's files that are there already, in order."""
        if self._numbered is None or not self.path.parent.is_dir():
            return []
        start, tail = len(self._numbered[0]), len(self._numbered[2])
        middles = (name[start : len(name) - tail] for name in os.listdir(self.path.parent))
        numbers = {int(digits) for digits in middles if digits.isdecimal()}
        return sorted(number for number in numbers if os.path.lexists(self.file(number)))


class InputFiles:
    """The files that are read, which no output may replace."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._identities = {_identity(path) for path in (*paths, _STANDARD_INPUT)} - {None}

    def protect(self, output: Path) -> None:
        if _identity(output) in self._identities:
            raise HdrplayError(f"{output}: is the input; choose another name for the output")


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for every name of, and link to, one file."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None
