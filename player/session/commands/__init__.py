"""The table of every command. Keys, panels and tests all issue them by name, through `run`.

    run(session, "seek-by", -5)

A command with nothing to act on does nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...core.errors import unknown_name
from ..session import Session
from . import exploring, look_settings, passes, tracks, transport, viewing
from .arguments import (
    ACROSS,
    AMOUNT,
    CHANNEL,
    COUNT,
    DOWN,
    FACTOR,
    FRAME,
    KIND,
    MODE,
    PARAMETER,
    PRESET,
    SECONDS,
    SETTING,
    SHEET,
    SPEED,
    STOPS,
    TAB,
    WAY,
    Argument,
)

Call = tuple[str, *tuple[object, ...]]
"""A command's name and its arguments, to be run later."""

IGNORE = "ignore"


class Command(NamedTuple):
    """A function that takes the session and the command's arguments, with its description."""

    action: Callable[..., object]
    help: str
    bindable: bool = False
    """A key file may name it. Users' files then hold its name, which must stay for good."""
    arguments: tuple[Argument, ...] = ()
    """The words that follow its name in a key file."""
    repeats: bool = False
    """A key that is held down issues it again."""

    def usage(self, name: str) -> str:
        words = (f"[{each.name}]" if each.optional else each.name for each in self.arguments)
        return " ".join([name, *words])


def _key(action: Callable[..., object], help_text: str, *arguments: Argument) -> Command:
    """A command that a key may take."""
    return Command(action, help_text, bindable=True, arguments=arguments)


def _repeating(action: Callable[..., object], help_text: str, *arguments: Argument) -> Command:
    """A command that a key may take, and repeats while it is held."""
    return _key(action, help_text, *arguments)._replace(repeats=True)


