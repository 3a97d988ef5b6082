"""Which names make a sequence, how it grows, and what it holds and reports."""

import os
from contextlib import closing

import pytest

from hdrplay.sources.options import SourceOptions
from hdrplay.sources.sequence.frame_cache import FrameCache
from hdrplay.sources.sequence.frame_files import FrameFiles, find_siblings
from hdrplay.sources.sequence.numbering import Numbering, is_pattern, pattern_matcher
from hdrplay.sources.sequence.source import SequenceSource
from tests.sources.test_sequences import write


def touch(folder, stems):
    for stem in stems.split():
        (folder / (stem if stem.endswith("png") else f"{stem}.exr")).touch()
    return folder


def slots(files):
    return " ".join(slot.stem if slot else "-" for slot in files.slots)


@pytest.mark.parametrize(
    ("stems", "family", "number"),
    [
        ("a1_b2", "a1_b#", 2),
        ("a100_b2", "a#_b2", 100),
        ("a_v1.0007 a_v2.0007", "a_v1.#", 7),
        ("a_v1.07 a_v2.07", "a_v#.07", 1),
        ("a_v1_007 a_v2_007", "a_v#_007", 1),
        ("a1_b5 a1_b6 a2_b7", "a1_b#", 5),
        ("a_v1.5 a_v1.0", "a_v1.#", 5),
        ("a1.5 a1.0", "a#", 1.5),
        ("a1.5 a1", "a#", 1.5),
        ("a1.6 a1.0", "a1.#", 6),
        ("a1_5 a1_0", "a1_#", 5),
        (" ".join(f"a1.{n}" for n in range(9, -1, -1)), "a1.#", 9),
        (" ".join(f"a1.{n}" for n in range(9, -1, -1)) + " a2.0", "a#", 1.9),
        ("s1t-2 s1t0", "s1t#", -2),
        ("t-2 t-0 t1", "t-#", 2),
        ("plain", "plain", None),
    ],
)
def test_a_name_is_read_in_the_light_of_its_neighbors(stems, family, number):
    names, numbering = [f"{stem}.exr" for stem in stems.split()], Numbering()
    numbering.learn(names)
    assert numbering.split(names[0]) == (f"{family}.exr", number)


@pytest.mark.parametrize(
    ("pattern", "name", "numbered"),
    [
        ("a.#", "a.12", ("a.#", 12)),
        ("a.*", "a.12.exr", ("a.#.exr", 12)),
        ("a.*", "a.12.txt", None),
        ("*.txt", "a.12.txt", ("a.#.txt", 12)),
        ("s#_#.exr", "s1_-2.EXR", ("s1_#.exr", -2)),
        ("s#_#.exr", "s-1_2.exr", None),
        ("*#.exr", ".a1.exr", None),
        (".a#.exr", ".a1.exr", (".a#.exr", 1)),
        ("a@2x.@@.exr", "a@2x.7.exr", ("a@2x.#.exr", 7)),
    ],
)
def test_what_a_pattern_matches(pattern, name, numbered):
    assert pattern_matcher(pattern, Numbering())(name) == numbered
    assert (is_pattern(pattern), is_pattern("50%%.$Foo")) == (True, False)


@pytest.mark.parametrize(
    ("stems", "count", "numbers"),
    [
        ("f0 f119", 120, range(120)),
        ("f0 f120", 2, (0, 120)),
        ("f0 f250 f500", 501, range(501)),
        ("f0 f251 f502", 3, (0, 251, 502)),
        ("f0 f100 f200 f301 f403", 5, (0, 100, 200, 301, 403)),
        ("f10000000 f10000100 f10000200", 3, (10**7, 10**7 + 100, 10**7 + 200)),
        ("f1 f01", 2, ()),
        ("a1 b2", 2, ()),
    ],
)
def test_numbers_give_the_timing_unless_they_are_too_sparse(tmp_path, stems, count, numbers):
    files = FrameFiles(touch(tmp_path, stems))
    assert (len(files.slots), files.numbers) == (count, numbers)


