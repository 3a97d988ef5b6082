"""Lengths, clocks, splices and the choice of a track, on made-up streams."""

from fractions import Fraction
from types import SimpleNamespace as Stub

import av
import pytest
from av.stream import Disposition

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video import container, describe, length, probe, tracks
from hdrplay.sources.video.clock import Clock, FrameTime
from hdrplay.sources.video.damage import DamageLevel, StreamDamage

TENTH = Fraction(1, 10)


def packet(pts, pos=None, *, hidden=False, key=False):
    return Stub(pts=pts, dts=pts, pos=pos, size=10, is_discard=hidden, is_keyframe=key)


def decoder(name="nut", *, packets=(), start=0, end=0, size=100, codec="h264", **fields):
    """`fields` are the stream's, timed in tenths; `start` and `end` are the file's, in seconds."""
    file = Stub(format=Stub(name=name), start_time=start * 10**6, size=size, streams=[0])
    file.duration = (end - start) * 10**6
    fields = {"start_time": 0, "duration": 0, "frames": 0, "index_entries": [], **fields}
    seeks = []
    return Stub(
        container=file,
        stream=Stub(**{"container": file, "metadata": {}, **fields}),
        codec=Stub(name=codec, has_b_frames=True),
        location=None,
        time_base=TENTH,
        is_mp4=name == "mov",
        is_matroska=name == "matroska",
        is_broadcast=name == "mpegts",
        damage_at_end=StreamDamage(),
        latest_dts=None,
        packets=lambda: iter(packets),
        seeks=seeks,
        seek=lambda timestamp: seeks.append(timestamp) is None,
    )


def index(count, hidden=0):
    return [packet(n, 10 * n, hidden=n < hidden) for n in range(count)]


LARGE = {"size": 9 << 20}
THIRTY = [packet(10 + n) for n in range(30)]


