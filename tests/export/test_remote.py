"""Converting from a server fetches each byte once."""

import errno
import io
import shutil
import tempfile
from types import SimpleNamespace

import pytest

from hdrplay.cli.main import main
from hdrplay.sources.remote import cache
from tests.export.test_carry_over import described
from tests.export.test_convert import convert
from tests.support.ffmpeg import run_ffmpeg
from tests.support.web import serving

CACHE_BYTES = 4 * cache.BLOCK_BYTES


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It serves a clip that is three times the size of the cache."""
    inputs = "-f lavfi -i color=s=128x128:r=25:d=5 -f lavfi -i sine=r=48000:d=5"
    run_ffmpeg(inputs, "-c:v rawvideo -c:a ac3 -allow_raw_vfw 1", tmp_path / "in.mkv")
    assert (tmp_path / "in.mkv").stat().st_size > 2.9 * CACHE_BYTES
    monkeypatch.setattr(cache, "CAPACITY_BYTES", CACHE_BYTES)
    with serving(tmp_path) as server:
        yield server


@pytest.mark.parametrize(("free_bytes", "codec"), [(1 << 30, "ac3"), (2 * CACHE_BYTES, "aac")])
def test_a_file_larger_than_the_cache_is_fetched_once(server, monkeypatch, free_bytes, codec):
    stored, put = [], cache.Cache.put

    def counted(self, key, offset, data):
        stored.append(len(data))
        put(self, key, offset, data)

    monkeypatch.setattr(cache.Cache, "put", counted)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free_bytes))
    out = server.folder / "out.mp4"
    convert(server.url("in.mkv"), out, "--operator", "none", "--size", "16x16")
    assert sum(stored) < 1.4 * (server.folder / "in.mkv").stat().st_size
    sound = described(out)["streams"][1]
    assert (sound["codec_name"], float(sound["duration"])) == (codec, pytest.approx(5, abs=0.05))


def test_a_temporary_folder_that_fills_up_is_named(server, monkeypatch, capfd):
    class Filling(io.BytesIO):
        def write(self, data):
            if self.tell() > 2 * CACHE_BYTES:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: Filling())
    assert main(["convert", server.url("in.mkv"), str(server.folder / "out.mp4")]) == 1
    (error,) = capfd.readouterr().err.splitlines()
    assert f"the temporary folder {tempfile.gettempdir()}: no space left" in error
    assert not list(server.folder.glob("*out*"))
