"""Writing files so that a failure leaves the old ones whole."""

import ctypes
import os
import platform
import re
import shutil
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from .errors import HdrplayError, file_error
from .interrupts import interrupts_held

TEMPORARY_NAME = re.compile(r"\.hdrplay-(?:(?P<host>[0-9a-f]{8})-(?P<pid>\d{1,9})-)?\w+\.part")
"""A temporary file names its process, so that a killed run's can be told from a running one's."""
_OPEN_FILES_ARE_LOCKED = sys.platform == "win32"
_RETRY_SECONDS = (0.01, 0.03, 0.1, 0.3) if _OPEN_FILES_ARE_LOCKED else ()
"""A virus scanner or an indexer holds a new file open for a moment."""
_GENERIC_WRITE, _OPEN_EXISTING, _SHARING_VIOLATION = 0x40000000, 3, 32


def host_mark() -> str:
    """This computer's part of a `TEMPORARY_NAME`, since a folder may be shared with others."""
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def check_writable(path: Path, *, overwrite: bool) -> None:
    """Refuse a destination that cannot or may not be written, before any work is done."""
    _check_name(path, overwrite=overwrite)
    check_not_in_use(path)


def check_not_in_use(path: Path) -> None:
    """Refuse a file that Windows will not replace: one that is open, or read-only."""
    try:
        _retry(partial(_open_unshared, path))
    except FileNotFoundError:
        pass
    except OSError as error:
        if getattr(error, "winerror", None) == _SHARING_VIOLATION:
            raise HdrplayError(f"{path}: is open in another program; close it there") from None
        raise file_error(path, error) from None


def _open_unshared(path: Path) -> None:
    """On Windows, open a file for our use alone, which fails if anybody else has it open."""
    if sys.platform == "win32":
        kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel32.CreateFileW.restype = ctypes.c_ssize_t
        handle = kernel32.CreateFileW(str(path), _GENERIC_WRITE, 0, None, _OPEN_EXISTING, 0, None)
        if handle == -1:
            raise ctypes.WinError(ctypes.get_last_error())
        kernel32.CloseHandle(ctypes.c_void_p(handle))


def _check_name(path: Path, *, overwrite: bool) -> None:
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
def atomic_output(path: Path, *, overwrite: bool, rescue: bool = True) -> Iterator[Path]:
    """Yield an empty temporary file beside `path`, which takes its place if the block succeeds.

    The temporary name is plain ASCII and ends in `.part`, so writers must name their format.
    If it is finished but cannot take that place, `rescue` keeps it, and the error says where.
    """
    with atomic_outputs(overwrite=overwrite, rescue=rescue) as stage:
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
def atomic_outputs(*, overwrite: bool, rescue: bool = True) -> Iterator[Callable[[Path], Path]]:
    """As `atomic_output`, for each path given to the function. All take their places, or none."""
    files: list[_Staged] = []

    def stage(path: Path) -> Path:
        # Once work has begun, a file that is in use has until the end to be closed.
        (_check_name if files else check_writable)(path, overwrite=overwrite)
        target = Path(os.path.realpath(path))
        name = f".hdrplay-{host_mark()}-{os.getpid()}-{os.urandom(6).hex()}.part"
        files.append(_Staged(path, target, target.with_name(name)))
        files[-1].temporary.touch(exist_ok=False)
        return files[-1].temporary

    try:
        yield stage
        for file in files:
            # A full disk may show itself only when the data is flushed.
            with file.temporary.open("rb+") as opened:
                os.fsync(opened.fileno())
        try:
            _put_in_place(files, overwrite=overwrite)
        except HdrplayError as error:
            if rescue and (kept := _rescue(files)):
                raise HdrplayError(f"{error}. The result is kept as {kept}") from None
            raise
    except OSError as error:
        if not files:
            raise
        raise file_error(files[-1].path, error) from None
    finally:
        with interrupts_held():
            for file in files:
                with suppress(OSError):
                    file.temporary.unlink()


def _put_in_place(files: list[_Staged], *, overwrite: bool) -> None:
    """Rename the files to their targets. If one is refused, those before it are undone."""
    for file in files:
        check_writable(file.path, overwrite=overwrite)  # Its name may have been taken meanwhile.
        # Windows has no modes. Setting one stores "hidden", which Wine reports for a dot file.
        if sys.platform != "win32":
            with suppress(OSError):  # There is no old file, or the file system has no modes.
                shutil.copymode(file.target, file.temporary)
    undo: list[Callable[[], object]] = []
    with interrupts_held():
        for file in files:
            try:
                if file.target.exists() and file is not files[-1]:
                    _keep_as(file.target, file.backup)
                    undo.append(partial(_restore, file))
                _rename(file.temporary, file.target)
                undo.append(partial(_rename, file.target, file.temporary))
            except OSError as error:
                for step in reversed(undo):
                    with suppress(OSError):
                        step()
                raise file_error(file.path, error) from None
        for file in files:
            with suppress(OSError):
                file.backup.unlink()


def _restore(file: _Staged) -> None:
    _rename(file.backup, file.target)
    file.backup.unlink(missing_ok=True)  # Renaming does nothing to two links of one file.


def _keep_as(path: Path, backup: Path) -> None:
    """Back up by a hard link, so that `path` is never missing; or, as on FAT, by a rename."""
    if not _OPEN_FILES_ARE_LOCKED:  # A link to a locked file could not be deleted again.
        with suppress(OSError):
            return os.link(path, backup)
    return _rename(path, backup)


def _rescue(files: list[_Staged]) -> Path | None:
    """Give finished files a free name beside their own: `film-new.mp4`, or a folder for several."""
    first = files[0].target
    stem, suffix = (f"{first.stem}-new", first.suffix) if len(files) == 1 else ("frames-new", "")
    names = (first.with_name(f"{stem}{f'-{n}' * (n > 1)}{suffix}") for n in count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    with suppress(OSError), interrupts_held():
        if len(files) == 1:
            _rename(files[0].temporary, kept)
        else:
            kept.mkdir()
            for file in files:
                _rename(file.temporary, kept / file.path.name)
        return kept
    return None


def _rename(old: Path, new: Path) -> None:
    _retry(partial(old.replace, new))


def _retry(action: Callable[[], object]) -> None:
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            action()
            return
        time.sleep(seconds)
    action()
