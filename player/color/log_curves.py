"""Camera makers' log curves, as tables from signal to scene reflectance (0.18 is middle grey)."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import Curve

_Array = NDArray[np.float64]


class LogCurve(NamedTuple):
    decode: Callable[[_Array], _Array]
    on_whole_codes: bool = True
    """The maker's 0 to 1 spans every code, even in a file that is flagged as limited range."""


def _log_with_toe(
    value: _Array, *, cut: float, a: float, b: float, c: float, d: float, e: float, f: float
) -> _Array:
    """The inverse of c·log10(a·x + b) + d, and of e·x + f below `cut`."""
    return np.where(value >= cut, (10 ** ((value - d) / c) - b) / a, (value - f) / e)


def _s_log2(value: _Array) -> _Array:
    video = (value * 1023 - 64) / 876
    light = _log_with_toe(
        video, cut=0.0300012, a=1, b=0.037584, c=0.432699, d=0.646596, e=5, f=0.0300012
    )
    return light * 0.9 * 219 / 155


def _s_log3(value: _Array) -> _Array:
    code, knee = value * 1023, 171.2102946929
    return np.where(
        code >= knee,
        0.19 * 10 ** ((code - 420) / 261.5) - 0.01,
        0.01125 * (code - 95) / (knee - 95),
    )


def _canon_log2(value: _Array) -> _Array:
    above_black = value - 0.092864125
    return 0.9 * np.sign(above_black) * (10 ** (np.abs(above_black) / 0.24136077) - 1) / 87.09937546


def _canon_log3(value: _Array) -> _Array:
    """A straight piece through black, with a logarithm mirrored on either side."""
    above_black = value - 0.12512219
    distance = np.abs(above_black)
    curved = (10 ** ((distance + 0.00271682) / 0.36726845) - 1) / 14.98325
    return 0.9 * np.where(
        distance > 0.02765672, np.sign(above_black) * curved, above_black / 1.9754798
    )


def _n_log(value: _Array) -> _Array:
    code = value * 1023
    return np.where(code >= 452, np.exp((code - 619) / 150), (code / 650) ** 3 - 0.0075)


def _log_c4(value: _Array) -> _Array:
    black = 95 / 1023
    return (2 ** (14 * (value - black) / (1 - black) + 6) - 64) * 117.45 / (2**18 - 16)


def _apple_log(value: _Array) -> _Array:
    lowest, gain = -0.05641088, 47.28711236
    return np.where(
        value >= gain * (0.01 - lowest) ** 2,
        2 ** ((value - 0.69336945) / 0.08550479) - 0.00964052,
        np.sqrt(value / gain) + lowest,
    )


def _cineon(value: _Array) -> _Array:
    """Kodak's printing density: 300 codes a decade, with black at 95 and white at 685."""
    black = 10 ** ((95 - 685) / 300)
    return np.asarray((10 ** ((value * 1023 - 685) / 300) - black) / (1 - black))


_v_log = partial(_log_with_toe, cut=0.181, a=1, b=0.00873, c=0.241514, d=0.598206, e=5.6, f=0.125)
_f_log = partial(
    _log_with_toe, cut=0.1005378, a=0.555556, b=0.009468, c=0.344676, d=0.790453,
    e=8.735631, f=0.092864,
)  # fmt: skip
_f_log2 = partial(
    _log_with_toe, cut=0.1006867, a=5.555556, b=0.064829, c=0.245281, d=0.384316,
    e=8.799461, f=0.092864,
)  # fmt: skip
# At the camera's base sensitivity, EI 800.
_log_c3 = partial(
    _log_with_toe, cut=0.149658, a=5.555556, b=0.052272, c=0.24719, d=0.385537,
    e=5.367655, f=0.092809,
)  # fmt: skip

LOG_CURVES = {
    "slog2": LogCurve(_s_log2),
    "slog3": LogCurve(_s_log3),
    "vlog": LogCurve(_v_log),
    "clog2": LogCurve(_canon_log2),
    "clog3": LogCurve(_canon_log3),
    "flog": LogCurve(_f_log),
    "flog2": LogCurve(_f_log2),
    "nlog": LogCurve(_n_log),
    "logc3": LogCurve(_log_c3, on_whole_codes=False),
    "logc4": LogCurve(_log_c4, on_whole_codes=False),
    "applelog": LogCurve(_apple_log, on_whole_codes=False),
    "cineon": LogCurve(_cineon),
}


@cache
def log_curve(name: str, *, full_range: bool = False) -> Curve:
    """The table for the signal of a frame that is decoded as full or as limited range."""
    curve = LOG_CURVES[name]
    signal = np.linspace(0, 1, 4096)
    if curve.on_whole_codes and not full_range:
        signal = (64 + 876 * signal) / 1023
    return Curve(np.repeat(curve.decode(signal)[:, None], 3, axis=1).astype(np.float32))
