import os
import threading
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.core.text import natural_key
from hdrplay.sources.opening import open_source
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.sequence import frame_cache
from hdrplay.sources.sequence.frame_cache import FrameCache
from hdrplay.sources.sequence.numbering import Numbering, pattern_matcher
from hdrplay.sources.source import Kind
from tests.support.pictures import flat_channels, png_bytes, saved, write_exr
from tests.support.windows import legal_name


def write(folder, template, *numbers, **header):
    """Each frame's pixels hold its number."""
    return [write_exr(folder / (template % n), flat_channels("Y", n), **header) for n in numbers]


def values(frames):
    return [int(frame.planes[0].flat[0]) for frame in frames]


def played(path, start_seconds=0.0):
    with open_source(path) as source:
        return values(source.frames(start_seconds))


@pytest.mark.parametrize("name", ["", "v2.%d.exr", "v2.%04d.exr", "v2.####.exr", "*.exr", "*"])
def test_unpadded_numbers_play_in_natural_order(tmp_path, name):
    write(tmp_path, "v2.%d.EXR", 1001, 998, 1000, 1002, 999)
    for clutter in ("._v2.997.EXR", "notes.txt", "v2.1003.EXR.tmp"):
        saved(tmp_path, clutter, b"not a frame")
    with open_source(tmp_path / name) as source:
        frames, info = list(source.frames()), source.info
    assert values(frames) == [998, 999, 1000, 1001, 1002]
    assert [frame.pts_seconds for frame in frames] == pytest.approx(np.arange(5) / 24)
    assert (info.kind, info.frame_count, len(info.files)) == (Kind.SEQUENCE, 5, 5)
    assert info.duration_seconds == pytest.approx(5 / 24)


def test_patterns_take_other_signs_literally(tmp_path):
    folder = tmp_path / "take #1 [50%d]"
    folder.mkdir()
    write(folder, pattern := legal_name("50%% [ü]?.%03d.exr"), -1, 0, 1)
    assert played(folder / pattern) == played(folder) == [-1, 0, 1]


def test_the_rate_comes_from_the_files_or_the_user(tmp_path):
    write(tmp_path, "%d.exr", 1, 2, framesPerSecond=Fraction(30000, 1001))
    for fps, rate in ((None, 30000 / 1001), (10, 10)):
        with open_source(tmp_path, SourceOptions(fps=fps)) as source:
            assert list(source.frames())[1].pts_seconds == pytest.approx(1 / rate)
            assert not any("--fps" in each for each in source.info.assumptions)


def test_a_gap_holds_the_frame_before_it(tmp_path, caplog):
    write(tmp_path, "f%d.exr", 1, 2, 5)
    assert played(tmp_path) == [1, 2, 2, 2, 5]
    assert "2 frames are missing" in caplog.text
    assert played(tmp_path, 3 / 24) == [2, 5]


def test_numbers_far_apart_only_give_the_order(tmp_path):
    write(tmp_path, "IMG_%d.exr", 7, 900, 2000)
    assert played(tmp_path) == [7, 900, 2000]


@pytest.mark.parametrize(
    ("seconds", "first"), [(-1, 0), (0.04, 0), (2 / 24, 2), (0.083, 2), (1e9, 3)]
)
def test_seeking(tmp_path, seconds, first):
    write(tmp_path, "f%d.exr", *range(4))
    assert played(tmp_path, seconds) == list(range(first, 4))


def test_a_folder_of_passes_plays_the_picture(tmp_path, caplog):
    write(tmp_path, "ao.%d.exr", 5, 6)
    write(tmp_path, "beauty.%d.exr", 1, 2)
    for name in ("beauty.1.png", "beauty.2.png", "poster.png"):
        saved(tmp_path, name, png_bytes(np.zeros((2, 2, 1), np.uint8)))
    assert played(tmp_path) == [1, 2]
    assert "only beauty.#.exr" in caplog.text
    assert played(tmp_path / "*.exr") == [5, 6, 1, 2]


def test_a_folder_of_unrelated_pictures_plays_them_all(tmp_path):
    for value, name in enumerate(("apple", "Banana", "cherry9", "cherry10", "date")):
        write_exr(tmp_path / f"{name}.exr", flat_channels("Y", value))
    assert played(tmp_path) == [0, 1, 2, 3, 4]


