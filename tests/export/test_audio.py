"""Awkward sound tracks, as ffmpeg writes them, come through whole."""

import io
import subprocess
from types import SimpleNamespace

import av
import numpy as np
import pytest

from hdrplay.cli.main import main
from hdrplay.export.audio import repair_stray_times
from hdrplay.export.interleaver import TimedPacket
from hdrplay.sources.video.audio_frames import TrackDecoder
from tests.support.ffmpeg import RATE, ffmpeg_clip, joined
from tests.support.programs import require_peer


def exported(clip, suffix, *words):
    """Decoded by ffmpeg, which must have no complaint."""
    out = clip.with_name(f"out{suffix}")
    assert main(["convert", str(clip), str(out), "--operator", "none", *words]) == 0
    require_peer("ffmpeg")
    command = f"ffmpeg -v error -i {out.name} -vn -ac 1 -ar {RATE} -f f32le -"
    result = subprocess.run(command.split(), cwd=out.parent, capture_output=True, check=True)
    assert not result.stderr
    return np.frombuffer(result.stdout, np.float32)


def hertz_at(samples, seconds):
    """0 for silence."""
    piece = samples[round(seconds * RATE) :][: RATE // 10]
    return 10 * np.abs(np.fft.rfft(piece)).argmax() if np.abs(piece).max() > 0.01 else 0


@pytest.mark.parametrize("suffix", [".mkv", ".mp4"])
def test_truehd_whose_packets_share_timestamps(tmp_path, suffix):
    clip = ffmpeg_clip(tmp_path / "in.mkv", "-c:a truehd -strict -2 -ac 2")
    assert len(exported(clip, suffix)) / RATE == pytest.approx(2, abs=0.03)


def test_mp3_at_a_rate_that_mp4_refuses(tmp_path):
    clip = ffmpeg_clip(tmp_path / "in.avi", "-c:a libmp3lame -ar 11025")
    assert hertz_at(exported(clip, ".mp4"), 1) == 440


def test_a_gap_stays_a_gap(tmp_path):
    clip = ffmpeg_clip(tmp_path / "in.mkv", "-c:a mp2 -af aselect=not(between(t\\,0.5\\,1.2))")
    samples = exported(clip, ".mp4")
    assert [hertz_at(samples, seconds) for seconds in (0.2, 0.8, 1.5)] == [440, 0, 440]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("-c:a aac", "-c:a aac"),
        ("-c:a aac", "-c:a aac -output_ts_offset 500"),
        ("-c:a mp2", "-c:a mp2 -ac 2 -ar 32000 -output_ts_offset 2.01"),
        ("-c:a ac3 -ac 2", "-c:a ac3 -ac 6"),
    ],
)
def test_audio_goes_on_across_a_join_and_a_change_of_layout(tmp_path, suffix, first, second):
    samples = exported(joined(tmp_path, first, second), suffix)
    assert len(samples) / RATE == pytest.approx(4, abs=0.1)
    assert [hertz_at(samples, seconds) for seconds in (1.8, 2.1, 3.8)] == [440, 1000, 1000]


def test_a_range_after_a_join_has_its_audio(tmp_path):
    samples = exported(joined(tmp_path), ".mkv", "--start", "3")
    assert (len(samples) / RATE, hertz_at(samples, 0.2)) == (pytest.approx(1, abs=0.1), 1000)


@pytest.mark.parametrize(("words", "seconds"), [((), 4), (("--start", "3"), 1)])
def test_hls_keeps_all_its_sound_across_a_discontinuity(tmp_path, words, seconds):
    joined(tmp_path)
    (playlist := tmp_path / "i.m3u8").write_text(
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\na.ts\n"
        "#EXT-X-DISCONTINUITY\n#EXTINF:2,\nb.ts\n#EXT-X-ENDLIST\n"
    )
    samples = exported(playlist, ".mp4", "--strict", *words)
    assert len(samples) / RATE == pytest.approx(seconds, abs=0.05)
    heard = [hertz_at(samples, seconds - early) for early in (3.9, 1.9, 0.9) if early < seconds]
    assert heard == [440, 1000, 1000][-len(heard) :]


def header(path):
    with av.open(str(path)) as container:
        context = container.streams.audio[0].codec_context
        return context.codec.canonical_name, context.channels


