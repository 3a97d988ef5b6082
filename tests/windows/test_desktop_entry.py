"""The Start menu's entry and "Open with", as Windows' own shell reads them."""

import json
import os
import sys
from importlib import import_module
from pathlib import Path

import pytest
from PIL import Image

from hdrplay.cli.main import main
from tests.support.playing import wait_until
from tests.support.windows import only_under_wine

pytestmark = only_under_wine("it would replace the user's own entry")

CLASSES = r"Software\Classes"
START_MENU = Path(os.environ.get("APPDATA", ""), "Microsoft/Windows/Start Menu/Programs")
SHORTCUT = START_MENU / "hdrplay.lnk"
ICON = Path(os.environ.get("LOCALAPPDATA", ""), "hdrplay/hdrplay.ico")


@pytest.fixture
def winreg(monkeypatch):
    # Windows finds the Start menu from the profile, which the tests have moved.
    monkeypatch.setenv("USERPROFILE", str(ICON.parents[3]))
    yield import_module("winreg")
    assert main(["desktop-entry", "remove", "--overwrite"]) == 0


def tree(winreg, path=CLASSES):
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, path) as key:
        subkeys, values, _ = winreg.QueryInfoKey(key)
        names = [winreg.EnumKey(key, index) for index in range(subkeys)]
        own = dict(winreg.EnumValue(key, index)[:2] for index in range(values))
    return own | {name: tree(winreg, rf"{path}\{name}") for name in names}


def test_it_is_offered_changes_no_default_and_leaves_nothing(winreg, capsys):
    winreg.SetValue(winreg.HKEY_CURRENT_USER, rf"{CLASSES}\.mkv", winreg.REG_SZ, "Other.Player")
    before = tree(winreg)
    for _ in range(2):
        assert main(["desktop-entry", "install"]) == 0
        assert capsys.readouterr().out == f"Installed {SHORTCUT}\n"
    classes, offered = tree(winreg), {"OpenWithProgids": {"hdrplay.media": ""}}
    assert (classes[".mkv"], classes[".exr"]) == ({"": "Other.Player", **offered}, offered)
    pythonw = Path(sys.executable).with_name("pythonw.exe")
    command = f'"{pythonw}" -P -m hdrplay --no-terminal -- "%1"'
    assert classes["hdrplay.media"]["shell"]["open"]["command"] == {"": command}
    assert classes["hdrplay.media"]["DefaultIcon"] == {"": f"{ICON},0"}
    assert str(ICON).encode("utf-16-le") in SHORTCUT.read_bytes()
    with Image.open(ICON) as icon:
        assert {(16, 16), (48, 48), (256, 256)} < icon.info["sizes"]

    for said in (f"Removed {SHORTCUT}\n", "There was no entry to remove\n"):
        assert main(["desktop-entry", "remove"]) == 0
        assert capsys.readouterr().out == said
    assert tree(winreg) == before
    assert (SHORTCUT.exists(), ICON.parent.exists()) == (False, False)


def test_the_shortcut_starts_the_command_with_no_console(winreg, tmp_path):
    said = tmp_path / "закат 1.json"
    script = (
        "import ctypes, json, sys; "
        "json.dump(ctypes.windll.kernel32.GetConsoleWindow(), open(sys.argv[1], 'w'))"
    )
    entry = import_module("hdrplay.system.win32_desktop_entry")
    os.startfile(entry.install([sys.executable, "-c", script, str(said)], b"", [], overwrite=False))
    assert json.loads(wait_until(lambda: said.exists() and said.read_text(), 90)) == 0


@pytest.mark.parametrize("action", ["install", "remove"])
def test_a_shortcut_of_the_user_s_own_is_kept(winreg, capsys, action):
    SHORTCUT.write_text("mine")
    assert main(["desktop-entry", action]) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert SHORTCUT.read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("base_prefix", r"C:\Program Files\WindowsApps\Python", "Microsoft Store"),
        ("executable", r"C:\embedded\python.exe", "pythonw.exe: is missing"),
    ],
)
def test_a_python_that_cannot_serve_is_refused(winreg, monkeypatch, capsys, name, value, cause):
    before = tree(winreg)
    monkeypatch.setattr(sys, name, value)
    assert main(["desktop-entry", "install"]) == 1
    assert cause in capsys.readouterr().err
    assert (tree(winreg), SHORTCUT.exists()) == (before, False)
