"""Offscreen stand-ins for HDR surfaces, and the light that a screen would make of them."""

import numpy as np

from hdrplay.color.primaries import BT2020, PRIMARIES, conversion
from hdrplay.color.transfer import pq_to_nits
from hdrplay.core.display import Display
from hdrplay.core.encoding import BT709, Transfer

RGB10_A2 = 0x8059


def pq_display(peak_nits=1000, **fields):
    fields = {"bits": 10, "primaries": PRIMARIES["p3"], **fields}
    return Display(transfer=Transfer.PQ, peak_nits=peak_nits, **fields)


def linear_display(peak_nits=1000, **fields):
    fields = {"bits": None, "primaries": PRIMARIES["p3"], **fields}
    return Display(transfer=Transfer.LINEAR, peak_nits=peak_nits, **fields)


def extended_display(peak_nits=1000, **fields):
    """As on macOS."""
    fields = {"bits": None, "primaries": PRIMARIES["p3"], "unit_nits": 203, **fields}
    return Display(extended=True, peak_nits=peak_nits, **fields)


def surface_for(context, display, size):
    if display.bits == 10:
        return context.framebuffer(context.texture(size, 4, dtype="nu2", internal_format=RGB10_A2))
    return context.framebuffer(context.texture(size, 4, dtype="f1" if display.bits else "f2"))


def signal_in(framebuffer):
    """RGBA, row 0 first."""
    pixels = np.frombuffer(framebuffer.read(components=4, dtype="f4"), np.float32)
    return pixels.reshape(*framebuffer.size[::-1], 4).astype(float)


def nits_in(framebuffer, display, primaries=BT709):
    signal = signal_in(framebuffer)[..., :3]
    if display.transfer is Transfer.PQ:
        return pq_to_nits(signal) @ conversion(BT2020, primaries).T
    if display.extended:
        power = np.sign(signal) * ((np.abs(signal) + 0.055) / 1.055) ** 2.4
        signal = np.where(np.abs(signal) <= 0.04045, signal / 12.92, power)
    return display.unit_nits * signal @ conversion(BT709, primaries).T
