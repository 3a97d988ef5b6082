"""Putting into an MP4 or MOV file's header what FFmpeg's muxer does not.

It writes the keys of phones only in place of the common tags, and then where phones do not look.
It also switches on a subtitle track if none was on. So room is reserved by a stand-in tag, and the
finished header is rewritten at the same size, which leaves every offset in it right.
"""

import struct
from collections.abc import Iterator, Mapping
from pathlib import Path

_COMMON_TAGS = frozenset(
    ("album", "artist", "comment", "copyright", "creation_time", "date", "genre", "title")
)
_STAND_IN_TAG = "keywords"
_STAND_IN_BOXES = (b"keyw", b"\xa9key")
_MOST_BYTES = 60000
"""MOV counts a tag's length in 16 bits."""
_PLACE = b"\xa9xyz"
_ENGLISH = 0x15C7
_UTF8 = 1
_TRACK_ENABLED = 1


class QuickTimeHeader:
    def __init__(self, tags: Mapping[str, str]) -> None:
        self.too_long: list[str] = []
        """The names of tags that there is no room for."""
        self.disabled_tracks: set[int] = set()
        """By ID, since the muxer leaves out a track that stayed empty."""
        keys: dict[str, str] = {}
        for key in sorted(tags.keys() - _COMMON_TAGS, key=lambda key: (len(tags[key]), key)):
            if (
                len(_keyed_tags({**keys, key: tags[key]})) + len(tags.get("location", "")) * 4
                < _MOST_BYTES
            ):
                keys[key] = tags[key]
            else:
                self.too_long.append(key)
        place = keys.pop("location", "").encode()
        self._place = (
            _box(_PLACE, struct.pack(">HH", len(place), _ENGLISH) + place) if place else b""
        )
        self._keyed = _keyed_tags(keys) if keys else b""
        self.muxer_tags = {key: value for key, value in tags.items() if key in _COMMON_TAGS}
        if room := len(self._place + self._keyed):
            self.muxer_tags[_STAND_IN_TAG] = "-" * room

    def write_into(self, path: Path) -> None:
        with path.open("r+b") as file:
            size, kind = struct.unpack(">I4s", file.read(8))
            while kind != b"moov":  # It comes before the media, whose size may need 64 bits.
                file.seek(size - 8, 1)
                size, kind = struct.unpack(">I4s", file.read(8))
            start, old = file.tell(), file.read(size - 8)
            new = b"".join(self._rewritten(old)) + self._keyed
            if spare := len(old) - len(new):
                new += _box(b"free", bytes(spare - 8))
            file.seek(start)
            file.write(new)

    def _rewritten(self, movie: bytes) -> Iterator[bytes]:
        for kind, body in _boxes(movie):
            if kind == b"trak" and _track_id(body) in self.disabled_tracks:
                # The track header comes first, and this is the last byte of its flags.
                yield _box(kind, body[:11] + bytes([body[11] & ~_TRACK_ENABLED]) + body[12:])
            elif kind == b"udta":
                yield _box(kind, self._place + _without_stand_in(body))
            else:
                yield _box(kind, body)


def _track_id(track: bytes) -> int:
    """It follows two dates, which have 64 bits in version 1 of the track header."""
    return int.from_bytes(track[28:32] if track[8] else track[20:24])


def _without_stand_in(data: bytes) -> bytes:
    parts = []
    for kind, body in _boxes(data):
        if kind in (b"meta", b"ilst"):
            head = 4 if kind == b"meta" else 0  # A version and flags.
            parts.append(_box(kind, body[:head] + _without_stand_in(body[head:])))
        elif kind not in _STAND_IN_BOXES:
            parts.append(_box(kind, body))
    return b"".join(parts)


def _keyed_tags(tags: Mapping[str, str]) -> bytes:
    """QuickTime's metadata box: a list of keys, and values that refer to them by number."""
    keys = b"".join(_box(b"mdta", key.encode()) for key in tags)
    values = b"".join(
        _box(number.to_bytes(4), _box(b"data", struct.pack(">II", _UTF8, 0) + value.encode()))
        for number, value in enumerate(tags.values(), 1)
    )
    return _box(
        b"meta",
        _box(b"hdlr", bytes(8) + b"mdta" + bytes(14))
        + _box(b"keys", struct.pack(">II", 0, len(tags)) + keys)
        + _box(b"ilst", values),
    )


def _box(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", len(body) + 8, kind) + body


def _boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = 0
    while at < len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        yield kind, data[at + 8 : at + size]
        at += size
