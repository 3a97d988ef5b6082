"""Assembling a shader from the files in `shaders/`."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import resources
from typing import NamedTuple

Define = bool | int | float | tuple[float, ...] | str

LINES_PER_FILE = 1000
"""`#line` numbers each file from a multiple of this.

GLSL has a second number for the file, but drivers leave it out of some messages.
"""

_INCLUDE = re.compile(r'#include (?:"(?P<path>[^"]+)"|(?P<slot>\w+))\s*')
_BRANCH_END = re.compile(r"\s*#\s*(elif|else|endif)\b")


class GeneratedGlsl(str):
    """For a slot: the text itself, in place of a file's name."""


class ShaderSource(NamedTuple):
    text: str
    files: list[str]
    """The shader's own, then those that it includes."""

    def locate(self, number: int) -> str:
        """The `file:line` that a compiler means by this line number."""
        index, line = divmod(number, LINES_PER_FILE)
        return f"{self.files[index]}:{line}" if index < len(self.files) else self.files[0]


@cache
def _read(path: str) -> str:
    return resources.files("hdrplay.shaders").joinpath(path).read_text(encoding="utf-8")


def without_comments(text: str) -> str:
    """The code alone: GLSL 3.30 is ASCII, and comments hold signs such as ²."""
    return re.sub(r"//.*", "", text)


def assemble(path: str, defines: Mapping[str, Define]) -> ShaderSource:
    """The source of `path`, with its includes in place.

    `#include "a/b.glsl"` takes effect once however often it is met. `#include SLOT` takes the
    file that the define SLOT names, if any: this is how an operator is fused into the last pass.
    A define that is False is left undefined, a string is a file's name, and a tuple is the
    arguments of a constructor. FLAT declares what the vertex stage hands to the fragment stage.
    """
    direction = "out" if path.endswith(".vert") else "in"
    lines = ["#version 330 core", f"#define FLAT flat {direction}"]
    lines += (f"#define {name} {_literal(v)}" for name, v in defines.items() if v is not False)
    files: list[str] = []
    lines += _expand(path, defines, files)
    return ShaderSource("\n".join(lines) + "\n", files)


def _literal(value: Define) -> str:
    if isinstance(value, tuple):
        return ", ".join(repr(float(number)) for number in value)
    if isinstance(value, float):
        return f"({float(value)!r})"
    return "1" if isinstance(value, str) else str(int(value))


def _included(target: str, defines: Mapping[str, Define], files: list[str]) -> Iterator[str]:
    if isinstance(target, GeneratedGlsl):
        yield without_comments(target)
        return
    guard = "INCLUDED_" + re.sub(r"\W", "_", target).upper()
    yield from (f"#ifndef {guard}", f"#define {guard}")
    yield from _expand(target, defines, files)
    yield "#endif"


def _expand(path: str, defines: Mapping[str, Define], files: list[str]) -> Iterator[str]:
    if path not in files:
        files.append(path)
    origin = files.index(path) * LINES_PER_FILE
    yield f"#line {origin + 1}"
    for number, line in enumerate(without_comments(_read(path)).splitlines(), 1):
        if (include := _INCLUDE.fullmatch(line)) is None:
            yield line
        elif isinstance(target := include["path"] or defines.get(include["slot"]), str):
            yield from _included(target, defines, files)
        # A branch that is not taken may hold an include, whose lines count but whose #line do not.
        if include or _BRANCH_END.match(line):
            yield f"#line {origin + number + 1}"
