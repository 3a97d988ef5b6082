"""Sound: what is heard, and how closely the picture follows it."""

import random
from contextlib import closing
from dataclasses import replace
from fractions import Fraction

import av
import numpy as np
import pytest

from hdrplay.audio.decoder import AudioDecoder
from hdrplay.audio.decoder_process import DecoderProcess, open_decoder
from hdrplay.audio.messages import SAMPLE_RATE, DeviceStatus
from hdrplay.core.errors import HdrplayError
from hdrplay.playback.player import Player
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.tracks import Track
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import frame_number, numbered_picture, write_numbered_clip
from tests.support.ffmpeg import joined
from tests.support.playing import (
    RAMP_SECONDS,
    CountingSource,
    Rig,
    SimulatedDevice,
    number_of,
    wait_until,
    write_ramp,
)


def write_film(path, tracks, *, codec="flac", rate=44100, layout="mono", offset=0.0):
    """Four seconds of picture. A track is a list of tones, each (start, end, hertz)."""
    with av.open(str(path), "w") as container:
        video = container.add_stream("libx264", rate=25, options={"g": "25"})
        video.codec_context.width, video.codec_context.height = 96, 64
        streams = [container.add_stream(codec, rate=rate, layout=layout) for _ in tracks]
        container.start_encoding()
        packets = []
        for number in range(100):
            picture = numbered_picture(number)
            picture.pts, picture.time_base = number + round(offset * 25), Fraction(1, 25)
            packets += video.encode(picture)
        packets += video.encode()
        for stream, tones in zip(streams, tracks, strict=True):
            for start, end, hertz in tones:
                for first in range(round(start * rate), round(end * rate), 441):
                    tone = 0.25 * np.sin(2 * np.pi * hertz * (first + np.arange(441)) / rate)
                    planes = np.tile(tone.astype(np.float32), (stream.codec_context.channels, 1))
                    frame = av.AudioFrame.from_ndarray(planes, format="fltp", layout=layout)
                    frame.sample_rate, frame.time_base = rate, Fraction(1, rate)
                    frame.pts = first + round(offset * rate)
                    packets += stream.encode(frame)
            packets += stream.encode()
        container.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return VideoSource(path, SourceOptions())


def last_heard(rig, seconds=0.25):
    return rig.device.recording()[-round(seconds * SAMPLE_RATE) :, 0]


def pitch_hertz(samples):
    return np.abs(np.fft.rfft(samples)).argmax() * SAMPLE_RATE / len(samples)


@pytest.mark.parametrize("minutes", [3, pytest.param(60, marks=pytest.mark.slow)])
def test_the_picture_follows_a_drifting_device(tmp_path, minutes):
    source = CountingSource(24 * 3700, 24, audio=write_ramp(tmp_path / "ramp.wav", 3700))
    chance, played_seconds, errors = random.Random(3), 0.0, []
    with Rig(source, SimulatedDevice()) as rig:
        player = rig.player
        while played_seconds < 60 * minutes:
            rig.device.rate = SAMPLE_RATE * (1 + chance.choice([-0.005, 0.005]))
            player.speed = chance.choice([0.5, 1, 1.5, 2, 4, 4])
            if chance.random() < 0.6 or player.position_seconds > 3400:
                player.seek(chance.uniform(0, 3300))
            rig.settle()
            rig.run(0.15, 0.05)  # What the device had already been given plays out.
            seconds = chance.uniform(10, 60)
            for _ in range(round(seconds / 0.05)):
                rig.run(0.05, 0.05)
                # Stretching blends the ramp's two ends where it starts again.
                if 0.4 < player.position_seconds % RAMP_SECONDS < RAMP_SECONDS - 0.4:
                    errors.append(rig.sync_error_seconds())
            played_seconds += seconds * player.speed
    assert len(errors) > 20000 * minutes / 60
    assert max(errors) < 0.040


def test_the_audio_is_the_master_and_plays_unbroken(tmp_path):
    source = CountingSource(200, audio=write_ramp(tmp_path / "ramp.wav", 8))
    with Rig(source, SimulatedDevice(drift=0.05)) as rig:
        rig.run(6)
        assert rig.player.position_seconds == pytest.approx(5.95 * 1.05, abs=0.03)
        assert np.abs(np.diff(last_heard(rig, 5.5))).max() < 1e-4


