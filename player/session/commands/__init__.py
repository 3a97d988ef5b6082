"""Every command, by name. Keys, panels and tests all issue them through `run`.

    run(session, "seek-by", -5)

A command that suits a key takes only words and numbers. One with nothing to act on does nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...core.errors import unknown_name
from ..session import Session
from . import exploring, look_settings, passes, tracks, transport, viewing

Call = tuple[str, *tuple[object, ...]]
"""A command's name and its arguments, to be run later."""


class Command(NamedTuple):
    action: Callable[..., object]
    repeats: bool = False
    """A key that is held down issues it again."""


COMMANDS = {
    # The playlist
    "open": Command(transport.open_paths),
    "open-sequence": Command(transport.open_sequence),
    "open-demo": Command(transport.open_demo),
    "open-camera": Command(transport.open_camera),
    "clear-playlist": Command(transport.clear_playlist),
    "move-in-playlist": Command(transport.move_in_playlist, repeats=True),
    "forget-history": Command(transport.forget_history),
    "quit": Command(transport.leave),
    "quit-keeping-place": Command(transport.leave_keeping_place),
    # Playing
    "toggle-pause": Command(transport.toggle_pause),
    "seek-by": Command(transport.seek_by, repeats=True),
    "seek-to": Command(transport.seek_to),
    "seek-to-frame": Command(transport.seek_to_frame),
    "undo-seek": Command(transport.undo_seek),
    "scrub": Command(transport.scrub),
    "step-frames": Command(transport.step, repeats=True),
    "move-by-chapter": Command(transport.move_by_chapter, repeats=True),
    "seek-to-chapter": Command(transport.seek_to_chapter),
    "show-progress": Command(transport.show_progress),
    "set-speed": Command(transport.set_speed),
    "change-speed": Command(transport.change_speed, repeats=True),
    "toggle-loop": Command(transport.toggle_loop),
    "mark-ab-loop": Command(transport.mark_loop),
    "set-option": Command(transport.set_option),
    "change-option": Command(transport.change_option, repeats=True),
    "toggle-hardware-decoding": Command(transport.toggle_hardware_decoding),
    "cycle-deinterlacing": Command(transport.cycle_deinterlacing),
    # Sound and subtitles
    "change-volume": Command(tracks.change_volume, repeats=True),
    "toggle-mute": Command(tracks.toggle_mute),
    "delay-audio": Command(tracks.delay_audio, repeats=True),
    "prefer-languages": Command(tracks.prefer_languages),
    "choose-audio": Command(tracks.choose_audio),
    "choose-audio-device": Command(tracks.choose_audio_device),
    "cycle-audio": Command(tracks.cycle_audio),
    "choose-subtitles": Command(tracks.choose_subtitles),
    "cycle-subtitles": Command(tracks.cycle_subtitles),
    "toggle-subtitles": Command(tracks.toggle_subtitles),
    "delay-subtitles": Command(tracks.delay_subtitles, repeats=True),
    "seek-to-subtitle": Command(tracks.seek_to_line, repeats=True),
    "align-subtitle": Command(tracks.bring_line, repeats=True),
    # The look
    "change-settings": Command(look_settings.change_settings),
    "change-parameter": Command(look_settings.nudge, repeats=True),
    "cycle-operator": Command(look_settings.cycle_operator),
    "choose-preset": Command(look_settings.choose_preset),
    "cycle-preset": Command(look_settings.cycle_preset),
    "reset-look": Command(look_settings.reset_look),
    "save-preset": Command(look_settings.save_preset),
    "cycle-aspect": Command(look_settings.cycle_aspect),
    # Inspecting
    "zoom": Command(viewing.zoom, repeats=True),
    "zoom-to-fit": Command(viewing.zoom_to_fit),
    "toggle-actual-size": Command(viewing.toggle_actual_size),
    "pan": Command(viewing.pan, repeats=True),
    "toggle-probe": Command(viewing.toggle_probe),
    "toggle-false-color": Command(viewing.toggle_false_color),
    "choose-debug-view": Command(viewing.choose_debug_view),
    "cycle-debug-view": Command(viewing.cycle_debug_view),
    "toggle-wipe": Command(viewing.toggle_wipe),
    "set-wipe": Command(viewing.set_wipe),
    "toggle-exploration": Command(exploring.toggle),
    "place-exploration": Command(exploring.place),
    "toggle-marks": Command(exploring.toggle_marks),
    "fit-range": Command(exploring.fit_range),
    "set-range": Command(exploring.set_range),
    "shift-range": Command(exploring.shift_range, repeats=True),
    "widen-range": Command(exploring.widen_range, repeats=True),
    # Layers, channels and comparing
    "choose-layer": Command(passes.choose_layer),
    "cycle-layer": Command(passes.cycle_layer, repeats=True),
    "choose-channel": Command(passes.choose_channel),
    "toggle-channel": Command(passes.toggle_channel),
    "toggle-data": Command(passes.toggle_data),
    "toggle-checkerboard": Command(passes.toggle_checkerboard),
    "set-reference": Command(passes.set_reference),
    "toggle-reference": Command(passes.toggle_reference),
    "compare": Command(passes.compare),
    "toggle-comparison": Command(passes.toggle_comparison),
    "toggle-same-exposure": Command(passes.toggle_same_exposure),
    # Saving, and the window
    "capture": Command(viewing.capture),
    "toggle-recording": Command(viewing.toggle_recording),
    "toggle-panel": Command(viewing.toggle_panel),
    "choose-tab": Command(viewing.choose_tab),
    "toggle-sheet": Command(viewing.toggle_sheet),
    "close-sheet": Command(viewing.close_sheet),
    "toggle-fullscreen": Command(viewing.toggle_fullscreen),
    "toggle-on-top": Command(viewing.toggle_on_top),
    "toggle-controls": Command(viewing.toggle_controls),
    "scale-window": Command(viewing.scale_window, repeats=True),
    "back-out": Command(viewing.back_out),
}


def call(name: str, *arguments: object) -> Call:
    return name, *arguments


def run(session: Session, name: str, *arguments: object) -> object:
    """Returns None, except that "save-preset" says whether it could."""
    if name not in COMMANDS:
        raise unknown_name("command", name, COMMANDS)
    return COMMANDS[name].action(session, *arguments)
