"""Exposures, patches, profiles and the plot, on numbers that can be worked out by hand."""

import io

import numpy as np
import pytest
from PIL import Image

from hdrplay.calibration.columns import parse_columns
from hdrplay.calibration.exposure import Exposure, parse_number, parse_seconds
from hdrplay.calibration.lists import read_list
from hdrplay.calibration.patches import Patch, absolute_scale
from hdrplay.calibration.plot import plot_response
from hdrplay.calibration.profile import CameraProfile, read_profile
from hdrplay.core.errors import HdrplayError


@pytest.mark.parametrize(
    ("exposure", "ratio", "text"),
    [
        (Exposure(1 / 60), 1 / 30, "1/60 s"),
        (Exposure(0.3), 0.6, "0.3 s"),
        (Exposure(1), 2, "1 s"),
        (Exposure(2, 8, 400, 1), 4 / 4 * 4 / 10, "2 s, f/8, ISO 400, filter density 1"),
        (Exposure(), 1, "no filter"),
    ],
)
def test_each_setting_has_its_share_and_its_words(exposure, ratio, text):
    assert exposure.relative_to(Exposure(0.5, 4, 100)) == pytest.approx(ratio)
    assert str(exposure) == text


def test_numbers_at_their_limits():
    assert [parse_number(text) for text in ("0", "1/0", "1e999", "-1")] == [0, None, None, None]
    times = [parse_seconds(text) for text in ("1e-9", "1e9", "9e-10", "2e9", "250 us")]
    assert times == [1e-9, 1e9, None, None, 0.00025]


@pytest.mark.parametrize(
    ("line", "kinds", "unit"),
    [
        ("file, time, shutter (ms)", ("name", "", "time"), "ms"),
        ("file;iso;iso;time", ("name", "iso", "", "time"), ""),
        ("kuva;aika;iso", ("name", "time", "iso"), ""),
        ("# file name  exposure time", ("name", "time"), ""),
    ],
)
def test_the_surest_title_of_each_kind_counts(line, kinds, unit):
    columns = parse_columns(line)
    assert (columns.kinds, columns.time_unit) == (kinds, unit)


@pytest.mark.parametrize(
    "line", ["time", "file,gain", "iso,f", "file,time,2", "# file, time, and so on", "a good time"]
)
def test_what_is_no_header(line):
    assert parse_columns(line) is None


@pytest.mark.parametrize(("gain", "iso"), [(0, 100), (20, 1000), (25, 25)])
def test_a_gain_is_decibels_until_it_could_be_a_speed(tmp_path, gain, iso):
    (tmp_path / "a.png").touch()
    (tmp_path / "list.txt").write_text(f"a.png 2 0 {gain}\n")
    (shot,), may_be_inverse = read_list(tmp_path / "list.txt")
    assert (shot.exposure, may_be_inverse) == (Exposure(2, None, iso), True)


def test_patches_share_the_relative_error():
    light = np.zeros((3, 4, 3), np.float32)
    light[1:, 1], light[0, 2:] = 2, 10
    scale = absolute_scale(light, [Patch(1, 1, 1, 2, 4), Patch(2, 0, 2, 1, 80)])
    assert (scale.nits_per_unit, *scale.measured_nits) == pytest.approx((4, 8, 40))
    for patch, message in [
        (Patch(0, 0, 1, 1, 1), "0,0,1,1 is black"),
        (Patch(3, 0, 2, 1, 1), "outside the 4×3"),
        (Patch(0, 2, 1, 2, 1), "outside the 4×3"),
    ]:
        with pytest.raises(HdrplayError, match=message):
            absolute_scale(light, [patch])


RESPONSE = "[response]\nred = [0, 1]\ngreen = [0, 1]\nblue = "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("absolute = true", r"has no \[response\]"),
        ("response = 1", "must be a table"),
        (f"absolute = 1\n{RESPONSE}[0, 1]", "true or false"),
        (f"[exposure]\nseconds = 0\n{RESPONSE}[0, 1]", "seconds must be a number from 1e-09"),
        (f"[exposure]\ndensity = 11\n{RESPONSE}[0, 1]", "from 0 to 10$"),
        (f"[exposure]\nasa = 1\n{RESPONSE}[0, 1]", "asa"),
        (f"{RESPONSE}[0, 1]\nalpha = 1", "alpha"),
        (f"{RESPONSE}[1]", "list of 2 to 4096"),
        (f"{RESPONSE}3", "list of 2 to 4096"),
        (f"{RESPONSE}[0, true]", "entry 2 of blue must be a number"),
        (f"{RESPONSE}[2, 1]", "entry 2 of blue is below"),
        (f"{RESPONSE}[1, 1]", "blue is flat"),
    ],
)
def test_a_profile_that_is_refused(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(f"version = 1\n{text}\n")
    with pytest.raises(HdrplayError, match=message):
        read_profile(tmp_path / "a.toml")


def test_a_profile_needs_only_its_response(tmp_path):
    (tmp_path / "a.toml").write_text(f"version = 1\n{RESPONSE}[0, 1]\n")
    profile = read_profile(tmp_path / "a.toml")
    assert (profile.absolute, profile.exposure) == (False, Exposure())


def test_the_plot_puts_each_curve_on_a_grid_of_decades():
    signal = np.linspace(0, 1, 50)[:, None]
    profile = CameraProfile(10 ** (2 * signal + np.array([-1.9, -1.2, -0.1])), Exposure(1))
    picture = np.asarray(Image.open(io.BytesIO(plot_response(profile)))).astype(int)
    assert picture.shape == (600, 900, 3)
    # From 0.01 to 100 there are 195 pixels a decade. Row 170 is a signal of 75%.
    for channel, decade in enumerate((-0.4, 0.3, 1.4)):
        purity = 3 * picture[170, :, channel] - picture[170].sum(axis=1)
        assert purity.argmax() == pytest.approx(80 + 195 * (decade + 2), abs=2)
    is_grid = (np.ptp(picture, axis=2) == 0) & (picture[..., 0] < 240)
    assert np.flatnonzero(is_grid[60:520].mean(axis=0) > 0.9) == pytest.approx(
        range(80, 861, 195), abs=1
    )
    assert np.flatnonzero(is_grid[:, 90:850].mean(axis=1) > 0.9) == pytest.approx(
        range(50, 531, 120), abs=1
    )
    is_text = picture.max(axis=2) < 120
    labels = [
        np.s_[20:40, 80:200],
        np.s_[280:300, 35:74],
        np.s_[538:556, 460:480],
        np.s_[566:586, 400:540],
    ]
    assert all(is_text[place].any() for place in labels)
    assert not is_text[45:535, 76:].any()
