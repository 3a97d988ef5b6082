"""Everything else that a window draws on an HDR surface, and what is saved from it."""

import numpy as np
import pytest
from PIL import Image

from hdrplay.color.transfer import srgb_to_linear
from hdrplay.core.display import SDR_DISPLAY
from hdrplay.core.encoding import BT709
from hdrplay.session.commands import run
from hdrplay.session.view import CaptureKind
from hdrplay.subtitles.cues import SubtitleImage
from tests.support.arrays import assert_close
from tests.support.displays import linear_display, nits_in, pq_display, signal_in, surface_for
from tests.support.sessions import Screen, open_session, write_landscape

PQ, LINEAR = pq_display(white_nits=250), linear_display(white_nits=120)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("hdr") / "land.exr"
    write_landscape(path)
    with open_session(path) as session, Screen(session) as screen:
        yield screen


@pytest.fixture
def screen(opened, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = opened.session
    monkeypatch.setattr(session, "view", type(session.view)(area=(160, 90)))
    settings = session.settings
    yield opened
    run(session, "change-settings", settings)


def shown(screen, display, controls=None, primaries=BT709):
    """In times reference white, top row first."""
    session, presenter = screen.session, screen.presenter
    session.view.display = display
    surface = surface_for(screen.context, display, (160, 90))
    presenter.draw(session, surface, keep=bool(controls))
    presenter.finish(session, surface, controls)
    screen.captures.take(presenter, lambda: np.uint8(255 * signal_in(surface)[::-1, :, :3] + 0.5))
    assert signal_in(surface)[..., 3].min() == 1
    if not display.is_hdr:
        return srgb_to_linear(signal_in(surface)[::-1, :, :3])
    return nits_in(surface, display, primaries)[::-1] / display.white_nits


def panel(target):
    target.clear(0.5, 0.25, 1.0, 1.0, viewport=(0, 0, 20, 90))


@pytest.mark.parametrize("display", [PQ, LINEAR])
def test_controls_sit_at_reference_white_and_leave_the_picture_alone(screen, display):
    plain, covered = shown(screen, display), shown(screen, display, panel)
    assert plain.max() > 1.5
    assert np.abs(covered[:, :20] - srgb_to_linear((0.5, 0.25, 1.0))).max() < 0.012
    assert_close(covered[:, 20:], plain[:, 20:], rel=0.025)


@pytest.mark.parametrize("display", [PQ, LINEAR])
def test_subtitles_are_blended_as_on_an_sdr_screen(screen, display, monkeypatch):
    pixels = np.zeros((20, 128, 4), np.uint8)
    pixels[:10, :, :3], pixels[..., 3] = 255, np.linspace(0, 255, 128)
    images = (SubtitleImage(x=10, y=60, pixels=pixels),)
    monkeypatch.setattr(screen.presenter, "_update_subtitles", lambda _: None)
    monkeypatch.setattr(screen.presenter, "subtitles", images)
    screen.session.view.false_color = True
    assert np.abs(shown(screen, display) - shown(screen, SDR_DISPLAY)).max() < 0.02


def test_a_highlight_does_not_shine_through_a_panel(screen):
    run(screen.session, "change-settings", screen.session.settings.with_values({"exposure": 8}))
    display = linear_display(4000)
    assert shown(screen, display).max() > 15
    assert shown(screen, display, lambda target: target.clear(0, 0, 0, 0.85)).max() < 0.04


def test_the_exploration_window_reaches_reference_white(screen):
    run(screen.session, "place-exploration", (0.25, 0.1, 0.5, 0.5))
    run(screen.session, "set-range", 20, 300)
    difference = shown(screen, PQ) - shown(screen, SDR_DISPLAY)
    assert np.abs(difference[9:54, 40:120]).max() < 0.02


def test_both_sides_of_the_wipe_are_hdr(screen):
    plain = shown(screen, LINEAR)
    screen.session.view.wipe = screen.session.settings
    assert_close(shown(screen, LINEAR), plain, rel=0.002)


def test_a_kept_picture_follows_the_window_to_another_screen(screen):
    bright = shown(screen, PQ, panel, PQ.primaries)
    screen.session.view.display = dim = pq_display(300, white_nits=250)
    assert screen.presenter.is_stale(screen.session, 1.0)
    assert shown(screen, dim, panel, dim.primaries).max() < 1.22 < bright.max()


@pytest.mark.parametrize("kind", [CaptureKind.PICTURE, CaptureKind.WINDOW])
def test_a_screenshot_is_what_an_sdr_screen_shows(screen, kind, tmp_path):
    session = screen.session
    session.view.captures.append(kind)
    shown(screen, SDR_DISPLAY, panel)
    run(session, "change-settings", session.settings.with_values({"display_peak": 1500}))
    session.view.captures.append(kind)
    shown(screen, PQ, panel)
    screen.captures._thread.submit(int).result()
    sdr, hdr = (np.asarray(Image.open(path), int) for path in sorted(tmp_path.glob("*.png")))
    assert np.abs(hdr - sdr).max() <= 1
