"""Looking at renders: reloading, frame numbers, channels, alpha and comparing."""

import numpy as np
import pytest

from hdrplay.color.transfer import linear_to_srgb
from hdrplay.config.looks import LookNames, with_looks
from hdrplay.session import file_watch
from hdrplay.session.commands import run
from hdrplay.session.comparison import Reference, SourceComparison
from hdrplay.session.items import file_item
from hdrplay.sources.options import SourceOptions
from tests.support.clips import write_numbered_clip
from tests.support.pictures import flat_channels, write_exr
from tests.support.playing import wait_until
from tests.support.sessions import Screen, open_session, settle

SIZE = (32, 16)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(file_watch, "_POLL_SECONDS", 0.01)


def write(name, value, **others):
    channels = flat_channels("R G B", value, SIZE[::-1])
    for names, other in others.items():
        channels |= flat_channels(names, other, SIZE[::-1])
    write_exr(name, channels)


def value_of(frame):
    return frame and frame.planes[0].flat[0]


def until(session, condition):
    wait_until(lambda: session.poll() or condition())


def shows(pixels, value):
    return np.abs(pixels - 255 * linear_to_srgb(np.array(value))).max() <= 1.5


def test_a_changed_file_is_reloaded_and_a_broken_one_keeps_the_picture(tmp_path):
    write("a.exr", 0, **{"key.R key.G key.B": 1})
    with open_session("a.exr") as session:
        run(session, "choose-layer", "key")
        settle(session)
        run(session, "zoom", 3)
        run(session, "toggle-channel", "G")
        framing = session.view.framing
        (tmp_path / "a.exr").write_bytes(b"v/1\x01")
        until(
            session, lambda: any("last picture stays" in n.text for n in session.notices.current())
        )
        assert value_of(session.frame) == 1
        write("a.exr", 0, **{"key.R key.G key.B": 2})
        until(session, lambda: value_of(session.frame) == 2)
        assert (session.view.framing, session.frame.channel) == (framing, "G")


def test_a_paused_sequence_takes_in_new_and_rewritten_frames():
    for number in (1001, 1002):
        write(f"s.{number}.exr", number - 1000)
    with open_session("s.####.exr", start_frame=1002) as session:
        assert value_of(session.frame) == 2
        write("s.1004.exr", 4)
        until(session, lambda: session.info.gaps == {2} and not session.player.seeking)
        write("s.1002.exr", 7)
        until(session, lambda: value_of(session.frame) == 7)
        run(session, "seek-to-frame", 1004)
        settle(session)
        assert value_of(session.frame) == 4
        assert session.player.source.cached_frames == [0, 1, 3]


def test_a_video_that_is_written_again_is_reloaded_in_its_place(tmp_path):
    write_numbered_clip(tmp_path / "a.mkv", 6, rate=10)
    with open_session("a.mkv", start_frame=3) as session:
        write_numbered_clip(tmp_path / "a.mkv", 12, rate=10)
        until(session, lambda: session.info.frame_count == 12 and session.player.frame)
        assert session.frame.pts_seconds == pytest.approx(0.3)


def test_one_key_turns_frames_from_the_shell_into_their_sequence():
    names = [f"s_v2.{number}.exr" for number in (8, 9, 11)]
    for value, name in enumerate([*names, "s_v1.8.exr", "other.exr"]):
        write(name, value)
    with open_session(*names, "other.exr") as session:
        assert "One of 3 frames" in session.notices.current()[0].text
        run(session, "move-in-playlist", 2)
        settle(session)
        run(session, "open-sequence")
        settle(session)
        assert [item.name for item in session.playlist.items] == ["s_v2.#.exr", "other.exr"]
        assert (list(session.info.frame_numbers), value_of(session.frame)) == ([8, 9, 10, 11], 2)


def test_channels_alpha_and_data_in_the_window():
    write("a.exr", 0.25, A=0.5, Z=-7.5)
    options = SourceOptions(channel="a")
    with open_session("a.exr", options=options) as session, Screen(session, SIZE) as screen:
        assert np.abs(screen.draw() - 127.5).max() <= 1.5
        run(session, "toggle-channel", "R")
        assert shows(screen.draw(), 0.25)
        run(session, "toggle-checkerboard")
        squares = screen.draw()[..., 0] - 255 * linear_to_srgb(np.array(0.5)) / 2
        assert np.allclose((squares.min(), squares.max()), (255 * 0.15, 255 * 0.225), atol=2)
        run(session, "cycle-layer", 1)
        settle(session)
        session.view.probing, session.view.pointer = True, (0.5, 0.5)
        screen.draw()
        assert screen.presenter.statistics.values == {"File": {"Z": -7.5, "A": 0.5}}


def test_wipe_flip_and_difference_show_a_change_of_brightness():
    write("a.exr", 0.5)
    write("b.exr", 0.125)
    with open_session("a.exr", "b.exr") as session, Screen(session, SIZE) as screen:
        run(session, "toggle-comparison", "wipe")
        settle(session)
        pixels = screen.draw(keep=True)
        assert shows(pixels[:, :16], 0.125)
        assert shows(pixels[:, 16:], 0.5)
        for mode, value in (("reference", 0.125), ("reference", 0.5), ("difference", 0.375)):
            run(session, "toggle-comparison", mode)
            assert shows(screen.draw(keep=True), value)
        assert screen.presenter.statistics.largest_difference == pytest.approx(0.375)
        write("b.exr", 0.5)
        until(session, lambda: value_of(session.frame.reference) == 0.5)
        assert shows(screen.draw(keep=True), 0)
        assert screen.presenter.statistics.largest_difference == 0


def test_a_kept_layer_is_compared_with_the_next():
    write("a.exr", 1, **{"key.R key.G key.B": 2})
    with open_session("a.exr") as session:
        run(session, "toggle-reference")
        run(session, "cycle-layer", 1)
        settle(session)
        assert (value_of(session.frame), value_of(session.frame.reference)) == (2, 1)


def test_a_reference_that_cannot_be_read_leaves_the_picture():
    write("a.exr", 1)
    with open_session(
        "a.exr", comparison=SourceComparison(Reference(file_item("b.exr")))
    ) as session:
        assert (value_of(session.frame), session.frame.reference) == (1, None)
        assert "nothing is compared" in session.notices.current()[0].text
        write("b.exr", 2)
        until(session, lambda: value_of(session.frame.reference) == 2)


def test_debug_views_are_offered_only_while_the_operator_draws():
    write("a.exr", 1)
    with open_session("a.exr") as session:
        run(session, "cycle-debug-view", 1)
        assert session.view.debug_view == session.debug_views[0]
        plain = session.settings
        run(session, "change-settings", with_looks(plain, LookNames(ocio_view="default")))
        assert (session.debug_views, session.view.debug_view) == ((), None)
    with open_session("a.exr", options=SourceOptions(channel="R")) as session:
        run(session, "cycle-debug-view", 1)
        assert (session.debug_views, session.view.debug_view) == ((), None)
