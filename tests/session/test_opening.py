"""Opening an item, giving that up, and opening it again."""

import threading

import pytest

from hdrplay.config.history import read_history
from hdrplay.core.errors import HdrplayError
from hdrplay.session import file_watch
from hdrplay.session.commands import run
from hdrplay.session.items import PlaylistItem, file_items
from hdrplay.sources.remote import http
from hdrplay.subtitles import subtitles
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import CountingSource, number_of, player_threads, wait_until
from tests.support.sessions import open_session, settle
from tests.support.web import serving


@pytest.fixture
def clip(tmp_path):
    return write_numbered_clip(tmp_path / "a.mkv", 5)


@pytest.fixture
def stalled(tmp_path, monkeypatch):
    """A server that sends nothing, and a client that would wait for longer than a test does."""
    monkeypatch.setattr(http, "TIMEOUT_SECONDS", 600)
    with serving(tmp_path) as server:
        server.stall_at = 0
        yield server


def new_thread(name, before):
    return wait_until(lambda: [t for t in player_threads() - before if t.name == name])[0]


def test_the_next_file_gives_up_an_address_that_is_still_opening(clip, stalled, caplog):
    with open_session() as session:
        before = player_threads()
        run(session, "open", [stalled.url("a.mkv"), str(clip)])
        opening = new_thread("hdrplay-open", before)
        wait_until(lambda: stalled.requests)
        run(session, "move-in-playlist", 1)
        settle(session)
        assert frame_number(session.frame) == 0
        wait_until(lambda: not opening.is_alive())
    assert caplog.messages == []


def test_the_next_file_gives_up_a_stalled_subtitle_address(clip, stalled, tmp_path, caplog):
    (tmp_path / "b.srt").write_text("1\n00:00:00,000 --> 00:00:09,000\nWords\n")
    before = player_threads()
    with open_session(items=file_items([str(clip), stalled.url("b.srt")])) as session:
        session.player.subtitles.images(0, (96, 64))
        reading = new_thread("hdrplay-subtitles", before)
        wait_until(lambda: stalled.requests)
        run(session, "open", [str(clip)])
        wait_until(lambda: not reading.is_alive())
    assert caplog.messages == []


def test_the_next_file_does_not_wait_for_subtitles_on_a_dead_disk(clip, monkeypatch):
    gate, waits, join = threading.Event(), [], threading.Thread.join
    monkeypatch.setattr(subtitles, "files_beside", lambda video: gate.wait() and [])
    before = player_threads()
    with open_session(clip) as session:
        stuck = new_thread("hdrplay-subtitles", before)
        stuck.join = lambda timeout: waits.append(timeout)
        run(session, "clear-playlist")
    gate.set()
    join(stuck)
    assert waits == [0.2]


class Reopenable:
    """An item with a file to watch, whose opening can be held up or made to fail."""

    def __init__(self, path):
        self.path, self.gate, self.sources, self.error = path, threading.Event(), [], None
        self.gate.set()
        self.openings = 0
        path.write_text("0")
        self.item = PlaylistItem("counting", self.open, str(path))

    def open(self, options):
        self.openings += 1
        self.gate.wait()
        if self.error:
            raise self.error
        self.sources.append(source := CountingSource(1000))
        return source

    def rewrite(self, session):
        before = self.openings
        (new := self.path.with_suffix(".new")).write_text(str(before))
        new.replace(self.path)
        wait_until(lambda: session.poll() or self.openings > before)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(file_watch, "_POLL_SECONDS", 0.001)
    return Reopenable(tmp_path / "counting")


def finish_opening(session):
    wait_until(lambda: session.poll() or not (session.current and session.current.opening))
    settle(session)


def test_a_changed_file_s_player_stays_until_the_new_one_is_ready(file):
    with open_session(items=[file.item], start_seconds=2) as session:
        old, session.player.ab_loop = session.player, (1, 3)
        run(session, "set-speed", 2)
        file.gate.clear()
        file.rewrite(session)
        assert (session.player, session.opening, file.sources[0].closed) == (old, False, False)
        file.gate.set()
        finish_opening(session)
        new = session.player
        assert (new.source, file.sources[0].closed) == (file.sources[1], True)
        assert (number_of(new.frame), new.ab_loop, new.speed, new.paused) == (50, (1, 3), 2, True)


def test_a_file_that_stays_broken_is_warned_of_once_until_it_has_been_whole(file, caplog):
    with open_session(items=[file.item]) as session:
        warnings = []
        for error in (HdrplayError("cut"), HdrplayError("cut"), None, HdrplayError("cut")):
            file.error = error
            file.rewrite(session)
            finish_opening(session)
            warnings.append(len(caplog.messages))
        assert (warnings, session.error, number_of(session.frame)) == ([1, 1, 1, 2], None, 0)


def test_an_item_that_failed_is_opened_when_its_file_changes(file):
    with open_session() as session:
        file.error = HdrplayError("cut")
        session.replace_playlist([file.item])
        settle(session)
        assert (session.error, session.frame) == (file.error, None)
        file.error = None
        file.rewrite(session)
        settle(session)
        assert (session.error, session.player.source) == (None, file.sources[0])


def test_other_options_close_the_player_first_and_a_failure_shows(file):
    with open_session(items=[file.item], start_seconds=20) as session:
        file.gate.clear()
        file.error = HdrplayError("no such layer")
        run(session, "choose-layer", "sky")
        assert (session.player, session.opening, file.sources[0].closed) == (None, True, True)
        assert read_history() == {str(file.path): 20}
        file.gate.set()
        settle(session)
        assert session.error is file.error


def test_a_second_reopening_cancels_the_first(file):
    with open_session(items=[file.item], start_seconds=2) as session:
        file.gate.clear()
        for layer in ("sky", "key"):
            run(session, "choose-layer", layer)
        file.gate.set()
        settle(session)
        wait_until(lambda: sum(source.closed for source in file.sources) == 2)
        assert (session.current.options.layer, number_of(session.frame)) == ("key", 50)
        assert not session.player.source.closed


def test_a_pause_made_while_an_item_opens_reaches_its_player(file):
    with open_session(paused=False) as session:
        run(session, "toggle-pause")
        assert not session.choices.paused
        file.gate.clear()
        session.replace_playlist([file.item])
        run(session, "toggle-pause")
        file.gate.set()
        settle(session)
        assert (session.choices.paused, session.player.paused) == (True, True)
        run(session, "toggle-pause")
        assert session.playing
        run(session, "step-frames", 1)
        assert (session.choices.paused, session.playing) == (True, False)


def test_the_pause_at_the_end_is_lifted_for_another_item_but_the_viewer_s_is_not():
    item = PlaylistItem("counting", lambda options: CountingSource(2))
    with open_session(items=[item, item], untimed=True) as session:
        run(session, "move-in-playlist", 1)
        settle(session)
        assert session.choices.paused
        run(session, "toggle-pause")
        wait_until(lambda: session.poll() or session.choices.paused)
        run(session, "move-in-playlist", -1)
        assert not session.choices.paused
