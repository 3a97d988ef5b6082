"""The view: zoom, panels and inspection tools. None of it changes what `convert` would write."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from ..core.display import SDR_DISPLAY, Display
from ..core.frame import Size
from ..pipeline.inspection.overlays import Exploration
from ..pipeline.settings import Settings
from .framing import Framing, Point

FIRST_AREA = (0.35, 0.3, 0.3, 0.4)
"""Where the exploration window opens, as shares of what is in view."""
DARKEST_NITS, BRIGHTEST_NITS = 1e-6, 1e10
_MIN_RANGE_RATIO = 1.01


class Tab(StrEnum):
    """A page of the side panel."""

    PICTURE = "Picture"
    INSPECT = "Inspect"
    MEDIA = "Media"
    INFO = "Info"


class CaptureKind(StrEnum):
    """What a screenshot holds."""

    PICTURE = "picture"
    PICTURE_WITH_SUBTITLES = "subtitles"
    LIGHT = "light"
    WINDOW = "window"


class Sheet(StrEnum):
    """A dialog over the picture."""

    HELP = "Keys"
    FRAME = "Frame"
    OPEN = "Open"
    """The system's file dialog, or else ours."""
    LOCATION = "Location"
    """Our file dialog, which takes addresses, folders and patterns too."""


@dataclass
class View:
    """The state of the window's tools and panels, which commands set and the window follows."""

    area: Size = (1280, 720)
    """The part of the window that is the picture's. Whoever draws keeps it up to date."""
    display: Display = SDR_DISPLAY
    """The screen that the window is on, kept up to date likewise."""
    framing: Framing = field(default_factory=Framing)
    exploring: bool = False
    exploration: Exploration = field(default_factory=lambda: Exploration(FIRST_AREA))
    range_chosen: bool = False
    """The exploration window has been given a range, which it keeps when it opens again."""
    fit_wanted: bool = False
    """The exploration window's range is to be fitted to what it next holds."""
    false_color: bool = False
    checkerboard: bool = False
    debug_view: str | None = None
    """The name of the operator's debug view that shows in place of the picture."""
    wipe: Settings | None = None
    """The look shown left of `wipe_position`, which runs from 0 to 1 across the picture."""
    wipe_position: float = 0.5
    probing: bool = False
    pointer: Point | None = None
    """The point of the picture under the mouse, from 0 to 1 each way."""
    panel: bool = False
    tab: Tab = Tab.PICTURE
    sheet: Sheet | None = None
    controls_pinned: bool = False
    fullscreen: bool = False
    on_top: bool = False
    window_scale_wanted: float | None = None
    captures: list[CaptureKind] = field(default_factory=list)
    """The screenshots that were asked for, and are yet to be taken by whoever draws."""
    key_names: Mapping[Any, str] = field(default_factory=dict)
    """The key in force for each call of a command, which the window fills in."""

    def hint(self, text: str, *calls: object) -> str:
        """`text`, followed by the keys for those of `calls` that have one."""
        keys = ", ".join(self.key_names[each] for each in calls if each in self.key_names)
        return f"{text} ({keys})" if keys else text

    def shows(self, tab: Tab) -> bool:
        return self.panel and self.tab is tab

    def exploration_between(self, one_nits: float, other_nits: float) -> Exploration:
        """The exploration window with the nearest valid range. The ends come in either order."""
        if math.isnan(one_nits) or math.isnan(other_nits):
            return self.exploration
        low, high = (min(max(nits, 0.0), BRIGHTEST_NITS) for nits in sorted((one_nits, other_nits)))
        high = max(high, low * _MIN_RANGE_RATIO, DARKEST_NITS)
        return replace(self.exploration, low_nits=low, high_nits=high)
