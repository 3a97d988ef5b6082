import io
import struct

import pytest

from hdrplay.core.iso_boxes import Box, file_root, pack_box, unpack_boxes


def large(kind, content, size=None):
    return struct.pack(">I4sQ", 1, kind, len(content) + 16 if size is None else size) + content


def test_a_box_counts_its_own_header():
    assert pack_box(b"free", b"abc") == b"\0\0\0\x0bfreeabc"


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (pack_box(b"aaaa", b"12") + pack_box(b"bbbb", b""), [(b"aaaa", b"12"), (b"bbbb", b"")]),
        (large(b"aaaa", b"12") + large(b"bbbb", b""), [(b"aaaa", b"12"), (b"bbbb", b"")]),
        (pack_box(b"aaaa", b"") + b"\0\0\0\0bbbball", [(b"aaaa", b""), (b"bbbb", b"all")]),
        (pack_box(b"aaaa", b"cut off")[:-4], [(b"aaaa", b"cut")]),
        (pack_box(b"aaaa", b"12") + b"\0\0\0\x08bbb", [(b"aaaa", b"12")]),
        (b"\0\0\0\x07aaaa" + pack_box(b"bbbb", b""), []),
        (large(b"aaaa", b"12", size=15), []),
        (large(b"aaaa", b"12", size=0), []),
        (large(b"aaaa", b"")[:-1], []),
    ],
)
def test_every_form_of_size(data, expected):
    assert list(unpack_boxes(data)) == expected


def test_a_box_is_found_behind_more_than_four_gigabytes():
    size = (1 << 32) + 100
    parts = {0: large(b"mdat", b"", size)[:8], 8: size.to_bytes(8), size: pack_box(b"moov", b"")}
    root = Box(b"", 0, 1 << 40, lambda offset, _: parts.get(offset, b""))
    assert [box[:3] for box in root.children()] == [
        (b"mdat", 16, size),
        (b"moov", size + 8, size + 8),
    ]


def test_a_path_finds_each_match_and_stays_inside_its_parent():
    tracks = pack_box(b"trak", b"first") + pack_box(b"udta", b"") + large(b"trak", b"second", 99)
    data = large(b"mdat", b"media") + pack_box(b"moov", tracks) + pack_box(b"trak", b"stray")
    found = list(file_root(io.BytesIO(data)).find(b"moov", b"trak"))
    assert [box.content() for box in found] == [b"first", b"second"]
    assert [box.content(5) for box in found] == [b"first", b"secon"]
    assert found[0].content(100) == b"first"


def test_a_parents_own_fields_are_skipped():
    assert list(unpack_boxes(b"\1\0\0\0" + pack_box(b"aaaa", b"1"), 4)) == [(b"aaaa", b"1")]
