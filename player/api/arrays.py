"""Tone mapping a NumPy array."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.encoding import REFERENCE_WHITE_NITS, Encoding
from ..core.errors import UsageError
from ..core.frame import RawFrame, check_size
from ..core.parameters import Value
from ..pipeline.canvas import Signal
from . import arguments
from .light import render_frame


def tonemap(
    rgb: ArrayLike,
    *,
    nits_per_unit: float | None = 1.0,
    alpha: str = "opaque",
    depth: ArrayLike | None = None,
    preset: str | os.PathLike[str] | None = None,
    operator: str | None = None,
    enhance: str | Iterable[str] | None = None,
    lut: str | os.PathLike[str] | None = None,
    ocio_config: str | os.PathLike[str] | None = None,
    ocio_display: str | None = None,
    ocio_view: str | None = None,
    **parameters: Value,
) -> NDArray[np.float32]:
    """Tone map one picture, as an eye that has fully adapted to it.

    `rgb` is (h, w, 3) linear Rec.709 with 1.0 at `nits_per_unit` cd/m²; (h, w) is grey. With None
    the scale is unknown, as in most renders, and there are no night effects. It is taken as a real
    scene unless `light="graded"`. `depth` is (h, w), for the `depth` enhancer. The other keywords
    are the command line's picture options, and the parameters of `--set`.

    Returns float32 (h, w, 3), sRGB-encoded, from 0 to 1. A fourth channel is ignored, unless
    `alpha` is "straight" or "premultiplied": the result then has it too, in the same convention.
    """
    looks = arguments.checked_looks(lut, ocio_config, ocio_display, ocio_view)
    settings = arguments.checked_settings(preset, operator, enhance, parameters, looks)
    scale = arguments.positive_or_none("nits_per_unit", nits_per_unit)
    convention = arguments.ALPHAS[arguments.one_of("alpha", alpha, arguments.ALPHAS)]
    plane = _as_plane(rgb)
    frame = RawFrame(
        (plane,),
        Encoding(nits_per_unit=scale or REFERENCE_WHITE_NITS),
        calibrated=scale is not None,
        depth=None if depth is None else _as_depth(depth, plane.shape[:2]),
    )
    return render_frame(frame, settings, Signal.SRGB, convention)


def _as_plane(rgb: ArrayLike) -> NDArray[np.float32]:
    wanted = "tonemap takes (height, width, 3) numbers"
    array = _as_numbers("rgb", rgb, wanted)
    shaped = array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (1, 3, 4))
    if not shaped or array.size == 0:
        raise UsageError(f"{wanted}, not {array.shape}")
    check_size("tonemap", array.shape[1], array.shape[0])
    return _packed(array)


def _as_depth(depth: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float32]:
    wanted = f"depth takes {shape} numbers, as the picture has"
    array = _as_numbers("depth", depth, wanted)
    if array.shape not in (shape, (*shape, 1)):
        raise UsageError(f"{wanted}, not {array.shape}")
    return _packed(array.reshape(shape))


def _as_numbers(name: str, given: ArrayLike, wanted: str) -> NDArray[Any]:
    try:
        array = np.asarray(given)
    except ValueError:
        raise UsageError(f"{wanted}, not unequal rows") from None
    except (TypeError, RuntimeError) as error:  # Such as a tensor that is on a GPU.
        raise arguments.wrong_argument(name, "something that NumPy can read", given) from error
    if array.dtype.kind not in "fiu":
        raise UsageError(f"{wanted}, not {array.dtype} {array.shape}")
    return array


def _packed(array: NDArray[Any]) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, np.float32)
