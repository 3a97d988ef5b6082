"""The rules of a conversion, each by itself: options, names, times, and what counts as a loss."""

import argparse
import io
import math
import threading
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import av
import pytest

from hdrplay.cli import convert as command
from hdrplay.cli.main import command_parser
from hdrplay.cli.output_options import has_output_options, output_job, with_carry_over
from hdrplay.color.primaries import BT2020
from hdrplay.core.encoding import BT709, Encoding, MasteringDisplay, Transfer
from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.core.frame import RawFrame
from hdrplay.export import convert, frame_renderer, timing, video
from hdrplay.export.background import WriteQueue, read_ahead
from hdrplay.export.burn_in import BurnIn
from hdrplay.export.carry_over import CarryOver, Keep
from hdrplay.export.codecs import EncoderSettings
from hdrplay.export.containers import CONTAINERS
from hdrplay.export.destination import Destination
from hdrplay.export.interleaver import ReadError
from hdrplay.export.job import OneSide
from hdrplay.export.timing import TimeRange
from hdrplay.pipeline.canvas import Alpha, Signal
from hdrplay.sources.opening import open_source
from hdrplay.sources.source import Kind, Loss, Programme
from hdrplay.subtitles.cues import Cue, CueList
from tests.export.test_choices import FILM, job
from tests.support.clips import write_numbered_clip

PARSER = command_parser("convert")


def asked(line):
    """The job for the words after the input."""
    arguments = PARSER.parse(["in", *line.split()])
    return with_carry_over(output_job(arguments, Destination(arguments.output)), arguments)


def frame(seconds, duration=0.1):
    return RawFrame((), pts_seconds=seconds, duration_seconds=duration)


@pytest.mark.parametrize(
    ("line", "signal", "dtype", "alpha", "primaries"),
    [
        ("a.png", Signal.SRGB, "f1", Alpha.OPAQUE, "bt709"),
        ("a.png --depth 16 --alpha", Signal.SRGB, "nu2", Alpha.STRAIGHT, "bt709"),
        ("a.png --set display_primaries=p3", Signal.SRGB, "f1", Alpha.OPAQUE, "p3"),
        ("a.jpg --set display_primaries=p3", Signal.SRGB, "f1", Alpha.OPAQUE, "bt709"),
        ("a.mp4 --set display_primaries=p3", Signal.SRGB, "nu2", Alpha.OPAQUE, "p3"),
        ("a.png --hlg", Signal.PQ, "nu2", Alpha.OPAQUE, "bt2020"),
        ("a.png --hdr10 --depth 8", Signal.PQ, "f1", Alpha.OPAQUE, "bt2020"),
        ("a.exr --alpha", Signal.LINEAR, "f4", Alpha.PREMULTIPLIED, "bt709"),
        ("a.exr --alpha --operator none", Signal.NITS, "f4", Alpha.COPIED, "bt709"),
    ],
)
def test_the_format_decides_what_is_drawn(line, signal, dtype, alpha, primaries):
    got = asked(line)
    assert (got.signal, got.dtype, got.alpha, got.tags[0]) == (signal, dtype, alpha, primaries)


@pytest.mark.parametrize(
    ("line", "settings"),
    [
        ("a.webm", ("vp9", 8, None, None)),
        ("a.mkv --hlg --speed FAST", ("hevc", 10, None, "fast")),
        ("a.mov --codec ProRes --quality Best", ("prores", 10, "best", None)),
        ("a.mp4 --codec H.265 --depth 10 --quality 51", ("hevc", 10, 51, None)),
    ],
)
def test_the_encoder_that_the_words_ask_for(line, settings):
    assert asked(line).encoder_settings == settings