def test_half_written_frames_are_held_then_read_when_whole(tmp_path, own_process, caplog, capfd):
    paths = write(tmp_path, "f%d.exr", 1, 2, 3, 4, 5)
    whole = [path.read_bytes() for path in paths]
    for at, size in ((0, 0), (2, -10), (4, 100)):
        paths[at].write_bytes(whole[at][:size])
    with open_source(tmp_path) as source:
        assert values(source.frames()) == values(source.frames()) == [2, 2, 2, 4, 4]
        assert values(source.frames(2 / 24)) == [2, 4, 4]
        assert len(caplog.messages) == 3
        for path, data in zip(paths, whole, strict=True):
            path.write_bytes(data)
        assert values(source.frames()) == [1, 2, 3, 4, 5]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("long_idle", [False, True])
def test_frames_that_appear_during_a_render_are_picked_up(tmp_path, long_idle):
    write(tmp_path, "f%d.exr", 1, 3)
    if long_idle:
        os.utime(tmp_path, (1000, 1000))
    with open_source(tmp_path) as source:
        frames = source.frames()
        next(frames)
        write(tmp_path, "f%d.exr", 0, 2, 4)
        write(tmp_path, "converted%d.exr", 9)
        if long_idle:
            os.utime(tmp_path, (2000, 2000))
        assert values(frames) == [2, 3, 4]
        assert source.info.frame_count == 4
        assert values(source.frames()) == [0, 1, 2, 3, 4]


def test_files_that_vanish_are_held(tmp_path):
    paths = write(tmp_path, "f%d.exr", 1, 2)
    with open_source(tmp_path) as source:
        for path in paths:
            path.unlink()
        assert values(source.frames()) == [1, 1]


def test_nothing_to_play_is_an_error(tmp_path):
    with pytest.raises(HdrplayError, match="holds no pictures"):
        open_source(tmp_path)
    with pytest.raises(HdrplayError, match=r"f%d\.exr: no such file"):
        open_source(tmp_path / "f%d.exr")
    saved(tmp_path, "f1.exr", b"")
    with pytest.raises(HdrplayError, match=r"f1\.exr: the file is empty"):
        open_source(tmp_path)
    write(tmp_path, "f%d.exr", 2)
    with pytest.raises(UsageError, match="unknown layer"):
        open_source(tmp_path, SourceOptions(layer="nothing"))


