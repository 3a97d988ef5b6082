"""Smith's distortion-driven restoration, and the guards that it shares with `chroma`."""

import numpy as np
import pytest

from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from tests.reference.color_volume import CEILING
from tests.reference.enhancers import WHITE_UV, colour, uv_of
from tests.support.arrays import assert_close
from tests.support.textures import enhanced

Y, X = np.indices((192, 384))
TINT = np.array([1.15, 0.97, 0.85]) / ((1.15, 0.97, 0.85) @ LUMINANCE_WEIGHTS)
TEXTURE = np.sin(X * 0.9) * np.sin(Y * 0.9)
LAMP = (Y < 8) & (X > 192)
both = pytest.mark.parametrize("name", ["chroma", "restoration"])


def lit(stops, tint=TINT):
    return 2.0 ** stops[..., None] * tint


def chroma_of(rgb):
    saturation = np.linalg.norm(uv_of(rgb) - WHITE_UV, axis=-1)
    return 13 * colour.lightness(100 * rgb @ LUMINANCE_WEIGHTS) * saturation


@pytest.mark.parametrize(("contrast", "amplitude"), [(0.8747, 0.2506), (0.47626, 1.0475), (1.2, 0)])
def test_chroma_steps_at_the_border_by_the_global_contrast_lost(contrast, amplitude):
    """The first two are those of her section 4.3.4."""
    stops = 4.0 * (X >= 192) + 1.0 * LAMP
    picture = lit(contrast * (stops - 5) - 1, np.array([1.4, 0.92, 0.7]))
    result = enhanced(
        "restoration", lit(stops), picture, restoration_global=1, restoration_detail=0
    )
    scale = (chroma_of(result) / chroma_of(picture))[120]
    assert scale[[190, 193]] == pytest.approx([1, 1 + amplitude], abs=0.02)
    # Each side eases to the other's value, as a Cornsweet contour does.
    assert scale[[0, -1]] == pytest.approx([1 + amplitude, 1], abs=0.03)
    assert_close(result @ LUMINANCE_WEIGHTS, picture @ LUMINANCE_WEIGHTS, rel=1e-4)


def test_detail_gains_chroma_only_where_it_was_lost():
    source = lit(6 + 0.4 * TEXTURE + 2 * LAMP)
    picture = lit(np.log2(64 / 203) + 0.4 * TEXTURE * np.where(X < 192, 0.2, 1) + 1.2 * LAMP)
    result = enhanced("restoration", source, picture, restoration_global=0)
    gain = (chroma_of(result) - chroma_of(picture))[60:]
    # At 64 cd/m² the texture is 2.9 JND, of which a fifth of the contrast leaves 0.2^0.4185.
    assert np.percentile(gain[:, :160], 75) == pytest.approx(6.89 * 2.9 * 0.49, rel=0.1)
    assert np.abs(gain[:, 224:]).max() < 0.05


@both
def test_no_loss_no_change(name):
    picture = lit(-4 + 0.5 * TEXTURE + 2.0 * (X > 100))
    assert_close(enhanced(name, 203 * picture, picture), picture, rel=1e-3)


@both
def test_near_grays_and_the_brightest_are_spared(name):
    tints = np.where((X < 192)[..., None], 1 + 0.02 * (TINT - 1), TINT)
    tints = 1 + (tints - 1) * (1 + 0.5 * TEXTURE[..., None])
    tints /= (tints @ LUMINANCE_WEIGHTS)[..., None]
    picture = lit(np.where(LAMP, -0.7, -3 + 0.1 * TEXTURE), tints)
    change = np.abs(enhanced(name, lit(6 + TEXTURE + 6 * LAMP, tints), picture) / picture - 1)
    assert change[20:, 200:].mean() > 0.01
    assert max(change[20:, :184].max(), change[LAMP].max()) < 1e-3


@both
def test_a_hue_that_clipping_turned_is_given_back(name):
    source = np.where((X < 192)[..., None], (4.0, 1.0, 0.05), 0.2) + 9 * LAMP[..., None]
    picture = np.minimum(source * 0.6, 1)
    hues = [
        np.angle((uv_of(rgb[100, 90]) - WHITE_UV) @ (1, 1j))
        for rgb in (source, picture, enhanced(name, 203 * source, picture))
    ]
    assert abs(hues[1] - hues[0]) > 0.3
    assert hues[2] == pytest.approx(hues[0], abs=0.01)


@both
def test_added_chroma_clips_no_channel(name):
    tints = 1 + (np.array([1.5, 0.9, 0.52]) - 1) * (1 + 0.1 * TEXTURE[..., None])
    picture = np.where(LAMP[..., None], 0.95, 0.6 * tints)
    result = enhanced(name, lit(6 + TEXTURE + 6 * LAMP, tints), picture)
    assert picture.max() < 0.96
    assert result.max() == pytest.approx(CEILING, abs=1e-4)
    assert_close(result @ LUMINANCE_WEIGHTS, picture @ LUMINANCE_WEIGHTS, rel=1e-4)


@both
def test_a_flame_that_the_operator_yellowed_is_not_taken_for_clipped(name):
    source = np.where((X < 192)[..., None], (4.0, 1.0, 0.05), 0.2) + 9 * LAMP[..., None]
    picture = np.where((X < 192)[..., None], (0.985, 0.6, 0.05), np.minimum(source * 0.6, 1))
    hues = [
        np.angle((uv_of(rgb[100, 90]) - WHITE_UV) @ (1, 1j))
        for rgb in (picture, enhanced(name, 203 * source, picture))
    ]
    assert hues[1] == pytest.approx(hues[0], abs=0.01)
