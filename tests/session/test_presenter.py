"""What a session draws, measures and saves."""

import random
from dataclasses import replace

import av
import moderngl
import numpy as np
import pytest
from PIL import Image

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import linear_to_srgb
from hdrplay.config.preferences import SUBTITLE_BRIGHTNESS
from hdrplay.operators.registry import OPERATORS
from hdrplay.session.commands import look_settings, run
from hdrplay.session.framing import Framing
from hdrplay.session.view import CaptureKind, Tab
from hdrplay.ui.keys import BINDINGS
from tests.support.clips import frame_number, write_clip, write_numbered_clip, ycbcr_picture
from tests.support.pictures import nits as light_of
from tests.support.playing import player_threads, wait_until
from tests.support.sessions import Screen, open_session, settle, write_landscape
from tests.support.windows import WINDOWS


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def nits(tmp_path):
    return write_landscape(tmp_path / "land.exr")


@pytest.fixture
def screen(nits):
    with open_session("land.exr") as session, Screen(session) as screen:
        yield screen


def test_the_exploration_window_is_linear_whatever_the_operator(screen, nits):
    session, inside = screen.session, np.s_[9:54, 40:120]
    run(session, "place-exploration", (0.25, 0.1, 0.5, 0.5))
    run(session, "set-range", 300, 20)
    expected = 255 * linear_to_srgb(np.clip((nits - 20) / 280, 0, 1))
    for name in OPERATORS:
        run(session, "change-settings", session.settings.with_operator(name))
        assert np.abs(screen.draw(keep=True) - expected)[inside].max() <= 1, name


def test_fitting_statistics_and_the_probe_give_the_true_light(screen, nits):
    session, luminance = screen.session, nits @ LUMINANCE_WEIGHTS
    run(session, "place-exploration", (0.25, 0.1, 0.5, 0.5))
    run(session, "toggle-exploration")
    run(session, "toggle-panel", Tab.INSPECT)
    session.view.pointer = (100.5 / 160, 70.5 / 90)
    screen.draw()
    inside, window, readings = (
        luminance[9:54, 40:120],
        session.view.exploration,
        screen.presenter.statistics,
    )
    assert (window.low_nits, window.high_nits) == pytest.approx((inside.min(), inside.max()), 1e-4)
    assert readings.area.mean_nits == pytest.approx(inside.mean(), 1e-4)
    assert readings.probe.pixel == (100, 70)
    assert readings.probe.rgb_nits == pytest.approx(nits[70, 100], 1e-4)


def test_drawing_shows_a_fitted_range_but_leaves_it_to_a_command_to_keep(screen):
    session = screen.session
    run(session, "fit-range")
    before = replace(session.view)
    screen.presenter.draw(session, screen.framebuffer)
    assert session.view == before
    first = screen.draw()
    assert session.view.exploration != before.exploration
    assert np.array_equal(first, screen.draw())


def test_the_wipe_shows_each_look_on_its_side_and_follows_a_drag(screen):
    session, held = screen.session, screen.draw(keep=True)
    run(session, "toggle-wipe")
    run(session, "change-parameter", "exposure", 2)
    wiped = screen.draw(keep=True)
    session.view.wipe_position = 0.25
    dragged = screen.draw(keep=True)
    run(session, "toggle-wipe")
    brighter = screen.draw(keep=True)
    assert brighter.mean() > held.mean() + 10
    assert np.array_equal(wiped, np.hstack([held[:, :80], brighter[:, 80:]]))
    assert np.array_equal(dragged, np.hstack([held[:, :40], brighter[:, 40:]]))


def test_zoom_holds_the_point_and_ends_in_square_pixels(screen):
    whole = screen.draw()
    run(screen.session, "zoom", 10, (40, 20))
    assert screen.session.view.framing.rect((160, 90), (160, 90))[2:] == (1600, 900)
    assert np.abs(screen.draw()[21:29, 41:49] - whole[20, 40]).max() <= 1
    run(screen.session, "zoom", 0.1)
    assert screen.session.view.framing == Framing()


