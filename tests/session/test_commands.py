"""Commands are issued by name, which mypy cannot check."""

import ast
import inspect
from pathlib import Path

import pytest

from hdrplay import ui
from hdrplay.core.errors import HdrplayError
from hdrplay.session.commands import COMMANDS, IGNORE, run
from hdrplay.ui.keys import BINDINGS
from tests.support.sessions import open_session


def issued_by_panels():
    """Each `run(session, "name", ...)` and `call("name", ...)` in the window's code."""
    for path in Path(ui.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("run", "call"):
                name, *arguments = node.args[node.func.id == "run" :]
                if isinstance(name, ast.Constant):
                    yield name.value, *arguments


def test_the_window_issues_every_command_and_gives_each_its_arguments():
    issued = [*issued_by_panels(), *(each.calls[key] for key, each in BINDINGS.items())]
    assert {name for name, *_ in issued} == set(COMMANDS) - {IGNORE}
    for name, *arguments in issued:
        if not any(isinstance(argument, ast.Starred) for argument in arguments):
            inspect.signature(COMMANDS[name].action).bind("session", *arguments)


def test_keys_give_only_what_a_file_could_hold():
    given = [part for key, each in BINDINGS.items() for part in each.calls[key]]
    assert {type(part) for part in given} == {str, int, float}


def test_an_unknown_command_suggests_the_nearest():
    with open_session() as session, pytest.raises(HdrplayError, match="toggle-pause"):
        run(session, "toggle-paus")
