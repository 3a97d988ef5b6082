"""Versioned TOML files that people also edit by hand."""

import logging
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import HdrplayError, file_error
from .files import atomic_output
from .text import decode_text, unicode_encoding

_MAX_BYTES = 1 << 22
_NAME = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_DOTTED_NAME = rf"{_NAME}(?:\s*\.\s*{_NAME})*"
_HEADER = re.compile(rf"\s*\[\[?\s*({_DOTTED_NAME})\s*\]\]?\s*(?:#.*)?$")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED_NAME})\s*=")
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_TEXT_OR_NO_BREAK_SPACE = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"*|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''(?:[^']|'(?!''))*+'*|'[^'\n]*+'?|#[^\n]*+|([\xa0\u202f])",
    re.DOTALL,
)
"""A string of any of TOML's four kinds, a comment, or a no-break space outside those."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TomlFile:
    path: Path
    version: int
    values: dict[str, Any]
    """Everything but `version`, with the keys in lower case at every depth."""
    text: str

    def line_of(self, *key: str) -> int | None:
        """The line that sets a key such as ("window", "size"), or else the table that holds it."""
        wanted = tuple(part for name in key for part in name.lower().split("."))
        table: tuple[str, ...] = ()
        found, depth = None, 0
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := _HEADER.match(line):
                here = table = _parts(header[1])
            elif assignment := _ASSIGNMENT.match(line):
                here = table + _parts(assignment[1])
            else:
                continue
            shared = min(len(here), len(wanted))
            if shared > depth and here[:shared] == wanted[:shared]:
                found, depth = number, shared
        return found

    def place(self, *key: str) -> str:
        """`FILE, line N` for a key, to begin a message with."""
        line = self.line_of(*key)
        return f"{self.path}, line {line}" if line else str(self.path)

    def error(self, message: str, *key: str) -> HdrplayError:
        """The error for a wrong value at `key`."""
        return HdrplayError(f"{self.place(*key)}: {message}")


def read_toml(path: Path, *, kind: str, version: int) -> TomlFile:
    """Read a `kind` of file, such as "preset", whose newest format is `version`.

    A file that names no version is taken to be of the first, since people leave that line out.
    """
    text = _read_text(path, kind)
    raw = TomlFile(path, 1, _parse(path, text, kind), text)
    values = _with_lower_case_keys(raw, raw.values)
    stated = values.pop("version", 1)
    if type(stated) is not int or stated < 1:
        raise raw.error(f"the version must be a whole number, as in version = {version}", "version")
    if stated > version:
        raise raw.error(
            f"this {kind} is of version {stated}, and this hdrplay reads up to {version}; "
            "upgrade hdrplay",
            "version",
        )
    return TomlFile(path, stated, values, text)


def write_toml(
    path: Path, values: Mapping[str, Any], *, version: int, overwrite: bool, comment: str = ""
) -> None:
    """Write `values` under a `comment` and the version, leaving any old file whole on failure."""
    import tomli_w

    heading = "".join(f"# {line}\n" for line in comment.splitlines())
    text = heading + tomli_w.dumps({"version": version, **values})
    with atomic_output(path, overwrite=overwrite, rescue=False) as temporary:
        temporary.write_bytes(text.encode("utf-8", errors="replace"))


def _read_text(path: Path, kind: str) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise file_error(path, error) from None
    if len(data) > _MAX_BYTES:
        raise HdrplayError(f"{path}: is too large to be a {kind}; name a TOML file")
    # What an old Windows editor leaves in a comment should not lose the whole file.
    text = decode_text(data, "cp1252")
    if "\0" in text:
        raise HdrplayError(f"{path}: is not text, so not a {kind}; name a TOML file")
    # Text copied from a web page has no-break spaces, which look right and are not TOML.
    text = _TEXT_OR_NO_BREAK_SPACE.sub(lambda match: " " if match[1] else match[0], text)
    is_guess = not unicode_encoding(data) and "\ufffd" in data.decode(errors="replace")
    if is_guess and not re.sub(r"(?m)(^|\s)#.*", "", text).isascii():
        _log.warning("%s: is not UTF-8, so letters may be wrong; save it as UTF-8", path)
    return text


def _parse(path: Path, text: str, kind: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise HdrplayError(f"{path}: is nested too deeply to be a {kind}") from None
    except ValueError as error:
        position = _POSITION.search(str(error))
        line = position[1] if position and position[1] else text.rstrip().count("\n") + 1
        place = f"{path}, line {line}" if position else path
        cause = _POSITION.sub("", str(error))
        raise HdrplayError(
            f"{place}: not valid TOML ({cause[:1].lower()}{cause[1:]}); correct the {kind}"
        ) from None


def _with_lower_case_keys(file: TomlFile, value: Any, *key: str) -> Any:
    if isinstance(value, list):
        return [_with_lower_case_keys(file, item, *key) for item in value]
    if not isinstance(value, dict):
        return value
    table = {}
    for name, item in value.items():
        if name.lower() in table:
            raise file.error(f"'{name.lower()}' is given twice; remove one", *key, name)
        table[name.lower()] = _with_lower_case_keys(file, item, *key, name)
    return table


def _parts(dotted_name: str) -> tuple[str, ...]:
    return tuple(part.strip(" \t\"'") for part in dotted_name.lower().split("."))
