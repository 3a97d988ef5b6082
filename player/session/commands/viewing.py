"""Commands for how the picture is looked at and saved, and for the window."""

from dataclasses import replace

from ...pipeline.settings import Settings
from ...sources.source import Kind
from ..comparison import CompareMode
from ..framing import Framing, Point
from ..session import Session
from ..view import CaptureKind, Sheet, Tab
from .arguments import next_in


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


def pan(session: Session, across: float, down: float) -> None:
    """Look further right and down, by these shares of the fitted picture."""
    framing = session.view.framing
    session.view.framing = framing.panned(across / framing.zoom, down / framing.zoom)


def toggle_probe(session: Session) -> None:
    session.view.probing = not session.view.probing
    session.notices.say("Measuring at the pointer" if session.view.probing else "Measuring off")


def toggle_false_color(session: Session) -> None:
    session.view.false_color = not session.view.false_color


def choose_debug_view(session: Session, name: str | None) -> None:
    session.view.debug_view = name


def cycle_debug_view(session: Session, by: int) -> None:
    view, maps = session.view, session.debug_views
    view.debug_view = next_in([None, *maps], view.debug_view, by)
    if not maps:
        session.notices.say("This picture has no debug views")


def toggle_wipe(session: Session) -> None:
    """Hold the present look on the left, while the right follows the controls."""
    set_wipe(session, None if session.view.wipe else session.settings)
    if session.view.wipe:
        session.notices.say("The left keeps this look. Change a setting to compare.", 3)


def set_wipe(session: Session, settings: Settings | None) -> None:
    """Wipe against a look, in place of any wipe between files."""
    session.view.wipe = settings
    if settings and session.comparison.reference and session.comparison.mode is CompareMode.WIPE:
        session.comparison = replace(session.comparison, mode=CompareMode.CURRENT)
    bring_wipe_into_view(session)


def bring_wipe_into_view(session: Session) -> None:
    view = session.view
    if session.frame:
        left, _, width, _ = view.framing.visible(session.frame.display_size, view.area)
        if not left < view.wipe_position < left + width:
            view.wipe_position = left + width / 2


def capture(session: Session, kind: str) -> None:
    if session.frame or kind == CaptureKind.WINDOW:
        session.view.captures.append(CaptureKind(kind))


def toggle_recording(session: Session) -> None:
    if session.info and session.info.kind is not Kind.STILL and not session.opening:
        session.recording = not session.recording


def toggle_panel(session: Session, tab: str | None = None) -> None:
    view = session.view
    wanted = Tab(tab or view.tab)
    view.panel, view.tab = not view.shows(wanted), wanted
    session.storage.reread_presets()


def choose_tab(session: Session, tab: str) -> None:
    session.view.tab = Tab(tab)


def close_sheet(session: Session) -> None:
    session.view.sheet = None


def toggle_sheet(session: Session, sheet: str) -> None:
    session.view.sheet = None if session.view.sheet == sheet else Sheet(sheet)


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
