"""Stored signals that the shaders, which decode from 0 to 1, would get wrong."""

import math
from dataclasses import replace

import numpy as np

from ...color.transfer import srgb_to_linear
from ...core.encoding import Curve, Transfer
from ...core.frame import Light
from .picture import Picture, Pixels

_ROUNDING = 1e-3


def with_straight_alpha(picture: Picture) -> Picture:
    """Alpha must scale the light, so it is divided out of the signal before the curve."""
    (pixels,) = picture.planes
    is_float = pixels.dtype.kind == "f"
    full = 1 if is_float else 2 ** (picture.encoding.bit_depth or 8 * pixels.itemsize) - 1
    straight = pixels.astype(np.float32)
    color, alpha = straight[..., :-1], straight[..., -1:]
    # Colour with no alpha is a glow, which is shown as it is.
    alpha[~(alpha > 0)] = full
    with np.errstate(all="ignore"):
        color *= full / alpha
    if not is_float:
        straight = np.rint(straight.clip(0, full)).astype(pixels.dtype)
    encoding = replace(picture.encoding, straight_alpha=True)
    return replace(picture, planes=(straight,), encoding=encoding)


def unclipped(picture: Picture) -> Picture:
    """Floats that go beyond an SDR curve's ends become linear, with the curve carried on."""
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
