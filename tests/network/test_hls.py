import re
import subprocess

import av
import pytest

from hdrplay.audio.decoder import AudioDecoder
from hdrplay.core.errors import HdrplayError
from hdrplay.export.background import read_ahead
from hdrplay.sources.opening import open_source
from hdrplay.sources.remote import http
from hdrplay.subtitles.embedded import EmbeddedTrack
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.programs import hdrplay, require_peer
from tests.support.web import numbers, serving, sound_seconds

KINDS = {
    "ts": "",
    "fmp4": "-hls_segment_type fmp4",
    "ranges": "-hls_segment_type fmp4 -hls_flags single_file",
    "encrypted": "-hls_key_info_file key.txt",
}


def segment(folder, options="", name="a"):
    """Four segments of half a second."""
    require_peer("ffmpeg")
    gop = {"g": "12", "sc_threshold": "0"}
    write_numbered_clip(folder / "whole.mp4", 48, audio="aac", options=gop)
    (folder / "key").write_bytes(bytes(range(16)))
    (folder / "key.txt").write_text("key\nkey\n")
    command = f"ffmpeg -v error -i whole.mp4 -c copy -hls_time 0.5 -hls_list_size 0 {options}"
    subprocess.run([*command.split(), f"{name}.m3u8"], cwd=folder, check=True)
    return folder / f"{name}.m3u8"


@pytest.mark.parametrize("kind", KINDS)
def test_it_plays_and_seeks_with_sound(server, kind):
    path = segment(server.folder, KINDS[kind])
    server.login, server.redirects = "me:pw", {"deep/down/watch": "/a.m3u8"}
    with open_source(server.url("deep/down/watch", server.login)) as source:
        assert source.info.duration_seconds == pytest.approx(2)
        for seconds in (1.75, 0.75, 0):
            expected = list(range(round(24 * seconds), 48))
            assert [frame_number(frame) for frame in source.frames(seconds)] == expected
        decoder = AudioDecoder(source.info, 1)
        for seconds in (1.25, 0):
            assert sound_seconds(decoder, seconds) == pytest.approx((seconds, 2), abs=0.1)
    assert numbers(path, 1) == list(range(24, 48))


def test_the_best_variant_is_played_with_its_tracks(server, tmp_path):
    segment(tmp_path, "-an -hls_segment_type fmp4 -hls_fmp4_init_filename v.mp4", "video")
    segment(tmp_path, "-vn -hls_segment_type fmp4 -hls_fmp4_init_filename s.mp4", "sound")
    (tmp_path / "t.vtt").write_text(
        "WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:90000,LOCAL:00:10.000\n\n00:10.000 --> 00:10.800\nHello\n"
    )
    (tmp_path / "text.m3u8").write_text(
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\nt.vtt\n#EXT-X-ENDLIST\n"
    )
    (tmp_path / "main.m3u8").write_text(
        '#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="s",NAME="Ton",LANGUAGE="de",DEFAULT=YES,'
        'URI="sound.m3u8"\n'
        '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="t",NAME="Text",LANGUAGE="en",URI="text.m3u8"\n'
        "#EXT-X-STREAM-INF:BANDWIDTH=900,RESOLUTION=960x640\nsdr.m3u8\n"
        '#EXT-X-STREAM-INF:BANDWIDTH=500,RESOLUTION=96x64,VIDEO-RANGE=PQ,AUDIO="s",SUBTITLES="t"\n'
        "video.m3u8\n"
        "#EXT-X-STREAM-INF:BANDWIDTH=100,RESOLUTION=48x32,VIDEO-RANGE=PQ\nsmall.m3u8\n"
    )
    with open_source(server.url("main.m3u8")) as source:
        (sound,), (text,) = source.info.audio_tracks, source.info.subtitle_tracks
        assert (sound.language, sound.default, text.language) == ("de", True, "en")
        assert frame_number(next(source.frames(1.5))) == 36
        heard = sound_seconds(AudioDecoder(source.info, sound.stream_index), 1)
        assert heard == pytest.approx((1, 2), abs=0.15)
        track = EmbeddedTrack(source.info, text.stream_index)
        assert (len(track.at(1.4)), len(track.at(0.5))) == (1, 0)
    result = hdrplay("convert", server.url("main.m3u8"), tmp_path / "out.mkv")
    assert result.returncode == 0, result.stderr
    with av.open(tmp_path / "out.mkv") as output:
        assert sum(frame.samples for frame in output.decode(audio=0)) > 1.8 * 48000
    with open_source(tmp_path / "out.mkv") as source:
        (text,) = source.info.subtitle_tracks
        assert text.language == "en"
        assert len(EmbeddedTrack(source.info, text.stream_index).at(1.4)) == 1


