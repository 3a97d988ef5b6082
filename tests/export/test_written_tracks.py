"""The streams that an output is given, and what is kept or left out, with nothing drawn."""

import io
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import av
import numpy as np
import pytest
from av.stream import Disposition

from hdrplay.core.errors import HdrplayError
from hdrplay.export import audio, convert, pictures, video
from hdrplay.export.carry_over import CarryOver, Keep
from hdrplay.export.codecs import EncoderSettings
from hdrplay.export.containers import CONTAINERS
from hdrplay.export.destination import Destination
from hdrplay.export.inputs import InputFiles, files_behind
from hdrplay.export.subtitles import TextEncoder
from hdrplay.export.tags import OutputTags
from hdrplay.export.timing import TimeRange
from hdrplay.export.video import VideoSpec, VideoWriter, write_video
from hdrplay.sources.opening import open_source
from hdrplay.sources.source import Kind
from hdrplay.sources.tracks import Track
from tests.export.test_choices import FILM, job
from tests.export.test_track_writers import timed
from tests.support.clips import write_numbered_clip, ycbcr_picture

SPEC = VideoSpec(size=(64, 64), frame_rate=25, tags=OutputTags())


@pytest.mark.parametrize(
    ("codec", "suffix", "rate", "stated", "ticks", "tag"),
    [
        ("hevc", ".mp4", 25, 25, 120000, "hvc1"),
        ("hevc", ".mkv", 7, 7, 120001, None),
        ("h264", ".mp4", 500, 500, 120000, None),
        ("av1", ".mp4", 500, 240, 120000, None),
    ],
)
def test_the_video_stream_is_set_up_for_its_players(codec, suffix, rate, stated, ticks, tag):
    opened, context = [], SimpleNamespace(codec_tag=None)
    stream, context.open = SimpleNamespace(codec_context=context), lambda: opened.append("open")
    output = SimpleNamespace(add_stream=lambda name, rate, options: opened.append(rate) or stream)
    spec = replace(SPEC, frame_rate=rate, encoder_settings=(settings := EncoderSettings(codec)))
    video._VideoEncoder(output, CONTAINERS[suffix], spec, settings.pixel_format((64, 64)), None)
    assert (opened, context.codec_tag, context.color_trc) == ([stated, "open"], tag, 13)
    assert context.time_base == stream.time_base == Fraction(1, ticks)
    assert (stream.disposition, context.thread_type) == (Disposition.default, "AUTO")


def test_frames_keep_their_lengths_and_never_share_a_time(tmp_path):
    spec = replace(SPEC, encoder_settings=EncoderSettings(speed="fastest"))
    with write_video(path := tmp_path / "a.mp4", spec, overwrite=False) as writer:
        for seconds, duration in ((0, 0), (0, 0.5), (0.5, 2)):
            writer._encoder.encode(ycbcr_picture(99, size=(64, 64)), seconds, duration)
    with av.open(str(path)) as container:
        found = [(each.pts, each.duration) for each in container.demux() if each.size]
    assert found == [(0, 1), (1, 59999), (60000, 240000)]


@pytest.mark.parametrize(
    ("codec", "size", "warned"),
    [("h264", (64, 64), False), ("h264", (65, 64), True), ("ffv1", (65, 64), False)],
)
def test_only_an_unusual_444_is_warned_of(tmp_path, caplog, codec, size, warned):
    spec = replace(SPEC, size=size, encoder_settings=EncoderSettings(codec))
    with suppress(KeyError), write_video(tmp_path / "a.mkv", spec, overwrite=False):
        raise KeyError
    assert ("an odd size needs 4:4:4" in caplog.text, list(tmp_path.iterdir())) == (warned, [])


@pytest.mark.parametrize(
    ("live", "full", "sent"), [(True, True, 0), (True, False, 1), (False, True, 1)]
)
def test_only_a_live_recording_leaves_a_frame_out(monkeypatch, live, full, sent):
    monkeypatch.setattr(video.ycbcr, "to_video_frame", lambda *_, dither: "frame")
    encoded = []
    encoder = SimpleNamespace(pixel_format=None, encode=lambda *given: encoded.append(given))
    queue = SimpleNamespace(full=full, submit=lambda work: work())
    VideoWriter(encoder, queue, replace(SPEC, live=live)).write(None, None, 3, 0)
    assert encoded == [("frame", 3, 0.04)] * sent


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    """One second, with stereo AAC that has a language and a title."""

    def prepare(container, stream):
        container.metadata["title"] = "Film"
        for each in container.streams:
            each.metadata.update(language="ger", title="Own")

    path = tmp_path_factory.mktemp("film") / "a.mkv"
    with open_source(str(write_numbered_clip(path, audio="aac", prepare=prepare))) as source:
        yield source


@pytest.mark.parametrize(
    ("suffix", "kept", "file_tags", "sound_tags"),
    [
        (".mkv", True, {"title": "Film"}, {"title": "Own"}),
        (".mp4", True, {"title": "Film"}, {"title": "Own", "handler_name": "Own"}),
        (".mp4", False, {}, {}),
    ],
)
def test_languages_always_stay_and_titles_with_the_metadata(
    film, caplog, suffix, kept, file_tags, sound_tags
):
    target, keep = CONTAINERS[suffix], Keep(metadata=kept)
    carry_over = CarryOver(film, TimeRange(), keep, burnt_in=None, strict=True)
    with av.open(io.BytesIO(), "w", target.muxer) as output, carry_over:
        output.add_stream("libx264")
        carry_over.add_streams(output, target)
        tags = [output.metadata, *(stream.metadata for stream in output.streams)]
    assert tags == [file_tags, {"language": "ger"}, {"language": "ger", **sound_tags}]
    assert not caplog.messages


