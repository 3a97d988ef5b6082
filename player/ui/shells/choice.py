"""Opens the best window that works. Whatever fails, the last resort is glfw's own, in SDR."""

import logging

from ...core.errors import HdrplayError
from ...core.frame import Size
from ...system import window_systems
from ..glfw_library import trying_wayland_build
from .shell import Shell

_log = logging.getLogger(__name__)


def open_shell(size: Size, *, exact: bool, vsync: bool, hdr: bool) -> Shell:
    if window_systems.in_wayland_session():
        return _wayland_or_x11(size, exact=exact, vsync=vsync)
    if not window_systems.HAS_FLOAT_WINDOW:
        return Shell(size, "X11 has no HDR; it needs a Wayland session", exact=exact, vsync=vsync)
    sdr = Shell(
        size, "here the window has to be opened with --display hdr", exact=exact, vsync=vsync
    )
    if hdr:
        from .floats import FloatShell

        try:
            return FloatShell(sdr, size, exact=exact, vsync=vsync)
        except Exception as error:
            sdr.why_sdr = str(error)
    return sdr


def _wayland_or_x11(size: Size, *, exact: bool, vsync: bool) -> Shell:
    try:
        with trying_wayland_build():
            from .wayland import WaylandShell

            return WaylandShell(size, exact=exact, vsync=vsync)
    except Exception as error:
        failure = f"Wayland failed ({str(error).removeprefix('Wayland: ')})"
    _log.info("%s; trying X11", failure)
    try:
        return Shell(size, f"{failure}, and X11 has no HDR", exact=exact, vsync=vsync)
    except HdrplayError as error:
        raise HdrplayError(f"{failure}, and on X11 {error}") from None
