"""The inspection tools, each of which is switched off if it cannot be drawn."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import StrEnum

from ..core.errors import HdrplayError
from .comparison import CompareMode
from .session import Session
from .view import Tab

_log = logging.getLogger(__name__)


class Tool(StrEnum):
    """An inspection tool, by the words that name it in a notice."""

    EXPLORATION = "the exploration window"
    FALSE_COLOR = "false colour"
    CHECKERBOARD = "the checkerboard"
    PROBE = "measuring at the pointer"
    READINGS = "the Inspect tab"
    DEBUG_VIEW = "the debug view"
    WIPE = "the wipe"
    DIFFERENCE = "the difference"

    @contextmanager
    def drawing(self, *, is_on: bool = True) -> Iterator[None]:
        """Put the block's failure down to this tool, unless another has been blamed."""
        try:
            yield
        except HdrplayError as error:
            if not is_on or isinstance(error, ToolError):
                raise
            raise ToolError(self, error) from error

    def switch_off(self, session: Session) -> None:
        view = session.view
        match self:
            case Tool.EXPLORATION:
                view.exploring = view.fit_wanted = False
            case Tool.FALSE_COLOR:
                view.false_color = False
            case Tool.CHECKERBOARD:
                view.checkerboard = False
            case Tool.PROBE:
                view.probing = False
            case Tool.READINGS:
                view.tab = Tab.PICTURE
            case Tool.DEBUG_VIEW:
                view.debug_view = None
            case Tool.WIPE if view.wipe:
                view.wipe = None
            case Tool.WIPE | Tool.DIFFERENCE:
                session.comparison = replace(session.comparison, mode=CompareMode.CURRENT)


class ToolError(HdrplayError):
    """A failure to draw that switching `tool` off would avoid."""

    def __init__(self, tool: Tool, cause: HdrplayError) -> None:
        super().__init__(str(cause))
        self.tool = tool


def draw_without_failed_tools(session: Session, draw: Callable[[], None]) -> None:
    """Call `draw` until no tool fails. A failure of the picture itself is raised."""
    while True:
        try:
            return draw()
        except ToolError as error:
            _log.warning("%s is switched off: %s", error.tool, error)
            error.tool.switch_off(session)
