"""OpenEXR."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR

from ...core.encoding import BT709, Primaries
from ...core.errors import UsageError
from ...core.frame import CHANNELS, Light, check_size
from ...workarounds.openexr import open_exr
from ..data_passes import holds_directions
from ..options import SourceOptions
from ..source import Facts
from . import exr_pixels
from .exr_channels import Header, read_channels
from .exr_color import exr_color
from .exr_layers import (
    Layer,
    PartNames,
    choose_channel,
    choose_layer,
    find_alpha,
    find_depth,
    find_layers,
)
from .exr_pixels import DeepSamples, ExrWindow
from .normalize import spans_a_gamut
from .picture import Damage, Damaged, Picture, Pixels, library_call

_DEPTH_FILE = re.compile(r"(^|[._ -])(z?depth|z)[._ 0-9-]*$", re.IGNORECASE)
_VECTOR_FILE = re.compile(
    r"(^|[._ -])(normals?|position|motion|velocity|vectors?|[np])[._ 0-9-]*$", re.IGNORECASE
)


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
        is_data, is_one_channel = layer.is_data, options.channel not in (None, *CHANNELS)
        if is_one_channel:
            layer, key = choose_channel(layers, layer, str(options.channel))
            is_data = layer.is_data or key == "A"
            layer = layer._replace(channels={"Y": layer.channels[key]})
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None
    # Attributes of the whole picture are often given in the first part only.
    header = headers[0] | headers[layer.part]
    color = exr_color(header)
    where = find_depth(layers, layer) if options.want_depth else None
    alpha = find_alpha(layers, layer) if options.want_alpha or options.channel == "A" else None
    stored = [layer.channels[key] if key else "" for key in layer.shown]
    wanted = set(filter(None, (*stored, alpha)))
    if where and where[0] == layer.part:
        wanted.add(where[1])
    describe_only = options.describe_only and not (is_data or options.data)
    found = read_channels(path, headers, layer.part, wanted, describe_only=describe_only)
    part = _ExrPart(header, found.planes)
    with np.errstate(all="ignore"):
        planes = part.picture(layer, color.primaries)
        is_data = is_data or _seems_data(path, header, planes)
        if alpha:
            (coverage,) = part.picture(layer._replace(channels={"A": alpha}), color.primaries)
            planes = (np.dstack((*(planes * 3)[:3], coverage)),)
            stored = [*stored, *[""] * (3 - len(stored)), alpha]
        depth = None
        if where and where[0] == layer.part:
            depth = part.depth(where[1], part.display)
        elif where:
            depth = _depth_in_another_part(path, headers, *where, part.display)
    is_encoded_scene = not color.is_hdr and str(color.facts.get("color_space")).endswith("_scene")
    picture = Picture(
        planes=planes,
        light=Light.SCENE if is_encoded_scene else None,
        white_nits=_number(header.get("whiteLuminance")),
        pixel_aspect=header["pixelAspectRatio"],
        depth=depth,
        frame_rate=_number(header.get("framesPerSecond")),
        layers=tuple(each.name for each in layers),
        layer=layer.name,
        channel_names=() if "RY" in layer.shown else tuple(stored),
        is_one_channel=is_one_channel,
        is_data=is_data,
        header=_header_text(headers),
        facts=_facts(header, layer, len(headers)),
        assumptions=part.remarks(),
        warnings=tuple(_warnings(header, layer)),
        damage=tuple(_damage(found.share_read, where is not None and depth is None)),
        is_unfinished=found.share_read < 1,
        decoded_bytes=found.decoded_bytes,
    )
    return color.tag(picture)


def _seems_data(path: Path, header: Header, planes: Sequence[Pixels]) -> bool:
    """Whether this is a data pass that was saved by itself, with the channels R, G and B."""
    if header.get("colorInteropID") == "data" or holds_directions(planes):
        return True
    if _DEPTH_FILE.search(path.stem):
        return all(np.array_equal(planes[0], plane) for plane in planes[1:])
    return bool(_VECTOR_FILE.search(path.stem)) and any(
        plane.min() < -0.1 * np.abs(plane).max() for plane in planes
    )


def _depth_in_another_part(
    path: Path, headers: Sequence[Header], part: int, channel: str, display: ExrWindow
) -> Pixels | None:
    try:
        found = read_channels(path, headers, part, [channel])
    except Damaged:
        return None
    if found.share_read < 1:
        return None
    return _ExrPart(headers[part], found.planes).depth(channel, display)


def _damage(share_read: float, lost_depth: bool) -> Iterator[Damage]:
    if share_read < 1:
        percent = min(max(round(100 * share_read), 1), 99)
        effect = f"{percent}% of it is shown, and the rest is black"
        yield Damage("the file is unfinished or damaged", effect)
    elif lost_depth:
        yield Damage("its depth is unfinished or damaged", "it is not used")


def _warnings(header: Header, layer: Layer) -> Iterator[str]:
    for name in ("whiteLuminance", "framesPerSecond"):
        if isinstance(header.get(name), str) and _number(header[name]) is None:
            yield f"its {name} is not a number, so it is ignored"
    if "spectralLayoutVersion" in header and any(
        name.endswith(("m", "Hz")) for name in layer.channels.values()
    ):
        yield "the file is spectral, and bands are not turned into colour; save it with R, G and B"


def _names(header: Header) -> PartNames:
    views = header.get("multiView")
    return PartNames(
        name=str(header.get("name", "")),
        channels=[channel.name for channel in header["channels"]],
        view=str(header.get("view", "")),
        views=[str(view) for view in views] if isinstance(views, list) else (),
    )


def _windows(header: Header) -> tuple[ExrWindow, ExrWindow]:
    return ExrWindow.of(header["dataWindow"]), ExrWindow.of(header["displayWindow"])


def _check_sizes(path: Path, headers: Sequence[Header]) -> None:
    for header in headers:
        for window in _windows(header):
            check_size(path, window.width, window.height)


class _ExrPart:
    """One part's decoded channels, which it flattens and places in the display window."""

    def __init__(self, header: Header, channels: dict[str, Pixels]) -> None:
        self._channels = channels
        self._data, self.display = _windows(header)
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
    data, display = _windows(header)
    if data != display:
        facts |= {"data_window": str(data), "display_window": str(display)}
    if part_count > 1:
        facts["parts"] = part_count
    if layer.view:
        facts["view"] = layer.view
    return facts


