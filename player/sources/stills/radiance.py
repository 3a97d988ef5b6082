"""Radiance RGBE and XYZE. The header is read here; FFmpeg unpacks the scan lines."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...color.primaries import PRIMARIES
from ...core.encoding import BT709, Encoding, Primaries
from ...core.frame import Orientation, check_size
from ..options import SourceOptions
from .codecs import decode, plane_array
from .picture import PARTLY_DAMAGED, Damaged, Picture, Pixels, Unsupported

LUMENS_PER_WATT = 179.0
"""Radiance's luminous efficacy of white. XYZE files are in lumens already."""

_MAX_HEADER_BYTES = 1 << 20
_RESOLUTION = re.compile(
    rb"^[ \t]*([-+])([XY])[ \t]+(\d{1,12})[ \t]+([-+])(?!\2)[XY][ \t]+(\d{1,12})[ \t]*\r?\n",
    re.MULTILINE,
)
_NUMBER_COUNTS = {"EXPOSURE": 1, "PIXASPECT": 1, "COLORCORR": 3, "PRIMARIES": 8}
_CHECK_PIXEL, _CHECK_VALUE = bytes([160, 160, 160, 136]), 160.0


@dataclass(frozen=True)
class RadianceHeader:
    lines: list[str]
    rows: int
    columns: int
    orientation: Orientation
    size_bytes: int

    def values(self, name: str) -> list[str]:
        """Each setting of a variable. Indented lines are the history of other files."""
        pairs = (line.partition("=") for line in self.lines)
        return [value.strip() for key, _, value in pairs if key.rstrip() == name]

    def numbers(self, name: str, count: int) -> list[list[float]]:
        """The settings that are `count` numbers, from programs with a decimal comma too."""
        rows = []
        for value in self.values(name):
            try:
                row = [float(word.rstrip(",").replace(",", ".")) for word in value.split()[:count]]
            except ValueError:
                continue
            if len(row) == count:
                rows.append(row)
        return rows

    def product(self, name: str) -> float:
        """The product of a variable's settings: each program that works on a file adds one."""
        return math.prod(row[0] for row in self.numbers(name, 1))


def parse_header(data: bytes) -> RadianceHeader:
    match = _RESOLUTION.search(data, 0, _MAX_HEADER_BYTES)
    if match is None:
        raise Damaged("its header gives no size")
    row_sign, row_axis, rows, column_sign, columns = match.groups()
    transpose = row_axis == b"X"
    x_sign, y_sign = (row_sign, column_sign) if transpose else (column_sign, row_sign)
    # Radiance's Y axis points up.
    orientation = Orientation(transpose, flip_x=x_sign == b"-", flip_y=y_sign == b"+")
    lines = data[: match.start()].decode("latin-1").split("\n")
    return RadianceHeader(lines, int(rows), int(columns), orientation, match.end())


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    header = parse_header(data)
    check_size(path, header.columns, header.rows)
    layout = next(reversed(header.values("FORMAT")), "32-bit_rle_rgbe")
    if layout not in ("32-bit_rle_rgbe", "32-bit_rle_xyze"):
        raise Unsupported(f"Radiance data in the format {layout[:40]!a}", "save it as RGBE")
    is_xyz = layout.endswith("xyze")
    # PIXASPECT is the upright pixel's height over its width.
    tallness = header.product("PIXASPECT")
    return Picture(
        planes=_without_correction(_scan_lines(data, header), header),
        encoding=Encoding(primaries=PRIMARIES["xyz"] if is_xyz else _primaries(header)),
        white_nits=_white_nits(header, 1.0 if is_xyz else LUMENS_PER_WATT),
        orientation=header.orientation,
        pixel_aspect=tallness if header.orientation.transpose or not tallness else 1 / tallness,
        header={f"line {at}": line for at, line in enumerate(header.lines, 1) if line.strip()},
        facts={"channels": "X Y Z" if is_xyz else "R G B"},
        warnings=tuple(_ignored_settings(header)),
        damage=(PARTLY_DAMAGED,) if _has_lost_data(data, header) else (),
    )


def _ignored_settings(header: RadianceHeader) -> Iterator[str]:
    for name, count in _NUMBER_COUNTS.items():
        if len(header.numbers(name, count)) < len(header.values(name)):
            yield f"a line that sets {name} is not understood, so it is ignored"


def _has_lost_data(data: bytes, header: RadianceHeader) -> bool:
    """Whether a failed copy left zeros. Runs have a count every 128 bytes, and none is zero."""
    first_row = b"\2\2" + header.columns.to_bytes(2)
    return data.startswith(first_row, header.size_bytes) and bytes(256) in data


def _scan_lines(data: bytes, header: RadianceHeader) -> tuple[Pixels, ...]:
    # FFmpeg does not notice every cut, so a known row goes last: it comes out right only if
    # the file's own rows took exactly their share of the bytes. Anything after them spoils
    # that, but shows itself by leaving the file's rows the same whatever is appended.
    planes = _decode(data, header, _CHECK_PIXEL)
    if not all(np.all(plane[-1] == _CHECK_VALUE) for plane in planes):
        other = _decode(data, header, bytes([131, 131, 131, 131]))
        if not all(np.array_equal(a[:-1], b[:-1]) for a, b in zip(planes, other, strict=True)):
            raise Damaged("pixels are missing")
    return tuple(plane[:-1] for plane in planes)


def _decode(data: bytes, header: RadianceHeader, last_row_pixel: bytes) -> list[Pixels]:
    plain = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n" % (
        header.rows + 1,
        header.columns,
    )
    # A cut row and the check row after it must both find bytes to read.
    padding = last_row_pixel * header.columns + bytes(8 * header.columns + 32)
    frame = decode("hdr", b"".join((plain, memoryview(data)[header.size_bytes :], padding)))
    return [plane_array(frame, index, "f4")[..., 0] for index in (2, 0, 1)]


def _without_correction(planes: tuple[Pixels, ...], header: RadianceHeader) -> tuple[Pixels, ...]:
    rows = header.numbers("COLORCORR", 3)
    gains = [math.prod(row[channel] for row in rows) for channel in range(3)]
    if not rows or not all(1e-6 < gain < 1e6 for gain in gains):
        return planes
    with np.errstate(over="ignore"):
        return tuple(plane / gain for plane, gain in zip(planes, gains, strict=True))


def _primaries(header: RadianceHeader) -> Primaries:
    rows = header.numbers("PRIMARIES", 8)
    # Photoshop writes zeros to say nothing.
    if not rows or not any(rows[-1]):
        return BT709
    return Primaries(*zip(rows[-1][::2], rows[-1][1::2], strict=True))


def _white_nits(header: RadianceHeader, efficacy: float) -> float | None:
    from_radiance = any(value.startswith("RADIANCE") for value in header.values("SOFTWARE"))
    if not (from_radiance or header.numbers("EXPOSURE", 1)):
        return None
    exposure = header.product("EXPOSURE")
    return efficacy / exposure if exposure else math.inf
