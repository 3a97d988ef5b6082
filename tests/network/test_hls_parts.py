"""The parts of an HLS stream one by one, on playlists and segments of a few bytes."""

import math
from contextlib import closing
from fractions import Fraction
from types import SimpleNamespace

import av
import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.core.iso_boxes import pack_box
from hdrplay.sources.remote import hls_container, hls_playlist, hls_rendition, hls_segments
from hdrplay.sources.remote.cache import Cache
from hdrplay.sources.remote.container import CallbackErrors
from hdrplay.sources.remote.hls import HlsStream
from hdrplay.sources.remote.hls_container import Presentation, TimedRendition
from hdrplay.sources.remote.hls_playlist import Resource, Segment
from hdrplay.sources.remote.hls_rendition import HlsRendition, Loader
from hdrplay.sources.remote.hls_segments import SegmentFile, Timeline
from hdrplay.sources.remote.hls_subtitles import join_webvtt, text_track
from hdrplay.sources.tracks import Track

BREAK, GAP = "#EXT-X-DISCONTINUITY\n", "#EXT-X-GAP\n"
A, B, C = (b"\x47" + letter * 187 for letter in (b"a", b"b", b"c"))
"""MPEG-TS packets."""


def listed(names, seconds="2.0"):
    return "".join(f"#EXTINF:{seconds},\n{name}\n" for name in names)


@pytest.fixture
def load(tmp_path):
    """A loader and a playlist on disk, beside the files that the keywords name."""

    def load(text, **files):
        for name, data in {"list": text, **files}.items():
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        loader = Loader(cache, None)
        return loader, loader.load(tmp_path / "list", {})

    with closing(Cache()) as cache:
        yield load


def id3(body):
    return b"ID3\4\0\0" + bytes([0, 0, len(body) >> 7, len(body) & 127]) + body


def read_all(rendition, last_number=math.inf):
    errors = CallbackErrors()
    file = SegmentFile(rendition, rendition.segments[0], errors, last_number)
    with errors.reraise():
        return b"".join(iter(lambda: file.read(100), b"")), file


MOOF, WHOLE_MP4 = pack_box(b"moof", b"1234"), pack_box(b"ftyp", b"isom")
MAP = '#EXT-X-MAP:URI="c"\n'


@pytest.mark.parametrize(
    ("text", "first", "data", "last", "is_broken"),
    [
        (listed("abc"), A, A + B + C, 2, False),
        (listed("ab") + BREAK + listed("c"), A, A + B, 1, False),
        (listed("a") + GAP + listed("bc"), A, A, 0, False),
        (listed("a") + MAP + listed("b"), A, A, 0, False),
        (listed("ab"), A[:-1], A[:-1], 0, True),
        (listed("ab"), b"Not found", b"Not found", 0, True),
        (listed("ab"), b"x", b"x", 0, True),
        (listed("ab"), b"\xff\xf1", b"\xff\xf1" + B, 1, False),
        (listed("ab"), b"x\0", b"x\0" + B, 1, False),
        (listed("ab", 0.09), b"", B, 1, False),
        (listed("ab"), WHOLE_MP4, WHOLE_MP4, 0, False),
        (listed("ab"), WHOLE_MP4[:-1], WHOLE_MP4[:-1], 0, True),
        (MAP + listed("aa"), MOOF, C + 2 * MOOF, 1, False),
        (MAP + listed("aa"), bytes(4) + b"mdat.", C + 2 * (bytes(4) + b"mdat."), 1, False),
        (MAP + listed("aa"), MOOF[:-1], C + MOOF[:-1], 0, True),
    ],
    ids=lambda value: "",
)
def test_segments_are_one_file_until_a_demuxer_must_start_afresh(
    load, text, first, data, last, is_broken
):
    read, file = read_all(HlsRendition(*load(text, a=first, b=B, c=C)))
    assert (read, file.last.number, file.is_broken) == (data, last, is_broken)


@pytest.mark.parametrize(("pids", "last"), [({1, 2, 3}, 2), ({1}, 2), (set(), 2), ({1, 3}, 1)])
def test_only_a_stream_that_moves_to_another_pid_ends_the_file(load, monkeypatch, pids, last):
    monkeypatch.setattr(hls_segments, "_pids", lambda read: pids if read(0, 188) == C else {1, 2})
    data, file = read_all(HlsRendition(*load(listed("abc"), a=A, b=B, c=C)))
    assert (data, file.last.number) == (b"".join([A, B, C][: last + 1]), last)


