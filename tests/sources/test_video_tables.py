"""Programme tables, PES packets and Matroska's elements, written here byte by byte."""

import struct
from fractions import Fraction
from types import SimpleNamespace

import av
import pytest

from hdrplay.sources.video import matroska, mpegts, programmes, tracks
from hdrplay.sources.video.bitstream import sequence_start
from hdrplay.sources.video.movie_boxes import MovieTrack, read_movie_track
from hdrplay.sources.video.programmes import Multiplex, ProgrammeKey, ProgrammeMap
from tests.support.clips import write_numbered_clip
from tests.support.containers import box

NULLS = (b"\x47\x1f\xff\x10" + bytes(184)) * 6
ONE, TWO, THREE = (ProgrammeKey(number, 0x1100 + number) for number in (1, 2, 3))
H264, AAC, AC3 = 0x1B, 0x0F, 0x81


def packets(pid, data, control=0x10):
    """One unit, in as many transport packets as it takes."""
    return b"".join(
        struct.pack(">BHB", 0x47, pid | 0x4000 * (at == 0), control)
        + data[at : at + 184].ljust(184, b"\xff")
        for at in range(0, len(data), 184)
    )


def section(table, number, body):
    data = struct.pack(">BHH3x", table, 0xB000 | len(body) + 9, number) + body
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (0x104C11DB7 if crc >> 31 else 0)
    return data + crc.to_bytes(4)


def pat(*keys):
    entries = b"".join(struct.pack(">HH", n, 0xE000 | pid) for n, pid in ((0, 16), *keys))
    return packets(0, b"\0" + section(0, 1, entries))


def pmt_section(key, *streams, descriptor_bytes=3):
    descriptors = (0xF000 | descriptor_bytes).to_bytes(2) + b"\5" * descriptor_bytes
    entries = (struct.pack(">BH", kind, 0xE000 | pid) + descriptors for pid, kind in streams)
    return section(2, key.number, b"\xe1\0" + descriptors + b"".join(entries))


def pmt(key, *streams, **keywords):
    return packets(key.table_pid, b"\0" + pmt_section(key, *streams, **keywords))


def sdt(names, table=0x42):
    body = bytes(3)
    for number, name in names.items():
        descriptors = b"\x5f\2ab\x48%c\1\3BBC%c%b\x49\3xyz" % (6 + len(name), len(name), name)
        body += struct.pack(">HxH", number, 0x8000 | len(descriptors)) + descriptors
    return packets(0x11, b"\0" + section(table, 1, body))


def tables(tmp_path, *parts):
    (tmp_path / "a.ts").write_bytes(b"".join(parts) + NULLS)
    return programmes.read_multiplex(tmp_path / "a.ts")


def test_each_change_of_a_table_is_one_map(tmp_path):
    first, moved = ((0x1200, H264), (0x1201, AAC)), ((0x300, H264),)
    start = pat(ONE, TWO), pmt(TWO, *moved), pmt(ONE, *first, descriptor_bytes=150)
    later = pmt(ONE, *moved), pat(TWO), pmt(TWO, *moved), pmt(ONE, *first)
    found = tables(tmp_path, *start, *start, *later, pat(ONE, TWO), pmt(ONE, *moved))
    both = {ONE, TWO}
    assert found.maps == [
        (TWO, moved, both),
        (ONE, first, both),
        (ONE, moved, both),
        (TWO, moved, {TWO}),
        (ONE, moved, both),
    ]
    assert found.initial_maps == [found.maps[1], found.maps[0]]


def test_a_section_may_end_in_the_packet_where_the_next_starts(tmp_path):
    long, short = pmt_section(ONE, (5, H264), descriptor_bytes=100), pmt_section(ONE, (6, AAC))
    rest = long[183:]
    start = packets(ONE.table_pid, b"\0" + long[:183])
    end = packets(ONE.table_pid, bytes([len(rest)]) + rest + short)
    found = tables(tmp_path, pat(ONE), start, end)
    assert [each.streams for each in found.maps] == [((5, H264),), ((6, AAC),)]


def test_a_table_that_fails_its_checksum_or_is_not_there_is_passed_over(tmp_path):
    assert tables(tmp_path, pat(ONE), pmt(ONE, (5, H264)).replace(b"\x1b", b"\x24")).maps == []
    assert programmes.read_multiplex(tmp_path / "missing.ts") == ([], {})


def test_a_programme_keeps_its_first_name_and_other_multiplexes_are_ignored(tmp_path):
    names = sdt({7: b"Far"}, 0x46), sdt({7: b"One", 0x8103: b"Two"}), sdt({7: b"Later"})
    assert tables(tmp_path, *names).names == {7: "One", 0x8103: "Two"}


