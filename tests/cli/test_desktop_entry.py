"""The entry, as the desktop's own tools read it."""

import json
import subprocess
import sys

import pytest
from PIL import Image

from hdrplay.system.freedesktop import desktop_entry
from tests.support.playing import wait_until
from tests.support.programs import assert_one_line_error, hdrplay
from tests.support.windows import not_on_windows

pytestmark = not_on_windows("it has another kind of entry, which tests/windows tries")
HEADS = {"a.mkv": b"\0", "a.exr": b"\0", "a.pfs": b"PFS1\n", "a.hdr": b"#?RGBE"}


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    return tmp_path / "data"


def tool(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def test_it_is_installed_offered_for_files_and_removed(data, tmp_path):
    entry = data / "applications/hdrplay.desktop"
    for _ in range(2):
        assert hdrplay("desktop-entry", "install").stdout == f"Installed {entry}\n"
    assert tool("desktop-file-validate", entry) == ""
    assert Image.open(data / "icons/hicolor/48x48/apps/hdrplay.png").size == (48, 48)
    for name, head in HEADS.items():
        (tmp_path / name).write_bytes(head)
        kind = tool("gio", "info", "-a", "standard::content-type", tmp_path / name).split()[-1]
        assert "hdrplay.desktop" in tool("gio", "mime", kind)
    assert hdrplay("desktop-entry", "remove").stdout == f"Removed {entry}\n"
    assert not list(data.rglob("hdrplay*"))
    assert "hdrplay" not in tool("gio", "mime", "video/mp4")
    assert hdrplay("desktop-entry", "remove").stdout == "There was no entry to remove\n"


def test_the_desktop_starts_it_with_odd_names_whole(tmp_path):
    python = tmp_path / 'my $HOME\'s "é" \\ `tools`' / "python"
    python.parent.mkdir()
    python.symlink_to(sys.executable)
    said = tmp_path / "100% said"
    script = "import json, sys; json.dump(sys.argv[2:], open(sys.argv[1], 'w'))"
    entry = desktop_entry.install([str(python), "-c", script, str(said)], {}, overwrite=False)
    assert tool("desktop-file-validate", entry) == ""
    films = [str(tmp_path / name) for name in ("a b.mkv", "%f; $x.mkv")]
    tool("gio", "launch", entry, *films)
    assert json.loads(wait_until(lambda: said.exists() and said.read_text())) == films


@pytest.mark.parametrize("action", ["install", "remove"])
def test_an_entry_of_the_user_s_own_is_kept(data, action):
    entry = data / "applications/hdrplay.desktop"
    entry.parent.mkdir(parents=True)
    entry.write_text("mine")
    assert_one_line_error(hdrplay("desktop-entry", action), entry, "--overwrite")
    assert entry.read_text() == "mine"


def test_a_folder_that_cannot_be_made_gives_one_line(data):
    data.write_text("a file")
    assert_one_line_error(hdrplay("desktop-entry", "install"), data)
