"""The histogram with the tone curve, on which a range is dragged, and the plot of adaptation."""

import math
from collections.abc import Iterable

import numpy as np
from imgui_bundle import imgui

from ...pipeline.inspection.readouts import HISTOGRAM_EDGES, Tones
from ...session.commands import run
from ...session.session import Session
from ...session.statistics import TRACE_SECONDS, Statistics
from ...session.view import DARKEST_NITS
from .. import chrome, theme, widgets
from ..theme import Color, ink
from ..viewport import turn_range
from ..widgets import Point, em

_SMALL_TEXT = 0.78
_USUAL_DECADES = (-2, 4)


class _PlotArea:
    """A plot's well, as an item. Places in it run from 0 to 1, rightwards and upwards."""

    def __init__(self, key: str, height: float, gutter: float = 0.0) -> None:
        """`gutter` is left free at its left, for an axis."""
        imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() + gutter)
        at = imgui.get_cursor_screen_pos()
        self.left, self.top = at.x, at.y
        self.width, self.height = max(imgui.get_content_region_avail().x, 1), height
        self.draw = imgui.get_window_draw_list()
        imgui.invisible_button(key, (self.width, height))
        self.draw.add_rect_filled(self.at(0, 1), self.at(1, 0), ink(theme.WELL), em(0.3))

    def at(self, x: float, y: float) -> Point:
        x, y = min(max(x, 0.0), 1.0), min(max(y, 0.0), 1.0)
        return self.left + x * self.width, self.top + (1 - y) * self.height

    def upright(self, x: float, color: int, width: float = 1.0, inset: float = 0.0) -> None:
        """A vertical line on whole pixels, which stops `inset` short of the top and the bottom."""
        (middle, top), (_, bottom) = self.at(x, 1 - inset), self.at(x, inset)
        left = round(middle - width / 2)
        self.draw.add_rect_filled((left, round(top)), (left + round(width), round(bottom)), color)

    def curve(self, points: Iterable[Point], color: Color) -> None:
        line: list[imgui.ImVec2Like] = [self.at(x, 0.03 + 0.94 * y) for x, y in points]
        if line:
            self.draw.add_polyline(line, ink(color), em(0.11), 0)
            self.draw.add_circle_filled(line[-1], em(0.14), ink(color))


class Histogram:
    """The picture's pixels by luminance, under the tone curve and the explored range."""

    def __init__(self) -> None:
        self._decades = _USUAL_DECADES
        """The axis. It widens to hold the picture, but narrows only in a pause, to stand still."""
        self._held: tuple[float, float, float] | None = None
        """Where a drag began and the range then, in log10 cd/m²."""
        self._grip = "new"

    def draw(self, session: Session, tones: Tones | None, probe_nits: float | None) -> None:
        plot, window = _PlotArea("##histogram", em(6.5)), session.view.exploration
        self._interact(session, plot)
        if tones:
            if not session.playing and self._held is None:
                self._decades = _USUAL_DECADES
            self._draw_tones(plot, tones)
        if session.view.exploring:
            low, high = self._x(_log(window.low_nits)), self._x(_log(window.high_nits))
            plot.draw.add_rect_filled(plot.at(low, 1), plot.at(high, 0), ink(theme.ACCENT, 0.16))
            for x in (low, high):
                plot.upright(x, ink(theme.ACCENT), em(0.1))
                plot.upright(x, ink(theme.ACCENT), em(0.35), inset=0.4)
        if probe_nits:
            plot.upright(self._x(_log(probe_nits)), ink(theme.WHITE, 0.8))
        self._draw_axis(plot)
        widgets.tooltip(  # On the legend, since over the plot it would hide what it explains.
            "Drag the range or its ends on the plot; Shift+drag draws a new one. "
            "The wheel moves it, and Shift+wheel widens it."
        )

    def _x(self, log_nits: float) -> float:
        return (log_nits - self._decades[0]) / (self._decades[1] - self._decades[0])

    def _draw_tones(self, plot: _PlotArea, tones: Tones) -> None:
        filled = np.flatnonzero(tones.shares)
        if not len(filled):
            return
        if self._held is None:
            low, high = HISTOGRAM_EDGES[filled[0]], HISTOGRAM_EDGES[filled[-1] + 1]
            self._decades = (
                min(self._decades[0], math.floor(low)),
                max(self._decades[1], math.ceil(high)),
            )
        edges = [self._x(edge) for edge in HISTOGRAM_EDGES.tolist()]
        # The root keeps a few bright pixels visible beside the bulk of the picture.
        heights, bar = (
            (0.94 * np.sqrt(tones.shares / tones.shares.max())).tolist(),
            ink(theme.WHITE, 0.33),
        )
        for index in filled.tolist():
            (left, top), (right, bottom) = (
                plot.at(edges[index], heights[index]),
                plot.at(edges[index + 1], 0),
            )
            plot.draw.add_rect_filled(
                (round(left), min(top, bottom - 1)), (round(right), bottom), bar
            )
        plot.curve(
            (((edges[i] + edges[i + 1]) / 2, float(tones.shown[i])) for i in filled), theme.COOL
        )

    def _draw_axis(self, plot: _PlotArea) -> None:
        first, last = self._decades
        with chrome.text_size(_SMALL_TEXT):
            for decade in range(first, last + 1):
                x = self._x(decade)
                plot.upright(x, ink(theme.WHITE, 0.06))
                if last - first <= 7 or decade % 2 == 0:
                    left, bottom = plot.at(x, 0)
                    pivot = x if decade in (first, last) else 0.5
                    chrome.write(
                        (left, bottom + em(0.2)), chrome.decade_text(decade), theme.DIM, (pivot, 0)
                    )
        imgui.dummy((0, em(0.6)))
        _legend(
            ("pixels by cd/m²", theme.DIM),
            ("tone curve", theme.COOL),
            ("drag a range", theme.ACCENT),
        )

    def _interact(self, session: Session, plot: _PlotArea) -> None:
        first, last = self._decades
        share = min(max((imgui.get_mouse_pos().x - plot.left) / plot.width, 0), 1)
        pointed, window = first + share * (last - first), session.view.exploration
        low, high = (min(max(_log(n), first), last) for n in (window.low_nits, window.high_nits))
        imgui.set_item_key_owner(imgui.Key.mouse_wheel_y)
        if imgui.is_item_hovered() and self._held is None:
            reach = em(0.45) / plot.width * (last - first)
            self._grip = _grip(pointed, low, high, reach) if session.view.exploring else "new"
            turn_range(session)
            if self._grip in ("low", "high"):
                imgui.set_mouse_cursor(imgui.MouseCursor_.resize_ew)
        if not imgui.is_item_active():
            self._held = None
            return
        start, low, high = self._held = self._held or (
            pointed,
            _log(window.low_nits),
            _log(window.high_nits),
        )
        if pointed != start:
            moved = pointed - start
            ends = {
                "low": (pointed, high),
                "high": (low, pointed),
                "both": (low + moved, high + moved),
                "new": (start, pointed),
            }[self._grip]
            run(session, "set-range", 10 ** ends[0], 10 ** ends[1])


