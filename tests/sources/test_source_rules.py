"""What all sources share: options, frame numbers, chapters, pairing and data ranges."""

import math
import os
import time
from threading import Event
from unittest.mock import Mock

import numpy as np
import pytest

from hdrplay.color.primaries import BT2020
from hdrplay.core.encoding import Curve, Encoding, Matrix, Transfer
from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.core.frame import DataRange, Light, RawFrame
from hdrplay.sources import frame_numbers, playlists
from hdrplay.sources.data_passes import as_data, fitted_range, holds_directions, in_counts
from hdrplay.sources.location import GrowingFile, read_bytes
from hdrplay.sources.opening import open_source
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.pair import PairedSource, matching_seconds
from hdrplay.sources.source import Chapter, FrameSource, Kind, Loss, SourceInfo
from hdrplay.sources.tracks import Track, has_decoder, menu_label
from tests.support.pictures import pfs_bytes, saved

PQ_FRAME = RawFrame(
    (np.zeros((2, 2, 3), np.uint16),),
    Encoding(Transfer.PQ, matrix=Matrix.BT709, nits_per_unit=5),
    Light.GRADED,
    calibrated=True,
    peak_nits=900,
)
CURVE = Curve(np.ones((2, 3), np.float32))


def info(kind=Kind.VIDEO, rate=10, **fields):
    return SourceInfo(name="a", kind=kind, size=(1, 1), frame_rate=rate, **fields)


@pytest.mark.parametrize(
    "options",
    [
        {"fps": 0},
        {"nits_per_unit": math.inf},
        {"video_track": 0},
        {"audio_tracks": ("de", 0)},
        {"data_range": DataRange(1, 1)},
        {"data_range": DataRange(-math.inf, 1)},
        {"data_range": DataRange(0, math.inf)},
        {"range": "wide"},
    ],
)
def test_wrong_options_are_refused(options):
    with pytest.raises(UsageError):
        SourceOptions(**options)


def test_options_are_taken_as_people_spell_them():
    options = SourceOptions(fps=0.5, video_track=1, channel="g", primaries=" Rec.2020", range="PC")
    assert (options.channel, options.primaries, options.range) == ("G", "bt2020", "full")
    assert SourceOptions(channel="depth.z").channel == "depth.z"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"transfer": "pq"}, (Light.GRADED, True, 5, 900)),
        ({"nits_per_unit": 7}, (Light.GRADED, True, 5, 900)),
        ({"transfer": "hlg"}, (Light.GRADED, True, 203, None)),
        ({"transfer": "srgb"}, (Light.SDR, False, 203, None)),
        ({"transfer": "linear", "nits_per_unit": 7}, (Light.SCENE, True, 7, None)),
        ({"transfer": "applelog"}, (Light.SCENE, False, 203, None)),
        ({"response": CURVE}, (Light.SCENE, False, 203, None)),
        ({"response": CURVE, "response_is_absolute": True}, (Light.SCENE, True, 1, None)),
        ({"data": False, "data_range": DataRange(0, 1)}, (Light.GRADED, True, 5, 900)),
        ({"data_range": DataRange(0, 1)}, (Light.SCENE, True, 5, None)),
    ],
)
def test_an_override_sets_the_kind_of_light_and_its_scale(options, expected):
    frame = SourceOptions(**options).apply(PQ_FRAME)
    assert (
        frame.light,
        frame.calibrated,
        frame.encoding.nits_per_unit,
        frame.peak_nits,
    ) == expected


def test_overrides_apply_only_where_they_mean_something():
    options = SourceOptions(matrix="bt601", primaries="bt2020", range="limited")
    encoding = options.apply(PQ_FRAME).encoding
    assert (encoding.matrix, encoding.primaries, encoding.full_range) == ("bt601", BT2020, False)
    floats = RawFrame((np.zeros((2, 2), np.float16),))
    assert options.apply(floats).encoding.matrix is Matrix.RGB
    with pytest.raises(UsageError, match="holds light already"):
        SourceOptions(response=CURVE).apply(floats)


