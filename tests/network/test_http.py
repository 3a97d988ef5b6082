import socket
import subprocess
import threading

import av
import numpy as np
import pytest

import hdrplay as api
from hdrplay.audio.decoder import AudioDecoder
from hdrplay.core.address import locate, without_secrets
from hdrplay.core.errors import HdrplayError
from hdrplay.sources.opening import open_source
from hdrplay.sources.remote import cache, http, media
from hdrplay.subtitles.embedded import EmbeddedTrack
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import wait_until
from tests.support.programs import assert_one_line_error, hdrplay, require_peer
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
    server.most_bytes = 5000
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
    (server.folder / "empty").touch()
    server.redirects = {"loop": "/loop", "disk": clip(server.folder / "a.mkv").as_uri()}
    causes = {
        "missing": "404 Not Found",
        "page": "is a web page",
        "empty": "is empty",
        "loop": "redirects without end",
        "disk": "may only name http",
    }
    for name, cause in causes.items():
        with pytest.raises(HdrplayError, match=cause):
            open_source(server.url(name))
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


def test_convert_carries_the_sound_and_no_password(server, tmp_path):
    clip(server.folder / "a.mkv")
    server.login = "me:hunter2"
    address = server.url("a.mkv?token=hunter2", server.login)
    result = hdrplay("convert", address, tmp_path / "out.mkv", "--verbose")
    assert result.returncode == 0, result.stderr
    with av.open(tmp_path / "out.mkv") as output:
        assert sum(frame.samples for frame in output.decode(audio=0)) > 2.9 * 48000
    assert b"hunter2" not in (tmp_path / "out.mkv").read_bytes() + result.stderr.encode()
    failed = hdrplay("info", address.replace("me:", "you:"), "--verbose")
    assert "401" in failed.stderr
    assert "hunter2" not in failed.stderr
    misused = hdrplay("info", "a.mkv", address)
    assert_one_line_error(misused, server.url("a.mkv"), code=2)
    assert "hunter2" not in misused.stderr


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("https://me:secret@host.invalid/a.mkv?key=secret", "https://host.invalid/a.mkv"),
        (" HTTP://me:se@cr@et@Host.invalid:81/a ", "http://host.invalid:81/a"),
        ("http://me@mail.invalid:se/cr?et@host.invalid/a", "http://host.invalid/a"),
        ("http:/me:secret@[::1]:81/a", "http://[::1]:81/a"),
        ("http://host.invalid:81/a@2x.mp4", "http://host.invalid:81/a@2x.mp4"),
    ],
)
def test_an_address_is_shown_without_its_secrets(typed, shown):
    address = locate(typed)
    assert str(address) == shown
    for text in (repr(address), without_secrets(f"{typed}: failed")):
        assert "cr" not in text


@pytest.mark.parametrize(
    "typed",
    ["ftp://me:secret@host/a", "http://me:secret", "http://me:a@secret/b@host/a", "file://host/a"],
)
def test_other_addresses_are_refused(typed):
    with pytest.raises(HdrplayError) as caught:
        locate(typed)
    assert "secret" not in str(caught.value)
