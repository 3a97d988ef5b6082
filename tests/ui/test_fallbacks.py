"""Whatever fails on the way to HDR, there is still a window, and it says why it is SDR."""

import subprocess
import sys
from contextlib import closing

import pytest

from tests.support.desktop import Desktop

OPEN = """
import logging
from hdrplay.core.errors import HdrplayError
from hdrplay.system import window_systems
from hdrplay.ui.window import Window
logging.basicConfig(format="%(message)s")
{}
try:
    window = Window((64, 48), vsync=False, display_mode="hdr")
except HdrplayError as error:
    raise SystemExit(error)
for _ in range(2):
    window.follow_display("hdr", lambda display: display)
window.show()
window.framebuffer.clear(1.0, 0.0, 0.0, 1.0)
print(window.system, window.display.bits, *window.read_pixels()[0, 0])
window.close()
"""


@pytest.fixture(scope="module")
def desktop():
    with closing(Desktop((320, 200))) as desktop:
        yield desktop


def open_window(desktop, prelude="", **environment):
    command = [sys.executable, "-c", OPEN.format(prelude)]
    environment = {**desktop.environment, **environment}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_when_wayland_fails_it_uses_x11_or_names_both(desktop, tmp_path):
    missing = {"WAYLAND_DISPLAY": "none", "XDG_RUNTIME_DIR": str(tmp_path)}
    result = open_window(desktop, **missing)
    assert result.stdout == "X11 8 255 0 0\n", result.stderr
    [warning] = result.stderr.splitlines()
    assert warning.startswith("HDR is not in use: Wayland failed (")
    [error] = open_window(desktop, **missing, DISPLAY="").stderr.splitlines()
    assert error.startswith("Wayland failed (")
    assert "no display" in error


def test_when_a_window_of_floats_fails_the_sdr_one_still_draws(desktop):
    result = open_window(desktop, "window_systems.HAS_FLOAT_WINDOW = True")
    assert result.stdout == "X11 8 255 0 0\n", result.stderr
    assert result.stderr == "HDR is not in use: this system has no window of floats\n"
