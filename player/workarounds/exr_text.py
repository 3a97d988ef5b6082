"""EXR headers whose text is not UTF-8, which OpenEXR's Python module refuses to open."""

from collections.abc import Iterator

_MULTI_PART = 0x1000
_CHANNEL_BYTES = 16
_TO_ASCII = bytes(range(128)) + b"?" * 128


def with_ascii_text(data: bytes) -> bytes:
    """The same file with `?` in place of such bytes, so that every offset stays true.

    Raises `ValueError` if a header ends early.
    """
    mended = bytearray(data)
    for text in _texts(data):
        try:
            data[text].decode()
        except UnicodeDecodeError:
            mended[text] = data[text].translate(_TO_ASCII)
    return bytes(mended)


def _texts(data: bytes) -> Iterator[slice]:
    """Where the names and strings of all headers are."""
    flags, at = _number(data, 4), 8
    while True:
        name = _terminated(data, at)
        if name.start == name.stop:
            at += 1
            if not flags & _MULTI_PART or data[at : at + 1] == b"\0":
                return
            continue
        kind = _terminated(data, name.stop + 1)
        start = kind.stop + 5
        at = start + _number(data, kind.stop + 1)
        yield name
        yield from _texts_in_value(data, data[kind], start, at)


def _texts_in_value(data: bytes, kind: bytes, at: int, end: int) -> Iterator[slice]:
    if kind == b"string":
        yield slice(at, end)
    while kind == b"stringvector" and at < end:
        start, at = at + 4, at + 4 + _number(data, at)
        yield slice(start, at)
    while kind == b"chlist" and at < end - 1:
        yield (name := _terminated(data, at))
        at = name.stop + 1 + _CHANNEL_BYTES


def _terminated(data: bytes, start: int) -> slice:
    return slice(start, data.index(b"\0", start))


def _number(data: bytes, at: int) -> int:
    if at + 4 > len(data):
        raise ValueError("a header ends early")
    return int.from_bytes(data[at : at + 4], "little")