@pytest.mark.parametrize(
    ("seconds", "rate", "index"),
    [
        (0.0996, 10, 1),
        (0.0994, 10, 0),
        (0.0008, 1000, 1),
        (0.0007, 1000, 0),
        (-1, 10, 0),
        (9, 10, 4),
    ],
)
def test_a_time_rounded_to_a_millisecond_finds_its_frame(seconds, rate, index):
    assert frame_numbers.frame_index(seconds, rate, 5) == index


def test_frame_numbers_and_times():
    video, sequence = info(frame_count=5), info(frame_numbers=(7, 7.5, 9))
    assert [frame_numbers.seconds_of(video, n) for n in (0, 2.9, 4)] == [0, 0.225, 0.425]
    assert [frame_numbers.seconds_of(sequence, n) for n in (7, 8, 9)] == [0, 0.1, 0.2]
    assert [frame_numbers.number_at(each, 50) for each in (video, sequence)] == [500, 9]
    for each, number, span in ((video, 5, "0 to 4"), (sequence, 6, "7 to 9"), (info(), -1, "0")):
        with pytest.raises(UsageError, match=f"no frame {number}; its frames run from {span}$"):
            frame_numbers.seconds_of(each, number)
    assert frame_numbers.parse_number("−2.5") == -2.5
    for text in ("inf", "x"):
        with pytest.raises(UsageError, match="not a frame number"):
            frame_numbers.parse_number(text)


@pytest.mark.parametrize(("rate", "slack"), [(10, 0.005), (500, 0.001)])
def test_a_frame_just_before_a_chapter_belongs_to_it(rate, slack):
    clip = info(rate=rate, chapters=(Chapter(1, "a"), Chapter(2, "b")))
    times = 0, 2 - 1.1 * slack, 2 - 0.9 * slack
    assert [clip.chapter_at(seconds) for seconds in times] == [None, 0, 1]
    assert clip.first_frame_seconds(clip.chapters[1]) == pytest.approx(2 + 1 / rate - slack)


def test_a_loss_touches_a_stretch_that_starts_at_its_end():
    spans = (0, 1), (0, 1.1), (2, 3), (2.1, 3)
    assert [Loss(1, 2, 0).touches(*span) for span in spans] == [False, True, True, False]


def test_a_track_in_a_menu_names_its_language_once():
    assert menu_label(Track(0, "ass", "ger", "Signs", forced=True)) == "Signs, German, ass, forced"
    assert menu_label(Track(0, "ac3", "ger", "GERMAN 5.1")) == "GERMAN 5.1, ac3"
    assert [has_decoder(Track(0, codec)) for codec in ("ac3", "unknown")] == [True, False]


NUMBERED = info(Kind.SEQUENCE, frame_numbers=range(5, 9))


@pytest.mark.parametrize(
    ("main", "reference", "seconds"),
    [
        (info(), info(Kind.STILL), 0),
        (info(), info(rate=5), 0.225),
        (NUMBERED, info(rate=5), 0.425),
        (NUMBERED, info(Kind.SEQUENCE, frame_numbers=range(2, 9)), 0.525),
        (NUMBERED, info(Kind.SEQUENCE, frame_numbers=range(9, 20)), 0.225),
        (NUMBERED, info(Kind.SEQUENCE, frame_numbers=range(5)), 0.225),
        (NUMBERED, info(Kind.SEQUENCE, frame_numbers=range(8, 20)), None),
        (NUMBERED, info(Kind.SEQUENCE, frame_numbers=range(6, 9), gaps=frozenset([1])), None),
    ],
)
def test_frames_are_matched_by_number_count_or_time(main, reference, seconds):
    assert matching_seconds(main, 0.2, reference) == pytest.approx(seconds)