def _header_text(headers: Sequence[Header]) -> dict[str, str]:
    """Every attribute as text. A later part adds those that differ, after its name."""
    first = {key: _attribute_text(key, value) for key, value in headers[0].items()}
    rows = dict(first)
    for index, header in enumerate(headers[1:], 1):
        for key, value in header.items():
            if key != "name" and (text := _attribute_text(key, value)) != first.get(key):
                rows[f"{header.get('name', index)}: {key}"] = text
    return rows


def _attribute_text(key: str, value: Any) -> str:
    if key in ("dataWindow", "displayWindow"):
        return str(ExrWindow.of(value))
    if isinstance(value, np.ndarray | list | tuple):
        rows = any(isinstance(each, np.ndarray | tuple) for each in value)
        return ("; " if rows else ", ").join(_attribute_text("", each) for each in value)
    if isinstance(value, float | np.floating):
        return f"{value:.7g}"
    if isinstance(value, OpenEXR.TimeCode):
        last = ";" if value.dropFrame else ":"
        return f"{value.hours:02}:{value.minutes:02}:{value.seconds:02}{last}{value.frame:02}"
    if isinstance(value, OpenEXR.PreviewImage):
        return "{1}×{0}".format(*value.pixels.shape)
    if isinstance(value, OpenEXR.OpaqueAttribute):
        return "(not read)"
    # Channels and enumerations have names.
    return str(getattr(value, "name", value))
