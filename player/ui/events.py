"""What the user did, in terms that need no window library. Places are framebuffer pixels."""

from typing import NamedTuple

NAMED_KEYS = (
    *("Left", "Right", "Up", "Down", "Home", "End", "PgUp", "PgDn"),
    *("Enter", "Tab", "Backspace", "Insert", "Delete", "Esc"),
    *(f"F{number}" for number in range(1, 13)),
)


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
    latin: str = ""
    """On a layout without Latin letters, what the same key types on a US keyboard."""

    @property
    def chord(self) -> str:
        held = zip(("Ctrl+", "Alt+", "Shift+"), self.modifiers, strict=True)
        name = "Space" if self.name == " " else self.name
        return "".join(prefix for prefix, down in held if down) + name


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


class Expose(NamedTuple):
    """The window has to be drawn again."""


class Fullscreen(NamedTuple):
    """The system has taken the window into full screen, or out of it."""

    on: bool


Event = Key | Pointer | Button | Wheel | Drop | Expose | Fullscreen
