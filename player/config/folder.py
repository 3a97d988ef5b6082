"""Where presets, settings and the history are kept."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..core.errors import file_error

_PATIENCE_SECONDS = 5.0


def config_folder() -> Path:
    if chosen := os.environ.get("HDRPLAY_CONFIG_DIR"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_config_path("hdrplay", appauthor=False)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(folder, error) from None


@contextmanager
def locked_folder() -> Iterator[None]:
    """Keep other windows out while a file is read, changed and written back.

    A disk without locks, or a holder that hangs, is no reason to lose the change.
    """
    from filelock import FileLock

    make_folder(config_folder())
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            held.enter_context(FileLock(config_folder() / ".lock", timeout=_PATIENCE_SECONDS))
        yield