@pytest.mark.parametrize(
    ("stems", "played"),
    [
        ("a1 a2 b1 b2 b3", "b1 b2 b3"),
        ("a1.png a2.png b1 b2", "b1 b2"),
        ("a1 a2 rgb1 rgb2", "rgb1 rgb2"),
        ("aa1 aa2 b1 b2", "b1 b2"),
        ("a1 a2 x", "a1 a2"),
        ("a1 a2 x y", "a1 a2 x y"),
    ],
)
def test_a_folder_s_main_run_is_played(tmp_path, caplog, stems, played):
    files = FrameFiles(touch(tmp_path, stems), quiet=True)
    assert (slots(files), len(files.assumptions)) == (played, played != stems)
    assert "newest" not in str(files.assumptions)
    assert not caplog.records


def test_new_files_move_no_frame_until_places_may_change(tmp_path):
    files = FrameFiles(touch(tmp_path, "f5 f900"))
    os.utime(touch(tmp_path, "f1 g2"), (1000, 1000))
    scans = [(files.rescan(keep_places=keep), slots(files)) for keep in (True, True, False, False)]
    kept, sorted_ = "f5 f900 f1", "f1 f5 f900"
    assert scans == [(True, kept), (False, kept), (True, sorted_), (False, sorted_)]


def test_a_stray_number_does_not_stretch_a_sequence_that_is_playing(tmp_path):
    files = FrameFiles(touch(tmp_path, "f1 f2"))
    touch(tmp_path, "f0 f4 f5000")
    files.rescan(keep_places=True)
    assert slots(files) == "f1 f2 - f4"


@pytest.mark.parametrize(
    ("stems", "pattern", "count"),
    [
        ("5%_f1 5%_f2 g3", "5%%_f#", 2),
        ("f1.0 f1.5 f2.0", "f*", 3),
        ("f1 g2", "", 0),
        ("#1 #2", "", 0),
    ],
)
def test_a_picture_s_siblings(tmp_path, stems, pattern, count):
    found = find_siblings(touch(tmp_path, stems) / f"{stems.split()[0]}.exr")
    assert (found and (found.pattern.stem, len(found.files))) == (
        (pattern, count) if count else None
    )


def test_a_sequence_tells_what_it_lacks_and_what_it_holds(tmp_path, caplog):
    write(tmp_path, "f%d.exr", 7, 9, 10)[1].write_bytes(b"")
    with SequenceSource(tmp_path, SourceOptions(fps=4, strict=True)) as source:
        frames = [(frame.name, frame.duration_seconds) for frame in source.frames()]
        assert source.cached_frames == [0, 3]
    assert frames == [("f7.exr", 0.25)] * 3 + [("f10.exr", 0.25)]
    assert source.losses == (
        (0.25, 0.5, 1, False, "frame 8 is missing"),
        (0.5, 0.75, 1, False, "f9.exr is unfinished or cannot be read"),
    )
    facts = [source.info.facts[key] for key in ("first_file", "last_file", "frame_numbers")]
    assert facts == ["f7.exr", "f10.exr", "7 to 10"]
    assert (source.info.gaps, source.info.facts["missing_frames"]) == ({1}, 1)
    assert source.info.assumptions[-1].startswith("1 frame is missing")
    assert (source._cache.size_bytes, caplog.records) == (0, [])


@pytest.mark.parametrize(
    ("cpus", "room", "reach"), [(2, 99, 3), (99, 99, 9), (None, 99, 2), (2, 3, 2)]
)
def test_reading_ahead_is_limited_by_cores_and_by_memory(tmp_path, monkeypatch, cpus, room, reach):
    monkeypatch.setattr("os.cpu_count", lambda: cpus)
    (path,) = write(tmp_path, "f%d.exr", 1)
    with closing(FrameCache(SourceOptions())) as measuring:
        frame_bytes = measuring.get(path).decoded_bytes
    with closing(FrameCache(SourceOptions(), room * frame_bytes)) as cache:
        assert cache.reach == 0
        cache.get(path)
        assert cache.reach == reach


@pytest.mark.parametrize(("limit", "held"), [(64, (0, 2)), (1, (2,))])
def test_the_frame_used_longest_ago_goes_first_and_one_always_stays(tmp_path, limit, held):
    paths = write(tmp_path, "f%d.exr", 0, 1, 2)
    with closing(FrameCache(SourceOptions(), limit)) as cache:
        for at in (0, 1, 0, 2):
            cache.get(paths[at])
        assert (cache.held, cache.size_bytes) == ({paths[at] for at in held}, 32 * len(held))
