"""What each system says of its screen, as a `Display`. Windows and macOS are stand-ins."""

import ctypes
import struct
from ctypes import CFUNCTYPE, c_int, c_uint, c_void_p
from unittest.mock import MagicMock

import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import PRIMARIES, conversion
from hdrplay.core.encoding import Transfer
from hdrplay.core.frame import Light
from hdrplay.pipeline.canvas import Canvas
from hdrplay.system import cocoa_edr
from hdrplay.system.hdr_surface import HdrUnavailable
from hdrplay.system.wayland.color import ColorManagement, has_headroom, screen_of
from hdrplay.system.win32_scrgb import ScrgbSurface
from tests.support.displays import extended_display, linear_display, nits_in, surface_for
from tests.support.rendering import frame_of, settings_of

P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329)
MONITOR = {"luminances": (50, 10_000, 300), "target_luminance": (200, 900)}


@pytest.mark.parametrize(
    ("facts", "may_name_white", "peak_black_white"),
    [
        (MONITOR, True, (900, 0.02, 300)),
        (MONITOR, False, (609, 0.02 * 203 / 300, 203)),
        ({"tf_named": (11,)}, True, (1000, 0.005, 203)),  # No screen reaches 10,000.
        ({"luminances": (2000, 80, 40)}, True, (406, 0, 203)),
        ({"luminances": (2000, 300, 300)}, True, (203, 0, 203)),
        ({"luminances": (0, 0, 0)}, True, (203, 0, 203)),
        ({}, True, (203, 0, 203)),
    ],
)
def test_a_compositor_s_levels(facts, may_name_white, peak_black_white):
    screen = screen_of(facts, may_name_white=may_name_white)
    levels = screen.peak_nits, screen.black_nits, screen.white_nits
    assert levels == pytest.approx(peak_black_white)
    assert has_headroom(screen) == (peak_black_white[0] > 203)


def test_the_screen_s_own_primaries_win_over_the_signal_s():
    facts = {"primaries": (1,) * 8, "target_primaries": tuple(round(each * 1e6) for each in P3)}
    assert sum(screen_of(facts, may_name_white=True).primaries, ()) == pytest.approx(P3)


def test_a_compositor_that_offers_nothing_or_refuses_gives_a_reason_and_is_asked_once():
    with pytest.raises(HdrUnavailable, match="does not offer wp_color_manager_v1"):
        ColorManagement(MagicMock(**{"bind.return_value": None}), None)
    connection = MagicMock()
    manager = connection.bind.return_value
    with pytest.raises(HdrUnavailable, match="takes no PQ"):
        ColorManagement(connection, None)
    offers = {"feature": 1, "tf_named": 11, "primaries_named": 6}
    manager.events_until.return_value = [(f"supported_{of}", (n,)) for of, n in offers.items()]
    answers = manager.make().listen().make().events_until
    answers.return_value = [("failed", (1, b"not parametric"))]
    color = ColorManagement(connection, None)
    for _ in range(2):
        with pytest.raises(HdrUnavailable, match=r"refused .*: not parametric"):
            color.follow("hdr", lambda display: display)
    assert answers.call_count == 1


