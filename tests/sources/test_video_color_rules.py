"""From tags and side data to an encoding, a peak and words, rule by rule."""

import struct
from dataclasses import replace

import av
import numpy as np
import pytest

from hdrplay.color.primaries import BT2020, PRIMARIES
from hdrplay.core.encoding import BT709, Encoding, Matrix, Transfer
from hdrplay.core.frame import Light, Orientation, RawFrame
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video import describe, dolby_vision, frames, side_data
from hdrplay.sources.video.color import CENTER, LEFT, ColorTags, read_color
from hdrplay.sources.video.frames import ClipMetadata
from hdrplay.sources.video.planes import Layout, _uploadable, read_planes
from hdrplay.sources.video.side_data import StaticLight
from hdrplay.sources.video.stream_header import Crop
from tests.support.clips import HLG, PQ, SDR, picture_from_planes, ycbcr_picture

YUV8, YUV10, FLOAT = Layout("ycbcr", 8), Layout("ycbcr", 10), Layout("rgb", None)
IPT = dolby_vision.plain_ipt(10)


def color(tags, layout=YUV8, size=(64, 64), *, jpeg=False, mastered=False):
    return read_color.__wrapped__(tags, layout, size, jpeg=jpeg, mastered=mastered)


@pytest.mark.parametrize(
    ("stream", "container", "merged"),
    [
        ((1, 1, 1, 1), (16, 9, 9, 2), (1, 1, 1, 1)),
        ((2, 2, 2, 0), (16, 9, 9, 2), (16, 9, 9, 2)),
        ((0, 0, 0, 0), (16, 12, 1, 0), (16, 12, 0, 0)),
        ((14, 9, 9, 1), (18, 9, 9, 1), (18, 9, 9, 1)),
        ((14, 9, 9, 1), (2, 2, 2, 0), (14, 9, 9, 1)),
        ((16, 9, 1, 1), (16, 9, 9, 1), (16, 9, 9, 1)),
        ((1, 1, 1, 1, LEFT), (1, 1, 1, 1, CENTER, "log"), (1, 1, 1, 1, LEFT, "log")),
    ],
)
def test_the_container_fills_in_for_the_bitstream(stream, container, merged):
    assert ColorTags(*stream).over(ColorTags(*container)) == ColorTags(*merged)


def test_the_user_s_options_guide_the_other_guesses():
    tags = ColorTags(1, 1)
    assert tags.hinted(SourceOptions(transfer="pq", primaries="bt2020")) == ColorTags(16, 9)
    assert tags.hinted(SourceOptions(primaries="p3")) == tags


@pytest.mark.parametrize(
    ("tags", "layout", "mastered", "transfer", "choice", "warns"),
    [
        (ColorTags(), FLOAT, True, Transfer.LINEAR, "linear light", False),
        (ColorTags(primaries=9), YUV10, True, Transfer.PQ, "PQ, since there is HDR", False),
        (ColorTags(0), YUV8, True, Transfer.SRGB, "SDR", False),
        (ColorTags(matrix=14), YUV10, False, Transfer.PQ, "PQ, as is usual with ICtCp", False),
        (ColorTags(), YUV10, False, Transfer.SRGB, "SDR", False),
        (ColorTags(primaries=9), YUV8, False, Transfer.SRGB, "SDR", False),
        (ColorTags(primaries=9), YUV10, False, Transfer.SRGB, "SDR", True),
    ],
)
def test_a_missing_transfer_is_guessed(tags, layout, mastered, transfer, choice, warns):
    found = color(tags, layout, mastered=mastered)
    guess = found.guesses["transfer"]
    assert (found.encoding.transfer, guess.warn) == (transfer, warns)
    assert guess.sentence.startswith(f"No transfer tag: read as {choice}")


def test_a_tag_that_is_not_supported_is_a_warning():
    sentence = "The transfer tag, 99, is not supported: read as SDR (see --transfer)."
    assert color(ColorTags(99, 1, 1, 1)).guesses == {"transfer": (sentence, True)}


