"""Commands for the exploration window."""

import math
import re
from dataclasses import replace

from ..pipeline.inspection.overlays import Area
from .session import Session
from .view import FIRST_AREA, Tab

DARKEST_NITS, BRIGHTEST_NITS = 1e-6, 1e10
_LEAST_RATIO = 1.01


def toggle(session: Session) -> None:
    """The first time, its range is fitted to what it holds."""
    view = session.view
    view.exploring = not view.exploring
    view.fit_wanted = view.exploring and not view.range_chosen
    if view.exploring:
        view.tab = Tab.INSPECT
        _bring_into_view(session)


def fit_range(session: Session) -> None:
    session.view.exploring = session.view.fit_wanted = True
    _bring_into_view(session)


def parse_nits(text: str) -> float | None:
    """A comma parts thousands, as in the panel's own figures, wherever it can."""
    text = text.strip().removesuffix("cd/m²").replace(" ", "")
    grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    try:
        number = float(text.replace(",", "" if grouped else "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def toggle_marks(session: Session) -> None:
    view = session.view
    view.exploration = replace(view.exploration, mark=not view.exploration.mark)
    session.notices.say(f"Marks {'on' if view.exploration.mark else 'off'}")


def place(session: Session, area: Area) -> None:
    """It is pushed back inside the picture."""
    width, height = min(area[2], 1.0), min(area[3], 1.0)
    left, top = min(max(area[0], 0.0), 1 - width), min(max(area[1], 0.0), 1 - height)
    session.view.exploration = replace(session.view.exploration, area=(left, top, width, height))


def set_range(session: Session, one_nits: float, other_nits: float) -> None:
    """The ends come in either order."""
    if math.isnan(one_nits) or math.isnan(other_nits):
        return
    low, high = (min(max(nits, 0.0), BRIGHTEST_NITS) for nits in sorted((one_nits, other_nits)))
    view = session.view
    high = max(high, low * _LEAST_RATIO, DARKEST_NITS)
    view.exploration = replace(view.exploration, low_nits=low, high_nits=high)
    view.exploring = view.range_chosen = True
    view.fit_wanted = False


def shift_range(session: Session, stops: float) -> None:
    window = session.view.exploration
    if DARKEST_NITS <= window.high_nits * 2**stops <= BRIGHTEST_NITS:
        set_range(session, window.low_nits * 2**stops, window.high_nits * 2**stops)


def widen_range(session: Session, stops: float) -> None:
    """By this much at each end."""
    window = session.view.exploration
    low, high = window.low_nits / 2**stops, window.high_nits * 2**stops
    if low < high:
        set_range(session, low, high)


def _bring_into_view(session: Session) -> None:
    if session.frame is None:
        return
    view = session.view
    left, top, width, height = view.framing.visible(session.frame.display_size, view.area)
    x, y, across, down = view.exploration.area
    if not (left < x + across / 2 < left + width and top < y + down / 2 < top + height):
        x, y, across, down = FIRST_AREA
        place(session, (left + x * width, top + y * height, across * width, down * height))
