"""Files, captures, storage and tracks: what a session does on the side, with nothing drawn."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from hdrplay.config import history
from hdrplay.config.history import ChosenTracks
from hdrplay.core.errors import HdrplayError
from hdrplay.core.track_choice import OFF, TrackTraits
from hdrplay.pipeline.settings import Settings
from hdrplay.session import browsing, captures, thumbnails
from hdrplay.session.adaptive_quality import AdaptiveQuality
from hdrplay.session.commands import run
from hdrplay.session.comparison import Reference
from hdrplay.session.framing import Framing
from hdrplay.session.items import PlaylistItem, file_item
from hdrplay.session.layers import SubtitleLayer
from hdrplay.session.storage import Storage
from hdrplay.session.view import Sheet, View
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.source import Kind
from hdrplay.sources.tracks import Track
from hdrplay.subtitles.cues import SubtitleImage
from tests.support.playing import CountingSource, SimulatedDevice, wait_until
from tests.support.sessions import open_session, settle


def item_of(name="clip", **info):
    """Forty seconds at 25 frames a second. `item.open.sources` has each source and its options."""

    def open_source(options):
        source = CountingSource(1000)
        source.info, source.options = replace(source.info, **info), options
        open_source.sources.append(source)
        return source

    open_source.sources = []
    return PlaylistItem(name, open_source)


def remark(session):
    return next(notice.text for notice in session.notices._notices)


def test_the_system_s_dialog_opens_its_answer_and_ours_stands_in_for_good(monkeypatch):
    dialog = Mock(**{"return_value.answer.side_effect": [None, ["a.srt"], OSError()]})
    monkeypatch.setattr(browsing, "SystemFileDialog", dialog)
    with open_session() as session:
        chooser, view, seen = browsing.SystemChooser(session), session.view, []
        for view.sheet in (Sheet.HELP, Sheet.OPEN, Sheet.OPEN, None, Sheet.OPEN, Sheet.OPEN):
            chooser.poll()
            seen.append((view.sheet, dialog.call_count, dialog.return_value.close.call_count))
        assert remark(session) == "Open a video first, then its subtitles"
    opened = [(Sheet.HELP, 0, 0), (None, 1, 0), (None, 1, 1), (None, 1, 1)]
    assert seen == opened + [(Sheet.OPEN, 2, 2)] * 2


def test_a_dialog_starts_at_the_newest_local_file_and_lists_what_can_be_opened(tmp_path):
    with open_session() as session:
        assert browsing.starting_folder(session) == Path.cwd()
        session.storage.history = {"http://localhost/a.mkv": 0, str(tmp_path / "a.mkv"): 0}
        assert browsing.starting_folder(session) == tmp_path
        session.storage.history = {str(tmp_path / "gone/a.mkv"): 0}
        assert browsing.starting_folder(session) == Path.cwd()
        assert ".srt" not in browsing.openable_suffixes(session)
    with open_session(items=[item_of()]) as session:
        for name in ("a.SRT", "b.doc", ".c.mkv"):
            (tmp_path / name).touch()
        listed = browsing.list_folder(tmp_path, browsing.openable_suffixes(session))
    assert [entry.label for entry in listed] == ["a.SRT"]


@pytest.fixture
def recorder(monkeypatch, tmp_path):
    """Captures whose videos are lists of times, and whose files are finished at once."""
    recorder = SimpleNamespace(specs=[], times=[], closed=[], error=None, presenter=Mock())

    def write(gpu, texture, seconds, duration_seconds):
        if recorder.error:
            raise recorder.error
        recorder.times.append(round(seconds, 3))

    @contextmanager
    def write_video(path, spec, *, overwrite):
        recorder.specs.append((spec, overwrite))
        try:
            yield SimpleNamespace(write=write)
        finally:
            recorder.closed.append(path.name)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(captures, "write_video", write_video)
    monkeypatch.setattr(captures, "Presenter", lambda context: recorder.presenter)
    monkeypatch.setattr(ThreadPoolExecutor, "submit", lambda self, job, *given: job(*given))
    with open_session(items=[item_of("-a b?.mkv")]) as recorder.session:
        recorder.session.wake = Mock()
        recorder.captures = captures.Captures(recorder.session, None)
        recorder.take = lambda: recorder.captures.take(None, lambda: np.zeros((2, 2, 3), np.uint8))
        yield recorder


def test_a_recording_follows_the_frames_and_closes_over_jumps(recorder, tmp_path):
    session, first = recorder.session, recorder.session.frame
    session.recording = True
    for seconds, jumps in ((5, 0), (5.5, 0), (6.5, 0), (6, 0), (6.25, 1), (6.5, 0)):
        session.frame = replace(first, pts_seconds=seconds)
        session.discontinuities += jumps
        recorder.take()
        recorder.take()
    assert recorder.times == [0, 0.5, 0.54, 0.58, 0.62, 0.87]
    ((spec, overwrite),) = recorder.specs
    assert (spec.size, spec.survives_a_crash, spec.live, overwrite) == ((2, 2), True, False, False)
    assert remark(session) == f"Recording to {tmp_path / 'a_b-0001.mp4'}"
    session.recording = False
    recorder.take()
    assert (recorder.closed, recorder.presenter.release.call_count) == (["a_b-0001.mp4"], 1)
    assert remark(session) == f"Saved {tmp_path / 'a_b-0001.mp4'}"


def test_a_recording_waits_for_a_reopening_and_ends_with_the_window(recorder):
    session = recorder.session
    session.recording = True
    session.frame = replace(session.frame, planes=(np.zeros((7, 11), np.float32),))
    recorder.take()
    session.current.awaits_picture, session.frame = True, replace(session.frame, pts_seconds=0.5)
    recorder.take()
    assert (recorder.specs[0][0].size, recorder.times, recorder.closed) == ((10, 6), [0], [])
    recorder.captures.close()
    assert len(recorder.closed) == 1


def test_a_recording_that_fails_stops_with_a_warning_and_is_not_called_saved(recorder, caplog):
    recorder.session.recording, recorder.error = True, HdrplayError("the disk is full")
    recorder.take()
    assert (recorder.session.recording, caplog.messages) == (False, ["the disk is full"])
    assert (len(recorder.closed), recorder.presenter.release.call_count) == (1, 1)
    assert remark(recorder.session).startswith("Recording to")


def test_screenshots_take_the_first_free_number_in_their_folder(recorder, tmp_path, monkeypatch):
    session = recorder.session
    session.storage.preferences = session.storage.preferences.with_text("capture_folder", "a/b")
    for session.frame_item in (None, None, item_of("x" * 60)):
        run(session, "capture", "window")
        recorder.take()
    names = sorted(path.name for path in (tmp_path / "a/b").iterdir())
    assert names == ["hdrplay-0001.png", "hdrplay-0002.png", f"{'x' * 50}-0001.png"]
    assert session.wake.call_count >= 3
    monkeypatch.setattr(captures, "save_picture", Mock(side_effect=ValueError("no room")))
    run(session, "capture", "window")
    recorder.take()
    assert session.notices._notices[-1].text.endswith("-0002.png: no room")


@pytest.mark.parametrize(
    ("floor", "ceiling", "rows"), [(0, 200, [25, 106]), (40, 100, [40, 96]), (25, 110, [25, 106])]
)
def test_subtitles_keep_between_the_window_s_bars(monkeypatch, floor, ceiling, rows):
    gpu, canvas = Mock(), Mock()
    gpu.new_pool().take.side_effect = lambda size, *_: Mock(size=size)
    monkeypatch.setattr("hdrplay.session.layers.Canvas", canvas)
    images = [SubtitleImage(3, y, np.zeros((4, 6, 4), np.uint8)) for y in (91, 10)]
    layer = SubtitleLayer(gpu)
    for _ in range(2):
        layer.draw(images, None, (7, 20, 50, 100), brightness=1, floor=floor, ceiling=ceiling)
    assert [call.args[1] for call in canvas.call_args_list] == [(10, row, 6, 4) for row in rows] * 2
    assert (gpu.new_pool().take.call_count, gpu.new_pool().recycle.call_count) == (2, 1)
    assert gpu.context.enable.call_args_list == gpu.context.disable.call_args_list


@pytest.fixture
def renderer(monkeypatch):
    """The thumbnails' renderer, which draws nothing, with room for two."""
    renderer = Mock()
    renderer.gpu.create_texture.side_effect = lambda size, *_: Mock(size=size)
    monkeypatch.setattr(thumbnails, "Renderer", lambda context: renderer)
    monkeypatch.setattr(thumbnails, "_MAX_CACHED", 2)
    return renderer


