"""Where each system keeps its fonts."""

import os
import sys
from pathlib import Path


def font_folders(platform: str = sys.platform) -> list[Path]:
    home = Path(os.path.expanduser("~"))
    if platform == "win32":
        local = Path(os.environ.get("LOCALAPPDATA", home / "AppData/Local"))
        return [
            Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts"),
            local / "Microsoft/Windows/Fonts",
        ]
    if platform == "darwin":
        return [Path("/System/Library/Fonts"), Path("/Library/Fonts"), home / "Library/Fonts"]
    shared = os.environ.get("XDG_DATA_DIRS", "").split(":")
    own = os.environ.get("XDG_DATA_HOME") or home / ".local/share"
    roots = dict.fromkeys(
        Path(root) for root in (own, *shared, "/usr/local/share", "/usr/share") if root
    )
    return [*(root / "fonts" for root in roots), home / ".fonts"]
