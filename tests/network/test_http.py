import errno
import gzip
import logging
import re
import socket
import subprocess
import tempfile
import threading
from contextlib import closing, nullcontext
from types import SimpleNamespace

import av
import numpy as np
import pytest

import hdrplay as api
from hdrplay.audio.decoder import AudioDecoder
from hdrplay.cli.main import main
from hdrplay.core.address import locate
from hdrplay.core.errors import HdrplayError
from hdrplay.core.worker import Worker
from hdrplay.sources.location import Interrupted
from hdrplay.sources.opening import open_source
from hdrplay.sources.remote import cache, http, media, opening
from hdrplay.subtitles.embedded import EmbeddedTrack
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import wait_until
from tests.support.programs import require_peer
from tests.support.sessions import write_landscape
from tests.support.subtitled import write_subtitled_clip
from tests.support.web import numbers, serving, sound_seconds


def clip(path, **keywords):
    return write_numbered_clip(path, 72, audio="aac", options={"g": "12"}, **keywords)


def large_clip(path):
    """3 MB, of which opening needs only the start."""
    return write_numbered_clip(path, 240, codec="rawvideo", size=(128, 64))


@pytest.mark.parametrize("name", ["a.mp4", "a b é.mkv", "a.ts"])
@pytest.mark.parametrize("ranges", [True, False])
def test_an_address_reads_and_seeks_as_the_file_does(server, name, ranges):
    server.ranges = ranges
    path = clip(server.folder / name)
    with open_source(server.url(name)) as source, open_source(path) as local:
        for key in ("name", "kind", "programmes", "audio_tracks", "facts"):
            assert getattr(source.info, key) == getattr(local.info, key)
        assert source.info.duration_seconds == pytest.approx(3, abs=0.05)
        for seconds in (2.5, 0.5, 0):
            expected = list(range(round(24 * seconds), 72))
            assert [frame_number(frame) for frame in source.frames(seconds)] == expected
        assert sound_seconds(AudioDecoder(source.info, 1), 2) == pytest.approx((2, 3), abs=0.1)
    assert len(server.requests) == 1, "all readers share what was fetched"


def test_a_seek_fetches_a_range_and_survives_a_small_cache(server, monkeypatch):
    monkeypatch.setattr(cache, "CAPACITY_BYTES", 4 * cache.BLOCK_BYTES)
    large_clip(server.folder / "a.nut")
    with open_source(server.url("a.nut")) as source:
        assert frame_number(next(source.frames(9))) == 216
        assert [frame_number(frame) for frame in source.frames()] == list(range(240))
    assert any(headers["Range"] != "bytes=0-" for _, headers in server.requests)


@pytest.mark.parametrize("name", ["a.mkv", "index-last.mp4"])
@pytest.mark.parametrize("lengths", [True, False])
def test_a_large_file_plays_from_a_server_without_ranges(server, monkeypatch, name, lengths):
    monkeypatch.setattr(media, "MAX_SEEKABLE_BYTES", 1000)
    server.ranges, server.lengths = False, lengths
    clip(server.folder / name)
    with open_source(server.url(name)) as source:
        assert source.info.seekable == name.endswith("mp4")
        assert [frame_number(frame) for frame in source.frames(1)] == list(range(24, 72))


def test_a_connection_that_breaks_is_taken_up_again(server):
    clip(server.folder / "a.mkv")
    server.max_bytes = 5000
    assert numbers(server.url("a.mkv")) == list(range(72))
    server.ranges = False
    with pytest.raises(HdrplayError, match="stops before its end"):
        numbers(server.url("a.mkv"))


def test_a_stall_times_out_and_can_be_interrupted(server, monkeypatch):
    monkeypatch.setattr(media, "MAX_SEEKABLE_BYTES", 1000)
    large_clip(server.folder / "a.nut")
    server.ranges, server.stall_at = False, 2_000_000
    with open_source(server.url("a.nut")) as source:
        reader = threading.Thread(target=lambda: list(source.frames()))
        reader.start()
        wait_until(lambda: source.info.remote.waited_seconds > 0.2)
        source.interrupt()
        reader.join(10)
        assert not reader.is_alive()
    monkeypatch.setattr(http, "TIMEOUT_SECONDS", 0.5)
    with pytest.raises(HdrplayError, match=r"a\.nut: timed out"):
        numbers(server.url("a.nut"))