def fetched(small, seconds, bounds=(8, 8)):
    before = small.arrivals
    small.at(seconds, bounds)
    wait_until(lambda: small.arrivals > before)
    return small.at(seconds, bounds)


def test_thumbnails_are_cached_by_step_until_the_look_changes(renderer):
    with open_session(items=[item := item_of()]) as session:
        small = thumbnails.Thumbnails(session, None)
        first, second, third = (fetched(small, seconds) for seconds in (1.05, 9.05, 20.05))
        assert [small.at(seconds, (8, 8)) for seconds in (9.19, 20.01)] == [second, third]
        assert [call.args[0] for call in renderer.gpu.destroy_texture.call_args_list] == [first]
        run(session, "cycle-aspect")
        assert fetched(small, 20.05, (32, 32)).size[0] > fetched(small, 1, (32, 32)).size[1]
        assert (renderer.gpu.destroy_texture.call_count, renderer.reset.call_count) == (3, 5)
        _, source = item.open.sources
        assert source.starts == pytest.approx([1.1, 9.1, 20.1, 20.1, 0.9])
        assert source.options == SourceOptions(quiet=True, want_alpha=True)
        source.interrupt = Mock()
        small.release()
        wait_until(lambda: source.closed)
        assert renderer.release.call_count == 1


