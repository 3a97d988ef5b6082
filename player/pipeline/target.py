"""The range that a picture is made for, and how an HDR display's surface is written."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..analysis.frame_context import kind_of_light
from ..analysis.parameters import (
    DISPLAY_BLACK,
    DISPLAY_PARAMETERS,
    DISPLAY_PEAK,
    DISPLAY_PRIMARIES,
)
from ..color.primaries import BT2020, PRIMARIES, conversion
from ..color.transfer import PQ_PEAK_NITS
from ..core.display import Display
from ..core.encoding import BT709, REFERENCE_WHITE_NITS, Primaries, Transfer
from ..core.frame import Light, RawFrame
from ..core.parameters import Parameter, Value, Values
from ..gpu.snippet import ShaderSnippet, matrix_define
from ..operators.registry import OPERATORS
from .canvas import Signal
from .settings import Settings

_OF_THE_RANGE = (DISPLAY_PEAK.name, DISPLAY_BLACK.name, DISPLAY_PRIMARIES.name)


class OutputRange(NamedTuple):
    """The display that an operator maps to, its peak, and the level of SDR pictures on it."""

    display: Display
    peak_nits: float
    sdr_white_nits: float


def output_range(
    settings: Settings, frame: RawFrame, signal: Signal, display: Display, *, debug_view: bool
) -> OutputRange:
    operator, values = OPERATORS[settings.operator], settings.values
    display = fitted(display, values)
    if display.is_hdr:
        kind = kind_of_light(frame, values)
        if (
            kind is Light.SDR
            or debug_view
            or settings.has_look
            or not operator.uses_headroom(values)
        ):
            display = replace(display, peak_nits=display.white_nits)
            return OutputRange(display, REFERENCE_WHITE_NITS, REFERENCE_WHITE_NITS)
        # A grade states its cd/m². All else is relative to white, wherever the screen puts that.
        absolute = operator.keeps_light or (kind is Light.GRADED and not frame.gain_map)
        peak = display.peak_nits * (1.0 if absolute else REFERENCE_WHITE_NITS / display.white_nits)
        return OutputRange(display, peak, peak)
    peak = values.number(DISPLAY_PEAK)
    if signal not in (Signal.PQ, Signal.NITS):
        return OutputRange(display, peak, REFERENCE_WHITE_NITS)
    if settings.has_look or (debug_view and not operator.keeps_light):
        peak = REFERENCE_WHITE_NITS
    elif operator.keeps_light:
        # A power of two for NITS, so that dividing and multiplying by it changes no bit.
        peak = PQ_PEAK_NITS if signal is Signal.PQ else 1.0
    if signal is Signal.PQ:
        display = replace(display, primaries=BT2020)
    return OutputRange(display, peak, peak)


def fitted(display: Display, values: Values) -> Display:
    """What pictures are made for: the user's values over the system's, and nonsense mended."""
    if not display.is_hdr:
        return replace(display, primaries=PRIMARIES[values.choice(DISPLAY_PRIMARIES)])
    white = _within(display.white_nits, 1.0, PQ_PEAK_NITS, REFERENCE_WHITE_NITS)
    peak = float(values.get(DISPLAY_PEAK.name, _within(display.peak_nits, 1.0, math.inf, white)))
    black = _within(display.black_nits, 0.0, DISPLAY_BLACK.maximum, 0.0)
    primaries = display.primaries if _holds_white(display.primaries) else BT709
    if DISPLAY_PRIMARIES.name in values:
        primaries = PRIMARIES[values.choice(DISPLAY_PRIMARIES)]
    return replace(
        display,
        peak_nits=min(peak, PQ_PEAK_NITS),
        white_nits=min(white, peak),
        black_nits=float(values.get(DISPLAY_BLACK.name, black)),
        primaries=primaries,
    )


def display_parameters(display: Display) -> tuple[Parameter, ...]:
    """The display's parameters for the controls, with an HDR screen's own range as defaults."""
    if not display.is_hdr:
        return DISPLAY_PARAMETERS
    own = fitted(display, Values())
    defaults: dict[Parameter, Value] = {
        DISPLAY_PEAK: own.peak_nits,
        DISPLAY_BLACK: own.black_nits,
        DISPLAY_PRIMARIES: min(
            DISPLAY_PRIMARIES.choices,
            key=lambda name: np.abs(np.subtract(PRIMARIES[name], own.primaries)).sum(),
        ),
    }
    return tuple(
        replace(each, default=defaults.get(each, each.default)) for each in DISPLAY_PARAMETERS
    )


def sdr_settings(settings: Settings, display: Display) -> Settings:
    """The settings without what describes an HDR `display`, which would darken an sRGB copy."""
    if not display.is_hdr:
        return settings
    kept = {name: value for name, value in settings.values.items() if name not in _OF_THE_RANGE}
    return replace(settings, values=Values(kept))


@lru_cache(maxsize=16)
def surface_snippet(display: Display) -> ShaderSnippet:
    """The inputs of `output/surface.glsl`, for a display that has been `fitted`."""
    if display.transfer is Transfer.PQ:
        return ShaderSnippet(
            SURFACE_PQ=True,
            TO_BT2020=matrix_define(conversion(BT709, BT2020)),
            FROM_BT2020=matrix_define(conversion(BT2020)),
            u_surface_white=display.white_nits,
        )
    if display.is_unbounded:
        white = display.white_nits / display.unit_nits
        return ShaderSnippet(SURFACE_LINEAR=True, EXTENDED=display.extended, u_surface_white=white)
    return ShaderSnippet()


def texture_type(display: Display) -> str:
    """The smallest moderngl type that holds the surface's signal."""
    return "f2" if display.bits is None else "f1" if display.bits <= 8 else "nu2"


def _within(value: float, low: float, high: float, otherwise: float) -> float:
    return float(value) if low <= value <= high else otherwise


def _holds_white(primaries: Primaries) -> bool:
    """Whether white lies well inside the triangle. Screens with a blank EDID report zeros."""
    x, y = (np.array(primaries[:3]) - primaries.white).T
    return bool((x * np.roll(y, -1) - y * np.roll(x, -1)).min() > 1e-3 and primaries.white[1] > 0)
