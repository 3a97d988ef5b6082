import os
import subprocess
import sys
import threading
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import Light
from hdrplay.sources.opening import open_source
from hdrplay.sources.source import Kind
from tests.support import pictures
from tests.support.pictures import WHITE_NITS, first_frame, nits, pfs_bytes, saved
from tests.support.programs import assert_one_line_error, hdrplay, require_peer

RGB = pictures.random_light()


def gray_frames(*values, **tags):
    return b"".join(pfs_bytes({"Y": np.full((2, 3), value)}, **tags) for value in values)


def values(frames):
    return [frame.planes[0][0, 0] for frame in frames]


@pytest.fixture
def pipe(monkeypatch):
    """The writing end of standard input."""
    reading, writing = os.pipe()
    with open(reading) as stdin, open(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr(sys, "stdin", stdin)
        yield writer


def from_pfstools(folder, command):
    require_peer("pfsin")
    saved(folder, "a.pfm", pictures.pfm_bytes(RGB))
    result = subprocess.run(command, shell=True, cwd=folder, check=True, capture_output=True)
    return saved(folder, "a.pfs", result.stdout)


def test_relative_and_absolute_light_from_pfstools(tmp_path):
    path = from_pfstools(tmp_path, "pfsin a.pfm")
    assert not first_frame(path)[1].calibrated
    np.testing.assert_allclose(nits(path), RGB * WHITE_NITS, atol=0.3)
    np.testing.assert_allclose(nits(path, primaries="bt709"), RGB * WHITE_NITS, atol=0.3)
    path = from_pfstools(tmp_path, "pfsin a.pfm | pfsabsolute 50")
    assert first_frame(path)[1].calibrated
    np.testing.assert_allclose(nits(path), RGB * 50, atol=0.1)


def test_display_values_from_pfstools_are_the_sdr_picture(tmp_path):
    ppm = saved(tmp_path, "a.ppm", pictures.pillow_bytes(pictures.random_codes(6, 8, 3), "PPM"))
    path = from_pfstools(tmp_path, "pfsin a.ppm")
    assert first_frame(path)[1].light is Light.SDR
    np.testing.assert_allclose(nits(path), nits(ppm), atol=0.3)


def test_a_real_pipe_from_pfstools(tmp_path, monkeypatch):
    require_peer("pfsin")
    path = saved(tmp_path, "a.pfm", pictures.pfm_bytes(pictures.random_light(300, 400)))
    with subprocess.Popen(["pfsin", path, path, path], stdout=subprocess.PIPE) as writer:
        monkeypatch.setattr(sys, "stdin", writer.stdout)
        with open_source("-") as source:
            assert [frame.stored_size for frame in source.frames()] == [(400, 300)] * 3


def test_channels_in_any_order_with_depth_and_white(tmp_path):
    ones = np.ones((2, 3))
    channels = {"DEPTH": 7 * ones, "Z": 1.089 * ones, "Y": ones, "X": 0.9505 * ones}
    path = saved(tmp_path, "a.pfs", pfs_bytes(channels, WHITE_Y=2))
    assert nits(path) == pytest.approx(WHITE_NITS / 2, rel=1e-3)
    info, frame = first_frame(path, want_depth=True)
    assert info.layers == ("XYZ", "DEPTH")
    assert frame.depth == pytest.approx(7)
    assert nits(path, layer="depth", nits_per_unit=1) == pytest.approx(7)


def test_red_green_and_blue_channels_are_color(tmp_path):
    channels = {name: np.full((2, 3), value) for name, value in (("B", 3), ("G", 2), ("R", 1))}
    path = saved(tmp_path, "a.pfs", pfs_bytes(channels))
    assert nits(path, nits_per_unit=1)[0, 0] == pytest.approx([1, 2, 3])


def test_a_file_seeks_and_stops_before_a_cut(tmp_path, caplog):
    with open_source(saved(tmp_path, "a.bin", gray_frames(1, 2, 3, 4, FPS=10)[:-1])) as source:
        assert (source.info.frame_count, source.info.seekable) == (3, True)
        assert values(source.frames(0.15)) == [2, 3]
        assert [frame.pts_seconds for frame in source.frames()] == pytest.approx([0, 0.1, 0.2])
    assert "cut off after frame 3" in caplog.text


def test_a_file_for_each_frame(tmp_path):
    for value in (9, 10):
        saved(tmp_path, f"f{value}.pfs", gray_frames(value))
    with open_source(tmp_path) as source:
        assert values(source.frames()) == [9, 10]


def test_a_pipe_yields_each_frame_as_it_comes(pipe):
    pipe.write(gray_frames(1))
    with open_source("-") as source:
        assert (source.info.kind, source.info.duration_seconds) == (Kind.PIPE, None)
        frames = source.frames()
        assert values([next(frames)]) == [1]
        pipe.write(gray_frames(2, 3, 4))
        pipe.close()
        assert values([next(frames)]) == [2]
        assert values(source.frames(2 / 24)) == [3, 4]


def test_a_pipe_that_is_cut_is_an_error(pipe):
    pipe.write(gray_frames(1, 2)[:-1])
    pipe.close()
    with open_source("-") as source, pytest.raises(HdrplayError, match=r"standard input.*cut off"):
        list(source.frames())


def test_waiting_on_a_stalled_pipe_can_be_interrupted(pipe):
    pipe.write(gray_frames(1, 2)[:-1])
    with open_source("-") as source:
        frames = source.frames()
        next(frames)
        threading.Timer(0.05, source.interrupt).start()
        assert list(frames) == []


def test_a_named_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    threading.Thread(target=path.write_bytes, args=(gray_frames(1, 2),), daemon=True).start()
    with open_source(path) as source:
        assert values(source.frames()) == [1, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "is empty"), ("hello", "not a pfs stream"), ("PFS1\n90000 90000\n", "size limit")],
)
def test_wrong_input_gives_one_line(text, cause):
    result = hdrplay("info", "-", input=text.encode(), text=False)  # Text would get Windows' CRLF.
    result.stderr = result.stderr.decode()
    assert_one_line_error(result, "standard input", cause)


@given(at=st.integers(5, 80), removed=st.integers(0, 3), added=st.binary(max_size=4))
def test_changed_headers(tmp_path, at, removed, added):
    data = gray_frames(1, 2, LUMINANCE="RELATIVE", FPS=25, WHITE_Y=1)
    path = saved(tmp_path, "a.pfs", data[:at] + added + data[at + removed :])
    with suppress(HdrplayError), open_source(path) as source:
        assert len(list(source.frames())) == source.info.frame_count
        assert 0 < source.info.frame_rate <= 1000
