"""What reaches a terminal or a pipe, as each system has it."""

import errno
import io
import os
import stat
from types import SimpleNamespace

import pytest

from hdrplay.cli.main import main
from hdrplay.system import pipes, terminal


@pytest.mark.parametrize(
    ("platform", "chosen", "written"),
    [("win32", "", "ж×".encode()), ("win32", "cp1252", b"?\xd7"), ("linux", "", b"?\xd7")],
)
def test_redirected_text_is_utf8_on_windows_unless_the_user_chose(
    monkeypatch, platform, chosen, written
):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr(
        terminal, "sys", SimpleNamespace(platform=platform, stdout=stream, stderr=None)
    )
    terminal.print_any_character()
    stream.write("ж×")
    assert stream.buffer.getvalue() == written


@pytest.mark.parametrize(
    ("platform", "error", "output", "closed"),
    [
        ("win32", OSError(errno.EINVAL, ""), stat.S_IFIFO, True),
        ("win32", OSError(errno.EINVAL, ""), stat.S_IFREG, False),
        ("win32", OSError(errno.EINVAL, "", "a?.mkv"), stat.S_IFIFO, False),
        ("win32", OSError(errno.ENOSPC, ""), stat.S_IFIFO, False),
        ("win32", BrokenPipeError(), stat.S_IFIFO, True),
        ("linux", OSError(errno.EINVAL, ""), stat.S_IFIFO, False),
    ],
)
def test_a_closed_pipe_is_told_from_other_errors(monkeypatch, platform, error, output, closed):
    monkeypatch.setattr(pipes, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(
        pipes, "os", SimpleNamespace(fstat=lambda _: SimpleNamespace(st_mode=output))
    )
    assert pipes.is_closed_pipe(error) == closed


def test_a_pipe_is_readable_when_it_has_data_or_has_ended():
    reading, writing = os.pipe()
    with io.FileIO(reading) as pipe:
        with io.FileIO(writing, "w") as writer:
            assert not pipes.wait_readable(pipe, 0.01)
            writer.write(b"x")
            assert (pipes.wait_readable(pipe, 60), pipe.read(1)) == (True, b"x")
        assert (pipes.wait_readable(pipe, 60), pipe.read(1)) == (True, b"")


def test_a_missing_runtime_library_on_windows_is_named(monkeypatch, capsys):
    def run(_):
        raise ImportError("DLL load failed while importing _imgui_bundle: It could not be found.")

    monkeypatch.setattr("hdrplay.cli.operators.run", run)
    assert main(["operators"]) == 1
    assert capsys.readouterr().err.endswith("Install Microsoft's Visual C++ Redistributable\n")
