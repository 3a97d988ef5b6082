"""What a session does at an item's first picture and end, and commands that need a setting-up."""

import logging
from dataclasses import replace
from types import SimpleNamespace

import pytest

from hdrplay.config.history import read_history
from hdrplay.core.errors import UsageError
from hdrplay.core.frame import Light
from hdrplay.pipeline.settings import Settings
from hdrplay.session.commands import COMMANDS, arguments, run
from hdrplay.session.comparison import CompareMode, Reference, SourceComparison
from hdrplay.session.framing import Framing
from hdrplay.session.items import PlaylistItem, can_reopen, history_key
from hdrplay.session.playlist import Outcome, Playlist
from hdrplay.session.tools import Tool
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.source import Kind
from hdrplay.sources.tracks import Track
from tests.session.test_commands import clip_item, issue
from tests.support.playing import CountingSource, SimulatedDevice, wait_until
from tests.support.sessions import open_session, settle

TRACKS = Track(1, "aac", "eng"), Track(2, "unknown"), Track(3, "aac", "deu")


@pytest.mark.parametrize(
    ("script", "remark"),
    [
        ("cycle-audio", "Sound: German, aac"),
        ("cycle-audio; cycle-audio", "Sound: off"),
        ("cycle-subtitles -1", "Subtitles: German, aac"),
        ("cycle-subtitles 1; cycle-subtitles -1", "Subtitles: off"),
        ("toggle-subtitles; toggle-subtitles", "Subtitles shown"),
        ("delay-audio 0.0004; delay-audio 0.0004", "Sound delay 0 ms"),
        ("delay-subtitles 0.0004; delay-subtitles 0.0004", "Subtitle delay 0 ms"),
        ("mark-ab-loop; seek-to 2.5; mark-ab-loop", "Loop 0:00.000 to 0:02.500"),
        ("change-parameter exposure 0.5", "Exposure 0.5 stops"),
        ("reset-look", "The look is reset"),
        ("cycle-preset 1", "Preset: eye"),
        ("toggle-probe; toggle-probe", "Measuring off"),
        ("toggle-wipe", "The left keeps this look. Change a setting to compare."),
        ("toggle-reference", "This is the reference. Go to another file or layer to compare."),
        ("compare wipe", "There is no reference to compare with."),
        ("toggle-data; cycle-debug-view 1", "This picture has no debug views"),
    ],
)
def test_remarks(script, remark):
    def open_source(options):
        source = clip_item(audio_tracks=TRACKS, subtitle_tracks=TRACKS).open(options)
        frames = source.frames
        source.frames = lambda start: (options.apply(frame) for frame in frames(start))
        return source

    with open_session(
        items=[PlaylistItem("a", open_source)], open_device=SimulatedDevice
    ) as session:
        assert issue(session, script) == remark


def test_the_start_screen_opens_the_demo_or_a_camera_unpaused(monkeypatch):
    camera = CountingSource(kind=Kind.CAMERA)
    camera.status = "asleep"
    monkeypatch.setattr("hdrplay.sources.camera.source.CameraSource", lambda *_, **__: camera)
    with open_session() as session:
        assert (session.title, session.camera_status) == ("", None)
        run(session, "open-demo")
        assert (session.title, session.choices.paused) == ("Demo", False)
        issue(session, "open-camera")
        assert (session.camera_status, session.has_time_line) == ("asleep", False)
    assert session.notices not in logging.getLogger("hdrplay").handlers


def test_a_drag_holds_the_clock_until_it_ends():
    with open_session(items=[clip_item()], paused=False) as session:
        issue(session, "scrub 7")
        assert (session.player.position_seconds, session.player._clock.running) == (7, False)
        run(session, "scrub", None)
        assert session.player._clock.running


def test_a_debug_view_lasts_while_the_operator_has_it():
    with open_session(items=[clip_item()]) as session:
        run(session, "choose-debug-view", name := session.debug_views[0])
        run(session, "change-parameter", "exposure", 1)
        assert session.view.debug_view == name
        run(session, "change-settings", Settings("linear"))
        assert session.view.debug_view is None
        with pytest.raises(UsageError, match="unknown preset"):
            run(session, "choose-preset", "gone")


@pytest.mark.parametrize("command", ["fit-range", "toggle-exploration"])
@pytest.mark.parametrize(
    ("center", "area"),
    [
        ((0.5, 0.5), (0.35, 0.3, 0.3, 0.4)),
        ((0.75, 0.5), (0.7125, 0.45, 0.075, 0.1)),
        ((0.5, 0.25), (0.4625, 0.2, 0.075, 0.1)),
    ],
)
def test_the_exploration_window_comes_into_a_zoomed_view(command, center, area):
    with open_session(items=[clip_item()]) as session:
        view = session.view
        view.area, view.framing = (100, 100), Framing(4, center)
        run(session, command)
        assert (view.exploring, view.fit_wanted) == (True, True)
        assert view.exploration.area == pytest.approx(area)
        Tool.EXPLORATION.switch_off(session)
        assert (view.exploring, view.fit_wanted) == (False, False)


