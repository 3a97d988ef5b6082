"""Contrast equalisation, and the short way that large pictures take."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.operators import mantiuk
from hdrplay.pipeline.canvas import Signal
from tests.reference import mantiuk as reference
from tests.support.pfstmo import pfstmo_luminance
from tests.support.rendering import codes, frame_of, landscape, play, settings_of
from tests.support.scenes import texture

MAPPING = settings_of(operator="mantiuk")
EQUALIZING = MAPPING.with_values({"mantiuk_equalize": True})
SCENE = 50 * landscape(192, 128) * 2 ** (0.05 * texture(192, 128, (0.7,)))[..., None]


def stops_shown(nits, settings):
    # Darkened, to stay clear of the roll-off.
    picture = play([frame_of(nits)], settings.with_values({"exposure": -8}), signal=Signal.LINEAR)
    return np.log2(picture[0] @ LUMINANCE_WEIGHTS)


@pytest.mark.parametrize("factor", [0.1, 0.5, 1])
def test_equalization_matches_the_reference(factor):
    values = {"mantiuk_equalize": True, "mantiuk_equalize_factor": factor}
    ours = codes([SCENE], MAPPING.with_values(values))[0]
    assert np.abs(ours - reference.tone_map(SCENE, **values)).mean() < 1.5
    assert np.abs(ours - codes([SCENE], MAPPING)[0]).mean() > 3


@pytest.mark.parametrize("factor", [0.2, 0.5, 1])
def test_equalization_gives_pfstmos_detail(tmp_path, factor):
    """Its widest waves cannot be compared: it darkens the last corner, whichever way up."""

    def likeness(settings):
        pair = (stops_shown(SCENE, settings), theirs)
        return np.corrcoef([(x - gaussian_filter(x, 4)).ravel() for x in pair])[0, 1]

    theirs = pfstmo_luminance(SCENE, tmp_path, "pfstmo_mantiuk06", "-e", factor, "-s", 1)
    theirs = np.log2(np.maximum(theirs, 1e-4))
    equalized = likeness(EQUALIZING.with_values({"mantiuk_equalize_factor": factor}))
    assert equalized > 0.97
    assert 1 - equalized < 0.6 * (1 - likeness(MAPPING))


def test_equalization_keeps_a_flat_picture_flat_and_bars_black():
    assert np.ptp(codes([np.full((36, 64), 50.0)], EQUALIZING)) < 1
    assert codes([np.pad(SCENE, ((16, 16), (0, 0), (0, 0)))], EQUALIZING)[0, :16].max() == 0


def test_equalization_holds_still_under_a_pan():
    clip = codes([SCENE[:, n : n + 180] for n in range(6)], EQUALIZING)
    assert np.abs(clip[1:, :, :-1] - clip[:-1, :, 1:]).mean(axis=(1, 2, 3)).max() < 1.5


def test_a_large_picture_is_within_a_code_of_the_full_solution(monkeypatch):
    nits = np.kron(landscape(275, 150), np.ones((4, 4, 1)))[:-1, :-1]
    nits = gaussian_filter(nits, (1, 1, 0)) * 2 ** (0.05 * texture(1099, 599, (1,)))[..., None]
    short = codes([nits], MAPPING)
    monkeypatch.setattr(mantiuk, "_MAX_SOLVED_PIXELS", np.inf)
    assert 0 < np.abs(short - codes([nits], MAPPING)).mean() < 1


@pytest.mark.parametrize("operator", ["durand", "fattal", "mantiuk"])
def test_a_dark_room_with_a_window_is_not_lifted_to_the_mean_of_an_open_scene(operator):
    room = landscape(192, 128) ** 0.3
    room[10:40, 10:40] *= 3000
    dark, open_air = (codes([nits], settings_of(operator=operator)) for nits in (room, SCENE))
    assert 50 < np.median(dark) < 90
    assert dark.mean() < open_air.mean()
