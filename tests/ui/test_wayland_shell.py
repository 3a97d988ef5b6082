"""The Wayland shell's own decisions, with stand-ins for glfw, EGL and the compositor."""

from unittest.mock import MagicMock, call

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.system.hdr_surface import HdrUnavailable
from hdrplay.ui.shells import shell, wayland


@pytest.fixture
def outside(monkeypatch):
    """A screen of 10 bits and 2000×1000 pixels, at twice the scale."""

    def red_bits(*arguments):
        arguments[-1].value = outside.bits

    outside = MagicMock(bits=10)
    glfw = outside.glfw
    glfw.get_window_content_scale.return_value = 2, 3
    glfw.get_framebuffer_size.return_value, glfw.window_should_close.return_value = (
        (800, 600),
        False,
    )
    glfw.get_monitor_workarea.return_value = 7, 8, 2000, 1000
    glfw.get_window_frame_size.return_value = 0, 0, 0, 0
    outside.native = outside.window.return_value
    outside.native.toplevel.closed = outside.native.frames.unseen = False
    outside.native.frames.outputs = set()
    outside.swap = outside.ctypes.CDLL.return_value.eglSwapBuffers
    for module in (shell, wayland):
        monkeypatch.setattr(module, "glfw", glfw)
    monkeypatch.setattr(shell, "_GetParameter", lambda address: red_bits)
    monkeypatch.setattr(wayland, "ctypes", outside.ctypes)
    monkeypatch.setattr(wayland, "WaylandWindow", outside.window)
    monkeypatch.setattr(wayland, "ColorManagement", outside.color)
    return outside


def opened(*, exact=False, vsync=True):
    return wayland.WaylandShell((800, 600), exact=exact, vsync=vsync)


def test_it_asks_for_wayland_and_ten_bits_and_a_swap_that_never_waits(outside):
    glfw, window = outside.glfw, opened(exact=True)
    assert glfw.init_hint.call_args_list == [
        call(glfw.PLATFORM, glfw.PLATFORM_WAYLAND),
        call(glfw.WAYLAND_LIBDECOR, glfw.WAYLAND_DISABLE_LIBDECOR),
        call(glfw.PLATFORM, glfw.ANY_PLATFORM),
    ]
    glfw.window_hint.assert_any_call(glfw.RED_BITS, 10)
    glfw.swap_interval.assert_called_once_with(0)
    assert (window.work_area(), window.why_sdr) == ((0, 0, 1000, 500), "")
    window.set_title("a")
    window.wake()
    window.close()
    calls = [call.resize((400, 300)), call.set_title("a"), call.close()]
    assert outside.native.toplevel.mock_calls == calls
    assert (outside.native.wake.call_count, glfw.terminate.call_count) == (1, 1)


def test_a_failure_names_its_cause_and_shuts_glfw_down(outside):
    outside.swap.return_value = 0
    with pytest.raises(OSError, match="cannot show a frame"):
        opened()
    outside.glfw.init.return_value, outside.glfw.get_error.return_value = False, (1, b"no socket")
    with pytest.raises(OSError, match="no socket"):
        opened()
    assert outside.glfw.terminate.call_count == 2


def test_it_says_why_it_is_sdr(outside):
    window, follow = opened(), outside.color.return_value.follow
    assert window.display("hdr", None) is follow.return_value
    follow.side_effect = HdrUnavailable("no headroom")
    assert (window.display("hdr", None).bits, window.why_sdr) == (10, "no headroom")
    follow.side_effect = outside.native.connection.check.side_effect = OSError("hung up")
    for use in (lambda: window.display("hdr", None), window.before_wait):
        with pytest.raises(HdrplayError, match="hung up"):
            use()
    outside.bits = 8
    window = opened()
    assert window.display("hdr", None).bits == 8
    assert window.why_sdr == "the driver offers no 10-bit surface"


def test_a_frame_is_owed_after_a_resize_a_stale_buffer_or_a_move_to_another_screen(outside):
    window, glfw, frames = opened(), outside.glfw, outside.native.frames
    window.swap()
    assert (window.needs_frame, window.after_wait(), window.minimized) == (False, False, False)
    outside.window.call_args.args[-1]((500, 300))
    glfw.set_window_size.assert_called_once_with(window.handle, 500, 300)
    assert (window.needs_frame, window.after_wait(), window.after_wait()) == (True, True, False)
    glfw.get_framebuffer_size.return_value = 1000, 600
    for owed in (True, False):
        window.swap()
        assert window.after_wait() == owed
    assert (frames.watch_next_commit.call_count, frames.expect_to_be_seen.call_count) == (3, 2)
    frames.outputs, frames.unseen = {2}, True
    glfw.get_monitors.return_value, glfw.get_wayland_monitor = ["1", "2"], int
    assert (window.after_wait(), window.minimized, window.monitor()) == (True, True, "2")
    glfw.set_window_should_close.assert_not_called()
    outside.native.toplevel.closed = glfw.window_should_close.return_value = True
    window.after_wait()
    glfw.set_window_should_close.assert_called_once_with(window.handle, True)
    outside.native.connection.roundtrip.assert_called_once()
    assert outside.native.after_wait.call_count == 7
