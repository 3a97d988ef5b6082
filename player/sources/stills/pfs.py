"""The frames of pfstools' stream format: a text header, then planes of little-endian floats."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from ...color.primaries import PRIMARIES, conversion
from ...core.encoding import BT709, REFERENCE_WHITE_NITS, Encoding, Transfer
from ...core.errors import HdrplayError, UsageError, unknown_name
from ...core.frame import MAX_PIXELS, check_size
from ...core.text import printable
from ..options import SourceOptions
from .picture import Damaged, Picture, Pixels

_SIGNATURE = b"PFS1\n"
_MAX_COUNT = 1024
"""The limit on channels, and on tags in one list, as in pfstools."""
_MAX_LINE_BYTES = 1 << 16
_COLOR_LAYERS = ("XYZ", "RGB")
_WHITE_LEVELS = (1e-9, 1e9)


class Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...
    def readline(self, size: int, /) -> bytes: ...


@dataclass(frozen=True)
class PfsHeader:
    width: int
    height: int
    channels: tuple[str, ...]
    tags: dict[str, str]

    @property
    def data_bytes(self) -> int:
        return 4 * self.width * self.height * len(self.channels)

    def number(self, tag: str) -> float | None:
        try:
            return float(self.tags[tag].replace(",", "."))
        except (KeyError, ValueError):
            return None


def read(path: Path, options: SourceOptions) -> Picture:
    """A file's first frame, for sequences that have a file for each."""
    with path.open("rb") as file:
        if header := read_header(file, path):
            return read_picture(file, header, path, options)
    raise Damaged("it holds no picture")


def read_header(stream: Stream, name: object) -> PfsHeader | None:
    """The next frame's header, or None at the end of the stream."""
    signature = stream.read(len(_SIGNATURE))
    if not signature:
        return None
    if signature != _SIGNATURE:
        raise Damaged("a frame does not start with PFS1")
    size = re.fullmatch(r"\s*([0-9]{1,12})\s+([0-9]{1,12})\s*", _line(stream))
    if size is None:
        raise Damaged("a header gives no size")
    width, height = int(size[1]), int(size[2])
    check_size(name, width, height)
    count, tags = _count(stream), _tags(stream)
    channels = []
    for _ in range(count):
        channels.append(_line(stream))
        _tags(stream)
    if not channels or stream.read(4) != b"ENDH":
        raise Damaged("a header does not end as it should")
    if width * height * count > 4 * MAX_PIXELS:
        raise HdrplayError(
            f"{name}: {count} channels of {width}×{height} are past the size limit of "
            f"{4 * MAX_PIXELS // 10**6} million samples"
        )
    return PfsHeader(width, height, tuple(channels), tags)


def _line(stream: Stream) -> str:
    line = stream.readline(_MAX_LINE_BYTES)
    if not line.endswith(b"\n"):
        raise Damaged("a header ends early")
    return printable(line[:-1].decode(errors="replace"))


def _count(stream: Stream) -> int:
    count = re.fullmatch(r"\s*([0-9]{1,4})\s*", _line(stream))
    if count is None or int(count[1]) > _MAX_COUNT:
        raise Damaged("a header has a wrong count")
    return int(count[1])


def _tags(stream: Stream) -> dict[str, str]:
    pairs = (_line(stream).partition("=") for _ in range(_count(stream)))
    return {key.strip(): value.strip() for key, _, value in pairs}


def read_picture(
    stream: Stream, header: PfsHeader, name: object, options: SourceOptions
) -> Picture:
    """The frame that follows `header`."""
    data = stream.read(header.data_bytes)
    if len(data) < header.data_bytes:
        raise Damaged("pixels are missing")
    samples = np.frombuffer(data, "<f4").reshape(-1, header.height, header.width)
    channels = dict(zip(header.channels, samples, strict=True))
    layers = _layers(header)
    layer = _chosen(layers, options.layer, name)
    planes = tuple(channels[each] for each in layers[layer])
    kind = header.tags.get("LUMINANCE", "RELATIVE").upper()
    # Display values are coded R'G'B' put through the XYZ matrix, so that must be undone first.
    as_rgb = kind == "DISPLAY" or options.transfer or options.primaries or options.response
    is_xyz = len(planes) == 3 and layer == "XYZ"
    if as_rgb and is_xyz:
        planes = _rgb(planes)
    return Picture(
        planes=planes,
        encoding=Encoding(
            transfer=Transfer.SRGB if kind == "DISPLAY" else Transfer.LINEAR,
            primaries=PRIMARIES["xyz"] if is_xyz and not as_rgb else BT709,
            nits_per_unit=REFERENCE_WHITE_NITS / _white_level(header, kind),
        ),
        white_nits=1.0 if kind == "ABSOLUTE" else None,
        depth=channels.get("DEPTH") if options.want_depth else None,
        frame_rate=header.number("FPS"),
        layers=tuple(layers),
        layer=layer,
        facts={"channels": " ".join(layers[layer]), "luminance": kind.lower()[:20]},
        warnings=tuple(
            f"its {tag} tag is not a number, so it is ignored"
            for tag in ("FPS", "WHITE_Y")
            if tag in header.tags and header.number(tag) is None
        ),
    )


def _layers(header: PfsHeader) -> dict[str, tuple[str, ...]]:
    """The picture comes first, then every other channel by itself."""
    singles = {name: (name,) for name in sorted(header.channels, key=lambda name: name != "Y")}
    colors = {name: tuple(name) for name in _COLOR_LAYERS if set(name) <= singles.keys()}
    taken = {*colors, *"".join(colors)}
    return {**colors, **{name: names for name, names in singles.items() if name not in taken}}


def _chosen(layers: dict[str, tuple[str, ...]], wanted: str | None, name: object) -> str:
    for layer in layers:
        if wanted is None or layer.casefold() == wanted.casefold():
            return layer
    raise UsageError(f"{name}: {unknown_name('layer', str(wanted), layers)}")


def _rgb(xyz: tuple[Pixels, ...]) -> tuple[Pixels, ...]:
    x, y, z = xyz
    matrix = conversion(PRIMARIES["xyz"]).astype(np.float32)
    with np.errstate(all="ignore"):
        return tuple(row[0] * x + row[1] * y + row[2] * z for row in matrix)


def _white_level(header: PfsHeader, kind: str) -> float:
    level = header.number("WHITE_Y") if kind == "RELATIVE" else None
    return level if level and _WHITE_LEVELS[0] < level < _WHITE_LEVELS[1] else 1.0