@pytest.mark.parametrize(("within", "end"), [((0.2, 0.5), 0.5), ((0.5, 9), 1), ((3, 9), 3)])
def test_the_end_of_the_sound_is_found_within_a_range(film, within, end):
    assert audio.sound_end_seconds(film.info, TimeRange(*within)) == pytest.approx(end, abs=0.03)
    assert audio.sound_end_seconds(replace(film.info, kind=Kind.PIPE), TimeRange(0.1, 9)) == 0.1


def test_a_scan_covers_only_the_range(film):
    (scan,) = audio.scan_audio(film.info, [1], TimeRange(0.25, 0.75)).values()
    assert scan.formats == {("aac", 48000, 2): pytest.approx(24000, abs=2048)}


@pytest.mark.parametrize(
    ("codec", "suffix", "unseekable", "obstacle"),
    [
        ("dvd_subtitle", ".mkv", False, None),
        ("dvd_subtitle", ".mkv", True, "which can be copied only from a file"),
        ("dvd_subtitle", ".mp4", False, "which needs .mkv or --burn-subtitles"),
        ("dvb_teletext", ".mkv", False, "whose format cannot be written"),
    ],
)
def test_why_a_subtitle_track_is_left_out(codec, suffix, unseekable, obstacle):
    source = SimpleNamespace(info=replace(FILM, remote=SimpleNamespace(unseekable=unseekable)))
    carry_over = CarryOver(source, TimeRange(), Keep(), burnt_in=None, strict=False)
    carry_over._target, stream = CONTAINERS[suffix], SimpleNamespace(codec_context=None)
    assert carry_over._subtitle_obstacle(Track(1, codec), stream) == obstacle


@pytest.mark.parametrize(
    ("suffix", "cues"),
    [
        (".webm", [(0, 100), (1000, 5000), (1000, 300), (7000, 1000)]),
        (".mp4", [(0, 100), (1000, 300), (1300, 4700), (7000, 1000)]),
    ],
)
def test_text_is_trimmed_and_a_line_with_no_end_lasts_five_seconds(suffix, cues):
    lines = "".join(f"00:0{n}.000 --> 00:0{n}.500\nLine {n}\n\n" for n in range(5))
    times = (-900, 800), (-100, 200), (1000, 0), (900, 400), (7000, 2000)
    target, found = CONTAINERS[suffix], []
    with (
        av.open(io.BytesIO(f"WEBVTT\n\n{lines}".encode()), "r", "webvtt") as source,
        av.open(io.BytesIO(), "w", target.muxer) as output,
    ):
        encoder = TextEncoder(source.streams[0], output, target, TimeRange(2, 10))
        encoder.stream.codec_context.open()
        for (pts, duration), packet in zip(times, source.demux(), strict=False):
            packet.pts, packet.duration = pts, duration
            found += encoder.convert(timed(0)._replace(packet=packet))
        found += encoder.flush(8)
    assert ([(each.pts, each.duration) for each in found], encoder.lost_lines) == (cues, 0)


def test_pictures_are_numbered_from_one_and_old_frames_after_them_are_named(tmp_path, caplog):
    (tmp_path / "2.png").touch()
    (tmp_path / "3.png").touch()
    keywords = {"absolute": False, "overwrite": True, "frame_rate": None}
    destination = Destination(str(tmp_path / "%d.png"))
    with pictures.write_pictures(destination, OutputTags(), InputFiles(), **keywords) as save:
        for _ in range(2):
            save(np.zeros((1, 1, 3), np.uint8), None)
    assert [(tmp_path / f"{n}.png").read_bytes()[1:4] for n in (1, 2, 3)] == [b"PNG", b"PNG", b""]
    assert "3.png: an old frame remains after the 2 just written" in caplog.text


def test_the_files_behind_a_list_are_protected_though_it_leads_back_to_itself(tmp_path):
    folder = tmp_path.resolve()
    (folder / "a.m3u").write_text("a.m3u\nfilm.mkv\n")
    for name in ("film.mkv", "other.mkv"):
        (folder / name).touch()
    found = files_behind([folder / "a.m3u"])
    assert found == {folder / "a.m3u", folder / "film.mkv"}
    inputs = InputFiles(found).plus([folder / "missing"])
    for name in ("other.mkv", "missing"):
        inputs.protect(folder / name)
    with pytest.raises(HdrplayError, match="is the input"):
        inputs.protect(folder / "film.mkv")


@pytest.mark.parametrize(
    ("start", "memory", "kind", "read_from", "warned"),
    [
        (100, 60, Kind.VIDEO, 40, False),
        (100, 61, Kind.VIDEO, 39, True),
        (100, 61, Kind.STILL, 39, False),
        (5, 61, Kind.VIDEO, 0, False),
    ],
)
def test_reading_starts_as_far_back_as_the_eye_remembers(
    caplog, start, memory, kind, read_from, warned
):
    late = SimpleNamespace(start_seconds=start, settings=SimpleNamespace(memory_seconds=memory))
    assert convert._warm_up_start(replace(FILM, kind=kind), late) == read_from
    assert bool(caplog.messages) == warned


def test_a_start_by_frame_number_is_cut_at_that_frames_own_time():
    numbered = job("a.mp4", start_frame=12, end_seconds=5).for_source(FILM)
    assert numbered.cut_for(FILM) == TimeRange(1.2, 5)
    assert job("a.mp4", start_seconds=1.25).cut_for(FILM) == TimeRange(1.25)
    assert job("a.mp4", frames=3).expected_frames(replace(FILM, frame_count=None)) == 3
    with pytest.raises(HdrplayError, match="has no frame numbers"):
        job("%d.png", keep_numbers=True).for_source(replace(FILM, kind=Kind.STILL))