@pytest.mark.parametrize("script", ["toggle-reference", "compare wipe", "toggle-wipe"])
@pytest.mark.parametrize(("center", "position"), [(0.55, 0.5), (0.25, 0.25), (0.75, 0.75)])
def test_a_wipe_comes_into_a_zoomed_view(script, center, position):
    comparison = SourceComparison(Reference(None) if script == "compare wipe" else None)
    with open_session(items=[clip_item()], comparison=comparison) as session:
        session.view.area, session.view.framing = (100, 100), Framing(4, (center, 0.5))
        session.view.wipe = None if script == "toggle-wipe" else Settings()
        issue(session, script)
        assert session.view.wipe_position == position
        assert (session.view.wipe is None) == (script != "toggle-wipe")


def test_a_mode_is_toggled_against_the_next_item():
    with open_session(items=(items := [clip_item(), clip_item(), clip_item()])) as session:
        modes = []
        for mode in ("wipe", "wipe", "difference", "reference"):
            issue(session, f"toggle-comparison {mode}")
            modes.append(session.comparison.mode)
        assert modes == ["wipe", "current", "difference", "reference"]
        assert session.comparison.reference == Reference(items[1])


@pytest.mark.parametrize(
    ("mode", "light", "same", "operator", "lut"),
    [
        (CompareMode.WIPE, Light.SCENE, True, "linear", "lut"),
        (CompareMode.WIPE, Light.SCENE, False, "drago", "lut"),
        (CompareMode.WIPE, Light.GRADED, True, "drago", "lut"),
        (CompareMode.DIFFERENCE, Light.GRADED, False, "linear", None),
    ],
)
def test_renders_and_differences_bypass_the_operator(mode, light, same, operator, lut):
    frame = SimpleNamespace(light=light, reference=True)
    comparison = SourceComparison(Reference(None), mode, same)
    settings = comparison.settings_for(frame, Settings("drago", lut="lut"))
    assert (settings.operator, settings.lut) == (operator, lut)


def test_a_channel_of_the_file_gives_way_to_one_of_the_window():
    item = clip_item(layers=("a", "b"), layer="b")
    with open_session(items=[item], options=SourceOptions(channel="Z")) as session:
        issue(session, "toggle-reference")
        assert session.comparison.reference == Reference(item, "b", "Z")
        issue(session, "choose-channel R")
        options, frame = session.current.options, session.frame
        assert (options.layer, options.channel, frame.reference.channel) == ("b", None, "R")


@pytest.mark.parametrize(("fail_at", "warnings"), [(None, []), (2, ["counting: damaged"])])
def test_the_end_of_the_last_item_pauses_and_stops_a_recording(caplog, fail_at, warnings):
    item = PlaylistItem("a", lambda options: CountingSource(3, fail_at=fail_at))
    with open_session(items=[item], untimed=True) as session:
        issue(session, "toggle-recording; toggle-pause")
        wait_until(lambda: session.poll() or session.choices.paused)
        assert (session.recording, session.error, caplog.messages) == (False, None, warnings)


def test_the_first_item_that_opens_is_waited_for():
    broken = PlaylistItem("broken", lambda options: 1 / 0)
    with open_session() as session:
        session.replace_playlist([broken, clip_item()])
        session.wait_until_open(30)
        assert (session.playlist.index, session.info.name) == (1, "counting")


def test_an_address_with_a_secret_resumes_by_its_length_and_is_never_a_recent_file():
    item = replace(clip_item(), secret_address="http://localhost/a")
    key = history_key(item, 40)
    assert (key, can_reopen(key), can_reopen("/a#1")) == ("http://localhost/a#40.000", False, True)
    for start, position, saved in ((0, 0, {}), (20, 20, {key: 20}), (None, 20, {key: 20}),
                                   (1, 1, {key: 0})):  # fmt: skip
        with open_session(items=[item], start_seconds=start) as session:
            settle(session)
            assert session.player.position_seconds == position
        assert read_history() == saved


def test_a_playlist_s_entries_and_a_sequence_take_their_item_s_place():
    playlist = Playlist("abc")
    playlist.pick(1)
    playlist.expand("xyz")
    assert ("".join(playlist.items), playlist.failed(None)) == ("axyzc", Outcome.NEXT)
    playlist.merge("s", "xyz")
    assert ("".join(playlist.items), playlist.current) == ("asc", "s")


def test_the_words_of_a_key_file():
    assert [*map(arguments.WAY.parse, ("+1", "−1"))] == [1, -1]
    assert (arguments.SECONDS.parse("−1.5"), arguments.TAB.parse("INFO")) == (-1.5, "Info")
    assert arguments.SETTING.parse("subtitle-size") == "subtitle_size"
    for argument, word, message in (
        (arguments.WAY, "2", "1 or -1"),
        (arguments.AMOUNT, "1,5", "no comma"),
        (arguments.SETTING, "resume", "unknown setting"),
    ):
        with pytest.raises(UsageError, match=message):
            argument.parse(word)
    usages = [COMMANDS[name].usage(name) for name in ("pan", "toggle-panel")]
    assert usages == ["pan ACROSS DOWN", "toggle-panel [TAB]"]


@pytest.mark.parametrize("command", ["toggle-hardware-decoding", "cycle-deinterlacing"])
def test_only_video_is_reopened_for_its_decoding(command):
    for items in ([], [clip_item(kind=Kind.SEQUENCE)]):
        with open_session(items=items) as session:
            run(session, command)
            assert not session.opening
