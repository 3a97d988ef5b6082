"""The cache, the downloads that fill it, and what a live stream keeps: all that must be bounded."""

import threading
from contextlib import closing
from types import SimpleNamespace

import pytest

from hdrplay.core.address import locate
from hdrplay.core.errors import HdrplayError
from hdrplay.sources.location import Interrupted
from hdrplay.sources.remote import cache, container
from hdrplay.sources.remote.cache import BLOCK_BYTES, Cache
from hdrplay.sources.remote.download import Body, Download, TransientError
from hdrplay.sources.remote.hls_rendition import HlsRendition, Loader
from hdrplay.sources.remote.hls_segments import is_within_rounding, wrap_correction
from hdrplay.sources.remote.http import open_client
from hdrplay.sources.remote.media import RemoteFile
from tests.support.playing import wait_until


@pytest.fixture
def blocks(monkeypatch):
    monkeypatch.setattr(cache, "CAPACITY_BYTES", 16 * BLOCK_BYTES)
    with closing(Cache()) as blocks:
        yield blocks


class Numbered(Body):
    """Each byte is its block's number."""

    def __init__(self, start, size, ranged):
        self.start = self.position = start * ranged
        self.size, self.ranged, self.closed = size, ranged, False

    def read(self, size):
        size = min(size, (self.size or 1 << 40) - self.position)
        self.position += size
        return bytes([(self.position - 1) // BLOCK_BYTES % 256]) * size

    def close(self):
        self.closed = True


def download_of(blocks, size, ranged, **keywords):
    bodies = []

    def connect(offset):
        bodies.append(Numbered(offset, size, ranged))
        return bodies[-1]

    return Download("file", blocks, connect, **keywords), bodies


def test_the_least_recently_used_block_that_is_not_pinned_is_evicted(blocks):
    blocks.pinned_bytes["a"] = BLOCK_BYTES
    for number in range(18):
        blocks.put("a", number * BLOCK_BYTES, bytes([number]))
        blocks.get("a", BLOCK_BYTES, 1, touch=True)
        blocks.get("a", 2 * BLOCK_BYTES, 1, touch=False)
    held = b"".join(blocks.get("a", n * BLOCK_BYTES, 9, touch=False) for n in range(18))
    assert list(held) == [0, 1, *range(4, 18)]


def test_a_block_has_no_holes(blocks):
    for offset, data in ((0, b"abc"), (4, b"lost"), (3, b"d"), (0, b"a")):
        blocks.put("a", offset, data)
    assert [blocks.get("a", offset, 9, touch=False) for offset in (1, 4)] == [b"bcd", b""]
    assert blocks.get("b", 0, 9, touch=False) == b""


def test_the_cache_takes_at_most_half_of_the_free_space(monkeypatch):
    monkeypatch.setattr(cache.shutil, "disk_usage", lambda _: SimpleNamespace(free=8 * BLOCK_BYTES))
    for size, fits in ((4 * BLOCK_BYTES, True), (4 * BLOCK_BYTES + 1, False)):
        with closing(Cache()) as small:
            assert (small.capacity_bytes, small.read_ahead_bytes) == (4 * BLOCK_BYTES, BLOCK_BYTES)
            (download := download_of(small, size, True)[0]).read(0, 1)
            assert RemoteFile(download, "file", interactive=False).keep_all() == fits


def test_only_a_wait_is_interrupted_and_only_until_resumed(blocks):
    with blocks.changed:
        blocks.set_interrupted(True)
        blocks.wait(lambda: True)
        with pytest.raises(Interrupted):
            blocks.sleep(3600)
        blocks.set_interrupted(False)
        blocks.sleep(0.001)
        assert blocks.waited_seconds == 0
    download, _ = download_of(blocks, 9, True)
    blocks.close()
    with pytest.raises(Interrupted):
        download.read(0, 1)


def test_the_read_ahead_grows_with_reading_up_to_a_limit(blocks):
    download, bodies = download_of(blocks, 200 * BLOCK_BYTES, True)
    for number, fetched in ((0, 1), (1, 5), (3, 7)):
        assert download.read(number * BLOCK_BYTES, 1) == bytes([number])
        wait_until(lambda: bodies[0].position >= fetched * BLOCK_BYTES)  # noqa: B023
        assert [body.position for body in bodies] == [fetched * BLOCK_BYTES]


def test_far_reads_get_their_own_requests_and_the_oldest_hangs_up(blocks):
    download, bodies = download_of(blocks, 200 * BLOCK_BYTES, True)
    for number in (0, 100, 80, 60, 40):
        assert download.read(number * BLOCK_BYTES + 7, 1) == bytes([number])
    assert [body.start // BLOCK_BYTES for body in bodies] == [0, 100, 80, 60, 40]
    wait_until(lambda: bodies[0].closed)
    assert not any(body.closed for body in bodies[1:])
    blocks.close()
    wait_until(lambda: all(body.closed for body in bodies))


def test_a_fetch_ends_where_it_meets_what_is_cached(blocks):
    download, bodies = download_of(blocks, 200 * BLOCK_BYTES, True)
    for number in (9, 7, 8):
        download.read(number * BLOCK_BYTES, 1)
    wait_until(lambda: bodies[1].closed)
    assert bodies[1].position == 9 * BLOCK_BYTES


@pytest.mark.parametrize("finite", [True, False])
def test_only_a_finite_file_of_unknown_size_is_requested_again(blocks, finite):
    download, bodies = download_of(blocks, None, False, finite=finite)
    for number in range(20):
        download.read(number * BLOCK_BYTES, 1)
    if finite:
        assert (download.read(0, 1), len(bodies)) == (b"\0", 2)
    else:
        with pytest.raises(HdrplayError, match="cannot go back so far"):
            download.read(0, 1)


def test_only_transient_errors_are_retried(blocks, monkeypatch):
    slept, errors = [], [TransientError("a"), TransientError("b", 0.1), HdrplayError("c"), None]
    monkeypatch.setattr(blocks, "sleep", slept.append)

    def connect(offset):
        raise errors.pop(0)

    with pytest.raises(HdrplayError, match="c"):
        Download("file", blocks, connect).read(0, 1)
    assert (slept, errors) == ([0, 0.25], [None])


def test_a_server_that_never_answers_times_out(blocks):
    closed = threading.Event()
    blocks.on_close.callback(closed.set)
    with pytest.raises(HdrplayError, match=r"file: timed out after 0\.01 s"):
        Download("file", blocks, lambda _: closed.wait(), 0.01).read(0, 1)


@pytest.mark.parametrize(
    ("limit", "value"), [("_MAX_REPLAY_PACKETS", 3), ("_MAX_REPLAY_BYTES", 30)]
)
def test_an_unseekable_container_replays_its_last_sound_packets(monkeypatch, limit, value):
    monkeypatch.setattr(container, limit, value)
    streams = [
        SimpleNamespace(index=n, type=kind) for n, kind in enumerate(("video", "audio", "audio"))
    ]
    packets = [
        SimpleNamespace(size=10, stream=streams[n % 3], stream_index=n % 3, n=n) for n in range(9)
    ]
    unread = iter(packets)
    unseekable = container.UnseekableContainer(SimpleNamespace(demux=lambda *streams: unread))
    assert list(unseekable.demux()) == packets
    for wanted, numbers in (((), [5, 7, 8]), ((streams[2],), [5, 8])):
        unseekable.seek(0)
        assert [packet.n for packet in unseekable.demux(*wanted)] == numbers


def test_a_live_rendition_keeps_a_minute_of_what_was_fetched(server, blocks):
    def offer(first):
        listed = "".join(f"#EXTINF:20,\n{number}.ts\n" for number in range(first, first + 4))
        (server.folder / "a").write_text(f"#EXT-X-MEDIA-SEQUENCE:{first}\n{listed}")

    def kept():
        return [(segment.number, segment.start_seconds) for segment in rendition.segments]

    offer(0)
    loader = Loader(blocks, open_client(blocks))
    rendition = HlsRendition(loader, loader.load(locate(server.url("a")), {}))
    assert kept() == [(1, 20), (2, 40), (3, 60)]
    for first in range(1, 7):
        rendition.prefetch(first)
        offer(first + 1)
        rendition._reload()
    assert kept() == [(number, 20 * number) for number in range(3, 11)]
    assert sorted(rendition._downloads_in_use) == [3, 4, 5, 6]
    offer(50)
    rendition._reload()
    assert [number for number, _ in kept()] == [3, 4, 5, 6, 50, 51, 52, 53]


def test_a_live_rendition_of_ranges_slides_though_its_sequence_stays_at_0(server, blocks):
    def offer(*starts):
        listed = (f"#EXTINF:1,\n#EXT-X-BYTERANGE:1@{start}\na.ts\n" for start in starts)
        (server.folder / "a").write_text("".join(listed))

    offer(0, 1, 2)
    loader = Loader(blocks, open_client(blocks))
    rendition = HlsRendition(loader, loader.load(locate(server.url("a")), {}))
    offer(2, 3, 4)
    rendition._reload()
    found = [
        (each.number, each.start_seconds, each.media.byte_range) for each in rendition.segments
    ]
    assert found == [(2, 2, (2, 3)), (3, 3, (3, 4)), (4, 4, (4, 5))]


def test_timestamp_arithmetic():
    wrap = 2**33 / 90000
    assert [wrap_correction(*pair) for pair in ((1, wrap), (wrap, 1), (1, 9000))] == [
        wrap,
        -wrap,
        0,
    ]
    assert [is_within_rounding(error, 3) for error in (3.9, -3.9, 4, -4)] == [1, 1, 0, 0]
