"""Each system's conventions for cameras, shortcuts and file names."""

import sys

CAMERA_BACKEND = {"win32": "dshow", "darwin": "avfoundation"}.get(sys.platform, "v4l2")
"""FFmpeg's input device."""
HAS_COMMAND_KEY = sys.platform == "darwin"
"""Shortcuts take Command as well as Ctrl."""
NAMES_IGNORE_CASE = sys.platform in ("win32", "darwin")


def name_key(name: str) -> str:
    """The same for every spelling that opens one file."""
    return name.lower() if NAMES_IGNORE_CASE else name
