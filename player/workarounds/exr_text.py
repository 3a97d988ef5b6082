"""EXR headers whose text is not UTF-8, which OpenEXR's Python module refuses to open."""

from collections.abc import Iterator

from .exr_headers import find_attributes, number_at, terminated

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
        yield (name := terminated(data, at))
        at = name.stop + 1 + _CHANNEL_BYTES
