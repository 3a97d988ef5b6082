"""The facts that describe a video, and the small parsers behind them."""

import struct
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video import bitstream, decoder, frames, mpegts, programmes, side_data
from hdrplay.sources.video.container import open_for_stream, seek_before
from hdrplay.sources.video.deinterlace import Deinterlacer
from hdrplay.sources.video.source import VideoSource
from tests.support.clips import SDR, frame_number, write_numbered_clip, ycbcr_picture


def test_a_plain_clip_s_facts_are_exactly_these(tmp_path):
    def prepare(container, _):
        container.metadata["title"] = "A Night Scene"

    path = write_numbered_clip(tmp_path / "a.mp4", 2, tags=SDR, prepare=prepare)
    with VideoSource(path, SourceOptions()) as source:
        assert source.info.facts == {
            "format": "mov",
            "title": "A Night Scene",
            "codec": "h264",
            "profile": "High",
            "pixel_format": "yuv420p",
            "interlaced": False,
            "stored_width": 96,
            "stored_height": 64,
            "pixel_aspect": 1,
            "rotation_clockwise": 0,
            "mirrored": False,
            "bit_depth": 8,
            "transfer": "srgb",
            "primaries": "bt709",
            "matrix": "bt709",
            "range": "limited",
            "chroma_siting": "left",
            "decoder": "software",
        }
        assert (source.info.assumptions, source.info.spliced) == ((), False)


@pytest.mark.parametrize(
    ("flagged", "option", "expected"),
    [
        (True, None, [(None, 0, 1), (0, 1, 2), (1, 2, None)]),
        (True, False, []),
        (False, None, []),
        (False, True, [(None, 0, 1), (None, 1, 2), (None, 2, None)]),
    ],
)
def test_deinterlacing_goes_by_the_flag_and_gets_the_neighbors(
    tmp_path, monkeypatch, flagged, option, expected
):
    def apply(_, *pictures):
        seen.append(
            tuple(each and frame_number(frames.read_picture(each).frame) for each in pictures)
        )
        return pictures[1]

    seen = []
    monkeypatch.setattr(Deinterlacer, "apply", apply)
    options = {"x264-params": "tff=1"} if flagged else None
    path = write_numbered_clip(tmp_path / "a.mkv", 3, options=options)
    with VideoSource(path, SourceOptions(deinterlace=option)) as source:
        seen.clear()
        list(source.frames())
    assert seen == expected


def test_the_deinterlacer_uses_each_neighbor_and_keeps_its_graph_while_they_come_in_order():
    def picture(seed, size=(32, 32)):
        return ycbcr_picture(np.random.default_rng(seed).integers(16, 235, size))

    def luma(deinterlacer, *pictures):
        return bytes(frames.read_picture(deinterlacer.apply(*pictures)).frame.planes[0])

    a, b, c, d = map(picture, range(4))
    alone, other_size = luma(Deinterlacer(), None, b, None), picture(0, (16, 16))
    assert alone != luma(Deinterlacer(), a, b, None) != luma(Deinterlacer(), a, b, c)
    assert luma(Deinterlacer(), other_size, b, other_size) == alone
    running = Deinterlacer()
    running.apply(a, b, c)
    graph = running._graph
    assert luma(running, b, c, d) == luma(Deinterlacer(), b, c, d)
    assert running._graph is graph


@pytest.mark.parametrize(
    ("cpus", "pixels", "threads"), [(4, 99, 5), (64, 99, 16), (64, 3, 3), (64, 1, 2)]
)
def test_decoding_threads_are_limited_by_cores_and_by_memory(
    tmp_path, monkeypatch, cpus, pixels, threads
):
    path = write_numbered_clip(tmp_path / "a.mp4", 1)
    monkeypatch.setattr("os.cpu_count", lambda: cpus)
    monkeypatch.setattr(decoder, "_MAX_PIXELS_IN_FLIGHT", pixels * 96 * 64)
    with closing(decoder.VideoDecoder(path, SourceOptions())) as opened:
        assert opened.codec.thread_count == threads


def test_a_repeated_sequence_header_keeps_the_codec(tmp_path):
    path = write_numbered_clip(tmp_path / "a.h264", 9, options={"g": "3"})
    with closing(decoder.VideoDecoder(path, SourceOptions())) as opened:
        codecs = [opened.codec for _ in opened.decode(opened.packets(), mid_stream=False)]
    assert [codec is codecs[0] for codec in codecs] == [True] * 9


@pytest.mark.parametrize(("start", "seconds", "target"), [(5, 0, 5), (5, 7, 7), (None, -1, 0)])
def test_a_seek_for_sound_goes_no_further_back_than_the_start(start, seconds, target):
    targets = []
    seek_before(SimpleNamespace(start_time=start and start * 10**6, seek=targets.append), seconds)
    assert targets == [target * 10**6]


