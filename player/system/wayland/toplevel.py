"""Makes a surface a window, through libdecor, which draws a frame where the compositor will not."""

import ctypes
import logging
from collections.abc import Callable
from ctypes import CFUNCTYPE, byref, c_char_p, c_int, c_void_p

from ...core.frame import Size
from .client import WaylandConnection, WaylandObject

_FULLSCREEN = 0x04
_SIZED_BY_COMPOSITOR = 0x7E
"""Maximised, full screen, or tiled at any of four edges."""
_SMALLEST_SIZE = (160, 90)
_SLOTS = 16
"""Each of libdecor's tables of callbacks ends in reserved slots."""
_log = logging.getLogger(__name__)


class Toplevel:
    """It is seen from the surface's first buffer on. Sizes are in the compositor's units.

    `on_change` is given the size whenever the surface has to be drawn and committed again.
    """

    def __init__(
        self,
        connection: WaylandConnection,
        surface: WaylandObject,
        app_id: str,
        size: Size,
        on_change: Callable[[Size], None],
    ) -> None:
        self._decor = decor = ctypes.CDLL("libdecor-0.so.0")
        for maker in (decor.libdecor_new, decor.libdecor_decorate, decor.libdecor_state_new):
            maker.restype = c_void_p
        for question in ("content_size", "window_state"):
            getattr(decor, f"libdecor_configuration_get_{question}").restype = ctypes.c_bool
        self._on_change, self._size, self._floating_size = on_change, size, size
        self._state, self._configured, self.closed = c_int(), False, False
        self._callbacks = (
            CFUNCTYPE(None, c_void_p, c_int, c_char_p)(self._on_error),
            CFUNCTYPE(None, c_void_p, c_void_p, c_void_p)(self._on_configure),
            CFUNCTYPE(None)(self._on_close),
            CFUNCTYPE(None)(lambda: on_change(self._size)),  # The frame wants a commit.
            CFUNCTYPE(None)(lambda: None),  # We have no pop-ups to dismiss.
        )
        error, *of_frame = (ctypes.cast(callback, c_void_p) for callback in self._callbacks)
        self._tables = (c_void_p * _SLOTS)(error), (c_void_p * _SLOTS)(*of_frame)
        self._context = c_void_p(decor.libdecor_new(connection.address, self._tables[0]))
        if not self._context:
            raise OSError("libdecor did not start")
        connection.roundtrip()
        self._frame = c_void_p(
            decor.libdecor_decorate(self._context, c_void_p(surface.address), self._tables[1], None)
        )
        if not self._frame:
            raise OSError("libdecor made no window")
        decor.libdecor_frame_set_app_id(self._frame, app_id.encode())
        decor.libdecor_frame_set_min_content_size(self._frame, *map(min, size, _SMALLEST_SIZE))
        self.set_title(app_id)
        decor.libdecor_frame_map(self._frame)
        connection.wait_until(lambda: self._configured)

    @property
    def fullscreen(self) -> bool:
        return bool(self._state.value & _FULLSCREEN)

    def set_fullscreen(self, wanted: bool) -> None:
        if wanted:
            self._decor.libdecor_frame_set_fullscreen(self._frame, None)
        else:
            self._decor.libdecor_frame_unset_fullscreen(self._frame)

    def set_title(self, title: str) -> None:
        # A message of more than 4 kB would end the connection.
        self._decor.libdecor_frame_set_title(self._frame, title[:500].encode(errors="replace"))

    def resize(self, size: Size) -> None:
        if not self._state.value & _SIZED_BY_COMPOSITOR:
            self._commit(size, None)

    def dispatch(self) -> None:
        """A frame that GTK draws has events of its own."""
        self._decor.libdecor_dispatch(self._context, 0)

    def close(self) -> None:
        self._decor.libdecor_frame_unref(self._frame)
        self._decor.libdecor_unref(self._context)

    def _on_configure(self, _: int, address: int, __: int) -> None:
        configuration = c_void_p(address)
        self._decor.libdecor_configuration_get_window_state(configuration, byref(self._state))
        self._commit(self._size_in(configuration), configuration)
        # libdecor 0.1 allows for the title bar of the state before, until the new one is committed.
        if (size := self._size_in(configuration)) != self._size:
            self._commit(size, None)
        self._configured = True

    def _size_in(self, configuration: c_void_p) -> Size:
        width, height = c_int(), c_int()
        sized = self._decor.libdecor_configuration_get_content_size(
            configuration, self._frame, byref(width), byref(height)
        )
        return (width.value, height.value) if sized else self._floating_size

    def _commit(self, size: Size, configuration: c_void_p | None) -> None:
        self._size = size = max(size[0], 1), max(size[1], 1)
        if not self._state.value & _SIZED_BY_COMPOSITOR:
            self._floating_size = size
        state = c_void_p(self._decor.libdecor_state_new(*size))
        self._decor.libdecor_frame_commit(self._frame, state, configuration)
        self._decor.libdecor_state_free(state)
        self._on_change(size)

    def _on_close(self) -> None:
        self.closed = True

    def _on_error(self, _: int, __: int, message: bytes) -> None:
        _log.info("libdecor: %s", message.decode(errors="replace"))
