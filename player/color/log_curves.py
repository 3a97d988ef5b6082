"""Camera makers' log curves, as tables from signal to scene reflectance."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import Curve

_Array = NDArray[np.float64]


def _full_scale(signal: _Array) -> _Array:
    """These curves are specified on whole 10-bit codes, where video black is 64 and white 940."""
    return (64 + 876 * signal) / 1023


def _s_log3(signal: _Array) -> _Array:
    code, knee = _full_scale(signal) * 1023, 171.2102946929
    return np.where(
        code >= knee,
        0.19 * 10 ** ((code - 420) / 261.5) - 0.01,
        0.01125 * (code - 95) / (knee - 95),
    )


def _v_log(signal: _Array) -> _Array:
    code = _full_scale(signal)
    return np.where(
        code >= 0.181, 10 ** ((code - 0.598206) / 0.241514) - 0.00873, (code - 0.125) / 5.6
    )


LOG_CURVES: dict[str, Callable[[_Array], _Array]] = {"slog3": _s_log3, "vlog": _v_log}


@cache
def log_curve(name: str) -> Curve:
    reflectance = LOG_CURVES[name](np.linspace(0, 1, 4096))
    return Curve(np.repeat(reflectance[:, None], 3, axis=1).astype(np.float32))
