"""The side panel: its tabs, and the Picture tab."""

from imgui_bundle import imgui

from ...config.presets import saved_preset_file
from ...session.commands import run
from ...session.look import looks
from ...session.session import Session
from ...session.statistics import Statistics
from ...session.view import Tab
from .. import chrome, theme, widgets
from ..theme import ink
from ..widgets import em
from .info import draw_info
from .inspect import InspectTab
from .media import draw_media
from .parameters import edit_look, pick_preset

WIDTH_EM = 22.0


class SidePanel:
    def __init__(self) -> None:
        self._inspect = InspectTab()
        self._preset_name: str | None = None
        """While one is being typed."""
        self._naming_began = False

    def draw(self, session: Session, statistics: Statistics) -> None:
        screen, view = imgui.get_io().display_size, session.view
        with chrome.pane("panel", (view.area[0], 0), (screen.x - view.area[0], screen.y)):
            _tabs(session)
            with chrome.scrolling(view.tab):
                if view.tab is Tab.PICTURE:
                    self._picture(session)
                elif view.tab is Tab.INSPECT:
                    self._inspect.draw(session, statistics)
                elif view.tab is Tab.MEDIA:
                    draw_media(session)
                else:
                    draw_info(session, statistics)

    def _picture(self, session: Session) -> None:
        offered = looks(session.storage.presets, session.unsaved_look)
        if name := pick_preset(session.settings, offered):
            run(session, "choose-preset", name)
        if self._preset_name is not None:
            self._name_preset(session, self._preset_name)
        else:
            widgets.label_column("")
            if chrome.button_row(("Save as…", "A saved preset works with convert too")) == 0:
                self._preset_name, self._naming_began = "", True
        if (settings := edit_look(session.settings, session.view.display)) is not session.settings:
            run(session, "change-settings", settings)

    def _name_preset(self, session: Session, name: str) -> None:
        if self._naming_began:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-1)
        _, name = imgui.input_text_with_hint("##name", "The preset's name", name)
        entered = imgui.is_item_deactivated() and imgui.is_key_pressed(imgui.Key.enter)
        verb = "Replace" if saved_preset_file(name) else "Save"
        clicked = chrome.button_row((verb, ""), ("Cancel", ""))
        saved = (entered or clicked == 0) and run(session, "save-preset", name)
        self._preset_name, self._naming_began = None if saved or clicked == 1 else name, False


def _tabs(session: Session) -> None:
    at, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x / len(Tab)
    draw, low = imgui.get_window_draw_list(), at.y + em(1.8)
    draw.add_rect_filled((at.x, low - 1), (at.x + width * len(Tab), low), ink(theme.WHITE, 0.11))
    for index, tab in enumerate(Tab):
        left = at.x + index * width
        imgui.set_cursor_screen_pos((left, at.y))
        if imgui.invisible_button(tab, (max(width, 1), em(1.8))):
            run(session, "choose-tab", tab)
        chosen = tab is session.view.tab
        color = theme.TEXT if chosen or imgui.is_item_hovered() else theme.DIM
        chrome.write((left + width / 2, at.y + em(0.2)), tab, color, (0.5, 0))
        if chosen:
            draw.add_rect_filled((left, low - em(0.14)), (left + width, low), ink(theme.ACCENT))
    imgui.dummy((0, em(0.1)))
