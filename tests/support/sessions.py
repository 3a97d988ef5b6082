"""A session and its presenter, on a context with no window."""

from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from hdrplay.gpu.context import create_headless_context
from hdrplay.session.captures import Captures
from hdrplay.session.commands import run
from hdrplay.session.comparison import CompareMode, Reference, SourceComparison
from hdrplay.session.items import file_item
from hdrplay.session.launch import Launch
from hdrplay.session.presenter import Presenter
from hdrplay.session.session import Session
from hdrplay.session.tools import Tool
from hdrplay.session.view import Tab
from tests.support.pictures import rgb_channels, write_exr
from tests.support.playing import wait_until
from tests.support.rendering import landscape


def write_landscape(path, size=(160, 90)):
    """Returns its light in cd/m²."""
    nits = (50 * landscape(*size)).astype(np.float32)
    write_exr(path, rgb_channels(nits), whiteLuminance=1.0)
    return nits


def settle(session):
    """Poll until what was asked for is on show, or has failed."""

    def settled():
        session.poll()
        return not (session.opening or (session.player and session.player.seeking))

    wait_until(settled)
    session.poll()


@contextmanager
def open_session(*paths, paused=True, **launch):
    launch = {"items": [file_item(str(path)) for path in paths], "open_device": None, **launch}
    session = Session(Launch(**launch))
    session.choices.paused = paused
    try:
        settle(session)
        yield session
    finally:
        session.close()


def _compare_by_difference(session):
    session.frame = replace(session.frame, reference=session.frame)
    session.comparison = SourceComparison(Reference(None), CompareMode.DIFFERENCE)


def _explore(session):
    run(session, "set-range", 1, 100)
    run(session, "toggle-marks")


SWITCH_ON = {
    Tool.EXPLORATION: _explore,
    Tool.FALSE_COLOR: lambda session: run(session, "toggle-false-color"),
    Tool.CHECKERBOARD: lambda session: run(session, "toggle-checkerboard"),
    Tool.PROBE: lambda session: run(session, "toggle-probe"),
    Tool.READINGS: lambda session: run(session, "toggle-panel", Tab.INSPECT),
    Tool.DEBUG_VIEW: lambda session: run(session, "cycle-debug-view", 1),
    Tool.WIPE: lambda session: run(session, "toggle-wipe"),
    Tool.DIFFERENCE: _compare_by_difference,
}


class Screen:
    def __init__(self, session, size=(160, 90)):
        self.session, self.context = session, create_headless_context()
        self.framebuffer = self.context.simple_framebuffer(size)
        self.presenter, self.captures = Presenter(self.context), Captures(session, self.context)
        session.view.area = size

    def draw(self, **keywords):
        self.presenter.draw(self.session, self.framebuffer, **keywords)
        if self.session.view.fit_wanted and (fitted := self.presenter.statistics.fitted_nits):
            run(self.session, "set-range", *fitted)
        self.presenter.finish(self.session, self.framebuffer)
        self.captures.take(self.presenter, self._read)
        return self._read().astype(int)

    def _read(self):
        width, height = self.framebuffer.size
        return np.frombuffer(self.framebuffer.read(), np.uint8).reshape(height, width, 3)[::-1]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.captures.close()
        self.presenter.release()
        self.context.release()