@pytest.mark.parametrize(
    ("size", "matrix"),
    [((1279, 576), Matrix.BT601), ((1280, 536), Matrix.BT709), ((720, 577), Matrix.BT709)],
)
def test_a_missing_matrix_goes_by_the_size(size, matrix):
    found = color(ColorTags(1, 1, range=1), size=size)
    assert (found.encoding.matrix, list(found.guesses)) == (matrix, ["matrix"])


@pytest.mark.parametrize(
    ("primaries", "code", "matrix"),
    [(1, 12, Matrix.BT709), (9, 12, Matrix.BT2020), (9, 13, Matrix.BT2020_CL)],
)
def test_some_matrices_are_derived_from_the_primaries(primaries, code, matrix):
    found = color(ColorTags(1, primaries, code, 1))
    assert (found.encoding.matrix, found.guesses) == (matrix, {})


@pytest.mark.parametrize(
    ("layout", "code", "full", "guesses"),
    [
        (YUV8, 0, False, {"primaries", "range"}),
        (YUV8, 2, True, {"primaries"}),
        (Layout("rgb", 8), 0, True, {"primaries"}),
        (Layout("rgb", 8), 1, False, {"primaries"}),
        (Layout("gray", 8), 0, True, set()),
        (FLOAT, 1, True, {"primaries"}),
    ],
)
def test_only_ycbcr_is_limited_unless_told(layout, code, full, guesses):
    found = color(ColorTags(1, 2, 1, code), layout)
    assert (found.encoding.full_range, set(found.guesses)) == (full, guesses)


def test_jpeg_is_full_range_with_centered_chroma():
    encoding = color(ColorTags(), jpeg=True).encoding
    assert (encoding.full_range, encoding.chroma_siting) == (True, CENTER)


@pytest.mark.parametrize(
    ("tags", "layout", "primaries"),
    [(ColorTags(17), YUV10, BT709), (ColorTags(), Layout("xyz", 12), PRIMARIES["xyz"])],
)
def test_the_cinema_s_curve_follows_st_428(tags, layout, primaries):
    found = color(tags, layout)
    table = found.encoding.transfer.table
    assert (found.light, found.encoding.primaries, table.shape) == (Light.SDR, primaries, (4096, 3))
    assert table[[0, 3960, 4095], 1] == pytest.approx([0, 1, 52.37 / 48], abs=2e-4)


@pytest.mark.parametrize("name", ["com.apple.rec2020.apple-log", "another"])
def test_an_hdr_tag_wins_over_a_log_curve_s_name(name):
    found = color(ColorTags(18, 9, 9, 1, log_name=name), YUV10)
    assert (found.encoding.transfer, found.light, found.guesses) == (Transfer.HLG, Light.GRADED, {})


@pytest.mark.parametrize(
    ("light", "peak_nits"),
    [
        ((1000, 100, 50), 100),
        ((1000, 99, 50), 1000),
        ((1000, 10000, None), 10000),
        ((1000, 10001, None), 1000),
        ((1000, 400, 400), 400),
        ((1000, 400, 401), 1000),
        ((100, None, None), 100),
        ((99, None, None), None),
        ((10001, None, None), None),
    ],
)
def test_max_cll_comes_before_the_mastering_peak_if_plausible(light, peak_nits):
    assert StaticLight(*light).peak_nits == peak_nits


def mastering(peak=(4000, 4), xy=(3, 1, 2, 6, 1, 1, 4, 5)):
    ratios = [each for value in xy for each in (value, 10)]
    return {"MASTERING_DISPLAY_METADATA": struct.pack("=20i", *ratios, 1, 100, *peak)}


def hdr10_plus(windows=1, maxima=(1, 100, 3, 100, 2, 100)):
    return {"DYNAMIC_HDR_PLUS": struct.pack("=2xB49x6i8xB3x", windows, *maxima, 0)}


def test_static_light_is_read_and_zero_is_unknown():
    levels = {"CONTENT_LIGHT_LEVEL": struct.pack("=2I", 800, 90)}
    assert side_data.static_light(mastering() | levels) == (1000, 800, 90)
    assert side_data.static_light(mastering((5, 0))) == StaticLight()
    assert side_data.static_light({"CONTENT_LIGHT_LEVEL": bytes(7)}) == StaticLight()


