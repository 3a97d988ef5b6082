import colour
import numpy as np
import OpenEXR
import pytest

from hdrplay.core.errors import UsageError
from hdrplay.core.frame import Light
from hdrplay.sources.stills.exr_layers import PartNames, choose_layer, find_layers
from hdrplay.sources.stills.exr_pixels import ExrWindow, upsample
from tests.support.pictures import (
    WHITE_NITS,
    first_frame,
    flat_channels,
    nits,
    random_light,
    rgb_channels,
    window,
    write_exr,
    write_exr_parts,
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "picture.exr"


def tiled():
    tiles = OpenEXR.TileDescription()
    tiles.xSize = tiles.ySize = 4
    return {"type": OpenEXR.tiledimage, "tiles": tiles}


@pytest.mark.parametrize("header", [{}, tiled(), {"lineOrder": OpenEXR.DECREASING_Y}])
@pytest.mark.parametrize("dtype", [np.float16, np.float32])
def test_light_is_kept_in_its_own_type_with_its_negatives(path, header, dtype):
    rgb = (random_light() - 0.5).astype(dtype)
    info, frame = first_frame(write_exr(path, rgb_channels(rgb), **header))
    assert frame.planes[0].dtype == dtype
    assert (frame.light, frame.calibrated) == (Light.SCENE, False)
    assert "--nits-per-unit" in info.assumptions[-1]
    np.testing.assert_allclose(nits(path), rgb.astype(float) * WHITE_NITS, rtol=1e-5)


def test_white_luminance_calibrates_and_the_user_overrides_it(path):
    write_exr(
        path, flat_channels("R G B", 2), colorInteropID="lin_rec709_scene", whiteLuminance=50.0
    )
    info, frame = first_frame(path)
    assert frame.calibrated
    assert not info.assumptions
    assert nits(path) == pytest.approx(100)
    assert nits(path, nits_per_unit=3) == pytest.approx(6)


@pytest.mark.parametrize(
    "header",
    [
        {"whiteLuminance": 0.0},
        {"whiteLuminance": float("nan")},
        {"chromaticities": (0.0,) * 8},
        {"chromaticities": (0.3, 0.3) * 4},
        {"pixelAspectRatio": 5000.0},
    ],
)
def test_impossible_attributes_are_not_believed(path, header):
    rgb = random_light()
    write_exr(path, rgb_channels(rgb), **{"oiio:ColorSpace": "lin_rec709"}, **header)
    assert len(first_frame(path)[0].assumptions) == 2
    np.testing.assert_allclose(nits(path), rgb * WHITE_NITS, rtol=1e-5)


@pytest.mark.parametrize("by_name", [False, True])
def test_chromaticities_are_converted_with_white_adaptation(path, by_name):
    rgb, space = random_light(), colour.RGB_COLOURSPACES["ACEScg"]
    corners = tuple(map(float, (*space.primaries.ravel(), *space.whitepoint)))
    header = {"colorInteropID": "lin_ap1_scene"} if by_name else {"chromaticities": corners}
    expected = colour.RGB_to_RGB(rgb, space, "ITU-R BT.709", "Bradford")
    light = nits(write_exr(path, rgb_channels(rgb), **header), nits_per_unit=1)
    np.testing.assert_allclose(light, expected, atol=2e-3)


def test_luminance_and_chroma_become_rgb(path):
    rgb = random_light()
    y = (rgb @ [0.2126, 0.7152, 0.0722]).astype(np.float32)
    write_exr(path, {"Y": y, "RY": rgb[..., 0] / y - 1, "BY": rgb[..., 2] / y - 1})
    np.testing.assert_allclose(nits(path, nits_per_unit=1), rgb, atol=1e-3)
    gray = nits(write_exr(path, {"Y": y}), nits_per_unit=1)
    np.testing.assert_allclose(gray, np.dstack([y] * 3), rtol=1e-5)


def test_subsampled_chroma_sits_on_the_first_pixel_of_its_block():
    rows, columns = np.mgrid[:12, :12].astype(np.float32)
    ramp = rows + 2 * columns
    restored = upsample(ramp[::2, ::2], ExrWindow(0, 0, 12, 12))
    np.testing.assert_allclose(restored[2:-3, 2:-3], ramp[2:-3, 2:-3])


@pytest.mark.parametrize("corner", [(2, 1), (-3, -2), (7, 5), (40, 0), (-20, -20)])
@pytest.mark.parametrize("size", [(4, 3), (16, 14)])
def test_the_data_window_is_placed_in_the_display_window(path, corner, size):
    (left, top), (width, height) = corner, size
    rgb = random_light(height, width)
    data = window(left, top, left + width - 1, top + height - 1)
    write_exr(path, rgb_channels(rgb), dataWindow=data, displayWindow=window(-1, -1, 8, 6))
    canvas = np.zeros((120, 120, 3))
    canvas[50 + top :, 50 + left :][:height, :width] = rgb
    np.testing.assert_allclose(nits(path, nits_per_unit=1), canvas[49:57, 49:59], rtol=1e-5)


def test_wide_pixels_stretch_the_picture(path):
    assert nits(write_exr(path, flat_channels("Y", 1), pixelAspectRatio=2.0)).shape == (4, 8, 3)


def test_alpha_is_premultiplied_so_a_glow_without_alpha_shows(path):
    write_exr(path, flat_channels("R G B", 2) | flat_channels("A", 0))
    assert nits(path) == pytest.approx(2 * WHITE_NITS)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, -5, 1e5])
def test_one_wild_pixel_affects_no_other(path, value):
    rgb = random_light()
    rgb[2, 3] = value
    light = nits(write_exr(path, rgb_channels(rgb)), nits_per_unit=1)
    assert np.isfinite(light).all()
    light[2, 3] = rgb[2, 3] = 0
    np.testing.assert_allclose(light, rgb, rtol=1e-5)