def test_frames_load_side_by_side_but_arrive_in_order(tmp_path, monkeypatch):
    write(tmp_path, "f%d.exr", 1, 2, 3)
    third_is_read, read_still = threading.Event(), frame_cache.read_still

    def read_second_last(path, options):
        if path.name == "f2.exr":
            assert third_is_read.wait(60)
        still = read_still(path, options)
        if path.name == "f3.exr":
            third_is_read.set()
        return still

    monkeypatch.setattr(frame_cache.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(frame_cache, "read_still", read_second_last)
    assert played(tmp_path) == [1, 2, 3]


def test_the_cache_keeps_recent_frames_within_its_limit(tmp_path):
    paths, limit = write(tmp_path, "f%d.exr", *range(12)), 4 * 32
    cache, stills = FrameCache(SourceOptions(), limit), []
    for at, path in enumerate(paths):
        stills.append(cache.get(path, paths[at + 1 :][: cache.reach]))
        assert 0 < cache.size_bytes <= limit
    assert cache.get(paths[-2]) is stills[-2]
    assert cache.get(paths[0]) is not stills[0]
    cache.close()


@given(st.text().filter(lambda text: not set(text) & set("#*")), st.integers(0, 10**9))
def test_a_pattern_finds_the_number_that_it_was_filled_with(prefix, number):
    pattern = f"a{prefix.replace('%', '%%')}_%04d.exr"
    assert pattern_matcher(pattern, Numbering())(pattern % number).number == number


@given(st.text(max_size=20), st.text(max_size=20), st.lists(st.integers(0, 10**6)))
def test_any_names_can_be_matched_and_sorted(pattern, name, numbers):
    match = pattern_matcher(pattern, Numbering())(name)
    assert match is None or isinstance(match.family, str)
    names = sorted((f"{name}_{number}.exr" for number in numbers), key=natural_key)
    assert names == [f"{name}_{number}.exr" for number in sorted(numbers)]


@pytest.mark.parametrize("template", ["%04d_{}_4k.exr", "{}_%04d_v2.exr", "v3_{}.%d.1080p.exr"])
def test_the_frame_number_is_the_one_that_varies(tmp_path, template):
    write(tmp_path, template.format("beauty"), 1, 2, 5)
    write(tmp_path, template.format("depth"), 7, 8, 9)
    assert played(tmp_path) == [1, 2, 2, 2, 5]


def in_order(folder, names):
    """Each frame's pixels hold its place among `names`."""
    for at, name in enumerate(names):
        write_exr(folder / f"{name}.exr", flat_channels("Y", at))
    return list(range(len(names)))


@pytest.mark.parametrize(
    "names",
    [
        ["sim -002", "sim -001", "sim 0000", "sim 0001"],
        ["take-002", "take-001", "take0000", "take0001"],
        ["take-001", "take-002", "take-003"],
        ["f-000", "f-001", "f-002"],
        ["f.-900", "f.-7", "f.2000"],
        ["b.0001.00", "b.0001.50", "b.0002.00", "b.0002.50"],
        ["b.-1", "b.-0.75", "b.-0.5", "b.-0.25", "b.0", "b.0.25", "b.0.5", "b.0.75", "b.1"],
        ["v2_b.9.000", "v2_b.9.333", "v2_b.9.667", "v2_b.10.000"],
    ],
)
def test_negative_and_fractional_numbers(tmp_path, caplog, names):
    order = in_order(tmp_path, names)
    assert played(tmp_path) == played(tmp_path / "*.exr") == order
    assert not caplog.text


@pytest.mark.parametrize("name", ["b.$F4", "b.$F", "b.${F4}", "b.@@@@", "b.@", "b.$FF"])
def test_other_programs_patterns(tmp_path, name):
    write(tmp_path, "b.%04d.exr", 1, 2, 4)
    assert played(tmp_path / f"{name}.exr") == [1, 2, 2, 4]


def test_patterns_for_subframes_and_names_with_an_at_sign(tmp_path):
    order = in_order(tmp_path, ["a@2x.1.0", "a@2x.1.5", "a@2x.2.0", "a@2x.2.5"])
    assert played(tmp_path / "a@2x.#.#.exr") == played(tmp_path / "a@2x.$FF.exr") == order


@pytest.mark.parametrize("lengths", [(2, 2), (2, 2, 2), (3, 1)])
def test_the_newest_version_is_played(tmp_path, caplog, lengths):
    for version, length in enumerate(lengths, 9):
        for frame in range(1001, 1001 + length):
            write_exr(tmp_path / f"sh010_v{version}.{frame}.exr", flat_channels("Y", version))
    assert played(tmp_path) == [version] * length
    assert f"v{version}.#.exr, the newest of {len(lengths)} versions" in caplog.text


@pytest.mark.parametrize(
    ("numbers", "count"),
    [(range(1, 222, 20), 221), ((0, 100, 200, 400, 500, 530), 531), (range(0, 4000, 1000), 4)],
)
def test_an_even_step_is_held(tmp_path, numbers, count):
    write(tmp_path, "f%d.exr", *numbers)
    with open_source(tmp_path) as source:
        assert source.info.frame_count == count


def test_an_unfinished_frame_is_shown_only_for_want_of_a_whole_one(tmp_path):
    for number in (1, 2):
        path = write_exr(tmp_path / f"f{number}.exr", flat_channels("Y", number, (32, 4)))
    path.write_bytes(path.read_bytes()[:-3])
    assert played(tmp_path) == [1, 1]
    (tmp_path / "f1.exr").unlink()
    assert played(tmp_path) == [2]


def test_reading_ahead_counts_all_that_is_decoded(tmp_path):
    layers = flat_channels("Y " + " ".join(f"pass{n}.Y" for n in range(9)), 1)
    cache = FrameCache(SourceOptions(), 12 * 32)
    assert cache.get(write_exr(tmp_path / "a.exr", layers)).size_bytes == 32
    assert cache.reach == 0
    cache.close()


@given(st.lists(st.lists(st.sampled_from([*"-._ v015", "25"])).map("".join), max_size=6))
def test_any_folder_of_names_can_be_numbered(stems):
    numbering, names = Numbering(), [f"a{stem}.exr" for stem in stems]
    numbering.learn(names)
    for name in names:
        family, number = numbering.split(name)
        assert family.count("#") == (number is not None)


@pytest.mark.parametrize("pattern", ["*1" * 30 + "_#.exr", "%d" * 30 + "_#.exr"])
def test_a_pattern_of_many_tokens_gives_up_at_once(pattern):
    assert pattern_matcher(pattern, Numbering())("1" * 200 + ".exr") is None


def test_text_between_stars_may_come_again_later():
    assert pattern_matcher("*_v*_#.exr", Numbering())("a_b_v1_v2_3_0007.exr").number == 7
