"""What the desktop is told of playback, and what it may ask for."""

from typing import Literal, NamedTuple


class MediaState(NamedTuple):
    status: Literal["Playing", "Paused", "Stopped"] = "Stopped"
    track: int | None = None
    """Its place in the playlist."""
    title: str = ""
    path: str | None = None
    duration_seconds: float | None = None
    seekable: bool = False
    has_previous: bool = False
    has_next: bool = False
    loop: bool = False
    speed: float = 1.0
    speed_range: tuple[float, float] = (1.0, 1.0)
    volume: float = 1.0
    fullscreen: bool = False
    jumps: int = 0
    """Goes up when the position does not follow from the one before."""
    position_seconds: float = 0.0


class MediaRequest(NamedTuple):
    name: str
    """An MPRIS method, such as `Seek`, or a property to set, such as `Volume`."""
    value: bool | float | str | None = None
    """Times are in seconds."""
