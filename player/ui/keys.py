"""The key map, which is also the help sheet. Keys that mpv has do what they do there."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from ..analysis.parameters import CONTRAST, EXPOSURE, GAMMA, SATURATION
from ..config.preferences import SUBTITLE_LIFT, SUBTITLE_SIZE
from ..core.parameters import Parameter
from ..session import exploring, look_settings, tracks, transport
from ..session.session import CaptureKind, Session
from ..session.view import Sheet, Tab
from .events import Key

Command = Callable[[Session], None]


class Binding(NamedTuple):
    shown: str
    """The keys as the help sheet names them."""
    meaning: str
    commands: Mapping[str, Command]
    repeats: bool = False


def _one(keys: str, meaning: str, command: Command, also: str = "") -> Binding:
    """Keys that all do the same. Those in `also` are left off the help sheet."""
    return Binding(keys, meaning, dict.fromkeys(f"{keys} {also}".split(), command))


def _each(
    keys: str,
    meaning: str,
    command: Callable[..., None],
    *values: object,
    also: Mapping[str, object] | None = None,
    repeats: bool = True,
) -> Binding:
    """Keys that give one command a value each."""
    pairs = {**dict(zip(keys.split(), values, strict=True)), **(also or {})}
    commands = {key: partial(_give, command, value) for key, value in pairs.items()}
    first, *others = keys.split()
    prefix = first[: first.rfind("+", 0, -1) + 1]
    shown = " ".join([first, *(key.removeprefix(prefix) for key in others)])
    return Binding(shown, meaning, commands, repeats)


def _give(command: Callable[..., None], value: object, session: Session) -> None:
    command(session, value)


def _option(option: Parameter) -> Callable[[Session, float], None]:
    return lambda session, by: transport.change_option(session, option, by)


def _nudge(keys: str, meaning: str, parameter: Parameter, step: float) -> Binding:
    return _each(keys, meaning, partial(look_settings.nudge, parameter=parameter), -step, step)


_PAN = 0.1

GROUPS: dict[str, tuple[Binding, ...]] = {
    "Playing": (
        _one("Space p", "Pause or play", transport.toggle_pause),
        _each("Left Right", "5 seconds back, on", transport.seek_by, -5, 5),
        _each("Down Up", "A minute back, on", transport.seek_by, -60, 60),
        _each(
            "Shift+Left Shift+Right",
            "A second back, on",
            transport.seek_by,
            -1,
            1,
            also={"Shift+Down": -5, "Shift+Up": 5, "Shift+PgDn": -600, "Shift+PgUp": 600},
        ),
        _each(", .", "A frame back, on", transport.step, -1, 1),
        _each(
            "PgDn PgUp",
            "Chapter back, on",
            transport.move_by_chapter,
            -1,
            1,
            also={"!": -1, "@": 1},
        ),
        _one("Home", "To the start", partial(transport.seek_to, seconds=0.0)),
        _one("Shift+Backspace", "Undo the seek", transport.undo_seek),
        _each("[ ] { }", "Slower, faster", transport.change_speed, 1 / 1.1, 1.1, 0.5, 2),
        _one("Backspace", "Normal speed", partial(transport.set_speed, speed=1.0)),
        _one("l", "Set A, set B, clear", transport.mark_loop),
        _one("L", "Loop the file", transport.toggle_loop),
        _each("< >", "Previous, next file", transport.move_in_playlist, -1, 1, also={"Enter": 1}),
        _one("o", "Show the time", transport.show_progress, "P"),
    ),
    "Sound and subtitles": (
        _each("9 0", "Volume down, up", tracks.change_volume, -2, 2, also={"/": -2, "*": 2}),
        _one("m", "Mute", tracks.toggle_mute),
        _one("#", "Next sound track", tracks.cycle_audio),
        _each(
            "Ctrl+- Ctrl++",
            "Sound earlier, later",
            tracks.delay_audio,
            -0.1,
            0.1,
            also={"Ctrl+=": 0.1, "Ctrl+Shift+=": 0.1},
        )._replace(shown="Ctrl+- Ctrl++"),
        _each("j J", "Next, previous subtitles", tracks.cycle_subtitles, 1, -1, repeats=False),
        _one("v", "Hide or show subtitles", tracks.toggle_subtitles),
        _each(
            "z Z", "Subtitles earlier, later", tracks.delay_subtitles, -0.1, 0.1, also={"x": 0.1}
        ),
        _each("F G", "Subtitles smaller, larger", _option(SUBTITLE_SIZE), -0.1, 0.1),
        _each("r t", "Subtitles up, down", _option(SUBTITLE_LIFT), 1, -1, also={"R": -1}),
        _each("Ctrl+Left Ctrl+Right", "A subtitle back, on", tracks.seek_to_line, -1, 1),
        _each(
            "Ctrl+Shift+Left Ctrl+Shift+Right", "Time that one to now", tracks.bring_line, -1, 1
        )._replace(shown="… with Shift"),
    ),
    "Picture": (
        _each("k K", "Next, previous operator", look_settings.cycle_operator, 1, -1, repeats=False),
        _each("n N", "Next, previous preset", look_settings.cycle_preset, 1, -1, repeats=False),
        _nudge("1 2", "Less, more contrast", CONTRAST, 0.02),
        _nudge("3 4", "Darker, brighter", EXPOSURE, 0.25),
        _nudge("5 6", "Lower, higher gamma", GAMMA, 0.02),
        _nudge("7 8", "Less, more saturation", SATURATION, 0.05),
        _each(
            "Alt+- Alt++",
            "Zoom out, in",
            look_settings.zoom,
            2**-0.25,
            2**0.25,
            also={"Alt+=": 2**0.25, "Alt+Shift+=": 2**0.25, "w": 2**-0.125, "W": 2**0.125},
        )._replace(shown="Alt+- Alt++"),
        _each(
            "Alt+Left Alt+Right Alt+Up Alt+Down",
            "Pan",
            look_settings.pan,
            (-_PAN, 0),
            (_PAN, 0),
            (0, -_PAN),
            (0, _PAN),
        )._replace(shown="Alt+arrows"),
        _one("Alt+Backspace", "Fit the window", look_settings.zoom_to_fit),
        _one("=", "Pixel for pixel, or fit", look_settings.toggle_actual_size),
        _one("A", "Next aspect ratio", look_settings.cycle_aspect),
        _one("d", "Deinterlacing", transport.cycle_deinterlacing),
        _one("Ctrl+h", "Hardware decoding", transport.toggle_hardware_decoding),
    ),
    "Inspecting": (
        _one("E", "Exploration window", exploring.toggle, "e"),
        _one("a", "Fit its range", exploring.fit_range),
        _one("h", "Mark what it cuts off", exploring.toggle_marks),
        _one("M", "Measure at the pointer", look_settings.toggle_probe),
        _one("c", "False colour", look_settings.toggle_false_color),
        _each(
            "y Y", "Next, previous debug view", look_settings.cycle_debug_view, 1, -1, repeats=False
        ),
        _one("C", "Wipe against this look", look_settings.toggle_wipe),
        _one("i", "Facts and statistics", partial(look_settings.toggle_panel, tab=Tab.INFO), "I"),
    ),
    "Saving": (
        _one(
            "s",
            "Screenshot",
            partial(look_settings.capture, kind=CaptureKind.PICTURE_WITH_SUBTITLES),
        ),
        _one("S", "Without subtitles", partial(look_settings.capture, kind=CaptureKind.PICTURE)),
        _one("Ctrl+s", "The whole window", partial(look_settings.capture, kind=CaptureKind.WINDOW)),
        _one("X", "The light, as EXR", partial(look_settings.capture, kind=CaptureKind.LIGHT)),
        _one("Ctrl+r", "Record, or stop", look_settings.toggle_recording),
    ),
    "Window": (
        _one("Tab", "Side panel", look_settings.toggle_panel),
        _one("F8", "Playlist and tracks", partial(look_settings.toggle_panel, tab=Tab.MEDIA), "F9"),
        _one("Ctrl+o", "Open a file", partial(look_settings.toggle_sheet, sheet=Sheet.OPEN)),
        _one("f", "Full screen", look_settings.toggle_fullscreen, "F11"),
        _one("Esc", "Close, or leave full screen", look_settings.back_out),
        _each("Alt+0 Alt+1 Alt+2", "Half, own, double size", look_settings.scale_window, 0.5, 1, 2),
        _one("T", "Stay on top", look_settings.toggle_on_top),
        _one("O", "Keep the controls shown", look_settings.toggle_controls, "Delete"),
        _one("?", "This sheet", partial(look_settings.toggle_sheet, sheet=Sheet.HELP), "F1"),
        _one("q", "Quit", transport.leave, "Ctrl+c Ctrl+w Ctrl+q"),
        _one("Q", "Quit and keep the place", partial(transport.leave, keep_place=True)),
    ),
}
BINDINGS = {
    key: binding for group in GROUPS.values() for binding in group for key in binding.commands
}


def press(session: Session, key: Key) -> None:
    chord = "Space" if key.chord == " " else key.chord
    binding = BINDINGS.get(chord)
    if binding and (binding.repeats or not key.repeated):
        binding.commands[chord](session)
