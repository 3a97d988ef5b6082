"""A video source's seeks, warnings and clean-up, and its decoder's way with errors."""

from contextlib import closing
from fractions import Fraction
from types import SimpleNamespace as Stub

import av
import numpy as np
import pytest
from av.stream import Discard

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video import decoder, reader
from hdrplay.sources.video import source as video_source
from hdrplay.sources.video.audio_frames import TrackDecoder
from hdrplay.sources.video.audio_packets import AudioPacket, audio_packets
from hdrplay.sources.video.container import open_container, open_for_stream
from hdrplay.sources.video.damage import DamageLevel
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import SDR, frame_number, write_numbered_clip

GROUPS_OF_TEN = {"g": "10", "bf": "0", "sc_threshold": "0"}


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    """Six seconds, with a key frame at each, by their endings."""
    folder, keywords = tmp_path_factory.mktemp("clips"), {"rate": 10, "options": GROUPS_OF_TEN}
    late = {"times": [2 + n / 10 for n in range(60)], "audio": "aac", "tags": SDR}
    return {
        "mkv": write_numbered_clip(folder / "a.mkv", 60, **late, **keywords),
        "h264": write_numbered_clip(folder / "a.h264", 60, **keywords),
    }


def opened(path, **options):
    return VideoSource(path, SourceOptions(**options))


@pytest.fixture
def calls(monkeypatch):
    """The names of the decoder's methods that move it or end it, as they are called."""
    made = []

    def spy(name, real):
        return lambda *arguments: (made.append(name), real(*arguments))[1]

    for name in ("seek", "open_another", "close"):
        real = getattr(decoder.VideoDecoder, name)
        monkeypatch.setattr(decoder.VideoDecoder, name, spy(name, real))
    return made


@pytest.mark.parametrize(
    ("name", "seconds", "moves"),
    [
        ("mkv", 3.55, []),
        ("mkv", 4.45, []),
        ("mkv", 4.55, ["seek"]),
        ("mkv", 3.45, ["seek"]),
        ("mkv", 3.05, ["seek"]),
        ("mkv", 0.55, ["seek", "close", "open_another"]),
        ("mkv", 0.05, ["close", "open_another"]),
        ("h264", 3.55, []),
        ("h264", 5.55, []),
        ("h264", 3.45, ["close", "open_another"]),
    ],
)
def test_a_seek_takes_the_shortest_way(clips, calls, name, seconds, moves):
    with opened(clips[name]) as source:
        next(source.frames(3.55))
        calls.clear()
        assert frame_number(next(source.frames(seconds))) == int(seconds * 10)
        assert calls == moves


def test_bookmarks_are_spaced_and_a_seek_starts_before_its_neighbor(clips, monkeypatch):
    monkeypatch.setattr(reader, "_BOOKMARK_SPACING_SECONDS", 1.5)
    real, used = reader.Reader._play_from_bookmark, []
    monkeypatch.setattr(
        reader.Reader,
        "_play_from_bookmark",
        lambda r, m: used.append(m.packet_number) or real(r, m),
    )
    with opened(clips["h264"]) as source:
        assert frame_number(next(source.frames(99))) == 59
        found = [frame_number(next(source.frames(seconds))) for seconds in (4.25, 4.15, 1.95)]
        assert (found, used) == ([42, 41, 19], [40, 20])
        assert (source.shortcut_before(3), source.preview_seconds(3)) == (None, 3)
        assert "No usable timestamps: played at 10 fps (see --fps)." in source.info.assumptions
    with opened(clips["h264"], fps=5) as source:
        assert "--fps" not in str(source.info.assumptions)


