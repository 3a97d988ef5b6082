"""The desktop's own file dialog, as a program of its own, so that playback goes on meanwhile."""

import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .processes import start_program

_APPLE_SCRIPT = """on run given
  activate
  set answer to ""
  repeat with picked in (choose file default location (POSIX file (item 1 of given)) ¬
      with multiple selections allowed)
    set answer to answer & POSIX path of picked & linefeed
  end repeat
  return answer
end run"""
_POWERSHELL_SCRIPT = (
    "Add-Type -AssemblyName System.Windows.Forms;"
    "[Console]::OutputEncoding = New-Object Text.UTF8Encoding $false;"
    "$dialog = New-Object Windows.Forms.OpenFileDialog -Property @{{Multiselect = $true;"
    " InitialDirectory = $PWD.Path; Filter = 'Video and pictures|{patterns}|All files|*.*'}};"
    "if ($dialog.ShowDialog() -eq 'OK') {{ $dialog.FileNames }}"
)
_CANCELED = 1


class SystemFileDialog:
    """Raises `OSError`, at once or from `answer`, where there is none that works."""

    def __init__(self, folder: Path, suffixes: Sequence[str]) -> None:
        patterns = [f"*{spelt}" for suffix in suffixes for spelt in (suffix, suffix.upper())]
        command = _command(folder, patterns)
        # A file, since a pipe that nobody reads would fill up.
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = start_program(command, cwd=folder, stdout=self._output)

    def answer(self) -> list[str] | None:
        """None while it is open, and no paths if it was canceled. It never waits."""
        if (code := self._process.poll()) is None:
            return None
        if code not in (0, _CANCELED):
            raise OSError(f"the file dialog ended with code {code}")
        self._output.seek(0)
        return [os.fsdecode(line) for line in self._output.read().splitlines() if line]

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._output.close()


def _command(folder: Path, patterns: Sequence[str]) -> list[str]:
    if sys.platform == "darwin":
        return ["osascript", "-e", _APPLE_SCRIPT, str(folder)]
    if sys.platform == "win32":
        script = _POWERSHELL_SCRIPT.format(patterns=";".join(patterns))
        return ["powershell", "-NoProfile", "-STA", "-Command", script]
    listed = " ".join(patterns)
    zenity = [
        *("zenity", "--file-selection", "--multiple", "--separator=\n", "--title=Open"),
        f"--filename={os.path.join(folder, '')}",
        *(f"--file-filter=Video and pictures | {listed}", "--file-filter=All files | *"),
    ]
    kdialog = [
        *("kdialog", "--multiple", "--separate-output", "--getopenfilename", str(folder)),
        f"Video and pictures ({listed})\nAll files (*)",
    ]
    on_kde = "KDE" in os.environ.get("XDG_CURRENT_DESKTOP", "")
    for command in (kdialog, zenity) if on_kde else (zenity, kdialog):
        if shutil.which(command[0]):
            return command
    raise FileNotFoundError("neither zenity nor kdialog is installed")