def test_a_long_file_is_sampled_evenly_from_end_to_end(tmp_path, monkeypatch):
    monkeypatch.setattr(programmes, "_WINDOW_BYTES", 2)
    for size, starts in ((72, range(0, 71, 10)), (6, (0, 2, 4))):
        (tmp_path / "a").write_bytes(bytes(range(size)))
        sampled = b"".join(programmes._windows(tmp_path / "a", size))
        assert list(sampled) == [start + step for start in starts for step in (0, 1)]


def mapped(key, *streams, listed=None):
    return ProgrammeMap(key, streams, frozenset(listed or [key]))


@pytest.mark.parametrize(
    ("later", "can_merge"),
    [
        (mapped(ONE, (7, H264), (8, AAC)), True),
        (mapped(ONE, (5, H264), (6, AC3)), True),
        (mapped(ONE, (7, H264)), True),
        (mapped(ONE, (5, H264), (8, AC3)), False),
        (mapped(ONE, (5, H264), (8, AAC), (6, AAC)), False),
        (mapped(TWO, (7, AC3)), True),
    ],
)
def test_pids_are_merged_only_if_the_codec_stays_and_the_old_pid_stops(later, can_merge):
    assert Multiplex([mapped(ONE, (5, H264), (6, AAC)), later], {}).can_merge == can_merge


def test_a_programme_is_replaced_by_a_newcomer_and_not_by_its_neighbor():
    first, neighbor = (mapped(key, listed=[ONE, TWO]) for key in (ONE, TWO))
    early = mapped(THREE, (1, H264), listed=[ONE, THREE])
    maps = [first, neighbor, early, mapped(TWO), mapped(THREE), mapped(ONE)]
    multiplex = Multiplex(maps, {})
    assert multiplex.history(first)[1:] == [first, mapped(THREE), mapped(ONE)]
    assert multiplex.initial_maps == [first, neighbor]


def streams(kinds):
    names = {"v": "video", "a": "audio"}
    return [SimpleNamespace(id=n, index=n, type=names[kind]) for n, kind in enumerate(kinds)]


def test_a_stream_continues_only_a_stopped_track_of_its_own_type():
    maps = [mapped(ONE, *((pid, 0) for pid in pids)) for pids in ((0, 1), (2, 3), (4, 3, 2))]
    group = tracks._programme_group(Multiplex(maps, {1: "One"}), maps[0], streams("vaava"))
    assert [stream.index for stream in group.streams] == [0, 1, 4]
    assert (group.programme, group.continuation_streams) == ((1, "One"), {0: (3,), 1: (2,)})
    assert group.omissions == ()


@pytest.mark.parametrize(
    ("kinds", "sizes"), [("vaa", [3]), ("vva", [3]), ("av", [2]), ("vaava", [3, 2])]
)
def test_without_tables_a_picture_after_sound_starts_a_programme(kinds, sizes):
    groups = tracks._group_by_order(streams(kinds))
    assert [len(group.streams) for group in groups] == sizes
    assert len(groups[0].warnings) == len(sizes) - 1


@pytest.mark.parametrize(("count", "scrambled"), [(3, False), (5, False), (6, True)])
def test_a_stream_is_scrambled_if_most_packets_are(tmp_path, count, scrambled):
    data = packets(5, bytes(184 * count), 0x90) + packets(5, bytes(184 * (14 - count)))
    (tmp_path / "a.ts").write_bytes(data)  # The last four have too few after them to be found.
    assert mpegts.is_scrambled(tmp_path / "a.ts") == scrambled


def pes(pid, content, *ticks):
    stamps = b"".join((t >> 15 << 17 | (t & 0x7FFF) << 1 | 0x2100010001).to_bytes(5) for t in ticks)
    head = b"\0\0\1\xe0\0\0\x80%c%c" % ((0, 0x80, 0xC0)[len(ticks)], len(stamps))
    return packets(pid, head + stamps + content)


@pytest.mark.parametrize(("new_pid", "is_key"), [(6, True), (6, False), (5, True)])
def test_an_old_pid_s_last_pictures_are_read_with_their_times(tmp_path, new_pid, is_key):
    old = pes(5, b"a", 100), pes(5, b"b" * 300, 400, 200), pes(9, b"x", 1), pes(5, b"c", 300)
    before = b"".join((*old, pes(5, b"untimed")))
    (tmp_path / "a.ts").write_bytes(before + pes(new_pid, b"k", 500) + NULLS)
    with av.open(write_numbered_clip(tmp_path / "b.ts", 1)) as container:
        stream = container.streams[0]
        common = {"stream": stream, "stream_index": 0, "time_base": Fraction(1, 90000)}
        last = SimpleNamespace(pos=0, pts=1100, is_keyframe=False, **common)
        key = SimpleNamespace(pos=len(before), pts=1500, is_keyframe=is_key, **common)
        _, *found, _ = mpegts.repair_pid_changes([last, key], {0: 0}, tmp_path / "a.ts")
        assert all((p.stream, p.time_base) == (stream, key.time_base) for p in found)
    expected = [(b"b" * 300, 1400, 1200), (b"c", 1300, 1300)] * (new_pid == 6 and is_key)
    assert [(bytes(p).rstrip(b"\xff"), p.pts, p.dts) for p in found] == expected


