"""Hands each event to the key map or to ImGui, and keeps track of the user's attention."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from ..session.commands import run
from ..session.session import Session
from . import keys
from .events import Button, Drop, Event, Key, Pointer, Wheel

if TYPE_CHECKING:
    from .imgui_link import ImguiLink

_CONTROLS_SECONDS, _FADE_SECONDS = 1.5, 0.25
_FOCUS_FRAMES = 4
_PLAYLIST_BUTTONS = {3: -1, 4: 1}
"""A mouse's back and forward buttons."""


class Inputs:
    """A queue of events, in which each waits until ImGui is ready for it.

    ImGui needs some frames to find what is under the pointer, and which field takes the keys.
    Otherwise, on slow frames, a drag would lose its end, and a `q` typed into a field would quit.
    """

    def __init__(
        self,
        session: Session,
        link: Callable[[], "ImguiLink"],
        own_keys: keys.OwnKeys = keys.NO_OWN_KEYS,
    ) -> None:
        self._session, self._link, self._own_keys = session, link, own_keys
        self._events: deque[Event] = deque()
        self._keys_wait = self._clicks_wait = 0
        self._pointer = Pointer(None, moved=False)
        self._typing = self._controls_held = False
        self.touched_at = self.pointed_at = -math.inf
        """When the user last did anything, and last used the mouse on the picture."""

    @property
    def needs_frame(self) -> bool:
        return self._keys_wait > 0 or self._clicks_wait > 0

    @property
    def ready(self) -> bool:
        """There is an event that need wait no longer."""
        match self._events[0] if self._events else None:
            case Key():
                return self._keys_wait == 0
            case Button() | Wheel():
                return self._clicks_wait == 0
            case event:
                return event is not None

    def take(self, events: Iterable[Event], now: float) -> bool:
        """Returns whether any event was handled."""
        self._events += events
        handled = self.ready
        while self.ready:
            self._handle(self._events.popleft(), now)
        return handled

    def frame_drawn(self, link: "ImguiLink | None", *, controls_held: bool, now: float) -> None:
        """`link` is None if ImGui took no part in it."""
        self._typing = link is not None and link.typing
        if self._controls_held or controls_held:
            self.pointed_at = now
        self._controls_held = controls_held
        if link is None or not link.has_queued_input:
            self._keys_wait = max(self._keys_wait - 1, 0)
            self._clicks_wait = max(self._clicks_wait - 1, 0)

    def controls_alpha(self, now: float) -> float:
        if self._session.view.controls_pinned or self._controls_held:
            return 1.0
        return min(max(self.seconds_until_fade(now) / _FADE_SECONDS + 1, 0.0), 1.0)

    def seconds_until_fade(self, now: float) -> float:
        return self.pointed_at + _CONTROLS_SECONDS - now

    def _handle(self, event: Event, now: float) -> None:
        match event:
            case Pointer(at, moved=False):
                self._pointer = event
                if at is None and self.touched_at > -math.inf:
                    self._link().feed(event)
                return
            case Button(number, down=True) if number in _PLAYLIST_BUTTONS:
                run(self._session, "move-in-playlist", _PLAYLIST_BUTTONS[number])
            case Pointer() | Button() | Wheel():
                self._use_mouse(event, now)
            case Key():
                self._press(event)
            case Drop(paths, modifiers):
                run(self._session, "open", paths, modifiers.shift)
            case _:
                return
        self.touched_at = now

    def _use_mouse(self, event: Pointer | Button | Wheel, now: float) -> None:
        if isinstance(event, Pointer):
            # A control that has only just appeared can be pointed at from its second frame.
            self._pointer, self._clicks_wait = event, 1 if self.controls_alpha(now) else 2
        elif isinstance(event, Button):
            self._keys_wait = _FOCUS_FRAMES
        self._link().feed(self._pointer)
        self._link().feed(event)
        view, at = self._session.view, self._pointer.at
        if not view.panel or at is None or at[0] < view.area[0]:
            self.pointed_at = now

    def _press(self, key: Key) -> None:
        may_have_list = self._session.view.panel or self._controls_held
        if self._typing:
            self._link().feed(key)
            moves_focus = key.name in ("Enter", "Esc", "Tab")
        elif key.name == "Esc" and may_have_list and self._link().close_list():
            moves_focus = True
        else:
            sheet = self._session.view.sheet
            keys.press(self._session, key, self._own_keys)
            moves_focus = self._session.view.sheet is not sheet
        if moves_focus:
            self._keys_wait = _FOCUS_FRAMES
