"""Commands for the exploration window."""

from dataclasses import replace

from ...pipeline.inspection.overlays import Area
from ..session import Session
from ..view import BRIGHTEST_NITS, DARKEST_NITS, FIRST_AREA, Tab


def toggle(session: Session) -> None:
    """Open or close the window. The first time, its range is fitted to what it holds."""
    view = session.view
    view.exploring = not view.exploring
    view.fit_wanted = view.exploring and not view.range_chosen
    if view.exploring:
        view.tab = Tab.INSPECT
        _bring_into_view(session)


def fit_range(session: Session) -> None:
    session.view.exploring = session.view.fit_wanted = True
    _bring_into_view(session)


def toggle_marks(session: Session) -> None:
    view = session.view
    view.exploration = replace(view.exploration, mark=not view.exploration.mark)
    session.notices.say(f"Marks {'on' if view.exploration.mark else 'off'}")


def place(session: Session, area: Area) -> None:
    """Move the window to `area`, or as near as the picture's edges allow."""
    width, height = min(area[2], 1.0), min(area[3], 1.0)
    left, top = min(max(area[0], 0.0), 1 - width), min(max(area[1], 0.0), 1 - height)
    session.view.exploration = replace(session.view.exploration, area=(left, top, width, height))


def set_range(session: Session, one_nits: float, other_nits: float) -> None:
    """Open the window with this range, whose ends come in either order."""
    view = session.view
    view.exploration = view.exploration_between(one_nits, other_nits)
    view.exploring = view.range_chosen = True
    view.fit_wanted = False


def shift_range(session: Session, stops: float) -> None:
    window = session.view.exploration
    if DARKEST_NITS <= window.high_nits * 2**stops <= BRIGHTEST_NITS:
        set_range(session, window.low_nits * 2**stops, window.high_nits * 2**stops)


def widen_range(session: Session, stops: float) -> None:
    """Widen the range by `stops` at each end."""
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
