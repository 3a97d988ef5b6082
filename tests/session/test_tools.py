"""A tool whose shader a driver refuses is switched off, and the picture stays."""

import logging

import numpy as np
import pytest

from hdrplay import HdrplayError
from hdrplay.gpu import compiler, glsl
from hdrplay.session.tools import Tool, draw_without_failed_tools
from tests.support.rendering import frame_of
from tests.support.sessions import SWITCH_ON, Screen, open_session, write_landscape


@pytest.fixture
def screen(tmp_path):
    nits = write_landscape(tmp_path / "land.exr", (32, 18))
    with open_session(tmp_path / "land.exr") as session, Screen(session, (32, 18)) as screen:
        session.frame = frame_of(np.dstack([nits, np.ones((18, 32))]))
        session.view.pointer = (0.5, 0.5)
        yield screen


def refuse_new_shaders(monkeypatch):
    monkeypatch.setattr(compiler, "assemble", lambda path, _: glsl.ShaderSource("?", [path]))


@pytest.mark.parametrize("tool", Tool, ids=lambda tool: tool.name)
def test_a_tool_that_fails_is_switched_off_with_one_notice(screen, monkeypatch, caplog, tool):
    session = screen.session
    SWITCH_ON[tool](session)
    tool.switch_off(session)
    plain = screen.draw(keep=True)
    SWITCH_ON[tool](session)
    refuse_new_shaders(monkeypatch)
    with caplog.at_level(logging.WARNING):
        draw_without_failed_tools(session, lambda: screen.draw(keep=True))
    [message] = caplog.messages
    assert message.startswith(f"{tool} is switched off: shaders/")
    assert np.abs(screen.draw(keep=True) - plain).max() <= 1


def test_a_failure_of_the_picture_itself_is_raised(screen, monkeypatch):
    SWITCH_ON[Tool.DEBUG_VIEW](screen.session)
    refuse_new_shaders(monkeypatch)
    with pytest.raises(HdrplayError, match="does not compile"):
        draw_without_failed_tools(screen.session, screen.draw)
