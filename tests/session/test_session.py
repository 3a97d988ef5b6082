"""The playlist, failures, and what is kept for next time."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.config.history import read_history
from hdrplay.config.preferences import RESUME, VOLUME, read_preferences
from hdrplay.operators.registry import GROUPS, OPERATORS
from hdrplay.pipeline.settings import Settings
from hdrplay.session.browsing import list_folder, starting_folder
from hdrplay.session.commands import run
from hdrplay.session.items import PlaylistItem, demo_item, file_items
from hdrplay.sources.source import Kind
from hdrplay.ui.chrome import parse_nits
from tests.support.clips import frame_number, write_clip, write_numbered_clip, ycbcr_picture
from tests.support.pictures import flat_channels, write_exr
from tests.support.playing import (
    CountingSource,
    SimulatedDevice,
    player_threads,
    wait_until,
    write_ramp,
)
from tests.support.sessions import open_session, settle, write_landscape


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    """A minute, with frame n at n seconds."""
    return write_numbered_clip(tmp_path_factory.mktemp("clip") / "minute.mkv", 60, rate=1)


def counting(**keywords):
    return PlaylistItem("counting", lambda options: CountingSource(**keywords))


def shown_after(session, command, *arguments):
    run(session, command, *arguments)
    settle(session)
    return frame_number(session.frame)


def play_out(session):
    wait_until(lambda: (session.poll(), session.finished or session.choices.paused)[1])


def test_seeking_stepping_and_undoing(clip):
    with open_session(clip, start_seconds=7) as session:
        assert frame_number(session.frame) == 7
        assert shown_after(session, "seek-by", 5) == 12
        assert shown_after(session, "undo-seek") == 7
        assert shown_after(session, "step-frames", -1) == 6
        assert shown_after(session, "seek-by", 600) == 59


def test_marking_a_loop_takes_three_presses(clip):
    with open_session(clip, start_seconds=20) as session:
        run(session, "mark-ab-loop")
        shown_after(session, "seek-to", 4)
        run(session, "mark-ab-loop")
        assert session.player.ab_loop == (4, 20)
        run(session, "mark-ab-loop")
        assert (session.player.ab_loop, session.current.loop_start_seconds) == (None, None)


def test_chapters():
    with open_session(items=[demo_item()]) as session:
        starts, visited = [chapter.start_seconds for chapter in session.info.chapters], []
        for by in (1, 1, -1, 1, 1, 1):
            run(session, "move-by-chapter", by)
            settle(session)
            visited.append(starts.index(session.player.position_seconds))
    assert visited == [1, 2, 1, 2, 3, 3]


def test_a_clip_resumes_unless_told_otherwise(clip):
    with open_session(clip) as session:
        shown_after(session, "seek-to", 31)
    for launch, number in (({"untimed": True}, 0), ({}, 31), ({"start_seconds": 0}, 0), ({}, 0)):
        with open_session(clip, **launch) as session:
            assert frame_number(session.frame) == number


def test_keeping_the_place_near_the_start_and_turning_resume_off(clip):
    with open_session(clip, start_seconds=3) as session:
        run(session, "set-option", RESUME.name, False)
        run(session, "quit-keeping-place")
    assert read_history() == {str(clip): 3}
    with open_session(clip) as session:
        assert frame_number(session.frame) == 0


def test_only_changes_made_in_the_window_are_saved(clip):
    def command_line(saved):
        return saved.with_operator("linear").with_values({"glare": False})

    with open_session(clip, settings=command_line) as session:
        run(session, "change-parameter", "exposure", 0.5)
        run(session, "change-volume", -10)
    saved = read_preferences()
    assert saved.picture == Settings().with_values({"exposure": 0.5})
    assert saved.options == {VOLUME.name: 90}
    with open_session(clip) as session:
        assert (session.settings, session.player.audio.volume) == (saved.picture, 90)
        said = [notice.text for notice in session.notices.current()]
        assert said == ["This is not the default look: exposure 0.5 stops."]


def test_broken_settings_get_one_warning_and_stay(clip, config_folder, caplog):
    (config_folder / "settings.toml").write_text("volume = = 3")
    with open_session(clip) as session:
        session.storage.report()
        run(session, "change-volume", -10)
        assert "settings.toml, line 1" in session.notices.current()[-1].text
    assert len(caplog.records) == 1
    assert (config_folder / "settings.toml").read_text() == "volume = = 3"


def test_cycling_reaches_every_distinct_preset():
    with open_session() as session:
        assert run(session, "save-preset", "same as natural")
        seen = []
        for _ in range(3):
            run(session, "cycle-preset", 1)
            seen.append(session.settings)
        assert all(preset in seen for preset in session.storage.presets.values())


def test_cycling_passes_over_historical_operators_except_from_one_of_them():
    def visited(session, presses):
        for _ in range(presses):
            run(session, "cycle-operator", 1)
            yield session.settings.operator

    historical = [operator.name for operator in GROUPS["historical"]]
    others = [name for name in OPERATORS if name not in historical]
    with open_session() as session:
        assert [*visited(session, len(others))] == [*others[1:], "perceptual"]
        run(session, "cycle-operator", -1)
        assert session.notices.current()[-1].text == f"Operator: {others[-1]} (local)"
        run(session, "change-settings", session.settings.with_operator(historical[0]))
        assert [*visited(session, len(historical))] == [*historical[1:], "perceptual"]


def test_a_playlist_passes_over_a_missing_file_and_stops_at_its_end(clip, tmp_path, caplog):
    with open_session(clip, tmp_path / "gone.mkv", clip, paused=False, untimed=True) as session:
        play_out(session)
        assert (session.playlist.index, frame_number(session.frame)) == (2, 59)
        assert not session.finished
    assert "gone.mkv" in caplog.text


def test_a_failure_ends_the_program_only_if_nothing_was_ever_shown(clip, tmp_path):
    with open_session(tmp_path / "gone.mkv") as session:
        assert session.finished
        assert "gone.mkv" in str(session.playlist.failure)
    with open_session(clip) as session:
        run(session, "open", [str(tmp_path / "gone.mkv")])
        settle(session)
        assert "gone.mkv" in str(session.error)
        assert (session.finished, session.frame) == (False, None)
        assert shown_after(session, "open", [str(clip)]) == 0
        assert session.error is None


@pytest.mark.parametrize(
    ("faults", "failure"), [([None], "None"), ([3], "damaged"), ([3, None], "1 of 2 files")]
)
def test_exit_at_end_reports_any_failure(faults, failure):
    items = [counting(count=6, fail_at=fault) for fault in faults]
    with open_session(items=items, paused=False, untimed=True, exit_at_end=True) as session:
        play_out(session)
        assert session.finished
        assert failure in str(session.playlist.failure)


def test_untimed_shows_every_frame():
    items, times = [counting(count=40, kind=Kind.PIPE)], set()
    with open_session(items=items, untimed=True, exit_at_end=True) as session:
        times.add(session.frame.pts_seconds)
        run(session, "toggle-pause")
        wait_until(
            lambda: (session.poll(), times.add(session.frame.pts_seconds), session.finished)[2]
        )
    assert len(times) == 40


def test_stills_wait_for_the_viewer_and_keep_the_zoom(tmp_path):
    paths = [tmp_path / "a.exr", tmp_path / "b.exr"]
    for path in paths:
        write_landscape(path)
    with open_session(*paths, paused=False) as session:
        run(session, "zoom", 4)
        settle(session)
        assert session.title == "a.exr"
        run(session, "move-in-playlist", 1)
        settle(session)
        assert (session.title, session.view.framing.zoom) == ("b.exr", 4)


def test_choosing_a_layer(tmp_path):
    channels = flat_channels("R G B", 1) | flat_channels("sky.R sky.G sky.B", 5)
    with open_session(write_exr(tmp_path / "layers.exr", channels)) as session:
        run(session, "choose-layer", "sky")
        settle(session)
        assert (session.info.layer, session.frame.planes[0].max()) == ("sky", 5)


def test_a_source_that_opens_too_late_is_closed():
    source, before = CountingSource(), player_threads()
    source.gate.clear()
    with open_session() as session:
        session.replace_playlist(
            [PlaylistItem("slow", lambda options: source.gate.wait() and source)]
        )
    source.gate.set()
    wait_until(lambda: source.closed and player_threads() <= before)


def test_a_source_is_interrupted_before_the_sound_that_may_wait_on_it_is_closed(tmp_path):
    source, events = CountingSource(audio=write_ramp(tmp_path / "a.wav", 1)), []
    source.interrupt = lambda: events.append("interrupt")
    device = SimulatedDevice()
    device.close = lambda: events.append("close sound")
    item = PlaylistItem("counting", lambda options: source)
    with open_session(items=[item], open_device=lambda: device) as session:
        run(session, "clear-playlist")
        assert events[:2] == ["interrupt", "close sound"]


def test_the_file_dialog_lists_folders_first_and_numbers_in_order(tmp_path):
    for name in ("b10.exr", "B9.exr", ".hidden"):
        (tmp_path / name).touch()
    (tmp_path / "z").mkdir()
    assert [entry.label for entry in list_folder(tmp_path)] == ["z", "B9.exr", "b10.exr"]


def test_forcing_the_aspect_ratio_and_letting_it_go(clip):
    with open_session(clip) as session:
        shapes = []
        for _ in range(4):
            run(session, "cycle-aspect")
            shapes.append(session.frame.display_size)
            shown_after(session, "step-frames", 1)
            assert session.frame.display_size == shapes[-1]
    assert shapes == [(114, 64), (96, 72), (150, 64), (96, 64)]


def test_forcing_deinterlacing_on_a_clip_that_is_not_flagged(tmp_path):
    rows, columns = np.mgrid[:64, :96]
    combed = [np.where(columns < 12 * (2 * n + rows % 2), 200, 40) for n in range(4)]
    path = write_clip(tmp_path / "a.mkv", [*map(ycbcr_picture, combed)], codec="ffv1", rate=1)
    with open_session(path, start_seconds=2) as session:
        combing = []
        for _ in range(3):
            run(session, "cycle-deinterlacing")
            settle(session)
            combing.append(np.ptp(session.frame.planes[0][4:-4], axis=0).max())
        assert session.frame.pts_seconds == 2
    assert combing == [0, 160, 160]


SUBRIP = "1\n00:00:00,000 --> 00:00:09,000\nWords\n"


def test_reading_a_clip_again_keeps_what_was_chosen(clip, tmp_path):
    (tmp_path / "words.srt").write_text(SUBRIP)
    with open_session(clip) as session:
        run(session, "open", [str(tmp_path / "words.srt")])
        session.player.subtitles.delay_seconds, session.player.ab_loop = 0.3, (0, 9)
        run(session, "toggle-recording")
        shown_after(session, "cycle-deinterlacing")
        subtitles = session.player.subtitles
        assert subtitles.tracks[subtitles.track].label == "words.srt"
        assert (subtitles.delay_seconds, session.player.ab_loop) == (0.3, (0, 9))
        assert session.recording


def test_subtitle_files_go_with_their_clips(clip, tmp_path):
    items = file_items(["x.srt", "a.mkv", "b.mkv", "a.fr.SRT", "y.vtt"])
    assert [[path.name for path in item.subtitles] for item in items] == [
        ["x.srt", "a.fr.SRT"],
        ["y.vtt"],
    ]
    (tmp_path / "words.srt").write_text(SUBRIP)
    with open_session(items=file_items([str(clip), str(tmp_path / "words.srt")])) as session:
        assert (len(session.playlist), session.player.subtitles.track) == (1, 0)


def test_a_name_that_is_not_unicode_resumes(clip, tmp_path):
    odd = tmp_path / "caf\udce9 50%41.mkv"
    odd.symlink_to(clip)
    with open_session(odd) as session:
        shown_after(session, "seek-to", 31)
    assert read_history() == {str(odd): 31}


def test_a_zoomed_picture_keeps_its_scale_and_its_tools_in_view(tmp_path):
    write_landscape(tmp_path / "a.exr")
    with open_session(tmp_path / "a.exr") as session:
        view = session.view
        run(session, "zoom", 8, (10, 10))
        scale = view.framing.scale((160, 90), view.area)
        session.resize((900, 720))
        assert view.framing.scale((160, 90), view.area) == pytest.approx(scale, rel=1e-3)
        run(session, "toggle-wipe")
        run(session, "toggle-exploration")
        left, top, width, height = view.framing.visible((160, 90), view.area)
        x, y, across, down = view.exploration.area
        assert left < x < view.wipe_position < x + across < left + width < 0.2
        assert top < y < y + down < top + height


@pytest.mark.parametrize(
    ("text", "nits"),
    [("1,500", 1500), ("1,5", 1.5), ("0,001", 0.001), ("1 000", 1000), ("1e4", 1e4), ("nan", None)],
)
def test_typed_luminances(text, nits):
    assert parse_nits(text) == nits


@pytest.mark.parametrize(("seconds", "kept"), [(9.9, 0), (10, 10), (49.9, 49.9), (50, 0)])
def test_a_place_within_ten_seconds_of_an_end_is_not_kept(clip, seconds, kept):
    with open_session(clip, start_seconds=seconds):
        pass
    assert read_history() == {str(clip): kept}


def test_the_newest_file_leads_the_history_until_that_is_forgotten(clip, tmp_path):
    (other := tmp_path / "other.mkv").symlink_to(clip)
    with open_session(clip, other) as session:
        for by in (1, -1, 1):
            shown_after(session, "move-in-playlist", by)
        assert [*session.storage.history] == [str(clip), str(other)]
        assert starting_folder(session) == tmp_path
        run(session, "forget-history")
        assert (session.storage.history, read_history()) == ({}, {})


def test_the_window_sleeps_only_while_nothing_is_due():
    with open_session() as session:
        assert session.sleep_seconds() is None
        session.replace_playlist([counting(count=1, kind=Kind.STILL)])
        session.current.opening.wait(30)
        assert session.sleep_seconds() == 0
        wait_until(lambda: session.poll() or session.current.end_handled)
        session.poll()
        assert (session.sleep_seconds(), session.discontinuities) == (None, 1)


def test_a_clip_with_no_frames_says_so():
    with open_session(items=[counting(count=0)]) as session:
        assert str(session.playlist.failure) == "counting: holds no picture"


@pytest.mark.parametrize(
    ("waited_seconds", "seeking", "buffering"),
    [(0.3, True, True), (0.1, True, False), (9, False, False)],
)
def test_buffering_is_a_due_picture_that_waits_for_the_network(waited_seconds, seeking, buffering):
    with open_session(items=[counting()]) as session:
        source = session.player.source
        source.info = replace(source.info, remote=SimpleNamespace(waited_seconds=waited_seconds))
        if seeking:
            run(session, "seek-to", 1)
        assert session.buffering == buffering
