"""Assembling a shader from the files in `shaders/`."""

import re
from collections.abc import Mapping
from functools import cache
from importlib import resources

Define = bool | int | float | tuple[float, ...] | str

_INCLUDE = re.compile(r'^#include (?:"(?P<path>[^"]+)"|(?P<slot>\w+))$', re.MULTILINE)


@cache
def _read(path: str) -> str:
    """Without comments: GLSL 3.30 is ASCII, and they hold signs such as ²."""
    text = resources.files("hdrplay.shaders").joinpath(path).read_text(encoding="utf-8")
    return re.sub(r"//.*", "", text)


def assemble(path: str, defines: Mapping[str, Define]) -> str:
    """The source of `path`, with its includes in place.

    `#include "a/b.glsl"` takes effect once however often it is met. `#include SLOT` takes the
    file that the define SLOT names, if any: this is how an operator is fused into the last pass.
    A define that is False is left undefined, a string is a file's name, and a tuple is the
    arguments of a constructor. FLAT declares what the vertex stage hands to the fragment stage.
    """
    direction = "out" if path.endswith(".vert") else "in"
    lines = ["#version 330 core", f"#define FLAT flat {direction}"]
    lines += (f"#define {name} {_literal(v)}" for name, v in defines.items() if v is not False)
    return "\n".join([*lines, _expand(path, defines)])


def _literal(value: Define) -> str:
    if isinstance(value, tuple):
        return ", ".join(repr(float(number)) for number in value)
    if isinstance(value, float):
        return f"({float(value)!r})"
    return "1" if isinstance(value, str) else str(int(value))


def _expand(path: str, defines: Mapping[str, Define]) -> str:
    def included(match: re.Match[str]) -> str:
        target = match["path"] or defines.get(match["slot"])
        if not isinstance(target, str):
            return ""
        guard = "INCLUDED_" + re.sub(r"\W", "_", target).upper()
        return f"#ifndef {guard}\n#define {guard}\n{_expand(target, defines)}#endif"

    return _INCLUDE.sub(included, _read(path))
