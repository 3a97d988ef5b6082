"""The window's place, size and wheel on other systems, with stand-ins for glfw and ImGui."""

from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from hdrplay.session.framing import Framing
from hdrplay.ui import viewport, window_geometry
from hdrplay.ui.shells import floats, shell
from hdrplay.ui.window import Window


class Screen(MagicMock):
    """As glfw: one window with a title bar of 30 units, in a work area of 1280 by 728."""

    def with_window(self, place, size, ratio):
        def setter(name):
            return lambda _, *pair: setattr(self, name, pair)

        self.place, self.size = place, size
        self.set_window_pos, self.set_window_size = setter("place"), setter("size")
        self.get_window_pos, self.get_window_size = lambda _: self.place, lambda _: self.size
        self.get_framebuffer_size = lambda _: tuple(side * ratio for side in self.size)
        self.get_monitor_workarea.return_value = 100, 20, 1280, 728
        self.get_window_frame_size.return_value = 4, 30, 6, 8
        self.get_video_mode().bits.red = 8


@pytest.fixture
def open_on(monkeypatch):
    def opened(size, place=(0, 0), ratio=1, exact=False):
        glfw = Screen()
        glfw.with_window(place, size, ratio)
        for module in (shell, floats, window_geometry):
            monkeypatch.setattr(module, "glfw", glfw)
        monkeypatch.setattr(shell, "_GetParameter", MagicMock())
        monkeypatch.setattr(shell, "native_window", MagicMock())
        return glfw, shell.Shell(size, "", exact=exact, vsync=True)

    return opened


@pytest.mark.parametrize(
    ("picture", "ratio", "place", "size"),
    [
        ((1270, 690), 1, (104, 50), (1270, 690)),
        ((1280, 720), 1, (187, 84), (1104, 621)),
        ((1280, 720), 2, (419, 215), (640, 360)),
        ((160, 90), 1, (312, 155), (853, 480)),
    ],
)
def test_the_window_and_its_frame_fit_the_screen(open_on, picture, ratio, place, size):
    glfw, opened = open_on((64, 64), ratio=ratio)
    window_geometry.WindowGeometry(opened).fit_to(picture)
    assert (glfw.place, glfw.size) == (place, size)


@pytest.mark.parametrize(
    ("x", "wanted", "left", "width"),
    [(500, 800, 300, 800), (110, 800, 104, 800), (950, 800, 574, 800), (500, 2000, 104, 1270)],
)
def test_a_window_is_widened_about_its_middle_and_stays_on_the_screen(
    open_on, x, wanted, left, width
):
    glfw, opened = open_on((400, 300), (x, 60))
    window_geometry.WindowGeometry(opened).widen_to(wanted)
    assert (glfw.place, glfw.size) == ((left, 60), (width, 300))


@pytest.mark.parametrize(("exact", "size"), [(True, (320, 180)), (False, (640, 360))])
def test_an_exact_size_is_in_pixels_on_a_retina_screen(open_on, exact, size):
    assert open_on((640, 360), ratio=2, exact=exact)[0].size == size


def test_the_float_surface_follows_each_display_and_resize(open_on, monkeypatch):
    glfw, sdr = open_on((640, 360), ratio=2)
    for name in ("GlLibrary", "native_window", "float_surface"):
        monkeypatch.setattr(floats, name, MagicMock())
    opened = floats.FloatShell(sdr, (640, 360), exact=True, vsync=True)
    opened.show()
    Window._on_damage(SimpleNamespace(_shell=opened, _events=[]))
    assert (floats.float_surface().update.call_count, glfw.size) == (2, (320, 180))


@pytest.mark.parametrize(("gain", "events"), [(0.5, [(1, -2, None)]), (0, [])])
def test_scrolling_is_scaled_as_the_system_says(gain, events):
    window = SimpleNamespace(_native=SimpleNamespace(scroll_gain=lambda: gain), _events=[])
    Window._on_scroll(window, 2, -4, None)
    assert window._events == events


@pytest.mark.parametrize(
    ("turns", "commands"),
    [
        ([(0.4, 0.1)] * 4, [("seek-by", -10)]),
        ([(-2, 0)], [("seek-by", 20)]),
        ([(0.6, 0), (-0.6, 0), (0.6, 0)], []),
        ([(0.1, -0.5)], [("change-volume", -1)]),
    ],
)
def test_a_swipe_seeks_by_whole_notches_and_keeps_to_its_main_direction(
    monkeypatch, turns, commands
):
    issued, imgui = [], MagicMock()
    imgui.is_mouse_clicked.return_value = imgui.is_mouse_double_clicked.return_value = False
    monkeypatch.setattr(viewport, "imgui", imgui)
    monkeypatch.setattr(viewport, "run", lambda _, *words: issued.append(words))
    session, port = MagicMock(**{"view.framing": Framing()}), viewport.Viewport()
    for across, up in turns:
        imgui.get_io().configure_mock(mouse_wheel_h=across, mouse_wheel=up, key_ctrl=False)
        port._click_and_wheel(session, (0, 0))
    assert issued == commands
