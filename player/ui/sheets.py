"""The sheets that cover the window: the keys, going to a frame, and the file dialog."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations_with_replacement
from pathlib import Path

from imgui_bundle import imgui

from ..core.address import is_address, without_secrets
from ..core.errors import UsageError, file_error
from ..core.text import printable
from ..session.browsing import FolderEntry, list_folder, openable_suffixes, starting_folder
from ..session.commands import run
from ..session.session import Session
from ..sources.frame_numbers import first_and_last, number_text, parse_number
from . import chrome, theme, widgets
from .keys import OwnKeys, sheet_rows
from .theme import Icon, ink
from .widgets import em

_COLUMN_EM = 20.0
_ROWS_BY_KEY = {
    imgui.Key.down_arrow: 1,
    imgui.Key.up_arrow: -1,
    imgui.Key.page_down: 10,
    imgui.Key.page_up: -10,
}
_MOUSE = (
    ("Wheel", "Volume; zoom on stills"),
    ("Ctrl+wheel", "Zoom"),
    ("Drag", "Pan"),
    ("Double click", "Full screen"),
    ("Right click", "Pause or play"),
)


@contextmanager
def _sheet(session: Session, title: str, wanted: widgets.Point) -> Iterator[None]:
    """A card over a veil; a click on the veil closes it."""
    screen = imgui.get_io().display_size
    width, height = min(wanted[0], screen.x - em(1)), min(wanted[1], screen.y - em(1))
    left, top = round((screen.x - width) / 2), round((screen.y - height) / 2)
    if not imgui.is_popup_open("", imgui.PopupFlags_.any_popup) and not imgui.is_any_item_active():
        imgui.set_next_window_focus()
    with chrome.pane(title, (0, 0), (screen.x, screen.y), chrome.CLEAR):
        draw, corner = imgui.get_window_draw_list(), (left + width, top + height)
        draw.add_rect_filled((0, 0), screen, ink(theme.BLACK, 0.6))
        draw.add_rect_filled((left, top), corner, ink(theme.SURFACE), em(0.6))
        draw.add_rect((left, top), corner, ink(theme.WHITE, 0.1), em(0.6))
        with chrome.text_size(1.25):
            chrome.write((left + em(0.9), top + em(0.65)), title)
        imgui.set_cursor_screen_pos((corner[0] - em(2.5), top + em(0.45)))
        beside = imgui.is_mouse_clicked(0) and not imgui.is_mouse_hovering_rect((left, top), corner)
        if chrome.icon_button(Icon.CLOSE, "Close (Esc)") or beside:
            run(session, "close-sheet")
        imgui.set_cursor_screen_pos((left + em(1.1), top + em(2.7)))
        imgui.begin_child("card", (max(width - em(2.2), 1), max(height - em(3.5), 1)))
        try:
            yield
        finally:
            imgui.end_child()


def _balanced(lengths: list[int], columns: int) -> tuple[int, tuple[int, ...]]:
    """The least height that holds the groups in their order, and the column of each."""
    return min(
        (
            max(sum(n for n, at in zip(lengths, places, strict=True) if at == c) for c in places),
            places,
        )
        for places in combinations_with_replacement(range(columns), len(lengths))
    )


def draw_help(session: Session, own_keys: OwnKeys) -> None:
    groups = [*sheet_rows(own_keys).items(), ("Mouse", list(_MOUSE))]
    screen = imgui.get_io().display_size
    scale = 1.0 if screen.x > em(66) and screen.y > em(46) else 0.84
    columns = min(max(int((screen.x - em(3)) / em(_COLUMN_EM * scale)), 1), 3)
    lengths = [len(rows) + 2 for _, rows in groups]
    tallest, places = _balanced(lengths, columns)
    size = em(_COLUMN_EM * scale * columns + 3), em(3.6 + tallest * 1.28 * scale)
    with _sheet(session, "Keys", size), chrome.text_size(scale):
        origin, width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x / columns
        rows_used = [0] * columns
        for (name, rows), column in zip(groups, places, strict=True):
            x, y = origin.x + column * width, origin.y + em(1.28) * rows_used[column]
            chrome.write((x, y + em(0.3)), name, theme.ACCENT)
            for number, (keys, meaning) in enumerate(rows, 1):
                top, shown = y + em(0.4 + 1.28 * number), keys
                if name != "Mouse":
                    shown = keys.replace(" ", "  ")
                indent = max(em(7.8), imgui.calc_text_size(shown).x + em(0.4))
                chrome.write((x, top), shown)
                fitted = widgets.shortened(meaning, width - indent - em(0.4))
                chrome.write((x + indent, top), fitted, theme.DIM)
            rows_used[column] += len(rows) + 2
        imgui.dummy((0, em(1.28 * (tallest - 0.9))))


class FrameDialog:
    """Asks for a frame's number."""

    def __init__(self) -> None:
        self._typed = self._problem = ""
        self._focus = True

    def draw(self, session: Session) -> None:
        if not (session.info and session.has_time_line):
            run(session, "close-sheet")
            return
        first, last = first_and_last(session.info)
        hint = f"From {number_text(first)}" + f" to {number_text(last)}" * math.isfinite(last)
        with _sheet(session, "Go to frame", (em(20), em(7.2))):
            imgui.set_next_item_width(-1)
            if self._focus and not imgui.is_mouse_down(0):
                imgui.set_keyboard_focus_here()
                self._focus = False
            _, self._typed = imgui.input_text("##frame", self._typed)
            if imgui.is_item_deactivated() and imgui.is_key_pressed(imgui.Key.escape):
                run(session, "close-sheet")
            elif any(map(imgui.is_key_pressed, (imgui.Key.enter, imgui.Key.keypad_enter))):
                self._go(session)
            imgui.text_colored(theme.DANGER if self._problem else theme.DIM, self._problem + hint)

    def _go(self, session: Session) -> None:
        try:
            run(session, "seek-to-frame", parse_number(self._typed))
        except UsageError:
            self._typed, self._problem, self._focus = "", "No such frame. ", True
        else:
            run(session, "close-sheet")