@pytest.mark.parametrize(
    ("line", "mention"),
    [
        ("a.webm --hdr10", "a.webm: cannot hold HDR10 in HEVC; add --codec av1, or write .mp4"),
        ("a.webm --codec h264", "cannot hold H.264; write .mp4, or choose vp9, av1"),
        ("a.mp4 --hlg --depth 8", "HLG video has 10 bits"),
        ("a.exr --depth 16", "--depth is for PNG and video"),
        ("a.jpg --hdr10", "cannot hold HDR10"),
        ("a.png --alpha --hlg", "goes with neither"),
        ("a.png --speed fast", "are for video"),
        ("a.png --codec av1", "are for video"),
        ("a.mov --codec prores --quality 3", "low, medium, high, best$"),
        ("a.mp4 --quality fine", "or a whole number"),
        ("a.mp4 --codec mpeg2", "mpeg2"),
        ("a.mp4 --size 0x", "from 1 to 32768 pixels, not 0"),
        ("a.mp4 --size x32769", "not 32769"),
    ],
)
def test_wrong_usage_is_named(line, mention):
    with pytest.raises(UsageError, match=mention):
        asked(line)


def test_each_option_reaches_the_job():
    plain = asked("a.mp4")
    assert (plain.keep, plain.start_seconds, plain.end_seconds) == (Keep(), 0, math.inf)
    got = asked("a.mp4 --no-audio --stereo --no-subtitles --no-metadata --fps 5 --size x1 --end 2")
    assert got.keep == Keep(audio=False, stereo=True, subtitles=False, metadata=False, timing=False)
    assert (got.size, got.end_seconds) == (OneSide(height=1), 2)
    assert asked("a.mp4 --size 32768x").size == OneSide(width=32768)
    given = [PARSER.parse(["in", "out", *words]) for words in ([], ["--hlg"])]
    assert [has_output_options(each) for each in given] == [False, True]


OWN_DISPLAY = MasteringDisplay(BT709, 0.05, 4000)


@pytest.mark.parametrize(
    ("words", "transfer", "display"),
    [
        ("--hlg", Transfer.PQ, None),
        ("--hdr10", Transfer.PQ, OWN_DISPLAY),
        ("--hdr10", Transfer.HLG, (BT2020, 0.0001, 10000)),
        ("--hdr10 --operator bt2390", Transfer.PQ, (BT2020, 0.0001, 1000)),
        ("--hdr10 --set display_peak=600", Transfer.PQ, (BT2020, 0.0001, 600)),
    ],
)
def test_the_mastering_display_that_is_stated(words, transfer, display):
    first, info = RawFrame((), Encoding(transfer)), replace(FILM, mastering_display=OWN_DISPLAY)
    assert asked(f"a.mp4 {words}").mastering_display(first, info) == display


@pytest.mark.parametrize(
    ("size", "limit"),
    [
        ((16386, 64), "at most 16384×8704"),
        ((64, 8706), "at most 16384×8704"),
        ((62, 64), "at least 64×64"),
        ((64, 65), "an even width and height"),
    ],
)
def test_a_size_that_the_codec_cannot_hold(size, limit):
    with pytest.raises(HdrplayError, match=f"AV1 needs {limit}, not {size[0]}×{size[1]}"):
        EncoderSettings("av1").pixel_format(size)


@pytest.mark.parametrize(
    ("picture", "rect"),
    [((100, 48), (0, 0, 100, 50)), ((100, 47), (0, 1, 100, 47)), ((10, 10), (25, 0, 50, 50))],
)
def test_bars_are_left_out_where_shapes_differ_only_by_rounding(picture, rect):
    assert frame_renderer._centered(picture, (100, 50)) == rect


def test_one_side_gives_the_other_and_never_none():
    assert OneSide(height=25).size_for((160, 90), 2) == (44, 25)
    assert OneSide(width=3).size_for((1000, 10), 2) == (3, 2)


