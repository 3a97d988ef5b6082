"""Where presets, settings and the history are kept."""

import os
from pathlib import Path

from ..core.errors import file_error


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
