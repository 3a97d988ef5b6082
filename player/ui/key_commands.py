"""The commands that a key file may name. Users' files hold these names, so they stay for good."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..analysis.parameters import COMMON_PARAMETERS
from ..config.preferences import OPTIONS
from ..core.errors import UsageError, unknown_name
from ..core.frame import CHANNELS
from ..core.parameters import Parameter
from ..playback.player import MAX_SPEED, MIN_SPEED
from ..session.comparison import CompareMode
from ..session.view import CaptureKind, Sheet, Tab
from .keys import IGNORE


class Argument(NamedTuple):
    name: str
    allowed: str
    parse: Callable[[str], object]
    optional: bool = False


class KeyCommand(NamedTuple):
    meaning: str
    arguments: tuple[Argument, ...] = ()

    def usage(self, name: str) -> str:
        words = (f"[{each.name}]" if each.optional else each.name for each in self.arguments)
        return " ".join([name, *words])


def _number(name: str, minimum: float, maximum: float) -> Argument:
    """It is a whole number if `minimum` is one."""
    parameter = Parameter(name, minimum, "", minimum=minimum, maximum=maximum)

    def parse(word: str) -> object:
        if "," in word:  # 1,000 could be either of two numbers.
            raise UsageError(f"write {name} with a decimal point and no comma, not '{word}'")
        return parameter.parse(word.replace("−", "-"))

    return Argument(name, parameter.allowed, parse)


def _choice(name: str, choices: Iterable[str], *, optional: bool = False) -> Argument:
    known = {choice.lower(): str(choice) for choice in choices}

    def parse(word: str) -> str:
        if (wanted := word.lower().replace("-", "_")) not in known:
            raise unknown_name(name.lower(), word, known)
        return known[wanted]

    return Argument(name, ", ".join(f"`{choice}`" for choice in known), parse, optional)


def _way(word: str) -> int:
    if word not in ("1", "+1", "-1", "−1"):
        raise UsageError(f"WAY takes 1 or -1, not '{word}'")
    return int(word.replace("−", "-"))


def _numeric(name: str, parameters: Iterable[Parameter]) -> Argument:
    return _choice(name, (each.name for each in parameters if each.kind == "number"))


def _does(meaning: str, *arguments: Argument) -> KeyCommand:
    return KeyCommand(meaning, arguments)


_SECONDS, _COUNT = _number("SECONDS", -86400.0, 86400), _number("COUNT", -1000, 1000)
_AMOUNT, _STOPS = _number("AMOUNT", -10000.0, 10000), _number("STOPS", -20.0, 20)
_FACTOR = _number("FACTOR", 0.01, 100)
_WAY = Argument("WAY", "1 for the next, -1 for the previous", _way)

KEY_COMMANDS = {
    "toggle-pause": _does("Pause or play"),
    "seek-by": _does("Seek on, or back if negative", _SECONDS),
    "seek-to": _does("Seek to a time from the start", _SECONDS),
    "seek-to-frame": _does("Pause on the frame with this number", _number("FRAME", -1e9, 1e9)),
    "open-sequence": _does("Play the sequence of which the picture is a frame"),
    "undo-seek": _does("Go back to where the last seek began"),
    "step-frames": _does("Pause, and move by frames", _COUNT),
    "move-by-chapter": _does("Go to the next or previous chapter", _WAY),
    "move-in-playlist": _does("Move by files", _COUNT),
    "show-progress": _does("Show the time"),
    "set-speed": _does("Play at this speed", _number("SPEED", MIN_SPEED, MAX_SPEED)),
    "change-speed": _does("Multiply the speed", _FACTOR),
    "toggle-loop": _does("Loop the file, or stop looping"),
    "mark-ab-loop": _does("Set A, set B, or clear the A–B loop"),
    "change-volume": _does("Add to the volume, in per cent", _AMOUNT),
    "toggle-mute": _does("Mute or unmute"),
    "cycle-audio": _does("Choose the next sound track"),
    "delay-audio": _does("Add to the sound's delay", _SECONDS),
    "cycle-subtitles": _does("Choose the next or previous subtitles", _WAY),
    "toggle-subtitles": _does("Hide or show subtitles"),
    "delay-subtitles": _does("Add to the subtitles' delay", _SECONDS),
    "seek-to-subtitle": _does("Go to the next or previous subtitle", _WAY),
    "align-subtitle": _does("Delay subtitles so that the next or previous one begins now", _WAY),
    "change-option": _does("Add to a setting", _numeric("SETTING", OPTIONS.values()), _AMOUNT),
    "change-parameter": _does(
        "Add to a parameter", _numeric("PARAMETER", COMMON_PARAMETERS), _AMOUNT
    ),
    "cycle-operator": _does("Choose the next or previous operator", _WAY),
    "cycle-preset": _does("Choose the next or previous preset", _WAY),
    "choose-preset": _does("Choose a preset", Argument("PRESET", "a preset's name", str)),
    "reset-look": _does("Go back to the default look"),
    "cycle-aspect": _does("Choose the next aspect ratio"),
    "cycle-deinterlacing": _does("Deinterlace always, never, or as flagged"),
    "toggle-hardware-decoding": _does("Turn hardware decoding on or off"),
    "zoom": _does("Multiply the zoom", _FACTOR),
    "zoom-to-fit": _does("Fit the picture to the window"),
    "toggle-actual-size": _does("Show the picture pixel for pixel, or fit it"),
    "pan": _does(
        "Look right and down, by shares of the fitted picture",
        _number("ACROSS", -1.0, 1),
        _number("DOWN", -1.0, 1),
    ),
    "toggle-exploration": _does("Open or close the exploration window"),
    "fit-range": _does("Fit its range to what it holds"),
    "shift-range": _does("Move its range up", _STOPS),
    "widen-range": _does("Widen its range at each end", _STOPS),
    "toggle-marks": _does("Mark what it cuts off, or stop marking"),
    "toggle-probe": _does("Measure at the pointer, or stop measuring"),
    "toggle-false-color": _does("Turn false colour on or off"),
    "cycle-debug-view": _does("Show the next or previous debug view", _WAY),
    "toggle-wipe": _does("Wipe against the present look, or end the wipe"),
    "cycle-layer": _does("Show the next or previous layer", _WAY),
    "toggle-channel": _does("Show one channel, or all again", _choice("CHANNEL", CHANNELS)),
    "toggle-data": _does("Show the picture as data, or as light"),
    "toggle-checkerboard": _does("Show alpha over squares, or over black"),
    "toggle-reference": _does("Keep what is shown to compare with, or end the comparison"),
    "toggle-comparison": _does(
        "Compare in this way, or show the current file alone", _choice("MODE", CompareMode)
    ),
    "toggle-same-exposure": _does("Compare renders at one exposure, or each through the operator"),
    "capture": _does(
        "Save the picture alone, with subtitles, as light in EXR, or with the whole window",
        _choice("KIND", CaptureKind),
    ),
    "toggle-recording": _does("Start or stop recording"),
    "toggle-panel": _does("Open or close the side panel", _choice("TAB", Tab, optional=True)),
    "toggle-sheet": _does("Show the keys, open a file, or go to a frame", _choice("SHEET", Sheet)),
    "toggle-controls": _does("Keep the transport bar shown, or let it fade"),
    "toggle-fullscreen": _does("Enter or leave full screen"),
    "toggle-on-top": _does("Stay on top of other windows, or not"),
    "scale-window": _does("Size the window to a multiple of the picture", _FACTOR),
    "back-out": _does("Close a sheet, leave full screen, or close the panel"),
    "quit": _does("Quit"),
    "quit-keeping-place": _does("Quit and keep the place, however near an end"),
    IGNORE: _does("Do nothing, which takes a key's meaning away"),
}