def test_the_parts_of_a_spliced_playlist_play_in_turn(server):
    path = segment(server.folder)
    head, mark, body = path.read_text().replace("#EXT-X-ENDLIST\n", "").partition("#EXTINF")
    path.write_text(f"{head}{mark}{body}#EXT-X-DISCONTINUITY\n{mark}{body}#EXT-X-ENDLIST\n")
    with open_source(server.url("a.m3u8")) as source:
        assert [frame_number(frame) for frame in source.frames(1)] == [*range(24, 48), *range(48)]
        assert frame_number(next(source.frames(3))) == 24
        assert sound_seconds(AudioDecoder(source.info, 1), 3) == pytest.approx((3, 4), abs=0.15)


def test_a_live_playlist_is_followed_until_it_stops_growing(server, monkeypatch):
    monkeypatch.setattr(http, "TIMEOUT_SECONDS", 1.0)
    path = segment(server.folder)
    whole = path.read_text()
    path.write_text(whole.rpartition("#EXTINF")[0])
    with pytest.raises(HdrplayError, match="timed out"):
        numbers(server.url("a.m3u8"))
    monkeypatch.setattr(http, "TIMEOUT_SECONDS", 30.0)
    with open_source(server.url("a.m3u8")) as source:
        assert (source.info.seekable, source.info.duration_seconds) == (False, None)
        slid = re.sub(r"#EXTINF.*\na0.ts\n", "", whole).replace("SEQUENCE:0", "SEQUENCE:1")
        (newer := path.with_suffix(".new")).write_text(slid)
        newer.replace(path)
        assert [frame_number(frame) for frame in source.frames()] == list(range(48))
        assert sound_seconds(AudioDecoder(source.info, 1), 0) == pytest.approx((0, 2), abs=0.1)


def test_a_missing_segment_is_an_error_and_no_gap(server):
    segment(server.folder)
    (server.folder / "a3.ts").unlink()
    with pytest.raises(HdrplayError, match=r"a3\.ts: the server says 404"):
        numbers(server.url("a.m3u8"))


@pytest.mark.parametrize("spelling", ["file://{}", "FILE:{}", "crypto+file://{}", "concat:{}"])
@pytest.mark.parametrize("entry", ["a0.ts", '"key"'])
def test_a_playlist_from_the_network_opens_no_local_file(server, spelling, entry):
    local = spelling.format(server.folder / entry.strip('"'))
    key = '#EXT-X-KEY:METHOD=AES-128,URI="key"\n#EXTINF:1,\na0.ts\n'
    text = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n{key}#EXT-X-ENDLIST\n"
    (server.folder / "a.m3u8").write_text(
        text.replace(entry, entry.replace(entry.strip('"'), local))
    )
    with pytest.raises(HdrplayError, match="may only name http"):
        open_source(server.url("a.m3u8"))


def test_no_video_refers_the_player_elsewhere(server):
    segment(server.folder)
    with serving(server.folder) as other:
        for target in (other.url("a0.ts"), server.folder / "a0.ts"):
            (server.folder / "b.mkv").write_text(f"ffconcat version 1.0\nfile {target}\n")
            with pytest.raises(HdrplayError, match="is not video"):
                open_source(server.url("b.mkv"))
        (server.folder / "list.mp4").write_text(f"#EXTM3U\n{other.url('a0.ts')}\n")
        with pytest.raises(HdrplayError, match="is a playlist"):
            open_source(server.folder / "list.mp4")
        assert not other.requests


def test_sound_is_still_fetched_after_the_last_picture_was_read(server):
    segment(server.folder, "-an", "video")
    segment(server.folder, "-vn", "sound")
    (server.folder / "main.m3u8").write_text(
        '#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="s",NAME="a",URI="sound.m3u8"\n'
        '#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="s"\nvideo.m3u8\n'
    )
    with open_source(server.url("main.m3u8")) as source:
        assert len(list(read_ahead(source, 0))) == 48
        decoder = AudioDecoder(source.info, source.info.audio_tracks[0].stream_index)
        assert sound_seconds(decoder, 0)[1] == pytest.approx(2, abs=0.15)
