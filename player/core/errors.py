"""The errors that reach users as one line."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches


class HdrplayError(Exception):
    """Something could not be done. The message names the file, the cause and the way out."""


class UsageError(HdrplayError, ValueError):
    """An option, parameter or argument is wrong."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> UsageError:
    """The error for a misspelt name, with the likeliest meaning or else the choices."""
    choices = list(known)
    close = get_close_matches(name.lower(), choices, n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(choices)}"
    return UsageError(f"unknown {kind} '{name}'; {hint}")


def file_error(path: object, error: OSError) -> HdrplayError:
    """An operating-system failure on `path`, without the error number."""
    if str(path).lower().startswith(("http:", "https:")):
        return HdrplayError(f"{path}: must be a local file, not an address; download it first")
    cause = error.strerror or str(error)
    if error.errno == errno.ENOENT:  # Windows has several wordings for it.
        cause = "no such file or directory"
    return HdrplayError(f"{path}: {cause[:1].lower()}{cause[1:]}")


def missing_extra(subject: str, extra: str) -> HdrplayError:
    """The error for a job that needs one of the optional dependency sets."""
    return HdrplayError(f"{subject} needs the '{extra}' extra; install hdrplay[{extra}]")
