"""The rows for a LUT and an OpenColorIO view, while there is one."""

import logging
from dataclasses import replace

from ...config.looks import LookNames, with_looks
from ...core.errors import HdrplayError
from ...core.text import printable
from ...pipeline.settings import Settings
from .. import widgets

_log = logging.getLogger(__name__)


def edit_looks(settings: Settings) -> Settings:
    if ocio := settings.ocio:
        if display := _pick("Display", list(ocio.choices), ocio.display):
            views = ocio.choices[display]
            view = ocio.view if ocio.view in views else views[0]
            settings = _tried(settings, LookNames(ocio_display=display, ocio_view=view))
        if picked := _pick("View", ocio.choices[ocio.display], ocio.view):
            settings = _tried(settings, LookNames(ocio_view=picked))
    if lut := settings.lut:
        widgets.label_column("LUT", printable(str(lut.path)))
        if widgets.choice("lut", [printable(lut.path.name), "none"], 0):
            settings = replace(settings, lut=None)
    return settings


def _pick(title: str, names: list[str], current: str) -> str | None:
    widgets.label_column(title, "Of the OpenColorIO config")
    picked = widgets.choice(f"ocio {title}", [*map(printable, names)], names.index(current))
    return None if picked is None else names[picked]


def _tried(settings: Settings, names: LookNames) -> Settings:
    """A view may need a file that is missing."""
    try:
        return with_looks(settings, names)
    except HdrplayError as error:
        _log.warning("%s", error)
        return settings
