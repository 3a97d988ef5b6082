"""What typed words become, and what `main` makes of each way in which a command can end."""

import gc
import json
import logging
import math
import re
import sys
from argparse import ArgumentTypeError
from pathlib import Path
from types import SimpleNamespace

import pytest

from hdrplay import __version__
from hdrplay.audio.device import SystemDevice
from hdrplay.cli import camera, demo, info, operators, parser, play
from hdrplay.cli import main as entry
from hdrplay.cli.main import command_parser, main
from hdrplay.cli.metric_options import chosen_metrics
from hdrplay.cli.picture_options import has_picture_options, picture_settings
from hdrplay.cli.source_options import source_options
from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.core.frame import MAX_SIDE, DataRange
from hdrplay.pipeline.settings import Settings
from hdrplay.session.comparison import CompareMode
from hdrplay.session.launch import Launch
from hdrplay.sources.options import SourceOptions


def parsed(command, line):
    return command_parser(command).parse(line.split())


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (parser.size_value, " 4 × 3 ", (4, 3)),
        (parser.size_value, f"{MAX_SIDE}X1", (MAX_SIDE, 1)),
        (parser.number_value, "3/4", 0.75),
        (parser.number_value, "-2,5", -2.5),
        (parser.frame_rate_value, "24000/1001", 24000 / 1001),
        (parser.frame_rate_value, "1,500", 1.5),
        (parser.positive_number, "0.5", 0.5),
        (parser.positive_integer, " 012", 12),
        (parser.time_value, "1:02.5", 62.5),
    ],
)
def test_values(read, text, value):
    assert read(text) == value


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (parser.size_value, f"1x{MAX_SIDE + 1}", "past the size limit"),
        *((parser.size_value, text, "not a size") for text in ("0x4", "4x0", "4")),
        *((parser.number_value, text, "not a number") for text in ("x", "1/0", "1/x")),
        (parser.number_value, "1e300/1e-300", "not a number"),
        (parser.frame_rate_value, "24,000/1001", "could be"),
        (parser.positive_number, "0", "above 0"),
        *((parser.positive_integer, text, "whole number") for text in ("0", "1.5", "-1")),
        (parser.time_value, "soon", "soon"),
    ],
)
def test_what_is_no_value(read, text, message):
    with pytest.raises(ArgumentTypeError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("command", "line", "message"),
    [
        ("play", "--paus", r"unrecognized arguments: --paus \(see hdrplay --help\)"),
        ("play", "--start 1 --start-frame 2", "not allowed with"),
        ("play", "--start-frame x", "argument --start-frame: "),
        ("play", "--set glare", "'glare' is not KEY=VALUE"),
        ("play", "--audio-track 1,,2", "give numbers or languages"),
        ("camera", "--video-track 1", "unrecognized"),
        ("merge", "a", r"required: -o/--output \(see hdrplay merge --help\)"),
        ("calibrate", "a", "required: -o/--output"),
    ],
)
def test_wrong_usage(command, line, message):
    with pytest.raises(UsageError, match=message):
        parsed(command, line)


def test_options_stand_between_names_until_two_dashes():
    assert parsed("play", "a --loop b").paths == ["a", "b"]
    assert parsed("play", "--loop -- --pause").paths == ["--pause"]


def test_source_options():
    line = (
        "a --nits-per-unit 2 --fps 30 --transfer pq --primaries p3 --range full --matrix bt601 "
        "--layer sky --channel Z --no-data --data-range 1 5 --video-track 2 "
        "--audio-track 3,eng --audio-track 1 --program News"
    )
    assert source_options(parsed("info", line)) == SourceOptions(
        nits_per_unit=2, fps=30, transfer="pq", primaries="p3", range="full", matrix="bt601",
        layer="sky", channel="Z", data=False, data_range=DataRange(1, 5), video_track=2,
        audio_tracks=(3, "eng", 1), programme="News",
    )  # fmt: skip
    assert source_options(parsed("camera", "")) == SourceOptions()
    with pytest.raises(UsageError, match="takes the place of --transfer"):
        source_options(parsed("info", "a --profile p --transfer pq"))


def test_picture_options():
    arguments = parsed("play", "--operator linear --set exposure=1 --set glare=off")
    wanted = Settings("linear").with_values({"exposure": 1, "glare": False})
    assert picture_settings(arguments) == wanted
    lines = "", "--preset a", "--enhance a", "--set a=1", "--lut a", "--ocio-view a"
    assert [has_picture_options(parsed("play", line)) for line in lines] == [False] + [True] * 5


