"""Transport streams whose programmes, PIDs, codecs and tags change, or that are still growing."""

from contextlib import closing
from threading import Timer

import numpy as np
import pytest
from hypothesis import given

from hdrplay.audio.decoder import AudioDecoder
from hdrplay.audio.messages import SAMPLE_RATE
from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import Light
from hdrplay.sources import location
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video.bitstream import sequence_start
from hdrplay.sources.video.programmes import Multiplex, read_multiplex
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import HLG, frame_number, write_numbered_clip
from tests.support.ffmpeg import ffmpeg_clip, run_ffmpeg
from tests.support.mutation import bounded, edited, edits
from tests.support.playing import Rig, SimulatedDevice


def opened(path, **options):
    return VideoSource(path, SourceOptions(**options))


def join(path, *parts):
    path.write_bytes(b"".join(part.read_bytes() for part in parts))
    return path


def pitch(samples):
    return round(np.abs(np.fft.rfft(samples)).argmax() * SAMPLE_RATE / len(samples), -1)


def pitch_at(info, seconds):
    decoder = AudioDecoder(info, info.audio_tracks[0].stream_index)
    blocks = [b for b in decoder.blocks(seconds, 1) if b and b.start_seconds < seconds + 0.4]
    decoder.close()
    assert blocks[0].start_seconds == pytest.approx(seconds, abs=0.1)
    return pitch(np.concatenate([block.samples[:, 0] for block in blocks]))


@pytest.fixture(scope="module")
def multiplex(tmp_path_factory):
    """Its streams are not in the order of its programmes, and the third is radio."""
    path = tmp_path_factory.mktemp("multiplex") / "a.ts"
    inputs = ("color=s=96x64:d=1", "color=s=192x128:d=1", "sine=2000:d=1", "sine=440:d=1")
    run_ffmpeg(
        *(f"-f lavfi -i {each}" for each in inputs),
        "-map 0 -map 1 -map 2 -map 3 -map 3 -c:v libx264 -c:a ac3",
        "-program title=One:program_num=7:st=0:st=3 -program title=Télé:program_num=9:st=1:st=2",
        "-program title=Radio:program_num=12:st=4",
        path,
    )
    return path


@pytest.mark.parametrize(
    ("options", "number", "width", "hertz"),
    [
        ({}, 9, 192, 2000),
        ({"programme": "7"}, 7, 96, 440),
        ({"programme": "télé"}, 9, 192, 2000),
        ({"video_track": 1}, 7, 96, 440),
    ],
)
def test_picture_and_sound_are_of_one_programme(multiplex, options, number, width, hertz):
    with opened(multiplex, **options) as source:
        info = source.info
    assert (info.programme.number, info.size[0], len(info.audio_tracks)) == (number, width, 1)
    assert pitch_at(info, 0.2) == hertz


def test_a_programme_that_cannot_be_shown_is_refused(multiplex):
    with pytest.raises(HdrplayError, match=r"no programme 1; choose from 7 \(One\), 9 \(Télé\)"):
        opened(multiplex, programme=1)
    with pytest.raises(HdrplayError, match="programme radio has no video"):
        opened(multiplex, programme="radio")


@given(edits)
def test_damaged_tables_are_passed_over(tmp_path, multiplex, changes):
    (tmp_path / "a.ts").write_bytes(edited(multiplex.read_bytes()[:2500], changes))
    with bounded():
        found = read_multiplex(tmp_path / "a.ts")
    assert {each.key.number for each in found.initial_maps} <= {7, 9, 12}


@pytest.fixture(scope="module")
def first_part(tmp_path_factory):
    return ffmpeg_clip(tmp_path_factory.mktemp("part") / "a.ts", "-c:a aac")


@pytest.mark.parametrize(
    "change",
    [
        "-c:a aac -mpegts_start_pid 512",
        "-c:a aac -mpegts_start_pid 512 -output_ts_offset 2.08",
        "-c:a ac3 -mpegts_start_pid 512 -mpegts_service_id 5 -mpegts_pmt_start_pid 99",
        "-c:a mp2 -output_ts_offset 2.08",
        "-c:a eac3 -ac 6 -ar 44100",
        "-c:a ac3 -c:v mpeg2video -mpegts_start_pid 512",
    ],
)
def test_picture_and_sound_carry_on_across_a_change(tmp_path, caplog, first_part, change):
    path = join(tmp_path / "ab.ts", first_part, ffmpeg_clip(tmp_path / "b.ts", change, 1000))
    with opened(path) as source:
        times = [frame.pts_seconds for frame in source.frames()]
        assert len(times) == 100
        assert source.info.duration_seconds == pytest.approx(4, abs=0.1)
        for number in (20, 80, 30):
            assert next(source.frames(times[number])).pts_seconds == times[number]
        assert len(source.info.audio_tracks) == 1
        assert [pitch_at(source.info, seconds) for seconds in (3, 1)] == [1000, 440]
    assert not caplog.records


def test_the_last_pictures_on_an_old_pid_keep_their_place(tmp_path):
    first = write_numbered_clip(tmp_path / "a.ts", 36)
    for muxing in ({}, {"mpegts_service_id": "5"}):
        moved = {"mpegts_start_pid": "512", **muxing}
        second = write_numbered_clip(tmp_path / "b.ts", 36, container_options=moved)
        with opened(join(tmp_path / "c.ts", first, second)) as source:
            assert [frame_number(frame) for frame in source.frames()] == 2 * list(range(36))