def windows(color_space, white_level=3000):
    """One COM object is the factory, its only adapter and that one's only output."""

    def give(place):
        c_void_p.from_address(place).value = ctypes.addressof(instance)
        return 0

    def describe(_, place):
        data = struct.pack("<64s24xQII8f3f", name, 7, 10, color_space, *P3, 0.05, 600, 400)
        return ctypes.memmove(place, data, len(data)) and 0

    def one_path(_, paths, __):
        paths._obj.value = 1

    def device_info(packet):
        answer = name if packet.raw[0] == 1 else struct.pack("<I", white_level)
        packet[20 : 20 + len(answer)] = answer

    def choose(*arguments):
        c_uint.from_address(arguments[-1]).value = 1
        return 1

    name = "DISPLAY1".encode("utf-16-le")
    methods = {
        0: CFUNCTYPE(c_int, *[c_void_p] * 3)(lambda _, __, place: give(place)),
        2: CFUNCTYPE(c_int)(lambda: 0),
        7: CFUNCTYPE(c_int, c_void_p, c_uint, c_void_p)(lambda _, at, place: at or give(place)),
        27: CFUNCTYPE(c_int, c_void_p, c_void_p)(describe),
    }
    table = (c_void_p * 28)(*(ctypes.cast(methods.get(at), c_void_p) for at in range(28)))
    instance, libraries = ctypes.pointer(table), MagicMock(methods=methods)
    libraries.wgl = CFUNCTYPE(c_int, *[c_void_p] * 6)(choose), CFUNCTYPE(c_int)(lambda: 1)
    libraries.dxgi.CreateDXGIFactory1 = lambda _, place: give(ctypes.addressof(place._obj))
    user32 = libraries.user32
    user32.GetDC.return_value = user32.MonitorFromWindow.return_value = 7
    user32.GetDisplayConfigBufferSizes, user32.DisplayConfigGetDeviceInfo = one_path, device_info

    def find(function):
        return ctypes.cast(libraries.wgl["Choose" not in function], c_void_p).value

    return ScrgbSurface(1, libraries, find, True)


def test_windows_gives_scrgb_with_the_monitor_s_range_and_the_sdr_white_level():
    screen = windows(color_space=12).display()
    assert (screen.transfer, screen.bits, screen.unit_nits) == (Transfer.LINEAR, None, 80)
    assert (screen.peak_nits, screen.black_nits, screen.white_nits) == pytest.approx(
        (600, 0.05, 240)
    )
    assert sum(screen.primaries, ()) == pytest.approx(P3)
    assert windows(color_space=12, white_level=0).display().white_nits == 203
    with pytest.raises(HdrUnavailable, match="HDR is off"):
        windows(color_space=0)
    with pytest.raises(HdrUnavailable, match="no wglChoosePixelFormatARB"):
        ScrgbSurface(1, None, lambda name: 0, True)


@pytest.mark.parametrize("size", [None, (96, 54)])
def test_extended_srgb_holds_the_same_light_as_the_linear_signal(size):
    def nits_on(display):
        def work(renderer):
            surface = surface_for(renderer.gpu.context, display, size or (64, 36))
            renderer.load(frame)
            renderer.reset()
            canvas = Canvas(surface, (0, 0, *surface.size), bits=None, display=display)
            renderer.draw(settings_of(operator="none"), canvas)
            return nits_in(surface, display)

        return run_headless(work)

    green = np.geomspace(0.1, 700, 64)[:, None] * conversion(PRIMARIES["p3"])[:, 1]
    frame = frame_of(np.tile(green, (36, 1, 1)), Light.GRADED)
    wanted, seen = nits_on(linear_display()), nits_on(extended_display(unit_nits=160))
    assert (wanted.min() < -100, wanted.max() > 700) == (True, True)
    assert np.abs((seen - wanted) / wanted[..., 1:2]).max() < (0.02 if size else 0.004)


def test_macos_gives_one_for_white_and_follows_the_headroom():
    objc = MagicMock(**{"send.return_value": 1, "number.side_effect": [16.0, 2.0, 4.0, 1.0]})
    surface = cocoa_edr.EdrSurface(1, objc, True)
    for headroom in (2, 4):
        screen = surface.display()
        assert screen.peak_nits / headroom == screen.white_nits == screen.unit_nits
    assert (screen.transfer, screen.extended, screen.is_hdr) == (Transfer.SRGB, True, True)
    objc.send.assert_any_call(objc.find_class(), "extendedSRGBColorSpace")
    with pytest.raises(HdrUnavailable, match="nothing brighter than white"):
        cocoa_edr.EdrSurface(1, objc, True)