def test_a_kept_picture_is_the_same_and_goes_stale_on_a_change(screen):
    assert np.array_equal(screen.draw(), screen.draw(keep=True))
    assert not screen.presenter.is_stale(screen.session, 1.0)
    assert screen.presenter.is_stale(screen.session, 0.5)
    run(screen.session, "toggle-false-color")
    assert screen.presenter.is_stale(screen.session, 1.0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("wipe_position", 0.25),
        ("wipe", None),
        ("area", (80, 45)),
        ("framing", Framing(2)),
        ("debug_view", "adaptation"),
        ("exploring", True),
        ("fit_wanted", True),
        ("panel", True),
        ("checkerboard", True),
    ],
)
def test_each_change_of_the_view_asks_for_a_redraw(screen, name, value):
    run(screen.session, "toggle-wipe")
    screen.draw(keep=True)
    assert not screen.presenter.is_stale(screen.session, 1.0)
    setattr(screen.session.view, name, value)
    assert screen.presenter.is_stale(screen.session, 1.0)


def test_screenshots_and_snapshots_replace_nothing(screen, nits, tmp_path):
    (tmp_path / "land-0001.png").write_text("mine")
    for kind in (CaptureKind.PICTURE, CaptureKind.WINDOW, CaptureKind.LIGHT):
        run(screen.session, "capture", kind)
    shown = screen.draw()
    screen.captures.close()
    assert (tmp_path / "land-0001.png").read_text() == "mine"
    assert np.abs(np.asarray(Image.open("land-0002.png")) - shown).max() <= 1
    assert np.array_equal(np.asarray(Image.open("land-0003.png")), shown)
    np.testing.assert_allclose(light_of("land-0001.exr"), nits, rtol=1e-5)


def test_a_capture_that_cannot_be_saved_is_a_warning(screen, caplog):
    storage = screen.session.storage
    storage.preferences = replace(storage.preferences, capture_folder="land.exr/shots")
    run(screen.session, "capture", CaptureKind.PICTURE)
    screen.draw()
    told = r"land.exr\shots: " if WINDOWS else "land.exr/shots: not a directory"
    assert told in caplog.text


def test_a_recording_holds_the_frames_shown_with_no_gap_at_a_seek():
    with open_session(write_numbered_clip("clip.mkv", 48)) as session, Screen(session) as screen:
        run(session, "toggle-recording")
        for command, by in (("step-frames", 1), ("seek-to", 1), ("step-frames", 1)):
            screen.draw()
            run(session, command, by)
            settle(session)
        screen.draw()
    with av.open("clip-0001.mp4") as video:
        frames = list(video.decode())
    assert [frame_number(frame.to_ndarray(format="rgb24")) for frame in frames] == [0, 1, 24, 25]
    assert [round(frame.time * 24) for frame in frames] == [0, 1, 2, 3]


def test_an_unfinished_recording_plays_as_far_as_it_got(tmp_path):
    with open_session(write_numbered_clip("clip.mkv", 150)) as session, Screen(session) as screen:
        run(session, "toggle-recording")
        for _ in range(149):
            screen.draw()
            run(session, "step-frames", 1)
            settle(session)
        (unfinished,) = tmp_path.glob(".*.part")
        (tmp_path / "rescued.mp4").write_bytes(unfinished.read_bytes())
    with av.open("rescued.mp4") as video:
        assert len(list(video.decode())) >= 48


def test_subtitles_have_their_own_brightness_and_leave_the_picture_alone(tmp_path):
    (tmp_path / "words.srt").write_text("1\n00:00:00,000 --> 00:00:09,000\n100% ## HHH\n")
    with (
        open_session(write_numbered_clip("clip.mkv")) as session,
        Screen(session, (720, 480)) as screen,
    ):
        run(session, "change-parameter", "exposure", -4)
        plain = screen.draw()
        run(session, "set-option", SUBTITLE_BRIGHTNESS.name, 50)
        run(session, "open", ["words.srt"])
        wait_until(lambda: screen.presenter.is_stale(session, 1.0))
        titled, lifted = screen.draw(), screen.draw(subtitle_floor=100)
        run(session, "capture", CaptureKind.PICTURE_WITH_SUBTITLES)
        run(session, "capture", CaptureKind.PICTURE)
        screen.draw()
    assert titled.max() == round(255 * float(linear_to_srgb(0.5))) > plain.max()
    assert np.array_equal(titled[:380], plain[:380])
    assert np.array_equal(lifted[380:], plain[380:])
    assert lifted.max() == titled.max()
    with_words, without = (np.asarray(Image.open(f"clip-000{n}.png"), int) for n in (1, 2))
    assert (with_words - without)[48:].max() > 10


