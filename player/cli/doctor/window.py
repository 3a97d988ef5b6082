"""The window system and the display's range, from windows that are never shown."""

from contextlib import closing

from ...color.primaries import primaries_name
from ...core.display import Display
from ...core.encoding import Transfer
from ...core.errors import HdrplayError
from ...gpu.context import driver_name
from ...system.window_systems import HAS_FLOAT_WINDOW
from ...ui.window import Window
from .finding import Checks, Result, Status
from .privacy import error_text

_SIGNALS = {Transfer.SRGB: "sRGB", Transfer.PQ: "PQ in BT.2020", Transfer.LINEAR: "linear Rec.709"}


def checks() -> Checks:
    with closing(Window((64, 64), vsync=False)) as window:
        yield "window", lambda: _window(window)
        yield "display", lambda: describe_display(window.display, window.why_sdr)
    if HAS_FLOAT_WINDOW:
        yield "HDR window", _float_window


def _float_window() -> Result:
    """The one that `--display hdr` opens."""
    with closing(Window((64, 64), vsync=False, display_mode="hdr")) as window:
        window.framebuffer.clear()
        window.swap()
        if (error := window.context.error) != "GL_NO_ERROR":
            return Result(Status.WARNING, f"the driver reports {error}")
        return describe_display(window.display, window.why_sdr)


def _window(window: Window) -> Result:
    system, driver = window.system, driver_name(window.context)
    refresh_hz = 1 / window.geometry.refresh_seconds
    return Result(
        Status.OK,
        f"{system}, {refresh_hz:.4g} Hz, scale {window.scale:g}, drawn by {driver}",
        {"system": system, "refresh_hz": refresh_hz, "scale": window.scale, "driver": driver},
    )


def describe_display(display: Display, why_sdr: str = "") -> Result:
    depth = f"{display.bits}-bit" if display.bits else "float"
    signal = f"{depth} {'extended ' * display.extended}{_SIGNALS[display.transfer]}"
    details = {"hdr": display.is_hdr, "transfer": display.transfer, "bits": display.bits}
    if not display.is_hdr:
        why_sdr = error_text(HdrplayError(why_sdr))  # It may name a folder.
        return Result(Status.OK, f"SDR, {signal}; {why_sdr}", {**details, "why_sdr": why_sdr})
    levels = {name: getattr(display, name) for name in ("peak_nits", "black_nits", "white_nits")}
    gamut = primaries_name(display.primaries)
    return Result(
        Status.OK,
        f"HDR, {signal}; {display.black_nits:g} to {display.peak_nits:g} cd/m², "
        f"reference white {display.white_nits:g}, primaries {gamut}",
        {**details, **levels, "primaries": gamut},
    )
