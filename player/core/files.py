"""Writing files so that a failure leaves the old ones whole."""

import os
import platform
import re
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .errors import HdrplayError, file_error
from .interrupts import interrupts_held

TEMPORARY_NAME = re.compile(r"\.hdrplay-(?:(?P<host>[0-9a-f]{8})-(?P<pid>\d{1,9})-)?\w+\.part")
"""It says which process made it, so that a killed run's files can be told from a running one's."""


def host_mark() -> str:
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def check_writable(path: Path, *, overwrite: bool) -> None:
    """Refuse a destination that cannot or may not be written, before any work is done."""
    try:
        if path.is_dir():
            raise HdrplayError(f"{path}: is a folder; name a file")
        if not path.parent.is_dir():
            raise HdrplayError(f"{path}: the folder {path.parent} does not exist; create it first")
        if path.exists() and not path.is_file():
            raise HdrplayError(f"{path}: is not an ordinary file; choose another name")
    except OSError as error:
        raise file_error(path, error) from None
    if not overwrite and os.path.lexists(path):
        raise HdrplayError(f"{path}: already exists; pass --overwrite to replace it")


@contextmanager
def atomic_output(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """Yield an empty temporary file beside `path`, which takes its place if the block succeeds.

    The temporary name is plain ASCII and ends in `.part`, so writers must name their format.
    """
    with atomic_outputs(overwrite=overwrite) as stage:
        yield stage(path)


class _Staged(NamedTuple):
    path: Path
    target: Path
    """`path`, with links followed."""
    temporary: Path

    @property
    def backup(self) -> Path:
        return self.temporary.with_stem(f"{self.temporary.stem}_old")


@contextmanager
def atomic_outputs(*, overwrite: bool) -> Iterator[Callable[[Path], Path]]:
    """As `atomic_output`, for each path given to the function. All take their places, or none."""
    files: list[_Staged] = []

    def stage(path: Path) -> Path:
        check_writable(path, overwrite=overwrite)
        target = Path(os.path.realpath(path))
        name = f".hdrplay-{host_mark()}-{os.getpid()}-{os.urandom(6).hex()}.part"
        files.append(_Staged(path, target, target.with_name(name)))
        files[-1].temporary.touch(exist_ok=False)
        return files[-1].temporary

    try:
        yield stage
        for file in files:
            _prepare(file, overwrite=overwrite)
        with interrupts_held():
            _rename_all(files)
    except OSError as error:
        if not files:
            raise
        raise file_error(files[-1].path, error) from None
    finally:
        with interrupts_held():
            for file in files:
                with suppress(OSError):
                    file.temporary.unlink()


def _prepare(file: _Staged, *, overwrite: bool) -> None:
    """All that is slow or likely to fail, ahead of the first rename."""
    # A full disk may show itself only when the data is flushed.
    with file.temporary.open("rb+") as opened:
        os.fsync(opened.fileno())
    # The name may have been taken meanwhile.
    check_writable(file.path, overwrite=overwrite)
    if file.target.exists():
        shutil.copymode(file.target, file.temporary)


def _rename_all(files: list[_Staged]) -> None:
    """If a rename is refused, those before it are undone."""
    undo: list[Callable[[], object]] = []
    for file in files:
        try:
            if not file.target.exists():
                undo.append(file.target.unlink)
            elif file is not files[-1]:
                undo.append(partial(_restore, file))
                _keep_as(file.target, file.backup)
            file.temporary.replace(file.target)
        except OSError as error:
            for step in undo:
                with suppress(OSError):
                    step()
            raise file_error(file.path, error) from None
    for file in files:
        with suppress(OSError):
            file.backup.unlink()


def _restore(file: _Staged) -> None:
    file.backup.replace(file.target)
    file.backup.unlink(missing_ok=True)  # Renaming does nothing to two links of one file.


def _keep_as(path: Path, backup: Path) -> None:
    try:
        os.link(path, backup)
    except OSError:  # FAT and some network drives have no hard links.
        path.replace(backup)