def test_outputs_in_a_folder_are_named_after_their_inputs_and_kept_apart():
    names = command._OutputNames(Path("out"))
    sources = [
        ("", ["in/a.1.mov"], Kind.VIDEO),
        ("", ["in/A.1.mkv"], Kind.VIDEO),
        ("", ["in/a.1_001.exr", "in/b.exr"], Kind.SEQUENCE),
        ("", ["shot/001.exr"], Kind.SEQUENCE),
        ("a:b?.mkv", [], Kind.VIDEO),
    ]
    infos = [replace(FILM, name=n, files=tuple(map(Path, f)), kind=k) for n, f, k in sources]
    taken = [names.take(info, ".mp4").stem for info in infos]
    assert taken == ["a.1", "A.1-2", "a.1-3", "shot", "a_b_"]


def test_what_counts_as_a_folder_to_write_to(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("sdr", "odd.mp4"):
        Path(name).mkdir()
    Path("notes").touch()
    folders = [("new/", 1), ("sdr", 1), ("new", 2), ("odd.mp4", 2)]
    files = [("new", 1), ("odd.mp4", 1), ("-", 1)]
    assert [each for each in folders + files if command._names_a_folder(*each)] == folders
    for name in ("a.MOV", "-", "notes"):
        with pytest.raises(UsageError, match="many inputs need a folder"):
            command._names_a_folder(name, 2)
    for format_, codec, suffix in (
        (None, None, ".mp4"),
        (None, "vp9", ".webm"),
        ("mkv", 0, ".mkv"),
    ):
        arguments = argparse.Namespace(format=format_, codec=codec)
        assert command._suffix(arguments, is_still=False) == suffix


@pytest.mark.parametrize(("count", "chosen", "warnings"), [(1, None, 0), (2, None, 1), (2, 1, 0)])
def test_other_programmes_are_named_unless_one_was_chosen(caplog, count, chosen, warnings):
    programmes = (Programme(1, ""), Programme(2, ""))[:count]
    info = replace(FILM, programmes=programmes, programme=programmes[0])
    command._report_other_programmes(info, SimpleNamespace(programme=chosen))
    assert len(caplog.messages) == warnings


def test_the_times_of_frames():
    assert [TimeRange(1, 3, estimate).max_seconds for estimate in (False, True)] == [2, 9]
    assert [timing.tolerance_seconds(rate) for rate in (25, 1000)] == [0.001, 0.00025]
    assert timing.exact_rate(0.0001) == 1
    repeated = timing.repeat_held(iter([frame(1, 0.5), frame(1.5, 0)]), 4)
    found = [(each.pts_seconds, each.duration_seconds) for each in repeated]
    assert found == [(1, 0.25), (1.25, 0.25), (1.5, 0.25)]
    cut = TimeRange(1.1, 1.2)
    shown = [timing.time_on_show(frame(1, seconds), 4, cut)[:2] for seconds in (0, 1)]
    assert shown == [(1, 1.25), (1.1, 1.2)]


def test_a_held_frame_is_split_where_the_subtitles_change():
    cues = CueList()
    for cue in (Cue(0, 1.01, "a"), Cue(1.5, 1.99, "b"), Cue(2, 3, "c")):
        cues.add(cue)
    parts = [each[:2] for each in BurnIn.split(SimpleNamespace(_cues=cues), TimeRange(1, 2))]
    assert parts == [(1, 1.01), (1.01, 1.5), (1.5, 1.99), (1.99, 2)]


@pytest.mark.parametrize(("start", "first"), [(0, 0), (0.15, 1), (0.1995, 2), (0.35, 3)])
def test_the_eye_sees_the_frames_before_the_start(start, first):
    frames, seen = [frame(n / 10, 0) for n in range(4)], []
    renderer = SimpleNamespace(observe=seen.append)
    found, later = convert._warm_up(iter(frames), renderer, job("a.mp4", start_seconds=start), FILM)
    assert (seen, [found, *later]) == (frames[:first], frames[first:])


def test_a_start_past_the_end_is_refused():
    mute, late = replace(FILM, audio_tracks=()), job("a.mp4", start_seconds=0.5)
    with pytest.raises(HdrplayError, match=r"ends at 0:00\.400; give an earlier --start"):
        convert._warm_up(iter([frame(0.3)]), None, late, mute)
    with pytest.raises(HdrplayError, match="holds no picture"):
        convert._warm_up(iter([]), None, late, mute)


@pytest.mark.parametrize(
    ("options", "loss", "written"),
    [
        ({}, (9, 9), 4),
        ({"frames": 2}, (1.15, 1.2), 2),
        ({"end_seconds": 1.2005}, (1.2, 1.3), 2),
        ({"end_seconds": 1.35}, (0, 1), 4),
        ({"end_seconds": 1.35}, (1.32, 2), None),
        ({"frames": 2}, (1.1, 1.1), None),
    ],
)
def test_only_a_loss_among_the_frames_written_fails_a_strict_job(options, loss, written):
    source = SimpleNamespace(info=FILM, losses=[Loss(*loss, 1)])
    strict = job("a.mp4", **{"start_seconds": 1, "end_seconds": 5, "strict": True, **options})
    frames = convert._frames_in_range(source, strict, frame(1), map(frame, (1.1, 1.2, 1.3)))
    if written:
        assert len(list(frames)) == written
    else:
        with pytest.raises(HdrplayError, match="leave out --strict"):
            list(frames)


@pytest.mark.parametrize(
    ("options", "sound_end", "parts", "repeats"),
    [
        ({"end_seconds": 2.5}, 9, 1, 1),
        ({"end_seconds": 2.4}, 9, 1, 0),
        ({"end_seconds": 5}, 4, 1, 0),
        ({"end_seconds": 5, "frames": 9}, 9, 1, 0),
        ({"end_seconds": 5, "keep": Keep(audio=False)}, 9, 1, 0),
        ({"end_seconds": 5, "keep": Keep(timing=False)}, 9, 1, 0),
        ({}, 9, 2, 0),
        ({"burn_subtitles": "1"}, 9, 1, 0),
        ({"burn_subtitles": "1"}, 2.5, 2, 2),
        ({"burn_subtitles": "1"}, 2.4, 2, 0),
    ],
)
def test_when_the_last_frame_is_repeated(monkeypatch, options, sound_end, parts, repeats):
    monkeypatch.setattr(convert, "sound_end_seconds", lambda _, within: min(sound_end, within[1]))
    renderer = SimpleNamespace(split_at_subtitles=lambda tail: [tail] * parts)
    found = convert._last_frame_repeats(FILM, job("a.mp4", **options), renderer, 2)
    assert found == [TimeRange(2, 2.5)] * repeats


def damage_told(caplog, *, gaps=(), bad=(), lines=0, error=None, losses=(), **source):
    """The warning at the end of a range from 10 s to 20 s of the source."""
    info = replace(FILM, spliced=source.get("spliced", False))
    film = SimpleNamespace(info=info, losses=[Loss(*each, 1) for each in losses])
    carry_over = CarryOver(film, TimeRange(10, 20), Keep(), burnt_in=None, strict=False)
    carry_over._broadcast = source.get("broadcast", False)
    gaps, bad = ([TimeRange(*each) for each in times] for times in (gaps, bad))
    carry_over._audio_encoders["A"] = SimpleNamespace(gaps=gaps, bad_packets=bad)
    carry_over._text_encoders["S"] = SimpleNamespace(lost_lines=lines)
    reader = SimpleNamespace(finish=lambda end: None, error=error and ReadError(error, "why"))
    carry_over._interleavers.append(("R", reader))
    carry_over.finish()
    return "".join(caplog.messages).removeprefix("film: ")


MISSING = "A is damaged, and {} s of it is missing".format


@pytest.mark.parametrize(
    ("found", "told"),
    [
        ({"broadcast": True}, ""),
        ({"gaps": [(1, 2)]}, ""),
        ({"gaps": [(1, 1.05)], "broadcast": True}, MISSING("0.05")),
        ({"gaps": [(1, 1.05)], "broadcast": True, "spliced": True}, ""),
        ({"gaps": [(1, 1.05), (3, 4)], "broadcast": True, "spliced": True}, MISSING("1.05")),
        ({"bad": [(1, 2), (5, 6)], "losses": [(11, 12)]}, "A is damaged"),
        ({"bad": [(1, 1.1)], "losses": [(10.6, 10.6)]}, ""),
        ({"bad": [(1, 1.1)], "losses": [(10.4, 10.4)]}, "A is damaged"),
        ({"bad": [(1, 1.1)], "losses": [(11.5, 11.5)]}, ""),
        ({"bad": [(1, 1.1)], "losses": [(11.7, 11.7)]}, "A is damaged"),
        ({"bad": [(1, 2.9)], "losses": [(11, 12)]}, ""),
        ({"bad": [(1, 3.1)], "losses": [(11, 12)]}, "A is damaged"),
        ({"lines": 1}, "S has 1 line that cannot be read"),
        ({"lines": 2}, "S has 2 lines that cannot be read"),
        ({"error": 3}, "R cannot be read past 0:13 (why)"),
        ({"error": 3, "losses": [(13, 99)]}, ""),
        ({"error": 10}, ""),
    ],
)
def test_damage_is_told_unless_the_pictures_warning_covers_it(caplog, found, told):
    assert damage_told(caplog, **found) == told


@pytest.mark.parametrize(
    ("end", "stretched"), [(40, (20, 10)), (50, (20, 10)), (55, (25, 10)), (90, (35, 35))]
)
def test_the_last_packet_is_stretched_to_the_end_of_an_mp4(end, stretched):
    last, encoder = SimpleNamespace(pts=35, dts=20, duration=10), SimpleNamespace()
    encoder._end_pts, encoder._first_dts = end, -20
    video._VideoEncoder._stretch_to_the_end(encoder, last)
    assert (last.dts, last.duration) == stretched


def test_the_write_queue_is_full_at_two_jobs_and_raises_their_errors():
    go, done = threading.Event(), []
    with WriteQueue() as queue:
        for _ in range(2):
            done.append(queue.full)
            queue.submit(go.wait)
        done.append(queue.full)
        go.set()
    with pytest.raises(ZeroDivisionError), WriteQueue() as queue:
        queue.submit(lambda: 1 / 0)
    assert done == [False, False, True]


@pytest.mark.parametrize(("read", "interrupts"), [(1, 1), (4, 0)])
def test_only_an_early_end_of_reading_interrupts_the_source(read, interrupts):
    calls = []
    source = SimpleNamespace(
        frames=lambda start: (n for n in range(start, 8)), interrupt=lambda: calls.append(1)
    )
    frames = read_ahead(source, 5)
    assert [next(frames, None) for _ in range(read)] == [5, 6, 7, None][:read]
    frames.close()
    assert len(calls) == interrupts


@pytest.mark.parametrize(
    ("audio", "keep", "told"),
    [("aac", True, True), ("aac", False, False), (None, True, False)],
)
def test_sound_that_another_rate_leaves_out_is_named(tmp_path, caplog, audio, keep, told):
    clip = write_numbered_clip(tmp_path / "a.mkv", 2, audio=audio)
    with open_source(str(clip)) as source, av.open(io.BytesIO(), "w", "matroska") as output:
        output.add_stream("ffv1")
        kept = Keep(audio=keep, timing=False)
        with CarryOver(source, TimeRange(), kept, burnt_in=None, strict=False) as carry_over:
            carry_over.add_streams(output, CONTAINERS[".mkv"])
        assert not output.streams.audio
    assert ("not carried over: the sound (it does not fit another --fps)" in caplog.text) == told
