"""The window's settings file. Nothing but the window reads it."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..core.errors import UsageError, unknown_name
from ..core.languages import parse_languages
from ..core.parameters import Parameter, Values
from ..core.text import printable
from ..core.toml_files import read_toml, write_toml
from ..pipeline.settings import Settings
from .folder import config_folder, locked_folder
from .picture_table import blamed_on, picture_table, read_picture_table

_VERSION = 2
_KEYS_OF_VERSION_1 = {
    *("volume", "subtitle_size", "subtitle_lift", "subtitle_brightness", "interface_size"),
    *("resume", "adaptive_quality", "hardware_decoding", "capture_folder", "picture"),
}
"""Older releases refuse any other key, so a file with only these is written as version 1."""

VOLUME = Parameter("volume", 100.0, "How loud the sound is", minimum=0, maximum=130, unit="%")
DEVICE_DELAY = Parameter(
    "device_delay",
    0,
    "How late the sound device is, as Bluetooth is. The sound is sent that much earlier",
    minimum=-200,
    maximum=800,
    unit="ms",
)
SUBTITLE_SIZE = Parameter(
    "subtitle_size", 1.0, "The size of subtitle text", minimum=0.3, maximum=3, unit="×"
)
SUBTITLE_LIFT = Parameter(
    "subtitle_lift",
    0.0,
    "How far subtitles at the bottom are raised, as a share of the picture's height",
    minimum=0,
    maximum=80,
    unit="%",
)
SUBTITLE_BRIGHTNESS = Parameter(
    "subtitle_brightness",
    80.0,
    "The luminance of white subtitles, as a share of the display's white",
    minimum=5,
    maximum=100,
    unit="%",
)
INTERFACE_SIZE = Parameter(
    "interface_size",
    1.0,
    "The size of text and controls, on top of the system's scaling",
    minimum=0.5,
    maximum=3,
    unit="×",
)
RESUME = Parameter("resume", True, "Carry on from where a clip was left")
ADAPTIVE_QUALITY = Parameter(
    "adaptive_quality", True, "Compute a smaller picture while the machine cannot keep up"
)
HARDWARE_DECODING = Parameter(
    "hardware_decoding", True, "Decode on the graphics card where it can, from the next file on"
)
DISPLAY_MODE = Parameter(
    "display",
    "auto",
    "The signal to send: auto is HDR where the screen has headroom above white",
    choices=("auto", "sdr", "hdr"),
)
OPTIONS = {
    option.name: option
    for option in (
        VOLUME,
        DEVICE_DELAY,
        SUBTITLE_SIZE,
        SUBTITLE_LIFT,
        SUBTITLE_BRIGHTNESS,
        INTERFACE_SIZE,
        RESUME,
        ADAPTIVE_QUALITY,
        HARDWARE_DECODING,
        DISPLAY_MODE,
    )
}


def _name(given: object) -> str:
    if not isinstance(given, str) or printable(given) != given:
        raise UsageError("this setting takes a name in single quotes")
    return given


_TEXTS: dict[str, Callable[[object], Any]] = {
    "capture_folder": _name,
    "sound_device": _name,
    "audio_languages": parse_languages,
    "subtitle_languages": parse_languages,
}
"""The fields of `Preferences` that hold words, each with its parser. Empty ones are not written."""


@dataclass(frozen=True)
class Preferences:
    options: Values = field(default_factory=Values)
    capture_folder: str = ""
    """The folder for screenshots and recordings. Empty is the current folder."""
    picture: Settings = field(default_factory=Settings)
    audio_languages: tuple[str, ...] = ()
    subtitle_languages: tuple[str, ...] = ()
    """The most wanted first."""
    sound_device: str = ""
    """A device's name, or part of it. Empty is the system's default."""

    def with_option(self, option: Parameter, value: object) -> "Preferences":
        return replace(self, options=Values(self.options | {option.name: option.parse(value)}))

    def with_text(self, name: str, value: object) -> "Preferences":
        return replace(self, **{name: _TEXTS[name](value)})


def preferences_file() -> Path:
    return config_folder() / "settings.toml"


def read_preferences() -> Preferences:
    """The saved preferences, or the defaults if there is no file."""
    preferences, path = Preferences(), preferences_file()
    if not os.path.lexists(path):
        return preferences
    file = read_toml(path, kind="settings file", version=_VERSION)
    for key, value in file.values.items():
        name = key.replace("-", "_")
        with blamed_on(file, key):
            if name == "picture":
                preferences = replace(preferences, picture=read_picture_table(file, value, key))
            elif name in _TEXTS:
                preferences = preferences.with_text(name, value)
            elif name in OPTIONS:
                preferences = preferences.with_option(OPTIONS[name], value)
            else:
                raise unknown_name("setting", key, (*OPTIONS, *_TEXTS, "picture"))
    return preferences


def save_changes(before: Preferences, after: Preferences) -> None:
    """Write only what changed, over the file as it is now: another window may have written it.

    A file that cannot be read raises its error and is left alone.
    """
    if before == after:
        return
    with locked_folder():
        stored = read_preferences()
        table: dict[str, Any] = dict(_carry_values(before.options, after.options, stored.options))
        for name in _TEXTS:
            changed = getattr(before, name) != getattr(after, name)
            if value := getattr(after if changed else stored, name):
                table[name] = value
        picture = carry_changes(before.picture, after.picture, stored.picture)
        table["picture"] = picture_table(picture)
        version = 1 if table.keys() <= _KEYS_OF_VERSION_1 else _VERSION
        comment = "Settings of the hdrplay window, which rewrites this file when they change."
        write_toml(preferences_file(), table, version=version, overwrite=True, comment=comment)


def carry_changes(before: Settings, after: Settings, onto: Settings) -> Settings:
    """`onto`, changed in the ways that `after` differs from `before`."""
    added = {*after.enhancers} - {*before.enhancers}
    removed = {*before.enhancers} - {*after.enhancers}
    return Settings(
        operator=onto.operator if before.operator == after.operator else after.operator,
        values=_carry_values(before.values, after.values, onto.values),
    ).with_enhancers({*onto.enhancers} - removed | added)


def _carry_values(before: Values, after: Values, onto: Values) -> Values:
    kept = {name: value for name, value in onto.items() if name in after or name not in before}
    return Values(
        kept | {name: value for name, value in after.items() if before.get(name) != value}
    )
