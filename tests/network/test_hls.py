import re
import sys
from contextlib import closing
from itertools import islice

import av
import numpy as np
import pytest

from hdrplay.audio.decoder import AudioDecoder
from hdrplay.audio.messages import SAMPLE_RATE
from hdrplay.cli.main import main
from hdrplay.core.errors import HdrplayError
from hdrplay.export.background import read_ahead
from hdrplay.playback.player import Player
from hdrplay.sources.opening import open_source
from hdrplay.sources.remote import hls_rendition, http
from hdrplay.subtitles.embedded import EmbeddedTrack
from tests.network.streams import (
    BEEP_SECONDS,
    FMP4,
    beep_times,
    entries,
    ffmpeg,
    segment,
    write_film,
    write_master,
    write_playlist,
)
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.playing import wait_until
from tests.support.sound_server import SoundServer, silent_seconds
from tests.support.web import numbers, serving, sound_seconds, sound_track

APART = "-map v -map a -master_pl_name a.m3u8 -var_stream_map v:0,agroup:s~a:0,agroup:s"
KINDS = {
    "ts": "",
    "fmp4": FMP4,
    "ts ranges": "-hls_flags single_file",
    "fmp4 ranges": f"{FMP4} -hls_flags single_file",
    "encrypted": "-hls_key_info_file key.txt",
    "ts apart": APART,
    "fmp4 apart": f"{APART} {FMP4}",
    "cut between key frames": "-hls_flags split_by_time+program_date_time -hls_init_time 0.3",
    "event from 1000": "-hls_playlist_type event -start_number 1000 -hls_flags discont_start",
    "clock wraps": "-output_ts_offset 95441.4",
}
ALL = list(range(48))


def write_kind(folder, kind, b_frames=2):
    segment(folder, KINDS[kind], "a%v" if "apart" in kind else "a", b_frames=b_frames)
    return folder / "a.m3u8"


def frames_from(source, seconds):
    return [frame_number(frame) for frame in source.frames(seconds)]


def cue_span(source, until=2.0):
    """The first and last times, in steps of 0.05 s, at which the subtitles show something."""
    (text,) = source.info.subtitle_tracks
    with closing(EmbeddedTrack(source.info, text.stream_index)) as track:
        shown = [t for t in np.arange(0.025, until, 0.05) if track.at(t)]
    return pytest.approx((shown[0] - 0.025, shown[-1] + 0.025), abs=1e-6)


