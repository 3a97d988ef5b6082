"""The key map, which is also the help sheet. Keys that mpv has do what they do there."""

import logging
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from ..core.errors import HdrplayError
from ..session.commands import COMMANDS, IGNORE, Call, call, run
from ..session.session import Session
from ..system.conventions import HAS_COMMAND_KEY
from .events import Key

OwnKeys = Mapping[str, Call]
"""The user's bindings by chord, which win over ours."""
NO_OWN_KEYS: OwnKeys = MappingProxyType({})

_log = logging.getLogger(__name__)


class Binding(NamedTuple):
    """A row of the help sheet, and the call that each of its keys issues."""

    shown: str
    """The keys as the help sheet names them."""
    meaning: str
    calls: Mapping[str, Call]
    listed: int | None = None
    """How many of the calls' keys the sheet names, if not all."""


def _one(keys: str, meaning: str, command: str, *arguments: object, also: str = "") -> Binding:
    """A row of keys that all do the same. Those in `also` are left off the help sheet."""
    calls = dict.fromkeys(f"{keys} {also}".split(), call(command, *arguments))
    return Binding(keys, meaning, calls, len(keys.split()))


def _each(
    keys: str, meaning: str, command: str, *values: object, also: Mapping[str, object] | None = None
) -> Binding:
    """A row of keys that each add one of `values` to `command`, which may hold arguments."""
    pairs = {**dict(zip(keys.split(), values, strict=True)), **(also or {})}
    name, *words = command.split()
    first, *others = keys.split()
    prefix = first[: first.rfind("+", 0, -1) + 1]
    shown = " ".join([first, *(key.removeprefix(prefix) for key in others)])
    calls = {key: call(name, *words, value) for key, value in pairs.items()}
    return Binding(shown, meaning, calls, len(values))


_PANS = {"Left": (-0.1, 0), "Right": (0.1, 0), "Up": (0, -0.1), "Down": (0, 0.1)}

GROUPS: dict[str, tuple[Binding, ...]] = {
    "Playing": (
        _one("Space p", "Pause or play", "toggle-pause"),
        _each("Left Right", "5 seconds back, on", "seek-by", -5, 5),
        _each("Down Up", "A minute back, on", "seek-by", -60, 60),
        _each(
            "Shift+Left Shift+Right",
            "A second back, on",
            "seek-by",
            -1,
            1,
            also={"Shift+Down": -5, "Shift+Up": 5, "Shift+PgDn": -600, "Shift+PgUp": 600},
        ),
        _each(", .", "A frame back, on", "step-frames", -1, 1),
        _each("PgDn PgUp", "Chapter back, on", "move-by-chapter", -1, 1, also={"!": -1, "@": 1}),
        _one("Home", "To the start", "seek-to", 0.0),
        _one("Shift+Backspace", "Undo the seek", "undo-seek"),
        _each("[ ] { }", "Slower, faster", "change-speed", 1 / 1.1, 1.1, 0.5, 2),
        _one("Backspace", "Normal speed", "set-speed", 1.0),
        _one("l", "Set A, set B, clear", "mark-ab-loop"),
        _one("L", "Loop the file", "toggle-loop"),
        _each("< >", "Previous, next file", "move-in-playlist", -1, 1, also={"Enter": 1}),
        _one("o", "Show the time", "show-progress", also="P"),
    ),
    "Sound and subtitles": (
        _each("9 0", "Volume down, up", "change-volume", -2, 2, also={"/": -2, "*": 2}),
        _one("m", "Mute", "toggle-mute"),
        _one("#", "Next sound track", "cycle-audio"),
        _each(
            "Ctrl+- Ctrl++",
            "Sound earlier, later",
            "delay-audio",
            -0.1,
            0.1,
            also={"Ctrl+=": 0.1, "Ctrl+Shift+=": 0.1},
        )._replace(shown="Ctrl+- Ctrl++"),
        _each("j J", "Next, previous subtitles", "cycle-subtitles", 1, -1),
        _one("v", "Hide or show subtitles", "toggle-subtitles"),
        _each("z Z", "Subtitles earlier, later", "delay-subtitles", -0.1, 0.1, also={"x": 0.1}),
        _each("F G", "Subtitles smaller, larger", "change-option subtitle_size", -0.1, 0.1),
        _each("r t", "Subtitles up, down", "change-option subtitle_lift", 1, -1, also={"R": -1}),
        _each("Ctrl+Left Ctrl+Right", "A subtitle back, on", "seek-to-subtitle", -1, 1),
        _each(
            "Ctrl+Shift+Left Ctrl+Shift+Right", "Time that one to now", "align-subtitle", -1, 1
        )._replace(shown="… with Shift"),
    ),
    "Picture": (
        _each("k K", "Next, previous operator", "cycle-operator", 1, -1),
        _each("n N", "Next, previous preset", "cycle-preset", 1, -1),
        _one("Ctrl+Backspace", "Reset the look", "reset-look"),
        _each("1 2", "Less, more contrast", "change-parameter contrast", -0.02, 0.02),
        _each("3 4", "Darker, brighter", "change-parameter exposure", -0.25, 0.25),
        _each("5 6", "Lower, higher gamma", "change-parameter gamma", -0.02, 0.02),
        _each("7 8", "Less, more saturation", "change-parameter saturation", -0.05, 0.05),
        _each(
            "Alt+- Alt++",
            "Zoom out, in",
            "zoom",
            2**-0.25,
            2**0.25,
            also={"Alt+=": 2**0.25, "Alt+Shift+=": 2**0.25, "w": 2**-0.125, "W": 2**0.125},
        )._replace(shown="Alt+- Alt++"),
        Binding("Alt+arrows", "Pan", {f"Alt+{key}": call("pan", *by) for key, by in _PANS.items()}),
        _one("Alt+Backspace", "Fit the window", "zoom-to-fit"),
        _one("=", "Pixel for pixel, or fit", "toggle-actual-size"),
        _one("A", "Next aspect ratio", "cycle-aspect"),
        _one("d", "Deinterlacing", "cycle-deinterlacing"),
        _one("Ctrl+h", "Hardware decoding", "toggle-hardware-decoding"),
    ),
    "Inspecting": (
        _one("E", "Exploration window", "toggle-exploration", also="e"),
        _one("a", "Fit its range", "fit-range"),
        _one("h", "Mark what it cuts off", "toggle-marks"),
        _one("M", "Measure at the pointer", "toggle-probe"),
        _one("c", "False colour", "toggle-false-color"),
        _each("y Y", "Next, previous debug view", "cycle-debug-view", 1, -1),
        _one("C", "Wipe against this look", "toggle-wipe"),
        _one("i", "Facts and statistics", "toggle-panel", "Info", also="I"),
    ),
    "Saving": (
        _one("s", "Screenshot", "capture", "subtitles"),
        _one("S", "Without subtitles", "capture", "picture"),
        _one("Ctrl+s", "The whole window", "capture", "window"),
        _one("X", "The light, as EXR", "capture", "light"),
        _one("Ctrl+r", "Record, or stop", "toggle-recording"),
    ),
    "Renders": (
        _one("Ctrl+g", "Go to a frame", "toggle-sheet", "Frame"),
        _one("Alt+s", "Play this frame's sequence", "open-sequence"),
        _each("Alt+PgUp Alt+PgDn", "Previous, next layer", "cycle-layer", -1, 1),
        _each("Alt+r Alt+g Alt+b Alt+a", "One channel, or all", "toggle-channel", *"RGBA"),
        _one("Alt+n", "As data, or as light", "toggle-data"),
        _one("Alt+c", "Checkerboard", "toggle-checkerboard"),
        _one("B", "Keep as the reference", "toggle-reference"),
        _each(
            "Alt+w Alt+f Alt+d",
            "Wipe, flip, difference",
            "toggle-comparison",
            *("wipe", "reference", "difference"),
        ),
    ),
    "Window": (
        _one("Tab", "Side panel", "toggle-panel"),
        _one("F8", "Playlist and tracks", "toggle-panel", "Media", also="F9"),
        _one("Ctrl+o", "Open a file", "toggle-sheet", "Open"),
        _one("Ctrl+l", "Open an address", "toggle-sheet", "Location"),
        _one("f", "Full screen", "toggle-fullscreen", also="F11"),
        _one("Esc", "Close, or leave full screen", "back-out"),
        _each("Alt+0 Alt+1 Alt+2", "Half, own, double size", "scale-window", 0.5, 1, 2),
        _one("T", "Stay on top", "toggle-on-top"),
        _one("O", "Keep the controls shown", "toggle-controls", also="Delete"),
        _one("?", "This sheet", "toggle-sheet", "Keys", also="F1"),
        # On a Mac, Ctrl+c is also Command+C, which means copy.
        _one("q", "Quit", "quit", also="Ctrl+w Ctrl+q" + " Ctrl+c" * (not HAS_COMMAND_KEY)),
        _one("Q", "Quit and keep the place", "quit-keeping-place"),
    ),
}
BINDINGS = {key: binding for group in GROUPS.values() for binding in group for key in binding.calls}