def test_a_part_that_is_left_out_is_a_warning_or_else_a_loss(tmp_path, caplog, monkeypatch):
    path = write_numbered_clip(tmp_path / "a.ts")
    (first,) = read_multiplex(path).maps
    unseen = first._replace(streams=((999, 2),))
    tables = Multiplex([first, unseen, first], {})
    monkeypatch.setattr("hdrplay.sources.video.tracks.read_multiplex", lambda _: tables)
    with opened(path, strict=True) as source:
        (loss,) = source.losses
    assert loss.touches(0.5, 0.6)
    assert loss.cause.startswith("a part in the middle")
    assert not caplog.records
    with opened(path) as source:
        assert source.losses == ()
    assert caplog.messages == [f"{path}: {source.info.warnings[0]}"]


def test_a_sequence_header_ends_at_the_next_start_code():
    header, idr = b"\0\0\1\x67\x64\0\x1f", b"\0\0\0\1\x65"
    assert sequence_start(header + idr, "h264") == ("h264", b"\x64\0\x1f", True)
    assert not sequence_start(header + b"\0\0\1\x41", "h264").is_closed
    assert sequence_start(header + bytes(4000), "h264") is None
    assert sequence_start(idr, "h264") is None


def test_the_picture_may_change_codec_on_one_pid(tmp_path):
    first = write_numbered_clip(tmp_path / "a.ts", 36)
    second = write_numbered_clip(tmp_path / "b.ts", 36, codec="mpeg2video")
    with opened(join(tmp_path / "c.ts", first, second)) as source:
        numbers = [frame_number(frame) for frame in source.frames()]
    # FFmpeg loses the picture that its old parser holds.
    assert len(numbers) >= 71
    assert (numbers[:32], numbers[-36:]) == (list(range(32)), list(range(36)))


def test_sound_that_starts_late_is_found_and_played_on_time(tmp_path):
    sources = "-f lavfi -i color=s=96x64:d=10:r=5 -itsoffset 9 -f lavfi -i sine=1000:d=1:r=48000"
    run_ffmpeg(sources, "-c:v libx264 -c:a ac3", path := tmp_path / "a.ts")
    device = SimulatedDevice()
    with Rig(opened(path), device, start_seconds=8.5) as rig:
        rig.run(1)
    heard = np.abs(device.recording()[:, 0]) > 0.01
    assert heard.argmax() / SAMPLE_RATE == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("codec", "name"), [("libx264", "ts"), ("libx265", "ts"), ("libx264", "h264")]
)
def test_an_untagged_part_does_not_keep_the_tags_before_it(tmp_path, caplog, codec, name):
    keywords = {"codec": codec, "pixel_format": "yuv420p10le"}
    hdr = write_numbered_clip(tmp_path / f"a.{name}", 36, tags=HLG, **keywords)
    plain = write_numbered_clip(tmp_path / f"b.{name}", 36, **keywords)
    with opened(join(tmp_path / f"c.{name}", hdr, plain, hdr)) as source:
        lights = [frame.light for frame in source.frames()]
        assert lights == [Light.GRADED] * 36 + [Light.SDR] * 36 + [Light.GRADED] * 36
        assert next(source.frames(2.2)).light is Light.SDR
    assert not caplog.records


def half_recorded(path, audio=None):
    """Returns what writes the rest."""
    muxing = {"ts": None, "mkv": {"live": "1"}, "mp4": {"movflags": "frag_keyframe+empty_moov"}}
    options = {"g": "12", "bf": "0"}
    write_numbered_clip(
        path, 144, audio=audio, options=options, container_options=muxing[path.suffix[1:]]
    )
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 2])

    def finish():
        with path.open("ab") as file:
            file.write(data[len(data) // 2 :])

    return finish


@pytest.mark.parametrize("name", ["a.ts", "a.mkv", "a.mp4"])
def test_a_growing_recording_gets_longer_and_seeks_land(tmp_path, caplog, name):
    finish = half_recorded(tmp_path / name)
    with Rig(opened(tmp_path / name)) as rig:
        assert rig.player.info.duration_seconds < 4
        finish()
        rig.player.seek(5.01)
        rig.settle()
        assert frame_number(rig.player.frame) == 120
        assert rig.player.info.duration_seconds == pytest.approx(6, abs=0.05)
    assert not caplog.records


@pytest.mark.parametrize("name", ["a.ts", "a.mkv", "a.mp4"])
def test_reading_goes_on_into_what_was_added(tmp_path, caplog, name):
    finish = half_recorded(tmp_path / name)
    with opened(tmp_path / name) as source:
        numbers = []
        for frame in source.frames():
            numbers.append(frame_number(frame))
            if len(numbers) == 30:
                finish()
    assert numbers == list(range(144))
    assert not caplog.records


@pytest.mark.parametrize("name", ["a.ts", "a.mkv", "a.mp4"])
def test_sound_is_found_in_what_was_added(tmp_path, name):
    finish = half_recorded(tmp_path / name, "aac")
    with opened(tmp_path / name) as source, closing(AudioDecoder(source.info, 1)) as decoder:
        list(decoder.blocks(0, 1))
        finish()
        assert next(filter(None, decoder.blocks(5, 1))).start_seconds == pytest.approx(5, abs=0.1)


def test_a_viewer_who_catches_up_waits_for_the_recorder(tmp_path, monkeypatch):
    monkeypatch.setattr(location, "_POLL_SECONDS", 0.01)
    path = write_numbered_clip(tmp_path / "a.ts", 72, options={"g": "12", "bf": "0"})
    data = path.read_bytes()
    third = len(data) // 3 // 188 * 188
    path.write_bytes(data[:third])
    with opened(path, interactive=True) as source, path.open("ab", buffering=0) as file:
        file.write(data[third : 2 * third])
        recorder = Timer(0.3, file.write, [data[2 * third :]])
        recorder.start()
        assert any(frame_number(frame) == 71 for frame in source.frames())
        recorder.join()
