"""`.cube` look-up tables, in Adobe's form and in DaVinci Resolve's."""

import hashlib
import os
import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import HdrplayError, file_error
from ..core.text import decode_text, printable

_MAX_BYTES = 1 << 27
"""Room for 129 points a side, twice the most that grading programs write."""
_MAX_POINTS = {1: 65536, 3: 129}
_NUMBERS_AFTER = {
    "LUT_1D_SIZE": 1,
    "LUT_3D_SIZE": 1,
    "DOMAIN_MIN": 3,
    "DOMAIN_MAX": 3,
    "LUT_1D_INPUT_RANGE": 2,
    "LUT_3D_INPUT_RANGE": 2,
    "LUT_IN_VIDEO_RANGE": 0,
    "LUT_OUT_VIDEO_RANGE": 0,
}
_VIDEO_BLACK, _VIDEO_SPAN = 64 / 1023, 876 / 1023
_LARGEST = 1e30

_Floats = NDArray[np.float64]


class LutTable(NamedTuple):
    values: NDArray[np.float32]
    """(n, 3), a curve for each channel; or (n, n, n, 3), indexed by blue, green and red."""
    low: _Floats
    high: _Floats
    """The RGB that the first and the last point stand for."""


@dataclass(frozen=True)
class CubeLut:
    """A file's tables: curves, a lattice, or both. The curves apply first."""

    path: Path
    digest: bytes
    curves: LutTable | None = field(compare=False, repr=False)
    lattice: LutTable | None = field(compare=False, repr=False)


def read_cube(path: Path) -> CubeLut:
    data = _read_bytes(path)
    header, rows = _parse(path, decode_text(data, "cp1252"))
    shapes = {n: _shape(path, header, n) for n in (1, 3) if f"LUT_{n}D_SIZE" in header}
    if not shapes:
        raise HdrplayError(f"{path}: has no LUT_3D_SIZE or LUT_1D_SIZE line; name a .cube file")
    counts = [int(np.prod(shape)) for shape in shapes.values()]
    if len(rows) != sum(counts):
        raise HdrplayError(
            f"{path}: has {len(rows)} rows where its size calls for {sum(counts)}; export it again"
        )
    parts = np.split(rows, counts[:-1])
    if parts[-1].max() >= 255 and (parts[-1] % 1 == 0).all():
        raise HdrplayError(f"{path}: holds whole codes; export it with values from 0 to 1")
    if "LUT_OUT_VIDEO_RANGE" in header:
        parts[-1] = (parts[-1] - _VIDEO_BLACK) / _VIDEO_SPAN
    tables: dict[int, LutTable] = {}
    for (dimensions, shape), part in zip(shapes.items(), parts, strict=True):
        values = part.reshape(*shape, 3).astype(np.float32)
        tables[dimensions] = LutTable(values, *_domain(path, header, dimensions, first=not tables))
    digest = hashlib.sha256(data).digest()
    return CubeLut(Path(os.path.abspath(path)), digest, tables.get(1), tables.get(3))


def _read_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        if not path.is_file() or size > _MAX_BYTES:
            raise HdrplayError(f"{path}: is not a file of a LUT's size; name a .cube file")
        return path.read_bytes()
    except OSError as error:
        raise file_error(path, error) from None


@lru_cache(maxsize=1)  # The window resolves its options twice, and 65 points a side are slow.
def _parse(path: Path, text: str) -> tuple[dict[str, list[float]], _Floats]:
    header: dict[str, list[float]] = {}
    rows: list[float] = []
    for number, whole in enumerate(text.split("\n"), 1):
        if not (line := whole.partition("#")[0].strip()):
            continue
        try:
            if line[0].isalpha():
                _add_keyword(header, line)
            else:
                rows += _numbers(line, 3)
        except ValueError as error:
            quoted = printable(line[:40])
            raise HdrplayError(
                f"{path}, line {number}: '{quoted}' {error}; correct it, or name a .cube file"
            ) from None
    return header, np.reshape(rows, (-1, 3))


def _add_keyword(header: dict[str, list[float]], line: str) -> None:
    keyword, *rest = re.split(r"[\s,;\"]+", line.upper(), maxsplit=1)
    if keyword == "TITLE":
        return
    # A keyword that is not known may change what the numbers mean.
    if keyword not in _NUMBERS_AFTER:
        raise ValueError("is neither a keyword of the format nor three numbers")
    numbers = _numbers("".join(rest), _NUMBERS_AFTER[keyword])
    if header.setdefault(keyword, numbers) != numbers:
        raise ValueError("contradicts an earlier line")


def _numbers(text: str, count: int) -> list[float]:
    """A comma is a decimal one if the numbers are parted without it, as in some locales."""
    words = text.replace(";", " ").replace(", ", " ").split()
    if len(words) != count:
        words = text.replace(",", " ").split() if len(words) == 1 else []
    try:
        numbers = [float(word.replace(",", ".")) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) != count or not sum(map(abs, numbers)) < _LARGEST:
        raise ValueError(f"should have {count} number{'s' * (count != 1)}")
    return numbers


def _shape(path: Path, header: dict[str, list[float]], dimensions: int) -> tuple[int, ...]:
    keyword, most = f"LUT_{dimensions}D_SIZE", _MAX_POINTS[dimensions]
    (size,) = header[keyword]
    if not (size.is_integer() and 2 <= size <= most):
        raise HdrplayError(f"{path}: {keyword} is {size:g}; export it with 2 to {most} points")
    return (int(size),) * dimensions


def _domain(
    path: Path, header: dict[str, list[float]], dimensions: int, *, first: bool
) -> tuple[_Floats, _Floats]:
    """Each table may have a range of its own. What is said of the file goes for the `first`."""
    of_file = header if first else {}
    start, end = header.get(f"LUT_{dimensions}D_INPUT_RANGE", (0.0, 1.0))
    low = np.array(of_file.get("DOMAIN_MIN", [start] * 3))
    high = np.array(of_file.get("DOMAIN_MAX", [end] * 3))
    if (high - low < 1 / _LARGEST).any():
        raise HdrplayError(f"{path}: its input range does not rise; export it again")
    if "LUT_IN_VIDEO_RANGE" in of_file:
        return (low - _VIDEO_BLACK) / _VIDEO_SPAN, (high - _VIDEO_BLACK) / _VIDEO_SPAN
    return low, high