def test_subtitles_pictures_and_the_python_interface(server):
    (text := server.folder / "a.srt").write_text("1\n00:00:50,000 --> 00:00:52,000\nHello\n")
    write_subtitled_clip(server.folder / "a.mkv", text, 60)
    with open_source(server.url("a.mkv")) as source:
        track = EmbeddedTrack(source.info, 1)
        assert (len(track.at(51)), len(track.at(5))) == (1, 0)
    nits = write_landscape(server.folder / "a.exr")
    for name in (server.url("a.exr"), (server.folder / "a.exr").as_uri()):
        with api.open(name) as source:
            np.testing.assert_allclose(next(iter(source)).to_nits(), nits, rtol=1e-3)


def test_a_login_follows_redirects_only_on_its_own_server(server):
    clip(server.folder / "a.mkv")
    with serving(server.folder) as other:
        server.login = "me:p@ss/w#rd"
        server.redirects = {"near": "/a.mkv", "far": other.url("a.mkv")}
        for name, login in (("near", "me:p%40ss%2Fw%23rd"), ("far", "me:p%40ss/w#rd")):
            assert len(numbers(server.url(name, login))) == 72
        assert [headers["Authorization"] for _, headers in other.requests] == [None]


def test_faults_are_named(server):
    (server.folder / "page").write_text("<!DOCTYPE html><html>Please log in</html>")
    (server.folder / "dash").write_text('<?xml version="1.0"?>\n<MPD type="static"></MPD>')
    (server.folder / "empty").touch()
    server.redirects = {"loop": "/loop", "disk": clip(server.folder / "a.mkv").as_uri()}
    causes = {
        "missing": "404 Not Found",
        "page": "is a web page",
        "dash": "is a DASH manifest, which is not supported",
        "empty": "is empty",
        "loop": "redirects without end",
        "disk": "may only name http",
    }
    for name, cause in causes.items():
        with pytest.raises(HdrplayError, match=cause):
            open_source(server.url(name))
    with pytest.raises(HdrplayError, match=causes["dash"]):
        open_source(server.folder / "dash")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(HdrplayError, match="refused"):
            open_source(f"http://127.0.0.1:{deaf.getsockname()[1]}/a.mkv")


def test_certificates_are_verified(server, tmp_path, monkeypatch):
    require_peer("openssl")
    pem, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test "
        "-addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run([*command.split(), "-keyout", key, "-out", pem], check=True, capture_output=True)
    key.write_text(key.read_text() + pem.read_text())
    clip(tmp_path / "a.mkv")
    with serving(tmp_path, key) as secure:
        with pytest.raises(HdrplayError, match="certificate is not trusted"):
            open_source(secure.url("a.mkv"))
        assert not secure.requests
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
        assert numbers(secure.url("a.mkv"), 2) == list(range(48, 72))


def test_convert_carries_the_sound_and_no_password(server, tmp_path, capsys):
    clip(server.folder / "a.mkv")
    server.login = "me:hunter2"
    address = server.url("a.mkv?token=hunter2", server.login)
    assert main(["convert", address, str(tmp_path / "out.mkv"), "--verbose"]) == 0
    with av.open(tmp_path / "out.mkv") as output:
        assert sum(frame.samples for frame in output.decode(audio=0)) > 2.9 * 48000
    assert b"hunter2" not in (tmp_path / "out.mkv").read_bytes()
    assert main(["info", address.replace("me:", "you:"), "--verbose"]) == 1
    assert main(["info", "a.mkv", address]) == 2
    printed = capsys.readouterr().err
    assert "says 401" in printed
    assert server.url("a.mkv") in printed.splitlines()[-1]
    assert "hunter2" not in printed


