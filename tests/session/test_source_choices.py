"""What the source options choose, and what the source doubts, reach the window."""

from hdrplay.sources.options import SourceOptions
from tests.support.clips import SDR, write_numbered_clip
from tests.support.ffmpeg import ffmpeg_clip
from tests.support.playing import SimulatedDevice
from tests.support.sessions import open_session


def test_a_doubtful_picture_gets_a_warning_in_the_window(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mkv", 3, tags={**SDR, "colorspace": 11})
    with open_session(path) as session:
        (warning,) = (notice.text for notice in session.notices.current() if notice.warning)
    assert "--matrix" in warning


def test_the_named_sound_track_wins_over_a_preferred_language(tmp_path):
    tracks = "-map 0 -map 1 -map 1 -metadata:s:a:0 language=eng -metadata:s:a:1 language=ger"
    path = ffmpeg_clip(tmp_path / "a.mkv", f"{tracks} -c:a flac", seconds=0.2)
    launch = {"options": SourceOptions(audio_tracks=(2,)), "audio_languages": ("en",)}
    with open_session(path, open_device=SimulatedDevice, **launch) as session:
        assert session.player.audio.track == 1
