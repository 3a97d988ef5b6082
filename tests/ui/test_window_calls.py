"""What the window asks of glfw and makes of its answers, where Xvfb cannot show it."""

from types import SimpleNamespace
from unittest.mock import MagicMock, call

import pytest

from hdrplay.core.display import Display
from hdrplay.core.errors import HdrplayError
from hdrplay.system import window_systems
from hdrplay.system.hdr_surface import HdrUnavailable
from hdrplay.ui import window as window_module
from hdrplay.ui import window_geometry
from hdrplay.ui.events import Button, Drop, Expose, Fullscreen, Modifiers, Pointer
from hdrplay.ui.shells import choice, floats, shell


@pytest.fixture
def glfw(monkeypatch):
    """One window of 400×300 units at (10, 20), with two pixels to a unit, on a 50 Hz screen."""
    constants = {name: value for name, value in vars(window_module.glfw).items() if name.isupper()}
    glfw = MagicMock(**constants)
    glfw.get_framebuffer_size.return_value, glfw.get_window_size.return_value = (
        (800, 600),
        (400, 300),
    )
    glfw.get_window_pos.return_value, glfw.get_cursor_pos.return_value = (10, 20), (5, 6)
    glfw.get_window_content_scale.return_value, glfw.get_window_attrib.return_value = (2, 3), 0
    glfw.get_monitor_workarea.return_value = 0, 0, 2000, 1000
    glfw.get_window_frame_size.return_value = 0, 0, 0, 0
    glfw.get_video_mode.return_value = SimpleNamespace(
        size=(2000, 1000), refresh_rate=50, bits=SimpleNamespace(red=8)
    )
    glfw.native.is_fullscreen.return_value = None
    for module in (window_module, window_geometry, shell, floats):
        monkeypatch.setattr(module, "glfw", glfw)
    for module in (shell, floats):
        monkeypatch.setattr(module, "native_window", lambda *_: glfw.native)
    monkeypatch.setattr(shell, "_GetParameter", MagicMock())
    monkeypatch.setattr(window_module, "moderngl", MagicMock())
    monkeypatch.setattr(window_systems, "HAS_FLOAT_WINDOW", False)
    return glfw


@pytest.fixture
def window(glfw):
    window = window_module.Window(None, vsync=True)
    glfw.show_window.assert_not_called()
    window.show()
    glfw.show_window.assert_called_once()
    return window


def tell(glfw, name, *arguments):
    getattr(glfw, f"set_{name}_callback").call_args.args[1](None, *arguments)


def arguments(function):
    """Of each call, without the window's handle."""
    return [each.args[1:] for each in function.call_args_list]


@pytest.mark.parametrize(("red", "size", "vsync"), [(8, None, True), (10, (400, 300), False)])
def test_it_asks_for_a_hidden_core_context_as_deep_as_the_screen(glfw, red, size, vsync):
    glfw.get_video_mode().bits.red = red
    window = window_module.Window(size, vsync=vsync)
    deep = dict.fromkeys(("RED_BITS", "GREEN_BITS", "BLUE_BITS"), 10) | {"ALPHA_BITS": 2}
    hints = {
        **dict.fromkeys(("CONTEXT_VERSION_MAJOR", "CONTEXT_VERSION_MINOR"), 3),
        **dict.fromkeys(("DEPTH_BITS", "STENCIL_BITS", "VISIBLE", "AUTO_ICONIFY"), 0),
        "OPENGL_PROFILE": glfw.OPENGL_CORE_PROFILE,
        "OPENGL_FORWARD_COMPAT": True,
        "SCALE_TO_MONITOR": size is None,
        **(deep if red == 10 else {}),
    }
    asked = dict(each.args for each in glfw.window_hint.call_args_list)
    assert asked == {getattr(glfw, name): value for name, value in hints.items()}
    assert glfw.create_window.call_args.args[:2] == (size or (1280, 720))
    glfw.init_hint.assert_called_once_with(glfw.COCOA_CHDIR_RESOURCES, False)
    glfw.swap_interval.assert_called_once_with(vsync)
    assert (window.size, window.scale, window.minimized) == ((800, 600), 2, False)
    assert (window.framebuffer.viewport, window.display.bits) == ((0, 0, 800, 600), 8)


