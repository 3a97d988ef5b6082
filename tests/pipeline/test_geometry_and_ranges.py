"""The pipeline's arithmetic outside the shaders: rectangles, ranges of light and stored codes."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.color.primaries import BT2020, PRIMARIES
from hdrplay.core.display import SDR_DISPLAY, Display
from hdrplay.core.encoding import BT709, Encoding, Matrix, Transfer
from hdrplay.core.frame import DataRange, Light, Orientation, RawFrame
from hdrplay.core.parameters import Values
from hdrplay.pipeline import packed, target
from hdrplay.pipeline.canvas import Canvas, Signal
from hdrplay.pipeline.deband import deband
from hdrplay.pipeline.decoding import chroma_window, largest_code
from hdrplay.pipeline.inspection import timing
from hdrplay.pipeline.inspection.stored_values import stored_values
from hdrplay.pipeline.renderer import Renderer
from hdrplay.pipeline.values import values_operator
from tests.support.displays import extended_display, linear_display, pq_display
from tests.support.rendering import settings_of


@pytest.mark.parametrize(
    ("rect", "fields", "region"),
    [
        ((10, 5, 40, 20), {}, ((10, 5, 40, 20), (0, 0, 1, 1))),
        ((-100, -25, 400, 100), {}, ((0, 0, 100, 50), (0.25, 0.25, 0.25, 0.5))),
        ((10, 5, 40, 20), {"clip": (20, 10, 20, 5)}, ((20, 10, 20, 5), (0.25, 0.25, 0.5, 0.25))),
        ((0, 0, 100, 200), {"bottom_up": True}, ((0, 0, 100, 50), (0, 1, 1, -0.25))),
        ((100, 0, 9, 9), {}, None),
        ((0, -9, 9, 9), {}, None),
        ((200, 0, 9, 9), {"clip": (0, 0, 300, 9)}, None),
    ],
)
def test_the_part_of_a_picture_that_lands_on_the_framebuffer(rect, fields, region):
    found = Canvas(SimpleNamespace(size=(100, 50)), rect, **fields).region()
    assert (found and found[1:]) == region


@pytest.mark.parametrize(
    ("size", "signal", "quality", "working"),
    [
        ((800, 50), Signal.SRGB, 1, (200, 25)),
        ((150, 900), Signal.SRGB, 1, (150, 100)),
        ((101, 51), Signal.SRGB, 0.5, (51, 26)),
        ((800, 900), Signal.NITS, 1, (800, 900)),
    ],
)
def test_the_size_at_which_a_picture_is_computed(size, signal, quality, working):
    source = SimpleNamespace(frame=SimpleNamespace(display_size=(400, 100)))
    renderer = SimpleNamespace(source=source, gpu=SimpleNamespace(max_side=200))
    assert Renderer._working_size(renderer, size, signal, quality) == working


HDR = pq_display(1000, white_nits=406)


@pytest.mark.parametrize(
    ("operator", "light", "signal", "display", "debug_view", "nits"),
    [
        ("perceptual", Light.SCENE, Signal.SRGB, SDR_DISPLAY, False, (1000, 203)),
        ("perceptual", Light.SCENE, Signal.PQ, SDR_DISPLAY, False, (1000, 1000)),
        ("perceptual", Light.SCENE, Signal.PQ, SDR_DISPLAY, True, (203, 203)),
        ("none", Light.SCENE, Signal.PQ, SDR_DISPLAY, True, (10000, 10000)),
        ("none", Light.SCENE, Signal.NITS, SDR_DISPLAY, False, (1, 1)),
        ("perceptual", Light.SCENE, Signal.SRGB, HDR, False, (500, 500)),
        ("perceptual", Light.GRADED, Signal.SRGB, HDR, False, (1000, 1000)),
        ("none", Light.SCENE, Signal.SRGB, HDR, False, (1000, 1000)),
        ("perceptual", Light.SDR, Signal.SRGB, HDR, False, (203, 203)),
        ("perceptual", Light.GRADED, Signal.SRGB, HDR, True, (203, 203)),
    ],
)
def test_the_peak_and_white_of_each_output(operator, light, signal, display, debug_view, nits):
    settings, frame = settings_of(operator=operator, display_peak=1000), RawFrame((), light=light)
    found = target.output_range(settings, frame, signal, display, debug_view=debug_view)
    assert (found.peak_nits, found.sdr_white_nits) == nits
    assert (found.display.primaries == BT2020) == (signal is Signal.PQ)
    if display.is_hdr:
        assert found.display.peak_nits == (406 if nits[0] == 203 else 1000)


@pytest.mark.parametrize(
    ("field", "said", "taken"),
    [
        ("white_nits", 1, 1),
        ("white_nits", 0.9, 203),
        ("white_nits", 10001, 203),
        ("peak_nits", 1, 1),
        ("peak_nits", 0.9, 203),
        ("black_nits", 0.5, 0.5),
        ("black_nits", 5.1, 0),
        ("primaries", BT2020._replace(white=(0.706, 0.292)), BT709),
    ],
)
def test_each_level_that_a_screen_reports_has_its_bounds(field, said, taken):
    assert getattr(target.fitted(pq_display(**{field: said}), Values()), field) == taken


def test_the_users_description_of_an_hdr_screen_is_not_used_for_an_sdr_picture():
    settings = settings_of(display_peak=600, display_black=1, display_primaries="p3", dither=False)
    screen = target.fitted(pq_display(primaries=BT2020), settings.values)
    assert screen == pq_display(600, black_nits=1, primaries=PRIMARIES["p3"])
    assert dict(target.sdr_settings(settings, screen).values) == {"dither": False}
    assert target.sdr_settings(settings, SDR_DISPLAY) == settings


def test_each_surface_has_its_texture_type_and_its_white():
    displays = (SDR_DISPLAY, Display(bits=10), HDR, linear_display(), extended_display())
    assert [target.texture_type(each) for each in displays] == ["f1", "nu2", "nu2", "f2", "f2"]
    whites = [target.surface_snippet(each).uniforms.get("u_surface_white") for each in displays]
    assert whites == [None, None, 406, 203 / 80, 1]


def test_codes_and_chroma_are_found_where_they_are_stored():
    assert largest_code(Encoding(bit_depth=10), 16) == 65535
    assert largest_code(Encoding(bit_depth=10, msb_aligned=True), 16) == 65535 / 64
    left_sited = Encoding(subsampling=(2, 2), chroma_siting=(0, 0.5))
    assert chroma_window(left_sited, (7, 8), (4, 4)) == (7 / 8, 1, 0.5 / 8, 0)


def test_which_planes_are_shrunk_packed():
    cases = ((2, 8), 7), ((2, 8), 8), ((2, 10), 7), ((2, 8, 3), 7)
    assert [packed.shrinks_packed(np.empty(s), width) for s, width in cases] == [1, 0, 0, 0]

    def halves(width, chroma_height):
        planes = [np.empty((6, 2 * width)), *[np.empty((chroma_height, width))] * 2]
        return packed.is_420_at_twice(planes, (width, 3))

    assert [halves(4, 3), halves(6, 3), halves(4, 6)] == [True, False, False]


@pytest.mark.parametrize(
    ("size", "bits", "grid", "step", "black"),
    [((1921, 1080), 8, (481, 270), 1 / 255, 16.5), ((3840, 2160), 10, (480, 270), 2 / 65535, 64.5)],
)
def test_debanding_scales_with_the_picture_and_its_depth(size, bits, grid, step, black):
    passes = []

    def run(shader, output, *snippets, **names):
        passes.append((output, snippets, names))

    encoding = Encoding(matrix=Matrix.BT709, full_range=False, bit_depth=bits)
    gpu, word_bits = SimpleNamespace(compute=run, draw=run), 8 * math.ceil(bits / 8)
    deband(gpu, None, SimpleNamespace(size=size), encoding, word_bits, 3)
    cells, (_, threshold), names = passes[0]
    assert (cells, threshold.uniforms["u_threshold"]) == (grid, pytest.approx(3 * step))
    assert names["u_black"] == pytest.approx(black / (2**word_bits - 1))
    assert passes[-1][2]["u_covered"] == (size[0] / (grid[0] * names["CELL"]), 1)


@pytest.mark.parametrize(
    ("fields", "shown"),
    [
        ({"channel": "G"}, {0: 0, 0.25: 0.5}),
        ({"channel": "A", "data_range": DataRange(5, 9)}, {0: 0, 0.25: 0.5}),
        ({"data_range": DataRange(2, 6)}, {2: 0, 4: 1}),
        ({"data_range": DataRange(-1, 3)}, {0: 0.25, 1: 0.75}),
        ({"data_range": DataRange(-6, -2)}, {-2: 1, -4: 0}),
    ],
)
def test_exposure_turns_data_about_the_value_nearest_to_zero(fields, shown):
    context = SimpleNamespace(frame=RawFrame((), **fields), exposure=2)
    uniforms = values_operator(as_light=False).prepare(context).uniforms
    gain, offset = uniforms["u_value_gain"], uniforms["u_value_offset"]
    assert {value: value * gain + offset for value in shown} == shown


GRAY = RawFrame((np.arange(6, dtype=np.uint8).reshape(2, 3),))


@pytest.mark.parametrize(
    ("turn", "values"),
    [
        (Orientation(), [0, 2, 5, 4]),
        (Orientation(flip_x=True), [2, 0, 3, 4]),
        (Orientation(flip_y=True), [3, 5, 2, 1]),
        (Orientation(transpose=True), [0, 3, 5, 4]),
    ],
)
def test_a_stored_value_is_found_under_the_upright_picture(turn, values):
    frame, places = replace(GRAY, orientation=turn), ((0, 0), (1, 0), (1, 1), (0.5, 0.5))
    assert [stored_values(frame, *place) for place in places] == [{"Y": each} for each in values]


def test_stored_values_have_the_files_own_names_and_video_has_none():
    color = RawFrame((np.float32([[[1, 2, 3]]]),))
    assert stored_values(color, 0, 0) == {"R": 1, "G": 2, "B": 3}
    assert stored_values(replace(color, channel_names=("a.b.U", "V", "")), 0, 0) == {"U": 1, "V": 2}
    for encoding in (Encoding(Transfer.SRGB, matrix=Matrix.BT709), Encoding(subsampling=(2, 1))):
        assert stored_values(replace(color, encoding=encoding), 0, 0) == {}


def test_each_pass_is_charged_to_its_stage_once_the_gpu_has_finished(monkeypatch):
    finished = []
    gpu = SimpleNamespace(context=SimpleNamespace(finish=lambda: finished.append(1)))
    monkeypatch.setattr(timing, "time", SimpleNamespace(perf_counter=lambda: len(finished) ** 2))
    with timing.timed_stages(gpu) as seconds:
        for shader in ("source/a", "common/b", "other/c/d"):
            gpu.on_pass(shader, None, [])
    assert (seconds, gpu.on_pass) == ({"source": 3 + 5, "other": 7}, None)
