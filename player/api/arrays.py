"""Tone mapping a NumPy array."""

import os
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.encoding import Encoding
from ..core.errors import UsageError
from ..core.frame import RawFrame, check_size
from ..core.parameters import Value
from ..pipeline.canvas import Signal
from .arguments import checked_settings, wrong_argument
from .light import render_frame


def tonemap(
    rgb: ArrayLike,
    *,
    preset: str | os.PathLike[str] | None = None,
    operator: str | None = None,
    enhance: str | Iterable[str] | None = None,
    **parameters: Value,
) -> NDArray[np.float32]:
    """Tone map one picture, as an eye that has fully adapted to it.

    `rgb` is (h, w, 3) linear Rec.709 in cd/m²; (h, w) is grey, and a fourth channel is ignored.
    It is taken as a real scene unless `light="graded"`. Keywords are as for `--set`.
    Returns float32 (h, w, 3), sRGB-encoded, from 0 to 1.
    """
    settings = checked_settings(preset, operator, enhance, parameters)
    frame = RawFrame((_as_plane(rgb),), Encoding(nits_per_unit=1.0), calibrated=True)
    return render_frame(frame, settings, Signal.SRGB)


def _as_plane(rgb: ArrayLike) -> NDArray[np.float32]:
    try:
        array = np.asarray(rgb)
    except ValueError:
        raise UsageError("tonemap takes (height, width, 3) numbers, not unequal rows") from None
    except (TypeError, RuntimeError) as error:  # Such as a tensor that is on a GPU.
        raise wrong_argument("rgb", "something that NumPy can read", rgb) from error
    shaped = array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (1, 3, 4))
    if not shaped or array.size == 0 or array.dtype.kind not in "fiu":
        raise UsageError(
            f"tonemap takes (height, width, 3) numbers, not {array.dtype} {array.shape}"
        )
    check_size("tonemap", array.shape[1], array.shape[0])
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, np.float32)
