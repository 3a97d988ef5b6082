"""Turns glfw's keys and characters into `Key` events, on any layout."""

import unicodedata
from collections.abc import Callable

from ..system.conventions import HAS_COMMAND_KEY
from .events import NAMED_KEYS, Key, Modifiers
from .glfw_library import load_glfw

glfw = load_glfw()

_GLFW_NAMES = {"PgUp": "PAGE_UP", "PgDn": "PAGE_DOWN", "Esc": "ESCAPE"}
_NAMES = {
    **{getattr(glfw, f"KEY_{_GLFW_NAMES.get(name, name.upper())}"): name for name in NAMED_KEYS},
    glfw.KEY_KP_ENTER: "Enter",
}
_MODIFIER_KEYS = {
    getattr(glfw, f"KEY_{side}_{name}"): getattr(glfw, f"MOD_{name}")
    for side in ("LEFT", "RIGHT")
    for name in ("SHIFT", "CONTROL", "ALT", "SUPER")
}
_US_SHIFTED = dict(zip("`1234567890-=[]\\;',./", '~!@#$%^&*()_+{}|:"<>?', strict=True))


class Keyboard:
    def __init__(self, emit: Callable[[Key], None]) -> None:
        self._emit = emit
        self._mods, self._repeating = 0, False
        self._us_character = ""
        """Of the key that is about to type, if the layout has no Latin letters."""

    @property
    def modifiers(self) -> Modifiers:
        return modifiers_of(self._mods)

    def on_key(self, _: object, key: int, scancode: int, action: int, mods: int) -> None:
        # On X11 a modifier's own event still tells the state before it.
        own = _MODIFIER_KEYS.get(key, 0)
        self._mods = mods & ~own if action == glfw.RELEASE else mods | own
        self._repeating, self._us_character = action == glfw.REPEAT, ""
        if action == glfw.RELEASE or own:
            return
        modifiers, name = modifiers_of(mods), _NAMES.get(key)
        # glfw numbers the keys that type by their character on a US keyboard.
        us = chr(key).lower() if 32 < key < 127 and not _layout_is_latin() else ""
        # Both at once is AltGr on Windows, which types a character.
        if name is None and modifiers.ctrl != modifiers.alt:
            name = glfw.get_key_name(key, scancode)
            name = us if _stands_in(us, name or "") else name
        if name:
            self._emit(Key(name, modifiers, self._repeating))
        else:
            self._us_character = _US_SHIFTED.get(us, us.upper()) if modifiers.shift else us

    def on_character(self, _: object, code: int) -> None:
        """Plain keys go by what they type, so `?` and `[` work on every layout."""
        typed, us, self._us_character = chr(code), self._us_character, ""
        self._emit(Key(typed, repeated=self._repeating, latin=us if _stands_in(us, typed) else ""))


def modifiers_of(mods: int) -> Modifiers:
    ctrl = glfw.MOD_CONTROL | (glfw.MOD_SUPER if HAS_COMMAND_KEY else 0)
    return Modifiers(bool(mods & ctrl), bool(mods & glfw.MOD_ALT), bool(mods & glfw.MOD_SHIFT))


def _layout_is_latin() -> bool:
    """Asked at each press, since people switch layouts all the time."""
    name = glfw.get_key_name(glfw.KEY_A, 0) or "a"
    return name.isascii() or unicodedata.name(name[0], "").startswith("LATIN")


def _stands_in(us: str, typed: str) -> bool:
    """A sign such as `?` keeps its meaning, unless it sits on a letter's key, as `;` on Greek Q."""
    return us.isalpha() or bool(us and not typed.isascii())