@pytest.mark.parametrize("b_frames", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_it_plays_and_seeks_with_sound_in_sync(server, kind, b_frames, caplog):
    path = write_kind(server.folder, kind, b_frames)
    server.login, server.redirects = "me:pw", {"deep/down/watch": "/a.m3u8"}
    with open_source(server.url("deep/down/watch", server.login)) as source:
        assert source.info.duration_seconds == pytest.approx(2, abs=0.05)
        for seconds in (1.75, 0.75, 0):
            assert frames_from(source, seconds) == ALL[round(24 * seconds) :]
        for seconds in (1.2, 0):
            heard = sound_track(source.info, seconds)
            assert beep_times(heard) == pytest.approx([BEEP_SECONDS], abs=0.025)
            tone = heard[round((seconds + 0.03) * SAMPLE_RATE) : round(1.95 * SAMPLE_RATE)]
            assert np.abs(tone[:100]).max() > 0.03
            assert np.abs(tone[-100:]).max() > 0.2
            assert silent_seconds(tone) == 0
    names = [name for name, _ in server.requests]
    assert len(names) == len(set(names)), "nothing is fetched twice"
    assert numbers(path, 1) == ALL[24:]
    assert not caplog.text


@pytest.mark.skipif(sys.platform != "linux", reason="PulseAudio is Linux's")
def test_it_is_heard_on_a_real_sound_server(server, monkeypatch):
    write_kind(server.folder, "ts", b_frames=0)
    with closing(SoundServer()) as sound:
        monkeypatch.setenv("PULSE_SERVER", sound.address)
        with sound.record() as recording, Player(open_source(server.url("a.m3u8"))) as player:
            wait_until(lambda: (player.poll(), beep_times(recording.samples()))[1])
            heard = recording.samples()
    tone = heard[np.abs(heard) > 1e-3]
    spectrum = np.abs(np.fft.rfft(heard, 10 * SAMPLE_RATE))
    assert spectrum.argmax() / 10 == pytest.approx(440, abs=5)
    assert len(tone) > 0.5 * SAMPLE_RATE, "the quiet tone came before the beep"


def test_every_sound_packet_has_a_timestamp(tmp_path):
    """At a low rate, a transport stream holds many sound frames under one timestamp."""
    write_film(tmp_path, b_frames=0)
    ffmpeg(tmp_path, "-i|whole.mp4|-c:v|copy|-b:a|16k|-hls_time|1|a.m3u8")
    with open_source(tmp_path / "a.m3u8") as source, source.info.remote.open_container(None) as hls:
        for seconds, count in ((0, 95), (3.6, 40)):
            hls.seek(round(seconds * av.time_base))
            stamps = [(packet.pts, packet.dts) for packet in hls.demux(hls.streams.audio[0])]
            assert len(stamps) >= count
            assert stamps == [(stamps[0][0] + 1920 * n,) * 2 for n in range(len(stamps))]


def test_the_default_iv_is_the_sequence_number(tmp_path):
    path = segment(tmp_path, "-start_number 7")
    plain = {number: (tmp_path / f"a{number}.ts").read_bytes() for number in range(7, 11)}
    for number in plain:
        (tmp_path / f"a{number}.ts").replace(tmp_path / "plain")
        cipher = f"-key|{bytes(range(16)).hex()}|-iv|{number:032x}|crypto:a{number}.ts"
        ffmpeg(tmp_path, f"-f|data|-i|plain|-map|0|-c|copy|-f|data|{cipher}")
    key = '#EXT-X-KEY:METHOD=AES-128,URI="key"\n'
    path.write_text(path.read_text().replace("#EXTINF", f"{key}#EXTINF", 1))
    with open_source(path) as source:
        assert frames_from(source, 0) == ALL
        # A wrong IV spoils only the first 16 bytes, which a demuxer may get over.
        rendition = source.info.remote._presentation.renditions[0].rendition
        for each in rendition.segments:
            assert rendition.open(each, each.media)(0, 1 << 20) == plain[each.number]
    (tmp_path / "key").write_bytes(bytes(16))
    with pytest.raises(HdrplayError, match="check its key"):
        open_source(path)
    (tmp_path / "key").write_text("<html>Please log in</html>")
    with pytest.raises(HdrplayError, match="key: is not an AES-128 key"):
        open_source(path)


def test_the_best_variant_is_played_with_its_tracks(server, tmp_path):
    segment(tmp_path, f"-an {FMP4} -hls_fmp4_init_filename v.mp4", "video", b_frames=0)
    segment(tmp_path, f"-vn {FMP4} -hls_fmp4_init_filename s.mp4", "sound")
    (tmp_path / "t.vtt").write_text(
        "WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:90000,LOCAL:00:10.000\n\n00:10.000 --> 00:10.800\nHello\n"
    )
    write_playlist(tmp_path / "text.m3u8", "#EXTINF:2,\nt.vtt\n")
    (tmp_path / "main.m3u8").write_text(
        '#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="s",NAME="Ton",LANGUAGE="de",DEFAULT=YES,'
        'URI="sound.m3u8"\n'
        '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="other",NAME="Other",URI="sound.m3u8"\n'
        '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="t",NAME="Café",LANGUAGE="en",URI="text.m3u8"\n'
        "#EXT-X-STREAM-INF:BANDWIDTH=900,RESOLUTION=960x640\nsdr.m3u8\n"
        '#EXT-X-STREAM-INF:BANDWIDTH=500,RESOLUTION=96x64,VIDEO-RANGE=PQ,AUDIO="s",SUBTITLES="t"\n'
        "video.m3u8\n",
        encoding="cp1252",
    )
    with open_source(server.url("main.m3u8")) as source:
        (sound,), (text,) = source.info.audio_tracks, source.info.subtitle_tracks
        assert (sound.title, sound.language, sound.default) == ("Ton", "de", True)
        assert text.language == "en"
        assert (text.title, cue_span(source)) == ("Café", (1.0, 1.8))
    assert main(["convert", server.url("main.m3u8"), str(tmp_path / "out.mkv")]) == 0
    with av.open(tmp_path / "out.mkv") as output:
        assert sum(frame.samples for frame in output.decode(audio=0)) > 1.8 * 48000
    with open_source(tmp_path / "out.mkv") as source:
        assert source.info.subtitle_tracks[0].language == "en"
        assert cue_span(source) == (1.0, 1.8)


def test_muxed_and_separate_sound_tracks_keep_their_own_languages(tmp_path):
    segment(tmp_path, "", "video")
    segment(tmp_path, "", "sound", sample_rate=44100, size=(48, 32))  # With a stray picture.
    path = write_master(tmp_path, a="sound.m3u8", b="none")
    text = path.read_text().replace('"a",', '"a",LANGUAGE="de",')
    path.write_text(text.replace('URI="none"', 'LANGUAGE="fr"'))
    with open_source(path) as source, source.info.remote.open_container(None) as container:
        rates = {stream.language: stream.sample_rate for stream in container.streams.audio}
        assert rates == {"de": 44100, "fr": 48000}
        assert (source.info.size, frames_from(source, 0)) == ((96, 64), ALL)
        for track in (0, 1):
            assert len(beep_times(sound_track(source.info, 0, track))) == 1


def test_packed_audio_is_placed_by_its_id3_timestamps(tmp_path):
    segment(tmp_path, "-an", "video", b_frames=0)
    ffmpeg(tmp_path, "-i|whole.mp4|-vn|-c|copy|-f|segment|-segment_time|0.5|%d.aac")
    ticks, listed = round(1.4 * 90000) - 1920, ""
    for path in sorted(tmp_path.glob("[0-3].aac")):
        with av.open(path) as container:
            length = 1920 * sum(bool(packet.size) for packet in container.demux())
        frame = b"com.apple.streaming.transportStreamTimestamp\0" + ticks.to_bytes(8)
        tag = b"PRIV" + len(frame).to_bytes(4) + bytes(2) + frame + bytes(200 - 10 - len(frame))
        path.write_bytes(b"ID3\4\0\0\0\0\1\x48" + tag + path.read_bytes())
        ticks, listed = ticks + length, f"{listed}#EXTINF:{length / 90000},\n{path.name}\n"
    write_playlist(tmp_path / "sound.m3u8", listed)
    with open_source(write_master(tmp_path, a="sound.m3u8")) as source:
        for seconds in (0, 1.2):
            heard = sound_track(source.info, seconds)
            assert beep_times(heard) == pytest.approx([BEEP_SECONDS], abs=0.005)
            assert silent_seconds(heard) == 0


@pytest.mark.parametrize("b_frames", [0, 2])
@pytest.mark.parametrize("kind", ["", FMP4])
def test_subtitles_from_ffmpeg_come_when_they_were_authored(tmp_path, kind, b_frames):
    (tmp_path / "t.srt").write_text("1\n00:00:01,000 --> 00:00:01,500\nHello\n")
    mapping = "-master_pl_name main.m3u8 -var_stream_map v:0,a:0,s:0,sgroup:t"
    segment(tmp_path, f"-i t.srt -c:s webvtt {mapping} {kind}", b_frames=b_frames)
    with open_source(tmp_path / "main.m3u8") as source:
        assert cue_span(source) == (1.0, 1.5)


def test_unmapped_cues_are_timestamps_if_only_that_fits(tmp_path):
    segment(tmp_path, "-an -output_ts_offset 58.6", "video", b_frames=0)
    (tmp_path / "t.vtt").write_text("WEBVTT\n\n01:01.000 --> 01:01.500\nHello\n")
    write_playlist(tmp_path / "text.m3u8", "#EXTINF:2,\nt.vtt\n")
    with open_source(write_master(tmp_path, text="text.m3u8")) as source:
        assert cue_span(source) == (1.0, 1.5)
        (tmp_path / "t.vtt").write_bytes(b"\0\0\0\x18ftypiso6")
        with pytest.raises(HdrplayError, match="not plain WebVTT"):
            cue_span(source)


@pytest.mark.parametrize("header", ["", "X-TIMESTAMP-MAP=LOCAL:00:00.000,MPEGTS:126000\n"])
def test_cues_follow_the_picture_across_a_discontinuity(tmp_path, header):
    part = entries(segment(tmp_path, "-an", b_frames=0))
    write_playlist(tmp_path / "video.m3u8", part, part)
    first, second = "WEBVTT\n", f"WEBVTT\n{header}\n00:00.500 --> 00:01.000\nHello\n"
    (tmp_path / "t.vtt").write_text(first + second)
    ranges = (f"{len(first)}@0", len(second))
    periods = (f"#EXTINF:2,\n#EXT-X-BYTERANGE:{each}\nt.vtt\n" for each in ranges)
    write_playlist(tmp_path / "text.m3u8", *periods)
    with open_source(write_master(tmp_path, text="text.m3u8")) as source:
        assert cue_span(source, until=4) == (2.5, 3.0)


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize("kind", ["", FMP4])
def test_the_parts_of_a_spliced_playlist_play_in_turn(server, kind, apart, caplog):
    """The middle part has another size, sample rate, time base and clock."""
    folder = server.folder
    other = {"b_frames": 0, "size": (192, 96), "sample_rate": 44100}
    for name, only in {"video": "-an", "sound": "-vn"}.items() if apart else [("video", "")]:
        options = f"{only} {kind} -hls_fmp4_init_filename {name}"
        first = entries(segment(folder, f"{options}A.mp4", f"{name}A", b_frames=0))
        options += "B.mp4 -output_ts_offset 5"
        options += " -hls_segment_options video_track_timescale=2400" if kind else ""
        second = entries(segment(folder, options, f"{name}B", **other))
        # The stated durations are too short to place the parts by.
        first = re.sub("EXTINF:.*", "EXTINF:0.4,", first)
        write_playlist(folder / f"{name}.m3u8", first, second, first)
    write_master(folder, **({"a": "sound.m3u8"} if apart else {}))
    with open_source(server.url("main.m3u8")) as source:
        shown = [(frame.pts_seconds, frame.display_size[0]) for frame in source.frames()]
        assert [seconds for seconds, _ in shown] == pytest.approx(np.arange(144) / 24, abs=0.025)
        assert [width for _, width in shown] == [96] * 48 + [192] * 48 + [96] * 48
        for index in (108, 60, 12):
            assert frames_from(source, shown[index][0]) == (3 * ALL)[index:]
        beeps = [BEEP_SECONDS + start for start in (0, 2, 4)]
        assert beep_times(sound_track(source.info)) == pytest.approx(beeps, abs=0.03)
        heard = sound_track(source.info, 3.1)
        assert beep_times(heard) == pytest.approx(beeps[1:], abs=0.03)
        spectrum = np.abs(np.fft.rfft(heard[round(3.3 * SAMPLE_RATE) :][:24000], SAMPLE_RATE))
        assert spectrum.argmax() == pytest.approx(440, abs=2)
    assert not caplog.text
    if apart:
        words = ["convert", server.url("main.m3u8"), str(folder / "o.mp4"), "--operator", "linear"]
        assert main([*words, "--start", "2.5", "--end", "3.9", "--strict"]) == 0
        with open_source(folder / "o.mp4") as source:
            heard = sound_track(source.info)
        assert beep_times(heard) == pytest.approx([0.75], abs=0.03)
        assert np.abs(np.fft.rfft(heard[:SAMPLE_RATE])).argmax() == pytest.approx(440, abs=2)


def test_a_join_whose_sound_does_not_meet_is_no_damage(tmp_path, caplog):
    write_film(tmp_path, b_frames=0)
    ffmpeg(tmp_path, "-i|whole.mp4|-c:v|copy|-af|atrim=end=1.9|-hls_time|1|a.m3u8")
    path = write_playlist(tmp_path / "b.m3u8", *[entries(tmp_path / "a.m3u8")] * 2)
    assert main(["convert", str(path), str(tmp_path / "b.mkv"), "--start", "1.5", "--strict"]) == 0
    with open_source(tmp_path / "b.mkv") as source:
        assert frames_from(source, 0) == ALL[36:] + ALL
        assert beep_times(sound_track(source.info)) == pytest.approx([0, 1.75], abs=0.03)
    assert not caplog.text


def test_sound_without_the_pictures_discontinuities_keeps_its_own_time(tmp_path):
    part = entries(segment(tmp_path, "-an", b_frames=0))
    write_playlist(tmp_path / "video.m3u8", part)
    sound = entries(segment(tmp_path, "-vn", "s"))
    write_playlist(tmp_path / "sound.m3u8", sound, sound)
    with open_source(write_master(tmp_path, a="sound.m3u8")) as source:
        decoder = AudioDecoder(source.info, source.info.audio_tracks[0].stream_index)
        assert sound_seconds(decoder, 0) == pytest.approx((0, 4), abs=0.15)


def test_what_a_later_part_adds_or_changes_is_told(tmp_path, caplog):
    mute = entries(segment(tmp_path, f"-an {FMP4} -hls_fmp4_init_filename m.mp4", "mute"))
    loud = entries(segment(tmp_path, FMP4))
    assert numbers(write_playlist(tmp_path / "b.m3u8", mute, loud, loud)) == 3 * ALL
    assert caplog.text.count("A sound track that starts part way is left out") == 1
    assert main(["convert", str(tmp_path / "b.m3u8"), str(tmp_path / "b.mkv"), "--strict"]) == 1
    assert not (tmp_path / "b.mkv").exists()
    write_numbered_clip(tmp_path / "h.mp4", 4, codec="libx265")
    ffmpeg(tmp_path, "-i|h.mp4|-c|copy|-hls_segment_type|fmp4|h.m3u8")
    with pytest.raises(HdrplayError, match="changes from h264 to hevc at 0:02"):
        numbers(write_playlist(tmp_path / "b.m3u8", mute, entries(tmp_path / "h.m3u8")))


def test_a_seek_fetches_no_segment_on_the_way(server):
    write_numbered_clip(server.folder / "long.mp4", 480, options={"g": "24", "sc_threshold": "0"})
    ffmpeg(server.folder, "-i|long.mp4|-c|copy|-hls_time|1|-hls_list_size|0|a.m3u8")
    with open_source(server.url("a.m3u8")) as source:
        assert frames_from(source, 18.5) == list(range(444, 480))
    assert not {f"a{number}.ts" for number in range(9, 18)} & {name for name, _ in server.requests}


def test_rounded_durations_give_the_true_length(tmp_path):
    write_numbered_clip(tmp_path / "a.mp4", 70, rate=10, options={"g": "14", "sc_threshold": "0"})
    ffmpeg(tmp_path, "-i|a.mp4|-c|copy|-hls_time|1|-hls_flags|round_durations|a.m3u8")
    with open_source(tmp_path / "a.m3u8") as source:
        assert source.info.duration_seconds == pytest.approx(7)
        assert frames_from(source, 6.5) == list(range(65, 70))
    (tmp_path / "a4.ts").write_bytes((tmp_path / "a0.ts").read_bytes()[:188])
    with open_source(tmp_path / "a.m3u8") as source:
        assert source.info.duration_seconds == 5


@pytest.mark.parametrize("offset_seconds", [0, 600])
def test_timestamps_may_jump_without_a_mark(tmp_path, offset_seconds):
    first = entries(segment(tmp_path))
    second = entries(segment(tmp_path, f"-output_ts_offset {offset_seconds}", "b"))
    with open_source(write_playlist(tmp_path / "c.m3u8", first + second)) as source:
        assert beep_times(sound_track(source.info, 3.21))[-1] == pytest.approx(3.25, abs=0.025)
        assert frames_from(source, 3.5) == ALL[36:]


def test_a_long_gap_keeps_its_length(tmp_path):
    first = entries(segment(tmp_path, b_frames=0))
    second = entries(segment(tmp_path, "-output_ts_offset 32", "b", b_frames=0))
    gap = "#EXTINF:30.0,\n#EXT-X-GAP\nmissing.ts\n"
    with open_source(write_playlist(tmp_path / "c.m3u8", first + gap + second)) as source:
        times = [frame.pts_seconds for frame in source.frames()]
        assert times[47:49] == pytest.approx([47 / 24, 32], abs=0.025)
        assert beep_times(sound_track(source.info)) == pytest.approx([1.25, 33.25], abs=0.025)


def test_a_seek_steps_back_where_the_stated_durations_are_too_short(tmp_path):
    path = segment(tmp_path)
    path.write_text(re.sub("EXTINF:.*", "EXTINF:0.1,", path.read_text()))
    with open_source(path) as source, source.info.remote.open_container(None) as container:
        video = container.streams.video[0]
        first = next(container.demux(video)).pts
        container.seek(first + round(0.7 / video.time_base), stream=video)
        landed = next(container.demux(video)).pts - first
        assert landed * video.time_base == 0.5


@pytest.mark.parametrize("kind", ["", FMP4])
def test_a_gap_is_passed_over_with_a_warning(server, kind, caplog):
    path = segment(server.folder, kind)
    path.write_text(re.sub(r"a1\.\w+", "#EXT-X-GAP\nmissing", path.read_text()))
    with open_source(server.url("a.m3u8")) as source:
        shown = {frame_number(frame): frame.pts_seconds for frame in source.frames()}
        assert shown == pytest.approx({n: n / 24 for n in ALL[:12] + ALL[24:]}, abs=1e-3)
        assert frames_from(source, 0.75) == [11, *ALL[24:]]
        assert beep_times(sound_track(source.info)) == pytest.approx([BEEP_SECONDS], abs=0.025)
    assert caplog.text.count("marks 0.5 s of the video as missing") == 1
    assert "missing" not in [name for name, _ in server.requests]


@pytest.mark.parametrize("lost", ["other.m3u8", "other0.ts"])
def test_a_missing_sound_rendition_is_left_out_with_a_warning(server, lost, caplog):
    for name, options in {"video": "-an", "sound": "-vn", "other": "-vn"}.items():
        segment(server.folder, options, name)
    write_master(server.folder, Dub="other.m3u8", Original="sound.m3u8")
    (server.folder / lost).unlink()
    with open_source(server.url("main.m3u8")) as source:
        assert (len(source.info.audio_tracks), frames_from(source, 0)) == (1, ALL)
        assert len(beep_times(sound_track(source.info))) == 1
    assert re.search(f"without the sound track 'Dub': .*{lost}: the server says 404", caplog.text)


def test_variables_are_given_imported_and_taken_from_the_query(server):
    path = segment(server.folder, name="video")
    imports = '#EXT-X-DEFINE:IMPORT="token"\n#EXT-X-DEFINE:NAME="stem",VALUE="video"\n'
    text = path.read_text().replace("\nvideo", "\n{$token}/{$stem}")
    path.write_text(text.replace("#EXTINF", f"{imports}#EXTINF", 1))
    main = write_master(server.folder, "{$name}.m3u8")
    defines = '#EXT-X-DEFINE:QUERYPARAM="token"\n#EXT-X-DEFINE:NAME="name",VALUE="video"\n'
    main.write_text(main.read_text().replace("\n", f"\n{defines}", 1))
    server.redirects = {f"s3cret/video{n}.ts": f"/video{n}.ts" for n in range(4)}
    assert numbers(server.url("main.m3u8?a=1&token=s3%63ret")) == ALL
    with pytest.raises(
        HdrplayError, match=r"a part of .*main\.m3u8: the server says 404"
    ) as caught:
        open_source(server.url("main.m3u8?token=hunter2"))
    assert "hunter2" not in str(caught.value)
    with pytest.raises(HdrplayError, match="variable token has no value"):
        open_source(server.url("video.m3u8"))


def test_a_live_playlist_is_followed_until_it_stops_growing(server, monkeypatch):
    path = segment(server.folder)
    whole = path.read_text()
    path.write_text(whole.rpartition("#EXTINF")[0])
    with open_source(server.url("a.m3u8")) as source:
        assert (source.info.seekable, source.info.duration_seconds) == (False, None)
        slid = re.sub(r"#EXTINF.*\na0.ts\n", "", whole).replace("SEQUENCE:0", "SEQUENCE:1")
        (newer := path.with_suffix(".new")).write_text(slid)
        newer.replace(path)
        assert frames_from(source, 0) == ALL
        assert sound_seconds(AudioDecoder(source.info, 1), 0) == pytest.approx((0, 2), abs=0.1)
    path.write_text(whole.replace("#EXT-X-ENDLIST", ""))
    with open_source(server.url("a.m3u8")) as source:
        assert frame_number(next(source.frames())) == 12, "three segments from the end"
        monkeypatch.setattr(http, "TIMEOUT_SECONDS", 0.0)
        with pytest.raises(HdrplayError, match="timed out"):
            frames_from(source, 0)


@pytest.mark.parametrize("kind", ["", FMP4])
def test_a_live_window_slides_over_discontinuities(server, monkeypatch, kind, caplog):
    """Each request finds it a segment further on, and it states no discontinuity sequence."""
    part = entries(segment(server.folder, kind))
    init, listed = part[: part.index("#EXTINF")], re.findall("#EXTINF.*\n.*\n", part)
    listed = [re.sub("EXTINF:.*", "EXTINF:0.02,", each) for each in listed]
    listed += 2 * [f"#EXT-X-DISCONTINUITY\n{listed[0]}", *listed[1:]]
    firsts = iter(range(100))

    def live(request, name):
        if name != "live.m3u8":
            return False
        first = min(next(firsts), 9)
        head = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:{first}\n{init}"
        end = "#EXT-X-ENDLIST\n" * (first == 9)
        return request.answer(200, (head + "".join(listed[first : first + 3]) + end).encode())

    server.intercept = live
    monkeypatch.setattr(hls_rendition, "_MIN_RELOAD_SECONDS", 0.01)
    with open_source(server.url("live.m3u8")) as source:
        shown = [(frame_number(frame), frame.pts_seconds) for frame in source.frames()]
    assert [number for number, _ in shown] == 3 * ALL
    assert [seconds for _, seconds in shown] == pytest.approx(np.arange(144) / 24, abs=1e-3)
    assert not caplog.text


def test_a_live_stream_that_runs_away_is_told_of(server, caplog):
    write_numbered_clip(server.folder / "long.mp4", 360, options={"g": "48", "sc_threshold": "0"})
    ffmpeg(server.folder, "-i|long.mp4|-c|copy|-hls_list_size|0|a.m3u8")
    listed = [f"#EXTINF:0.1,\na{number}.ts\n" for number in range(8)]
    path = write_playlist(server.folder / "a.m3u8", "".join(listed[:3]))
    path.write_text(path.read_text().replace("#EXT-X-ENDLIST", ""))
    with open_source(server.url("a.m3u8")) as source:
        frames = source.frames()
        assert len(list(islice(frames, 100))) == 100
        write_playlist(path.with_suffix(".new"), f"#EXT-X-MEDIA-SEQUENCE:7\n{listed[7]}").replace(
            path
        )
        assert [frame_number(frame) for frame in frames] == [*range(100, 144), *range(336, 360)]
    assert "Some segments of the live stream were missed" in caplog.text


def test_a_lost_segment_is_an_error_and_no_gap(server):
    segment(server.folder)
    (server.folder / "a3.ts").write_bytes(b"")
    with pytest.raises(HdrplayError, match="the segment at 0:01 is empty"):
        numbers(server.url("a.m3u8"))
    (server.folder / "a3.ts").unlink()
    with pytest.raises(HdrplayError, match=r"a3\.ts: the server says 404"):
        numbers(server.url("a.m3u8"))
    path = segment(server.folder, "-hls_flags single_file")
    (media := server.folder / "a.ts").write_bytes(media.read_bytes()[:-188])
    with pytest.raises(HdrplayError, match=r"a\.ts: is shorter than its playlist says"):
        numbers(path)


def test_a_local_playlist_lists_every_file_that_it_refers_to(tmp_path):
    segment(tmp_path, "-hls_key_info_file key.txt", "video")
    segment(tmp_path, f"{FMP4} -hls_flags single_file", "small").rename(tmp_path / "small.txt")
    path = write_master(tmp_path, text="gone.m3u8")
    path.write_text(f"{path.read_text()}#EXT-X-STREAM-INF:BANDWIDTH=0\nsmall.txt\n")
    with open_source(path) as source:
        names = {each.name for each in source.info.remote.local_files()}
    segments = {f"video{number}.ts" for number in range(4)}
    assert names == {"main.m3u8", "video.m3u8", "key", "small.txt", "small.m4s", *segments}


@pytest.mark.parametrize("spelling", ["file://{}", "FILE:{}", "crypto+file://{}", "concat:{}"])
@pytest.mark.parametrize("entry", ["a0.ts", '"key"'])
def test_a_playlist_from_the_network_opens_no_local_file(server, spelling, entry):
    local = spelling.format(server.folder / entry.strip('"'))
    text = '#EXT-X-KEY:METHOD=AES-128,URI="key"\n#EXTINF:1,\na0.ts\n'
    text = text.replace(entry, entry.replace(entry.strip('"'), local))
    write_playlist(server.folder / "a.m3u8", text)
    with pytest.raises(HdrplayError, match="may only name http"):
        open_source(server.url("a.m3u8"))


def test_a_playlist_on_disk_reaches_no_server(server):
    for uri in (server.url("a0.ts"), server.url("a0.ts").removeprefix("http:")):
        with pytest.raises(HdrplayError, match="which a local file may not reach"):
            open_source(write_playlist(server.folder / "a.m3u8", f"#EXTINF:1,\n{uri}\n"))
    with pytest.raises(HdrplayError, match="is not an ordinary file"):
        open_source(write_playlist(server.folder / "a.m3u8", "#EXTINF:1,\n.\n"))
    assert not server.requests


def test_no_video_refers_the_player_elsewhere(server):
    write_film(server.folder)
    with serving(server.folder) as other:
        for target in (other.url("whole.mp4"), server.folder / "whole.mp4"):
            (server.folder / "b.mkv").write_text(f"ffconcat version 1.0\nfile {target}\n")
            write_playlist(server.folder / "b.m3u8", "#EXTINF:1,\nb.mkv\n")
            for name in ("b.mkv", "b.m3u8"):
                with pytest.raises(HdrplayError, match="is not video"):
                    open_source(server.url(name))
        (server.folder / "list.mp4").write_text(f"#EXTM3U\n{other.url('whole.mp4')}\n")
        with pytest.raises(HdrplayError, match="is a playlist"):
            open_source(server.folder / "list.mp4")
        assert not other.requests


def test_sound_is_still_fetched_after_the_last_picture_was_read(server):
    write_kind(server.folder, "ts apart")
    with open_source(server.url("a.m3u8")) as source:
        assert len(list(read_ahead(source, 0))) == 48
        decoder = AudioDecoder(source.info, source.info.audio_tracks[0].stream_index)
        assert sound_seconds(decoder, 0)[1] == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("number", [1, 3])
@pytest.mark.parametrize("is_web_page", [False, True])
@pytest.mark.parametrize(("kind", "suffix"), [("ts", "ts"), ("fmp4", "m4s")])
def test_a_broken_segment_is_told_and_costs_no_other(
    tmp_path, caplog, kind, suffix, is_web_page, number
):
    path, broken = write_kind(tmp_path, kind, b_frames=0), tmp_path / f"a{number}.{suffix}"
    broken.write_bytes(b"<html>Not found</html>" if is_web_page else broken.read_bytes()[:1000])
    others = [each for each in ALL if each // 12 != number]
    assert [each for each in numbers(path) if each // 12 != number] == others
    assert caplog.text.count(f"The segment at 0:0{number // 2} is cut short or damaged") == 1


def test_segments_that_are_whole_mp4_files_play_in_turn(tmp_path, caplog):
    write_film(tmp_path, b_frames=0)
    ffmpeg(
        tmp_path, "-i|whole.mp4|-c|copy|-f|segment|-segment_time|0.5|-segment_list|a.m3u8|%d.mp4"
    )
    assert numbers(tmp_path / "a.m3u8") == ALL
    assert numbers(tmp_path / "a.m3u8", 1.3) == ALL[31:]
    assert not caplog.text


@pytest.mark.parametrize("is_marked", [False, True])
def test_a_lost_segment_fails_a_strict_conversion_only_in_its_range(tmp_path, is_marked):
    path = segment(tmp_path, "-an", b_frames=0)
    (tmp_path / "a1.ts").write_text("Not found")
    if is_marked:
        path.write_text(path.read_text().replace("a1.ts", "#EXT-X-GAP\na1.ts"))
    command = ["convert", str(path), str(tmp_path / "b.mkv"), "--strict", "--overwrite"]
    ranges = [("--end", "0.5"), ("--end", "0.7"), ("--start", "0.9"), ("--start", "1")]
    assert [main([*command, *words]) for words in ranges] == [0, 1, 1, 0]
