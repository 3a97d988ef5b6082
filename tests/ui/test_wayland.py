"""The real window on a real mutter, with no X server. Skipped where there is no mutter 48."""

import sys
import time
from contextlib import closing

import numpy as np
import pytest

from hdrplay.color.transfer import nits_to_pq
from tests.support.clips import write_numbered_clip
from tests.support.compositor import (
    ALT,
    ESC,
    F4,
    F9,
    F11,
    RIGHT,
    SHIFT,
    SPACE,
    SUPER,
    TAB,
    Compositor,
    F,
    Q,
)
from tests.support.drag_source import drop_files
from tests.support.pictures import png_bytes, saved

pytestmark = pytest.mark.slow

SCREEN, SCALE, MIDDLE = (1100, 650), 1.25, (440, 260)
SIZE = (400, 200)
STEPS_NITS = np.array([1, 20, 100, 300])
PQ, BT2020 = 11, 6
QUIET = ("--size", "400x200", "--no-audio")


@pytest.fixture(scope="module")
def screens():
    with closing(Compositor("1100x650", "640x400@50")) as compositor:
        compositor.arrange(SCALE, 1.0)
        yield compositor


@pytest.fixture
def mutter(screens):
    for monitor in (0, 1):
        screens.set_white(monitor, 100)
    screens.point(10, 10)
    return screens


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    path = tmp_path_factory.mktemp("film") / "a film.mkv"
    write_numbered_clip(path, 1500, rate=5, size=(96, 54))
    return path


