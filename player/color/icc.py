"""The colour space that an ICC profile describes with a matrix and curves, or with H.273 codes."""

import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import BT709, D65, Primaries
from .primaries import PRIMARIES, white_adaptation

CURVE_SIGNALS = np.linspace(0, 1, 255 * 16 + 1)
"""Where curves are sampled. Every 8-bit code is among them."""

_D50 = (0.34570, 0.35854)
_MAX_TAGS = 1000
_PARAMETER_COUNTS = (1, 3, 4, 5, 7)


@dataclass(frozen=True, eq=False)
class IccProfile:
    description: str
    code_points: tuple[int, int] | None
    """H.273 primaries and transfer, which is how a profile says PQ or HLG."""
    primaries: Primaries | None
    curves: NDArray[np.float64] | None
    """(n, 3) linear values at `CURVE_SIGNALS`. None where only look-up tables are given."""


def parse_profile(data: bytes) -> IccProfile:
    """Raises `ValueError` if `data` is not a whole profile."""
    if data[36:40] != b"acsp":
        raise ValueError("not an ICC profile")
    try:
        with np.errstate(all="ignore"):
            return _profile(data[16:20].decode("latin-1").strip(), _tags(data))
    except (struct.error, IndexError):
        raise ValueError("the ICC profile is cut off") from None


def _tags(data: bytes) -> dict[bytes, memoryview]:
    (count,) = struct.unpack_from(">I", data, 128)
    entries = (
        struct.unpack_from(">4sII", data, 132 + 12 * at) for at in range(min(count, _MAX_TAGS))
    )
    return {name: memoryview(data)[start : start + size] for name, start, size in entries}


def _profile(space: str, tags: dict[bytes, memoryview]) -> IccProfile:
    colorants = [tags.get(name) for name in (b"rXYZ", b"gXYZ", b"bXYZ")]
    curve_names = [b"kTRC"] * 3 if space == "GRAY" else [b"rTRC", b"gTRC", b"bTRC"]
    primaries = BT709 if space == "GRAY" else None
    if all(colorants):
        primaries = _primaries(np.array([_fixed(tag, 8, 3) for tag in colorants if tag]).T)
    curves = None
    if primaries and all(name in tags for name in curve_names):
        curves = np.stack([_curve(tags[name]) for name in curve_names], axis=-1)
    codes = tags.get(b"cicp")
    return IccProfile(
        description=_text(tags[b"desc"]) if b"desc" in tags else "",
        code_points=(codes[8], codes[9]) if codes else None,
        primaries=primaries,
        curves=curves,
    )


def _fixed(tag: memoryview, offset: int, count: int) -> NDArray[np.float64]:
    return np.array(struct.unpack_from(f">{count}i", tag, offset)) / 65536


def _primaries(to_xyz: NDArray[np.float64]) -> Primaries:
    """Profiles state colours adapted to D50; white is shown as white, so they go back to D65."""
    corners = white_adaptation(_D50, D65) @ to_xyz
    red, green, blue = ((float(x), float(y)) for x, y, _ in (corners / corners.sum(0)).T)
    stated = Primaries(red, green, blue, D65)
    known = (each for each in PRIMARIES.values() if np.allclose(each, stated, atol=1e-3))
    return next(known, stated)


def _curve(tag: memoryview) -> NDArray[np.float64]:
    if bytes(tag[:4]) == b"para":
        (kind,) = struct.unpack_from(">H", tag, 8)
        linear = _parametric(kind, _fixed(tag, 12, _PARAMETER_COUNTS[kind]))
    elif bytes(tag[:4]) == b"curv":
        (count,) = struct.unpack_from(">I", tag, 8)
        table = np.frombuffer(tag, ">u2", count, 12)
        if count > 1:
            linear = np.interp(CURVE_SIGNALS, np.linspace(0, 1, count), table / 65535)
        else:
            linear = CURVE_SIGNALS ** (table[0] / 256 if count else 1.0)
    else:
        raise ValueError("an ICC curve is of an unknown type")
    if not (np.all(np.isfinite(linear)) and linear[-1] > linear[0]):
        raise ValueError("an ICC curve does not rise")
    return np.asarray(np.clip(linear, 0, 1))


def _parametric(kind: int, parameters: NDArray[np.float64]) -> NDArray[np.float64]:
    """The five function types of ICC.1's parametricCurveType, with its letters."""
    x = CURVE_SIGNALS
    if kind == 0:
        return np.asarray(x ** parameters[0])
    g, a, b, c, d, e, f = np.pad(parameters, (0, 7 - parameters.size))
    power = np.maximum(a * x + b, 0) ** g
    return np.asarray(power + c if kind < 3 else np.where(x >= d, power + e, c * x + f))


def _text(tag: memoryview) -> str:
    if bytes(tag[:4]) == b"mluc":
        size, start = struct.unpack_from(">II", tag, 20)
        return bytes(tag[start : start + size]).decode("utf-16-be", "replace").strip("\0 ")
    return bytes(tag[12:]).partition(b"\0")[0].decode("latin-1")
