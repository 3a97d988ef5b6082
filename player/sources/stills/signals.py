"""Conversions to what the shaders expect: straight alpha, and SDR signals from 0 to 1."""

import math
from dataclasses import replace

import numpy as np

from ...color.transfer import srgb_to_linear
from ...color.ycbcr import code_levels
from ...core.encoding import Curve, Transfer
from ...core.frame import Light
from .picture import Picture, Pixels

_ROUNDING = 1e-3


def with_straight_alpha(picture: Picture, *, may_glow: bool = True) -> Picture:
    """The picture with alpha divided out of its signal, so that it scales the light instead.

    Colour with no alpha is a glow, which is shown as it is. Without `may_glow` it is coding noise.
    """
    (pixels,), encoding = picture.planes, picture.encoding
    is_float = pixels.dtype.kind == "f"
    bits = encoding.bit_depth or 8 * pixels.itemsize
    full, zeros = 1, np.zeros(3)
    if not is_float:
        full = 2**bits - 1
        zeros, _ = code_levels(encoding.matrix, bits, full_range=encoding.full_range)
    straight = pixels.astype(np.float32)
    color, alpha = straight[..., :-1], straight[..., -1:]
    color -= zeros[: color.shape[2]]
    if may_glow:
        alpha[~(alpha > 0) & color.any(axis=2, keepdims=True)] = full
    with np.errstate(all="ignore"):
        color *= np.where(alpha > 0, full / alpha, 0)
    color += zeros[: color.shape[2]]
    if not is_float:
        straight = np.rint(straight.clip(0, full)).astype(pixels.dtype)
    encoding = replace(encoding, straight_alpha=True)
    return replace(picture, planes=(straight,), encoding=encoding, premultiplied=False)


def with_full_range_alpha(pixels: Pixels, bit_depth: int) -> Pixels:
    """RGBA with alpha stretched to its type's range; the shaders stretch only the colours."""
    if pixels.dtype.kind == "f" or bit_depth >= 8 * pixels.itemsize:
        return pixels
    top, widened = np.iinfo(pixels.dtype).max, pixels.copy()
    widened[..., 3] = np.rint(pixels[..., 3] * np.float32(top / (2**bit_depth - 1))).clip(0, top)
    return widened


def unclipped(picture: Picture) -> Picture:
    """The picture as linear light, if its floats pass the ends of its SDR curve."""
    transfer = picture.encoding.transfer
    is_sdr_curve = transfer is Transfer.SRGB or isinstance(transfer, Curve)
    if not is_sdr_curve or any(plane.dtype.kind != "f" for plane in picture.planes):
        return picture
    planes = [np.atleast_3d(plane) for plane in picture.planes]
    pixels = np.concatenate(planes, axis=2)
    color = pixels[..., : 3 if pixels.shape[2] > 2 else 1]
    is_bright = bool(np.any(color > 1 + _ROUNDING))
    if not (is_bright or np.any(color < -_ROUNDING)):
        return picture
    linear = pixels.astype(np.float32)
    with np.errstate(all="ignore"):
        for channel in range(color.shape[2]):
            signal = color[..., channel]
            linear[..., channel] = np.sign(signal) * _decode(np.abs(signal), transfer, channel)
    return replace(
        picture,
        planes=(linear,),
        encoding=replace(picture.encoding, transfer=Transfer.LINEAR),
        light=picture.light or (Light.SCENE if is_bright else Light.SDR),
    )


def _decode(signal: Pixels, transfer: Transfer | Curve, channel: int) -> Pixels:
    if not isinstance(transfer, Curve):
        return srgb_to_linear(signal)
    table = transfer.table[:, channel].astype(np.float64)
    signals = np.linspace(0, 1, len(table))
    # Past its end, a table goes on as the power law that its last tenth follows.
    gamma = np.log(np.interp(0.9, signals, table) / table[-1]) / math.log(0.9)
    return np.asarray(
        np.interp(signal, signals, table) * np.maximum(signal, 1.0, dtype=float) ** gamma
    )
