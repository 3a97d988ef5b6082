import logging
import os

import pytest

from hdrplay.config.folder import config_folder
from hdrplay.config.history import read_history
from hdrplay.core.errors import HdrplayError
from hdrplay.session.browsing import SystemChooser, list_folder, openable_suffixes
from hdrplay.session.commands import run
from hdrplay.session.items import can_reopen, file_items
from hdrplay.session.view import Sheet
from hdrplay.sources.opening import open_source
from hdrplay.sources.playlists import IsPlaylist
from hdrplay.sources.remote import http, media
from hdrplay.sources.source import Kind
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import wait_until
from tests.support.sessions import open_session, settle, write_landscape
from tests.support.web import numbers

TEXT = '#EXTM3U\n#EXTINF:1 group="a,b",Café, noir\nsub/café #1.mkv\n\n# note\n{other}\n'


def entries(path):
    with pytest.raises(IsPlaylist) as caught:
        open_source(path)
    return caught.value.entries


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: text.replace("\n", "\r\n").replace("sub/", "sub\\").encode("utf-8-sig"),
        lambda text: text.replace("\n", " \r").encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("sub/café #1.mkv", '"sub/café #1.mkv"').encode(),
        lambda text: text.replace("café #1", "caf%C3%A9%20%231").encode(),
    ],
)
def test_a_playlist_is_read_as_people_save_it(tmp_path, save):
    (tmp_path / "sub").mkdir()
    (first := tmp_path / "sub/café #1.mkv").touch()
    (tmp_path / "a.M3U").write_bytes(save(TEXT.format(other=(tmp_path / "b c.mkv").as_uri())))
    assert entries(tmp_path / "a.M3U") == [(first, "Café, noir"), (tmp_path / "b c.mkv", "")]


def test_a_code_page_is_told_by_the_files_that_exist(tmp_path):
    write_numbered_clip(tmp_path / "фильм.mkv", 2)
    (tmp_path / "a.m3u").write_bytes("фильм.mkv\r\n".encode("cp1251"))
    assert numbers(tmp_path / "a.m3u") == [0, 1]


def test_a_folder_is_its_videos_unless_it_is_frames(tmp_path):
    for name in ("e10.mkv", "e9.MP4", "e9.jpg", "poster.jpg", "folder.jpg", "._e9.mp4", "e9.srt"):
        (tmp_path / name).touch()
    assert [entry.place.name for entry in entries(tmp_path)] == ["e9.MP4", "e10.mkv"]
    for number in range(3):
        write_landscape(tmp_path / f"shot{number}.exr", (8, 8))
    for picture in tmp_path.glob("*.jpg"):
        picture.unlink()
    with open_source(tmp_path) as source:
        assert (source.info.kind, source.info.frame_count) == (Kind.SEQUENCE, 3)


def test_the_window_plays_nested_lists_and_passes_over_bad_entries(tmp_path, caplog):
    (tmp_path / "more").mkdir()
    for name in ("a.mkv", "more/b.mkv", "more/c.mkv"):
        write_numbered_clip(tmp_path / name, 24)
    (tmp_path / "all.m3u").write_text("all.m3u\n-\n#EXTINF:1,First\na.mkv\nmore\n")
    with open_session(tmp_path / "all.m3u", start_seconds=0.5) as session:
        assert session.title == "First"
        assert "leads back to itself" in caplog.text
        assert "-: no such file" in caplog.text
        run(session, "move-in-playlist", 1)
        settle(session)
        assert [item.name for item in session.playlist.items[-2:]] == ["b.mkv", "c.mkv"]
        assert session.title == "b.mkv"
    with open_session(tmp_path / "more", start_seconds=0.5) as session:
        assert frame_number(session.frame) == 12
    (tmp_path / "self.m3u").write_text("self.m3u\n")
    with pytest.raises(HdrplayError, match="leads back to itself"):
        open_source(tmp_path / "self.m3u")


def test_a_list_from_the_network_opens_no_file_and_no_password_is_kept(server, caplog):
    caplog.set_level(logging.DEBUG, "hdrplay")
    write_numbered_clip(server.folder / "a.mkv", 2)
    private = write_numbered_clip(server.folder / "private.mkv", 2)
    rooted = private.as_posix().removeprefix(private.drive)
    (server.folder / "a.m3u").write_text(f"{private.as_uri()}\nC:\\a.mkv\n{rooted}\na.mkv\n")
    server.login = "me:hunter2"
    with open_session(server.url("a.m3u?token=hunter2", server.login)) as session:
        assert (session.title, session.playlist.index) == ("a.mkv", 3)
        assert caplog.text.count("may only name http") == 2
        assert f"{server.origin}{rooted}: the server says 404" in caplog.text
        shown = repr((session.info, session.playlist.items, session.notices.current()))
        server.login = None
        run(session, "open", [server.url("a.mkv")])
        settle(session)
    assert list(session.storage.history) == [server.url("a.mkv")]
    stored = "".join(path.read_text() for path in config_folder().rglob("*.toml"))
    assert "hunter2" not in shown + stored + caplog.text