COMMANDS = {
    # The playlist
    "open": Command(transport.open_paths, "Play files, or add subtitles or a LUT"),
    "open-sequence": _key(
        transport.open_sequence, "Play the sequence of which the picture is a frame"
    ),
    "open-demo": Command(transport.open_demo, "Play the demo"),
    "open-camera": Command(transport.open_camera, "Show the first camera"),
    "clear-playlist": Command(transport.clear_playlist, "Go back to the start screen"),
    "move-in-playlist": _repeating(transport.move_in_playlist, "Move by files", COUNT),
    "forget-history": Command(transport.forget_history, "Forget recent files and their positions"),
    "quit": _key(transport.quit_session, "Quit"),
    "quit-keeping-place": _key(
        transport.quit_keeping_position, "Quit and keep the place, however near an end"
    ),
    # Playing
    "toggle-pause": _key(transport.toggle_pause, "Pause or play"),
    "seek-by": _repeating(transport.seek_by, "Seek on, or back if negative", SECONDS),
    "seek-to": _key(transport.seek_to, "Seek to a time from the start", SECONDS),
    "seek-to-frame": _key(transport.seek_to_frame, "Pause on the frame with this number", FRAME),
    "undo-seek": _key(transport.undo_seek, "Go back to where the last seek began"),
    "scrub": Command(transport.scrub, "Follow a drag along the time line"),
    "step-frames": _repeating(transport.step_frames, "Pause, and move by frames", COUNT),
    "move-by-chapter": _repeating(
        transport.move_by_chapter, "Go to the next or previous chapter", WAY
    ),
    "seek-to-chapter": Command(transport.seek_to_chapter, "Go to a chapter by its index"),
    "show-progress": _key(transport.show_progress, "Show the time"),
    "set-speed": _key(transport.set_speed, "Play at this speed", SPEED),
    "change-speed": _repeating(transport.change_speed, "Multiply the speed", FACTOR),
    "toggle-loop": _key(transport.toggle_loop, "Loop the file, or stop looping"),
    "mark-ab-loop": _key(transport.mark_ab_loop, "Set A, set B, or clear the A–B loop"),
    "set-option": Command(transport.set_option, "Change a setting of the window"),
    "change-option": _repeating(transport.change_option, "Add to a setting", SETTING, AMOUNT),
    "toggle-hardware-decoding": _key(
        transport.toggle_hardware_decoding, "Turn hardware decoding on or off"
    ),
    "cycle-deinterlacing": _key(
        transport.cycle_deinterlacing, "Deinterlace always, never, or as flagged"
    ),
    # Sound and subtitles
    "change-volume": _repeating(tracks.change_volume, "Add to the volume, in per cent", AMOUNT),
    "toggle-mute": _key(tracks.toggle_mute, "Mute or unmute"),
    "delay-audio": _repeating(tracks.delay_audio, "Add to the sound's delay", SECONDS),
    "prefer-languages": Command(tracks.prefer_languages, "Set the preferred languages"),
    "choose-audio": Command(tracks.choose_audio, "Choose a sound track, or none"),
    "choose-audio-device": Command(tracks.choose_audio_device, "Choose the sound device"),
    "cycle-audio": _key(tracks.cycle_audio, "Choose the next sound track"),
    "choose-subtitles": Command(tracks.choose_subtitles, "Choose subtitles, or none"),
    "cycle-subtitles": _key(tracks.cycle_subtitles, "Choose the next or previous subtitles", WAY),
    "toggle-subtitles": _key(tracks.toggle_subtitles, "Hide or show subtitles"),
    "delay-subtitles": _repeating(tracks.delay_subtitles, "Add to the subtitles' delay", SECONDS),
    "seek-to-subtitle": _repeating(
        tracks.seek_to_subtitle, "Go to the next or previous subtitle", WAY
    ),
    "align-subtitle": _repeating(
        tracks.align_subtitle, "Delay subtitles so that the next or previous one begins now", WAY
    ),
    # The look
    "change-settings": Command(look_settings.change_settings, "Use other picture settings"),
    "change-parameter": _repeating(
        look_settings.change_parameter, "Add to a parameter", PARAMETER, AMOUNT
    ),
    "cycle-operator": _key(
        look_settings.cycle_operator, "Choose the next or previous operator", WAY
    ),
    "choose-preset": _key(look_settings.choose_preset, "Choose a preset", PRESET),
    "cycle-preset": _key(look_settings.cycle_preset, "Choose the next or previous preset", WAY),
    "reset-look": _key(look_settings.reset_look, "Go back to the default look"),
    "save-preset": Command(look_settings.save_preset, "Save the look as a preset"),
    "cycle-aspect": _key(look_settings.cycle_aspect, "Choose the next aspect ratio"),
    # Inspecting
    "zoom": _repeating(viewing.zoom, "Multiply the zoom", FACTOR),
    "zoom-to-fit": _key(viewing.zoom_to_fit, "Fit the picture to the window"),
    "toggle-actual-size": _key(
        viewing.toggle_actual_size, "Show the picture pixel for pixel, or fit it"
    ),
    "pan": _repeating(
        viewing.pan, "Look right and down, by shares of the fitted picture", ACROSS, DOWN
    ),
    "toggle-probe": _key(viewing.toggle_probe, "Measure at the pointer, or stop measuring"),
    "toggle-false-color": _key(viewing.toggle_false_color, "Turn false colour on or off"),
    "choose-debug-view": Command(viewing.choose_debug_view, "Show a debug view, or none"),
    "cycle-debug-view": _key(viewing.cycle_debug_view, "Show the next or previous debug view", WAY),
    "toggle-wipe": _key(viewing.toggle_wipe, "Wipe against the present look, or end the wipe"),
    "set-wipe": Command(viewing.set_wipe, "Wipe against a look, or end the wipe"),
    "toggle-exploration": _key(exploring.toggle, "Open or close the exploration window"),
    "place-exploration": Command(exploring.place, "Move the exploration window"),
    "toggle-marks": _key(exploring.toggle_marks, "Mark what it cuts off, or stop marking"),
    "fit-range": _key(exploring.fit_range, "Fit its range to what it holds"),
    "set-range": Command(exploring.set_range, "Set its range, in cd/m²"),
    "shift-range": _repeating(exploring.shift_range, "Move its range up", STOPS),
    "widen-range": _repeating(exploring.widen_range, "Widen its range at each end", STOPS),
    # Layers, channels and comparing
    "choose-layer": Command(passes.choose_layer, "Show a layer"),
    "cycle-layer": _repeating(passes.cycle_layer, "Show the next or previous layer", WAY),
    "choose-channel": Command(passes.choose_channel, "Show one channel, or all"),
    "toggle-channel": _key(passes.toggle_channel, "Show one channel, or all again", CHANNEL),
    "toggle-data": _key(passes.toggle_data, "Show the picture as data, or as light"),
    "toggle-checkerboard": _key(
        passes.toggle_checkerboard, "Show alpha over squares, or over black"
    ),
    "set-reference": Command(passes.set_reference, "Compare with a file or layer, or stop"),
    "toggle-reference": _key(
        passes.toggle_reference, "Keep what is shown to compare with, or end the comparison"
    ),
    "compare": Command(passes.compare, "Compare in this way"),
    "toggle-comparison": _key(
        passes.toggle_comparison, "Compare in this way, or show the current file alone", MODE
    ),
    "toggle-same-exposure": _key(
        passes.toggle_same_exposure, "Compare renders at one exposure, or each through the operator"
    ),
    # Saving, and the window
    "capture": _key(
        viewing.capture,
        "Save the picture alone, with subtitles, as light in EXR, or with the whole window",
        KIND,
    ),
    "toggle-recording": _key(viewing.toggle_recording, "Start or stop recording"),
    "toggle-panel": _key(viewing.toggle_panel, "Open or close the side panel", TAB),
    "choose-tab": Command(viewing.choose_tab, "Turn the side panel to a tab"),
    "toggle-sheet": _key(
        viewing.toggle_sheet, "Show the keys, open a file, or go to a frame", SHEET
    ),
    "close-sheet": Command(viewing.close_sheet, "Close the sheet"),
    "toggle-fullscreen": _key(viewing.toggle_fullscreen, "Enter or leave full screen"),
    "toggle-on-top": _key(viewing.toggle_on_top, "Stay on top of other windows, or not"),
    "toggle-controls": _key(
        viewing.toggle_controls, "Keep the transport bar shown, or let it fade"
    ),
    "scale-window": _repeating(
        viewing.scale_window, "Size the window to a multiple of the picture", FACTOR
    ),
    "back-out": _key(viewing.back_out, "Close a sheet, leave full screen, or close the panel"),
    IGNORE: _key(lambda session: None, "Do nothing, which takes a key's meaning away"),
}
KEY_COMMANDS = {name: command for name, command in COMMANDS.items() if command.bindable}


def call(name: str, *arguments: object) -> Call:
    return name, *arguments


def run(session: Session, name: str, *arguments: object) -> object:
    """Issue a command. Only "save-preset" returns anything: whether it could."""
    if name not in COMMANDS:
        raise unknown_name("command", name, COMMANDS)
    return COMMANDS[name].action(session, *arguments)