def test_a_mastering_display_needs_a_plausible_peak_and_whole_primaries():
    primaries = ((0.3, 0.1), (0.2, 0.6), (0.1, 0.1), (0.4, 0.5))
    assert side_data.mastering_display(mastering()) == (primaries, 0.01, 1000)
    assert side_data.mastering_display(mastering((1, 1))) is None
    for bad in (0, 10):
        assert side_data.mastering_display(mastering(xy=(bad, *[3] * 7))).primaries == BT2020


@pytest.mark.parametrize(("windows", "nits"), [(0, None), (1, 300), (3, 300), (4, None)])
def test_hdr10_plus_gives_its_brightest_channel(windows, nits):
    assert side_data.hdr10_plus_peak_nits(hdr10_plus(windows)) == nits


def picture(tags, pixel_format="yuv420p10le"):
    made = ycbcr_picture(100, pixel_format=pixel_format, size=(4, 4))
    for name, code in tags.items():
        setattr(made, name, code)
    return made


def test_a_scene_s_peak_comes_before_the_frame_s_and_the_clip_s(monkeypatch):
    def peak(side, tags=PQ):
        monkeypatch.setattr(frames, "read_side_data", lambda _: side)
        clip = ClipMetadata(StaticLight(2000))
        return frames.read_picture(picture(tags), clip=clip).frame.peak_nits

    assert [peak({}), peak(mastering()), peak(mastering() | hdr10_plus())] == [2000, 1000, 300]
    assert peak(mastering(), HLG) is None


@pytest.mark.parametrize(
    ("side", "light"),
    [
        (mastering((400, 1)), Light.SDR),
        (mastering((401, 1)), Light.GRADED),
        (hdr10_plus(), Light.GRADED),
    ],
)
def test_untagged_video_is_hdr_by_metadata_that_sdr_would_not_have(monkeypatch, side, light):
    monkeypatch.setattr(frames, "read_side_data", lambda _: side)
    frame = frames.read_picture(picture({})).frame
    assert (frame.light, frame.calibrated) == (light, light is Light.GRADED)


@pytest.mark.parametrize(
    ("tags", "clip", "fact"),
    [
        (PQ, ClipMetadata(rpu=IPT), "reshaped"),
        (PQ, ClipMetadata(rpu=IPT._replace(is_ipt=False)), "base layer"),
        (SDR, ClipMetadata(rpu=IPT._replace(is_ipt=False)), "reshaped"),
        (
            SDR,
            ClipMetadata(rpu=IPT._replace(is_ipt=False, has_enhancement_layer=True)),
            "base layer",
        ),
        (SDR, ClipMetadata(dolby_ipt=True), "default matrices"),
        ({**PQ, "colorspace": 15}, ClipMetadata(), "default matrices"),
        (PQ, ClipMetadata(dolby_ipt=True), None),
    ],
)
def test_when_dolby_vision_is_reshaped(tags, clip, fact):
    frame = frames.read_picture(picture(tags), clip=clip).frame
    assert describe.light_facts(frame, clip, {}).get("dolby_vision") == fact
    is_reshaped = fact in ("reshaped", "default matrices")
    assert frame.encoding.full_range == is_reshaped
    assert (describe.picture_facts(frame)["matrix"] == "dolby-vision") == is_reshaped


def test_the_stand_in_for_a_missing_rpu_changes_no_signal_and_keeps_gray():
    reshaping, *flags = dolby_vision.plain_ipt.__wrapped__(12)
    assert (reshaping.bit_depth, flags) == (12, [True, False, None])
    assert reshaping.pieces == (((0, (0, 1, 0), None),),) * 3
    assert (reshaping.limits, reshaping.offset.tolist()) == (((0, 1),) * 3, [0, 0.5, 0.5])
    assert reshaping.to_bt2020 @ np.ones(3) == pytest.approx(1, abs=1e-3)