def test_convert_fetches_a_file_once_though_it_outgrows_the_cache(server, monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "CAPACITY_BYTES", 8 * cache.BLOCK_BYTES)
    keywords = {"codec": "rawvideo", "size": (192, 128), "audio": "aac"}
    size = write_numbered_clip(server.folder / "a.nut", 180, **keywords).stat().st_size
    received, put = [], cache.Cache.put
    monkeypatch.setattr(cache.Cache, "put", lambda *a: (received.append(len(a[3])), put(*a)))
    words = ["convert", server.url("a.nut"), str(tmp_path / "b.mkv"), "--operator", "linear"]
    assert main([*words, "--size", "96x64", "--start", "4"]) == 0
    assert len(numbers(tmp_path / "b.mkv")) == 84
    assert sum(received) == size > 3 * cache.CAPACITY_BYTES


DATA = bytes(range(256)) * 40


@pytest.fixture
def remote(server):
    """A download of `DATA`."""
    (server.folder / "data").write_bytes(DATA)
    with closing(cache.Cache()) as blocks:
        yield http.HttpDownload(locate(server.url("data")), http.open_client(blocks), blocks)


OLD, NEW = "Mon, 01 Jan 2024 00:00:00 GMT", "Tue, 02 Jan 2024 00:00:00 GMT"


@pytest.mark.parametrize(
    ("before", "after", "more", "if_range", "changed"),
    [
        ({"ETag": '"1"'}, {"ETag": '"2"'}, b"", '"1"', True),
        ({"ETag": 'W/"1"'}, {"ETag": 'W/"2"'}, b"", None, True),
        ({"Last-Modified": OLD}, {"Last-Modified": NEW}, b"", OLD, True),
        ({}, {}, b"longer", None, True),
        ({"ETag": '"1"'}, {"ETag": 'W/"1"', "Last-Modified": NEW}, b"", '"1"', False),
        ({"Last-Modified": OLD}, {"Last-Modified": OLD}, b"", OLD, False),
    ],
)
def test_a_file_that_changes_between_ranges(server, remote, before, after, more, if_range, changed):
    server.headers, server.max_bytes = before, 100
    assert remote.read_fully(0, 100) == DATA[:100]
    (server.folder / "data").write_bytes(DATA + more)
    server.headers, server.max_bytes = after, None
    if changed:
        with pytest.raises(HdrplayError, match="data: has changed on the server"):
            remote.read(100, 1)
    else:
        assert remote.read_fully(0, 99999) == DATA
    assert [headers["If-Range"] for _, headers in server.requests] == [None, if_range]


@pytest.mark.parametrize(("modified", "changed"), [(OLD, False), (NEW, False), ("later", True)])
def test_a_file_dated_now_may_be_new_or_made_on_demand(server, remote, modified, changed):
    server.headers, server.max_bytes, server.date = {"Last-Modified": OLD}, 100, OLD
    remote.read_fully(0, 100)
    server.headers, server.max_bytes, server.date = {"Last-Modified": modified}, None, NEW
    with pytest.raises(HdrplayError, match="has changed") if changed else nullcontext():
        assert remote.read_fully(0, 99999) == DATA
    assert server.requests[1][1]["If-Range"] is None


def test_mirrors_may_have_their_own_etags(server, remote):
    with serving(server.folder) as one, serving(server.folder) as two:
        one.headers, two.headers, one.max_bytes = {"ETag": '"1"'}, {"ETag": '"2"'}, 100
        two.intercept = lambda r, _: "If-Range" in r.headers and r.answer(200, DATA, ETag='"2"')
        server.redirects = {"data": one.url("data")}
        remote.read_fully(0, 100)
        server.redirects = {"data": two.url("data")}
        assert (remote.read_fully(0, 99999), remote.ranged) == (DATA, True)


@pytest.mark.parametrize("states_all", [False, True])
def test_ranges_of_unknown_total_are_read_to_the_end(server, remote, states_all):
    def in_parts(request, name):
        start = request.range_start
        if not (part := DATA[start : start + 4000]):
            return request.answer(416)
        end = len(DATA) if states_all else start + len(part)
        request.close_connection = True
        stated = {"Content_Range": f"bytes {start}-{end - 1}/*", "Content_Length": end - start}
        return request.answer(206, part, Connection="close", **stated)

    server.intercept = in_parts
    assert remote.read_fully(0, 99999) == DATA
    assert len(server.requests) == 4


