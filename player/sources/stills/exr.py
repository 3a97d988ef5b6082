"""OpenEXR."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...color.primaries import PRIMARIES
from ...core.encoding import BT709, Encoding, Primaries
from ...core.errors import UsageError
from ...core.frame import MAX_PIXELS, check_size
from ...workarounds.openexr import open_exr
from ..options import SourceOptions
from . import exr_pixels
from .exr_layers import Layer, PartNames, choose_layer, find_depth, find_layers
from .exr_pixels import DeepSamples, ExrWindow
from .library import library_call
from .normalize import spans_a_gamut
from .picture import Broken, Damaged, Facts, Picture, Pixels

Header = dict[str, Any]

MAX_SAMPLES = 8 * MAX_PIXELS
"""In all channels of all parts, since the library decodes them all."""

# The Color Interop Forum's names, which newer files carry in place of chromaticities.
_INTEROP_PRIMARIES = {
    "lin_rec709": "bt709",
    "lin_rec2020": "bt2020",
    "lin_p3d65": "p3",
    "lin_adobergb": "adobe-rgb",
    "lin_ap0": "aces-ap0",
    "lin_ap1": "aces-ap1",
    "lin_ciexyzd65": "xyz",
}


def read(path: Path, options: SourceOptions) -> Picture:
    with library_call():
        headers = [dict(part.header) for part in open_exr(path, header_only=True).parts]
        names = [_names(header) for header in headers]
    _check_sizes(path, headers)
    layers = find_layers(names)
    if not layers:
        raise Damaged("it has no channels")
    try:
        layer = choose_layer(layers, names, options.layer)
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None
    # Attributes of the whole picture are often given in the first part only.
    header = headers[0] | headers[layer.part]
    primaries = _primaries(header)
    parts = _read_parts(path, headers)
    with np.errstate(all="ignore"):
        planes = parts[layer.part].picture(layer, primaries)
        where = find_depth(layers, layer) if options.want_depth else None
        depth = parts[where[0]].depth(where[1], parts[layer.part].display) if where else None
    return Picture(
        planes=planes,
        encoding=Encoding(primaries=primaries),
        white_nits=_number(header.get("whiteLuminance")),
        pixel_aspect=header["pixelAspectRatio"],
        depth=depth,
        frame_rate=_number(header.get("framesPerSecond")),
        layers=tuple(each.name for each in layers),
        layer=layer.name,
        facts=_facts(header, layer, len(headers)),
        assumptions=parts[layer.part].remarks(),
    )


def _names(header: Header) -> PartNames:
    views = header.get("multiView")
    return PartNames(
        name=str(header.get("name", "")),
        channels=[channel.name for channel in header["channels"]],
        view=str(header.get("view", "")),
        views=[str(view) for view in views] if isinstance(views, list) else (),
    )


def _window(header: Header, name: str) -> ExrWindow:
    (left, top), (right, bottom) = (map(int, corner) for corner in header[name])
    return ExrWindow(left, top, right - left + 1, bottom - top + 1)


def _check_sizes(path: Path, headers: Sequence[Header]) -> None:
    samples = 0
    for header in headers:
        data, display = _window(header, "dataWindow"), _window(header, "displayWindow")
        check_size(path, data.width, data.height)
        check_size(path, display.width, display.height)
        samples += data.width * data.height * len(header["channels"])
    if samples > MAX_SAMPLES:
        raise Broken(
            f"its channels hold {samples // 10**6} million samples, past the size limit of "
            f"{MAX_SAMPLES // 10**6} million; save the layer that you need by itself"
        )


def _read_parts(path: Path, headers: Sequence[Header]) -> list["_ExrPart"]:
    with library_call():
        parts = [
            _ExrPart(dict(part.header), {name: each.pixels for name, each in part.channels.items()})
            for part in open_exr(path).parts
        ]
    # The library drops a part that it cannot read, and carries on.
    if len(parts) != len(headers):
        raise Damaged("pixels are missing")
    return parts


class _ExrPart:
    def __init__(self, header: Header, channels: dict[str, Pixels]) -> None:
        self._channels = channels
        self._data = _window(header, "dataWindow")
        self.display = _window(header, "displayWindow")
        self._is_deep = any(plane.dtype == object for plane in channels.values())

    def picture(self, layer: Layer, primaries: Primaries) -> tuple[Pixels, ...]:
        """The layer over black, filling the display window."""
        stored = {key: self._channels[layer.channels[key]] for key in layer.shown if key}
        if self._is_deep:
            alpha = self._channels.get(layer.channels.get("A", "A"))
            deep = DeepSamples(next(iter(stored.values())), alpha, self._channels.get("Z"))
            is_depth = layer.shown == ("Z",)
            stored = {
                key: deep.nearest(plane, 0.0) if is_depth else deep.composite(plane)
                for key, plane in stored.items()
            }
        black = np.zeros((self._data.height, self._data.width), np.float16)
        planes = [
            exr_pixels.upsample(stored[key], self._data) if key else black for key in layer.shown
        ]
        if layer.shown == ("Y", "RY", "BY"):
            usable = primaries if spans_a_gamut(primaries) else BT709
            planes = exr_pixels.rgb_from_luminance_chroma(planes, usable)
        return tuple(exr_pixels.place(plane, self._data, self.display) for plane in planes)

    def depth(self, channel: str, display: ExrWindow) -> Pixels:
        """Distances; where there is nothing, they are infinite."""
        plane = self._channels[channel]
        if self._is_deep:
            plane = DeepSamples(plane, None, plane).nearest(plane, math.inf)
        plane = exr_pixels.upsample(plane.astype(np.float32), self._data)
        return exr_pixels.place(plane, self._data, display, math.inf)

    def remarks(self) -> tuple[str, ...]:
        data, display = self._data, self.display
        across = -data.width < data.left - display.left < display.width
        down = -data.height < data.top - display.top < display.height
        if across and down:
            return ()
        return ("The data window lies outside the display window, so the picture is black.",)


def _primaries(header: Header) -> Primaries:
    stated = header.get("chromaticities")
    if isinstance(stated, tuple) and len(stated) == 8:
        return Primaries(*zip(stated[::2], stated[1::2], strict=True))
    if header.get("acesImageContainerFlag") == 1:
        return PRIMARIES["aces-ap0"]
    space = str(header.get("colorInteropID", "")).rpartition("_")[0]
    return PRIMARIES[_INTEROP_PRIMARIES.get(space, "bt709")]


def _number(attribute: Any) -> float | None:
    """An attribute that should be a number or a ratio; writers do not all agree on its type."""
    try:
        return float(attribute)
    except (TypeError, ValueError):
        return None


def _facts(header: Header, layer: Layer, part_count: int) -> Facts:
    facts: Facts = {
        "compression": header["compression"].name.removesuffix("_COMPRESSION").lower(),
        "storage": header["type"].name.removesuffix("image"),
        "channels": " ".join(layer.channels[key] for key in layer.shown if key),
    }
    data, display = _window(header, "dataWindow"), _window(header, "displayWindow")
    if data != display:
        facts |= {"data_window": str(data), "display_window": str(display)}
    if part_count > 1:
        facts["parts"] = part_count
    if layer.view:
        facts["view"] = layer.view
    return facts
