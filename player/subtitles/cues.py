"""Cues, which say what subtitles show and when, and the images that are drawn from them."""

from bisect import bisect_left, bisect_right, insort
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.frame import Size

Color = tuple[int, int, int]
WHITE: Color = (255, 255, 255)
BLACK: Color = (0, 0, 0)
BOTTOM_CENTER = 2


@dataclass(frozen=True, eq=False)
class SubtitleImage:
    """A finished subtitle, at the size and place in which it is shown."""

    x: int
    y: int
    """The top left corner, in pixels from the top left of the picture."""
    pixels: NDArray[np.uint8]
    """(h, w, 4) sRGB with straight alpha, top row first, to be drawn pixel for pixel."""


class Span(NamedTuple):
    """A run of text in one style."""

    text: str
    italic: bool = False
    bold: bool = False
    color: Color = WHITE
    outline: Color = BLACK
    scale: float = 1.0
    """The font size, as a share of the largest in the text."""


class Text(NamedTuple):
    """The contents of a text cue."""

    spans: tuple[Span, ...]
    alignment: int = BOTTOM_CENTER
    """The anchor point, as on a numeric keypad: 7 is top left."""
    position: tuple[float, float] | None = None
    """Where that point of the text goes, as shares of the picture's width and height."""
    size: float | None = None
    """The line height that a script asks for, as a share of the picture's height."""


@dataclass(frozen=True, eq=False)
class Bitmap:
    """The contents of a picture cue, as a paletted image."""

    x: int
    y: int
    canvas: Size
    """The size of the picture that the place and pixels were meant for."""
    indices: NDArray[np.uint8]
    palette: NDArray[np.uint8]
    """(256, 4) RGBA."""


class Cue(NamedTuple):
    """A subtitle, and the time for which it shows."""

    start_seconds: float
    end_seconds: float
    content: Text | Bitmap


class CueList:
    """Cues sorted by their starts. They may be added in any order, and may overlap."""

    def __init__(self) -> None:
        self._cues: list[Cue] = []
        self._longest_seconds = 0.0

    def __len__(self) -> int:
        return len(self._cues)

    def add(self, cue: Cue) -> None:
        insort(self._cues, cue, key=_start)
        self._longest_seconds = max(self._longest_seconds, cue.end_seconds - cue.start_seconds)

    def end_all(self, seconds: float) -> None:
        """End every cue by `seconds`. A bitmap's end is often known only from the next."""
        self._cues = [cue._replace(end_seconds=min(cue.end_seconds, seconds)) for cue in self._cues]

    def forget_before(self, seconds: float) -> None:
        self._cues = [cue for cue in self._cues if cue.end_seconds > seconds]

    def at(self, seconds: float) -> tuple[Text | Bitmap, ...]:
        """The contents on show, oldest first, with repeats left out."""
        return tuple(dict.fromkeys(cue.content for cue in self._on_show(seconds)))

    def cue_start(self, seconds: float, by: int) -> float | None:
        """The start of the next cue, or with `by` negative, of the one before that on show."""
        if by > 0:
            index = bisect_right(self._cues, seconds, key=_start)
        else:
            begun = max(map(_start, self._on_show(seconds)), default=seconds)
            index = bisect_left(self._cues, begun, key=_start) - 1
        return _start(self._cues[index]) if 0 <= index < len(self._cues) else None

    def _on_show(self, seconds: float) -> list[Cue]:
        first = bisect_right(self._cues, seconds - self._longest_seconds - 1, key=_start)
        begun = self._cues[first : bisect_right(self._cues, seconds, key=_start)]
        return [cue for cue in begun if seconds < cue.end_seconds]


def _start(cue: Cue) -> float:
    return cue.start_seconds
