"""Where the attributes of an EXR lie, for the workarounds that need its very bytes."""

from typing import NamedTuple

MULTI_PART = 0x1000


class Attribute(NamedTuple):
    name: slice
    kind: bytes
    value: slice


def find_attributes(data: bytes) -> tuple[list[list[Attribute]], int]:
    """Each part's attributes, and where the headers end. `ValueError` if they end early."""
    is_multi_part, at = number_at(data, 4) & MULTI_PART, 8
    parts: list[list[Attribute]] = [[]]
    while True:
        name = terminated(data, at)
        if name.start < name.stop:
            kind = terminated(data, name.stop + 1)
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


def terminated(data: bytes, start: int) -> slice:
    return slice(start, data.index(b"\0", start))


def number_at(data: bytes, at: int) -> int:
    if at + 4 > len(data):
        raise ValueError("a header ends early")
    return int.from_bytes(data[at : at + 4], "little")
