"""What `AudioPlayer` asks of its decoders and its device, with both made up."""

from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.audio import decoder_process
from hdrplay.audio.messages import SAMPLE_RATE, Block, Play, Report, Reset
from hdrplay.audio.player import AudioPlayer
from hdrplay.core.clock import MediaClock
from hdrplay.sources.location import Interrupted
from hdrplay.sources.source import Kind, SourceInfo
from hdrplay.sources.tracks import Track
from tests.support.playing import wait_until

SECOND = np.zeros((SAMPLE_RATE, 2), np.float32)
INFO = SourceInfo(
    name="a", kind=Kind.VIDEO, size=(1, 1), audio_tracks=(Track(1, "x"), Track(2, "truehd"))
)


@pytest.fixture
def rig(monkeypatch):
    """A player whose tracks are `rig.length` blocks of a second, on a clock at `rig.now`."""
    rig = SimpleNamespace(now=0.0, length=2, error=None, events=[], sent=[], wakes=[])

    def open_decoder(info, index):
        def blocks(start, speed):
            rig.events.append(("decode", index, start, speed))
            if rig.error:
                raise rig.error
            yield from (Block(start + n * speed, SECOND) for n in range(rig.length))

        rig.events.append(("open", index))
        decoder = SimpleNamespace(stream_index=index, damaged_at_seconds=None, blocks=blocks)
        decoder.close = lambda: rig.events.append(("close", index))
        return decoder

    monkeypatch.setattr(decoder_process, "open_decoder", open_decoder)
    device = SimpleNamespace(send=rig.sent.append, close=lambda: None)
    device.start = lambda listener: setattr(rig, "report", listener)
    rig.clock = MediaClock(lambda: rig.now)
    rig.audio = AudioPlayer(INFO, rig.clock, lambda: rig.wakes.append(True), lambda: device)
    rig.finish = lambda: wait_until(lambda: not rig.audio._worker.busy)
    wait_until(lambda: rig.events == [("open", 1)])
    yield rig
    rig.audio.close()


def test_one_decoder_is_open_at_a_time_and_only_a_change_decodes_again(rig):
    rig.clock.start()
    for name, value in (("delay_seconds", 0.5), ("delay_seconds", 0.5), ("track", 1)):
        setattr(rig.audio, name, value)
        rig.finish()
    rig.audio.close()
    assert rig.events == [
        *(("open", 1), ("decode", 1, -0.5, 1), ("close", 1)),
        *(("open", 2), ("decode", 2, -0.5, 1), ("close", 2)),
    ]
    orders = [message for message in rig.sent if not isinstance(message, Block)]
    assert orders == [Reset(0), Play(0, 1), Reset(None), Reset(1), Play(0, 1), Reset(None)]


def test_sound_plays_until_just_before_the_end_of_what_was_queued(rig):
    rig.clock.set_speed(2)
    rig.clock.start()
    rig.audio.start()
    rig.finish()
    playing = []
    for rig.now in (1.97, 1.98):
        playing.append(rig.audio.playing)
    assert playing == [True, False]
    rig.length = 0
    rig.clock.stop(0)
    rig.audio.stop()
    rig.audio.start()
    rig.finish()
    assert not rig.audio.playing


def test_decoding_wakes_a_waiting_clock_once_and_stops_ten_seconds_ahead(rig):
    rig.length = 99
    rig.report(Report(latency_seconds=0.1))
    rig.audio.start()
    for taken, queued in ((0, 10), (3, 13)):
        rig.report(Report(0, taken * SAMPLE_RATE, latency_seconds=0.1))
        wait_until(lambda n=queued: len(rig.sent) > n and rig.audio._lock._waiters)
        assert (len(rig.sent), rig.audio.output.queued_seconds) == (1 + queued, 10)
    assert (len(rig.wakes), rig.audio.prebuffer_wait_seconds()) == (2, None)
    rig.clock.stop(20)
    assert not rig.audio.playing  # The device has stopped taking it.


@pytest.mark.parametrize(
    ("error", "track", "warnings"),
    [(Interrupted(), 0, []), (ValueError("bad"), None, ["a: bad; playing without this track"])],
)
def test_a_failure_drops_the_track_and_an_interruption_does_not(
    rig, caplog, error, track, warnings
):
    rig.error = error
    rig.audio.start()
    rig.finish()
    assert (rig.audio.track, caplog.messages) == (track, warnings)
    assert (("close", 1) in rig.events) == bool(warnings)


@pytest.mark.parametrize(
    ("index", "remote", "place"), [(1, None, "here"), (2, None, "apart"), (2, "remote", "here")]
)
def test_only_local_truehd_gets_a_process(monkeypatch, index, remote, place):
    monkeypatch.setattr(decoder_process, "AudioDecoder", lambda *_: "here")
    monkeypatch.setattr(decoder_process, "DecoderProcess", lambda *_: "apart")
    info = SimpleNamespace(audio_tracks=INFO.audio_tracks, remote=remote)
    assert decoder_process.open_decoder(info, index) == place
