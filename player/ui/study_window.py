"""The window of a study: two unlabelled pictures, a question, and a forced choice."""

import time
from contextlib import closing

from imgui_bundle import imgui

from ..core.errors import HdrplayError
from ..core.frame import RawFrame, Size, fit_inside
from ..gpu.device import Rect
from ..pipeline.canvas import Canvas
from ..pipeline.renderer import Renderer
from ..study.ballot import QUESTIONS, Ballot, Trial
from . import theme
from .events import Button, Event, Expose, Fullscreen, Key, Pointer
from .imgui_link import ImguiLink
from .widgets import shortened
from .window import Window

_SURROUND = (0.46, 0.46, 0.46, 1.0)
"""Middle grey, which favours neither the darker nor the brighter picture."""
_BAND_PIXELS, _GAP_PIXELS = 48, 16
_BLANK_SECONDS = 0.25
"""Grey between two pairs, or the change from one to the next would show more than either."""
_LONGEST_WAIT_SECONDS = 0.25
"""Python sees Ctrl-C only between waits."""
_HINT = "Click a picture, or press Left or Right    ·    Backspace goes back    ·    Esc stops"
_DONE = "That was the last pair. Thank you."
_DONE_HINT = "Backspace goes back    ·    Esc closes"


def run_study_window(ballot: Ballot, size: Size | None, *, fullscreen: bool) -> None:
    """It is SDR on any screen, so that all observers vote on the same pictures."""
    window = Window(size, vsync=True, display_mode="sdr")
    with closing(window), closing(ImguiLink(window)) as link:
        window.show()
        _Booth(ballot, window, link, fullscreen=fullscreen).run()


class _Booth:
    """The study's event loop: it shows each pair, and turns a key or a click into a vote."""

    def __init__(
        self, ballot: Ballot, window: Window, link: ImguiLink, *, fullscreen: bool
    ) -> None:
        self._ballot, self._window, self._link = ballot, window, link
        self._renderer = Renderer(window.context)
        self._fullscreen, self._stopped = fullscreen, False
        self._shown: Trial | None = None
        self._loaded: RawFrame | None = None
        self._places: list[Rect] = []
        self._pointer: tuple[float, float] | None = None
        self._error = ""

    def run(self) -> None:
        ballot = self._ballot
        while not (self._stopped or self._window.closed):
            if ballot.trial != self._shown:
                self._change_pair()
            number = ballot.total - ballot.remaining + 1
            progress = f"Pair {number} of {ballot.total}" if ballot.trial else "Done"
            self._window.follow(
                f"{progress} – hdrplay", fullscreen=self._fullscreen, on_top=False, playing=False
            )
            self._take(self._window.wait(_LONGEST_WAIT_SECONDS, self._draw), may_vote=True)

    def _change_pair(self) -> None:
        self._shown, self._error = None, ""
        self._draw()
        time.sleep(_BLANK_SECONDS)
        self._shown = self._ballot.trial
        self._draw()
        # What was pressed before the pair appeared is no judgement of it.
        self._take(self._window.wait(0, self._draw), may_vote=False)

    def _take(self, events: list[Event], *, may_vote: bool) -> None:
        stale = False
        for event in events:
            match event:
                case Pointer(at):
                    self._pointer = at
                case Expose():
                    stale = True
                case Fullscreen(on):
                    self._fullscreen = on
                case Key(repeated=True):
                    pass
                case Key() if (event.latin or event.name) in ("Esc", "q"):
                    self._stopped = True
                case Key() if (event.latin or event.name) in ("f", "F11"):
                    self._fullscreen = not self._fullscreen
                case Key() | Button(0, True) if may_vote and self._shown == self._ballot.trial:
                    try:
                        self._choose(event.name if isinstance(event, Key) else self._clicked())
                    except HdrplayError as error:
                        self._error, stale = f"Not saved. {error}", True
        if stale:
            self._draw()

    def _choose(self, name: str) -> None:
        if name == "Backspace":
            self._ballot.take_back()
        elif name in ("Left", "Right") and self._shown:
            self._ballot.vote(left_won=name == "Left")

    def _clicked(self) -> str:
        x, y = self._pointer or (-1, -1)
        for name, (left, top, width, height) in zip(("Left", "Right"), self._places, strict=False):
            if left <= x < left + width and top <= y < top + height:
                return name
        return ""

    def _draw(self) -> None:
        window, trial = self._window, self._shown
        if window.minimized:
            return
        window.framebuffer.clear(*_SURROUND)
        if trial:
            frame = self._ballot.materials.frame(trial.picture)
            if frame is not self._loaded:
                self._renderer.load(frame)
                self._loaded = frame
            self._places = side_by_side(frame.display_size, window.size, window.scale)
            for look, (x, y, *size) in zip((trial.left, trial.right), self._places, strict=True):
                rect = x, window.size[1] - y - size[1], size[0], size[1]
                self._renderer.reset()
                canvas = Canvas(window.framebuffer, rect, bottom_up=True)
                self._renderer.draw(self._ballot.materials.look(look), canvas)
        self._write_captions()
        window.swap()

    def _write_captions(self) -> None:
        ballot, window, trial = self._ballot, self._window, self._ballot.trial
        self._link.fonts.cover(self._error)
        self._link.begin(window.scale)
        middle = _BAND_PIXELS * window.scale / 2
        if trial:
            number = ballot.total - ballot.remaining + 1
            self._write(QUESTIONS[trial.question], middle, 1.3)
            hint = f"{number} of {ballot.total}    ·    {_HINT}"
        else:
            self._write(_DONE, window.size[1] / 2, 1.3)
            hint = _DONE_HINT
        self._write(self._error or hint, window.size[1] - middle, 1.0)
        self._link.render(window.framebuffer)

    def _write(self, text: str, y: float, size: float) -> None:
        width = self._window.size[0]
        imgui.push_font(None, theme.FONT_PIXELS * size)
        text = shortened(text, width - _GAP_PIXELS)
        extent = imgui.calc_text_size(text)
        corner = round((width - extent.x) / 2), round(y - extent.y / 2)
        imgui.get_foreground_draw_list().add_text(corner, theme.ink(theme.BLACK), text)
        imgui.pop_font()


def side_by_side(picture: Size, window: Size, scale: float) -> list[Rect]:
    """The two pictures' places, from the top left."""
    gap, band = round(_GAP_PIXELS * scale), round(_BAND_PIXELS * scale)
    room = max((window[0] - 3 * gap) // 2, 1), max(window[1] - 2 * band, 1)
    width, height = fit_inside(picture, room)
    left, top = (window[0] - gap) // 2 - width, (window[1] - height) // 2
    return [(left, top, width, height), (left + width + gap, top, width, height)]
