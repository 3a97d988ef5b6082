"""Adds to an MP4 file what no muxer here writes."""

import struct

_PATH = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd")


def box(kind, content):
    return struct.pack(">I4s", 8 + len(content), kind) + content


def _insert(path, parents, place, added):
    """The index must follow the samples, so that none of them moves."""
    data = bytearray(path.read_bytes())
    for start in parents:
        struct.pack_into(">I", data, start, struct.unpack_from(">I", data, start)[0] + len(added))
    path.write_bytes(data[:place] + added + data[place:])
    return path


def _starts(data, kinds):
    return [data.index(kind, data.rindex(b"moov")) - 4 for kind in kinds]


def add_to_sample_entry(path, kind, content):
    """Of the first track."""
    starts = _starts(path.read_bytes(), _PATH)
    entry = starts[-1] + 16
    return _insert(path, [*starts, entry], entry + 86, box(kind, content))


def add_edit(path, milliseconds, media_ticks):
    """After the first track's only one."""
    data = bytearray(path.read_bytes())
    starts = _starts(data, (b"moov", b"trak", b"edts", b"elst"))
    data[starts[-1] + 15] = 2
    path.write_bytes(data)
    added = struct.pack(">IiI", milliseconds, media_ticks, 1 << 16)
    return _insert(path, starts, starts[-1] + 28, added)


def add_clean_aperture(path, size, left, top, right, bottom):
    width, height = size[0] - left - right, size[1] - top - bottom
    fractions = struct.pack(">8i", width, 1, height, 1, left - right, 2, top - bottom, 2)
    return add_to_sample_entry(path, b"clap", fractions)


def add_dolby_record(path, profile, compatibility=0):
    record = struct.pack(">BBHB19x", 1, 0, profile << 9 | 1 << 3 | 0b101, compatibility << 4)
    return add_to_sample_entry(path, b"dvcC" if profile < 8 else b"dvvC", record)