@pytest.mark.parametrize("info", [{"spliced": True}, {"duration_seconds": None}])
def test_a_clip_that_is_slow_to_seek_has_no_thumbnails(info):
    with open_session(items=[item_of(**info)]) as session:
        small = thumbnails.Thumbnails(session, None)
        assert (small.at(1, (8, 8)), small._fetcher, small.arrivals) == (None, None, 0)


@pytest.mark.parametrize("fault", ["decoding", "drawing"])
def test_thumbnails_give_up_after_a_fault(renderer, monkeypatch, caplog, fault):
    with open_session(items=[item_of()]) as session:
        renderer.draw.side_effect = HdrplayError("refused")
        if fault == "decoding":
            monkeypatch.setattr(CountingSource, "preview_seconds", lambda self, seconds: 1 / 0)
        small = thumbnails.Thumbnails(session, None)
        wait_until(lambda: small.at(1, (8, 8)) or small._fetcher.failed)
        small.at(30, (8, 8))
        assert (small._fetcher._worker.latest or 0) < 2
        small.release()
    assert not caplog.messages


@pytest.mark.parametrize("piped", ["source", "reference"])
def test_what_can_be_read_only_once_is_not_compared(caplog, piped):
    source = CountingSource(kind=Kind.PIPE if piped == "source" else Kind.VIDEO)
    other = item_of(kind=Kind.PIPE)
    assert Reference(other).pair(None, source, SourceOptions()) is source
    assert [each.closed for each in other.open.sources] == [True] * (piped == "reference")
    assert caplog.messages == ["nothing is compared: counting: can be read only once"]


@pytest.mark.parametrize(("layer", "data"), [("a", True), ("b", None)])
def test_a_reference_is_read_with_its_own_layer_and_tracks(caplog, layer, data):
    item, options = item_of(layer="a"), SourceOptions(data=True, video_track=2, fps=5)
    Reference(None, layer, "Z").pair(item, item.open(options), options).close()
    assert item.open.sources[1].options == SourceOptions(layer=layer, channel="Z", data=data, fps=5)
    assert not caplog.messages
    Reference(item_of(size=(4, 2))).pair(item, item.open(options), options).close()
    assert caplog.messages == ["counting: is 4×2, and is stretched to 1×1 to compare it"]


def test_broken_files_are_each_told_of_once_and_cost_nothing_else(config_folder, caplog):
    (config_folder / "presets").mkdir()
    for name in ("history.toml", "presets/bad.toml"):
        (config_folder / name).write_text("= =")
    storage = Storage()
    storage.report()
    assert len(caplog.messages) == 1
    storage.remember("/a", 20, ChosenTracks())
    assert (storage.history, storage.tracks_of("/a")) == ({"/a": 20}, ChosenTracks())
    storage.forget_history()
    assert ("bad" in storage.presets, len(caplog.messages)) == (False, 2)
    (config_folder / "presets/bad.toml").write_text("")
    assert "bad" not in storage.presets
    storage.reread_presets()
    assert "bad" in storage.presets


def test_a_second_save_does_not_undo_another_window_s():
    one, other = Storage(), Storage()
    for storage, name in ((one, "A"), (other, "B")):
        storage.preferences = storage.preferences.with_text("sound_device", name)
        storage.save()
    one.save()
    assert Storage().preferences.sound_device == "B"


ENGLISH, GERMAN = TrackTraits(1, "eng"), TrackTraits(2, "deu")


@pytest.mark.parametrize(
    ("commands", "remembered"),
    [
        ([], (None, None)),
        ([("choose-audio", 1)], (GERMAN, None)),
        ([("choose-audio", None)], (None, None)),
        ([("choose-subtitles", 0)], (None, ENGLISH)),
        ([("choose-subtitles", None)], (None, OFF)),
        ([("choose-audio", 1), ("toggle-subtitles",)], (GERMAN, OFF)),
        ([("toggle-subtitles",), ("choose-subtitles", 1)], (None, GERMAN)),
        ([("choose-audio", 1), ("prefer-languages", "audio_languages", "en")], (None, None)),
        ([("choose-subtitles", 0), ("prefer-languages", "subtitle_languages", "de")], (None, None)),
    ],
)
def test_only_tracks_that_the_viewer_chose_are_remembered(commands, remembered):
    tracks = Track(1, "x", "eng"), Track(2, "x", "deu")
    item = replace(item_of(audio_tracks=tracks, subtitle_tracks=tracks), path="film")
    with open_session(items=[item], open_device=SimulatedDevice, start_seconds=20) as session:
        for command in commands:
            run(session, *command)
    assert history.read_tracks("film") == remembered