def test_lowered_quality_shows_a_small_sign_in_the_corner():
    flat = write_clip("flat.mkv", [ycbcr_picture(np.full((64, 96), 180))] * 2)
    with open_session(flat) as session, Screen(session, (480, 320)) as screen:
        rows, columns = np.nonzero(np.abs(screen.draw(quality=0.5) - screen.draw()).max(axis=2) > 9)
    assert 280 < rows.min() < rows.max() < 320
    assert 360 < columns.min() < columns.max() < 480


@pytest.mark.parametrize("count", [60, pytest.param(500, marks=pytest.mark.slow)])
def test_random_commands_neither_hang_nor_leak(nits, monkeypatch, count):
    # Two operators show the change of programs and textures; compiling all would take minutes.
    monkeypatch.setattr(
        look_settings, "OPERATORS", {name: OPERATORS[name] for name in ("perceptual", "linear")}
    )
    paths = [write_numbered_clip("clip.mkv", 48, audio="aac"), "land.exr", "gone.mkv", "clip.mkv"]
    commands = [each.calls[key] for key, each in BINDINGS.items() if "Quit" not in each.meaning]
    chance, threads, unreleased = random.Random(4), player_threads(), set()
    for kind in (moderngl.Texture, moderngl.Framebuffer, moderngl.Buffer, moderngl.Program):
        _track(monkeypatch, kind, unreleased)
    with open_session(*paths, paused=False) as session, Screen(session, (96, 64)) as screen:
        unreleased.clear()
        for _ in range(count):
            run(session, *chance.choice(commands))
            if chance.random() < 0.05:
                run(session, "move-in-playlist", -session.playlist.index)
            session.view.pointer = chance.random(), chance.random()
            settle(session) if chance.random() < 0.5 else session.poll()
            screen.draw(keep=chance.random() < 0.5)
        assert len(unreleased) > 10
    assert not unreleased
    wait_until(lambda: player_threads() <= threads)


def _track(monkeypatch, kind, unreleased):
    """Keep each object of `kind` in `unreleased` from its making until its release."""
    maker = kind.__name__.lower()
    make, release = getattr(moderngl.Context, maker), kind.release

    def tracked_make(*arguments, **keywords):
        made = make(*arguments, **keywords)
        unreleased.add(made)
        return made

    monkeypatch.setattr(moderngl.Context, maker, tracked_make)
    monkeypatch.setattr(kind, "release", lambda made: (unreleased.discard(made), release(made)))


def test_a_lut_that_is_opened_becomes_the_look_until_it_is_reset(screen, tmp_path, caplog):
    session, plain = screen.session, screen.draw()
    (tmp_path / "invert.CUBE").write_text("LUT_1D_SIZE 2\n1 1 1\n0 0 0")
    run(session, "open", ["invert.CUBE"])
    run(session, "open", ["missing.cube"])
    assert "missing.cube: no such file" in caplog.text
    assert np.abs(screen.draw() + plain - 255).max() <= 1
    run(session, "reset-look")
    assert (screen.draw() == plain).all()


def test_the_trace_follows_steps_and_starts_again_at_a_jump():
    with open_session(write_numbered_clip("clip.mkv", 9)) as session, Screen(session) as screen:
        statistics, traces = screen.presenter.statistics, []
        for command in (("toggle-panel", "Inspect"), ("step-frames", 1), ("seek-to-frame", 5)):
            run(session, *command)
            settle(session)
            screen.draw()
            traces.append([round(24 * seconds) for seconds, _ in statistics.trace])
        assert (traces, bool(statistics.tones), statistics.area) == ([[0], [0, 1], [5]], True, None)
        run(session, "toggle-panel")
        screen.draw()
        assert (list(statistics.trace), statistics.tones) == ([], None)


def test_what_the_picture_does_not_cover_is_cleared(nits):
    with open_session("land.exr") as session, Screen(session, (160, 130)) as screen:
        screen.framebuffer.clear(1, 1, 1, 1)
        rows = np.flatnonzero(screen.draw().any(axis=(1, 2)))
        assert (rows[0], rows[-1]) == (20, 109)
        run(session, "clear-playlist")
        assert np.abs(screen.draw() - (11.5, 11.5, 13)).max() <= 1


def test_captures_are_named_after_the_item_and_announced(nits, tmp_path):
    (tmp_path / "land.exr").rename(tmp_path / "-a b&c-.exr")
    with open_session("-a b&c-.exr") as session, Screen(session) as screen:
        run(session, "capture", CaptureKind.PICTURE)
        screen.draw()
        screen.captures.close()
        assert session.notices._notices[0].text == f"Saved {tmp_path / 'a_b_c-0001.png'}"
