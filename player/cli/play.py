"""`hdrplay [PATH ...]`: the window."""

import argparse
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from ..audio.device import SystemDevice
from ..audio.feeder.backends import list_devices
from ..config.preferences import DISPLAY_MODE, VOLUME
from ..core.address import locate
from ..core.errors import HdrplayError, UsageError
from ..core.languages import parse_languages
from ..session.comparison import CompareMode, Reference, SourceComparison
from ..session.items import PlaylistItem, demo_item, file_item, file_items
from ..session.launch import Launch
from ..session.session import Session
from ..sources.options import SourceOptions
from ..system.c_output import silence_alsa
from ..system.terminal import errors_are_read
from .clip_options import add_clip_options
from .picture_options import add_picture_options, picture_settings
from .source_options import add_source_options, source_options
from .wildcards import playable_name, playable_names

_COMPARE_MODES = {
    "wipe": CompareMode.WIPE,
    "flip": CompareMode.CURRENT,
    "difference": CompareMode.DIFFERENCE,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        metavar="PATH",
        help="files, addresses, playlists, folders or patterns to play in turn; - is a pipe",
    )
    add_window_options(parser)
    parser.add_argument(
        "--no-terminal", action="store_true", help="show why a file fails in the window, and stay"
    )
    _add_inspection_options(parser)
    _add_track_options(parser)
    add_picture_options(parser)
    add_source_options(parser)


def add_window_options(parser: argparse.ArgumentParser) -> None:
    add_clip_options(parser)
    parser.add_argument("--fs", "--fullscreen", action="store_true", help="start in full screen")
    parser.add_argument("--pause", action="store_true", help="start paused")
    parser.add_argument("--loop", action="store_true", help="start again at the end")
    parser.add_argument(
        "--untimed", action="store_true", help="show every frame as fast as it can, in silence"
    )
    parser.add_argument("--exit-at-end", action="store_true", help="close after the last frame")
    add_display_option(parser)


def add_display_option(parser: argparse.ArgumentParser) -> None:
    text = "the signal to send, for this run only; auto is HDR where the screen has headroom"
    parser.add_argument("--display", choices=DISPLAY_MODE.choices, help=text)


def _add_inspection_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("options for inspecting and comparing")
    group.add_argument("--checkerboard", action="store_true", help="show alpha over squares")
    group.add_argument("--reference", metavar="PATH", help="a picture or clip to compare with")
    group.add_argument(
        "--reference-layer",
        metavar="NAME",
        help="a layer to compare with, of that file or the same",
    )
    group.add_argument(
        "--compare",
        type=str.lower,
        choices=_COMPARE_MODES,
        metavar="MODE",
        help=f"{', '.join(_COMPARE_MODES)}; with no reference, the second PATH is taken as one",
    )


def _comparison(arguments: argparse.Namespace, items: Sequence[PlaylistItem]) -> SourceComparison:
    item = arguments.reference and file_item(playable_name(arguments.reference))
    layer = arguments.reference_layer
    if not (item or layer or arguments.compare):
        return SourceComparison()
    if len(items) < (1 if item or layer else 2):
        raise UsageError("a comparison needs two pictures; name both, or add --reference-layer")
    reference = Reference(item or None, layer) if item or layer else Reference(items[1])
    return SourceComparison(reference, _COMPARE_MODES[arguments.compare or "wipe"])


def _add_track_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("sound and subtitle options")
    group.add_argument("--volume", metavar="N", help="from 0 to 130, for this run only")
    group.add_argument(
        "--audio-device", metavar="NAME", help="play on the sound device whose name holds this"
    )
    group.add_argument(
        "--list-audio-devices", action="store_true", help="show the sound devices, and stop"
    )
    for flag, kind in (("--alang", "sound"), ("--slang", "subtitles")):
        text = f"languages for the {kind}, the most wanted first, such as de,en"
        group.add_argument(flag, default="", metavar="CODES", help=text)
    group.add_argument(
        "--sub-file",
        action="append",
        type=locate,
        default=[],
        metavar="FILE",
        help="subtitles to add to each video; repeatable, and the first is shown",
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.list_audio_devices:
        _list_audio_devices()
        return
    if arguments.exit_at_end and not arguments.paths:
        raise UsageError("--exit-at-end needs something to play; name a file")
    items = file_items(playable_names(arguments.paths))
    if arguments.paths and not items:
        raise UsageError(f"{arguments.paths[0]}: holds subtitles; name the video too")
    if arguments.sub_file and not items:
        raise UsageError("--sub-file needs a video to go with; name one")
    items = [replace(item, subtitles=(*arguments.sub_file, *item.subtitles)) for item in items]
    launch = replace(
        _launch(items, source_options(arguments), arguments),
        volume=None if arguments.volume is None else float(VOLUME.parse(arguments.volume)),
        checkerboard=arguments.checkerboard,
        comparison=_comparison(arguments, items),
        audio_device=arguments.audio_device,
        audio_languages=parse_languages(arguments.alang),
        subtitle_languages=parse_languages(arguments.slang),
    )
    show(launch, no_terminal=arguments.no_terminal)


def show_demo(arguments: argparse.Namespace) -> None:
    show(_launch([demo_item()], SourceOptions(), arguments))


def show(launch: Launch, *, no_terminal: bool = False) -> None:
    errors_in_window = not launch.scripted and (no_terminal or not errors_are_read())
    with closing(Session(launch)) as session:
        # Only now, so that the first item is opened while the window's libraries load.
        from ..ui.app import run_window

        run_window(session, errors_in_window=errors_in_window)


def _list_audio_devices() -> None:
    silence_alsa()
    if not (devices := list_devices()):
        raise HdrplayError("there is no sound device; check that the sound server is running")
    print("\n".join(devices))


def _launch(
    items: Sequence[PlaylistItem], options: SourceOptions, arguments: argparse.Namespace
) -> Launch:
    return Launch(
        items=items,
        settings=partial(picture_settings, arguments),
        options=options,
        start_seconds=arguments.start,
        start_frame=arguments.start_frame,
        size=arguments.size,
        loop=arguments.loop,
        paused=arguments.pause,
        fullscreen=arguments.fs,
        display_mode=arguments.display,
        untimed=arguments.untimed,
        exit_at_end=arguments.exit_at_end,
        open_device=None if arguments.no_audio else SystemDevice,
    )
