"""Rebuilding the HDR rendition of a picture from its SDR base and its gain map."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...color import ycbcr
from ...color.primaries import conversion
from ...color.transfer import srgb_to_linear
from ...core.encoding import Curve, Encoding, Matrix, Primaries, Transfer
from ...core.frame import Light
from ..options import SourceOptions
from .gain_map_tags import AppleGain, Gain, IsoGain
from .normalize import spans_a_gamut
from .picture import Broken, Picture, Pixels

Plane = NDArray[np.float32]

_TABLE_SIGNALS = np.linspace(0, 1, 65536)
_HALF_MAX = float(np.finfo(np.float16).max)


def wants_gain_map(base: Picture, options: SourceOptions) -> bool:
    """A transfer function or range named by the user is about the stored picture."""
    overridden = options.transfer or options.response or options.range
    return not overridden and base.encoding.transfer not in (Transfer.PQ, Transfer.HLG)


def without_gain_map(base: Picture, error: Broken) -> Picture:
    warning = f"the gain map cannot be read ({error}), so the SDR picture is shown"
    return replace(base, warnings=(*base.warnings, warning))


def with_gain_map(
    base: Picture, gain_map: Picture, gain: Gain, hdr_primaries: Primaries
) -> Picture:
    """The whole of the gain is applied: fitting it to the screen is the tone mapper's job."""
    if isinstance(gain, IsoGain) and gain.base_is_hdr:
        return base
    primaries = base.encoding.primaries
    linear = _linear(base)
    in_hdr_space = isinstance(gain, IsoGain) and not gain.in_base_space
    if in_hdr_space and spans_a_gamut(primaries) and spans_a_gamut(hdr_primaries):
        linear = _mix(conversion(primaries, hdr_primaries), linear)
        primaries = hdr_primaries
    if isinstance(gain, IsoGain):
        _apply_iso(linear, _signals(gain_map), gain)
    else:
        _apply_apple(linear, _signals(gain_map)[0], gain)
    if base.planes[0].shape[2:] == (4,) and base.encoding.straight_alpha:
        alpha = base.planes[0][..., 3] / np.float32(2 ** _bit_depth(base) - 1)
        for plane in linear:
            plane *= alpha
    return replace(
        base,
        planes=tuple(
            np.minimum(plane, _HALF_MAX, out=plane).astype(np.float16) for plane in linear
        ),
        encoding=Encoding(primaries=primaries),
        light=Light.GRADED,
        facts=base.facts | {"gain_map": True},
    )


def _apply_iso(linear: list[Plane], maps: list[Plane], gain: IsoGain) -> None:
    low, high, gamma, base_offset, hdr_offset = (
        np.broadcast_to(values, 3).astype(np.float32)
        for values in (
            gain.min_stops,
            gain.max_stops,
            gain.gamma,
            gain.base_offset,
            gain.hdr_offset,
        )
    )
    shared = len(maps) == 1 and not any(np.ptp(values) for values in (low, high, gamma))
    for at, plane in enumerate(linear):
        if at == 0 or not shared:
            stops = low[at] + (high[at] - low[at]) * maps[at % len(maps)] ** (1 / gamma[at])
            factor = np.exp2(_resized(stops, plane.shape))
        plane += base_offset[at]
        plane *= factor
        plane -= hdr_offset[at]


def _apply_apple(linear: list[Plane], signal: Plane, gain: AppleGain) -> None:
    # The map is coded with the BT.709 camera curve.
    share = np.where(signal < 0.081, signal / 4.5, ((signal + 0.099) / 1.099) ** (1 / 0.45))
    factor = _resized(1 + (gain.headroom - 1) * share, linear[0].shape)
    for plane in linear:
        plane *= factor


def _resized(plane: Pixels, shape: tuple[int, ...]) -> Plane:
    plane = plane.astype(np.float32)
    if plane.shape == shape:
        return plane
    return np.asarray(
        Image.fromarray(plane).resize((shape[1], shape[0]), Image.Resampling.BILINEAR)
    )


def _mix(matrix: NDArray[np.float64], planes: list[Plane]) -> list[Plane]:
    a, b, c = planes
    return [row[0] * a + row[1] * b + row[2] * c for row in matrix.astype(np.float32)]


def _bit_depth(picture: Picture) -> int:
    return picture.encoding.bit_depth or 8 * picture.planes[0].itemsize


def _components(picture: Picture) -> list[Pixels]:
    """Grey, or three colour components, without alpha."""
    first = picture.planes[0]
    if first.ndim == 2:
        return list(picture.planes)
    return [first[..., at] for at in range(3 if first.shape[2] >= 3 else 1)]


def _signals(picture: Picture) -> list[Plane]:
    """Grey or R'G'B', from 0 to 1."""
    encoding, components = picture.encoding, _components(picture)
    levels = ycbcr.code_levels(encoding.matrix, _bit_depth(picture), full_range=encoding.full_range)
    planes = [
        (_resized(component, components[0].shape) - np.float32(zero)) / np.float32(span)
        for component, zero, span in zip(components, *levels, strict=False)
    ]
    if len(planes) == 3 and encoding.matrix is not Matrix.RGB:
        planes = _mix(ycbcr.to_rgb(encoding.matrix), planes)
    return [np.clip(plane, 0, 1, out=plane) for plane in planes]


def _linear(picture: Picture) -> list[Plane]:
    encoding = picture.encoding
    if encoding.matrix is Matrix.RGB and encoding.full_range and _bit_depth(picture) == 8:
        codes, signals = _components(picture), np.linspace(0, 1, 256)
    else:
        codes = [(plane * 65535 + 0.5).astype(np.uint16) for plane in _signals(picture)]
        signals = _TABLE_SIGNALS
    tables = (_decode(encoding.transfer, signals, at).astype(np.float32) for at in range(3))
    return [table[codes[at % len(codes)]] for at, table in enumerate(tables)]


def _decode(transfer: Transfer | Curve, signals: NDArray[np.float64], channel: int) -> Pixels:
    if isinstance(transfer, Curve):
        table = transfer.table[:, channel]
        return np.asarray(np.interp(signals, np.linspace(0, 1, len(table)), table))
    return signals if transfer is Transfer.LINEAR else srgb_to_linear(signals)