def test_the_later_aac_frames_of_a_pes_packet_follow_on_from_its_first(tmp_path):
    def frame(pos, pts):
        made = type("Packet", (bytes,), {})(bytes.fromhex("fff14c000000fc"))
        vars(made).update(stream_index=0, pos=pos, pts=pts, dts=pts, is_keyframe=True)
        vars(made).update(stream=SimpleNamespace(type="audio"), time_base=Fraction(1, 90000))
        return made

    given = [frame(0, 1000), frame(None, 5), frame(None, None), frame(188, 9000)]
    timed = [(p.pts, p.dts, p.duration) for p in mpegts.repair_pid_changes(given, {0: 0}, tmp_path)]
    assert timed == [(pts, pts, 1920) for pts in (1000, 2920, 4840, 9000)]


def test_a_key_packet_s_codec_is_known_by_its_first_unit():
    packet = b"\0\0\1\xb3size\0\0\1\xb8\n\0\0\x40"
    assert sequence_start(packet, "h264") == ("mpeg2video", b"size", True)
    assert sequence_start(packet, "vp9") is None


def element(name, *contents):
    content = b"".join(each.to_bytes(8) if isinstance(each, int) else each for each in contents)
    return bytes.fromhex(name) + (0x4000 | len(content)).to_bytes(2) + content


def edition(*spans, ordered=1, default=0, extra=b""):
    times = ((element("91", a * 10**6), element("92", b * 10**6)) for a, b in spans)
    chapters = (element("b6", *each, extra) for each in times)
    return element("45b9", element("45dd", ordered), element("45db", default), *chapters)


def write_matroska(path, *elements):
    path.write_bytes(element("1a45dfa3", b"head") + element("18538067", *elements))
    return path


WHOLE, SHORT = edition((0, 2000)), edition((0, 1000))


@pytest.mark.parametrize(
    ("editions", "changes_film"),
    [
        ([], False),
        ([edition((0, 1000), (1100, 1900))], False),
        ([edition((0, 1000), (1101, 2000))], True),
        ([edition((0, 1000), (899, 2000))], True),
        ([edition((0, 1899))], True),
        ([edition((500, 600), ordered=0)], False),
        ([edition((0, 2000), extra=element("6e67", b"other"))], True),
        ([edition((0, 2000), extra=element("4598", b"\0"))], True),
        ([WHOLE, SHORT], False),
        ([WHOLE, edition((0, 1000), default=1)], True),
    ],
)
def test_ordered_chapters_count_if_they_skip_repeat_or_borrow(tmp_path, editions, changes_film):
    chapters = element("1043a770", *editions)
    path = write_matroska(tmp_path / "a.mkv", element("ec", bytes(40)), chapters)
    assert matroska.has_ordered_chapters(path, 2) == changes_film


@pytest.mark.parametrize(("listed", "found"), [("1043a770", True), ("1c53bb6b", False)])
def test_chapters_after_the_clusters_are_found_by_the_seek_head(tmp_path, listed, found):
    def seek_head(position):
        entry = element("4dbb", element("53ab", bytes.fromhex(listed)), element("53ac", position))
        return element("114d9b74", entry)

    cluster = element("1f43b675", bytes(50))
    parts = seek_head(len(seek_head(0) + cluster)), cluster, element("1043a770", SHORT)
    assert matroska.has_ordered_chapters(write_matroska(tmp_path / "a.mkv", *parts), 2) == found


def test_a_segment_s_size_may_be_unknown(tmp_path):
    path = write_matroska(tmp_path / "a.mkv", bytes(300))
    assert matroska.stated_bytes(path) == 316
    for data in (bytes.fromhex("1853806701ffffffffffffff"), b"other"):
        path.write_bytes(data)
        assert (matroska.stated_bytes(path), matroska.has_ordered_chapters(path, 2)) == (
            None,
            False,
        )


@pytest.mark.parametrize(("version", "entry"), [(0, ">Ii4x"), (1, ">Qq4x")])
def test_an_edit_list_s_waits_are_no_cuts(tmp_path, version, entry):
    edits = b"".join(struct.pack(entry, 9, place) for place in (-1, 0, 50, -1, 7))
    track = box(b"trak", box(b"edts", box(b"elst", bytes([version]) + bytes(7) + edits)))
    (path := tmp_path / "a.mp4").write_bytes(box(b"moov", box(b"trak", b"") + track))
    assert [read_movie_track(path, n) for n in range(3)] == [("", 0, ()), ("", 2, ()), MovieTrack()]