def test_the_display_that_metrics_assume():
    line = "a b --display-peak 300 --display-black 1 --viewing-distance 0.5"
    _, display = chosen_metrics(parsed("compare", line), "compare")
    pixels_in_a_degree = 0.5 * math.radians(1) / 0.0254 * 96
    assert (display.peak_nits, display.black_nits) == (300, 1)
    assert display.pixels_per_degree == pytest.approx(pixels_in_a_degree, rel=1e-4)
    with pytest.raises(UsageError, match="needs --viewing-distance"):
        chosen_metrics(parsed("compare", "a b --display-ppi 100"), "compare")


@pytest.fixture
def launched(monkeypatch):
    """Runs a command up to its window, and gives the `Launch`."""
    launches = []
    for module in (play, camera):
        monkeypatch.setattr(module, "show", lambda launch, **_: launches.append(launch))

    def launched(module, line):
        module.run(parsed(module.__name__.rpartition(".")[2], line))
        return launches.pop() if launches else None

    return launched


@pytest.mark.parametrize(
    ("flags", "field", "value"),
    [
        ("--start 1:30", "start_seconds", 90),
        ("--start-frame 12", "start_frame", 12),
        ("--size 8x6", "size", (8, 6)),
        ("--loop", "loop", True),
        ("--pause", "paused", True),
        ("--fullscreen", "fullscreen", True),
        ("--display hdr", "display_mode", "hdr"),
        ("--untimed", "untimed", True),
        ("--exit-at-end", "exit_at_end", True),
        ("--no-audio", "open_device", None),
        ("", "open_device", SystemDevice),
        ("--volume 0", "volume", 0),
        ("", "volume", None),
        ("--checkerboard", "checkerboard", True),
        ("--audio-device usb", "audio_device", "usb"),
    ],
)
def test_flags_reach_the_window(launched, flags, field, value):
    assert getattr(launched(play, f"a.mkv {flags}"), field) == value


@pytest.mark.parametrize(
    ("line", "name", "mode"),
    [
        ("a", None, CompareMode.WIPE),
        ("a --reference r", "r", CompareMode.WIPE),
        ("a --reference-layer sky --compare FLIP", "sky", CompareMode.CURRENT),
        ("a --reference r --reference-layer sky", "r, sky", CompareMode.WIPE),
        ("a b --compare difference", "b", CompareMode.DIFFERENCE),
    ],
)
def test_what_is_compared(launched, line, name, mode):
    comparison = launched(play, line).comparison
    assert (comparison.reference and comparison.reference.name, comparison.mode) == (name, mode)


@pytest.mark.parametrize(
    ("module", "line", "message"),
    [
        (play, "--exit-at-end", "needs something to play"),
        (play, "a.srt b.srt", "a.srt: holds subtitles"),
        (play, "--sub-file a.srt", "needs a video"),
        (play, "a --compare wipe", "needs two pictures"),
        (play, "--reference a", "needs two pictures"),
        (demo, "--overwrite", "need a file to write"),
    ],
)
def test_flags_with_nothing_to_act_on(launched, module, line, message):
    with pytest.raises(UsageError, match=message):
        launched(module, line)


def test_the_start_screen_and_the_demo(launched):
    assert launched(play, "").items == []
    launch = launched(demo, "--loop")
    assert ([item.name for item in launch.items], launch.loop) == (["Demo"], True)


def test_a_camera_is_asked_for_what_was_typed(launched, monkeypatch):
    monkeypatch.setattr("hdrplay.sources.camera.source.CameraSource", lambda *a, **k: (a, k))
    launch = launched(camera, "2 --size 8x6 --fps 15 --pixel-format mjpeg --display sdr")
    asked = {"size": (8, 6), "rate": 15, "pixel_format": "mjpeg"}
    assert launch.items[0].open("options") == (("2", "options"), asked)
    assert (launch.display_mode, launch.settings(Settings())) == ("sdr", Settings())


