"""Commands for how the picture looks, and how it is looked at."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from ..config import presets
from ..config.preferences import carry_changes
from ..core.errors import HdrplayError
from ..core.parameters import Parameter
from ..operators.registry import OPERATORS
from ..pipeline.settings import Settings
from ..sources.source import Kind
from .framing import Framing, Point
from .session import CaptureKind, Session
from .view import Sheet, Tab

_ASPECTS = {"the file's own": None, "16:9": 16 / 9, "4:3": 4 / 3, "2.35:1": 2.35}

_T = TypeVar("_T")
_log = logging.getLogger(__name__)


def change_settings(session: Session, settings: Settings) -> None:
    """Only the change is saved, so what came from the command line is not."""
    saved = session.storage.preferences.picture
    _use(session, settings, carry_changes(session.settings, settings, saved))


def choose_preset(session: Session, name: str) -> None:
    preset, saved = session.storage.presets[name], session.storage.preferences.picture
    switch = presets.switch_preset
    _use(session, switch(session.settings, preset), switch(saved, preset))


def save_preset(session: Session, name: str) -> bool:
    try:
        path = presets.save_preset(name, session.settings)
    except HdrplayError as error:
        _log.warning("%s", error)
        return False
    session.storage.reread_presets()
    session.notices.say(f"Saved {path}", 3)
    return True


def cycle_preset(session: Session, by: int) -> None:
    known = session.storage.presets
    # Of presets that are alike only one can be in use, and the others would trap the cycle.
    distinct = [name for name in known if presets.preset_in_use(known[name], known) == name]
    name = _next(distinct, presets.preset_in_use(session.settings, known), by)
    choose_preset(session, name)
    session.notices.say(f"Preset: {name}")


def cycle_operator(session: Session, by: int) -> None:
    name = _next([*OPERATORS], session.settings.operator, by)
    change_settings(session, session.settings.with_operator(name))
    session.notices.say(f"Operator: {name}")


def nudge(session: Session, by: float, parameter: Parameter) -> None:
    value = parameter.nudged(session.settings.values.number(parameter), by)
    change_settings(session, session.settings.with_values({parameter.name: value}))
    session.notices.say(f"{parameter.name.capitalize()} {value:.3g} {parameter.unit}".rstrip())


def cycle_aspect(session: Session) -> None:
    """For a file that states the wrong shape."""
    name = _next([*_ASPECTS], next(n for n, a in _ASPECTS.items() if a == session.aspect), 1)
    session.force_aspect(_ASPECTS[name])
    session.notices.say(f"Aspect: {name}")


def zoom(session: Session, factor: float, about: Point | None = None) -> None:
    if session.frame:
        view, size = session.view, session.frame.display_size
        view.framing = view.framing.zoomed(factor, size, view.area, about)
        session.notices.say(f"Zoom {view.framing.scale(size, view.area):.0%}")


def zoom_to_fit(session: Session) -> None:
    session.view.framing = Framing()


def toggle_actual_size(session: Session) -> None:
    if session.frame:
        scale = session.view.framing.scale(session.frame.display_size, session.view.area)
        if scale == 1:
            zoom_to_fit(session)
        else:
            zoom(session, 1 / scale)


def pan(session: Session, by: Point) -> None:
    """Look further right and down, by these shares of the fitted picture."""
    framing = session.view.framing
    session.view.framing = framing.panned(by[0] / framing.zoom, by[1] / framing.zoom)


def toggle_probe(session: Session) -> None:
    session.view.probing = not session.view.probing
    session.notices.say("Measuring at the pointer" if session.view.probing else "Measuring off")


def toggle_false_color(session: Session) -> None:
    session.view.false_color = not session.view.false_color


def cycle_debug_view(session: Session, by: int) -> None:
    view, maps = session.view, OPERATORS[session.settings.operator].views
    view.debug_view = _next([None, *maps], view.debug_view, by)
    if not maps:
        session.notices.say(f"{session.settings.operator} has no debug views")


def toggle_wipe(session: Session) -> None:
    """Hold the present look on the left, while the right follows the controls."""
    set_wipe(session, None if session.view.wipe else session.settings)
    if session.view.wipe:
        session.notices.say("The left keeps this look. Change a setting to compare.", 3)


def set_wipe(session: Session, settings: Settings | None) -> None:
    """Its line is brought into view."""
    view = session.view
    view.wipe = settings
    if session.frame:
        left, _, width, _ = view.framing.visible(session.frame.display_size, view.area)
        if not left < view.wipe_position < left + width:
            view.wipe_position = left + width / 2


def capture(session: Session, kind: CaptureKind) -> None:
    if session.frame or kind is CaptureKind.WINDOW:
        session.captures.append(kind)


def toggle_recording(session: Session) -> None:
    if session.info and session.info.kind is not Kind.STILL and not session.opening:
        session.recording = not session.recording


def toggle_panel(session: Session, tab: Tab | None = None) -> None:
    view = session.view
    view.panel = not view.shows(tab or view.tab)
    view.tab = tab or view.tab
    session.storage.reread_presets()


def toggle_sheet(session: Session, sheet: Sheet) -> None:
    session.view.sheet = None if session.view.sheet is sheet else sheet


def toggle_fullscreen(session: Session) -> None:
    session.view.fullscreen = not session.view.fullscreen


def toggle_on_top(session: Session) -> None:
    session.view.on_top = not session.view.on_top
    session.notices.say(f"Stay on top: {'on' if session.view.on_top else 'off'}")


def toggle_controls(session: Session) -> None:
    session.view.controls_pinned = not session.view.controls_pinned


def scale_window(session: Session, scale: float) -> None:
    session.view.window_scale_wanted = scale


def back_out(session: Session) -> None:
    view = session.view
    if view.sheet:
        view.sheet = None
    elif view.fullscreen:
        view.fullscreen = False
    else:
        view.panel = False


def _use(session: Session, settings: Settings, saved: Settings) -> None:
    needs_depth = settings.needs_depth and not session.settings.needs_depth
    session.settings = settings
    session.storage.preferences = replace(session.storage.preferences, picture=saved)
    if session.view.debug_view not in OPERATORS[settings.operator].views:
        session.view.debug_view = None
    if needs_depth and session.info and session.info.kind in (Kind.STILL, Kind.SEQUENCE):
        session.reopen()


def _next(ring: Sequence[_T], current: object, by: int) -> _T:
    places = [index for index, member in enumerate(ring) if member == current]
    return ring[(places[0] + by) % len(ring) if places else 0]
