"""Checks on what other people's programs pass, so that a mistake is named where it is made."""

import math
import os
import reprlib
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..color.primaries import BT2020
from ..color.transfer import PQ_PEAK_NITS
from ..config.looks import LookNames
from ..config.presets import resolve_settings
from ..core.display import USUAL_HDR_PEAK_NITS, Display
from ..core.encoding import Transfer
from ..core.errors import UsageError
from ..core.text import printable
from ..pipeline.canvas import Alpha
from ..pipeline.settings import BUILT_IN_PRESETS, DEFAULT_PRESET, Settings

_HDR_DISPLAY = Display(peak_nits=USUAL_HDR_PEAK_NITS, primaries=BT2020)
OUTPUTS = {"srgb": Transfer.SRGB, "scrgb": Transfer.LINEAR, "pq": Transfer.PQ}
ALPHAS = {"straight": Alpha.COPIED, "premultiplied": Alpha.PREMULTIPLIED, "opaque": Alpha.OPAQUE}
"""A caller's picture comes back in the convention that it was given in."""


def describe(given: object) -> str:
    """A short description of an argument, on one line."""
    if isinstance(given, str | bytes | float | int | tuple | list | np.generic | None):
        return printable(reprlib.repr(given))
    return "an array" if isinstance(given, np.ndarray) else f"of type {type(given).__name__}"


def wrong_argument(name: str, wanted: str, given: object) -> UsageError:
    return UsageError(f"{name} must be {wanted}, not {describe(given)}")


def positive_or_none(name: str, given: object) -> float | None:
    if given is None:
        return None
    if (number := _finite(given)) is None or number <= 0:
        raise wrong_argument(name, "a number above 0", given)
    return number


def not_negative(name: str, given: object) -> float:
    if (number := _finite(given)) is None or number < 0:
        raise wrong_argument(name, "a number, 0 or more", given)
    return number


def rectangle(name: str, given: Any) -> tuple[float, float, float, float]:
    with suppress(TypeError):
        if len(given) == 4 and not isinstance(given, bytes | set | frozenset | Mapping):
            x, y, width, height = map(_finite, given)
            if x is not None and y is not None and width is not None and height is not None:
                return x, y, width, height
    raise wrong_argument(name, "four numbers: x, y, width and height", given)


def switch(name: str, given: object) -> bool:
    if not isinstance(given, int | np.bool_ | np.integer | None):
        raise wrong_argument(name, "True or False", given)
    return bool(given)


def text_or_none(name: str, given: object) -> str | None:
    if not isinstance(given, str | None):
        raise wrong_argument(name, "a string", given)
    return given


def file_name(name: str, given: Any) -> str:
    with suppress(TypeError):
        if "\0" not in (text := os.fsdecode(given)):
            return text
    raise wrong_argument(name, "one name or path", given)


def one_of(name: str, given: object, choices: Collection[str]) -> str:
    if not (isinstance(given, str) and given.lower() in choices):
        *others, last = map(repr, choices)
        raise wrong_argument(name, f"{', '.join(others)} or {last}", given)
    return given.lower()


def checked_looks(lut: object, config: object, display: object, view: object) -> LookNames:
    return LookNames(
        None if lut is None else file_name("lut", lut),
        None if config is None else file_name("ocio_config", config),
        text_or_none("ocio_display", display),
        text_or_none("ocio_view", view),
    )


def checked_settings(
    preset: str | os.PathLike[str] | None,
    operator: str | None,
    enhance: str | Iterable[str] | None,
    parameters: Mapping[str, object],
    looks: LookNames,
    base: Settings = BUILT_IN_PRESETS[DEFAULT_PRESET],
) -> Settings:
    if preset is not None:
        text = file_name("preset", preset)
        # A path always means a file, where a string may name a preset.
        preset = text if isinstance(preset, str | bytes) else Path(text)
    if enhance is not None:
        enhance = _names("enhance", enhance)
    try:
        return resolve_settings(
            preset, text_or_none("operator", operator), enhance, parameters, base, looks
        )
    except UsageError as error:
        # It quotes what was given, and an array prints as many lines.
        raise UsageError(printable(str(error))) from None


def checked_display(output: object, white_nits: object, base: Display = _HDR_DISPLAY) -> Display:
    """`base`, with what is given. Its levels count only while the output is HDR."""
    if output is not None:
        base = replace(base, transfer=OUTPUTS[one_of("output", output, OUTPUTS)])
    if white_nits is not None:
        if (white := _finite(white_nits)) is None or not 1 <= white <= PQ_PEAK_NITS:
            raise wrong_argument("white_nits", "from 1 to 10000", white_nits)
        base = replace(base, white_nits=white)
    return base


def _names(name: str, given: Any) -> list[str]:
    with suppress(TypeError):
        names = [given] if isinstance(given, str) else list(given)
        if all(isinstance(each, str) for each in names):
            return names
    raise wrong_argument(name, "a name or a list of names", given)


def _finite(given: Any) -> float | None:
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(given, np.complexfloating) and math.isfinite(given):
            return float(given)
    return None
