"""The desktop's own file dialog, as a program of its own, so that playback goes on meanwhile."""

import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .processes import python_command, start_program

# Both scripts print a path a line. Cancel prints nothing, so any exit code but 0 is a failure.
_APPLE_SCRIPT = """on run argv
  set startFolder to POSIX file (item 1 of argv) as alias
  activate
  try
    set picks to choose file default location startFolder with multiple selections allowed
  on error number -128
    return ""
  end try
  set listing to ""
  repeat with pick in picks
    set listing to listing & POSIX path of pick & linefeed
  end repeat
  return listing
end run"""
# imgui-bundle's dialog calls Windows itself. Elsewhere it starts the programs that we do, but
# takes their failure for Cancel.
_WINDOWS_SCRIPT = """import sys
from imgui_bundle import portable_file_dialogs as dialogs
filters = ["Video and pictures", sys.argv[2], "All files", "*"]
paths = dialogs.open_file("Open", sys.argv[1], filters, dialogs.opt.multiselect).result()
sys.stdout.buffer.write("\\n".join(paths).encode())"""
_CANCELED = 1
"""From zenity and kdialog. GTK gives the same code when it cannot open the display."""


class SystemFileDialog:
    """An open dialog. Raises `OSError`, at once or from `answer`, if there is none that works."""

    def __init__(self, folder: Path, suffixes: Sequence[str]) -> None:
        command, self._cancel_code = _command(folder, [f"*{suffix}" for suffix in suffixes])
        # Files, since a pipe that nobody reads would fill up.
        self._output, self._errors = (tempfile.TemporaryFile() for _ in range(2))  # noqa: SIM115
        self._process = start_program(command, stdout=self._output, stderr=self._errors)

    def answer(self) -> list[str] | None:
        """None while it is open, and no paths if it was canceled. It never waits."""
        if (code := self._process.poll()) is None:
            return None
        self._output.seek(0)
        self._errors.seek(0)
        if code and (code != self._cancel_code or b"open display" in self._errors.read()):
            raise OSError(f"the file dialog ended with code {code}")
        return [os.fsdecode(line) for line in self._output.read().splitlines() if line]

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._output.close()
        self._errors.close()


def _command(folder: Path, patterns: Sequence[str]) -> tuple[list[str], int]:
    """The program to run, and the exit code with which it says Cancel."""
    if sys.platform == "darwin":
        return ["osascript", "-e", _APPLE_SCRIPT, str(folder.absolute())], 0
    if sys.platform == "win32":
        return python_command("-c", _WINDOWS_SCRIPT, str(folder), " ".join(patterns)), 0
    listed = " ".join(spelt for pattern in patterns for spelt in (pattern, pattern.upper()))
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
            return command, _CANCELED
    raise FileNotFoundError("neither zenity nor kdialog is installed")