def test_previews_and_shortcuts_count_from_the_first_picture(clips, calls, monkeypatch):
    with opened(clips["mkv"]) as source:
        calls.clear()
        assert source.shortcut_before(3.9) == pytest.approx(3.3)
        for frames, seconds in ((1, 3.3), (5, 3.5), (20, 3.9)):
            monkeypatch.setattr(video_source, "_MAX_PREVIEW_PIXELS", frames * 96 * 64)
            assert source.preview_seconds(3.9) == pytest.approx(seconds)
    assert calls == ["open_another", *["seek"] * 4, "close", "close"]
    assert list(source.frames()) == []


def test_an_interrupted_source_stops_and_blames_no_loss(clips):
    with opened(clips["mkv"]) as source:
        frames = source.frames(-5)
        assert next(frames).pts_seconds == 0
        source.interrupt()
        assert (list(frames), source.losses) == ([], ())


@pytest.mark.parametrize(
    "failing", ["reader.choose_clock", "source.FrameConverter", "length.measure"]
)
def test_a_failure_while_opening_closes_the_file(clips, calls, monkeypatch, failing):
    monkeypatch.setattr(f"hdrplay.sources.video.{failing}", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        opened(clips["mkv"])
    assert calls == ["close"]


@pytest.mark.parametrize(
    ("stated", "aspect"), [(10, 10), (11, 1), (Fraction(1, 9), 1 / 9), (Fraction(1, 11), 1)]
)
def test_an_implausible_pixel_aspect_is_ignored(tmp_path, stated, aspect):
    def prepare(_, stream):
        stream.codec_context.sample_aspect_ratio = Fraction(stated)

    with opened(write_numbered_clip(tmp_path / "a.mp4", 1, tags=SDR, prepare=prepare)) as source:
        assert source.info.facts["pixel_aspect"] == pytest.approx(aspect)
        assert ("implausible" in str(source.info.assumptions)) == (aspect == 1)


@pytest.mark.parametrize(
    ("options", "count"), [({}, 1), ({"quiet": True}, 0), ({"transfer": "pq"}, 0)]
)
def test_a_doubt_is_told_once_unless_settled(tmp_path, caplog, options, count):
    path = write_numbered_clip(tmp_path / "a.mkv", 2, tags={**SDR, "color_trc": 9})
    with opened(path, **options) as source:
        list(source.frames())
    assert len(caplog.records) == count


@pytest.mark.parametrize(("errors", "count", "at_end"), [(99, 3, False), (100, 1, True)])
def test_reading_goes_on_after_errors_up_to_a_limit(clips, monkeypatch, errors, count, at_end):
    def read_packets(*_):
        for packet in script:
            yield packet or av.error.err_check(-1)

    with closing(decoder.VideoDecoder(clips["mkv"], SourceOptions())) as opened:
        first, second, third, *_ = opened.packets()
        script = iter([first, *[None] * errors, second, None, third])
        monkeypatch.setattr(decoder, "read_packets", read_packets)
        pictures = list(opened.decode(opened.packets(), mid_stream=False))
        assert len(pictures) == count
        assert pictures[-1].damage.level is (DamageLevel.NONE if at_end else DamageLevel.BROKEN)
        assert opened.damage_at_end.level is DamageLevel.BROKEN


def test_a_sound_track_is_read_from_just_before_a_time_and_alone(clips):
    with opened(clips["mkv"]) as source:
        info = source.info
    container, stream = open_for_stream(clips["mkv"], 1)
    with container:
        assert [each.discard for each in container.streams] == [Discard.nonkey, Discard.default]
        first = next(audio_packets(container, [stream], info, 3.5))
        assert (first.seconds, *first[1:]) == (
            pytest.approx(3, abs=0.1),
            pytest.approx(-2, abs=0.03),
            1,
            "aac",
        )


@pytest.mark.parametrize(("sample_format", "levels"), [("fltp", [1, 0, 1]), ("s16p", [1, 1, 1])])
def test_the_frame_that_overlaps_a_damaged_one_is_muted(sample_format, levels):
    def decode(packet):
        samples = np.ones((1, 8), {"fltp": np.float32, "s16p": np.int16}[sample_format])
        frame = av.AudioFrame.from_ndarray(samples, sample_format, "mono")
        return av.error.err_check(-1) if packet.count is None else [frame] * packet.count

    def decoded(count):
        packet = Stub(stream=Stub(codec_context=codec), count=count)
        return [f.to_ndarray().max() for f in track.decode(AudioPacket(packet, 0, 1, "aac"))]

    track, codec = TrackDecoder(), Stub(codec=Stub(canonical_name="aac"), decode=decode)
    before = decoded(1)
    with pytest.raises(av.FFmpegError):
        decoded(None)
    assert before + decoded(0) + decoded(1) + decoded(1) == levels


def test_a_folder_is_no_container(tmp_path):
    with pytest.raises(HdrplayError, match="is a folder"):
        open_container(tmp_path)


def test_the_container_s_pixel_aspect_holds_until_the_bitstream_s_changes(clips):
    with closing(decoder.VideoDecoder(clips["mkv"], SourceOptions())) as opened:
        opened.stream = Stub(sample_aspect_ratio=2)
        assert opened._pixel_aspect() == 2
        opened.codec = Stub(sample_aspect_ratio=Fraction(4, 3))
        assert opened._pixel_aspect() == 4 / 3


def test_a_decoder_that_cannot_be_set_up_closes_its_file(clips, monkeypatch):
    closed = []
    monkeypatch.setattr(
        decoder, "open_container", lambda *_, **__: Stub(close=lambda: closed.append(1))
    )
    monkeypatch.setattr(decoder, "select_tracks", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        decoder.VideoDecoder(clips["mkv"], SourceOptions())
    assert closed == [1]


@pytest.mark.parametrize(("spent", "wait"), [(0, 1), (0.5, 10)])
def test_a_growing_file_is_measured_only_so_often(tmp_path, clips, calls, monkeypatch, spent, wait):
    def grow():
        with path.open("ab") as file:
            file.write(data)

    def measure(*arguments):
        now[0] += spent
        return real(*arguments)

    (path := tmp_path / "a.h264").write_bytes(data := clips["h264"].read_bytes())
    now, real = [100], video_source.length.measure
    monkeypatch.setattr(video_source, "time", Stub(monotonic=lambda: now[0]))
    with opened(path) as source:
        monkeypatch.setattr(video_source.length, "measure", measure)
        frames, counts = source.frames(), []
        next(frames)
        for now[0] in (100.9, 101, 100.9 + wait, 101 + wait):
            grow()
            next(frames)
            counts.append(source.info.frame_count)
        assert counts == [60, 180, 180, 300]
        calls.clear()
        source.refresh()
        assert calls == []


@pytest.mark.parametrize(
    ("level", "dropped", "losses"),
    [("SKIPPED", 0, []), ("BROKEN", 0, [(5.9, 6, 0, False)]), ("BROKEN", 2, [(6, 6.2, 2, True)])],
)
@pytest.mark.parametrize("name", ["mkv", "h264"])
def test_damage_after_the_last_picture_is_a_loss(
    clips, monkeypatch, caplog, name, level, dropped, losses
):
    damage = decoder.StreamDamage(DamageLevel[level], dropped)
    monkeypatch.setattr(decoder.PacketTracker, "finish", lambda _: damage)
    with opened(clips[name]) as source:
        list(source.frames(5.5))
        assert [loss[:4] for loss in source.losses] == [pytest.approx(each) for each in losses]
        assert len(caplog.records) == len(losses)


@pytest.mark.parametrize(("ticks", "seconds"), [(0, 0.1), (1, 0.1), (2, 0.002), (700, 0.7)])
def test_the_last_picture_stays_as_stated_unless_that_is_a_placeholder(clips, ticks, seconds):
    with opened(clips["mkv"]) as source:
        assert source._reader._last_duration(Stub(duration=ticks)) == pytest.approx(seconds)