@pytest.mark.parametrize("speed", [0.25, 0.8, 1, 1.5, 3])
def test_speed_keeps_the_pitch(tmp_path, speed):
    with Rig(write_film(tmp_path / "a.mkv", [[(0, 4, 440)]]), SimulatedDevice()) as rig:
        rig.player.speed = speed
        rig.run(1)
        assert pitch_hertz(last_heard(rig)) == pytest.approx(440, abs=5)


def test_volume_mute_and_track_choice(tmp_path):
    source = write_film(tmp_path / "a.mkv", [[(0, 4, 440)], [(0, 4, 1000)]], layout="stereo")
    with Rig(source, SimulatedDevice()) as rig:
        for name, value, peak, hertz in [
            ("volume", 100, 0.25, 440),
            ("volume", 50, 0.25 / 8, 440),
            ("muted", True, 0, 0),
            ("muted", False, 0.25 / 8, 440),
            ("track", 1, 0.25 / 8, 1000),
            ("track", None, 0, 0),
        ]:
            setattr(rig.player.audio, name, value)
            rig.settle()
            rig.run(0.5)
            assert last_heard(rig).max() == pytest.approx(peak, rel=0.01)
            assert pitch_hertz(last_heard(rig)) == pytest.approx(hertz, abs=5)
        assert rig.player.position_seconds == pytest.approx(2.95, abs=0.03)


@pytest.mark.parametrize(
    ("name", "codec", "layout", "offset"),
    [
        ("a.mkv", "pcm_s16le", "mono", 0),
        ("a.mp4", "aac", "stereo", 0),
        ("a.mkv", "ac3", "5.1(side)", 0),
        ("a.ts", "mp2", "stereo", 100),
    ],
)
def test_audio_that_starts_late_and_ends_early_keeps_its_place(
    tmp_path, name, codec, layout, offset
):
    source = write_film(tmp_path / name, [[(1, 3, 440)]], codec=codec, layout=layout, offset=offset)
    with Rig(source, SimulatedDevice()) as rig:
        for start in (0, 2.5, 0.5):
            rig.player.seek(start)
            rig.settle()
            audible = []
            while not rig.player.ended:
                rig.run(0.01, 0.01)
                if (
                    abs(rig.device.level_at(rig.now + 0.0006)) + abs(rig.device.level_at(rig.now))
                    > 0.05
                ):
                    audible.append(rig.player.position_seconds)
            assert (audible[0], audible[-1]) == pytest.approx((max(start, 1), 3), abs=0.04)
            assert frame_number(rig.player.frame) == 99


def test_a_gap_in_the_audio_is_silence(tmp_path):
    source = write_film(tmp_path / "a.mkv", [[(0, 1, 440), (2, 4, 1000)]], codec="pcm_s16le")
    with Rig(source, SimulatedDevice()) as rig:
        rig.run(1.9)
        assert not last_heard(rig, 0.8).any()
        rig.run(0.5)
        assert pitch_hertz(last_heard(rig)) == pytest.approx(1000, abs=5)
        assert rig.player.position_seconds == pytest.approx(2.35, abs=0.02)


def test_audio_longer_than_the_picture_plays_out_over_the_last_frame(tmp_path):
    with Rig(CountingSource(25, audio=write_ramp(tmp_path / "a.wav", 3)), SimulatedDevice()) as rig:
        rig.run(2.8)
        assert (number_of(rig.player.frame), rig.player.ended) == (24, False)
        assert last_heard(rig).min() > 0.3
        rig.run(0.4)
        assert rig.player.ended


def test_audio_goes_round_with_a_loop(tmp_path):
    with Rig(CountingSource(50, audio=write_ramp(tmp_path / "a.wav", 2)), SimulatedDevice()) as rig:
        rig.player.loop = True
        rig.run(5)
        assert rig.player.position_seconds == pytest.approx(0.95, abs=0.05)
        assert rig.sync_error_seconds() < 0.02


def test_a_device_that_stops_asking_does_not_stop_the_picture(tmp_path):
    with Rig(CountingSource(audio=write_ramp(tmp_path / "a.wav", 4)), SimulatedDevice()) as rig:
        rig.run(0.5)
        rig.device.stalled = True
        wait_until(lambda: not rig.player.audio._worker.busy)
        rig.run(4)
        assert (number_of(rig.player.frame), rig.player.ended) == (99, True)