class FileDialog:
    """Our own, which takes addresses, folders and patterns, and needs nothing of the desktop."""

    def __init__(self) -> None:
        self.folder: Path | None = None
        self._entries: list[FolderEntry] = []
        self._typed = self._problem = ""
        self._focus = False
        self._suffixes: tuple[str, ...] = ()
        self._marked: int | None = None
        """The row that Enter opens, once an arrow key has been pressed."""

    @property
    def text(self) -> str:
        """All that may be shown."""
        return f"{self.folder}{self._typed}" + "".join(entry.label for entry in self._entries)

    def draw(self, session: Session) -> None:
        if self.folder is None:
            self.folder, self._suffixes = starting_folder(session), openable_suffixes(session)
            self._enter(self.folder)
        with _sheet(session, "Open", (em(40), em(30))):
            self._draw_place(session, self.folder)
            with chrome.scrolling("entries", -em(2.4)):
                self._draw_entries(session)
            imgui.dummy((0, em(0.1)))
            self._draw_footer(session, self.folder)

    def _draw_place(self, session: Session, folder: Path) -> None:
        goes_back = not self._typed and imgui.is_key_pressed(imgui.Key.backspace, repeat=False)
        if imgui.button(f"{Icon.UP}##up") or goes_back:
            self._enter(folder.parent)
        widgets.tooltip("The folder above (Backspace)")
        imgui.same_line()
        imgui.align_text_to_frame_padding()
        place = self._problem or printable(str(folder))
        place = widgets.shortened(place, imgui.get_content_region_avail().x)
        imgui.text_colored(theme.DANGER if self._problem else theme.DIM, place)
        imgui.set_next_item_width(-1)
        if self._focus and not imgui.is_mouse_down(0):
            imgui.set_keyboard_focus_here()
            self._focus = False
        hint = "Type to filter, or type a path, a pattern or an address"
        # Asking for the arrow keys stops ImGui from moving the focus with them.
        flags = imgui.InputTextFlags_.callback_history.value
        if without_secrets(self._typed).count("@") < self._typed.count("@"):
            flags |= imgui.InputTextFlags_.password.value
        changed, self._typed = imgui.input_text_with_hint(
            "##typed", hint, self._typed, flags, lambda event: 0
        )
        if changed:
            self._marked = None
        if imgui.is_item_deactivated() and imgui.is_key_pressed(imgui.Key.escape):
            run(session, "close-sheet")
        elif any(map(imgui.is_key_pressed, (imgui.Key.enter, imgui.Key.keypad_enter))):
            self._focus = True
            self._take_typed(session, folder)

    def _take_typed(self, session: Session, folder: Path) -> None:
        typed, matches = self._typed.strip().strip('"'), self._matches()
        if self._marked is not None:
            self._choose(session, matches[self._marked].path)
        elif is_address(typed):
            _play(session, [typed])
        elif typed:
            path = folder / os.path.expanduser(typed)
            self._choose(
                session, matches[0].path if matches and not os.path.lexists(path) else path
            )

    def _draw_entries(self, session: Session) -> None:
        entries, clipper, chosen = self._matches(), imgui.ListClipper(), None
        if not entries:
            widgets.paragraph(self._empty_note(), dim=True)
            return
        moved = self._move_mark(len(entries))
        clipper.begin(len(entries))
        if moved and self._marked is not None:
            clipper.include_item_by_index(self._marked)
        while clipper.step():
            for index in range(clipper.display_start, clipper.display_end):
                entry, marked = entries[index], index == self._marked
                imgui.text_colored(theme.ACCENT, Icon.FOLDER if entry.is_folder else "")
                imgui.same_line(em(1.5))
                if widgets.list_row(index, entry.label, selected=marked):
                    chosen = entry.path
                if marked and moved:
                    imgui.set_scroll_here_y()
        if chosen:
            self._choose(session, chosen)

    def _empty_note(self) -> str:
        if is_address(self._typed):
            return f"Enter plays {printable(without_secrets(self._typed.strip()))}"
        return "Enter opens what you typed." if self._typed else "Nothing here can be played."

    def _move_mark(self, count: int) -> bool:
        rows = sum(rows for key, rows in _ROWS_BY_KEY.items() if imgui.is_key_pressed(key))
        if rows:
            before = self._marked if self._marked is not None else -1 if rows > 0 else count
            self._marked = min(max(before + rows, 0), count - 1)
        return bool(rows)

    def _draw_footer(self, session: Session, folder: Path) -> None:
        clicked = chrome.button_row(
            ("Play the files listed", "As a playlist"),
            ("Play the folder", "Its videos in turn, or its pictures as the frames of one clip"),
        )
        files = [str(entry.path) for entry in self._matches() if not entry.is_folder]
        if clicked == 1 or (clicked == 0 and files):
            _play(session, [str(folder)] if clicked else files)

    def _matches(self) -> list[FolderEntry]:
        wanted = self._typed.casefold()
        return [entry for entry in self._entries if wanted in entry.label.casefold()]

    def _choose(self, session: Session, path: Path) -> None:
        if os.path.isdir(path):
            self._enter(Path(os.path.abspath(path)))
        else:
            _play(session, [str(path)])

    def _enter(self, folder: Path) -> None:
        self._typed, self._problem, self._focus = "", "", True
        self._marked = None
        try:
            self._entries, self.folder = list_folder(folder, self._suffixes), folder
        except OSError as error:
            self._problem = printable(str(file_error(folder, error)))


def _play(session: Session, names: list[str]) -> None:
    run(session, "open", names)
    run(session, "close-sheet")