def rpu_data(*, depth=10, fraction=4, pivots=(64, 512, 960), denominator=8, blocks=((1, 3079),)):
    """FFmpeg's struct: a square piece, then a first-order regression, for each component."""
    curve = np.zeros((), dolby_vision._CURVE)
    curve["pivot_count"], curve["pivots"][: len(pivots)] = len(pivots), pivots
    curve["polynomial"][0], curve["polynomial_order"][0] = (4, 8, 16), 2
    curve["is_mmr"][1], curve["mmr_order"][1], curve["mmr_constant"][1] = 1, 1, 2
    curve["mmr"][1] = 32
    parts = [
        struct.pack("=4xB3xB2xB4xB", 1, fraction, depth, 0),
        bytes(8) + 3 * curve.tobytes(),
        struct.pack("=4x42i", *(each for n in range(21) for each in (n, denominator))),
        b"".join(struct.pack("=B5xH", *block) for block in blocks),
    ]
    starts = np.cumsum([struct.calcsize("@5Ni"), *map(len, parts[:3])]).tolist()
    return {"DOVI_METADATA": struct.pack("@5Ni", *starts, 8, len(blocks)) + b"".join(parts)}


def test_an_rpu_is_read_field_by_field():
    reshaping, *flags = dolby_vision.read_rpu(rpu_data(blocks=((2, 100), (5, 9), (1, 3079))))
    assert flags == [False, True, pytest.approx(1000.6, abs=0.1)]
    square, regression = reshaping.pieces[2]
    assert (square, regression[:2]) == ((1 / 16, (0.25, 0.5, 1), None), (0.5, (0.125, 0, 0)))
    assert regression.mmr.tolist() == [[2] * 7, [0] * 7, [0] * 7]
    assert reshaping.limits == ((1 / 16, 15 / 16),) * 3
    assert reshaping.offset.tolist() == [9 / 8, 10 / 8, 11 / 8]
    assert reshaping.to_pq.ravel() == pytest.approx(np.arange(9) / 8 * 4096 / 4095, rel=1e-9)


@pytest.mark.parametrize(
    ("fields", "usable"),
    [
        *(({"depth": depth}, 8 <= depth <= 16) for depth in (7, 8, 16, 17)),
        ({"fraction": 32}, True),
        ({"fraction": 33}, False),
        ({"denominator": 0}, False),
        ({"pivots": (5,)}, False),
        ({"pivots": (5, 5)}, True),
        ({"pivots": (5, 4)}, False),
        ({"pivots": range(9)}, True),
    ],
)
def test_an_implausible_rpu_is_not_used(fields, usable):
    assert bool(dolby_vision.read_rpu(rpu_data(**fields))) == usable


def test_light_in_words():
    layered = IPT._replace(has_enhancement_layer=True)
    assert describe.ignored_metadata(ClipMetadata(StaticLight(1000, 500), IPT)) == []
    assert describe.ignored_metadata(ClipMetadata(StaticLight(0.1, 5), layered)) == [
        "The mastering display's peak, 0.1 cd/m², is implausible and is ignored.",
        "MaxCLL, 5 cd/m², is implausible and is ignored.",
        "The Dolby Vision enhancement layer is not read.",
    ]
    facts = describe.light_facts(
        RawFrame((), peak_nits=1 / 3), ClipMetadata(StaticLight(9)), hdr10_plus()
    )
    assert facts == {"mastering_peak_nits": 9, "peak_nits": 0.3333, "hdr10_plus": True}


def test_a_scale_is_a_fact_only_of_calibrated_scene_light():
    frame = RawFrame((np.zeros((2, 3), np.float16),), Encoding(nits_per_unit=7))
    facts = describe.picture_facts(replace(frame, calibrated=True))
    assert (facts["nits_per_unit"], facts["bit_depth"], facts["range"]) == (7, 16, "full")
    for other in (frame, replace(frame, calibrated=True, light=Light.GRADED)):
        assert not {"nits_per_unit", "chroma_siting"} & describe.picture_facts(other).keys()


@pytest.mark.parametrize(
    ("a_b_c_d", "turned"),
    [
        ((9, 1, -1, 9), (False, False, False)),
        ((-9, 0, 0, 9), (False, True, False)),
        ((9, 0, 0, -9), (False, False, True)),
        ((1, 9, -9, 1), (True, True, False)),
        ((0, -9, 9, 0), (True, False, True)),
        ((5, 4, -4, 5), (False, False, False)),
    ],
)
def test_a_display_matrix_is_taken_to_the_nearest_quarter_turn(a_b_c_d, turned):
    matrix = struct.pack("=2i4x2i16x", *a_b_c_d)
    assert side_data.orientation({"DISPLAYMATRIX": matrix}) == Orientation(*turned)


