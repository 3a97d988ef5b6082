"""The fallback, and as much of the Windows code as can be checked away from Windows."""

import struct
from unittest.mock import MagicMock

import pytest

from hdrplay.system import cocoa
from hdrplay.system.native_window import GuardedWindow
from hdrplay.system.win32 import Win32Window


def test_a_system_that_cannot_be_reached_leaves_all_to_the_window_library():
    def unreachable():
        raise OSError("no such library")

    for make in (unreachable, lambda: Win32Window(1, libraries=None)):
        window = GuardedWindow(make)
        window.set_playing(True)
        assert not window.set_fullscreen(True)
        assert (window.is_fullscreen(), window.last_refresh_seconds()) == (None, None)
        assert window.scroll_gain() == 1


@pytest.mark.parametrize(
    ("precise", "momentum", "gain"), [(0, 0, 1), (0x7F00, 0, 1), (1, 0, 0.2), (1, 4, 0)]
)
def test_a_mac_s_trackpad_is_gentler_than_its_wheel(monkeypatch, precise, momentum, gain):
    answers = {"hasPreciseScrollingDeltas": precise, "momentumPhase": momentum}
    objc = MagicMock(send=lambda _, selector, *__: answers.get(selector, 1))
    monkeypatch.setattr(cocoa, "ObjectiveC", lambda: objc)
    assert GuardedWindow(lambda: cocoa.CocoaWindow(1)).scroll_gain() == gain


def test_one_failure_is_not_repeated_and_spares_the_rest():
    libraries = MagicMock()
    libraries.dwmapi.DwmGetCompositionTimingInfo.side_effect = OSError
    window = GuardedWindow(lambda: Win32Window(1, libraries))
    for playing in (True, False):
        assert window.last_refresh_seconds() is None
        window.set_playing(playing)
    assert libraries.dwmapi.DwmGetCompositionTimingInfo.call_count == 1
    states = libraries.kernel32.SetThreadExecutionState.call_args_list
    assert [each.args[0].value for each in states] == [0x80000003, 0x80000000]
    assert [name for name, *_ in libraries.winmm.mock_calls] == ["timeBeginPeriod", "timeEndPeriod"]


def test_full_screen_on_windows_covers_the_monitor_and_gives_the_style_back():
    def second_monitor(_, info):
        struct.pack_into("<4i", info, 4, -1920, 0, 0, 1080)
        return 1

    libraries = MagicMock()
    user32 = libraries.user32
    user32.MonitorFromWindow.return_value, user32.GetWindowLongW.return_value = 2, 0x10CF0000
    user32.GetMonitorInfoW.side_effect = second_monitor
    window = Win32Window(1, libraries)
    assert window.set_fullscreen(True)
    assert user32.SetWindowPos.call_args.args[2:6] == (-1920, 0, 1920, 1080)
    assert window.set_fullscreen(False)
    styles = [each.args[2] for each in user32.SetWindowLongW.call_args_list]
    assert styles == [0x10000000, 0x10CF0000]