def test_a_segment_file_ends_at_its_last_number(load):
    assert read_all(HlsRendition(*load(listed("abc"), a=A, b=B, c=C)), 1)[0] == A + B


def test_only_the_first_segment_keeps_its_id3_tags_and_gives_the_time(load):
    def tagged(ticks):
        stamp = b"com.apple.streaming.transportStreamTimestamp\0" + ticks.to_bytes(8)
        return id3(bytes(200)) + id3(stamp) + b"\xff\xf1"

    data, file = read_all(HlsRendition(*load(listed("ab"), a=tagged(45000), b=tagged(90000))))
    assert (data, file.id3_seconds) == (tagged(45000) + b"\xff\xf1", 0.5)


@pytest.mark.parametrize(
    ("tags", "key", "cause"),
    [
        ("", b"", "the segment at 0:02 is empty; try again"),
        ("#EXT-X-BYTERANGE:1@0\n", b"", "b: is shorter than its playlist says"),
        ('#EXT-X-KEY:METHOD=AES-128,URI="k"\n', bytes(16), "0:02 is empty; check its key"),
        ('#EXT-X-KEY:METHOD=AES-128,URI="k"\n', bytes(15), "k: is not an AES-128 key"),
        ('#EXT-X-KEY:METHOD=AES-128,URI="k"\n', bytes(17), "k: is not an AES-128 key"),
        ('#EXT-X-KEY:METHOD=AES-128,URI="."\n', b"", "is not an ordinary file"),
    ],
)
def test_a_bad_segment_is_named(load, tags, key, cause):
    with pytest.raises(HdrplayError, match=cause):
        read_all(HlsRendition(*load(listed("a") + tags + listed("b", 0.1), a=A, b=b"", k=key)))


def test_a_segment_too_large_to_decrypt_is_refused(load, monkeypatch):
    monkeypatch.setattr(hls_rendition, "_MAX_ENCRYPTED_BYTES", 187)
    text = '#EXT-X-KEY:METHOD=AES-128,URI="k"\n' + listed("a")
    with pytest.raises(HdrplayError, match="too large a segment"):
        read_all(HlsRendition(*load(text, a=A, k=bytes(16))))


def test_a_byte_range_is_read_from_its_own_start_to_its_own_end(load):
    rendition = HlsRendition(*load("#EXT-X-BYTERANGE:4@2\n" + listed("a"), a="0123456789"))
    read_at = rendition.open(segment := rendition.segments[0], segment.media)
    assert [read_at(0, 9), read_at(1, 2), read_at(3, 9)] == [b"2345", b"34", b"5"]
    with pytest.raises(HdrplayError, match="has no segments"):
        HlsRendition(*load(GAP + listed("a")))


@pytest.mark.parametrize(
    ("numbers", "period", "aligned"),
    [
        ((4, 5, 6), 0, [(4, 3, 98), (5, 3, 100), (6, 3, 102)]),
        ((8, 9), 1, [(8, 3, 102), (9, 3, 104)]),
        ((8,), 4, [(8, 4, 102)]),
        ((), 0, []),
    ],
)
def test_a_reloaded_playlist_follows_on_from_the_last_segment(numbers, period, aligned):
    def segment(number, period, start):
        return Segment(number, period, start, 2, Resource("a"), None, False)

    offered = [segment(number, period, 2 * index) for index, number in enumerate(numbers)]
    assert [each[:3] for each in hls_rendition._aligned(offered, segment(5, 3, 100))] == aligned


def test_variables_come_from_the_tag_the_master_or_the_query():
    stated = ('NAME="a",VALUE="1"', 'IMPORT="b"', 'QUERYPARAM="c"', 'IMPORT="d"', 'QUERYPARAM="e"')
    text = "".join(f"#EXT-X-DEFINE:{each}\n" for each in stated)
    found = hls_playlist.defined_variables(text, {"b": "2", "x": "9"}, "y=9&c=3%0A=")
    assert found == {"a": "1", "b": "2", "c": "3\n="}
    assert hls_playlist.substitute(text + "{$a}{$c}", found, "p") == text + "13%0A="
    assert hls_playlist.substitute("{$a}", found, "p") == "{$a}"
    with pytest.raises(HdrplayError, match="variable d has no value"):
        hls_playlist.substitute(text + "{$d}", found, "p")