def test_with_no_decoder_for_any_sound_the_clip_is_silent(caplog):
    item = item_of(audio_tracks=(Track(1, "unknown"),))
    with open_session(items=[item], open_device=SimulatedDevice) as session:
        assert session.player.audio.track is None
    assert caplog.messages == ["counting: there is no decoder for sound track 1; playing no sound"]


def test_the_launch_s_choices_and_the_window_s_settings_reach_the_player():
    launch = {"loop": True, "display_mode": "sdr", "options": SourceOptions(channel="G")}
    with open_session(items=[item := item_of()], audio_device="usb", **launch) as session:
        run(session, "set-option", "subtitle_size", 2)
        run(session, "set-option", "device_delay", 250)
        player, output = session.player, session.player.audio.output
        assert (player.loop, player.subtitles.scale, session.display_mode) == (True, 2, "sdr")
        assert (session.frame.channel, output._configuration[1:]) == ("G", ("usb", 0.25))
        run(session, "choose-audio-device", "hdmi")
        assert output._configuration.device_name == "hdmi"
    wanted = SourceOptions(hardware_decoding=True, want_alpha=True, interactive=True)
    assert item.open.sources[0].options == wanted


def test_a_picture_of_another_size_is_fitted_again_and_a_pipe_is_never_reopened():
    with open_session(items=[item_of(), item := item_of(size=(2, 2), kind=Kind.PIPE)]) as session:
        run(session, "zoom", 0.5)
        run(session, "move-in-playlist", 1)
        settle(session)
        session.reopen()
        assert (session.view.framing, session.opening) == (Framing(), False)
        assert len(item.open.sources) == 1


def test_a_lut_that_cannot_be_read_changes_nothing(tmp_path, caplog):
    (tmp_path / "b.CUBE").write_text("LUT_1D_SIZE 2\n0 0 0\n1 1 1\n")
    with open_session() as session:
        run(session, "open", [str(tmp_path / "a.cube")])
        assert (session.settings, len(caplog.messages)) == (Settings(), 1)
        run(session, "open", [str(tmp_path / name) for name in ("a.cube", "b.CUBE")])
        assert (session.settings.lut.path.name, remark(session)) == ("b.CUBE", "LUT: b.CUBE")
        assert not session.playlist
        assert run(session, "save-preset", "thesis") is False


def test_items_that_are_no_files_have_names_but_no_history():
    assert (file_item("-").name, file_item("-").path) == ("standard input", None)


def test_hints_name_only_keys_that_are_bound():
    view = View(key_names={"a": "A", "b": "B"})
    assert [view.hint("Go", *calls) for calls in ("acb", "c")] == ["Go (A, B)", "Go"]
    assert view.exploration_between(1, float("nan")) == view.exploration
    assert view.exploration_between(0, 0).high_nits == 1e-6


def rounds(control, *costs):
    """The quality after each round of five frames, which last a second each."""
    seen = []
    for cost in costs:
        for _ in range(5):
            control.observe(cost, 1, 0.01)
        seen.append(control.quality)
    return seen


def test_quality_drops_past_the_budget_and_rises_with_room_for_the_larger_picture():
    # Full size costs 16/9 of three quarters, and has to fit in 85% of a frame.
    assert rounds(AdaptiveQuality(), 1.14, 1.16, 0.48, 0.47) == [1, 0.75, 0.75, 1]


def test_a_rise_that_failed_is_tried_after_four_times_as_long_without_a_break():
    control = AdaptiveQuality()
    assert rounds(control, 2, 0.1, 2) == [0.75, 1, 0.75]
    assert rounds(control, 0.1, 0.1, 1, 0.1, 0.1, 0.1) == [0.75] * 5 + [1]
    control.reconsider()
    assert rounds(control, 2, 0.1) == [0.75, 1]


@pytest.mark.parametrize(("cost", "frames"), [(0.2, 5), (0.03, 24)])
def test_a_round_takes_five_frames_and_most_of_a_second(cost, frames):
    control, seen = AdaptiveQuality(), []
    for _ in range(frames):
        control.observe(cost, 0.01, 0.01)
        seen.append(control.quality)
    assert seen[-2:] == [1, 0.75]