def test_with_no_window_to_be_had_glfw_is_shut_down(glfw):
    glfw.create_window.return_value = None
    with pytest.raises(HdrplayError, match="offers no such window"):
        window_module.Window(None, vsync=True)
    glfw.terminate.assert_called_once()


def test_callbacks_become_events_in_pixels(glfw, window):
    for name, *values in [
        ("cursor_enter", 1),
        ("cursor_pos", 5, 6),
        ("cursor_pos", 5, 6),
        ("mouse_button", 1, glfw.PRESS, glfw.MOD_ALT),
        ("drop", ["a.mkv"]),
        ("cursor_enter", 0),
        *((name,) for name in ("window_refresh", "framebuffer_size", "window_content_scale")),
        *((name,) for name in ("window_iconify", "window_pos")),
    ]:
        tell(glfw, name, *values)
    glfw.get_framebuffer_size.return_value = 800, 0
    glfw.native.is_fullscreen.return_value, glfw.native.blocks_while_resizing = True, False
    assert window.wait(1, pytest.fail) == [
        Pointer((10, 12), moved=False),
        Pointer((10, 12), moved=True),
        Button(1, True, Modifiers(alt=True)),
        Drop(["a.mkv"], Modifiers()),
        Pointer(None, moved=False),
        *[Expose()] * 5,
        Fullscreen(True),
    ]
    assert window.minimized
    glfw.wait_events_timeout.assert_not_called()
    assert window.wait(0, pytest.fail) == window.wait(0.5, pytest.fail) == []
    glfw.wait_events_timeout.assert_called_once_with(0.5)
    glfw.poll_events.side_effect = UnicodeDecodeError("utf-8", b"", 0, 1, "")
    assert window.wait(0, pytest.fail) == [Drop([], Modifiers())]


def test_a_redraw_within_a_wait_sees_the_new_size_and_does_not_nest(glfw, window):
    def resize(seconds):
        for width in (500, 700):
            glfw.get_framebuffer_size.return_value = width, 600
            tell(glfw, "window_refresh")

    widths, glfw.wait_events_timeout = [], resize
    window.wait(1, lambda: (widths.append(window.size[0]), tell(glfw, "window_refresh")))
    tell(glfw, "window_refresh")
    assert widths == [500, 700]


def test_only_changes_of_state_are_passed_on(glfw, window, monkeypatch, caplog):
    for title, on in [("hdrplay", False), ("a", True), ("a", True), ("a", False)]:
        window.follow(title, fullscreen=on, on_top=on, playing=on)
    assert arguments(glfw.set_window_title) == [("a",)]
    assert arguments(glfw.set_window_attrib) == [(glfw.FLOATING, True), (glfw.FLOATING, False)]
    for setter in (glfw.native.set_playing, glfw.native.set_fullscreen):
        assert [each.args for each in setter.call_args_list] == [(True,), (False,)]
    for mode in ("auto", "hdr", "hdr"):
        window.follow_display(mode, lambda display: display)
    monkeypatch.setattr(shell.Shell, "can_stay_on_top", False)
    for on_top in (True, False):
        window.follow("a", fullscreen=False, on_top=on_top, playing=False)
    assert [message[:17] for message in caplog.messages] == [
        "HDR is not in use",
        f"on {window.system} only the window"[:17],
    ]


def test_cursors_are_made_once(glfw, window):
    for shape in ("ARROW", "IBEAM", "IBEAM", None, "IBEAM"):
        window.set_cursor(shape)
    modes = [mode for _, mode in arguments(glfw.set_input_mode)]
    assert modes == [glfw.CURSOR_NORMAL, glfw.CURSOR_HIDDEN, glfw.CURSOR_NORMAL]
    glfw.create_standard_cursor.assert_called_once_with(glfw.IBEAM_CURSOR)
    assert arguments(glfw.set_cursor) == [(glfw.create_standard_cursor.return_value,)] * 2


def test_the_clipboard_raising_and_waking(glfw, window):
    for held, text in [(None, ""), (b"caf\xc3\xa9\xff", "café\ufffd")]:
        glfw.get_clipboard_string.return_value = held
        assert window.get_clipboard() == text
    window.set_clipboard("text")
    assert arguments(glfw.set_clipboard_string) == [("text",)]
    for window.minimized in (False, True):
        window.bring_forward()
    assert (glfw.restore_window.call_count, glfw.focus_window.call_count) == (1, 2)
    window.wake()
    window.close()
    window.wake()
    assert (glfw.post_empty_event.call_count, glfw.terminate.call_count) == (1, 1)