def test_unreadable_dolby_vision_metadata_is_told(monkeypatch):
    monkeypatch.setattr(frames, "read_side_data", lambda _: {"DOVI_METADATA": memoryview(b"?")})
    guess = frames.read_picture(ycbcr_picture(100)).guesses["dolby_vision"]
    assert guess == (f"{frames.NO_RPU}: the base layer is shown.", True)


@pytest.mark.parametrize(("stated", "black_nits"), [(50, 0.005), (-50, 0), (10**8, 0)])
def test_a_mastering_display_s_black_must_be_below_its_peak(stated, black_nits):
    data = struct.pack("=20i", *[0, 1] * 8, stated, 10000, 1000, 1)
    display = side_data.mastering_display({"MASTERING_DISPLAY_METADATA": data})
    assert (display.black_nits, display.peak_nits) == (black_nits, 1000)


@pytest.mark.parametrize(("percentile", "peak_nits"), [(99, 500), (95, None)])
def test_hdr10_plus_without_maxima_goes_by_its_top_percentile(percentile, peak_nits):
    data = struct.pack("=2xB49x6i8xB3x", 1, *[0, 1] * 3, 2)
    data += struct.pack("=B3x2iB3x2i", 50, 1, 100, percentile, 1, 20)
    assert side_data.hdr10_plus_peak_nits({"DYNAMIC_HDR_PLUS": data}) == peak_nits


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b" \x86BBC\x87 \xe9", "BBC é"),
        (b"\x01\xb0", "\u0410"),
        (b"\x10\x00\x02\xb1", "ą"),
        (b"\x11\x59\x1c", "夜"),
        (b"\x10\x00\x0c\xb1", "±"),
        (b"", ""),
    ],
)
def test_a_programme_s_name_is_read_in_its_character_set(data, name):
    assert programmes._dvb_text(data) == name


@pytest.mark.parametrize(
    ("head", "stated", "codec"),
    [
        ("0b7700000050", "mp2", "ac3"),
        ("0b7700000058", "mp2", "eac3"),
        ("0b7700000050", "eac3", "eac3"),
        ("56e100000000", "ac3", "aac_latm"),
        ("fff100000000", "ac3", "aac"),
        ("fffb00000000", "ac3", "mp3"),
        ("fffd00000000", "ac3", "mp2"),
        ("fffd00000000", "dts", "dts"),
        ("fffd000000", "ac3", "ac3"),
        ("123400000000", "ac3", "ac3"),
    ],
)
def test_a_sound_packet_s_codec_is_known_by_its_sync_word(head, stated, codec):
    assert bitstream.audio_codec(bytes.fromhex(head), stated) == codec


@pytest.mark.parametrize(
    ("head", "seconds"),
    [
        ("fff14c000000fc", 1024 / 48000),
        ("fff950000000fd", 2048 / 44100),
        ("fff170000000fc", None),
        ("fffd4c000000fc", None),
        ("fff14c000000", None),
    ],
)
def test_an_aac_packet_s_duration_is_in_its_header(head, seconds):
    assert bitstream.adts_seconds(bytes.fromhex(head)) == seconds


def test_pes_timestamps_have_33_bits_and_wrap():
    assert mpegts._timestamp(bytearray.fromhex("002fffffffff"), 1) == 2**33 - 1
    assert mpegts._timestamp(bytearray.fromhex("2300050007"), 0) == (1 << 30) + (2 << 15) + 3
    assert mpegts._wrapped_difference(5, 2**33 - 5) == 10
    assert mpegts._wrapped_difference(2**33 - 5, 5) == -10


@pytest.mark.parametrize("stride", [188, 192, 204])
def test_transport_packets_are_found_at_any_stride_and_offset(stride):
    packets = (bytes([0x47, 0x41, number, 0x30, 2]).ljust(stride, b"\1") for number in range(9))
    found = mpegts.split_packets(bytes(5) + b"".join(packets))
    assert found[:5, 2].tolist() == [0, 1, 2, 3, 4]
    assert (mpegts.pid_of(bytes(found[3])), mpegts.payload(bytes(found[3]))) == (259, b"\1" * 181)
    assert not mpegts.is_transport_stream(np.full(1024, 0x47, np.uint8).tobytes())


def test_a_sound_track_without_a_decoder_is_refused(tmp_path):
    path = write_numbered_clip(tmp_path / "a.mkv", 2, audio="flac")
    path.write_bytes(path.read_bytes().replace(b"A_FLAC", b"A_XYZW"))
    with pytest.raises(HdrplayError, match="no decoder for track 1"):
        open_for_stream(path, 1)
