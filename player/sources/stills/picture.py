"""The picture that a reader hands back, and the ways in which it can fail."""

import math
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...core.encoding import Encoding
from ...core.errors import HdrplayError
from ...core.frame import Light, Orientation
from ...core.gain_map import GainMap
from ...workarounds.muted_output import muted
from ..source import Facts

Pixels = NDArray[Any]

_NOT_SUPPORTED = re.compile("unsupported|not supported|not yet implemented|cannot handle", re.I)
"""The words in which Pillow, tifffile, libtiff and FFmpeg decline a file that may be intact."""

FIRST_FRAME_ONLY = "only the first frame of the animation is shown"


class Damage(NamedTuple):
    """Damage that leaves a picture to show."""

    cause: str
    effect: str

    def __str__(self) -> str:
        return f"{self.cause}, so {self.effect}"


PARTLY_DAMAGED = Damage("the file is damaged", "part of the picture may be wrong")


class Unreadable(Exception):
    """The file is in the reader's format but cannot be read. The message follows its name."""


class Unsupported(Unreadable):
    """The file may be intact, but uses a part of its format that is not read."""

    def __init__(self, feature: str, way_out: str = "save it as EXR, TIFF or PNG") -> None:
        super().__init__(f"{feature} is not supported; {way_out}")


class Damaged(Unreadable):
    """The file breaks the rules of its format. The message is the cause alone."""


class Animated(Exception):
    """The file is in the reader's format, and holds a film."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Picture:
    """Pixels and tags as the file states them. `normalize` checks them and makes a `RawFrame`."""

    planes: tuple[Pixels, ...]
    """Planes as in a `RawFrame`, or one of (h, w, 1), or (h, w, 2) for grey and alpha; any type.

    Integer alpha has the colours' bit depth.
    """
    encoding: Encoding = field(default_factory=Encoding)
    premultiplied: bool = False
    """The last channel is alpha, which the stored signal, not its light, is multiplied by."""
    full_scale: int | None = None
    """The file's largest code, such as 1023, for `--data` to undo a decoder's rescaling by."""
    light: Light | None = None
    """The kind of light. None leaves it to the transfer function and the type of the samples."""
    white_nits: float | None = None
    """The cd/m² that a linear 1.0 stands for, where the file says so."""
    orientation: Orientation = field(default_factory=Orientation)
    pixel_aspect: float = 1.0
    peak_nits: float | None = None
    depth: NDArray[np.float32] | None = None
    gain_map: GainMap | None = None
    frame_rate: float | None = None
    layers: tuple[str, ...] = ()
    layer: str | None = None
    channel_names: tuple[str, ...] = ()
    is_one_channel: bool = False
    """Whether the plane is the one channel that the options name."""
    is_data: bool = False
    header: dict[str, str] = field(default_factory=dict)
    facts: Facts = field(default_factory=dict)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Clauses to follow the file's name, one for each part of it that is not shown."""
    damage: tuple[Damage, ...] = ()
    is_unfinished: bool = False
    """Whether some pixels are missing, as in a render that is still being written."""
    decoded_bytes: int = 0
    """The memory that reading held, where that may be far more than its planes."""

    def with_warning(self, clause: str) -> Self:
        return replace(self, warnings=(*self.warnings, clause))

    def with_damage(self, damage: Damage) -> Self:
        return replace(self, damage=(*self.damage, damage))


class Fields:
    """Big-endian numbers and runs of bytes, read one after another."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def take(self, size: int) -> bytes:
        start, self._at = self._at, self._at + size
        if self._at > len(self._data):
            raise Damaged("a part of it ends early")
        return self._data[start : self._at]

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size))

    def version_and_flags(self) -> tuple[int, int]:
        return self.number(1), self.number(3)


def unpack(layout: str, data: bytes | bytearray, offset: int = 0) -> tuple[Any, ...]:
    """`struct.unpack_from`, for data that may be too short."""
    if not 0 <= offset <= len(data) - struct.calcsize(layout):
        raise Damaged("a header ends early")
    return struct.unpack_from(layout, data, offset)


def array_at(data: bytes | bytearray, start: int, sample_type: str, *shape: int) -> Pixels:
    """A view of uncompressed samples, in data that may be too short."""
    if start + math.prod(shape) * np.dtype(sample_type).itemsize > len(data):
        raise Damaged("pixels are missing")
    return np.ndarray(shape, sample_type, data, start)


@contextmanager
def library_call() -> Iterator[None]:
    """A block in which a decoding library is muted, and its errors become ours."""
    try:
        with muted():
            yield
    except (Unreadable, Animated, HdrplayError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, NotImplementedError) or _NOT_SUPPORTED.search(str(error)):
            raise Unsupported("this variant of its format") from error
        raise Damaged("its decoder gave up") from error
