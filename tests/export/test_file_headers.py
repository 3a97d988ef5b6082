"""What an output file says of itself: tags, boxes and HDR10's metadata."""

import io
import struct
from types import SimpleNamespace

import numpy as np
import pytest
from av.stream import Disposition
from PIL import Image

from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import BT2020
from hdrplay.core.encoding import MasteringDisplay, Transfer
from hdrplay.core.iso_boxes import pack_box as box
from hdrplay.core.iso_boxes import unpack_boxes
from hdrplay.export import hdr10, metadata, pictures
from hdrplay.export.quicktime import QuickTimeHeader
from hdrplay.export.tags import OutputTags


def track(number, version, flags=3):
    dates = bytes(16 if version else 8)
    return box(b"trak", box(b"tkhd", bytes([version, 0, 0, flags]) + dates + number.to_bytes(4)))


def test_the_header_is_rewritten_at_the_same_size(tmp_path):
    header = QuickTimeHeader({"title": "T", "location": "+1-2/", "com.x": "é"})
    header.disabled_tracks |= {2, 3}
    assert (header.muxer_tags.keys(), header.too_long) == ({"title", "keywords"}, [])

    def tags(*more):
        return box(b"meta", bytes(4) + box(b"ilst", b"".join([box(b"\xa9nam", b"T"), *more])))

    stand_in = box(b"keyw", header.muxer_tags["keywords"].encode())
    old = track(1, 0) + track(2, 0) + track(3, 1) + box(b"udta", tags(stand_in))
    (path := tmp_path / "a").write_bytes(box(b"ftyp", b"") + box(b"moov", old) + b"rest")
    header.write_into(path)
    keyed = (
        box(b"hdlr", bytes(8) + b"mdta" + bytes(14))
        + box(b"keys", struct.pack(">II", 0, 1) + box(b"mdta", b"com.x"))
        + box(b"ilst", box(b"\0\0\0\1", box(b"data", struct.pack(">II", 1, 0) + "é".encode())))
    )
    place = box(b"\xa9xyz", b"\0\5\x15\xc7+1-2/")
    new = track(1, 0) + track(2, 0, 2) + track(3, 1, 2) + box(b"udta", place + tags())
    new += box(b"meta", keyed) + box(b"free", b"")
    assert list(unpack_boxes(path.read_bytes())) == [(b"ftyp", b""), (b"moov", new)]
    assert path.read_bytes().endswith(b"freerest")


def test_the_longest_tags_are_left_out_where_there_is_no_room():
    header = QuickTimeHeader({"a": "x" * 40000, "b": "x" * 30000, "c": "x"})
    assert header.too_long == ["a"]
    assert QuickTimeHeader({"title": "T"}).muxer_tags == {"title": "T"}


def test_a_phones_place_is_also_the_common_location():
    key = "com.apple.quicktime.location.ISO6709"
    assert metadata.file_tags({key.upper(): "a"}) == {key: "a", "location": "a"}
    assert metadata.file_tags({key: "a", "LOCATION": "b"}) == {key: "a", "location": "b"}


@pytest.mark.parametrize(
    ("fonts", "others", "left_out"),
    [
        (False, False, []),
        (True, False, ["3 attached fonts"]),
        (
            False,
            True,
            ["1 attachment", "1 cover", "1 other video track", "2 timecode or data tracks"],
        ),
    ],
)
def test_what_a_container_cannot_hold_is_counted(fonts, others, left_out):
    def stream(kind, index=1, name="", disposition=0, **tags):
        flags = Disposition(disposition)
        return SimpleNamespace(type=kind, index=index, name=name, disposition=flags, metadata=tags)

    streams = [
        stream("video", 0),
        stream("audio", filename="a.ttf"),
        stream("attachment", filename="A.TTF"),
        stream("attachment", mimetype="font/woff"),
        stream("attachment", mimetype="application/vnd.ms-opentype"),
        stream("attachment", filename="notes.txt"),
        stream("video", disposition=Disposition.attached_pic),
        stream("video"),
        *(stream("data", name=name) for name in ("bin_data", "tmcd", "gpmd")),
    ]
    info, source = SimpleNamespace(video_stream_index=0), SimpleNamespace(streams=streams)
    assert metadata.copy_attachments(info, source, None, fonts=fonts, others=others) == left_out


def test_the_mastering_display_is_given_in_each_encoders_units():
    def stated(codec):
        parameters = hdr10.encoder_parameters(codec, MasteringDisplay(BT2020, 0.005, 1000))
        return [each.partition("=")[2] for each in parameters if "display" in each]

    whole = "G(8500,39850)B(6550,2300)R(35400,14600)WP(15635,16450)L(10000000,50)"
    corners = "G(0.17000,0.79700)B(0.13100,0.04600)R(0.70800,0.29200)WP(0.31270,0.32900)"
    assert stated("h264") == stated("hevc") == [whole]
    assert (stated("av1"), stated("vp9")) == ([f"{corners}L(1000.0000,0.00500)"], [])


@pytest.mark.parametrize(
    ("tags", "rgb", "codes"),
    [
        (OutputTags(), False, [1, 13, 1, 1]),
        (OutputTags("p3"), True, [12, 13, 0, 2]),
        (OutputTags("bt2020", Transfer.HLG), False, [9, 18, 9, 1]),
    ],
)
def test_colour_tags_are_h273s(tags, rgb, codes):
    tags.apply_to(got := SimpleNamespace(), rgb=rgb)
    assert [got.color_primaries, got.color_trc, got.colorspace, got.color_range] == codes


@pytest.mark.parametrize(
    ("keywords", "tags"),
    [
        ({"absolute": False}, b"1\nLUMINANCE=RELATIVE"),
        ({"absolute": True, "frame_rate": 12.5}, b"2\nLUMINANCE=ABSOLUTE\nFPS=12.5"),
    ],
)
def test_a_pfs_frame_holds_planes_of_xyz(keywords, tags):
    data = pictures.encode_pfs(np.float32([[[1, 0, 0], [0, 0, 1]]]), **keywords)
    header, _, planes = data.partition(b"ENDH")
    assert header == b"PFS1\n2 1\n3\n" + tags + b"\nX\n0\nY\n0\nZ\n0\n"
    xyz = [0.4124, 0.1805, 0.2126, 0.0722, 0.0193, 0.9505]
    assert np.frombuffer(planes, "<f4") == pytest.approx(xyz, abs=1e-4)


def test_a_jpeg_keeps_the_colour_of_single_pixels_and_has_a_profile():
    codes = np.tile(np.uint8([[200, 40, 40], [40, 40, 200]]), (8, 4, 1))
    image = Image.open(io.BytesIO(pictures.encode_jpeg(codes)))
    assert np.abs(np.asarray(image, int) - codes).max() < 12
    assert image.info["icc_profile"][36:40] == b"acsp"


def test_light_levels_count_the_last_row_and_column_and_keep_their_peaks():
    def work(renderer):
        levels, texture = hdr10.LightLevels(), renderer.gpu.create_texture((17, 33), 4, "f4")
        signal = np.zeros((33, 17, 4), np.float32)
        for corner in (1, 0):
            signal[-1, -1, 2] = corner
            texture.write(signal)
            levels.measure(renderer.gpu, texture)
        renderer.gpu.destroy_texture(texture)
        return levels.brightest_pixel_nits, levels.brightest_frame_nits

    assert run_headless(work) == pytest.approx((10000, 10000 / (17 * 33)), rel=0.01)
