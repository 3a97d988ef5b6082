"""Rebuilding a photo's other rendition from its base and its gain map."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...color import ycbcr
from ...color.primaries import conversion, rgb_to_xyz
from ...color.transfer import hlg_to_nits, pq_to_nits, srgb_to_linear
from ...core.encoding import (
    BT709,
    REFERENCE_WHITE_NITS,
    Curve,
    Encoding,
    Matrix,
    Primaries,
    Transfer,
)
from ...core.frame import Light
from ...core.gain_map import GainMap, GainMapRendition
from ...core.text import printable
from ..options import SourceOptions
from .gain_map_tags import MAX_STOPS, AppleGain, Gain, IsoGain
from .normalize import spans_a_gamut
from .picture import Damage, Damaged, Picture, Pixels, Unreadable

Plane = NDArray[np.float32]

_TABLE_SIGNALS = np.linspace(0, 1, 65536)
_HDR_TRANSFERS = (Transfer.PQ, Transfer.HLG)
_HALF_MAX = float(np.finfo(np.float16).max)


def wants_gain_map(options: SourceOptions) -> bool:
    """Whether to apply a map: not if the user names the stored picture's transfer or range."""
    return not (options.transfer or options.response or options.range)


def without_gain_map(base: Picture, error: Unreadable) -> Picture:
    shown = "HDR" if base.encoding.transfer in _HDR_TRANSFERS else "SDR"
    cause, effect = f"the gain map cannot be read ({error})", f"the {shown} picture is shown"
    if isinstance(error, Damaged):
        return base.with_damage(Damage(printable(cause), effect))
    return base.with_warning(f"{cause}, so {effect}")


def with_gain_map(
    base: Picture, gain_map: Picture, gain: Gain, alternate_primaries: Primaries
) -> Picture:
    """The HDR rendition, which carries the SDR one. The whole gain makes one from the other."""
    base_is_hdr = isinstance(gain, IsoGain) and gain.base_is_hdr
    if base.encoding.transfer in _HDR_TRANSFERS and not base_is_hdr:
        return base
    primaries = base.encoding.primaries
    linear = _linear(base)
    in_alternate_space = isinstance(gain, IsoGain) and not gain.in_base_space
    if in_alternate_space and spans_a_gamut(primaries) and spans_a_gamut(alternate_primaries):
        linear = _mix(conversion(primaries, alternate_primaries), linear)
        primaries = alternate_primaries
    base_peak = _peak(linear)
    if isinstance(gain, IsoGain):
        _apply_iso(linear, _signals(gain_map), gain)
    else:
        _apply_apple(linear, _signals(gain_map)[0], gain)
    alternate = _from_linear(base, linear, primaries)
    if base_is_hdr:
        sdr, hdr, renditions = alternate, base, _renditions(gain, _peak(linear), base_peak)
    else:
        sdr, hdr, renditions = base, alternate, _renditions(gain, base_peak, _peak(linear))
    return replace(
        hdr,
        gain_map=GainMap(
            sdr_planes=sdr.planes,
            sdr_encoding=sdr.encoding,
            sdr=renditions[0],
            hdr=renditions[1],
            primaries=primaries,
            base_is_hdr=base_is_hdr,
        ),
        facts=base.facts | {"gain_map": True},
        damage=tuple(dict.fromkeys(base.damage + gain_map.damage)),
    )


def _from_linear(base: Picture, linear: list[Plane], primaries: Primaries) -> Picture:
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
    )


def _peak(linear: list[Plane]) -> float:
    return max(float(plane.max()) for plane in linear)


def _renditions(
    gain: Gain, sdr_peak: float, hdr_peak: float
) -> tuple[GainMapRendition, GainMapRendition]:
    if isinstance(gain, AppleGain):
        none = (0.0, 0.0, 0.0)
        return GainMapRendition(0.0, none, sdr_peak), GainMapRendition(
            math.log2(gain.headroom), none, hdr_peak
        )
    low, high = gain.headroom_stops
    # An SDR picture ends at its white: what a coarse map lifts past that is not to dim the rest.
    sdr_peak = min(sdr_peak, 2 ** min(low, MAX_STOPS))
    return (
        GainMapRendition(low, tuple(np.broadcast_to(gain.sdr_offset, 3).tolist()), sdr_peak),
        GainMapRendition(high, tuple(np.broadcast_to(gain.hdr_offset, 3).tolist()), hdr_peak),
    )


def _apply_iso(linear: list[Plane], maps: list[Plane], gain: IsoGain) -> None:
    low, high, gamma, base_offset, alternate_offset = (
        np.broadcast_to(values, 3).astype(np.float32)
        for values in (gain.min_stops, gain.max_stops, gain.gamma, gain.sdr_offset, gain.hdr_offset)
    )
    if gain.base_is_hdr:
        low, high, base_offset, alternate_offset = -low, -high, alternate_offset, base_offset
    shared = len(maps) == 1 and not any(np.ptp(values) for values in (low, high, gamma))
    for at, plane in enumerate(linear):
        if at == 0 or not shared:
            stops = low[at] + (high[at] - low[at]) * maps[at % len(maps)] ** (1 / gamma[at])
            factor = np.exp2(_resized(stops, plane.shape))
        plane += base_offset[at]
        plane *= factor
        plane -= alternate_offset[at]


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
    """R, G and B, with SDR white at 1."""
    encoding = picture.encoding
    if encoding.transfer is Transfer.HLG:
        # Its system gamma acts on luminance, so there is no table for a channel.
        weights = rgb_to_xyz(encoding.primaries if spans_a_gamut(encoding.primaries) else BT709)[1]
        rgb = np.stack((_signals(picture) * 3)[:3], axis=-1)
        nits = np.moveaxis(hlg_to_nits(rgb, weights), -1, 0)
        return list((nits / REFERENCE_WHITE_NITS).astype(np.float32, order="C"))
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
    if transfer is Transfer.PQ:
        return pq_to_nits(signals) / REFERENCE_WHITE_NITS
    return signals if transfer is Transfer.LINEAR else srgb_to_linear(signals)
