import numpy as np
import pytest

from hdrplay.cli.main import main
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import linear_to_srgb
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.pipeline.canvas import Signal
from tests.reference import enhancers as references
from tests.support.arrays import assert_close
from tests.support.rendering import frame_of, landscape, play, settings_of
from tests.support.textures import enhanced

SCENE = 50 * landscape(160, 90)
DEPTH = np.float32(np.where(np.hypot(*(np.indices((90, 160)) - 50)) < 25, 2, 10))


def shown(nits=SCENE, depth=DEPTH, **values):
    frame = frame_of(nits, depth=depth)
    return play([frame], settings_of(**values), signal=Signal.LINEAR)[0].astype(np.float64)


@pytest.mark.parametrize("name", ENHANCERS)
def test_matches_the_reference(name):
    ours = linear_to_srgb(shown(enhance=[name]))
    expected = linear_to_srgb(getattr(references, name)(shown(), SCENE, DEPTH))
    assert 255 * np.abs(ours - linear_to_srgb(shown())).max() > 5
    assert 255 * np.abs(ours - expected).max() < 0.25


def test_countershading_restores_lost_texture_but_not_kept_texture_and_nothing_clips():
    """Figure 7.8: a background and a patch lose texture, and another patch keeps it."""
    y, x = np.indices((256, 512))
    texture = 0.12 * np.sin(x * 0.7) * np.sin(y * 0.7)
    left, right = ((abs(y - 128) < 64) & (abs(x - middle) < 64) for middle in (128, 384))
    regions = 4.0 * (left | right)
    reference = 20 * 2 ** (regions + texture)
    mapped = 0.3 * 2 ** (0.36 * regions + np.where(right, 1, 0.3) * texture)
    result = enhanced("countershading", reference, mapped, countershading_strength=1)[..., 1]

    def amplitude(rows, columns):
        part = np.s_[rows : rows + 36, columns : columns + 36]
        return np.polyfit(texture[part].ravel(), np.log2(result[part]).ravel(), 1)[0]

    assert amplitude(4, 238) > 0.85
    assert amplitude(110, 110) > 0.85
    assert amplitude(110, 366) < 1.03
    assert 0 < result.min() < result.max() < 1
    for picture, low, high in ((mapped, 2.5, 2.9), (result, 3.3, 16)):
        assert low < picture[100:156, 65:69].mean() / picture[100:156, 61:65].mean() < high


def test_countershading_leaves_a_faithful_picture_alone():
    faithful = SCENE / SCENE.max() * 0.9
    assert_close(enhanced("countershading", SCENE, faithful), faithful, rel=1e-3)


@pytest.mark.parametrize("background", [10, 0, np.inf, 1e10])
def test_depth_lightens_the_near_side_of_an_outline_and_darkens_the_far(background):
    flat = np.full((90, 160, 3), 50.0)
    depth = np.float32(np.where(DEPTH == 2, 2, background))
    ratio = (shown(flat, depth, enhance=["depth"]) / shown(flat))[50, :, 1]
    assert ratio[72] > 1.1
    assert ratio[77] < 0.9
    assert ratio[-1] == pytest.approx(1, abs=0.03)


def test_depth_comes_from_an_exr(media, tmp_path):
    for name, words in (("plain.png", []), ("deep.png", ["--enhance", "depth"])):
        source = media / "exr/blender_cube_multilayer.exr"
        assert main(["convert", str(source), str(tmp_path / name), *words]) == 0
    assert (tmp_path / "plain.png").read_bytes() != (tmp_path / "deep.png").read_bytes()


def test_without_depth_the_picture_is_unchanged():
    assert_close(shown(depth=None, enhance=["depth"]), shown(), abs=1e-6)


def test_chroma_leaves_lightness_and_hue_alone():
    before, after = shown(), shown(enhance=["chroma"], chroma_strength=4)
    assert_close(after @ LUMINANCE_WEIGHTS, before @ LUMINANCE_WEIGHTS, rel=1e-4)
    was, now = (
        (references.uv_of(picture) - references.WHITE_UV) @ (1, 1j) for picture in (before, after)
    )
    assert np.abs(np.angle(now / was))[abs(was) > 0.005].max() < 0.01


def test_colors_of_equal_luminance_come_out_distinct_and_in_nayatanis_order():
    colors = np.array([(1, 1, 1), (1, 1, 0), (0, 1, 0), (0, 1, 1), (1, 0, 0), (1, 0, 1), (0, 0, 1)])
    colors = 0.07 * colors / (colors @ LUMINANCE_WEIGHTS)[:, None]
    chart = colors[None].repeat(32, axis=0).repeat(128, axis=1)
    result = enhanced("greyscale", chart, chart)
    grays = 255 * linear_to_srgb(result[16, 64::128, 0])
    assert np.ptp(result, axis=2).max() == 0
    assert list(np.argsort(grays)) == list(np.argsort(references.apparent_lightness(colors)))
    assert np.diff(np.sort(grays)).min() > 0.5


def test_greyscale_leaves_gray_alone_and_sharpens_an_edge_of_color():
    gray = np.dstack([shown()[..., 1]] * 3)
    assert_close(enhanced("greyscale", gray, gray), gray, rel=1e-3)
    edge = np.array([[(0.5, 0.2, 0.2)] * 64 + [(0.15, 0.305, 0.2)] * 64] * 16)
    row = enhanced("greyscale", edge, edge)[8, :, 0]
    assert row[63] - row[64] > 1.5 * (row[0] - row[-1]) > 0


def test_greyscale_has_a_gain_for_each_band():
    """Smith's setting for video."""
    weights = (0.2, 0.8, 0, 0)
    bands = {f"greyscale_band_{n + 1}": weight for n, weight in enumerate(weights)}
    ours = linear_to_srgb(shown(enhance=["greyscale"], greyscale_contrast=1, **bands))
    expected = linear_to_srgb(references.greyscale(shown(), SCENE, DEPTH, weights))
    assert 255 * np.abs(ours - expected).max() < 0.25
    assert 255 * np.abs(ours - linear_to_srgb(shown(enhance=["greyscale"]))).max() > 2


def test_enhancers_in_a_chain_each_see_the_one_before_and_the_source():
    first = shown(enhance=["countershading"])
    both = shown(enhance=["countershading", "chroma"])
    assert_close(both, enhanced("chroma", SCENE, first), abs=1e-4)