@pytest.mark.parametrize(
    ("made", "origin", "expected"),
    [
        (decoder(start_time=10, duration=40, **LARGE), 1.5, (3.5, 35)),
        (decoder(start_time=None, duration=1, **LARGE), 0, (0.1, 1)),
        (decoder(duration=-5, start=2, end=7, **LARGE), 2, (5, 50)),
        (decoder("matroska", start=2, end=7, **LARGE), 2, (3, 30)),
        (decoder(end=9, metadata={"DURATION": "00:00:04.0"}, **LARGE), 1, (3, 30)),
        (decoder(end=9, codec="vp9", packets=THIRTY), 1, (8, 80)),
        (decoder(end=9, packets=THIRTY), 1, (8, 30)),
        (decoder(end=3, packets=THIRTY), 1, (3, 30)),
        (decoder(end=1, packets=THIRTY, **LARGE), 1, (3, 30)),
        (decoder(end=9, packets=THIRTY), None, (3, 30)),
        (decoder(packets=[packet(0), packet(None), packet(9, hidden=True)]), 0, (0.1, 2)),
        (decoder(), 0, (0.1, 1)),
        (decoder(duration=50, frames=5, index_entries=index(5, 2)), 0, (5, 3)),
        (decoder(duration=50, frames=6, index_entries=index(5), packets=THIRTY), 0, (5, 30)),
        (decoder(size=40 << 20, packets=[packet(0, (40 << 20) // 5 * 4 + 1)] * 4), None, (0.1, 1)),
    ],
)
def test_a_length_comes_from_the_headers_or_the_packets(made, origin, expected):
    assert length.measure(made, lambda: made, 10, origin) == pytest.approx(expected)


@pytest.mark.parametrize(("last", "seconds"), [(49, 4), (70, 6.1)])
def test_reordered_mp4_may_outlast_its_header(last, seconds):
    tail = [packet(last), packet(last - 2), packet(None), packet(99, hidden=True)]
    made = decoder(
        "mov", start_time=10, duration=40, frames=5, index_entries=index(5), packets=tail
    )
    assert length.measure(made, lambda: made, 10, 1) == pytest.approx((seconds, 5))
    assert made.seeks == [50]


@pytest.mark.parametrize(
    ("made", "end", "rate", "missing"),
    [
        (decoder(), 9.5, 10, 0),
        (decoder(), 9.4, 10, 0.6),
        (decoder(), 7.5, 1, 0),
        (decoder(), 7.4, 1, 2.6),
        (decoder("mpegts"), 5, 10, 0),
        (decoder("mov", index_entries=index(10)), 9.9, 10, 0),
        (decoder("mov", index_entries=index(11)), 9.9, 10, 0.1),
        (decoder("mov", index_entries=index(11)), 11, 10, 0),
        (decoder("mov", index_entries=index(11), size=None), 9.9, 10, 0),
        (decoder("avi", frames=120), 11.7, 10, 0.3),
        (decoder("avi", frames=120), 11.8, 10, 0),
        (decoder("avi"), 9, 10, 1),
    ],
)
def test_an_end_is_missing_only_beyond_doubt(made, end, rate, missing):
    assert length.missing_seconds(made, 10, end, rate) == pytest.approx(missing)


def test_damage_makes_a_short_end_sure_and_the_sound_s_length_does_not():
    made = decoder()
    made.damage_at_end = StreamDamage(DamageLevel.SKIPPED)
    assert length.missing_seconds(made, 10, 9.75, 10) == 0.25
    made.container.streams = [0, 1]
    assert length.missing_seconds(made, 10, 5, 10) == 0
    made.stream.frames = 100
    assert length.missing_seconds(made, 10, 5, 10) == 5


@pytest.mark.parametrize(("stated", "missing"), [(100, 0), (101, 0.1), (2**32 - 1, 0)])
def test_an_avi_ends_with_its_last_chunk_and_states_its_size(tmp_path, stated, missing):
    made = decoder("avi", frames=100)
    made.location, made.latest_dts = tmp_path / "a.avi", 98
    made.location.write_bytes(b"RIFF" + stated.to_bytes(4, "little") + b"AVI ")
    assert length.missing_seconds(made, 10, 5, 10) == pytest.approx(missing)


@pytest.mark.parametrize(
    ("own", "following", "seconds", "anchor"),
    [
        (51, 52, 5.1, None),
        (150, 151, 15, None),
        (151, 152, 5.5, 151),
        (70, 70, 7, None),
        (70, 56, 5.3, 0),
        (70, 150, 7, None),
        (None, 70, 5.5, 0),
        (None, None, 5.5, 0),
        (50, None, 5.5, 0),
        (50, 50, 5 + 0.5 / 16, 0),
        (40, 41, 5 + 0.5 / 16, 0),
        (39, 40, 5.5, 39),
    ],
)
def test_a_timestamp_is_believed_repaired_or_taken_for_a_splice(own, following, seconds, anchor):
    time = Clock(TENTH, 2, max_gap_seconds=10).advance(FrameTime(5, 0, 0, 7), own, following)
    expected = seconds, anchor or 0, 5.5 * bool(anchor), 8, anchor is not None
    assert time == pytest.approx(expected)


def test_a_counting_clock_ignores_timestamps_and_rounding():
    clock = Clock(TENTH, 25, rounding_seconds=0.001).counting(4)
    assert clock.advance(FrameTime(9, 0, number=2), 500, 501) == FrameTime(0.75, None, number=3)
    assert clock.unrounded(0.7505) == 0.7505


@pytest.mark.parametrize(
    ("stamps", "counts"), [([None, None], True), ([3, 3], True), ([3], False), ([3, 4], False)]
)
def test_frames_are_counted_if_the_timestamps_say_nothing(stamps, counts):
    made = decoder(guessed_rate=None, average_rate=10)
    made.is_raw = False
    clock = probe.choose_clock(made, list(map(packet, stamps)))
    assert (clock.counts_frames, clock.frame_rate) == (counts, 10)


@pytest.mark.parametrize(
    ("step", "spliced"), [(0, False), (-1, True), (200, False), (201, True), (None, False)]
)
def test_a_splice_shows_as_a_fall_or_a_leap_between_samples(step, spliced):
    def packets():
        dts = offsets[-1] + (step - 10 if step is not None and offsets[-1] >= 120 else 0)
        return iter(
            [packet(None), packet(None if step is None else dts), packet(-999 * bool(step) or None)]
        )

    made, offsets = decoder(size=240), []
    made.packets = packets
    made.container.seek = lambda offset, unsupported_byte_offset: offsets.append(
        offset if unsupported_byte_offset else None
    )
    assert probe.is_spliced(made, Clock(TENTH, 10, max_gap_seconds=10)) == spliced
    assert offsets == [*range(0, 240, 10), 0]


def test_a_key_frame_is_looked_up_after_a_seek():
    made = decoder(packets=[packet(5), packet(20, key=True)])
    assert (probe.key_frame_seconds(made, 3.05), made.seeks) == (2, [30])
    assert probe.key_frame_seconds(decoder(), 3) is None
    made.seek = lambda _: False
    assert probe.key_frame_seconds(made, 3) is None


def video(side=10, *, seconds=100, frames=0, codec="h264", flags=(), **metadata):
    context = Stub(width=side, height=side, name=codec, codec=Stub(canonical_name=codec))
    return Stub(
        type="video",
        container=Stub(start_time=-(10**6), duration=100 * 10**6),
        codec_context=context if codec else None,
        duration=seconds * 10,
        time_base=TENTH,
        frames=frames,
        metadata=metadata,
        language="und",
        disposition=Disposition(sum(Disposition[flag].value for flag in flags)),
    )


class Streams(list):
    audio = data = ()
    video = property(lambda self: self)


def select(*videos, **options):
    for number, stream in enumerate(videos):
        stream.index = number
    file = Stub(format=Stub(name="nut"), streams=Streams(videos))
    return tracks.select_tracks("a.nut", file, SourceOptions(**options))


@pytest.mark.parametrize(
    ("other", "wins"),
    [
        (video(11), True),
        (video(1, flags=["default"]), True),
        (video(11, seconds=10), True),
        (video(11, seconds=0), True),
        (video(11, codec="mjpeg", frames=2), True),
        (video(11, seconds=9), False),
        (video(11, DURATION="00:00:09"), False),
        (video(11, frames=1), False),
        (video(11, NUMBER_OF_FRAMES="1"), False),
        (video(11, codec="png"), False),
        (video(11, flags=["attached_pic"]), False),
        (video(11, codec=None, flags=["default"]), False),
    ],
)
def test_the_default_or_the_largest_film_is_chosen_and_never_a_cover(other, wins):
    assert select(video(), other).video_stream_index == wins


def test_a_video_track_is_chosen_by_number():
    videos = video(11), video(codec=None, flags=["forced"], title=" Wide ")
    selection = select(*videos, video_track=2)
    assert selection.video_tracks[selection.video_stream_index] == (1, "unknown", "", "Wide", 0, 1)
    with pytest.raises(
        HdrplayError, match=r"track 3; choose from 1 \(h264\), 2 \(Wide, unknown\)$"
    ):
        select(*videos, video_track=3)
    with pytest.raises(HdrplayError, match=r"no programme 4; it lists none$"):
        select(*videos, programme=4)


@pytest.mark.parametrize(("stated", "seconds"), [("100.1", 100.1), ("100.2", None), ("?", None)])
def test_a_duration_tag_counts_only_within_the_file(stated, seconds):
    assert tracks.tagged_seconds(video(DURATION=stated)) == seconds


def test_chapters_are_sorted_named_and_timed_from_the_first_picture():
    listed = [(50, {}), (0, {"title": "Opening"})]
    found = [{"start": start, "time_base": TENTH, "metadata": tags} for start, tags in listed]
    assert describe.chapters(Stub(chapters=lambda: found), 1) == ((0, "Opening"), (4, "Chapter 2"))


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        (b"\0\0\0\x18ftypisom", "cut off"),
        (b"\x1a\x45\xdf\xa3", "cut off"),
        (b"RIFF\1\0\0\0AVI LIST", "cut off"),
        (b"JUNK\1\0\0\0AVI LIST", "not a video"),
        (b"\0\0\0\x18stypmsdh", "one segment"),
        (b"<?xml?><MPD", "DASH"),
        (b"[playlist]\n", "is a playlist"),
    ],
)
def test_a_file_that_does_not_open_is_explained_by_its_start(head, cause):
    assert cause in container._why_unreadable(head)


def test_a_refused_seek_for_sound_goes_to_the_start():
    def seek(target, **keywords):
        asked.append((target, keywords))
        if not keywords:
            av.error.err_check(-1)

    asked = []
    container.seek_before(Stub(start_time=5, seek=seek), 2)
    assert asked == [(2 * 10**6, {}), (5, {"backward": False, "any_frame": True})]
