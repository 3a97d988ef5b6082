"""How long a remote source is waited for, by a made-up clock, and what is closed afterwards."""

import io
from contextlib import closing
from types import SimpleNamespace

import pytest

from hdrplay.core.address import locate
from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.remote import cache, download, hls_rendition, http_client, opening
from hdrplay.sources.remote.cache import BLOCK_BYTES, Cache
from hdrplay.sources.remote.container import CallbackContainer, CallbackErrors
from hdrplay.sources.remote.download import Download
from hdrplay.sources.remote.hls import HlsStream
from hdrplay.sources.remote.hls_container import HlsContainer
from hdrplay.sources.remote.hls_rendition import HlsRendition, Loader
from hdrplay.sources.source import Kind
from tests.network.test_hls_parts import listed
from tests.network.test_remote_files import Stored
from tests.support.clips import write_numbered_clip


@pytest.fixture
def clock(monkeypatch):
    """A cache, and the time, which passes only by one second for each poll of a wait."""
    clock = SimpleNamespace(now=100.0, cache=Cache(), waited=[])

    def poll(seconds):
        clock.waited.append(clock.cache.waited_seconds)
        clock.now += 1

    clock.monotonic, clock.cache.changed.wait = lambda: clock.now, poll
    for module in (cache, download, hls_rendition):
        monkeypatch.setattr(module, "time", clock)
    with closing(clock.cache):
        yield clock


@pytest.mark.parametrize(("last_data_at", "gives_up_at"), [(90, 106), (103, 109)])
def test_a_timeout_counts_from_the_wait_or_the_last_data(clock, last_data_at, gives_up_at):
    fetch = download._Fetch(0, 7, 9, last_data_at)
    with clock.cache.changed:
        Download("film", clock.cache, None, 5)._wait_for(fetch, 7)
    assert (clock.now, clock.waited[:3], fetch.finished) == (gives_up_at, [0, 1, 2], True)
    assert "timed out after 5 s" in str(fetch.error)


def test_data_moves_a_fetch_on_and_must_agree_with_the_size(clock):
    film, fetch = Download("film", clock.cache, None), download._Fetch(2, 2, 9, 0)
    film._begin(fetch, body := Stored(b"abc", 4, False))
    assert (fetch.start, film._copy_chunk(fetch, body)) == (0, True)
    assert (fetch.position, fetch.last_data_at) == (3, 100)
    with pytest.raises(download.TransientError, match="stops before its end"):
        film._copy_chunk(fetch, body)
    with pytest.raises(HdrplayError, match="has changed on the server"):
        film._begin(fetch, Stored(b"", 5, False))


def test_the_start_of_a_file_without_ranges_stays_cached(monkeypatch):
    monkeypatch.setattr(cache, "CAPACITY_BYTES", 4 * BLOCK_BYTES)
    with closing(Cache()) as blocks:
        film = Download("film", blocks, lambda _: Stored(bytes(6 * BLOCK_BYTES), None, False))
        assert film.next_available(0) == 0
        film.pin_start(1)
        film.read_fully(0, 7 * BLOCK_BYTES)
        assert [film.next_available(at) for at in (9, BLOCK_BYTES)] == [9, 3 * BLOCK_BYTES]


def live(clock, *texts):
    """A loader that gives these playlists in turn and the last for ever, and the first of them."""
    loader, place, unread = Loader(clock.cache, None), locate("http://127.0.0.1/a"), list(texts)
    clock.loads = []

    def load(place, imported):
        clock.loads.append(clock.now - 100)
        return loader.playlist(place, place, unread.pop(0) if unread[1:] else unread[0], {})

    loader.load = load
    return loader, load(place, {})


def test_a_live_playlist_is_reloaded_every_half_segment_until_it_ends(clock):
    first, second = listed("a", 4), listed("ab", 4)
    rendition = HlsRendition(*live(clock, first, first, second, second + "#EXT-X-ENDLIST"))
    assert (rendition.segment_from(0).number, clock.loads) == (0, [0])
    assert (rendition.segment_from(1).number, clock.loads) == (1, [0, 2, 4])
    clock.now += 3
    assert (rendition.segment_from(1).number, clock.loads) == (1, [0, 2, 4, 7])
    assert (rendition.segment_from(2), clock.now) == (None, 107)