def test_devices_are_listed_in_place_of_a_window(launched, monkeypatch, capsys):
    cameras, events = [], []
    monkeypatch.setattr("hdrplay.sources.camera.source.list_cameras", lambda: cameras)
    assert launched(camera, "--list") is None
    assert capsys.readouterr() == ("", "hdrplay: no camera found\n")
    cameras.append(SimpleNamespace(device="0", name="Front"))
    launched(camera, "--list")
    assert capsys.readouterr() == ("0\tFront\n", "")
    monkeypatch.setattr(play, "silence_alsa", lambda: events.append("silenced"))
    monkeypatch.setattr(play, "list_devices", lambda: {"A": b"1", "B": b"2"})
    assert launched(play, "--list-audio-devices") is None
    assert (capsys.readouterr().out, events) == ("A\nB\n", ["silenced"])


@pytest.mark.parametrize(
    ("scripted", "no_terminal", "are_read", "in_window"),
    [(False, False, True, False), (False, True, True, True), (False, False, False, True),
     (True, True, False, False)],
)  # fmt: skip
def test_errors_go_to_the_window_if_nobody_would_read_them(
    monkeypatch, scripted, no_terminal, are_read, in_window
):
    seen = []
    app = SimpleNamespace(run_window=lambda session, **given: seen.append((session, given)))
    monkeypatch.setitem(sys.modules, "hdrplay.ui.app", app)
    monkeypatch.setattr(play, "errors_are_read", lambda: are_read)
    play.show(Launch(untimed=scripted), **({"no_terminal": True} if no_terminal else {}))
    ((session, given),) = seen
    assert (given, session.finished) == ({"errors_in_window": in_window}, True)


@pytest.fixture
def unprepared(monkeypatch):
    monkeypatch.setattr(entry, "_prepare_process", lambda: None)


@pytest.mark.parametrize(
    ("error", "code", "line"),
    [
        (HdrplayError("broken"), 1, "broken"),
        (UsageError("wrong"), 2, "wrong"),
        (FileNotFoundError(2, "No such file", "a.exr"), 1, r"a\.exr: no such file.*"),
        (OSError(5, "Bad disk"), 1, "input or output: .*"),
        (MemoryError(), 1, "out of memory; try a smaller --size"),
        (ImportError("DLL load failed."), 1, r"DLL load failed\. Install Microsoft's .*"),
        (ImportError("other"), 1, "unexpected ImportError: other; please report it.*"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_every_error_is_a_line_and_an_exit_code(unprepared, monkeypatch, capsys, error, code, line):
    def fail(arguments):
        raise error

    monkeypatch.setattr(operators, "run", fail)
    assert main(["operators"]) == code
    assert re.fullmatch(f"hdrplay: {line}\n", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("line", "command", "verbose"),
    [
        ("", "play", False),
        ("--verbose", "play", True),
        ("--verbose a", "play", True),
        ("--verbose operators", "operators", True),
        ("--verbose info a", "info", True),
        ("a info", "play", False),
        ("info -- --verbose", "info", False),
    ],
)
def test_the_first_word_picks_the_command(unprepared, monkeypatch, capsys, line, command, verbose):
    ran = []
    for name, module in (("play", play), ("info", info), ("operators", operators)):
        monkeypatch.setattr(module, "run", lambda _, name=name: ran.append((name, gc.isenabled())))
    monkeypatch.setattr(sys, "argv", ["hdrplay", *line.split()])
    assert (main(), ran) == (0, [(command, True)])
    assert ("info: version" in capsys.readouterr().err) == verbose


def test_the_process_is_prepared_first(monkeypatch, capsys):
    calls = []
    for name in ("interrupt_on_termination", "print_any_character"):
        monkeypatch.setattr(entry, name, lambda name=name: calls.append(name))
    monkeypatch.setattr(logging.root, "handlers", [])
    assert main(["operators", "--json"]) == 0
    assert (len(calls), [type(h) for h in logging.root.handlers]) == (2, [logging.NullHandler])
    assert json.loads(capsys.readouterr().out)["version"] == 1


def test_help_and_version(capsys):
    assert "\n  merge          merge an exposure stack" in command_parser("play").format_help()
    assert command_parser("merge").description == "Merge an exposure stack into an EXR."
    with pytest.raises(SystemExit):
        parsed("play", "--version")
    assert capsys.readouterr().out == f"hdrplay {__version__}\n"


def test_subtitle_files_of_the_flag_come_first(launched):
    (item,) = launched(play, "a.mkv a.srt --sub-file b.txt").items
    assert [Path(file).name for file in item.subtitles] == ["b.txt", "a.srt"]
