"""Starting child processes."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from hdrplay.system.processes import has_ended, python_command, run_program, start_program


def run_python(script, timeout_seconds=120, data=b""):
    return run_program(python_command("-c", script), timeout_seconds, data)


def test_only_one_module_starts_processes():
    starts = re.compile(r"subprocess\.(Popen|run|call|check_\w+)\(|os\.(system|popen|spawn\w+)\(")
    files = Path(__file__).parents[2].glob("player/**/*.py")
    starters = [file.name for file in files if starts.search(file.read_text(encoding="utf-8"))]
    assert starters == ["processes.py"]


def test_a_program_is_fed_and_heard_and_cannot_print_to_our_streams(capfd):
    script = "import sys; print(input()[::-1], end=''); print('noise', file=sys.stderr)"
    assert run_python(script, data=b"abc\n") == b"cba"
    assert capfd.readouterr() == ("", "")


def test_a_program_that_fails_or_hangs_is_an_error():
    with pytest.raises(subprocess.CalledProcessError, match="status 3"):
        run_python("raise SystemExit(3)")
    with pytest.raises(subprocess.TimeoutExpired):
        run_python("import threading; threading.Event().wait()", 0.01)


def test_nothing_is_imported_from_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "colorsys.py").write_text("print('planted')")
    monkeypatch.chdir(tmp_path)
    assert run_python("import colorsys") == b""


def test_a_process_has_ended_only_when_it_has():
    with start_program(python_command("-c", "input()"), stdin=subprocess.PIPE) as process:
        assert not has_ended(process.pid)
    assert has_ended(process.pid)
    assert not has_ended(os.getpid())


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has console windows")
def test_a_child_has_no_console_window():
    script = "import ctypes; print(ctypes.windll.kernel32.GetConsoleWindow(), end='')"
    assert run_python(script) == b"0"
