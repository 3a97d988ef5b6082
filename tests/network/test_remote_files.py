"""One remote file or pipe, between its download and FFmpeg."""

import io
import os
from contextlib import closing, nullcontext
from fractions import Fraction
from types import SimpleNamespace

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.core.iso_boxes import pack_box
from hdrplay.sources import playlists
from hdrplay.sources.location import Interrupted, Omission
from hdrplay.sources.remote import cache, media
from hdrplay.sources.remote.cache import BLOCK_BYTES, Cache
from hdrplay.sources.remote.container import CallbackContainer, CallbackErrors
from hdrplay.sources.remote.download import Body, Download
from hdrplay.sources.remote.media import RemoteFile
from hdrplay.sources.remote.pipe import FileBody, Pipe
from tests.support.playing import wait_until


class Stored(Body):
    def __init__(self, data, size, ranged):
        self._file, self.size, self.ranged = io.BytesIO(data), size, ranged

    def read(self, size):
        return self._file.read(size)

    def close(self):
        pass


@pytest.fixture
def download_of(monkeypatch):
    def download_of(data, *, sized=True, ranged=False):
        size = len(data) if sized else None
        download = Download("film", blocks, lambda offset: Stored(data, size, ranged))
        download.read(0, 1)
        return download

    monkeypatch.setattr(cache, "CAPACITY_BYTES", 4 * BLOCK_BYTES)
    with closing(Cache()) as blocks:
        yield download_of


INDEX_LAST = pack_box(b"ftyp", b"") + pack_box(b"free", b"") + pack_box(b"mdat", b"")


@pytest.mark.parametrize(
    ("data", "keywords", "unseekable", "told"),
    [
        (bytes(10), {}, False, False),
        (bytes(11), {}, True, True),
        (bytes(11), {"ranged": True}, False, False),
        (bytes(5), {"sized": False}, True, False),
        (INDEX_LAST, {"sized": False}, False, False),
        (pack_box(b"moov", b"") + INDEX_LAST, {"sized": False}, True, False),
    ],
)
def test_which_files_can_seek(download_of, monkeypatch, data, keywords, unseekable, told):
    monkeypatch.setattr(media, "MAX_SEEKABLE_BYTES", 10)
    remote = RemoteFile(download_of(data, **keywords), "name", interactive=False)
    assert (remote.unseekable, bool(remote.assumptions)) == (unseekable, told)
    assert remote.peek(1, 99) == data[1:]
    assert (str(remote), remote.name) == ("film", "name")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'<?xml version="1.0"?><MPD>', "is a DASH manifest"),
        (b"\xef\xbb\xbf\n <!DOCTYPE html>", "is a web page"),
        (b"<HTML>", "is a web page"),
        (b"hello", "is not video"),
    ],
)
def test_what_is_not_video_is_named(download_of, data, cause):
    with pytest.raises(HdrplayError, match=f"film: {cause}"):
        RemoteFile(download_of(data), "", interactive=False).open_container(None)


def test_a_remote_tells_each_omission_once_and_passes_on_to_its_cache(download_of):
    remote = RemoteFile(download := download_of(b"a"), "", interactive=False)
    for sentence in "aba":
        remote.omit(Omission(sentence))
    assert [each.sentence for each in remote.omissions] == ["a", "b"]
    assert remote.keep_all()
    assert download.cache.capacity_bytes == download.cache.max_capacity_bytes
    remote.interrupt()
    with download.cache.changed:
        with pytest.raises(Interrupted):
            download.cache.wait(lambda: False)
        remote.resume()
        download.cache.wait(iter([False, False, True]).__next__)
    remote.close()
    assert download.cache.closed


def test_a_cursor_reads_and_seeks_as_a_file_does(download_of):
    cursor = media._DownloadCursor(download_of(b"0123456"), CallbackErrors(), None, seekable=True)
    assert (cursor.read(2), cursor.tell()) == (b"01", 2)
    assert (cursor.seek(1, os.SEEK_CUR), cursor.read(2)) == (3, b"34")
    assert (cursor.seek(-1, os.SEEK_END | 0x20000), cursor.read(2)) == (6, b"6")
    assert (cursor.seek(-1), cursor.tell(), cursor.read(1)) == (-1, 7, b"")
    assert (cursor.seek(0), cursor.read(1)) == (0, b"0")


def test_a_cursor_that_fell_behind_a_stream_says_so_and_reads_on(download_of):
    data = b"".join(bytes([number]) * BLOCK_BYTES for number in range(6))
    download, omitted = download_of(data, sized=False), []
    assert download.read_fully(0, len(data) + 1) == data
    cursor = media._DownloadCursor(download, CallbackErrors(), omitted.append, seekable=False)
    cursor.seek(5)
    assert (cursor.read(1), cursor.read(1), cursor.tell()) == (b"\2", b"\2", 2 * BLOCK_BYTES + 2)
    assert len(omitted) == 1


