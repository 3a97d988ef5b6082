import json
import os
import sys
import threading
from contextlib import closing, suppress
from types import SimpleNamespace

import av
import pytest

from hdrplay.audio.decoder import AudioDecoder
from hdrplay.sources.opening import open_source
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.remote import cache, media
from hdrplay.sources.remote.download import Download
from hdrplay.subtitles.embedded import EmbeddedTrack
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import wait_until
from tests.support.programs import hdrplay
from tests.support.subtitled import write_subtitled_clip
from tests.support.web import numbers, sound_seconds
from tests.support.windows import WINDOWS


@pytest.fixture(autouse=True)
def standard_input_put_back(monkeypatch):
    monkeypatch.setattr(sys, "stdin", sys.stdin)


def piped(path):
    """The name of a FIFO that carries the file. Windows has none, so there it is standard input."""

    def feed():
        with suppress(OSError), open(writing, "wb") as pipe:
            pipe.write(path.read_bytes())

    if WINDOWS:
        reading, writing = os.pipe()
        sys.stdin = os.fdopen(reading)
    else:
        os.mkfifo(writing := path.with_name("pipe"))
    threading.Thread(target=feed, daemon=True).start()
    return "-" if WINDOWS else writing


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("a.mkv", None),
        ("a.ts", None),
        ("index-last.mp4", None),
        ("index-first.mp4", "faststart"),
        ("fragments.mp4", "frag_keyframe+empty_moov"),
    ],
)
def test_video_and_its_sound_come_through_a_pipe(tmp_path, name, flags):
    options = {"movflags": flags} if flags else None
    path = write_numbered_clip(tmp_path / name, 72, audio="aac", container_options=options)
    with open_source(piped(path)) as source:
        assert not source.info.seekable
        assert [frame_number(frame) for frame in source.frames()] == list(range(72))
        decoder = AudioDecoder(source.info, 1)
        assert sound_seconds(decoder, 0, until=2) == pytest.approx((0, 2), abs=0.1)
        # After a pause, the sound is taken up a little before where reading had got to.
        assert sound_seconds(decoder, 1.5) == pytest.approx((1.5, 3), abs=0.15)


def test_subtitles_come_through_a_pipe(tmp_path):
    (text := tmp_path / "a.srt").write_text("1\n00:00:50,000 --> 00:00:52,000\nHello\n")
    with open_source(piped(write_subtitled_clip(tmp_path / "a.mkv", text, 60))) as source:
        track = EmbeddedTrack(source.info, 1)
        assert [len(track.at(seconds)) for seconds in (0, 51, 55, 51)] == [0, 1, 0, 1]


def test_a_pipe_may_be_longer_than_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "CAPACITY_BYTES", 8 * cache.BLOCK_BYTES)
    monkeypatch.setattr(media, "_HEADER_BYTES", cache.BLOCK_BYTES)
    path = write_numbered_clip(tmp_path / "a.y4m", 250, codec="rawvideo", size=(256, 128))
    assert numbers(piped(path)) == list(range(250))


def test_sound_that_reads_ahead_costs_no_pictures(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(cache, "CAPACITY_BYTES", 32 * cache.BLOCK_BYTES)
    monkeypatch.setattr(media, "_HEADER_BYTES", cache.BLOCK_BYTES)
    keywords = {"codec": "rawvideo", "size": (256, 256), "audio": "aac"}
    path = write_numbered_clip(tmp_path / "a.nut", 240, **keywords)
    with open_source(piped(path), SourceOptions(interactive=True)) as source:
        heard, decoder = [], AudioDecoder(source.info, 1)
        times = (block.start_seconds for block in decoder.blocks(0, 1.0) if block)
        sound = threading.Thread(target=heard.extend, args=[times])
        sound.start()
        wait_until(lambda: not sound.is_alive() or source.info.remote.waited_seconds > 0.2)
        shown = []
        for frame in source.frames():
            shown.append(frame_number(frame))
            # As in the player, the picture does not run away from the sound.
            wait_until(lambda: heard and heard[-1] > len(shown) / 24 - 0.5)
        sound.join()
    assert shown == list(range(240))
    assert (heard[0], heard[-1]) == pytest.approx((0, 10), abs=0.1)
    assert not caplog.text


def test_a_pipes_blocks_make_room_in_the_order_that_they_came(monkeypatch):
    block = cache.BLOCK_BYTES
    monkeypatch.setattr(cache, "CAPACITY_BYTES", 8 * block)
    body = SimpleNamespace(start=0, size=None, ranged=False, read=bytes, close=lambda: None)
    with closing(cache.Cache()) as blocks:
        download = Download("pipe", blocks, lambda _: body)
        # The sound reads ahead, the picture follows as far as block 2, and the sound goes on.
        for number in (0, 1, 2, 3, 4, 0, 1, 2, 5, 6, 7, 8):
            download.read(number * block, 1)
        assert download.next_available(3 * block) == 3 * block
        assert download.next_available(0) > 0


def test_convert_and_info_read_standard_input(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mkv", 24, audio="aac")
    result = hdrplay("convert", "-", tmp_path / "b.mkv", input=path.read_bytes(), text=False)
    assert (result.returncode, result.stderr) == (0, b"")
    assert numbers(tmp_path / "b.mkv") == list(range(24))
    with av.open(tmp_path / "b.mkv") as output:
        assert sum(frame.samples for frame in output.decode(audio=0)) > 0.9 * 48000
    with path.open("rb") as file:
        report = json.loads(hdrplay("info", "-", "--json", stdin=file).stdout)
    assert (report["name"], report["kind"], report["frame_count"]) == (
        "standard input",
        "video",
        24,
    )
