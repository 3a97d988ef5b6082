"""What the user did, in terms that need no window library. Places are framebuffer pixels."""

from typing import NamedTuple


class Modifiers(NamedTuple):
    ctrl: bool = False
    """Command too, on a Mac."""
    alt: bool = False
    shift: bool = False


class Key(NamedTuple):
    """A character as typed, such as `?`, or a named key, such as `Left`, with its modifiers."""

    name: str
    modifiers: Modifiers = Modifiers()
    repeated: bool = False

    @property
    def chord(self) -> str:
        held = zip(("Ctrl+", "Alt+", "Shift+"), self.modifiers, strict=True)
        return "".join(prefix for prefix, down in held if down) + self.name


class Pointer(NamedTuple):
    at: tuple[float, float] | None
    """None when it leaves the window."""
    moved: bool


class Button(NamedTuple):
    number: int
    down: bool
    modifiers: Modifiers


class Wheel(NamedTuple):
    across: float
    up: float
    modifiers: Modifiers


class Drop(NamedTuple):
    paths: list[str]
    modifiers: Modifiers


class Damage(NamedTuple):
    """The window has to be drawn again."""


Event = Key | Pointer | Button | Wheel | Drop | Damage
