"""Presets, and the settings that a preset and the options on top of it make."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ..analysis.parameters import DISPLAY_PARAMETERS, DITHER
from ..core.errors import HdrplayError, UsageError, unknown_name
from ..core.parameters import Values
from ..core.toml_files import read_toml, write_toml
from ..pipeline.settings import BUILT_IN_PRESETS, DEFAULT_PRESET, PARAMETERS, Settings
from .folder import config_folder, make_folder
from .looks import NO_LOOK_NAMES, LookNames, look_keys, with_looks
from .picture_table import picture_table, read_picture_table

_VERSION = 2
"""Version 2 added the keys of `LookNames`. A preset without them is written as version 1."""
_NAME = re.compile(r"\w[\w +,()-]{0,59}")
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
_OF_THE_SCREEN = {parameter.name for parameter in DISPLAY_PARAMETERS} - {DITHER.name}


def load_preset(preset: str | os.PathLike[str]) -> Settings:
    """A built-in preset, a saved one, or a file, in that order. Letter case is ignored."""
    name = os.fspath(preset)
    if isinstance(preset, str):
        if _folded(name) in BUILT_IN_PRESETS:
            return BUILT_IN_PRESETS[_folded(name)]
        if saved := saved_preset_file(name):
            return _read(saved)
        if not (Path(name).suffix or os.path.dirname(name) or os.path.isfile(name)):
            raise unknown_name("preset", name, (*BUILT_IN_PRESETS, *saved_presets()))
    return _read(Path(name))


def resolve_settings(
    preset: str | os.PathLike[str] | None,
    operator: str | None,
    enhance: str | Iterable[str] | None,
    values: Mapping[str, object],
    base: Settings = BUILT_IN_PRESETS[DEFAULT_PRESET],
    looks: LookNames = NO_LOOK_NAMES,
) -> Settings:
    """The preset, or else `base`, with whatever else is given on top."""
    settings = base if preset is None else load_preset(preset)
    if operator is not None:
        if looks.name_a_view:
            raise UsageError("an OpenColorIO view works in place of an operator; give only one")
        settings = settings.with_operator(operator)
    if enhance is not None:
        settings = settings.with_enhancers([enhance] if isinstance(enhance, str) else enhance)
    return with_looks(settings.with_values(values), looks)


def saved_presets() -> dict[str, Path]:
    try:
        paths = sorted((config_folder() / "presets").iterdir(), key=lambda path: _folded(path.name))
    except OSError:
        return {}
    return {
        path.stem: path
        for path in paths
        if path.suffix.lower() == ".toml"
        and not path.name.startswith(".")
        and _folded(path.stem) not in BUILT_IN_PRESETS
    }


def saved_preset_file(name: str) -> Path | None:
    matches = (path for stem, path in saved_presets().items() if _folded(stem) == _folded(name))
    return next(matches, None)


def save_preset(name: str, settings: Settings) -> Path:
    """Save under `name`, in place of any preset of that name that can be read."""
    name = name.strip()
    if _folded(name) in BUILT_IN_PRESETS:
        raise HdrplayError(f"'{name}' is a built-in preset; choose another name")
    if not _NAME.fullmatch(name) or _WINDOWS_DEVICES.fullmatch(name.lower()):
        raise HdrplayError(f"'{name}' cannot name a preset; use up to 60 letters, digits or spaces")
    path = saved_preset_file(name)
    if path is None:
        path = config_folder() / "presets" / f"{name}.toml"
        make_folder(path.parent)
    else:
        _read(path)  # A broken file holds someone's work.
    comment = "An hdrplay preset. 'hdrplay operators' lists the parameters."
    table = look_keys(settings) | picture_table(settings)
    version = _VERSION if settings.has_look else 1
    write_toml(path, table, version=version, overwrite=True, comment=comment)
    return path


def switch_preset(settings: Settings, preset: Settings) -> Settings:
    """`preset`, keeping what `settings` says about the viewer's screen unless it says otherwise."""
    kept = {name: value for name, value in settings.values.items() if name in _OF_THE_SCREEN}
    return replace(preset, values=Values(kept | preset.values))


def preset_in_use(settings: Settings, presets: Mapping[str, Settings]) -> str | None:
    """The last of `presets` that switching to would change nothing."""
    look = _look(settings)
    alike = [name for name, each in presets.items() if _look(switch_preset(settings, each)) == look]
    return alike[-1] if alike else None


def _look(settings: Settings) -> object:
    changed = {k: value for k, value in settings.values.items() if value != PARAMETERS[k].default}
    return settings.operator, settings.enhancers, changed, settings.lut, settings.ocio


def _read(path: Path) -> Settings:
    file = read_toml(path, kind="preset", version=_VERSION)
    keys = {
        key: name for key in file.values if (name := key.replace("-", "_")) in LookNames._fields
    }
    settings = read_picture_table(file, {k: v for k, v in file.values.items() if k not in keys})
    for key in keys:
        if not isinstance(file.values[key], str) or "\0" in file.values[key]:
            raise file.error(f"{key} takes a name in single quotes", key)
    names = LookNames(**{name: file.values[key] for key, name in keys.items()})
    try:
        return with_looks(settings, names.inside(path.parent))
    except HdrplayError as error:
        raise file.error(str(error), *list(keys)[:1]) from None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip()).casefold()