def test_sound_rejoins_the_picture_when_a_lost_device_is_back(tmp_path, caplog):
    source = CountingSource(200, audio=write_ramp(tmp_path / "a.wav", 8))
    with Rig(source, device := SimulatedDevice()) as rig:
        rig.run(1)
        device.status = DeviceStatus.MISSING
        rig.run(3)
        assert not last_heard(rig, 2.5).any()
        assert rig.player.position_seconds == pytest.approx(3.95, abs=0.03)
        device.status = DeviceStatus.WORKING
        rig.run(0.3)
        assert rig.sync_error_seconds() < 0.02
    assert caplog.messages == ["the sound device was lost; playing in silence, and trying again"]


@pytest.mark.parametrize("speed", [1, 2])
def test_a_delay_that_the_device_hides_is_made_up_for_at_any_speed(tmp_path, speed):
    source = CountingSource(200, audio=write_ramp(tmp_path / "a.wav", 8))
    with Rig(source, device := SimulatedDevice(), paused=True) as rig:
        rig.player.audio.output.configure(device_delay_seconds=0.25)
        rig.player.speed, rig.player.paused = speed, False
        rig.settle()
        rig.run(2)
        heard_seconds = (device.level_at(rig.now - 0.25) - 0.1) / 0.8 * RAMP_SECONDS
        assert heard_seconds == pytest.approx(rig.player.position_seconds, abs=0.03 * speed)


@pytest.mark.parametrize(("volume", "peak"), [(50, 0.075), (130, 1.0)])
def test_a_loud_mix_is_limited_after_the_volume(tmp_path, volume, peak):
    source = write_film(tmp_path / "a.mkv", [[(0, 4, 440)]], layout="5.1(side)")
    with Rig(source, SimulatedDevice()) as rig:
        rig.player.audio.volume = volume
        rig.run(1)
        assert last_heard(rig).max() == pytest.approx(peak, rel=0.01)
        power = np.abs(np.fft.rfft(last_heard(rig))) ** 2
        assert 1 - power.max() / power.sum() < 0.005**2


def test_unreadable_audio_is_one_warning(tmp_path, caplog):
    with Rig(CountingSource(25, audio=tmp_path / "gone.wav"), SimulatedDevice()) as rig:
        rig.player.seek(0.5)
        rig.settle()
        rig.run(1)
        assert (rig.player.ended, rig.player.error) == (True, None)
    (record,) = caplog.records
    assert "gone.wav" in record.getMessage()


def with_broken_sound(tmp_path, start_seconds, end_seconds):
    write_film(tmp_path / "whole.mkv", [[(0, 4, 440)]]).close()
    with av.open(tmp_path / "whole.mkv") as whole, av.open(tmp_path / "a.mkv", "w") as broken:
        streams = [broken.add_stream_from_template(stream) for stream in whole.streams]
        for packet in (packet for packet in whole.demux() if packet.size):
            if packet.stream_index and start_seconds <= packet.pts / 1000 < end_seconds:
                packet.update(bytes(packet.size))
            packet.stream = streams[packet.stream_index]
            broken.mux(packet)
    return VideoSource(tmp_path / "a.mkv", SourceOptions())


@pytest.mark.parametrize(
    ("broken", "near"),
    [
        ((2, 2.2), "0:02"),
        ((1, 9), "0:01"),
        ((0, 3), "0:00"),
        ((0, 0.1), None),
        ((3.8, 9), None),
    ],
)
def test_damaged_sound_is_told_once_but_a_ragged_end_is_not(tmp_path, caplog, broken, near):
    with Rig(with_broken_sound(tmp_path, *broken), SimulatedDevice()) as rig:
        for _ in range(2):
            rig.player.seek(0)
            rig.settle()
            wait_until(lambda: not rig.player.audio._worker.busy)
        assert rig.player.audio.track == 0
    told = f"a.mkv: the sound (flac) is damaged near {near}; what cannot be decoded is silent"
    assert caplog.messages == ([told] if near else [])


