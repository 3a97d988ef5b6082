"""What the window shows when there is no picture: ways to open one, and why the last failed."""

from imgui_bundle import imgui

from ..core.text import format_time, printable
from ..session.commands import call, run
from ..session.items import can_reopen, file_item
from ..session.session import Session
from ..session.view import Sheet
from . import chrome, theme, widgets
from .theme import Icon
from .widgets import em

_MAX_RECENT = 6


def draw_start_screen(session: Session) -> None:
    across, down = session.view.area
    recent = [each for each in session.storage.history.items() if can_reopen(each[0])]
    del recent[_MAX_RECENT:]
    width = min(em(32), across)
    height = em(14.5 + 1.4 * len(recent) + 2.5 * bool(recent) + 4 * bool(session.error))
    top = max((down - height) / 2, 0)
    with (
        chrome.pane("start", ((across - width) / 2, top), (width, down - top), chrome.CLEAR),
        chrome.scrolling("start"),
    ):
        _masthead()
        if session.error:
            _error(session)
        _ways_in(session)
        if recent:
            _recent(session, recent)


def _masthead() -> None:
    at, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    middle, top = at.x + width / 2, at.y
    with chrome.text_size(2.8):
        indent = imgui.calc_text_size(f"{Icon.SUN} hdrplay").x / 2
        chrome.write((middle - indent, top), Icon.SUN, theme.ACCENT)
        chrome.write((middle + indent, top), "hdrplay", pivot=(1, 0))
    tagline = "High dynamic range, as an eye would have seen it"
    chrome.write((middle, top + em(3.4)), tagline, theme.DIM, (0.5, 0))
    imgui.dummy((0, em(5.8)))


def _error(session: Session) -> None:
    imgui.text_colored(theme.DANGER, Icon.WARNING)
    imgui.same_line()
    widgets.paragraph(printable(str(session.error)))
    if len(session.playlist) > 1:
        moves = call("move-in-playlist", -1), call("move-in-playlist", 1)
        widgets.paragraph(session.view.hint("The playlist has other files", *moves), dim=True)
    imgui.dummy((0, em(0.6)))


def _ways_in(session: Session) -> None:
    clicked = chrome.button_row(
        (
            f"{Icon.OPEN}   Open…",
            session.view.hint("Video, pictures or a playlist", call("toggle-sheet", Sheet.OPEN)),
        ),
        (
            f"{Icon.LINK}   Address…",
            session.view.hint(
                "A web address, a folder or a pattern", call("toggle-sheet", Sheet.LOCATION)
            ),
        ),
        (f"{Icon.PLAY}   Demo", "A boat ride from noon to moonlight"),
        (f"{Icon.CAMERA}   Camera", "The first camera, live"),
        height=em(3),
    )
    if clicked == 0:
        run(session, "toggle-sheet", Sheet.OPEN)
    elif clicked == 1:
        run(session, "toggle-sheet", Sheet.LOCATION)
    elif clicked == 2:
        run(session, "open-demo")
    elif clicked == 3:
        run(session, "open-camera")
    at, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    key = session.view.key_names.get(call("toggle-sheet", Sheet.HELP))
    hint = "Or drop files here." + (f" Press {key} for the keys." if key else "")
    chrome.write((at.x + width / 2, at.y + em(0.5)), hint, theme.DIM, (0.5, 0))
    imgui.dummy((0, em(2)))


def _recent(session: Session, recent: list[tuple[str, float]]) -> None:
    widgets.heading("Recent")
    for index, (path, seconds) in enumerate(recent):
        note = f"from {format_time(seconds)}" if seconds else ""
        if widgets.list_row(index, file_item(path).name, note=note):
            run(session, "open", [path])
        widgets.tooltip(printable(path))
