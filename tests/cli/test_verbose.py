import logging

import pytest

from hdrplay.cli import operators
from hdrplay.cli.main import COMMANDS, command_parser, main
from hdrplay.core.worker import as_user_error
from tests.support.programs import hdrplay


@pytest.fixture
def run_instead(monkeypatch, capsys):
    """Runs a function as the body of a command, and gives the exit code and the lines printed."""
    monkeypatch.setattr("hdrplay.cli.main._prepare_process", lambda: None)

    def run(body, *words):
        monkeypatch.setattr(operators, "run", lambda arguments: body())
        return main(["operators", *words]), capsys.readouterr().err.splitlines()

    return run


def crash():
    raise RuntimeError("no reply from rtsp://me:se cret@camera/1")


@pytest.mark.parametrize("name", ["play", *COMMANDS])
def test_every_command_has_it(name):
    assert "--verbose" in command_parser(name).format_help()


def test_it_logs_the_driver_and_the_shaders(tmp_path):
    result = hdrplay(
        "--verbose", "demo", "-o", tmp_path / "a.png", "--size", "32x18", "--operator", "linear"
    )
    assert result.returncode == 0, result.stderr
    for expected in ("info: version", "OpenGL", "debug: compiling output/compose.frag"):
        assert expected in result.stderr


def test_an_error_is_still_the_last_line(tmp_path):
    result = hdrplay("info", tmp_path / "lost.exr", "--verbose")
    assert result.returncode == 1
    assert "Traceback" in result.stderr
    assert result.stderr.splitlines()[-1].startswith(f"hdrplay: {tmp_path / 'lost.exr'}")


def test_a_bug_is_one_line_without_it_and_shows_no_password_with_it(run_instead):
    code, lines = run_instead(crash, "--verbose")
    assert code == 1
    assert any("in crash" in line for line in lines)
    assert not any("cret" in line for line in lines)
    assert run_instead(crash) == (1, lines[-1:])
    assert "--verbose" in lines[-1]


def test_a_warning_about_an_error_gets_its_traceback(run_instead):
    def carry_on():
        try:
            int("x")
        except ValueError as error:
            logging.getLogger("hdrplay.audio").warning("%s", as_user_error("a.mkv", error))

    code, lines = run_instead(carry_on, "--verbose")
    assert any("in carry_on" in line for line in lines)
    assert run_instead(carry_on) == (code, lines[-1:])