def rgb_names(*layers):
    return " ".join(f"{layer}.{letter}" for layer in layers for letter in "RGB")


@pytest.mark.parametrize(
    ("picture", "others"),
    [
        (rgb_names("ViewLayer.Combined"), rgb_names("ViewLayer.AO", "ViewLayer.DiffCol")),
        (rgb_names("Composite.Combined"), rgb_names("A.Combined") + " A.Depth.Z"),
        ("R G B", rgb_names("diffuse", "beauty") + " N.X N.Y N.Z Z"),
        ("rgba.red rgba.green rgba.blue", "depth.Z albedo.red albedo.green albedo.blue"),
        (rgb_names("RGBA"), rgb_names("AO", "P", "crypto_object00")),
        ("Ci.r Ci.g Ci.b", "a z Albedo.r Albedo.g Albedo.b"),
        (rgb_names("FinalImage"), rgb_names("FinalImageMovieRenderQueue_WorldDepth")),
        (rgb_names("shot"), rgb_names("albedo", "normal") + " A Z"),
        (rgb_names("lit"), "Position.X Position.Y Position.Z"),
        ("Y", "A Z"),
        ("Z", ""),
    ],
)
def test_the_picture_is_found_among_the_layers(path, picture, others):
    write_exr(path, flat_channels(picture, 1) | flat_channels(others, 7))
    assert all((plane == 1).all() for plane in first_frame(path)[1].planes)


def test_every_listed_layer_can_be_chosen(path):
    values = {"rgb": "R G B", "Z": "Z", "vl.Normal": "vl.Normal.X vl.Normal.Y vl.Normal.Z"}
    channels = {}
    for value, names in enumerate(values.values(), 1):
        channels |= flat_channels(names, value)
    write_exr(path, channels)
    assert set(first_frame(path)[0].layers) == set(values)
    for value, layer in enumerate(values, 1):
        assert nits(path, layer=layer, nits_per_unit=1) == pytest.approx(value)
    assert first_frame(path, layer="normal")[0].layer == "vl.Normal"
    with pytest.raises(UsageError, match=r"picture\.exr: unknown layer 'rbg'.*'rgb'"):
        first_frame(path, layer="rbg")


def test_channels_of_mixed_types_and_integer_ids_are_read(path):
    ids = np.full((4, 4), 70000, np.uint32)
    write_exr(path, flat_channels("R G", 1) | {"B": np.ones((4, 4), np.float32), "id": ids})
    assert nits(path) == pytest.approx(WHITE_NITS)
    assert nits(path, layer="id", nits_per_unit=1) == pytest.approx(70000)


def test_color_in_the_second_part_is_found_with_its_depth(path):
    write_exr_parts(
        path, ("depth", flat_channels("Z", 9), {}), ("render", flat_channels("R G B", 1), {})
    )
    info, frame = first_frame(path, want_depth=True)
    assert (info.layers, info.layer) == (("depth", "render"), "render")
    assert frame.depth.dtype == np.float32
    assert frame.depth == pytest.approx(9)
    assert first_frame(path)[1].depth is None
    assert nits(path) == pytest.approx(WHITE_NITS)


@pytest.mark.parametrize("in_parts", [False, True])
def test_views_are_chosen_by_name(path, in_parts):
    hero = flat_channels("R G B Z", 1)
    if in_parts:
        other = flat_channels("R G B Z", 2)
        write_exr_parts(path, ("b", hero, {"view": "right"}), ("a", other, {"view": "left"}))
    else:
        other = flat_channels(rgb_names("left") + " left.Z", 2)
        write_exr(path, hero | other, multiView=["right", "left"])
    for layer, value in ((None, 1), ("right", 1), ("left", 2)):
        frame = first_frame(path, layer=layer, want_depth=True)[1]
        assert (frame.planes[0][0, 0], frame.depth[0, 0]) == (value, value)


def test_deep_samples_are_laid_over_one_another_nearest_first(path):
    def deep(first, second):
        plane = np.empty((1, 3), object)
        plane[0, 0], plane[0, 2] = np.array(first, np.float32), np.array(second, np.float32)
        return plane

    channels = {name: deep([8, 0.5, 1], [3]) for name in "RGB"}
    channels |= {"A": deep([1, 0.5, 0.5], [1]), "Z": deep([9, 2, 5], [4])}
    write_exr(path, channels, type=OpenEXR.deepscanline, compression=OpenEXR.ZIPS_COMPRESSION)
    frame = first_frame(path, want_depth=True)[1]
    assert frame.planes[0].tolist() == [[0.5 + 1 / 2 + 8 / 4, 0, 3]]
    assert frame.depth.tolist() == [[2, np.inf, 4]]


def test_text_in_a_legacy_code_page_or_with_controls_is_harmless(path):
    channels = flat_channels(rgb_names("caf@\x1b[2J"), 1)
    write_exr(path, channels, owner="Ren@", multiView=["l@ft", "right"])
    data = path.read_bytes()
    for word in (b"caf@", b"Ren@", b"l@ft"):
        data = data.replace(word, word.replace(b"@", b"\xe9"))
    path.write_bytes(data)
    info, frame = first_frame(path)
    assert info.layer == "caf?\ufffd[2J"
    assert "\x1b" not in str(info.facts["channels"])
    assert frame.planes[0] == pytest.approx(1)


def test_plain_channels_in_a_part_of_any_name_win_over_a_color_pass():
    parts = [PartNames("passes", rgb_names("Diffuse.Color").split()), PartNames("part1", "RGB")]
    assert choose_layer(find_layers(parts), parts, None).name == "part1"
