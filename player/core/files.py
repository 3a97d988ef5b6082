"""Writing a file so that a failure leaves the old one whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import HdrplayError, file_error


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
    check_writable(path, overwrite=overwrite)
    destination = Path(os.path.realpath(path))
    temporary = destination.with_name(f".hdrplay-{os.urandom(6).hex()}.part")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        # A full disk may show itself only when the data is flushed.
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        # The name may have been taken while the block ran.
        check_writable(path, overwrite=overwrite)
        if destination.exists():
            shutil.copymode(destination, temporary)
        temporary.replace(destination)
    except OSError as error:
        raise file_error(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