def test_a_live_playlist_that_stands_still_times_out_a_segment_later_than_a_file(clock):
    with pytest.raises(HdrplayError, match="timed out after 19 s"):
        HlsRendition(*live(clock, listed("a", 1) + listed("b", 4))).segment_from(2)
    assert clock.now == 120


def test_a_live_stream_has_no_length_or_subtitles_and_its_gaps_are_not_told_ahead(clock):
    master = '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="g",URI="s"\n#EXT-X-STREAM-INF:SUBTITLES="g"\nv'
    stream = HlsStream(*live(clock, master, "#EXT-X-GAP\n" + listed("ab")))
    assert (stream.unseekable, stream.spliced, stream.duration_seconds) == (True, True, None)
    assert (stream.text_tracks, stream.omissions, stream.local_files()) == ((), (), [])
    assert stream.assumptions == ("The subtitles of a live stream are not read.",)


class Closable:
    closed = False

    def close(self):
        self.closed = True

    clear = close


def test_an_hls_container_closes_its_readers_and_its_description():
    *readers, description = parts = [Closable() for _ in range(3)]
    HlsContainer.close(SimpleNamespace(_readers=readers, _container=description))
    assert all(part.closed for part in parts)


def test_a_client_hangs_up_every_response_and_pool(monkeypatch):
    def hang_up(response):
        response.close()
        raise OSError

    monkeypatch.setattr(http_client, "hang_up", hang_up)
    client, (pool, *responses) = http_client.HttpClient(1), [Closable() for _ in range(3)]
    client._managers["any"] = pool
    client._responses.update(responses)
    client.close()
    assert all(each.closed for each in (pool, *responses))


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return write_numbered_clip(tmp_path_factory.mktemp("clip") / "a.mkv", 2).read_bytes()


@pytest.mark.parametrize("forgotten", [False, True])
def test_a_container_is_closed_when_it_is_left_or_forgotten(clip, forgotten):
    container = CallbackContainer(io.BytesIO(clip), errors := CallbackErrors(), {})
    inner = container._container
    assert (len(inner.streams), errors.container_closed) == (1, False)
    if forgotten:
        del container
    else:
        with container:
            pass
    assert errors.container_closed != forgotten
    with pytest.raises(AssertionError, match="not open"):
        next(inner.demux())


def pipe_of(data, ranged=False):
    def connect(offset):
        return Stored(data, len(data) if ranged else None, ranged)

    vars(pipe := Closable()).update(name="standard input", connect=connect)
    return pipe


@pytest.mark.parametrize(("data", "cause"), [(b"", "is empty"), (b"#EXTM3U\n", "is a playlist")])
def test_a_pipe_that_cannot_be_played_is_closed(data, cause):
    with pytest.raises(HdrplayError, match=f"standard input: {cause}"):
        opening.open_piped(pipe := pipe_of(data), SourceOptions())
    assert pipe.closed


@pytest.mark.parametrize(("ranged", "kind"), [(False, Kind.PIPE), (True, Kind.VIDEO)])
def test_video_holds_its_pipe_open_and_seeks_only_in_a_file(clip, ranged, kind):
    with opening.open_piped(pipe := pipe_of(clip, ranged), SourceOptions()) as source:
        assert (source.info.kind, pipe.closed) == (kind, False)
    assert pipe.closed


def test_a_pipe_that_is_stored_whole_for_its_index_is_still_a_pipe(tmp_path):
    index_last = write_numbered_clip(tmp_path / "a.mp4", 2).read_bytes()
    with opening.open_piped(pipe_of(index_last), SourceOptions()) as source:
        assert (source.info.kind, source.info.remote.unseekable) == (Kind.PIPE, False)


def test_no_path_is_shown_once_it_may_hold_a_value_from_the_query(clock):
    loader, master = Loader(clock.cache, None), locate("http://127.0.0.1/main?token=secret")
    part = master.follow("secret/part")
    loader.playlist(master, master, "", {})
    assert loader.label(part) == "http://127.0.0.1/secret/part"
    loader.playlist(master, master, '#EXT-X-DEFINE:QUERYPARAM="token"', {})
    assert loader.label(part) == "a part of http://127.0.0.1/main"


def test_a_picture_needs_its_pipe_no_longer():
    pipe = pipe_of(b"Pf\n1 1\n-1.0\n\0\0\x80\x3f")
    with opening.open_piped(pipe, SourceOptions()) as source:
        info = source.info
        assert (info.kind, info.name, info.files, pipe.closed) == (Kind.STILL, pipe.name, (), True)