@pytest.fixture
def steps(tmp_path):
    """An HDR10 picture of gray bands."""
    codes = np.repeat(nits_to_pq(STEPS_NITS) * 65535, SIZE[0] // len(STEPS_NITS)).round()
    pixels = np.broadcast_to(codes[:, None], (*SIZE[::-1], 3)).astype(np.uint16)
    return saved(tmp_path, "steps.png", png_bytes(pixels, cICP=bytes([9, 16, 0, 1])))


def bands(pixels):
    """The mean code of each."""
    return np.array(
        [band[60:140, 20:-20].mean() for band in np.array_split(pixels, len(STEPS_NITS), axis=1)]
    )


def is_sdr(pixels):
    """In PQ, such a code would be 1,300 cd/m²."""
    return bands(pixels)[-1] > 800


def is_graded(pixels):
    """Within 1% of the light."""
    low, high = (nits_to_pq(STEPS_NITS * share) * 1023 for share in (0.99, 1.01))
    return ((low < bands(pixels)) & (bands(pixels) < high)).all()


def test_it_is_a_whole_window(mutter, film, tmp_path):
    def inhibitors():
        return len(app.said("create_inhibitor")) - len(app.said("zwp_idle_inhibitor_v1.destroy"))

    def frames_in(seconds):
        before = len(app.frames())
        time.sleep(seconds)
        return len(app.frames()) - before

    with mutter.run(film, *QUIET) as app:
        app.until_focused()
        assert app.said("set_app_id") == [["hdrplay"]]
        assert app.last("set_title") == ["a film.mkv – hdrplay"]
        assert app.last("set_window_geometry")[1] < 0, "there is no title bar"
        # Each pixel of ours is one of the screen's, from the first frame on.
        assert {frame[2:4] for frame in app.frames()} == {SIZE}
        assert app.last("set_destination") == [320, 160]

        app.until(lambda: inhibitors() == 1)
        for enter, leave in ((F11, ESC), (F, F11)):  # F11 is mutter's own key.
            mutter.press(enter)
            app.until(lambda: app.size == SCREEN)
            mutter.press(leave)
            app.until(lambda: app.size == SIZE)

        mutter.press(F9)  # Minimised, it draws nothing and still answers.
        app.until(lambda: app.said("wl_keyboard.leave"))
        for command, held in (("pause", 0), ("play", 1)):
            mutter.playerctl(command)
            app.until(lambda held=held: inhibitors() == held)
        app.until(lambda: frames_in(0.7) == 0)
        mutter.press(ALT, TAB)
        app.until(lambda: frames_in(0.5) > 1 and len(app.said("wl_keyboard.enter")) > 1)
        mutter.press(SPACE)
        app.until(lambda: inhibitors() == 0)

        other = tmp_path / "další #2.mkv"
        other.symlink_to(film)
        drop_files(mutter, app, [other], MIDDLE, (MIDDLE[0] - 120, MIDDLE[1] - 40))
        app.until(lambda: app.last("set_title") == [f"{other.name} – hdrplay"])

        # The pointer's place is scaled too: this is the transport bar's play button.
        mutter.playerctl("play")
        app.until(lambda: inhibitors() == 1)
        mutter.point(MIDDLE[0] - 160 + 25, MIDDLE[1] + 92 - 24)
        app.until(lambda: app.said("wl_pointer.motion"))
        mutter.button(True)
        mutter.button(False)
        app.until(lambda: inhibitors() == 0)

        mutter.press(ALT, F4)
        assert app.process.wait(60) == 0
        assert app.stderr == ""


def test_auto_sends_hdr_just_where_the_screen_has_headroom(mutter, steps):
    def is_ten_bit_sdr(pixels):
        """Eight bits, widened, would leave out three codes in four."""
        codes = np.unique(pixels[80:120, 120:180])
        return is_sdr(pixels) and 1 < len(codes) == np.ptp(codes) + 1

    with mutter.run(steps, *QUIET) as app:
        app.until_focused()
        app.until_pixels(is_ten_bit_sdr)
        assert not app.said("set_image_description")

        mutter.set_white(0, 25)
        app.until_pixels(is_graded)
        assert (app.last("set_tf_named"), app.last("set_primaries_named")) == ([PQ], [BT2020])
        assert app.last("set_max_cll") == app.last("set_max_fall") == [4 * 203]
        assert app.said("set_image_description") == [[app.last("create")[0], 0]]

        mutter.press(SHIFT, SUPER, RIGHT)  # To the other screen, which has another scale too.
        app.until(lambda: app.said("unset_image_description") and app.size == (320, 160))
        app.until_pixels(is_sdr)
        mutter.set_white(1, 50)
        app.until(lambda: app.last("set_max_cll") == [2 * 203])
        mutter.press(Q)
        assert app.process.wait(60) == 0
        assert app.stderr == ""


def test_hdr_can_be_forced_and_the_user_s_peak_wins(mutter, steps):
    with mutter.run(steps, "--display", "hdr", "--set", "display_peak=600") as app:
        app.until_pixels(is_graded)
        assert len({frame[2:4] for frame in app.frames()}) == 1, "the first frame had an old size"
        assert app.last("set_max_cll") == [600]
        names = [name for _, _, name, _ in app.messages()]
        assert names.index("set_image_description") < names.index("frame")
        mutter.press(F)
        app.until(lambda: app.size == SCREEN)
        app.hang_up()
        assert app.process.wait(60) == 1
        assert app.stderr.splitlines()[-1].startswith("hdrplay: the connection to the compositor")


def test_the_doctor_reads_the_range_from_a_window_that_is_never_shown(mutter):
    mutter.set_white(0, 50)
    examine = """from hdrplay.cli.doctor.window import checks
raise SystemExit(" ".join(check().summary for _, check in checks()))"""
    with mutter.run(examine, program=(sys.executable, "-c")) as app:
        app.process.wait(60)
        assert app.stderr.startswith("Wayland, 60 Hz, scale 1.25")
        assert "HDR, 10-bit PQ in BT.2020; 0 to 406 cd/m², reference white 203" in app.stderr
        assert not app.frames()


# As when the driver, which reads on a queue of its own, is the first to find the compositor gone.
LOST_WITH_EVENTS_PENDING = """
import ctypes, os, socket
from hdrplay.__main__ import run
from hdrplay.ui.window import Window

def lose_and_wait(window, *arguments, wait=Window.wait):
    connection = window._native.connection
    library, display = connection.library, connection.address
    library.wl_display_create_queue.restype = ctypes.c_void_p
    queue = ctypes.c_void_p(library.wl_display_create_queue(display))
    connection.display.make("sync")
    library.wl_display_roundtrip_queue(display, queue)
    socket.socket(fileno=os.dup(library.wl_display_get_fd(display))).shutdown(socket.SHUT_RDWR)
    library.wl_display_roundtrip_queue(display, queue)
    return wait(window, *arguments)

Window.wait = lose_and_wait
raise SystemExit(run())
"""


def test_a_compositor_lost_with_events_pending_does_not_hang_the_window(mutter, steps):
    with mutter.run(steps, program=(sys.executable, "-c", LOST_WITH_EVENTS_PENDING)) as app:
        assert app.process.wait(60) == 1
        assert app.stderr.splitlines()[-1].startswith("hdrplay: the connection to the compositor")
