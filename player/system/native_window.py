"""What a window needs of its system that the window library does not give."""

import logging
from collections.abc import Callable
from typing import ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")
_log = logging.getLogger(__name__)


class NativeWindow:
    """Each system has a subclass. This one does nothing, which leaves all to the library."""

    blocks_while_resizing = False
    """The wait for events does not return until the user lets go."""

    def is_fullscreen(self) -> bool | None:
        """Whoever made it so. None where the system does not say."""
        return None

    def set_fullscreen(self, wanted: bool) -> bool:
        """Returns whether the system has a way of its own, and was asked."""
        return False

    def set_playing(self, playing: bool) -> None:
        """Keep the screen awake and timers exact, or stop doing so."""

    def last_refresh_seconds(self) -> float | None:
        """When the display last refreshed, by `time.perf_counter`."""
        return None

    def scroll_gain(self) -> float:
        """From the library's scroll offsets to notches of a wheel, for the event in hand."""
        return 1.0


class GuardedWindow(NativeWindow):
    """The window that `make` gives. Whatever fails there is logged, and not tried again."""

    def __init__(self, make: Callable[[], NativeWindow]) -> None:
        self._failed: set[str] = set()
        self._native = self._attempt(make) or NativeWindow()
        self.blocks_while_resizing = self._native.blocks_while_resizing

    def is_fullscreen(self) -> bool | None:
        return self._attempt(self._native.is_fullscreen)

    def set_fullscreen(self, wanted: bool) -> bool:
        return bool(self._attempt(self._native.set_fullscreen, wanted))

    def set_playing(self, playing: bool) -> None:
        self._attempt(self._native.set_playing, playing)

    def last_refresh_seconds(self) -> float | None:
        return self._attempt(self._native.last_refresh_seconds)

    def scroll_gain(self) -> float:
        gain = self._attempt(self._native.scroll_gain)
        return 1.0 if gain is None else gain

    def _attempt(self, action: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T | None:
        if action.__name__ not in self._failed:
            try:
                return action(*args, **kwargs)
            except Exception as error:
                self._failed.add(action.__name__)
                _log.info("the window system failed at %s: %s", action.__name__, error)
        return None