class Listed(FrameSource):
    """Frames of one second at the given times. None is one that cannot be read."""

    def __init__(self, *times, **fields):
        self.info, self.times, self.fields, self.reading = info(), times, fields, False

    def frames(self, start_seconds=0.0):
        self.reading = True
        try:
            for seconds in self.times:
                if seconds is None:
                    raise HdrplayError("b: is broken")
                yield RawFrame((), pts_seconds=seconds, duration_seconds=1, **self.fields)
        finally:
            self.reading = False


@pytest.mark.parametrize(
    ("times", "paired"), [((0, 3), [0, 0, 0, 3, None]), ((0, 1, None), [0, 1, None, None, None])]
)
def test_a_reference_is_held_over_a_gap_but_not_past_its_end(caplog, times, paired):
    frames = PairedSource(Listed(*range(5)), Listed(*times)).frames()
    assert [frame.reference and frame.reference.pts_seconds for frame in frames] == paired
    assert caplog.messages == ["b: is broken"] * (None in times)


@pytest.mark.parametrize(("names", "high"), [((), 2), (("Z",), 9)])
def test_like_data_passes_share_a_range(names, high):
    other = Listed(0, 1, data_range=DataRange(0, 9), channel_names=names)
    (frame,) = PairedSource(Listed(0, data_range=DataRange(0, 2)), other).frames()
    assert (frame.reference.data_range.high, other.reading) == (high, False)


@pytest.mark.parametrize("method", ["refresh", "interrupt", "close"])
def test_both_of_a_pair_are_told(method):
    sources = Listed(), Listed()
    for source in sources:
        setattr(source, method, Mock())
    getattr(PairedSource(*sources), method)()
    assert [getattr(source, method).call_count for source in sources] == [1, 1]


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([1e10, math.nan], (0, 1)),
        ([-0.01, 1.01], (0, 1)),
        ([0.5, 1.03], (0.5, 1.03)),
        ([-0.6, 0.1], (-1, 1)),
        ([-0.1, 1.01], (-1, 1)),
        ([-0.4, 0.1], (-0.4, 0.4)),
        ([-0.5, 3], (-3, 3)),
        ([-0.05, 3], (-0.05, 3)),
        ([-3, -2], (-3, -2)),
        ([[-3, -2, -2]], (-3, 3)),
        ([4, 4], (0, 8)),
        ([-4, -4], (-8, 0)),
        ([0.1, 0.2, 9], (0.1, 9)),
        ([0, 0, 0, 0, 2, 3, 4, 35], (0, 35)),
        ([2, 3, 4, 37], (2, 4)),
    ],
)
def test_a_data_range_is_fitted(values, shown):
    assert fitted_range([np.array([values], np.float32)]) == pytest.approx(shown)


@pytest.mark.parametrize(
    ("pixels", "holds"),
    [
        ([(0.6, -0.8, 0), (0, 0, 0), (1e10, 0, 0)], True),
        ([(0.6, -0.8, 0)] * 4 + [(1, 1, 1)], True),
        ([(0.6, -0.8, 0)] * 3 + [(1, 1, 1)], False),
        ([(0, -0.28, 0.96)], True),
        ([(0, -0.2, 0.98)], False),
        ([(0, 0, -1.03)], False),
        ([(0, 0, 0)], False),
        ([-1], False),
    ],
)
def test_normals_are_unit_vectors_of_both_signs(pixels, holds):
    assert holds_directions([np.array([pixels], np.float32)]) == holds