def press(session: Session, key: Key, own: OwnKeys = NO_OWN_KEYS) -> None:
    """Issue a key's command. An unbound letter of another script acts as the Latin one there."""
    chord = key.latin if key.latin and (key.name.isascii() or key.name not in own) else key.chord
    issued = own.get(chord) or (BINDINGS[chord].calls[chord] if chord in BINDINGS else None)
    if issued and (not key.repeated or COMMANDS[issued[0]].repeats):
        try:
            run(session, *issued)
        except HdrplayError as error:
            _log.warning("%s: %s", chord, error)


def key_names(own: OwnKeys) -> dict[Call, str]:
    """The key to name for each call: the user's own, or else the first of ours that is left."""
    ours = [(key, binding.calls[key]) for key, binding in BINDINGS.items() if key not in own]
    return {to: key for key, to in reversed([*own.items(), *ours])}


def sheet_rows(own: OwnKeys) -> dict[str, list[tuple[str, str]]]:
    """The keys and their meanings as they are in force, by group."""
    groups = {"Your keys": [(key, _meaning(to)) for key, to in own.items() if to[0] != IGNORE]}
    for name, group in GROUPS.items():
        rows = ((_keys_in_force(binding, own), binding.meaning) for binding in group)
        groups[name] = [(keys, meaning) for keys, meaning in rows if keys]
    return {name: rows for name, rows in groups.items() if rows}


def _keys_in_force(binding: Binding, own: OwnKeys) -> str:
    """A row's keys. One that the user has rebound gives way to an alternative, or to a dash."""
    listed = list(binding.calls.items())[: binding.listed]
    if not any(key in own for key, _ in listed):
        return binding.shown
    free = {to: key for key, to in reversed(list(binding.calls.items())) if key not in own}
    keys = [free.get(to) for to in dict.fromkeys(to for _, to in listed)]
    return " ".join(key or "–" for key in keys) if any(keys) else ""


def _meaning(issued: Call) -> str:
    """The words of the row that issues only this call, or else the call itself."""
    for binding in BINDINGS.values():
        if set(binding.calls.values()) == {issued}:
            return binding.meaning
    return " ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in issued)
