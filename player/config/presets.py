"""Presets, and the settings that a preset and the options on top of it make."""

import os
from collections.abc import Iterable, Mapping

from ..core.errors import unknown_name
from ..pipeline.settings import BUILT_IN_PRESETS, DEFAULT_PRESET, Settings


def load_preset(preset: str | os.PathLike[str]) -> Settings:
    name = os.fspath(preset)
    if name.lower() not in BUILT_IN_PRESETS:
        raise unknown_name("preset", name, BUILT_IN_PRESETS)
    return BUILT_IN_PRESETS[name.lower()]


def resolve_settings(
    preset: str | os.PathLike[str] | None,
    operator: str | None,
    enhance: str | Iterable[str] | None,
    values: Mapping[str, object],
    base: Settings = BUILT_IN_PRESETS[DEFAULT_PRESET],
) -> Settings:
    """The preset, or else `base`, with whatever else is given on top."""
    settings = base if preset is None else load_preset(preset)
    if operator is not None:
        settings = settings.with_operator(operator)
    if enhance is not None:
        settings = settings.with_enhancers([enhance] if isinstance(enhance, str) else enhance)
    return settings.with_values(values)
