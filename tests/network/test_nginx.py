"""A real nginx on loopback: its ranges, ETags, gzip, logins, cookies and kept connections."""

import gzip
import os
import socket
import subprocess
from types import SimpleNamespace

import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.opening import open_source
from hdrplay.sources.remote import cache
from tests.network.streams import BEEP_SECONDS, FMP4, beep_times, segment
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import wait_until
from tests.support.programs import require_peer
from tests.support.web import numbers, sound_track

CONFIGURATION = """
daemon off; master_process off; pid nginx.pid;
events {}
http {
    client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp;
    uwsgi_temp_path tmp; scgi_temp_path tmp;
    log_format brief "$connection $uri $status $body_bytes_sent";
    access_log access.log brief;
    server {
        listen 127.0.0.1:PORT;
        root www;
        location /gzip/ { alias www/; gzip_static always; }
        location /no-ranges/ { alias www/; max_ranges 0; }
        location /login/ { alias www/; auth_basic films; auth_basic_user_file users; }
        location = /enter { add_header Set-Cookie "pass=1; Path=/"; return 302 /members/a.m3u8; }
        location /members/ { alias www/; if ($cookie_pass != 1) { return 403; } }
    }
}
"""


@pytest.fixture
def nginx(tmp_path, monkeypatch):
    require_peer("nginx")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    (tmp_path / "www").mkdir()
    (tmp_path / "users").write_text("me:{PLAIN}p@ss\n")
    (tmp_path / "nginx.conf").write_text(CONFIGURATION.replace("PORT", str(port)))
    command = ["nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "error.log"]
    with subprocess.Popen(command) as process:
        try:
            wait_until(lambda: (tmp_path / "nginx.pid").exists() or process.poll() is not None)
            yield SimpleNamespace(
                folder=tmp_path / "www",
                url=lambda name, login="": f"http://{login}127.0.0.1:{port}/{name}",
                log=lambda: [x.split() for x in (tmp_path / "access.log").read_text().splitlines()],
            )
        finally:
            process.kill()


@pytest.mark.parametrize("kind", ["", f"{FMP4} -hls_flags single_file"])
def test_hls_plays_from_each_kind_of_location(nginx, kind):
    segment(nginx.folder, kind)
    for path in list(nginx.folder.iterdir()):
        path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes()))
    names = ("a.m3u8", "gzip/a.m3u8", "no-ranges/a.m3u8", "enter")
    for address in (*map(nginx.url, names), nginx.url("login/a.m3u8", "me:p%40ss@")):
        with open_source(address) as source:
            assert [frame_number(frame) for frame in source.frames(1.5)] == list(range(36, 48))
            assert beep_times(sound_track(source.info)) == pytest.approx([BEEP_SECONDS], abs=0.025)
    for name, status in {"members": 403, "login": 401}.items():
        with pytest.raises(HdrplayError, match=f"says {status}"):
            open_source(nginx.url(f"{name}/a.m3u8"))


def test_connections_are_used_again(nginx):
    segment(nginx.folder)
    assert len(numbers(nginx.url("a.m3u8"))) == 48
    wait_until(lambda: len(nginx.log()) == 5)
    assert len({connection for connection, *_ in nginx.log()}) <= 3


def test_a_file_that_is_replaced_is_not_spliced(nginx, monkeypatch):
    monkeypatch.setattr(cache, "CAPACITY_BYTES", 4 * cache.BLOCK_BYTES)
    path = write_numbered_clip(nginx.folder / "a.nut", 240, codec="rawvideo", size=(128, 64))
    with open_source(nginx.url("a.nut")) as source:
        assert [frame_number(frame) for frame in source.frames()] == list(range(240))
        assert frame_number(next(source.frames(4))) == 96
        os.utime(path, (1e9, 1e9))
        with pytest.raises(HdrplayError, match="has changed on the server"):
            list(source.frames())
