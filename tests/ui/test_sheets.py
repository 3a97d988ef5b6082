"""What the sheets and the start screen do."""

import os

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.session.view import Sheet
from hdrplay.sources.source import Kind
from hdrplay.ui import sheets, theme
from hdrplay.ui.theme import Icon
from tests.support.interface import CTRL, clip

CLOSE = ("close-sheet",)
NAMES = ["rushes", "a.exr", "b1.mkv", "b2.mkv"]


@pytest.fixture
def dialog(show, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rushes").mkdir()
    for name in (*NAMES[1:], "notes.txt"):
        (tmp_path / name).touch()
    ui = show(clip())
    ui.alpha = 0
    reopen(ui)
    return ui


def reopen(ui):
    ui.run("close-sheet")
    ui.run("toggle-sheet", Sheet.LOCATION)
    ui.draw()


def listed(ui):
    return [text for text in ui.words if text in NAMES]


def plays(*paths):
    return [("open", [*map(str, paths)]), CLOSE]


def test_a_sheet_is_closed_by_its_cross_or_a_click_beside_it_and_covers_the_rest(show):
    ui = show(clip())
    ui.run("toggle-sheet", Sheet.HELP)
    assert ui.click((400, 200), times=2) == []
    assert ui.click(Icon.CLOSE) == [CLOSE]
    ui.run("toggle-sheet", Sheet.FRAME)
    assert ui.click(Icon.PANEL) == [CLOSE]


def test_the_sheet_of_keys_takes_as_many_columns_as_fit_and_scrolls(show):
    ui = show(clip())
    ui.alpha = 0
    ui.run("toggle-sheet", Sheet.HELP)
    groups = [*sheets.sheet_rows({}), "Mouse"]
    for width, columns in [(200, 1), (585, 1), (586, 2), (855, 3), (2000, 3)]:
        ui.window.size = width, 450
        ui.draw()
        assert len({ui.find(name, 0).left for name in groups}) == columns
    ui.window.size = 400, 450
    ui.draw()
    assert ui.find("Right click").bottom > 450
    ui.scroll((200, 200), -99)
    assert 400 < ui.find("Right click").bottom < 430


def test_going_to_a_frame(show):
    ui = show(clip("a", Kind.SEQUENCE, 10, frame_numbers=range(11, 111)))
    ui.click("11")
    assert "From 11 to 110" in ui.words
    assert CLOSE not in ui.press("q", "Enter")
    assert "No such frame. From 11 to 110" in ui.words
    assert ui.press("4", "2", "Enter") == [("seek-to-frame", 42), CLOSE]
    ui.run("ignore")
    ui.press("g", modifiers=CTRL)
    assert ui.press("7", "Esc") == [CLOSE]


def test_a_still_has_no_frame_to_go_to(show):
    ui = show(clip(kind=Kind.STILL))
    ui.run("toggle-sheet", Sheet.FRAME)
    assert ui.view.sheet is None


def test_a_click_plays_a_file_and_enters_a_folder(dialog, tmp_path):
    ui = dialog
    assert listed(ui) == NAMES
    assert ui.click("rushes") == []
    assert "Nothing here can be played." in ui.words
    assert ui.click("Play the files listed") == []
    ui.click(Icon.UP)
    assert ui.rest(Icon.UP) == "The folder above (Backspace)"
    assert ui.click("b1.mkv") == plays(tmp_path / "b1.mkv")


def test_typing_filters_and_backspace_goes_up_only_when_nothing_is_typed(dialog, tmp_path):
    ui = dialog
    ui.press("B")
    assert listed(ui) == NAMES[2:]
    ui.press("Backspace")
    assert listed(ui) == NAMES
    assert ui.press("Enter", "r", "u", "Enter") == []
    assert listed(ui) == []
    ui.press("Backspace")
    assert listed(ui) == NAMES
    ui.press("z")
    assert "Enter opens what you typed." in ui.words
    assert ui.press("Esc") == [CLOSE]


def test_keys_choose_a_file(dialog, tmp_path):
    for keys, name in [
        (["b"], "b1.mkv"),
        (["Down", "Down"], "a.exr"),
        (["Up"], "b2.mkv"),
        (["PgDn", "Up"], "b1.mkv"),
        (["PgUp", "Down"], "a.exr"),
        (["Down", "Down", "b"], "b1.mkv"),
        ([*' "*.exr"'], "*.exr"),
    ]:
        assert dialog.press(*keys, "Enter") == plays(tmp_path / name)
        reopen(dialog)


def test_a_name_that_exists_wins_over_a_match(dialog, tmp_path):
    (tmp_path / "b1").touch()
    assert dialog.press("b", "1", "Enter") == plays(tmp_path / "b1")


def test_the_mark_is_kept_in_view(dialog, tmp_path):
    for number in range(60):
        (tmp_path / f"z{number}.exr").touch()
    reopen(dialog)
    assert "z59.exr" not in dialog.words
    dialog.press("Up")
    assert 120 < dialog.find("z59.exr").top < 400


def test_the_buttons_play_the_list_or_the_folder(dialog, tmp_path):
    assert dialog.click("Play the folder") == plays(tmp_path)
    reopen(dialog)
    assert dialog.click("Play the files listed") == plays(*(tmp_path / n for n in NAMES[1:]))


def test_a_pasted_address_plays_and_its_password_is_neither_shown_nor_copied(dialog):
    ui = dialog
    for address, copied in [
        ("https://films.invalid/a", True),
        ("https://me:pw@films.invalid/a", False),
    ]:
        ui.window.clipboard = address
        ui.press("v", modifiers=CTRL)
        assert "Enter plays https://films.invalid/a" in ui.words
        ui.window.clipboard = ""
        ui.press("a", "c", modifiers=CTRL)
        assert ui.window.clipboard == address * copied
        assert ui.press("Enter") == plays(address)
        reopen(ui)


def test_a_folder_that_cannot_be_read_is_named_and_the_list_stays(dialog, monkeypatch):
    def refuse(folder, suffixes):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(sheets, "list_folder", refuse)
    dialog.click("rushes")
    assert dialog.value(f"{Icon.UP}").lower().endswith("permission denied")
    assert listed(dialog) == NAMES


def test_a_name_in_another_script_brings_its_font_once(dialog, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(theme, "system_fonts_for", lambda text: asked.append(text) or [])
    (tmp_path / "rushes/海.mkv").touch()
    dialog.click("rushes")
    dialog.session.notices.say("海 and 空")
    dialog.draw()
    assert [[letter for letter in text if not letter.isascii()] for text in asked] == [
        ["海"],
        ["空"],
    ]


def test_the_start_screens_buttons(show):
    ui = show()
    for label, command in [
        (f"{Icon.OPEN}   Open…", ("toggle-sheet", Sheet.OPEN)),
        (f"{Icon.LINK}   Address…", ("toggle-sheet", Sheet.LOCATION)),
        (f"{Icon.PLAY}   Demo", ("open-demo",)),
        (f"{Icon.CAMERA}   Camera", ("open-camera",)),
    ]:
        assert ui.click(label) == [command]
        ui.run("close-sheet")
    assert ui.rest(label) == "The first camera, live"
    ui.view.key_names = {}
    ui.draw()
    assert "Or drop files here." in ui.words


def test_the_six_latest_files_that_can_be_reopened_are_offered(show):
    ui, paths = show(), [os.path.abspath(f"/films/{number}.mkv") for number in range(8)]
    ui.session.storage.history = dict.fromkeys(["https://films.invalid/a.mkv#9.000", *paths], 0.0)
    ui.draw()
    assert ui.words[ui.words.index("RECENT") + 1 :] == [f"{number}.mkv" for number in range(6)]
    assert ui.rest("1.mkv") == paths[1]
    assert ui.click("2.mkv") == [("open", [paths[2]])]


def test_an_error_in_a_playlist_says_how_to_go_on(show):
    ui = show(clip(), clip())
    assert "hdrplay" not in ui.words
    ui.session.frame, ui.session.error = None, HdrplayError("a.mkv: is cut off")
    ui.draw()
    assert ui.value("a.mkv: is cut off") == "The playlist has other files (<, >)"


def test_notices_move_up_when_the_title_has_gone(show):
    ui = show(clip())
    ui.session.notices.say("Muted")
    for ui.alpha, top in [(1, 50), (0, 21)]:
        ui.draw()
        assert ui.find("Muted").top == pytest.approx(top, abs=1)
