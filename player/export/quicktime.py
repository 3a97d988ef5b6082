"""The parts of an MP4 or MOV file's header that FFmpeg's muxer does not write.

FFmpeg writes the keys of phones only in place of the common tags, and where phones do not look.
It also switches on a subtitle track if none was on. So room is reserved by a stand-in tag, and the
finished header is rewritten at the same size, which leaves every offset in it right.
"""

import struct
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..core.iso_boxes import file_root, pack_box, unpack_boxes

_COMMON_TAGS = frozenset(
    ("album", "artist", "comment", "copyright", "creation_time", "date", "genre", "title")
)
_STAND_IN_TAG = "keywords"
_STAND_IN_BOXES = (b"keyw", b"\xa9key")
_MAX_BYTES = 60000
"""MOV counts a tag's length in 16 bits."""
_PLACE = b"\xa9xyz"
_ENGLISH = 0x15C7
_UTF8 = 1
_TRACK_ENABLED = 1


class QuickTimeHeader:
    """Tags and track flags: give `muxer_tags` to the muxer, then `write_into` the closed file."""

    def __init__(self, tags: Mapping[str, str]) -> None:
        self.too_long: list[str] = []
        """The names of tags that there is no room for."""
        self.disabled_tracks: set[int] = set()
        """The tracks to switch off, by ID, since the muxer leaves out a track that stayed empty."""
        keys: dict[str, str] = {}
        for key in sorted(tags.keys() - _COMMON_TAGS, key=lambda key: (len(tags[key]), key)):
            if (
                len(_keyed_tags({**keys, key: tags[key]})) + len(tags.get("location", "")) * 4
                < _MAX_BYTES
            ):
                keys[key] = tags[key]
            else:
                self.too_long.append(key)
        place = keys.pop("location", "").encode()
        self._place = (
            pack_box(_PLACE, struct.pack(">HH", len(place), _ENGLISH) + place) if place else b""
        )
        self._keyed = _keyed_tags(keys) if keys else b""
        self.muxer_tags = {key: value for key, value in tags.items() if key in _COMMON_TAGS}
        if room := len(self._place + self._keyed):
            self.muxer_tags[_STAND_IN_TAG] = "-" * room

    def write_into(self, path: Path) -> None:
        with path.open("r+b") as file:
            movie = next(file_root(file).find(b"moov"))
            old = movie.content()
            new = b"".join(self._rewritten(old)) + self._keyed
            if spare := len(old) - len(new):
                new += pack_box(b"free", bytes(spare - 8))
            file.seek(movie.start)
            file.write(new)

    def _rewritten(self, movie: bytes) -> Iterator[bytes]:
        for kind, body in unpack_boxes(movie):
            if kind == b"trak" and _track_id(body) in self.disabled_tracks:
                # The track header comes first, and this is the last byte of its flags.
                yield pack_box(kind, body[:11] + bytes([body[11] & ~_TRACK_ENABLED]) + body[12:])
            elif kind == b"udta":
                yield pack_box(kind, self._place + _without_stand_in(body))
            else:
                yield pack_box(kind, body)


def _track_id(track: bytes) -> int:
    """The ID follows two dates, which have 64 bits in version 1 of the track header."""
    return int.from_bytes(track[28:32] if track[8] else track[20:24])


def _without_stand_in(data: bytes) -> bytes:
    parts = []
    for kind, body in unpack_boxes(data):
        if kind in (b"meta", b"ilst"):
            head = 4 if kind == b"meta" else 0  # A version and flags.
            parts.append(pack_box(kind, body[:head] + _without_stand_in(body[head:])))
        elif kind not in _STAND_IN_BOXES:
            parts.append(pack_box(kind, body))
    return b"".join(parts)


def _keyed_tags(tags: Mapping[str, str]) -> bytes:
    """QuickTime's metadata box: a list of keys, and values that refer to them by number."""
    keys = b"".join(pack_box(b"mdta", key.encode()) for key in tags)
    texts = (
        pack_box(b"data", struct.pack(">II", _UTF8, 0) + text.encode()) for text in tags.values()
    )
    values = b"".join(pack_box(number.to_bytes(4), text) for number, text in enumerate(texts, 1))
    return pack_box(
        b"meta",
        pack_box(b"hdlr", bytes(8) + b"mdta" + bytes(14))
        + pack_box(b"keys", struct.pack(">II", 0, len(tags)) + keys)
        + pack_box(b"ilst", values),
    )
