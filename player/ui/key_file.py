"""The reader of `keys.conf`. The file is not TOML, so that a mistake costs only its own line."""

import os
import re
import shlex
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from ..config.folder import config_folder
from ..core.errors import HdrplayError, UsageError, file_error, unknown_name
from ..core.text import decode_text
from ..session.commands import KEY_COMMANDS, Call, call
from .events import NAMED_KEYS, Key, Modifiers

_VERSION, _MAX_BYTES = 1, 1 << 20
_MAX_LINE_CHARACTERS = 10_000
"""shlex takes quadratic time over a word."""
_VERSION_LINE = re.compile(r"version\b\s*[=:]?\s*(.*?)\s*(#.*)?", re.IGNORECASE)
_BINDING = re.compile(r"(\S+)\s*(?:=\s)?\s*(.*)")
_CHORD = re.compile(r"((?:[a-zA-Z]+\+)*)(.+)")
_MODIFIERS = {"ctrl": "ctrl", "control": "ctrl", "cmd": "ctrl", "alt": "alt", "shift": "shift"}
_KEY_NAMES = {
    **{name.lower(): name for name in NAMED_KEYS},
    "space": " ",
    "sharp": "#",
    "escape": "Esc",
    "return": "Enter",
    "bs": "Backspace",
    "del": "Delete",
    "ins": "Insert",
    "pageup": "PgUp",
    "pagedown": "PgDn",
    "pgdwn": "PgDn",
}
_TYPED_QUOTES = str.maketrans("“”„", '"""')


def read_own_keys() -> tuple[dict[str, Call], list[HdrplayError]]:
    """The calls that the good lines bind, by chord, and an error for each of the other lines."""
    if not os.path.lexists(path := config_folder() / "keys.conf"):
        return {}, []
    try:
        lines = _binding_lines(path)
    except HdrplayError as error:
        return {}, [error]
    calls: dict[str, Call] = {}
    bound_at: dict[str, int] = {}
    errors = []
    for number, line in lines:
        try:
            chord, issued = _parse_binding(line)
            if calls.setdefault(chord, issued) != issued:
                raise UsageError(f"{chord} is bound on line {bound_at[chord]} already; remove one")
            bound_at.setdefault(chord, number)
        except UsageError as error:
            errors.append(HdrplayError(f"{path}, line {number}: {error}"))
    return calls, errors


def _binding_lines(path: Path) -> list[tuple[int, str]]:
    """The lines that should bind a key, with their numbers. Raises if none can be trusted."""
    try:
        if not path.is_file():
            raise HdrplayError(f"{path}: is not an ordinary file, so its keys are not used")
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise file_error(path, error) from None
    text = decode_text(data, "utf-8")  # No code page is guessed, which could bind the wrong key.
    if len(data) > _MAX_BYTES or "\0" in text:
        raise HdrplayError(f"{path}: is not a list of keys; save it as plain text")
    lines = []
    for number, spaced in enumerate(text.split("\n"), 1):
        line = " ".join(spaced.split())
        if stated := _VERSION_LINE.fullmatch(line):
            if not re.fullmatch(rf"0*{_VERSION}", stated[1]):
                raise HdrplayError(
                    f"{path}, line {number}: this hdrplay reads keys of version {_VERSION}, "
                    f"not '{stated[1]}'; correct the line, or upgrade hdrplay"
                )
        elif line and not line.startswith("#"):
            lines.append((number, line))
    return lines


def _parse_binding(line: str) -> tuple[str, Call]:
    if len(line) > _MAX_LINE_CHARACTERS:
        raise UsageError("is too long to be a key and its command")
    match = _BINDING.fullmatch(line)
    assert match
    try:
        words = shlex.split(match[2].translate(_TYPED_QUOTES), comments=True)
    except ValueError:
        raise UsageError("a quotation mark is not closed") from None
    if "\ufffd" in "".join([match[1], *words]):
        raise UsageError("a character here is in an old encoding; save the file as UTF-8")
    chord = _parse_chord(match[1])
    if not words:
        raise UsageError(f"{chord} needs a command, as in: {chord} toggle-pause")
    name = words.pop(0).lower().replace("_", "-")
    if name not in KEY_COMMANDS:
        raise _unknown("command", name, KEY_COMMANDS)
    arguments = KEY_COMMANDS[name].arguments
    if not sum(not each.optional for each in arguments) <= len(words) <= len(arguments):
        raise UsageError(f"write the command as: {KEY_COMMANDS[name].usage(name)}")
    values = (each.parse(word) for each, word in zip(arguments, words, strict=False))
    return chord, call(name, *values)


def _unknown(kind: str, name: str, known: Iterable[str]) -> UsageError:
    """The error for a misspelt name, where the choices are too many to list in a notice."""
    if close := get_close_matches(name.lower(), list(known), n=1):
        return unknown_name(kind, name, close)
    return UsageError(f"unknown {kind} '{name}'; the manual's Keys page lists them")


def _parse_chord(text: str) -> str:
    """A key and its modifiers, spelt as `Key.chord` spells them."""
    match = _CHORD.fullmatch(text)
    assert match
    held, name = set(), match[2]
    for word in match[1].lower().split("+")[:-1]:
        if word not in _MODIFIERS:
            raise unknown_name("modifier", word, Modifiers._fields)
        held.add(_MODIFIERS[word])
    if len(name) > 1:
        if name.lower() not in _KEY_NAMES:
            raise _unknown("key", name, _KEY_NAMES)
        name = _KEY_NAMES[name.lower()]
    modifiers = Modifiers(**dict.fromkeys(held, True))
    if name in NAMED_KEYS or not held:
        return Key(name, modifiers).chord
    if modifiers.ctrl and modifiers.alt:
        raise UsageError(f"{text} types a character on some keyboards; use Ctrl or Alt alone")
    if modifiers.ctrl or modifiers.alt:
        return Key(name.lower(), modifiers).chord
    if not name.isalpha():
        raise UsageError(f"write the character that {text} types, without Shift")
    return name.upper()