@pytest.mark.parametrize(
    ("encoder", "suffix", "codec"),
    [
        ("libmp3lame", ".mp4", "aac"),
        ("libmp3lame", ".mkv", "mp3"),
        ("ac3", ".mp4", "ac3"),
        ("libvorbis", ".webm", "vorbis"),
        ("flac", ".mkv", "flac"),
    ],
)
def test_sound_is_copied_only_where_players_take_it(tmp_path, encoder, suffix, codec):
    clip = ffmpeg_clip(tmp_path / "in.mkv", f"-c:a {encoder}", seconds=1)
    assert hertz_at(exported(clip, suffix), 0.5) == 440
    assert header(tmp_path / f"out{suffix}")[0] == codec


@pytest.mark.parametrize(
    ("second", "channels"), [("-c:a aac -ac 6", 6), ("-c:a aac -ar 32000 -ac 2", 2)]
)
def test_aac_that_changes_is_encoded_with_its_most_channels(tmp_path, second, channels):
    samples = exported(joined(tmp_path, "-c:a aac -ac 2", second), ".mp4")
    assert [hertz_at(samples, seconds) for seconds in (1, 3)] == [440, 1000]
    assert header(tmp_path / "out.mp4") == ("aac", channels)


def test_a_dropout_is_one_warning_or_with_strict_no_file(tmp_path, capfd):
    clip = ffmpeg_clip(tmp_path / "in.ts", "-c:a aac")
    data = clip.read_bytes()
    packets = [data[at : at + 188] for at in range(0, len(data), 188)]
    audio = [n for n, packet in enumerate(packets) if packet[1] & 0x1F == packet[2] == 1]
    lost = audio[len(audio) // 2 :][:5]
    clip.write_bytes(b"".join(packet for n, packet in enumerate(packets) if n not in lost))
    assert main(["convert", str(clip), str(tmp_path / "out.mp4"), "--strict"]) == 1
    assert list(tmp_path.iterdir()) == [clip]
    capfd.readouterr()
    samples = exported(clip, ".mp4")
    (warning,) = capfd.readouterr().err.splitlines()
    assert "sound track 1 (aac) is damaged" in warning
    assert (len(samples) / RATE, hertz_at(samples, 1.8)) == (pytest.approx(2, abs=0.06), 440)


@pytest.mark.parametrize(("words", "channels"), [((), 8), (("--stereo",), 2)])
def test_loud_surround_sound_never_clips(tmp_path, words, channels):
    spread = "|".join(f"c{number}=7*c0" for number in range(7))
    clip = ffmpeg_clip(tmp_path / "in.mkv", f"-c:a flac -af pan=6.1|{spread}", seconds=1)
    exported(clip, ".mp4", *words)
    with av.open(str(tmp_path / "out.mp4")) as container:
        samples = np.hstack([frame.to_ndarray() for frame in container.decode(audio=0)])
    assert len(samples) == channels
    assert 0.7 < np.abs(samples).max() <= 1


def test_a_lost_packet_is_followed_by_no_burst_of_noise(tmp_path):
    noise = "-af aeval=0.2*(random(0)-0.5) -c:a aac -ac 2"
    data = ffmpeg_clip(tmp_path / "in.ts", noise, seconds=1).read_bytes()
    audio = [at for at in range(0, len(data), 188) if data[at + 1] & 0x1F == data[at + 2] == 1]
    faults = 0
    for at in audio[10:70]:
        with av.open(io.BytesIO(data[:at] + data[at + 188 :])) as container:
            decoder, failed = TrackDecoder(), False
            for packet in container.demux(audio=0):
                try:
                    frames = decoder.decode(SimpleNamespace(packet=packet, codec="aac"))
                except av.FFmpegError:
                    faults, failed = faults + 1, True
                    continue
                if failed:
                    assert all(np.abs(frame.to_ndarray()).max() < 0.3 for frame in frames)
    assert faults > 10


def test_a_packet_with_a_stray_time_is_moved_back_and_a_true_leap_is_kept():
    def timed(pts):
        packet = SimpleNamespace(pts=pts, duration=20, time_base=0.001)
        return TimedPacket(packet, 0.0, 1, "aac")

    repaired = repair_stray_times(map(timed, [0, 20, 90000, 60, 5000, 5020, 9000]))
    assert [each.packet.pts for each in repaired] == [0, 20, 40, 60, 5000, 5020, 9000]