@pytest.mark.parametrize(
    ("later", "cause"),
    [
        (lambda request: request.answer(403), "says 403"),
        (lambda request: request.answer(200, DATA), "stops before its end"),
        (lambda request: request.answer(206, Content_Range="bytes 9-20/*"), "stops before its end"),
    ],
)
def test_ranges_of_unknown_total_never_end_early_in_silence(server, remote, later, cause):
    server.intercept = lambda request, name: (
        later(request)
        if request.range_start
        else request.answer(206, DATA[:9], Content_Range="bytes 0-8/*")
    )
    with pytest.raises(HdrplayError, match=cause):
        remote.read_fully(0, 99999)


@pytest.mark.parametrize("honest", [True, False])
def test_a_plain_answer_may_offer_ranges(server, remote, honest):
    (server.folder / "data").write_bytes(data := DATA * 400)
    server.intercept = lambda request, name: (
        not (honest and request.range_start) and request.answer(200, data, Accept_Ranges="bytes")
    )
    assert (remote.read(0, 1), remote.ranged) == (data[:1], True)
    assert (remote.read_fully(len(data) - 9, 9), remote.ranged) == (data[-9:], honest)
    assert server.requests[1][1]["Range"] == f"bytes={15 * cache.BLOCK_BYTES}-"


@pytest.mark.parametrize(
    "headers",
    [
        {"Content_Range": "bytes 5-8/9"},
        {"Content_Range": "bytes 0-3/9", "Content_Encoding": "gzip"},
        {"Content_Range": "bytes 0-3/4", "Content_Encoding": "compress"},
    ],
)
def test_what_was_not_asked_for_is_refused(server, remote, headers):
    server.intercept = lambda request, name: request.answer(206, b"abcd", **headers)
    with pytest.raises(HdrplayError, match="sends what was not asked for"):
        remote.read(0, 1)


def test_gzip_is_unpacked_only_as_far_as_it_is_read(server, remote):
    packed = gzip.compress(DATA + bytes(40 << 20), 1)
    server.intercept = lambda request, name: request.answer(200, packed, Content_Encoding="gzip")
    assert remote.read_fully(0, len(DATA)) == DATA
    assert remote.cache.filled_to(remote._key, 2 << 20) == 2 << 20, "nothing is there"
    packed = gzip.compress(b"#EXTM3U" + b"\n" * (40 << 20), 1)
    with pytest.raises(HdrplayError, match="too large to be a playlist"):
        open_source(server.url("a.m3u8"))


def test_early_hints_come_before_the_answer(server, remote):
    hints = b"HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\nHTTP/1.1 102 Processing\r\n\r\n"
    server.intercept = lambda request, name: not request.wfile.write(hints)
    assert remote.read_fully(0, 99999) == DATA


def test_a_busy_server_is_given_the_time_that_it_asks_for(server, remote, monkeypatch):
    slept, waits = [], ["4", "soon", "0"]
    monkeypatch.setattr(remote.cache, "sleep", slept.append)
    server.intercept = lambda request, _: waits and request.answer(503, Retry_After=waits.pop(0))
    assert (remote.read_fully(0, 99999), slept) == (DATA, [4, 0, 0])
    waits += ["3600"]
    with pytest.raises(HdrplayError, match="503 Service Unavailable; try later, in 3600 s"):
        http.fetch(locate(server.url("data")), 1)
    waits += ["0"] * 5
    with pytest.raises(HdrplayError, match="503"):
        http.fetch(locate(server.url("data")), 1)
    assert waits == ["0"], "one try and three more"


def test_a_cookie_goes_back_to_its_own_server_and_source_alone(server, remote):
    with serving(server.folder) as other:
        server.redirects = {"next": other.url("data")}
        server.intercept = lambda request, name: (
            name == "data" and request.answer(302, Location="/next", Set_Cookie="id=7; Path=/")
        )
        assert remote.read_fully(0, 99999) == http.fetch(locate(server.url("next")), 99999) == DATA
        assert [headers["Cookie"] for _, headers in server.requests] == [None, "id=7", None]
        assert [headers["Cookie"] for _, headers in other.requests] == [None, None]


def test_empty_segments_of_a_path_are_kept(server):
    server.redirects = {"/x//a.m3u": "//127.0.0.1:" + f"{server.server_port}/y//a.m3u"}
    server.intercept = lambda request, name: name == "y//a.m3u" and request.answer(200, b"b//./c\n")
    with pytest.raises(HdrplayError, match="404"):
        open_source(server.url("/x//a.m3u"))
    assert [name for name, _ in server.requests] == ["/x//a.m3u", "y//a.m3u", "y//b//c"]