@pytest.mark.parametrize(
    ("vsync", "known", "took", "expected"),
    [
        (True, 7, 0.5, 7),
        (True, None, 0.002, 10.002),
        (True, None, 0.0005, None),
        (False, 7, 1, None),
    ],
)
def test_a_swap_tells_when_the_display_refreshed(glfw, monkeypatch, vsync, known, took, expected):
    clock = MagicMock(perf_counter=iter([10, 10 + took]).__next__)
    monkeypatch.setattr(window_module, "time", clock)
    monkeypatch.setattr(window_module, "ctypes", ctypes := MagicMock())
    glfw.native.last_refresh_seconds.return_value = known
    assert window_module.Window(None, vsync=vsync).swap(0.003) == expected
    clock.sleep.assert_called_once_with(0.003)
    ctypes.CFUNCTYPE()().assert_called_once()
    glfw.swap_buffers.assert_called_once()


def test_without_the_systems_full_screen_glfws_is_used_and_undone(glfw, window):
    glfw.native.set_fullscreen.return_value = False
    window.geometry.set_fullscreen(True)
    window.geometry.fit_to((1000, 800))
    window.geometry.widen_to(1000)
    glfw.set_window_size.assert_not_called()
    glfw.native.set_fullscreen.return_value = True
    for wanted in (False, True):
        window.geometry.set_fullscreen(wanted)
    assert arguments(glfw.set_window_monitor) == [
        (glfw.get_primary_monitor(), 0, 0, 2000, 1000, 50),
        (None, 10, 20, 400, 300, glfw.DONT_CARE),
    ]


@pytest.mark.parametrize(
    ("picture", "scale", "size"),
    [
        ((1000, 800), 2, (1000, 800)),
        ((100, 100), 1, (320, 180)),
        ((1278, 718), None, (854, 480)),
        ((1280, 400), None, (640, 200)),
        ((700, 720), None, (350, 360)),
        ((1, 1), None, (480, 480)),
        ((8000, 1000), None, (1800, 225)),
    ],
)
def test_the_size_that_it_takes_for_a_picture(glfw, window, picture, scale, size):
    window.geometry.fit_to(picture, scale)
    assert arguments(glfw.set_window_size) == [size]


def test_its_screen_is_the_one_under_its_middle(glfw, window):
    areas = {"above": (0, 0, 900, 170), "left": (0, 0, 210, 900), "under": (210, 170, 1, 1)}
    glfw.get_monitors.return_value, glfw.get_monitor_workarea = list(areas), areas.get
    assert window.geometry.refresh_seconds == 1 / 50
    assert glfw.get_video_mode.call_args == call("under")
    glfw.get_monitors.return_value, glfw.get_primary_monitor.return_value = [], None
    assert window.geometry.refresh_seconds == 1 / 60
    window.geometry.widen_to(1000)
    assert arguments(glfw.set_window_size) == [(500, 300)]


def test_a_window_of_floats_is_opened_only_for_hdr_and_asks_its_screen_once_a_second(
    glfw, monkeypatch
):
    def opened(hdr):
        return choice.open_shell((400, 300), exact=True, vsync=True, hdr=hdr)

    surface, clock = MagicMock(), SimpleNamespace(perf_counter=lambda: now)
    monkeypatch.setattr(window_systems, "HAS_FLOAT_WINDOW", True)
    monkeypatch.setattr(floats, "float_surface", lambda *_: surface)
    monkeypatch.setattr(floats, "GlLibrary", MagicMock())
    monkeypatch.setattr(floats, "time", clock)
    assert "--display hdr" in opened(hdr=False).why_sdr
    first, second, now = Display(bits=10), Display(bits=8), 5
    surface.display.side_effect = first, second, OSError("gone"), HdrUnavailable("no headroom")
    float_shell, seen = opened(hdr=True), []
    assert glfw.set_window_size.call_count == 3
    for now in (6, 6.1, 7, 7.2):  # noqa: B007
        seen.append(float_shell.display("hdr", None))
    assert seen == [first, second, second, second]
    float_shell.swap()
    float_shell.close()
    assert surface.mock_calls[-2:] == [call.swap(), call.close()]
    glfw.terminate.assert_called_once()
    assert opened(hdr=True).why_sdr == "no headroom"
    glfw.destroy_window.assert_called_once()
