"""Every attribute of an EXR, as text."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import OpenEXR

from .exr_channels import Header
from .exr_pixels import ExrWindow


def header_text(headers: Sequence[Header]) -> dict[str, str]:
    """Of a later part, the attributes in which it differs from the first, after its name."""
    first = {key: _text(key, value) for key, value in headers[0].items()}
    rows = dict(first)
    for index, header in enumerate(headers[1:], 1):
        for key, value in header.items():
            if key != "name" and (text := _text(key, value)) != first.get(key):
                rows[f"{header.get('name', index)}: {key}"] = text
    return rows


def _text(key: str, value: Any) -> str:
    if key in ("dataWindow", "displayWindow"):
        return str(ExrWindow.of(value))
    if isinstance(value, np.ndarray | list | tuple):
        rows = any(isinstance(each, np.ndarray | tuple) for each in value)
        return ("; " if rows else ", ").join(_text("", each) for each in value)
    if isinstance(value, float | np.floating):
        return f"{value:.7g}"
    if isinstance(value, OpenEXR.TimeCode):
        last = ";" if value.dropFrame else ":"
        return f"{value.hours:02}:{value.minutes:02}:{value.seconds:02}{last}{value.frame:02}"
    if isinstance(value, OpenEXR.PreviewImage):
        return "{1}×{0}".format(*value.pixels.shape)
    # Channels and enumerations have names.
    return str(getattr(value, "name", value))