def draw_adaptation(statistics: Statistics) -> None:
    plot = _PlotArea("##adaptation", em(4.6), gutter=em(2.5))
    widgets.tooltip(f"The last {TRACE_SECONDS:g} seconds that played while this tab was open")
    if not statistics.trace:
        return
    now, latest = statistics.trace[-1]
    trace = list(statistics.trace)[:: -(len(statistics.trace) // 200 + 1)][::-1]
    xs = [1 - (now - seconds) / TRACE_SECONDS * 0.98 - 0.02 for seconds, _ in trace]
    scene = [_log(reading.scene_nits) for _, reading in trace]
    adapted = [_log(reading.adapted_nits) for _, reading in trace]
    low, high = math.floor(min(*scene, *adapted) - 0.2), math.ceil(max(*scene, *adapted) + 0.2)
    plot.curve(zip(xs, (reading.rod_share for _, reading in trace), strict=True), theme.COOL)
    for levels, color in ((scene, theme.DIM), (adapted, theme.ACCENT)):
        plot.curve(zip(xs, ((y - low) / (high - low) for y in levels), strict=True), color)
    with chrome.text_size(_SMALL_TEXT):
        for share, text in (
            (1, chrome.decade_text(high)),
            (0.5, "cd/m²"),
            (0, chrome.decade_text(low)),
        ):
            x, y = plot.at(0, share)
            chrome.write((x - em(0.4), y), text, theme.DIM, (1, 1 - share))
    _legend(
        (f"scene {chrome.nits_text(latest.scene_nits)}", theme.DIM),
        (f"adapted {chrome.nits_text(latest.adapted_nits)}", theme.ACCENT),
        (f"rods {latest.rod_share:.0%}", theme.COOL),
    )


def _legend(*entries: tuple[str, Color]) -> None:
    at, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    with chrome.text_size(0.86):
        for index, (text, color) in enumerate(entries):
            share = index / (len(entries) - 1)
            chrome.write((at.x + share * width, at.y), text, color, (share, 0))
        imgui.dummy((width, em()))


def _grip(pointed: float, low: float, high: float, reach: float) -> str:
    distance, end = min((abs(pointed - low), "low"), (abs(pointed - high), "high"))
    if imgui.get_io().key_shift:
        return "new"
    return end if distance < reach else "both" if low < pointed < high else "new"


def _log(nits: float) -> float:
    return math.log10(nits if nits > DARKEST_NITS else DARKEST_NITS)