def test_a_proxy_is_used_with_its_own_login(server, monkeypatch):
    def proxy(request, name):
        if request.headers["Proxy-Authorization"] != "Basic bWU6cHc=":
            return request.answer(407)
        return request.answer(200, request.path.encode())

    server.intercept = proxy
    monkeypatch.setenv("http_proxy", server.url("", "me:pw").removeprefix("http://"))
    assert http.fetch(locate("http://films.invalid/a?b"), 99) == b"http://films.invalid/a?b"
    for scheme in ("http", "https"):
        monkeypatch.setenv(f"{scheme}_proxy", server.url("", "me:hunter2"))
        with pytest.raises(HdrplayError, match=r"the proxy says 407.*right login") as caught:
            open_source(f"{scheme}://films.invalid/a")
        assert "hunter2" not in str(caught.value)
    monkeypatch.setenv("http_proxy", server.url("", "me:hunter2").replace("http", "socks5"))
    with pytest.raises(HdrplayError, match="not an http one; check http_proxy"):
        open_source("http://films.invalid/a")


def test_a_host_programs_log_gets_no_query(server, caplog):
    caplog.set_level(logging.DEBUG)
    (server.folder / "a").write_bytes(b"a")
    assert http.fetch(locate(server.url("a?token=hunter2")), 9) == b"a"
    logging.getLogger("urllib3.connectionpool").debug("its own request")
    assert caplog.messages == ["its own request"]


@pytest.mark.parametrize("lengths", [True, False])
def test_an_index_at_the_end_is_waited_for_only_within_a_limit(server, monkeypatch, lengths):
    server.ranges, server.lengths = False, lengths
    size = clip(server.folder / "a.mp4").stat().st_size
    monkeypatch.setattr(media, "MAX_STORED_BYTES", size)
    assert len(numbers(server.url("a.mp4"))) == 72
    monkeypatch.setattr(media, "MAX_STORED_BYTES", size - 1)
    with pytest.raises(HdrplayError, match=r"its index comes last.*over the limit of 0 MB"):
        open_source(server.url("a.mp4"))


@pytest.mark.parametrize("lengths", [True, False])
def test_a_canceled_opening_hangs_up(server, lengths):
    clip(server.folder / "a.mp4")
    server.ranges, server.lengths, server.stall_at = False, lengths, 20_000
    outcome = []

    def open_it():
        with pytest.raises(Interrupted) as caught:
            open_source(server.url("a.mp4"))
        outcome.append(caught.type)

    (worker := Worker("open", open_it)).start()
    wait_until(lambda: server.requests)
    worker.close(60)
    assert outcome == [Interrupted]
    wait_until(lambda: not server.connections)


def test_a_full_temporary_folder_is_named(server, monkeypatch):
    def no_room(*arguments, **keywords):
        raise OSError(errno.ENOSPC, "No space left on device")

    clip(server.folder / "a.mkv")
    write_landscape(server.folder / "a.exr")
    cause = f"the temporary folder {re.escape(tempfile.gettempdir())}: no space left.*TMPDIR"
    monkeypatch.setattr(tempfile, "TemporaryDirectory", no_room)
    with pytest.raises(HdrplayError, match=cause):
        open_source(server.url("a.exr"))
    full = SimpleNamespace(seek=int, write=no_room, close=list)
    for make in (lambda **keywords: full, no_room):
        monkeypatch.setattr(tempfile, "TemporaryFile", make)
        with pytest.raises(HdrplayError, match=cause):
            open_source(server.url("a.mkv"))


def test_a_picture_has_a_limit_and_is_named_by_its_address(server, monkeypatch):
    write_landscape(path := server.folder / "a.exr")
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(HdrplayError, match=f"^{server.url('a.exr')}: "):
        open_source(server.url("a.exr"))
    monkeypatch.setattr(opening, "_MAX_STILL_BYTES", 99)
    with pytest.raises(HdrplayError, match="too large a picture"):
        open_source(server.url("a.exr"))