def test_damage_is_told_from_another_process_too(tmp_path):
    with with_broken_sound(tmp_path, 2, 2.2) as source:
        info = replace(source.info, audio_tracks=(Track(1, "truehd"),))
    with closing(open_decoder(info, 1)) as decoder:
        list(decoder.blocks(0, 1))
        assert decoder.damaged_at_seconds == pytest.approx(2.05, abs=0.06)


def test_the_picture_does_not_wait_for_a_slow_device(tmp_path):
    source, device = CountingSource(10, audio=write_ramp(tmp_path / "a.wav", 1)), SimulatedDevice()
    device.start = lambda listener: None
    with Player(source, open_device=lambda: device) as player:
        wait_until(lambda: (player.poll(), player.frame and number_of(player.frame) == 9)[1])
        assert player.error is None


@pytest.mark.parametrize("delay", [-0.5, 0.7])
def test_a_delay_moves_the_audio_and_not_the_picture(tmp_path, delay):
    with Rig(write_film(tmp_path / "a.mkv", [[(1, 2, 440)]]), SimulatedDevice()) as rig:
        rig.player.audio.delay_seconds = delay
        rig.settle()
        rig.run(3)
        heard = np.flatnonzero(np.abs(rig.device.recording()[:, 0]) > 0.01) / SAMPLE_RATE
        assert (heard[0], heard[-1]) == pytest.approx((1 + delay, 2 + delay), abs=0.03)
        assert rig.player.position_seconds == pytest.approx(2.95, abs=0.03)


@pytest.mark.parametrize("delay", [-1.5, 1.5])
def test_a_seek_keeps_the_delay(tmp_path, delay):
    source = CountingSource(200, audio=write_ramp(tmp_path / "a.wav", 8))
    with Rig(source, device := SimulatedDevice()) as rig:
        rig.player.audio.delay_seconds = delay
        rig.player.seek(4)
        rig.settle()
        rig.run(0.3)
        heard_seconds = (device.level_at(rig.now) - 0.1) / 0.8 * RAMP_SECONDS
        assert heard_seconds == pytest.approx(rig.player.position_seconds - delay, abs=0.03)


def test_audio_follows_the_picture_across_a_join(tmp_path):
    with Rig(VideoSource(joined(tmp_path), SourceOptions()), SimulatedDevice()) as rig:
        for start, hertz in ((2.8, 1000), (0.2, 440), (1.7, 1000)):
            rig.player.seek(start)
            rig.settle()
            rig.run(0.8)
            assert pitch_hertz(last_heard(rig)) == pytest.approx(hertz, abs=5)


def test_truehd_is_decoded_in_another_process_just_as_in_this_one(tmp_path):
    path = tmp_path / "a.mkv"
    with write_film(path, [[(0, 2, 440)]]) as source:
        # PyAV cannot encode TrueHD, so the track only goes by that name.
        info = replace(source.info, audio_tracks=(Track(1, "truehd"),))
    with closing(open_decoder(info, 1)) as apart, closing(AudioDecoder(info, 1)) as here:
        assert isinstance(apart, DecoderProcess)
        for decoder in (apart, here):
            next(filter(None, decoder.blocks(0, 1)))  # Given up, as a seek does.
        ours, theirs = (list(filter(None, each.blocks(1, 1.5))) for each in (apart, here))
        assert len(ours) == len(theirs) > 5
        for one, other in zip(ours, theirs, strict=True):
            assert one.start_seconds == other.start_seconds
            assert (one.samples == other.samples).all()
    path.unlink()
    with closing(open_decoder(info, 1)) as apart, pytest.raises(HdrplayError, match=r"a\.mkv"):
        list(apart.blocks(0, 1))


def run_slowly(rig, seconds):
    """Without giving the decoder the time to keep up."""
    for _ in range(round(seconds / 0.025)):
        rig.now = rig.device.asks_at
        rig.device.ask()
    rig.poll()