def test_a_stream_takes_its_length_gaps_and_tracks_from_its_playlists(load):
    master = (
        '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="g",NAME="Own"\n'
        '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="g",NAME="Dub",URI="dub"\n'
        '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="other",NAME="Not ours",URI="none"\n'
        '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="g",NAME="Nowhere"\n'
        '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="g",NAME="A",LANGUAGE="de",DEFAULT=YES,URI="a"\n'
        '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="g",NAME="B",FORCED=YES,URI="b"\n'
        '#EXT-X-STREAM-INF:AUDIO="g",SUBTITLES="g"\nvideo\n'
    )
    video = GAP + listed("aa") + GAP + listed("aa", 1.5)
    stream = HlsStream(*load(master, video=video, dub=listed("a") + GAP + listed("a"), a=A))
    assert (stream.duration_seconds, stream.gap_seconds) == (5, 3.5)
    assert (stream.spliced, stream.unseekable, stream.open_text(999)) == (False, False, None)
    assert stream.omissions == (
        ("The playlist marks 3.5 s of the video as missing.", -2, 3.5),
        ("The playlist marks 2 s of the sound track 'Dub' as missing.", 0, 2),
    )
    assert stream.text_tracks == (
        Track(1000, "webvtt", "de", "A", default=True),
        Track(1001, "webvtt", "", "B", forced=True),
    )
    with pytest.raises(HdrplayError, match="is not video"):
        stream.open_container(None)
    assert HlsStream(*load(listed("a") + BREAK + listed("a"))).spliced


@pytest.fixture
def timestamps(monkeypatch):
    """Stands in for FFmpeg. Fill it with each segment's start: it has four frames in 2 s."""
    starts = []

    class Demuxer:
        main_stream = object()

        def __init__(self, rendition, first, last_number=None):
            self.start_seconds = starts[first.number]
            self.file, self.close = SimpleNamespace(id3_seconds=0, last=first), lambda: None
            self.container = SimpleNamespace(streams=[], packets=map(self._packet, (0, 2, 3, 1)))

        def _packet(self, frame):
            pts = 2 * self.start_seconds + frame
            duration = 1 if self.start_seconds < 50 else None  # Some formats state none.
            return SimpleNamespace(
                pts=pts, dts=pts - 1, duration=duration, time_base=0.5, stream=self.main_stream
            )

        def seconds(self, ticks, time_base):
            return ticks * time_base

    monkeypatch.setattr(hls_segments, "read_packets", lambda container: container.packets)
    for module in (hls_segments, hls_container):
        monkeypatch.setattr(module, "SegmentDemuxer", Demuxer)
    return starts


def test_each_period_starts_where_the_one_before_really_ends(load, timestamps):
    timestamps += [10, 12, 100, 3]
    text = listed("aa", 3) + BREAK + listed("a", 3) + BREAK + listed("a", 3)
    timeline = Timeline(HlsRendition(*load(text)))
    assert [timeline.shift_seconds(period) for period in (2, -1, 0, 1, 9)] == [13, 0, 0, -86, 13]
    assert [timeline.first_dts_seconds(period) for period in (0, 1, 9)] == [9.5, 13.5, 15.5]
    assert timeline.duration_seconds() == 8


