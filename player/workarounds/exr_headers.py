"""The bytes of an EXR's headers, and repairs to those that OpenEXR's Python module refuses."""

from collections.abc import Iterator
from typing import NamedTuple

MULTI_PART = 0x1000
_CHANNEL_BYTES = 16
# The module lacks the first, and checks the others more strictly than their writers do.
_REFUSED_TYPES = (b"deepImageState", b"idmanifest", b"keycode")
_TO_ASCII = bytes(range(128)) + b"?" * 128


class Attribute(NamedTuple):
    name: slice
    kind: bytes
    value: slice


def find_attributes(data: bytes) -> tuple[list[list[Attribute]], int]:
    """Each part's attributes, and where the headers end. `ValueError` if they end early."""
    is_multi_part, at = number_at(data, 4) & MULTI_PART, 8
    parts: list[list[Attribute]] = [[]]
    while True:
        name = _terminated(data, at)
        if name.start < name.stop:
            kind = _terminated(data, name.stop + 1)
            start = kind.stop + 5
            at = start + number_at(data, kind.stop + 1)
            parts[-1].append(Attribute(name, data[kind], slice(start, at)))
        elif not is_multi_part:
            return parts, at + 1
        elif data[at + 1 : at + 2] == b"\0":
            return parts, at + 2
        else:
            parts.append([])
            at += 1


def _terminated(data: bytes, start: int) -> slice:
    return slice(start, data.index(b"\0", start))


def number_at(data: bytes, at: int) -> int:
    if at + 4 > len(data):
        raise ValueError("a header ends early")
    return int.from_bytes(data[at : at + 4], "little")


def with_ascii_text(data: bytes) -> bytes:
    """The same file with `?` for each high byte of any name or string that is not UTF-8.

    Every offset stays true. Raises `ValueError` if a header ends early.
    """
    mended = bytearray(data)
    for text in _texts(data):
        try:
            data[text].decode()
        except UnicodeDecodeError:
            mended[text] = data[text].translate(_TO_ASCII)
    return bytes(mended)


def with_opaque_attributes(data: bytes) -> bytes:
    """The same file with the types renamed of attributes that the module may fail to convert.

    It passes over a type that it does not know. Raises `ValueError` if a header ends early.
    """
    mended = bytearray(data)
    for part in find_attributes(data)[0]:
        for name, kind, value in part:
            if kind in _REFUSED_TYPES or (kind == b"rational" and not any(data[value][4:])):
                mended[name.stop + 1] = ord("?")
    return bytes(mended)


def _texts(data: bytes) -> Iterator[slice]:
    """Where the names and strings of all headers are."""
    for part in find_attributes(data)[0]:
        for name, kind, value in part:
            yield name
            yield from _texts_in_value(data, kind, value.start, value.stop)


def _texts_in_value(data: bytes, kind: bytes, at: int, end: int) -> Iterator[slice]:
    if kind == b"string":
        yield slice(at, end)
    while kind == b"stringvector" and at < end:
        start, at = at + 4, at + 4 + number_at(data, at)
        yield slice(start, at)
    while kind == b"chlist" and at < end - 1:
        yield (name := _terminated(data, at))
        at = name.stop + 1 + _CHANNEL_BYTES
