"""How the system compares file names."""

import sys

IGNORES_CASE = sys.platform in ("win32", "darwin")


def name_key(name: str) -> str:
    """The same for every spelling that opens one file."""
    return name.lower() if IGNORES_CASE else name