@pytest.mark.parametrize(
    ("stated", "starts", "seconds"),
    [("3", [5, 7], 4), ("3.0", [5, 7], 6), ("3", [5, 70], 6), ("3", [2**33 / 90000 - 1, 1], 4)],
)
def test_only_a_rounded_length_is_measured(load, timestamps, stated, starts, seconds):
    timestamps += starts
    timeline = Timeline(HlsRendition(*load(listed("aa", stated))))
    assert timeline.duration_seconds() == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("starts", "seconds", "number"),
    [
        ([10, 12, 14, 16], -math.inf, 0),
        ([10, 12, 14, 16], 13.9, 1),
        ([10, 12, 14, 16], 14, 2),
        ([10, 12, 14, 16], 99, 3),
        ([10, 12.5, 15, 17.5], 14.5, 1),
        ([10, 11.5, 13, 14.5], 15.1, 3),
        ([10, 12, 50, 52], 14.5, 0),
        ([10, 12, 11.5, 13.5], 14.5, 0),
    ],
)
def test_a_seek_finds_the_segment_by_its_real_start(load, timestamps, starts, seconds, number):
    timestamps += starts
    timed = TimedRendition(rendition := HlsRendition(*load(listed("aaaa"))), Timeline(rendition))
    presentation = Presentation([timed], print, origin_seconds=10)
    reader = hls_container._RenditionReader(presentation, *timed, [])
    reader._open_before(seconds)
    assert reader._demuxer.file.last.number == number


@pytest.mark.parametrize(
    ("keywords", "seconds"),
    [
        ({}, 2),
        ({"stream": SimpleNamespace(time_base=Fraction(1, 500_000))}, 6),
        ({"unsupported_byte_offset": True}, -math.inf),
    ],
)
def test_a_seek_with_no_stream_starts_early_for_the_sound(keywords, seconds):
    sought = []
    container = SimpleNamespace(_readers=[SimpleNamespace(seek=sought.append)] * 2)
    hls_container.HlsContainer.seek(container, 3 * av.time_base, **keywords)
    assert sought == [seconds, seconds]


def test_a_packet_is_moved_to_the_time_base_and_timeline_of_its_stream():
    reader, stream, told = SimpleNamespace(), SimpleNamespace(time_base=Fraction(1, 100)), []
    route = hls_container._Route(stream, 2.0, 100, "extradata")
    for is_key in (True, False):
        packet = SimpleNamespace(
            pts=7, dts=5, duration=3, is_keyframe=is_key, set_sidedata=told.append
        )
        hls_container._RenditionReader._relabel(reader, packet, route)
        assert (packet.pts, packet.dts, packet.duration, packet.stream) == (114, 110, 6, stream)
    assert (reader.dts_seconds, told) == (1.1, ["extradata"])


def cues_of(load, **files):
    """On a timeline whose first packet is at 10 s, and whose timestamps are shifted by 4 s."""
    timeline = SimpleNamespace(first_dts_seconds=lambda _: 10, shift_seconds=lambda _: 4)
    track = text_track(0, {"LANGUAGE": "de", "NAME": "Signs"})
    with join_webvtt(HlsRendition(*load(listed(files), **files)), track, timeline, 0) as container:
        assert container.streams[0].metadata == {"language": "de", "title": "Signs"}
        return [(each.pts, each.duration) for each in container.demux() if each.size]


@pytest.mark.parametrize(
    ("header", "times", "start"),
    [
        ("", "00:00.500 --> 00:01.500", 10500),
        ("", "00:02.900 --> 00:03.900", 12900),
        ("", "00:06.500 --> 00:07.500", 10500),
        ("", "00:04.100 --> 00:05.100", 8100),
        ("", "00:03.500 --> 00:04.500", 13500),
        ("\nX-TIMESTAMP-MAP=MPEGTS:180000", "00:01.000 --> 00:02.000", 7000),
        ("\nX-TIMESTAMP-MAP=LOCAL:00:03.000,MPEGTS:900000", "00:01.000 --> 00:02.000", 12000),
        (f"\nX-TIMESTAMP-MAP=MPEGTS:{2**33 - 90000}", "00:08.000 --> 00:09.000", 11000),
    ],
)
def test_a_cue_is_placed_by_its_map_or_else_where_it_fits(load, header, times, start):
    assert cues_of(load, a=f"WEBVTT{header}\n\n{times}\nHello\n", b="") == [(start, 1000)]


def test_subtitles_must_be_webvtt_of_a_bounded_size(load, monkeypatch):
    monkeypatch.setattr("hdrplay.sources.remote.hls_subtitles._MAX_TRACK_BYTES", 12)
    assert cues_of(load, a="WEBVTT", b="WEBVTT") == []
    with pytest.raises(HdrplayError, match="too large for subtitles"):
        cues_of(load, a="WEBVTT", b="WEBVTT\n")
    with pytest.raises(HdrplayError, match="not plain WebVTT"):
        cues_of(load, a="<tt>")
