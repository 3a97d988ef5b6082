"""Telling a dialog's failure from Cancel. The programs are stand-ins."""

from contextlib import closing
from types import SimpleNamespace

import pytest

from hdrplay.system import file_dialog
from tests.support.playing import wait_until
from tests.support.windows import not_on_windows

pytestmark = not_on_windows("the stand-ins are shell scripts; tests/windows has the real dialog")


@pytest.fixture
def answer_of(tmp_path, monkeypatch):
    def answer(program, script):
        (tmp_path / program).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / program).chmod(0o755)
        platform = "darwin" if program == "osascript" else "linux"
        monkeypatch.setattr(file_dialog, "sys", SimpleNamespace(platform=platform))
        with closing(file_dialog.SystemFileDialog(tmp_path, [".mkv"])) as dialog:
            return wait_until(lambda: (paths := dialog.answer()) is not None and [paths])[0]

    monkeypatch.setenv("PATH", str(tmp_path))
    return answer


@pytest.mark.parametrize(
    ("program", "script", "paths"),
    [
        ("osascript", "printf '/a b\\n/c\\n\\n'", ["/a b", "/c"]),
        ("osascript", "echo", []),
        ("zenity", "echo 'a theme is missing' >&2; exit 1", []),
        ("kdialog", "exit 1", []),
        ("kdialog", 'echo "$5"', ["Video and pictures (*.mkv *.MKV)", "All files (*)"]),
    ],
)
def test_a_choice_and_cancel(answer_of, program, script, paths):
    assert answer_of(program, script) == paths


@pytest.mark.parametrize(
    ("program", "script"),
    [
        ("osascript", "exit 1"),
        ("zenity", "echo 'cannot open display: :9' >&2; exit 1"),
        ("kdialog", "exit 2"),
    ],
)
def test_a_failure_is_not_cancel(answer_of, program, script):
    with pytest.raises(OSError, match="ended with code"):
        answer_of(program, script)


@pytest.mark.parametrize(("desktop", "first"), [("KDE", "kdialog"), ("GNOME", "zenity")])
def test_each_desktop_gets_its_own(answer_of, monkeypatch, desktop, first):
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", desktop)
    answer_of("zenity", "echo zenity")
    assert answer_of("kdialog", "echo kdialog") == [first]
