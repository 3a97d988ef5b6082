"""The real window under a real window manager, with a session bus of its own."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from hdrplay.ui.icon import icon_pixels
from tests.support.clips import write_numbered_clip
from tests.support.desktop import Desktop
from tests.support.programs import hdrplay
from tests.support.session_bus import PrivateBus, ScreenSaver

SCREEN = (640, 400)
QUIET = ("--size", "320x180", "--no-audio")
# The places of the keys on any keyboard, as X numbers them.
KEY_F, KEY_L, KEY_Q, KEY_W = 41, 46, 24, 25
COUNT_SWAPS = """
from hdrplay.ui.window import glfw
swap, log = glfw.swap_buffers, open("swaps", "wb", 0)
glfw.swap_buffers = lambda window: (swap(window), log.write(b"."))
"""
WAIT_AS_ON_WINDOWS = """
from pathlib import Path
from hdrplay.system.x11 import X11Window
X11Window.blocks_while_resizing, wait = True, glfw.wait_events_timeout
def wait_while_dragged(seconds):
    wait(seconds)
    while Path("dragging").exists():
        Path("held").touch()
        wait(0.05)
glfw.wait_events_timeout = wait_while_dragged
"""


def hdrplay_after(*preludes):
    program = "from hdrplay.__main__ import run; raise SystemExit(run())"
    return sys.executable, "-c", "".join(preludes) + program


@pytest.fixture(scope="module")
def screen():
    with closing(Desktop(SCREEN, window_manager=True)) as desktop:
        yield desktop


@pytest.fixture
def bus():
    with closing(PrivateBus()) as bus:
        yield bus


@pytest.fixture
def desktop(screen, bus, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    screen.bus_address = bus.address
    return screen


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    path = tmp_path_factory.mktemp("film") / "a film.mkv"
    write_numbered_clip(path, 1500, rate=5, size=(96, 54))
    return path


def until_player(app, question, answer):
    app.until(lambda: app.desktop.tool("playerctl", *question.split()).strip() == answer)


def swaps():
    return Path("swaps").stat().st_size


def until_swaps(app, more):
    wanted = swaps() + more
    app.until(lambda: swaps() >= wanted)


def test_it_has_an_icon_and_follows_the_window_manager_s_full_screen(desktop, film):
    red, green, blue, alpha = np.moveaxis(icon_pixels(32).astype(int), -1, 0)
    icon = ", ".join(map(str, [32, 32, *(alpha << 24 | red << 16 | green << 8 | blue).ravel()]))
    with desktop.run(film, *QUIET) as app:
        ask = "xprop", "-id", app.window, "32c", " $0+", "_NET_WM_ICON"
        app.until(lambda: icon in desktop.tool(*ask))
        place = app.measure(), app.left, app.top
        manager = "wmctrl", "-i", "-r", app.window, "-b"
        for enter, leave in (
            (lambda: desktop.tool(*manager, "add,fullscreen"), lambda: app.press("Escape")),
            (lambda: app.press("f"), lambda: desktop.tool(*manager, "remove,fullscreen")),
            (lambda: app.press("f"), lambda: app.press("f")),
        ):
            enter()
            app.until(lambda: app.measure() == SCREEN)
            leave()
            app.until(lambda: (app.measure(), app.left, app.top) == place)
        app.quit()
        assert app.stderr == ""


def test_a_minimized_window_plays_on_and_draws_nothing(desktop, film):
    def position():
        return float(desktop.tool("playerctl", "position") or 0)

    def play_for(seconds):
        until = position() + seconds
        app.until(lambda: position() > until)

    with desktop.run(film, *QUIET, program=hdrplay_after(COUNT_SWAPS)) as app:
        until_swaps(app, 3)
        desktop.xdotool("windowminimize", "--sync", app.window)
        play_for(0.3)
        play_for(0.3)
        before = swaps()
        play_for(0.8)
        assert swaps() == before
        desktop.xdotool("windowactivate", app.window)
        until_swaps(app, 3)


def test_where_a_resize_holds_up_the_loop_it_draws_from_within(desktop, film):
    with desktop.run(film, *QUIET, program=hdrplay_after(COUNT_SWAPS, WAIT_AS_ON_WINDOWS)) as app:
        until_swaps(app, 2)
        Path("dragging").touch()
        app.until(Path("held").exists)
        before = swaps()
        desktop.xdotool("windowsize", app.window, 400, 300)
        app.until(lambda: swaps() > before)
        Path("dragging").unlink()
        app.quit()


def test_the_screen_stays_awake_while_playing_and_only_then(desktop, bus, film):
    def saver_is_on():
        return desktop.tool("xssstate", "-s").strip() == "on"

    with bus.connect() as connection:
        saver = ScreenSaver(connection, "org.freedesktop.ScreenSaver")
        with desktop.run(film, *QUIET) as app:
            app.until(saver.cookies)
            desktop.tool("xset", "s", 1)
            try:
                app.until(lambda: int(desktop.tool("xssstate", "-i")) > 2000)  # Idle, in ms.
                assert not saver_is_on()
                app.press("f", "space")
                app.until(lambda: saver_is_on() and not saver.cookies())
            finally:
                desktop.tool("xset", "s", "off", "s", "reset")


@pytest.mark.parametrize(("layout", "quits"), [("ru", f"ctrl+{KEY_W}"), ("gr", KEY_Q)])
def test_keys_work_on_a_layout_without_latin_letters(desktop, film, layout, quits):
    with desktop.run(film, *QUIET) as app:
        until_player(app, "status", "Playing")
        # The server gives the layout to the keyboard that last typed, which has to be xdotool's.
        app.press("Shift_L")
        desktop.tool("setxkbmap", layout)
        try:
            assert f" {layout}\n" in desktop.tool("setxkbmap", "-query")
            app.press(KEY_F)
            app.until(lambda: app.measure() == SCREEN)
            app.press(f"shift+{KEY_L}")
            until_player(app, "loop", "Track")
            app.quit(quits)
        finally:
            desktop.tool("setxkbmap", "us")


def test_playerctl_drives_it(desktop, film, tmp_path):
    other = tmp_path / "další #2.mkv"
    other.symlink_to(film)
    with desktop.run(film, other, *QUIET) as app:
        until_player(app, "--player hdrplay status", "Playing")
        until_player(app, "metadata mpris:length", "300000000")
        for command, question, answer in (
            ("play-pause", "status", "Paused"),
            ("pause", "status", "Paused"),
            ("position 100", "position", "100.000000"),
            ("position 30-", "position", "70.000000"),
            ("volume 0.4", "volume", "0.400000"),
            ("loop Track", "loop", "Track"),
            ("play", "status", "Playing"),
            ("next", "metadata xesam:url", other.as_uri()),
            ("previous", "metadata title", film.name),
            (f"open {other.as_uri()}", "metadata title", other.name),
            ("play", "status", "Playing"),
            ("stop", "position", "0.000000"),
        ):
            desktop.tool("playerctl", *command.split())
            until_player(app, question, answer)
        app.quit()
        assert app.stderr == ""


def test_a_bus_that_hangs_or_dies_stalls_neither_playing_nor_quitting(desktop, bus, film):
    counting = hdrplay_after(COUNT_SWAPS)
    with bus.hung(), desktop.run(film, *QUIET, program=counting) as app:
        until_swaps(app, 6)
        app.quit()
        assert app.stderr == ""
    with desktop.run(film, *QUIET, program=counting) as app:
        until_player(app, "status", "Playing")
        bus.daemon.kill()
        app.press("space", "space")
        until_swaps(app, 6)
        app.quit()
        assert app.stderr == ""


def test_with_no_terminal_a_failure_is_shown_in_the_window(desktop):
    Path("bad.mkv").write_text("not a film")
    detached = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
    with desktop.run("bad.mkv", "--size", "600x360", **detached) as app:
        warning_sign = np.array((255, 107, 97))
        app.until(lambda: (np.abs(desktop.pixels() - warning_sign).max(-1) <= 1).any())
        app.press("q")
        assert app.process.wait(60) == 1
        assert "bad.mkv" in app.stderr
    scripted = hdrplay("bad.mkv", "--no-terminal", "--exit-at-end", env=desktop.environment)
    assert scripted.returncode == 1


def test_a_key_file_rebinds_keys_and_reports_its_bad_line(desktop, film, config_folder):
    (config_folder / "keys.conf").write_text("q toggle-loop\nx explode\nF5 quit\n")
    with desktop.run(film, *QUIET) as app:
        app.press("q")
        until_player(app, "loop", "Track")
        app.quit("F5")
        [warning] = app.stderr.splitlines()
        assert "keys.conf, line 2: unknown command 'explode'" in warning


def test_it_starts_in_full_screen_and_leaves_it_for_its_own_size(desktop, film):
    with desktop.run(film, *QUIET, "--fs", "--pause") as app:
        app.until(lambda: app.measure() == SCREEN)
        app.press("Escape")
        app.until(lambda: app.measure() == (320, 180))
        app.quit()
        assert app.stderr == ""