def test_a_stall_shows_as_buffering(server, monkeypatch):
    monkeypatch.setattr(media, "MAX_SEEKABLE_BYTES", 1000)
    write_numbered_clip(server.folder / "a.nut", 240, codec="rawvideo", size=(128, 64), rate=240)
    server.ranges, server.stall_at = False, 2_000_000
    with open_session(server.url("a.nut"), paused=False) as session:
        wait_until(lambda: (session.poll(), session.buffering)[1])
        server.released.set()
        wait_until(lambda: (session.poll(), session.player.ended)[1])
        assert (session.buffering, frame_number(session.frame)) == (False, 239)


def test_our_dialog_lists_only_what_can_be_played(tmp_path):
    for name in ("a.MKV", "b.exr", "c.m3u8", "d.txt", "e.srt", "f.mp3"):
        (tmp_path / name).touch()
    with open_session() as session:
        listed = list_folder(tmp_path, openable_suffixes(session))
    assert [each.label for each in listed if not each.is_folder] == ["a.MKV", "b.exr", "c.m3u8"]


@pytest.mark.parametrize("code", [0, 1, 255])
def test_the_system_dialog_is_not_waited_for(tmp_path, monkeypatch, code):
    clip = write_numbered_clip(tmp_path / "a b.mkv", 2)
    os.mkfifo(gate := tmp_path / "gate")
    answer = f"echo '{clip}'" if code == 0 else ""
    (tmp_path / "zenity").write_text(f"#!/bin/sh\nread go < '{gate}'\n{answer}\nexit {code}\n")
    (tmp_path / "zenity").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with open_session() as session:
        chooser = SystemChooser(session)
        run(session, "toggle-sheet", Sheet.OPEN)
        chooser.poll()
        assert (session.view.sheet, session.title) == (None, "")
        gate.write_text("go\n")
        wait_until(lambda: (chooser.poll(), chooser._dialog is None)[1])
        assert session.title == ("a b.mkv" if code == 0 else "")
        assert session.view.sheet is (Sheet.OPEN if code == 255 else None)


def test_a_signed_address_resumes_and_another_clip_there_does_not(server):
    def opened_at(query):
        with open_session(server.url(f"get?{query}")) as session:
            number = frame_number(session.frame)
            run(session, "seek-to", 20)
            settle(session)
        return number

    write_numbered_clip(server.folder / "a.mkv", 40, rate=1).rename(server.folder / "get")
    assert [opened_at("id=1&token=hunter2"), opened_at("id=1&token=hunter3")] == [0, 20]
    write_numbered_clip(server.folder / "b.mkv", 41, rate=1).replace(server.folder / "get")
    assert opened_at("id=2&token=hunter2") == 0
    assert [can_reopen(key) for key in read_history()] == [False, False]
    assert "hunter" not in (config_folder() / "history.toml").read_text()


def test_subtitles_come_from_an_address(server, caplog):
    clip = write_numbered_clip(server.folder / "a.mkv", 2, rate=1)
    (server.folder / "b.de.srt").write_text("1\n00:00:00,000 --> 00:00:02,000\nHallo\n")
    server.login = "me:hunter2"
    items = file_items([str(clip), server.url("b.de.srt?token=hunter2", server.login)])
    with open_session(items=items) as session:
        subtitles = session.player.subtitles
        assert [(t.label, t.traits.language) for t in subtitles.tracks] == [("b.de.srt", "de")]
        wait_until(lambda: subtitles.images(1, (96, 64)))
        run(session, "open", [server.url("gone.srt?token=hunter2", server.login)])
        wait_until(lambda: subtitles.images(1, (96, 64)) is not None and subtitles.track == 0)
        assert "gone.srt: the server says 404" in caplog.text
        assert "hunter2" not in caplog.text + repr((items, subtitles.tracks))


@pytest.mark.parametrize("stalled", ["b.srt", "b.mp4"])
def test_opening_another_file_hangs_up_on_a_stalled_server(server, stalled, monkeypatch, caplog):
    """With no time limits, anything that waited for the server would wait for ever."""
    monkeypatch.setattr(http, "TIMEOUT_SECONDS", 3600)
    clip = write_numbered_clip(server.folder / "a.mkv", 2, rate=1)
    write_numbered_clip(server.folder / "b.mp4", 48)
    (server.folder / "b.srt").write_text("1\n00:00:00,000 --> 00:00:02,000\nHallo\n" * 100)
    server.ranges, server.stall_at = False, 2000
    with open_session(clip) as session:
        run(session, "open", [server.url(stalled)])

        def is_fetching():
            session.poll()
            if session.player:
                session.player.subtitles.images(1, (96, 64))
            return server.requests

        wait_until(is_fetching)
        run(session, "open", [str(clip)])
        settle(session)
        wait_until(lambda: not server.connections)
        assert session.title == "a.mkv"
    assert not caplog.text
