"""What each command does. They are issued by name, which mypy cannot check."""

import ast
import inspect
import json
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

import pytest

from hdrplay import ui
from hdrplay.core.errors import HdrplayError
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.session.commands import COMMANDS, IGNORE, run
from hdrplay.session.items import PlaylistItem
from hdrplay.sources.source import Chapter, Kind
from hdrplay.ui.keys import BINDINGS
from tests.support.playing import CountingSource
from tests.support.sessions import open_session, settle


def issued_by_panels():
    """Each `run(session, "name", ...)` and `call("name", ...)` in the window's code."""
    for path in Path(ui.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("run", "call"):
                name, *arguments = node.args[node.func.id == "run" :]
                if isinstance(name, ast.Constant):
                    yield name.value, *arguments


def test_the_window_issues_every_command_and_gives_each_its_arguments():
    issued = [*issued_by_panels(), *(each.calls[key] for key, each in BINDINGS.items())]
    assert {name for name, *_ in issued} == set(COMMANDS) - {IGNORE}
    for name, *arguments in issued:
        if not any(isinstance(argument, ast.Starred) for argument in arguments):
            inspect.signature(COMMANDS[name].action).bind("session", *arguments)


def test_keys_give_only_what_a_file_could_hold():
    given = [part for key, each in BINDINGS.items() for part in each.calls[key]]
    assert {type(part) for part in given} == {str, int, float}


def test_an_unknown_command_suggests_the_nearest():
    with open_session() as session, pytest.raises(HdrplayError, match="toggle-pause"):
        run(session, "toggle-paus")


def clip_item(**info):
    """Forty seconds at 25 frames a second."""

    def open_source(options):
        source = CountingSource(1000)
        source.info = replace(source.info, **info)
        return source

    return PlaylistItem("clip", open_source)


def issue(session, script):
    """Run commands as a key file would name them, and return the last remark."""
    for line in script.split("; "):
        name, *words = line.split()
        run(session, name, *(json.loads(w) if w[0] in "-0123456789" else w for w in words))
        settle(session)
    return last_remark(session)


def last_remark(session):
    return next((notice.text for notice in session.notices._notices), None)


@pytest.mark.parametrize(
    ("script", "state", "value", "remark"),
    [
        ("seek-to 12; seek-by -5", "player.position_seconds", 7, "0:07 / 0:40"),
        ("seek-to 12; undo-seek; undo-seek", "player.position_seconds", 12, "0:12 / 0:40"),
        ("undo-seek", "player.position_seconds", 0, None),
        ("toggle-pause; seek-to-frame 50", "choices.paused", True, "0:02 / 0:40"),
        ("set-speed 1000", "player.speed", 100, "Speed 100×"),
        ("set-speed 0", "choices.speed", 0.01, "Speed 0.01×"),
        ("change-speed 3; change-speed 0.5", "player.speed", 1.5, "Speed 1.5×"),
        ("toggle-loop", "player.loop", True, "Loop on"),
        ("toggle-loop; toggle-loop", "player.loop", False, "Loop off"),
        ("mark-ab-loop", "player.ab_loop", None, "Loop from 0:00.000; again sets its end"),
        ("mark-ab-loop; mark-ab-loop", "player.ab_loop", None, "A–B loop cleared"),
        ("move-in-playlist 1", "playlist.index", 1, "2/2  clip"),
        ("move-in-playlist 2", "playlist.index", 0, "This is the last file"),
        ("move-in-playlist -1", "playlist.index", 0, "This is the first file"),
        ("move-by-chapter 1", "player.position_seconds", 0, "There are no chapters"),
        ("clear-playlist", "frame", None, None),
        ("open-sequence", "title", "counting", "This is no single frame of a sequence"),
        ("quit", "finished", True, None),
        ("toggle-mute", "player.audio.muted", True, "Muted"),
        ("toggle-mute; toggle-mute", "player.audio.muted", False, "Sound on"),
        ("change-volume -30", "player.audio.volume", 70, "Volume 70%"),
        ("delay-audio 0.1; delay-audio -0.3", "player.audio.delay_seconds", -0.2,
         "Sound delay -200 ms"),
        ("delay-subtitles -0.1", "player.subtitles.delay_seconds", -0.1, "Subtitle delay -100 ms"),
        ("change-option subtitle_lift 5", "player.subtitles.lift", 0.05, "Subtitle lift 5%"),
        ("toggle-subtitles", "player.subtitles.visible", False, "Subtitles hidden"),
        ("cycle-audio", "player.audio.track", None, "There is no sound"),
        ("cycle-subtitles 1", "player.subtitles.track", None, "There are no subtitles"),
        ("seek-to-subtitle 1", "player.position_seconds", 0, "No next subtitle was found"),
        ("cycle-aspect; cycle-aspect", "choices.aspect", 4 / 3, "Aspect: 4:3"),
        ("cycle-deinterlacing", "current.options.deinterlace", True, "Deinterlacing: on"),
        ("zoom 0.5", "view.framing.zoom", 0.5, "Zoom 36000%"),
        ("zoom 0.5; zoom-to-fit", "view.framing.zoom", 1, "Zoom 36000%"),
        ("toggle-actual-size", "view.framing.zoom", 1 / 720, "Zoom 100%"),
        ("toggle-actual-size; toggle-actual-size", "view.framing.zoom", 1, "Zoom 100%"),
        ("zoom 0.5; pan 0.125 -0.0625", "view.framing.center", (0.75, 0.375), "Zoom 36000%"),
        ("toggle-probe", "view.probing", True, "Measuring at the pointer"),
        ("toggle-on-top", "view.on_top", True, "Stay on top: on"),
        ("toggle-controls", "view.controls_pinned", True, None),
        ("scale-window 2", "view.window_scale_wanted", 2, None),
        ("toggle-panel Info; toggle-panel Media", "view.panel", True, None),
        ("toggle-panel Info; toggle-panel", "view.panel", False, None),
        ("choose-tab Media", "view.tab", "Media", None),
        ("toggle-sheet Keys; toggle-sheet Frame", "view.sheet", "Frame", None),
        ("toggle-sheet Keys; toggle-sheet Keys", "view.sheet", None, None),
        ("toggle-sheet Keys; close-sheet", "view.sheet", None, None),
        ("toggle-fullscreen; toggle-sheet Keys; back-out", "view.fullscreen", True, None),
        ("toggle-fullscreen; back-out", "view.fullscreen", False, None),
        ("toggle-panel; toggle-fullscreen; back-out", "view.panel", True, None),
        ("toggle-panel; back-out", "view.panel", False, None),
        ("clear-playlist; capture picture; capture window", "view.captures", ["window"], None),
        ("toggle-recording; toggle-recording", "recording", False, None),
        ("toggle-recording; move-in-playlist 1", "recording", False, "2/2  clip"),
        ("toggle-marks", "view.exploration.mark", True, "Marks on"),
        ("toggle-exploration", "view.tab", "Inspect", None),
        ("toggle-exploration; toggle-exploration", "view.fit_wanted", False, None),
        ("set-range 1 2; toggle-exploration; toggle-exploration", "view.fit_wanted", False, None),
        ("set-range 8 2; shift-range 1", "view.exploration.low_nits", 4, None),
        ("set-range 8 2; shift-range 1", "view.exploration.high_nits", 16, None),
        ("set-range 8 2; shift-range 40", "view.exploration.high_nits", 8, None),
        ("set-range 8 2; widen-range 1", "view.exploration.low_nits", 1, None),
        ("set-range 8 2; widen-range 1", "view.exploration.high_nits", 16, None),
        ("set-range 8 2; widen-range -2", "view.exploration.high_nits", 8, None),
        ("set-range 100 100", "view.exploration.high_nits", 101, None),
        ("set-range -5 1e20", "view.exploration.low_nits", 0, None),
        ("set-range -5 1e20", "view.exploration.high_nits", 1e10, None),
        ("cycle-layer 1", "current.options.layer", None, "There are no other layers"),
        ("toggle-channel A", "frame.channel", None, "There is no alpha"),
        ("toggle-channel R; toggle-channel G", "frame.channel", "G", None),
        ("toggle-channel R; toggle-channel R", "frame.channel", None, None),
        ("toggle-data", "current.options.data", True, None),
        ("toggle-checkerboard", "view.checkerboard", True,
         "Checkerboard on, but there is no alpha"),
        ("toggle-checkerboard; toggle-checkerboard", "view.checkerboard", False,
         "Checkerboard off"),
        ("toggle-same-exposure", "comparison.same_exposure", False, None),
        ("toggle-reference; toggle-reference", "frame.reference", None, "Comparison ended"),
        ("compare wipe; toggle-wipe; toggle-wipe; toggle-loop", "comparison.mode", "current",
         "Loop on"),
        ("toggle-wipe; compare wipe; toggle-loop", "view.wipe", None, "Loop on"),
    ],
)  # fmt: skip
def test_what_a_command_changes_and_says(script, state, value, remark):
    with open_session(items=[clip_item(), clip_item()]) as session:
        assert (issue(session, script), attrgetter(state)(session)) == (remark, value)


@pytest.mark.parametrize(
    ("seconds", "way", "arrival", "remark"),
    [
        (2, 1, 5, "Chapter 1: One"),
        (5, 1, 20, "Chapter 2: Two"),
        (21.9, -1, 5, "Chapter 1: One"),
        (22.1, -1, 20, "Chapter 2: Two"),
        (25, 1, 25, "This is the last chapter"),
    ],
)
def test_a_step_back_from_well_inside_a_chapter_goes_to_its_start(seconds, way, arrival, remark):
    item = clip_item(chapters=(Chapter(5, "One"), Chapter(20, "Two")))
    with open_session(items=[item], start_seconds=seconds) as session:
        assert issue(session, f"move-by-chapter {way}") == remark
        assert session.player.position_seconds == arrival
        issue(session, "undo-seek")
        assert session.player.position_seconds == seconds


@pytest.mark.parametrize(
    ("asked", "placed"),
    [((-0.2, 0.9, 0.5, 0.25), (0, 0.75, 0.5, 0.25)), ((0.9, -1, 2, 3), (0, 0, 1, 1))],
)
def test_the_exploration_window_stays_inside_the_picture(asked, placed):
    with open_session() as session:
        run(session, "place-exploration", asked)
        assert session.view.exploration.area == placed


def test_a_still_is_neither_paused_nor_recorded():
    with open_session(items=[clip_item(kind=Kind.STILL)], paused=False) as session:
        issue(session, "toggle-pause; step-frames 1; toggle-recording")
        assert (session.choices.paused, session.recording) == (False, False)


def test_hardware_decoding_is_switched_by_opening_the_video_again():
    with open_session(items=[clip_item()]) as session:
        seen = []
        for _ in range(2):
            remark = issue(session, "toggle-hardware-decoding")
            seen.append((session.current.options.hardware_decoding, remark))
    assert sorted(seen) == [
        (False, "Hardware decoding: off"),
        (True, "Hardware decoding: where possible"),
    ]


@pytest.mark.parametrize(("kind", "reopened"), [(Kind.SEQUENCE, True), (Kind.VIDEO, False)])
def test_pictures_are_read_again_when_an_enhancer_first_needs_their_depth(kind, reopened):
    (name,) = (name for name, enhancer in ENHANCERS.items() if enhancer.needs_depth)
    with open_session(items=[clip_item(kind=kind)]) as session:
        run(session, "change-settings", session.settings.with_enhancers([name]))
        assert (session.opening, session.current.options.want_depth) == (reopened, reopened)
        settle(session)
        run(session, "change-parameter", "exposure", 1)
        assert not session.opening


def test_layers_are_counted_and_a_quick_second_press_goes_on_from_the_first():
    with open_session(items=[clip_item(layers=("a", "b", "c"), layer="a")]) as session:
        run(session, "cycle-layer", 1)
        assert issue(session, "cycle-layer 1") == "Layer 3/3: c"
        assert session.current.options.layer == "c"


def test_a_sequence_s_progress_is_in_its_own_frame_numbers():
    item = clip_item(kind=Kind.SEQUENCE, frame_numbers=range(1001, 2001), frame_count=1000)
    with open_session(items=[item]) as session:
        assert issue(session, "seek-to-frame 1026") == "Frame 1026 of 1001 to 2000"


def test_subtitles_need_a_video_and_other_files_can_join_the_playlist():
    with open_session() as session:
        run(session, "open", ["a.srt"])
        assert last_remark(session) == "Open a video first, then its subtitles"
        session.replace_playlist([clip_item()])
        run(session, "open", ["a.mkv", "b.mkv"], True)
        assert last_remark(session) == "Added 2 to the playlist"
        assert len(session.playlist) == 3