@pytest.mark.parametrize(
    ("aperture", "edges"),
    [((8, 4, 0, 0), (1, 2, 1, 2)), ((8, 4, 1, -2), (2, 0, 0, 4)), ((8, 4, 2, 0), (0, 0, 0, 0))],
)
def test_a_clean_aperture_is_placed_from_the_center(aperture, edges):
    assert Crop.from_aperture((10, 8), aperture) == edges


def test_an_odd_crop_moves_the_chroma_and_one_that_leaves_nothing_is_ignored():
    planes = tuple(np.arange(side * side).reshape(side, side) for side in (8, 4, 4))
    frame = RawFrame(planes, Encoding(subsampling=(2, 2), chroma_siting=LEFT))
    cropped = Crop(3, 2, 2, 3).apply(frame)
    assert cropped.planes[0].tolist() == planes[0][2:5, 3:6].tolist()
    assert cropped.planes[2].tolist() == [[5, 6], [9, 10]]
    assert cropped.encoding.chroma_siting == (-1, 0.5)
    assert Crop(4, 0, 4, 0).apply(frame) is Crop().apply(frame) is frame
    assert Crop(4, 0, 3, 0).apply(frame).stored_size == (1, 8)


@pytest.mark.parametrize(
    ("stated", "coded", "aspect"), [(2.003, 1.5, 1), (3, 1.5, 1.5), (2.006, 1, 2.006), (1, 1, 1)]
)
def test_an_aspect_that_only_undoes_the_crop_is_not_believed(stated, coded, aspect):
    assert Crop(4, 0, 4, 0).pixel_aspect((16, 9), stated, coded) == aspect


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("gray10le", ("gray", 10, False, (1, 1), False)),
        ("ya8", ("gray", 8, False, (1, 1), True)),
        ("yuv410p", ("ycbcr", 8, False, (4, 4), False)),
        ("p010le", ("ycbcr", 10, True, (2, 2), False)),
        ("xyz12le", ("xyz", 12, True, (1, 1), False)),
        ("rgb444le", ("rgb", 4, True, (1, 1), False)),
        ("pal8", ("rgb", 8, False, (1, 1), True)),
        ("bayer_rggb8", ("rgb", 8, False, (1, 1), False)),
        ("bayer_rggb16le", ("rgb", 16, False, (1, 1), False)),
    ],
)
def test_a_pixel_format_s_layout(name, layout):
    assert read_planes(av.VideoFrame(16, 16, name))[1] == layout


@pytest.mark.parametrize(("alpha", "word"), [(1023, None), (341, 21845)])
def test_planar_alpha_is_dropped_if_opaque_or_else_fills_its_word(alpha, word):
    samples = [np.full((2, 2), code, np.uint16) for code in (1, 2, 3, alpha)]
    planes, layout = read_planes(picture_from_planes(samples, "yuva444p10le"))
    assert np.dstack(planes)[0, 0].tolist() == [1, 2, 3, *[word] * bool(word)]
    assert layout.alpha == bool(word)


def test_a_palette_is_looked_up():
    colors = np.tile(np.uint8([40, 10, 20, 30]), (256, 1))
    made = av.VideoFrame.from_ndarray((np.zeros((2, 2), np.uint8), colors), format="pal8")
    assert read_planes(made)[0][0][1, 1].tolist() == [10, 20, 30, 40]


def test_a_missing_matrix_is_like_wide_primaries_at_any_size():
    assert color(ColorTags(16, 9)).encoding.matrix is Matrix.BT2020


def test_32_bit_integers_become_floats_and_big_endian_words_native_ones():
    (floats,) = _uploadable((np.array([0, 2**32 - 1], "<u4"),))
    (words,) = _uploadable((np.array([1, 2], ">u2"),))
    assert (floats.tolist(), floats.dtype, words.dtype) == ([0, 1], np.float32, np.uint16)