@pytest.mark.parametrize("name", ["a.mkv", "a.mp4", "a.ts"])
def test_after_a_long_compile_the_sound_goes_on_and_the_picture_skips_to_it(tmp_path, name):
    path = write_numbered_clip(tmp_path / name, 240, audio="aac", options={"g": "24"})
    source, read = VideoSource(path, SourceOptions()), []
    frames = source.frames
    source.frames = lambda start: (read.append(frame) or frame for frame in frames(start))
    with Rig(source, SimulatedDevice()) as rig:
        wait_until(lambda: rig.player.audio.output.queued_seconds > 9)
        request = rig.player.audio._worker.latest
        with rig.player._decoder.lock:
            run_slowly(rig, 6.4)
            rig.poll()
        wait_until(lambda: (rig.poll(), read[-1].pts_seconds > 6.4)[1])
        rig.run(1)
        assert rig.player.frame.pts_seconds == pytest.approx(7.33, abs=0.06)
        assert rig.player.audio._worker.latest is request
        assert frame_number(rig.player.frame) == round(rig.player.frame.pts_seconds * 24)
        assert len(read) < 100
        assert not any(shown.discontinuity for shown in rig.shown[1:])


@pytest.mark.parametrize("spliced", [False, True])
def test_only_a_spliced_file_waits_at_once_for_a_late_decoder(tmp_path, spliced):
    source = CountingSource(500, audio=write_ramp(tmp_path / "a.wav", 20))
    source.info = replace(source.info, spliced=spliced)
    with Rig(source, SimulatedDevice()) as rig:
        source.gate.clear()
        for _ in range(30):
            run_slowly(rig, 0.1)
        assert (rig.player.position_seconds < 2) == spliced


def test_the_sound_waits_for_a_source_that_has_stalled(tmp_path):
    source = CountingSource(500, audio=write_ramp(tmp_path / "a.wav", 20))
    with Rig(source, SimulatedDevice()) as rig:
        source.gate.clear()
        for _ in range(90):
            run_slowly(rig, 0.1)
        assert 5 < rig.player.position_seconds < 6
        assert not last_heard(rig, 2).any()


@pytest.mark.parametrize("speed", [1, 2])
def test_blocks_follow_one_another_and_keep_to_timestamps_that_drift(tmp_path, speed):
    """The second tone is stamped 50 ms late, which is too little to be a gap."""
    tones = [(0, 1, 440), (1.05, 3, 440)]
    with (
        write_film(tmp_path / "a.mkv", [tones], codec="pcm_s16le") as source,
        closing(AudioDecoder(source.info, 1)) as decoder,
    ):
        blocks = list(filter(None, decoder.blocks(0.5, speed)))
    starts = np.array([block.start_seconds for block in blocks])
    jumps = np.diff(starts) - 4096 * speed / SAMPLE_RATE
    assert starts[0] == pytest.approx(0.5, abs=0.011)
    assert (jumps.max(), jumps.min()) == pytest.approx((0.05, 0), abs=0.002)
    assert {len(block.samples) for block in blocks[:-1]} == {4096}


def test_the_clock_waits_half_a_second_for_a_device_to_open(tmp_path):
    device = SimulatedDevice()
    device.start = device.report = lambda *listener: None
    with Rig(CountingSource(audio=write_ramp(tmp_path / "a.wav", 4)), device) as rig:
        rig.now = 0.4
        rig.poll()
        assert (rig.player.position_seconds, rig.player.sleep_seconds()) == (0, pytest.approx(0.1))
        rig.now = 0.5
        rig.poll()
        rig.now = 0.7
        assert rig.player.position_seconds == pytest.approx(0.2)


@pytest.mark.parametrize(("speed", "audible"), [(0.12, 0), (0.125, 1), (8, 1), (8.1, 0)])
def test_very_slow_and_very_fast_are_silent(tmp_path, speed, audible):
    with Rig(CountingSource(audio=write_ramp(tmp_path / "a.wav", 4)), SimulatedDevice()) as rig:
        rig.player.speed = speed
        assert rig.player.audio.playing == audible


def test_settings_are_kept_in_range_and_the_default_track_plays(tmp_path):
    source = CountingSource(audio=write_ramp(tmp_path / "a.wav", 4))
    tracks = Track(0, "pcm"), Track(0, "pcm", default=True)
    source.info = replace(source.info, audio_tracks=tracks)
    with Rig(source, SimulatedDevice(), paused=True) as rig:
        audio, seen = rig.player.audio, []
        assert audio.track == 1
        for audio.volume, audio.track in ((200, 2), (-5, -1), (float("nan"), 0)):
            seen.append((audio.volume, audio.track))
    assert seen == [(130, None), (0, None), (0, 0)]
