"""Everything that ImGui draws over and beside the picture."""

import moderngl
from imgui_bundle import imgui

from ..config.preferences import INTERFACE_SIZE
from ..core.text import printable
from ..session.session import Session
from ..session.statistics import Statistics
from ..session.thumbnails import Thumbnails
from ..session.view import Sheet
from . import chrome, theme, transport_bar, viewport
from .imgui_link import ImguiLink
from .keys import OwnKeys, key_names
from .panels.side import WIDTH_EM, SidePanel
from .sheets import FileDialog, FrameDialog, draw_help
from .start_screen import draw_start_screen
from .theme import Icon
from .widgets import em
from .window import Window

_MAX_PANEL_SHARE = 0.7


class Overlay:
    """A frame is `build`, then the picture, then `finish`."""

    def __init__(
        self, window: Window, session: Session, statistics: Statistics, own_keys: OwnKeys
    ) -> None:
        self._own_keys, session.view.key_names = own_keys, key_names(own_keys)
        self._window, self._session, self._statistics = window, session, statistics
        self.link = ImguiLink(window)
        self._viewport, self._panel = viewport.Viewport(), SidePanel()
        self._dialog: FileDialog | None = None
        self._frame_dialog: FrameDialog | None = None
        self._covered: object = None
        self.thumbnails = Thumbnails(session, window.context)
        self.subtitle_floor = self.subtitle_headroom = 0
        self.holds_controls = False
        """The mouse is on the transport bar, which should therefore stay."""

    def build(self, controls_alpha: float) -> None:
        """Run the controls, which may change the session, and set the picture's area."""
        session, view, (width, height) = self._session, self._session.view, self._window.size
        self._load_fonts()
        self.link.begin(self._window.scale * session.option(INTERFACE_SIZE))
        panel_width = min(round(em(WIDTH_EM)), int(width * _MAX_PANEL_SHARE)) if view.panel else 0
        session.resize((width - panel_width, height))
        with chrome.pane("viewport", (0, 0), view.area, chrome.BEHIND):
            if session.frame:
                self._viewport.interact(
                    session, view.framing.rect(session.frame.display_size, view.area)
                )
        if session.frame is None and not session.opening:
            draw_start_screen(session)
        self._controls(controls_alpha if session.frame else 0.0)
        if panel_width:
            self._panel.draw(session, self._statistics)
        if view.sheet is Sheet.HELP:
            draw_help(session, self._own_keys)
        asking = view.sheet is Sheet.FRAME
        self._frame_dialog = (self._frame_dialog or FrameDialog()) if asking else None
        if self._frame_dialog:
            self._frame_dialog.draw(session)
        browsing = view.sheet in (Sheet.OPEN, Sheet.LOCATION)
        self._dialog = (self._dialog or FileDialog()) if browsing else None
        if self._dialog:
            self._dialog.draw(session)

    def finish(
        self, controls_alpha: float, status: str | None, target: moderngl.Framebuffer
    ) -> None:
        """Add what belongs to the picture just drawn, and draw it all."""
        session, view = self._session, self._session.view
        imgui.begin("viewport")
        imgui.push_clip_rect((0, 0), view.area, False)
        if session.frame:
            picture = view.framing.rect(session.frame.display_size, view.area)
            viewport.draw_marks(session, picture, self._statistics)
            if controls_alpha:
                imgui.push_style_var(imgui.StyleVar_.alpha, controls_alpha)
                transport_bar.draw_title(session)
                imgui.pop_style_var()
        self._messages(em(2.8 if controls_alpha else 1), status)
        imgui.pop_clip_rect()
        imgui.end()
        self.link.render(target)

    def _controls(self, alpha: float) -> None:
        session = self._session
        self.subtitle_floor, self.subtitle_headroom, self.holds_controls = 0, 0, False
        if alpha and session.player:
            imgui.push_style_var(imgui.StyleVar_.alpha, alpha)
            in_menu = transport_bar.draw_transport_bar(session, session.player, self.thumbnails)
            imgui.pop_style_var()
            self.subtitle_floor = round(em(transport_bar.SHADE_EM))
            self.subtitle_headroom = round(em(transport_bar.TITLE_SHADE_EM))
            (right, bottom), mouse = session.view.area, imgui.get_mouse_pos()
            on_bar = 0 <= mouse.x < right and 0 < bottom - mouse.y <= em(transport_bar.HEIGHT_EM)
            self.holds_controls = in_menu or on_bar or (imgui.is_mouse_down(0) and mouse.x < right)

    def _messages(self, top: float, status: str | None) -> None:
        session, area = self._session, self._session.view.area
        for notice in session.notices.current():
            text = notice.text_with(session.view.key_names)
            text = f"{Icon.WARNING}  {text}" if notice.warning else text
            color = theme.ACCENT if notice.warning else theme.TEXT
            top += chrome.badge((em(1), top), text, area, color=color) + em(0.3)
        if status:
            chrome.badge((area[0] / 2, area[1] / 2), printable(status), area, (0.5, 0.5))
        if session.recording:
            chrome.badge(
                (area[0] - em(1), em(0.7)), f"{Icon.RECORD} REC", area, (1, 0), theme.DANGER
            )

    def _load_fonts(self) -> None:
        """For the names that may be shown, which change seldom."""
        session, dialog = self._session, self._dialog
        tracks = session.player.subtitles.tracks if session.player else ()
        notices = session.notices.current()
        state = id(session.info), session.playlist.items, tracks, notices
        changes = (*state, session.error, session.view.panel, dialog and dialog.folder)
        if changes == self._covered:
            return
        self._covered = changes
        names = (session.info, session.error, tracks, notices, *session.storage.history)
        more = (
            self._own_keys,
            session.comparison.reference and session.comparison.reference.name,
            session.view.panel and session.frame and session.frame.header,
            *session.storage.presets,
            *(item.name for item in session.playlist.items),
        )
        self.link.fonts.cover("".join(map(str, (*names, *more, dialog.text if dialog else ""))))