def test_a_file_is_live_while_it_grows_and_was_written_lately(tmp_path):
    path = saved(tmp_path, "a", b"123")
    file, now = GrowingFile(path), time.time()
    assert (file.size(), file.is_live()) == (3, False)
    path.write_bytes(b"12345")
    for age, is_live in ((-100, False), (4, False), (-2, True)):
        os.utime(path, (now - age,) * 2)
        assert file.is_live() == is_live
    stop = Mock(Event, **{"wait.side_effect": [False, False, True]})
    for size, polls in ((4, 1), (5, 3)):
        file.wait_past(size, stop)
        assert stop.wait.call_count == polls
    assert (read_bytes(path, 1, 2), read_bytes(path, 1 << 70, 2)) == (b"23", b"")
    path.write_bytes(b"1")
    assert file.size() == 5


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ("#EXTM3U", "is empty"),
        ("a.m3u", "back to itself"),
        ("a\nb", "2 clips"),
        ("ftp://a", "only http"),
    ],
)
def test_a_playlist_opens_as_a_source_only_if_it_is_one_clip(tmp_path, entries, cause):
    with pytest.raises(HdrplayError, match=cause):
        open_source(saved(tmp_path, "a.m3u", entries.encode()))


@pytest.mark.parametrize(
    ("pictures", "videos"), [("b2.jpg cover.png x.png y.png", 2), ("x.png y.png z.png", 0)]
)
def test_artwork_does_not_make_a_folder_a_sequence(tmp_path, pictures, videos):
    for name in ("b10.MKV", "b2.mp4", ".hidden.mp4", *pictures.split()):
        (tmp_path / name).touch()
    (tmp_path / "folder.mp4").mkdir()
    found = [entry.place.name for entry in playlists.folder_videos(tmp_path)]
    assert found == ["b2.mp4", "b10.MKV"][:videos]


@pytest.mark.parametrize("option", ["quiet", "strict"])
@pytest.mark.parametrize(("count", "kind"), [(1, Kind.STILL), (2, Kind.SEQUENCE)])
def test_a_cut_pfs_file_has_a_loss_at_its_end(tmp_path, caplog, option, count, kind):
    frame = pfs_bytes({"Y": np.ones((1, 1))}, FPS=4)
    path, end = saved(tmp_path, "a.pfs", frame * count + frame[:-1]), count / 4
    with open_source(path, SourceOptions(**{option: True})) as source:
        assert (source.info.kind, source.info.duration_seconds) == (kind, end)
        assert source.losses == ((end, end, 1, True, f"is damaged or cut off after frame {count}"),)
        assert next(source.frames()).duration_seconds == 0.25
        path.write_bytes(b"")
        with pytest.raises(HdrplayError, match="has become shorter"):
            next(source.frames())
    assert not caplog.records


@pytest.mark.parametrize(
    ("depth", "stated", "shown"),
    [
        (None, (0, 13107), (0, 0.2)),
        (10, (-1023, 341), (-1, 1 / 3)),
        (10, (-1, 1), (-1, 1)),
        (2, (-3, 1), (-1, 1 / 3)),
        (2, (0, 3), (0, 1)),
        (10, None, (0, 1)),
    ],
)
def test_a_range_for_integers_is_in_counts_or_in_shares(depth, stated, shown):
    frame = RawFrame(PQ_FRAME.planes, Encoding(bit_depth=depth))
    assert as_data(frame, stated and DataRange(*stated)).data_range == shown


@pytest.mark.parametrize(
    ("pixel", "full_scale", "counts", "shown"),
    [
        (np.uint8([10, 20, 127, 51]), None, [10, 20, 127, 0.2], (10, 127)),
        (np.uint8([10, 20, 128, 51]), None, [10, 20, 128, 0.2], (0, 255)),
        (np.float32([0.1, 0.2, 0.3, 0.5]), 100, [10, 20, 30, 0.5], (10, 30)),
    ],
)
def test_integers_are_shown_as_counts_and_alpha_as_a_share(pixel, full_scale, counts, shown):
    frame = in_counts(RawFrame((pixel[None, None],), Encoding(full_range=False)), None, full_scale)
    assert frame.planes[0][0, 0] == pytest.approx(counts)
    assert (frame.data_range, frame.encoding.full_range) == (shown, True)
    assert in_counts(PQ_FRAME, None, None) is PQ_FRAME
