"""A small Wayland window from which files can be dragged, as from a file manager."""

import ctypes
import os
from contextlib import contextmanager

from hdrplay.system.wayland.client import WaylandConnection
from hdrplay.system.wayland.protocols import INTERFACES
from hdrplay.system.wayland.toplevel import Toplevel

SIDE = 60
INTERFACES.update(
    wl_compositor=("create_surface:n>wl_surface", ""),
    wl_shm=("create_pool:nhi>wl_shm_pool", "format:u"),
    wl_shm_pool=("create_buffer:niiiiu>wl_buffer", ""),
    wl_buffer=("", "release:"),
    wl_seat=("get_pointer:n>wl_pointer", "capabilities:u"),
    wl_pointer=("", "enter:uoii leave:uo motion:uii button:uuuu axis:uui"),
    wl_data_device_manager=("create_source:n>wl_data_source get_device:no>wl_data_device", ""),
    wl_data_source=("offer:s", "target:?s send:sh cancelled:"),
    wl_data_device=(
        "start_drag:?oo?ou",
        "data_offer:n>wl_data_offer enter:uoii?o leave: motion:uii drop: selection:?o",
    ),
    wl_data_offer=("", "offer:s"),
)


def drop_files(compositor, app, paths, start, end):
    """The window opens in the middle of the screen, where `start` has to be."""

    def heard(wanted):
        connection.roundtrip()
        return next((arguments for name, arguments in events if name == wanted), None)

    def until(condition):
        return app.until(lambda: (connection.roundtrip(), condition())[1])

    events, listener = [], lambda *event: events.append(event)
    with _window(compositor) as (connection, surface):
        seat, manager = connection.bind("wl_seat"), connection.bind("wl_data_device_manager")
        seat.make("get_pointer").listen(listener)
        device, source = manager.make("get_device", seat), manager.make("create_source")
        source.listen(listener).send("offer", b"text/uri-list")
        until(lambda: compositor.point(*start) or heard("enter"))
        compositor.button(True)
        device.send("start_drag", source, surface, None, until(lambda: heard("button"))[0])
        until(lambda: compositor.point(*end) or app.said("wl_data_offer.accept"))
        until(lambda: ("target", (b"text/uri-list",)) in events)
        compositor.button(False)
        with open(until(lambda: heard("send"))[1], "w") as pipe:
            pipe.write("".join(f"{path.as_uri()}\r\n" for path in paths))


@contextmanager
def _window(compositor):
    library = ctypes.CDLL("libwayland-client.so.0")
    library.wl_display_connect.restype = ctypes.c_void_p
    connection = WaylandConnection(library.wl_display_connect(bytes(compositor.folder / "mutter")))
    surface = connection.bind("wl_compositor").make("create_surface")
    toplevel = Toplevel(connection, surface, "files", (SIDE, SIDE), lambda size: None)
    try:
        with open(os.memfd_create("pixels"), "wb") as memory:
            memory.truncate(4 * SIDE**2)
            pool = connection.bind("wl_shm").make("create_pool", memory.fileno(), 4 * SIDE**2)
        surface.send("attach", pool.make("create_buffer", 0, SIDE, SIDE, 4 * SIDE, 1), 0, 0)
        surface.send("commit")
        yield connection, surface
    finally:
        toplevel.close()
        library.wl_display_disconnect(connection.address)
