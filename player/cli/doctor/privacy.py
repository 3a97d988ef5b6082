"""The report is meant to be pasted in public, so it names no person, folder or host."""

import getpass
import platform
import re
from contextlib import suppress

from ...core.errors import HdrplayError
from ...core.text import printable
from ..console import without_addresses

# A folder's name may hold spaces, so a path runs to its last separator on the line.
_FOLDERS = re.compile(r"(?<![\w.])(?:[A-Za-z]:|~)?[\\/](?:.*[\\/])?")
_HARDWARE_WORDS = re.compile(
    r"air|airpods|amd|analog|audio|bluetooth|built|controller|default|definition|device|digital"
    r"|displayport|driver|dummy|external|hd|hda|hdmi|headphones?|headset|high|in|intel|line|macbook"
    r"|null|nvidia|out|output|primary|pro|r|realtek|sound|speakers?|stereo|surround|usb",
    re.IGNORECASE,
)


def error_text(error: Exception) -> str:
    text = str(error) if isinstance(error, HdrplayError) else f"{type(error).__name__}: {error}"
    text = _FOLDERS.sub("…/", without_addresses(text.strip().partition("\n")[0]))
    names = [platform.node()]
    with suppress(KeyError, OSError, ImportError):  # An account with no name.
        names.append(getpass.getuser())
    for name in filter(None, names):
        text = re.sub(rf"\b{re.escape(name)}\b", "…", text)
    return printable(text)


def device_name(name: str) -> str:
    """Only its everyday hardware words, since headphones are often named after their owner."""
    kept = re.sub(
        r"[\w'’]+", lambda word: word[0] if _HARDWARE_WORDS.fullmatch(word[0]) else "…", name
    )
    return re.sub(r"…(\W*…)+", "…", re.sub(r"[^\w ()/.…-]", "", kept)).strip()
