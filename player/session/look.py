"""Looks (picture settings) that match no preset: describing them, and keeping the last."""

from collections.abc import Mapping
from typing import NamedTuple

from ..config.presets import preset_in_use, switch_preset
from ..core.parameters import format_value
from ..pipeline.settings import BUILT_IN_PRESETS, DEFAULT_PRESET, PARAMETERS, Settings

LOOK_TOPIC = "look"
UNSAVED = "custom (unsaved)"
_MAX_NAMED_CHANGES = 3


class UnsavedLook(NamedTuple):
    """A look that the viewer made, and then left for a preset."""

    shown: Settings
    to_save: Settings
    """The same, without what came from the command line."""


def looks(presets: Mapping[str, Settings], unsaved: UnsavedLook | None) -> Mapping[str, Settings]:
    """The presets, and last the unsaved look that was left for one of them."""
    if unsaved is None or preset_in_use(unsaved.shown, presets):
        return presets
    return {**presets, UNSAVED: unsaved.shown}


def describe_changes(settings: Settings, presets: Mapping[str, Settings]) -> str:
    """A phrase for how a look differs from the default, or "". Display values do not count."""
    usual = switch_preset(settings, BUILT_IN_PRESETS[DEFAULT_PRESET])
    changes = [settings.operator] * (settings.operator != usual.operator) + [*settings.enhancers]
    changes += [settings.ocio.view] if settings.ocio else []
    changes += [settings.lut.path.name] if settings.lut else []
    for name, parameter in PARAMETERS.items():
        if (value := settings.values.of(parameter)) != usual.values.of(parameter):
            text = f"{name.replace('_', ' ')} {format_value(value)} {parameter.unit}".rstrip()
            changes.insert(0 if name == "exposure" else len(changes), text)
    if changes and (preset := preset_in_use(settings, presets)):
        return f"preset {preset}"
    more = len(changes) - _MAX_NAMED_CHANGES
    return ", ".join(changes[:_MAX_NAMED_CHANGES]) + f" and {more} more" * (more > 0)
