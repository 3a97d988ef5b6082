"""A valid file, once changed, is read or refused, in bounded time and memory.

Pictures have their own such tests, in `sources/test_stills_bad_input.py`.
"""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

from hdrplay.calibration.lists import read_list
from hdrplay.calibration.profile import read_profile
from hdrplay.color.cube import read_cube
from hdrplay.config.history import history_file, read_history
from hdrplay.config.preferences import preferences_file, read_preferences
from hdrplay.config.presets import load_preset
from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.pfs import PfsFile
from hdrplay.subtitles.files import read_subtitle_file
from tests.support.mutation import bounded, edited, edits
from tests.support.pictures import pfs_bytes, saved

TESTS = Path(__file__).parent
STORED = TESTS / "config" / "version_1"
SUBRIP = "1\n00:00:01,000 --> 00:00:02,500\n<i>Grüße</i>\n\n2\n00:00:03,000 --> 00:00:04,000\nb\n"
WEBVTT = b"WEBVTT\n\na\n00:01.000 --> 00:02.000 line:10%\n<c.red>Tom</c> &amp; &#74;erry\n"
SUBSTATION = rb"""[Script Info]
PlayResX: 1280
[V4+ Styles]
Style: A,Arial,20,&H0000FFFF,&H0,&H0,&H0,0,-1,0,0,100,100,0,0,1,2,2,8,10,10,10,1
[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:01.00,0:00:02.00,A,,0,0,0,,{\an7\pos(320,360)\c&HFF8000&}Exit
"""
CUBE = (
    b"""TITLE "Shaped"
LUT_1D_SIZE 2
LUT_1D_INPUT_RANGE -0.1 1.5
LUT_3D_SIZE 2
DOMAIN_MAX 1 1 2
LUT_OUT_VIDEO_RANGE
"""
    + 10 * b"0.25 1e-2 1 # a row\n"
)
PFS = pfs_bytes(dict.fromkeys("XYZ", np.ones((2, 3))), LUMINANCE="RELATIVE", FPS=25, WHITE_Y=1)


def has_subtitles(path):
    assert len(read_subtitle_file(path)) > 0


def has_shots(path):
    for name in ("a.png", "b.png"):
        path.with_name(name).touch()
    assert all(shot.exposure.seconds > 0 for shot in read_list(path).shots)


def has_a_response(path):
    assert np.isfinite(read_profile(path).curve.table).all()


def has_tables(path):
    lut = read_cube(path)
    tables = [table for table in (lut.curves, lut.lattice) if table]
    assert tables
    assert all(np.isfinite(each.values).all() and (each.low < each.high).all() for each in tables)


def has_frames(path):
    with PfsFile(path, SourceOptions()) as source:
        assert len(list(source.frames())) == source.info.frame_count


def read_in_place(stored_file, read):
    def check(path):
        stored_file().parent.mkdir(parents=True, exist_ok=True)
        stored_file().write_bytes(path.read_bytes())
        assert read() is not None

    return check


SAMPLES = {
    "srt": (SUBRIP.encode(), has_subtitles),
    "utf16": (SUBRIP.encode("utf-16"), has_subtitles),
    "vtt": (WEBVTT, has_subtitles),
    "ass": (SUBSTATION, has_subtitles),
    "hdrgen": (b"# stack\na.png 1/60 f/8 ISO 100\nb.png 0,5 5.6 200 0\n", has_shots),
    "csv": (b'ISO,File,Time (ms),FNumber\n100,"a.png",8,5.6\n200,b.png,"0,5",\n', has_shots),
    "profile": ((TESTS / "calibration" / "profile-v1.toml").read_bytes(), has_a_response),
    "preset": (min((STORED / "presets").iterdir()).read_bytes(), load_preset),
    "settings": (
        (STORED / "settings.toml").read_bytes(),
        read_in_place(preferences_file, read_preferences),
    ),
    "history": ((STORED / "history.toml").read_bytes(), read_in_place(history_file, read_history)),
    "cube": (CUBE, has_tables),
    "pfs": (2 * PFS, has_frames),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_the_samples_are_valid(tmp_path, kind):
    data, check = SAMPLES[kind]
    check(saved(tmp_path, "sample.toml", data))


@pytest.mark.slow
@pytest.mark.parametrize("kind", SAMPLES)
@given(changes=edits)
def test_changed_bytes(tmp_path, kind, changes):
    data, check = SAMPLES[kind]
    path = saved(tmp_path, "sample.toml", edited(data, changes))
    with bounded(), suppress(HdrplayError):
        check(path)
