import numpy as np
import pytest

from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import linear_to_srgb
from hdrplay.gpu.device import read_texture
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.canvas import Canvas
from hdrplay.pipeline.inspection.overlays import (
    FALSE_COLORS,
    Exploration,
    draw_exploration,
    draw_false_color,
)
from hdrplay.pipeline.inspection.readouts import HISTOGRAM_EDGES, Readouts
from hdrplay.pipeline.inspection.timing import timed_stages
from tests.support.rendering import frame_of, landscape, settings_of

SCENE = np.float32(50 * landscape(160, 90))
AREA = (0.25, 0.1, 0.5, 0.5)


def drawn(then, nits=SCENE, settings=None, size=None, view=None, **canvas_fields):
    """Draw a frame, and return the 8-bit canvas and `then(drawing, canvas, readouts)`."""

    def work(renderer):
        frame = frame_of(nits)
        target = renderer.gpu.create_texture(size or frame.display_size, 4, "f1")
        canvas = Canvas(renderer.gpu.framebuffer(target), (0, 0, *target.size), **canvas_fields)
        renderer.reset()
        renderer.load(frame)
        readouts = Readouts(renderer)
        result = then(renderer.draw(settings or settings_of(), canvas, view=view), canvas, readouts)
        picture = read_texture(target)[..., :3].astype(float)
        readouts.release()
        renderer.gpu.destroy_texture(target)
        return picture, result

    return run_headless(work)


def explored(window, **keywords):
    return drawn(lambda drawing, canvas, _: draw_exploration(drawing, canvas, window), **keywords)[
        0
    ]


@pytest.mark.parametrize("operator", OPERATORS)
def test_the_exploration_window_is_linear_whatever_the_operator(operator):
    settings = settings_of(operator=operator)
    expected = drawn(lambda *_: None, settings=settings)[0]
    expected[9:54, 40:120] = 255 * linear_to_srgb(np.clip((SCENE[9:54, 40:120] - 5) / 395, 0, 1))
    assert np.abs(explored(Exploration(AREA, 5, 400), settings=settings) - expected).max() < 0.51


def test_the_exploration_window_enlarged_in_a_window():
    picture = explored(Exploration(AREA, 0, 400), size=(480, 270), bottom_up=True)[::-1]
    expected = 255 * linear_to_srgb(np.clip(SCENE / 400, 0, 1)).repeat(3, 0).repeat(3, 1)
    assert np.abs(picture - expected)[27:162, 120:360].max() < 0.51


def test_what_is_out_of_range_is_marked():
    picture = explored(Exploration((0, 0, 1, 1), 10, 100, mark=True), nits=[[1.0, 50, 1000]])[0]
    assert (picture[0].argmax(), np.ptp(picture[1]), picture[2].argmax()) == (2, 0, 0)
    assert np.ptp(picture[2]) > 200


def test_false_color_matches_its_legend():
    decades = [10.0 ** np.arange(-3, 7)]
    picture, _ = drawn(lambda drawing, canvas, _: draw_false_color(drawing, canvas), decades)
    assert np.abs(picture[0] - 255 * np.array(FALSE_COLORS)).max() < 0.6


def test_the_probe_and_the_area_see_the_source_in_a_small_window():
    def read(drawing, _, readouts):
        return readouts.probe(drawing, 0.503, 0.75), readouts.area(drawing, AREA)

    probe, area = drawn(read, size=(32, 18))[1]
    assert probe.pixel == (80, 67)
    assert probe.rgb_nits == pytest.approx(SCENE[67, 80])
    nits = SCENE[9:54, 40:120] @ LUMINANCE_WEIGHTS
    assert area[:3] == pytest.approx((nits.min(), nits.mean(), nits.max()), rel=1e-5)
    assert area.fitted_nits == (area.minimum_nits, area.maximum_nits)


def test_the_probe_names_what_is_no_number():
    def read(drawing, _, readouts):
        readouts.immediate = True
        return [readouts.probe(drawing, x, 0).fault for x in (0.1, 0.3, 0.6, 0.9)]

    assert drawn(read, [[np.nan, np.inf, -np.inf, 3]])[1] == ["NaN", "Infinite", "Infinite", ""]


def test_answers_are_one_call_late_unless_immediate():
    def read(drawing, _, readouts):
        late = [readouts.probe(drawing, x, 0) for x in (0.1, 0.5, 0.9)]
        readouts.immediate = True
        return [*late, readouts.probe(drawing, 0.5, 0)]

    probes = drawn(read, [[1.0, 2, 3]])[1]
    assert [(probe.pixel[0], round(probe.nits)) for probe in probes] == [
        (0, 1),
        (0, 1),
        (1, 2),
        (1, 2),
    ]


def test_the_histogram_and_the_tone_curve():
    tones = drawn(lambda d, _, r: r.tones(d), [[0, 11, 11, 110.0]], settings_of(operator="linear"))[
        1
    ]
    filled = np.flatnonzero(tones.shares)
    assert list(filled) == list(np.digitize(np.log10([11, 110]), HISTOGRAM_EDGES) - 1)
    assert tones.shares[filled] == pytest.approx([0.5, 0.25])
    assert tones.shown[filled] == pytest.approx(linear_to_srgb([11 / 203, 110 / 203]), abs=1e-4)


@pytest.mark.parametrize(
    "settings", [settings_of(), settings_of("thesis"), settings_of(operator="none")]
)
def test_adaptation(settings):
    levels = drawn(lambda d, _, r: r.adaptation(d), np.full((9, 16), 0.04), settings)[1]
    assert levels == pytest.approx((0.04, 0.04, 0.5), rel=1e-3)


@pytest.mark.parametrize("preset", ["natural", "thesis"])
def test_wider_scales_are_smoother_and_each_map_shows_something(preset):
    night = 0.01 * landscape(480, 270)
    night[100:110, 100:110] = 100
    views = {
        name: drawn(lambda *_: None, night, settings_of(preset, dither=False), view=name)[0]
        for name in OPERATORS["perceptual"].views
    }
    roughness = [np.abs(np.diff(views[f"scale {n}"], axis=0)).max() for n in (1, 4, 6, 8)]
    assert roughness == sorted(set(roughness), reverse=True)
    assert min(np.ptp(picture) for picture in views.values()) > 20


def test_stages_are_timed():
    def work(renderer):
        renderer.load(frame_of(SCENE))
        with timed_stages(renderer.gpu) as seconds:
            renderer.render(settings_of(), (160, 90))
        return seconds

    assert list(run_headless(work)) == ["source", "analysis", "operator", "compose"]
