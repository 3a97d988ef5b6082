"""The writers of sound and subtitles, and their interleaving, on made-up packets."""

import io
from fractions import Fraction
from types import SimpleNamespace

import av
import numpy as np
import pytest

from hdrplay.export import audio, interleaver, subtitles
from hdrplay.export.audio import AudioCopier, AudioEncoder, AudioScan
from hdrplay.export.containers import CONTAINERS
from hdrplay.export.interleaver import Interleaver, TimedPacket
from hdrplay.export.subtitles import SubtitleCopier
from hdrplay.export.timing import TimeRange
from hdrplay.sources.video.audio_packets import AudioPacket

MILLISECOND = Fraction(1, 1000)
MP4, MKV = CONTAINERS[".mp4"], CONTAINERS[".mkv"]
OUTPUT = SimpleNamespace(add_stream_from_template=lambda source, opaque: "stream")
DAMAGE = av.InvalidDataError(1, "Invalid data")


def timed(pts, duration=100, track=1):
    packet = SimpleNamespace(pts=pts, duration=duration, time_base=MILLISECOND)
    return TimedPacket(packet, 0.0, track, "aac")


def sound(pts, level=0.5, *, rate=48000, layout="mono", corrupt=False, codec="aac"):
    """A packet of 100 ms that decodes to one level, or with None cannot be decoded."""

    def decode(packet):
        if level is None:
            raise DAMAGE
        samples = np.full((1, rate // 10 * av.AudioLayout(layout).nb_channels), level, np.float32)
        frame = av.AudioFrame.from_ndarray(samples, "flt", layout)
        frame.pts, frame.sample_rate = pts, rate
        return [frame]

    packet = timed(pts).packet
    header = SimpleNamespace(codec=SimpleNamespace(canonical_name=codec), decode=decode)
    packet.stream, packet.is_corrupt = SimpleNamespace(codec_context=header), corrupt
    return TimedPacket(packet, 0.0, 1, codec)


def scan_of(packets):
    scan = AudioScan()
    for packet in packets:
        scan.add(packet)
    return scan


def allows_copy(scan, codec="aac", rate=48000, channels=1):
    codec = SimpleNamespace(canonical_name=codec)
    return scan.allows_copy(SimpleNamespace(codec=codec, sample_rate=rate, channels=channels), MP4)


@pytest.mark.parametrize(
    ("packets", "copied"),
    [
        ([sound(pts) for pts in (0, 100, 200, 300)], True),
        ([sound(pts) for pts in (0, 100, 400, 500)], True),
        ([sound(pts) for pts in (0, 100, 200, 400)], False),
        ([sound(pts) for pts in (0, 100, 200, 200)], False),
        ([sound(0), sound(100, corrupt=True)], False),
        ([sound(0), sound(100, None)], False),
        ([sound(-50, None), sound(50)], False),
        ([sound(-100, None), sound(0)], True),
        ([sound(-100, rate=44100, corrupt=True), sound(0)], True),
        ([sound(0), sound(100, layout="stereo")], False),
    ],
)
def test_only_sound_that_is_whole_in_the_range_is_copied(packets, copied):
    assert allows_copy(scan_of(packets)) == copied


def test_a_copy_needs_a_true_header_and_a_codec_and_rate_that_the_container_takes():
    assert not allows_copy(scan_of([sound(0)]), channels=2)
    assert not allows_copy(scan_of([sound(0, codec="flac")]), "flac")
    for rate, copied in ((16000, True), (12000, False)):
        assert allows_copy(scan_of([sound(0, rate=rate)]), rate=rate) == copied
    assert [scan_of([sound(pts)]).has_packets for pts in (-100, -99)] == [False, True]


@pytest.mark.parametrize(("mono", "stereo", "channels"), [(3, 2, 1), (3, 3, 2), (2, 1, 2)])
def test_a_format_counts_if_it_lasts_over_a_quarter_of_a_second(mono, stereo, channels):
    layouts = enumerate(["mono"] * mono + ["stereo"] * stereo)
    assert scan_of(sound(100 * n, layout=layout) for n, layout in layouts).channels == channels


@pytest.mark.parametrize(
    ("codec", "target", "kept"),
    [("aac", MP4, [-50, 0, 1]), ("aac", MKV, [0, 1]), ("truehd", MKV, [0, 0, 1])],
)
def test_a_copy_drops_sound_before_the_start_and_steps_back(codec, target, kept):
    copier = AudioCopier(SimpleNamespace(codec_context=SimpleNamespace(name=codec)), OUTPUT, target)
    packets = [each for pts in (-101, -50, 0, 0, 1, 0) for each in copier.convert(timed(pts))]
    assert [(each.pts, each.stream) for each in packets] == [(pts, "stream") for pts in kept]


@pytest.mark.parametrize(
    ("packets", "end", "levels", "gaps", "bad"),
    [
        ([(0, 0.1), (100, 0.2)], 9, [1, 1, 2, 2], [], []),
        ([(0, 0.1), (100, 0.2)], 0.15, [1, 1, 2], [], []),
        ([(0, 0.1), (110, 0.2)], 9, [1, 1, 2, 2], [], []),
        ([(100, 0.1)], 9, [0, 0, 1, 1], [], []),
        ([(-150, 0.3), (-50, 0.1), (50, 0.2)], 9, [1, 2, 2], [], []),
        ([(-400, 0.3), (0, 0.1)], 9, [1, 1], [], []),
        ([(-400, 0.3), (50, 0.1)], 9, [0, 1, 1], [(0, 0.05)], []),
        ([(0, 0.1), (0, 0.3), (100, 0.2)], 9, [1, 1, 2, 2], [], []),
        ([(0, 0.1), (250, 0.2)], 9, [1, 1, 0, 0, 0, 2, 2], [(0.1, 0.25)], []),
        ([(0, 0.1), (100, None), (200, 0.2)], 9, [1, 1, 0, 0, 2, 2], [(0.1, 0.2)], [(0.1, 0.2)]),
        ([(0, 0.1), (100, None)], 9, [1, 1], [(0.1, 0.2)], [(0.1, 0.2)]),
        ([(-100, None), (0, 0.1)], 9, [1, 1], [], []),
    ],
)
def test_encoded_sound_keeps_its_place_in_time(packets, end, levels, gaps, bad):
    """`levels` are in tenths, one for each 50 ms."""
    stream = SimpleNamespace(codec_context=SimpleNamespace(), encode=lambda frame: [frame])
    encoder = AudioEncoder(1, SimpleNamespace(add_stream=lambda *_, layout: stream), MP4)
    converted = [frame for packet in packets for frame in encoder.convert(sound(*packet))]
    *frames, flush = *converted, *encoder.flush(end)
    samples = np.concatenate([frame.to_ndarray()[0] for frame in frames])
    assert np.array_equal((10 * samples).round(), np.repeat(levels, 2400))
    assert [frame.pts for frame in frames] == [0, *np.cumsum([f.samples for f in frames[:-1]])]
    assert [gap[:2] for gap in encoder.gaps] == gaps
    assert ([each[:2] for each in encoder.bad_packets], flush) == (bad, None)


@pytest.mark.parametrize(("given", "channels"), [(1, 1), (2, 2), (3, 6), (7, 8), (12, 8)])
def test_sound_is_encoded_in_the_next_usual_layout(given, channels):
    with av.open(io.BytesIO(), "w", "matroska") as output:
        stream = AudioEncoder(given, output, MKV).stream
        found = stream.codec_context
        assert (found.channels, found.bit_rate) == (channels, 96000 * channels)
        assert (found.options, stream.time_base) == ({"aac_coder": "fast"}, Fraction(1, 48000))


def test_a_stray_time_is_judged_within_its_own_track():
    packets = [timed(0), timed(5000, None), timed(1000, track=2), timed(200), timed(1100)]
    found = [each.packet.pts for each in audio.repair_stray_times(packets)]
    assert found == [0, 1000, 199, 200, 1100]


@pytest.mark.parametrize(("start", "sought"), [(5, 3), (2.5, 0.5), (2, None)])
def test_packets_are_timed_from_the_start_of_the_range(monkeypatch, start, sought):
    header = SimpleNamespace(frame_size=2400, sample_rate=48000)
    stream, seeks = SimpleNamespace(type="audio", codec_context=header), []

    def packets(container, streams, info, seconds):
        seeks.append(seconds)
        for pts, duration in ((None, 1), (60, 2), (None, 0), (None, None)):
            fields = {"pts": pts, "duration": duration, "time_base": Fraction(1, 10)}
            yield AudioPacket(SimpleNamespace(stream=stream, **fields), 1.0, 0, "aac")

    monkeypatch.setattr(interleaver, "audio_packets", packets)
    found = list(interleaver.timed_packets(SimpleNamespace(streams=[stream]), [0], None, start, 2))
    times = [(each.packet.dts + 1000 * start, each.packet.duration) for each in found]
    assert (times, seeks) == ([(7000, 200), (7200, 50), (7250, 50)], [sought])


def interleaved(packets, tracks):
    muxed = []
    writer = SimpleNamespace(convert=lambda each: [each.packet.pts], flush=lambda end: [end])
    output = SimpleNamespace(mux=muxed.append)
    return Interleaver(iter(packets), dict.fromkeys(tracks, writer), output), muxed


@pytest.mark.parametrize(
    ("tracks", "rest"), [((1,), [1000, [2]]), ((1, 2), [1000, 1900, [2], [2]])]
)
def test_packets_are_written_as_far_as_the_picture_has_come(tracks, rest):
    writer, muxed = interleaved(map(timed, (0, 999, 1000, 2000, 3999, 1900, 4000, 1950)), tracks)
    writer.write_until(1)
    assert muxed == [0, 999]
    writer.finish(2)
    assert (muxed[2:], writer.error) == (rest, None)


@pytest.mark.parametrize(("before", "seconds"), [((), 0), ((-300,), 0), ((0, 400), 0.5)])
def test_a_read_error_is_kept_with_the_time_that_was_reached(before, seconds):
    def packets():
        yield from map(timed, before)
        raise DAMAGE

    writer, _ = interleaved(packets(), [1])
    writer.write_until(9)
    assert writer.error == (seconds, "Invalid data")


@pytest.mark.parametrize(
    ("packets", "kept"),
    [
        ([(-900, 900), (-500, 600), (0, 0)], [-500, 0]),
        ([(-900, 0), (-500, 0), (-500, 0), (100, 0), (200, 0)], [-500, -500, 100, 200]),
        ([(-900, 0), (-500, 100), (100, 0)], [100]),
        ([(-900, 0, 2), (-500, 0)], [-900, -500]),
    ],
)
def test_subtitles_start_with_those_that_are_on_show(monkeypatch, packets, kept):
    monkeypatch.setattr(subtitles, "timed_packets", lambda *_: (timed(*each) for each in packets))
    found = subtitles.read_subtitles(None, [1], None, TimeRange())
    assert [each.packet.pts for each in found] == kept


def test_copied_subtitles_are_trimmed_to_the_range_and_never_step_back():
    copier = SubtitleCopier(None, OUTPUT, TimeRange(10, 12))
    cues = (-500, 800), (1000, 200), (900, 400), (700, 100), (1500, 900), (2000, 300)
    found = [(p.pts, p.dts, p.duration) for cue in cues for p in copier.convert(timed(*cue))]
    kept = (0, 300), (1000, 200), (1000, 300), (1000, 0), (1500, 500), (2000, 300)
    assert found == [(start, start, length) for start, length in kept]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (rb"{\alpha&HFF&}a{\r}b", rb"{\r}b"),
        (rb"{\t(0,9,\alpha&HFF&\i1\fs9)\u1}a", rb"{\u1}a"),
        (rb"{\alpha&Hff&}a{\1a&H00&}b", b"b"),
        (rb"{\p01}m 0 0{\p00}a{i1}", b"a"),
    ],
)
def test_typesetting_is_taken_out_of_a_line(text, plain):
    assert subtitles._without_typesetting(text) == plain