def test_a_prefetch_needs_no_reader_and_asks_for_nothing_twice(download_of):
    asked, blocks = [], download_of(b"a").cache
    download = Download("film", blocks, lambda at: asked.append(at) or Stored(b"abc", 3, True))
    download.prefetch()
    wait_until(lambda: download._fetches[0].finished)
    download.prefetch()
    assert (download.read_fully(1, 9), asked, download._fetches[0].error) == (b"bc", [0], None)


def test_the_first_error_of_a_callback_is_raised_once_and_stops_the_others():
    errors, results = CallbackErrors(), []
    with pytest.raises(ZeroDivisionError), errors.reraise():
        results += [errors.catch(each, "none") for each in (lambda: 1, lambda: 1 / 0, lambda: 3)]
    with errors.reraise():
        results.append(errors.catch(lambda: 4, "none"))
    assert results == [1, "none", "none", 4]


def test_sound_packets_without_a_time_follow_the_one_before():
    codec = SimpleNamespace(frame_size=1024, sample_rate=48000)
    fields = {"stream_index": 1, "stream": SimpleNamespace(codec_context=codec)}
    container, found = SimpleNamespace(_next_audio_pts={}), []
    for pts, duration in ((None, 0), (100, 0), (None, 7), (None, None)):
        packet = SimpleNamespace(pts=pts, duration=duration, time_base=Fraction(1, 90000), **fields)
        CallbackContainer._fill_timestamp(container, packet)
        found.append((packet.pts, packet.duration))
    assert found == [(None, 1920), (100, 1920), (2020, 7), (2027, 1920)]


def test_a_pipe_gives_again_what_was_peeked_at_and_nothing_once_interrupted(tmp_path, monkeypatch):
    reading, writing = os.pipe()
    os.write(writing, b"abcdef")
    with open(reading) as stdin, open(writing, "wb"):
        monkeypatch.setattr("sys.stdin", stdin)
        with Pipe(None) as pipe:
            assert (pipe.connect(0), pipe.name, pipe.readable()) == (pipe, "standard input", True)
            assert [pipe.peek(3), pipe.read(2), pipe.read(2)] == [b"abc", b"ab", b"c"]
            assert pipe.read(1) == b"d"
            pipe.interrupted.set()
            assert pipe.read(1) == b""
        assert os.read(reading, 9) == b"ef"
    monkeypatch.setattr("sys.stdin", None)
    with pytest.raises(HdrplayError, match="nothing is piped in"):
        Pipe(None)
    with pytest.raises(HdrplayError, match="missing"):
        Pipe(tmp_path / "missing")


def test_bodies_share_a_file_and_only_its_owner_closes_it(tmp_path):
    (tmp_path / "a").write_bytes(b"012345")
    file = io.FileIO(tmp_path / "a")
    first, second = FileBody(file, 1, 6), FileBody(file, 4, 6, owns_file=True)
    assert [body.read(2) for body in (first, second, first, second)] == [b"12", b"45", b"34", b""]
    assert (second.start, second.size) == (4, 6)
    first.close()
    assert not file.closed
    second.close()
    assert file.closed


@pytest.mark.parametrize(
    ("name", "head", "trusted", "is_list"),
    [
        ("a.M3U", b"film.mkv", False, True),
        ("a.m3u8", b" <html>", True, False),
        ("a.m3u8", b"\x47\x40\x00\x10\0\0\xb0\r", True, False),
        ("a.mkv", b"#EXTM3U", False, False),
        ("a.mkv", b"\n#extm3u", True, True),
        ("a.mkv", b"film.mkv", True, False),
    ],
)
def test_a_playlist_is_told_by_its_name_and_first_bytes(name, head, trusted, is_list):
    assert playlists.is_playlist(name, head, trust_content=trusted) == is_list


def test_a_playlist_has_a_largest_size(monkeypatch):
    monkeypatch.setattr(playlists, "MAX_PLAYLIST_BYTES", 3)
    assert playlists.playlist_text(b"abc", "list") == "abc"
    with pytest.raises(HdrplayError, match="list: is too large"):
        playlists.playlist_text(b"abcd", "list")


@pytest.mark.parametrize(("interactive", "waits"), [(True, True), (False, False)])
def test_sound_leads_a_playing_streams_picture_by_half_the_cache_at_most(
    download_of, monkeypatch, interactive, waits
):
    cursors = []

    def container(cursor, *others):
        cursors.append(cursor)
        return SimpleNamespace(as_input=lambda unseekable: None)

    monkeypatch.setattr(media, "CallbackContainer", container)
    download = download_of(bytes(3 * BLOCK_BYTES), sized=False)
    download.read_fully(0, 4 * BLOCK_BYTES)
    remote = RemoteFile(download, "", interactive=interactive)
    for _ in range(2):
        remote.open_container(None)
    picture, sound = cursors
    remote.interrupt()  # So that a wait shows as an error.
    picture.seek(5)
    sound.seek(2 * BLOCK_BYTES + 4)
    assert sound._read(1) == b"\0"
    with pytest.raises(Interrupted) if waits else nullcontext():
        sound._read(1)
    picture._errors.container_closed = True
    assert sound._read(1) == b"\0"
