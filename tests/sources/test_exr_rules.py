"""The rules by which an EXR's names, windows and samples become a picture."""

import numpy as np
import OpenEXR
import pytest

from hdrplay.core.frame import Light
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.stills import exr
from hdrplay.sources.stills.exr_layers import (
    PartNames,
    choose_channel,
    choose_layer,
    find_alpha,
    find_depth,
    find_layers,
)
from hdrplay.sources.stills.exr_pixels import DeepSamples, ExrWindow, place, upsample
from tests.support.pictures import flat_channels, window, write_exr, write_exr_parts


def layers_of(names, wanted=None, views=()):
    """`a.RGB` stands for three channels. Returns the layers, and the one that is chosen."""
    channels = []
    for name in names.split():
        prefix, dot, last = name.rpartition(".")
        channels += [prefix + dot + key for key in (last if last.isupper() else [last])]
    parts = [PartNames("", channels, views=views)]
    layers = find_layers(parts)
    return layers, choose_layer(layers, parts, wanted)


@pytest.mark.parametrize(
    ("names", "name", "shown", "is_data"),
    [
        ("RGBA", "rgba", "RGB", False),
        ("red green blue", "rgb", "RGB", False),
        ("RB", "rgb", ("R", None, "B"), False),
        ("G", "G", "G", False),
        ("YA", "Y", "Y", False),
        ("XYZ", "Y", "XYZ", False),
        ("A", "A", "A", True),
        ("a.XYZ", "a", "XYZ", True),
        ("a.XY", "a", ("X", "Y", None), True),
        ("a.UVA", "a", ("U", "V", None), True),
        ("a.KLMN", "a", "KLM", False),
        ("normal.RGB", "normal", "RGB", True),
        ("normal_light.RGB", "normal_light", "RGB", False),
        ("mask.sky.RGB", "mask.sky", "RGB", False),
    ],
)
def test_what_a_layer_shows(names, name, shown, is_data):
    (layer,), _ = layers_of(names)
    assert (layer.name, layer.shown, layer.is_data) == (name, tuple(shown), is_data)


@pytest.mark.parametrize(("last", "is_data"), [("mask.Q", True), ("fog.Q", False), ("fog.Z", True)])
def test_a_lone_channel_beside_color_goes_by_both_its_words(last, is_data):
    layers, _ = layers_of(f"{last[:-1]}RGB {last}")
    assert (layers[1].name, layers[1].is_data) == (last, is_data)


@pytest.mark.parametrize(
    ("worse", "better"),
    [
        ("a.XYZ", "normal.RGB"),
        ("normal.RGB", "a.Y"),
        ("a.Y", "b.RGB"),
        ("a.Y", "b.GB"),
        ("a.RGB", "image.RGB"),
        ("diffuse.color.RGB", "color.RGB"),
        ("image.RGB", "finalimage.RGB"),
        ("beauty.RGB", "mask.Combined.RGB"),
        ("view.Combined.RGB", "Composite.Combined.RGB"),
        ("right.RGB", "left.a.RGB"),
        ("left.beauty.RGB", "left.RGB"),
    ],
)
def test_the_likelier_picture_wins_in_either_order(worse, better):
    for names in (f"{worse} {better}", f"{better} {worse}"):
        assert layers_of(names, views=("left", "right"))[1].name == better.rpartition(".")[0]


def test_parts_with_the_same_layer_get_names_of_their_own():
    parts = [PartNames(name, ["a.Y"], view) for name, view in [("", ""), ("p", "v"), ("p", "")]]
    parts += [PartNames("", ["a.Y"]), PartNames("p", ["a.Y"])]
    layers = find_layers(parts)
    assert [layer.name for layer in layers] == ["a", "v.a", "p.a", "3.a", "p.a'"]
    assert choose_layer(layers, parts, "P").part == 1


@pytest.mark.parametrize(("wanted", "name"), [("sky", "sky"), ("SKY", "Sky"), ("fog", "a.Fog.b")])
def test_a_layer_is_called_by_its_name_or_a_word_of_it(wanted, name):
    assert layers_of("sky.Combined.RGB Sky.RGB sky.RGB a.Fog.b.RGB", wanted)[1].name == name


@pytest.mark.parametrize(
    ("wanted", "channel"), [("r", "b.R"), ("Z", "d.Z"), ("n.z", "n.Z"), ("X", "X"), ("d", "d.Z")]
)
def test_a_channel_is_looked_for_in_the_layer_on_show_and_then_by_itself(wanted, channel):
    layers, shown = layers_of("a.RGB b.RGB n.XYZ d.Z m.X X", "b")
    layer, key = choose_channel(layers, shown, wanted)
    assert layer.channels[key] == channel


@pytest.mark.parametrize(
    ("names", "wanted", "alpha", "depth"),
    [
        ("RGBAZ a.RGBA", "a", "a.A", "Z"),
        ("RGBA a.RGB depth.Y", "a", "A", "depth.Y"),
        ("b.RGBA a.RGB n.XYZ", "a", None, None),
        (
            "u.Combined.RGBA v.Combined.RGBA v.a.RGB u.Depth.Z v.Depth.Z",
            "v.a",
            "v.Combined.A",
            "v.Depth.Z",
        ),
        ("RGBAZ right.RGBZ", "right", None, "right.Z"),
        ("RGB depth.XYZ", "rgb", None, "depth.Z"),
        ("RGB a.Z", "rgb", None, "a.Z"),
    ],
)
def test_a_layers_alpha_and_depth_are_those_of_its_family_and_view(names, wanted, alpha, depth):
    layers, layer = layers_of(names, wanted, ("left", "right"))
    assert (find_alpha(layers, layer), find_depth(layers, layer)) == (alpha, depth and (0, depth))


@pytest.mark.parametrize(
    ("left", "top", "expected"),
    [
        (9, 19, [[4, 0, 0], [0, 0, 0]]),
        (12, 21, [[0, 0, 0], [0, 0, 1]]),
        (14, 20, [[0, 0, 0], [0, 0, 0]]),
        (10, 15, [[0, 0, 0], [0, 0, 0]]),
    ],
)
def test_the_data_window_is_cut_to_the_display_window(left, top, expected):
    plane = np.array([[1, 2], [3, 4]])
    assert place(plane, ExrWindow(left, top, 2, 2), ExrWindow(10, 20, 3, 2)).tolist() == expected


def test_subsampled_channels_follow_a_parabola_and_do_not_ring():
    squares = upsample(np.float32([np.arange(6) ** 2]), ExrWindow(0, 0, 24, 1))
    assert squares[0, 4:17] == pytest.approx((np.arange(4, 17) / 4) ** 2)
    edge = upsample(np.float32([[0], [0], [1], [1]]), ExrWindow(0, 0, 1, 8))
    assert edge.ravel().tolist() == [0, 0, 0, 0.5, 1, 1, 1, 1]


def deep(*pixels):
    plane = np.empty((1, len(pixels)), object)
    for at, samples in enumerate(pixels):
        plane[0, at] = samples and np.float32(samples)
    return plane


@np.errstate(invalid="ignore")
def test_deep_samples_hide_what_is_behind_them():
    light, depth = deep([8, 1, 4], None, [2, np.inf], [3, 5]), deep([3, 1, 2], None, [5, 6], [1, 2])
    samples = DeepSamples(light, deep([1, 0.5, 0.75], None, [2, 1], [-1, 0]), depth)
    assert samples.composite(light).tolist() == [[1 + 2 + 1, 0, 2, 8]]
    assert samples.nearest(depth, 9).tolist() == [[1, 9, 5, 1]]
    assert DeepSamples(light, None, None).composite(light).tolist() == [[8, 0, 2, 3]]


def read(path, **options):
    return exr.read(path, SourceOptions(**options))


@pytest.mark.parametrize(
    ("name", "values", "is_data"),
    [
        ("shot_depth.0001", (5, 5, 5), True),
        ("shot_depth", (5, 5, 6), False),
        ("shot", (5, 5, 5), False),
        ("shot_position", (5, -2, 6), True),
        ("shot_position", (5, 0, 6), False),
        ("shot", (5, -2, 6), False),
    ],
)
def test_a_pass_in_a_file_of_its_own_needs_both_its_name_and_its_numbers(
    tmp_path, name, values, is_data
):
    channels = {key: np.float32([[value]]) for key, value in zip("RGB", values, strict=True)}
    assert read(write_exr(tmp_path / f"{name}.exr", channels)).is_data == is_data


@pytest.mark.parametrize(
    ("left", "top", "is_outside"),
    [
        (7, 17, False),
        (13, 23, False),
        (6, 20, True),
        (14, 20, True),
        (10, 16, True),
        (10, 24, True),
    ],
)
def test_a_picture_that_is_black_for_its_windows_says_so(tmp_path, left, top, is_outside):
    windows = {"dataWindow": window(left, top, left + 3, top + 3)}
    windows["displayWindow"] = window(10, 20, 13, 23)
    picture = read(write_exr(tmp_path / "a.exr", flat_channels("Y", 1), **windows))
    assert ("lies outside" in picture.assumptions[0]) == is_outside
    assert picture.facts["data_window"] == f"4×4 at {left}, {top}"


@pytest.mark.parametrize(
    ("label", "light"),
    [("g22_ap1_scene", Light.SCENE), ("srgb_rec709_display", None), ("pq_rec2020_scene", None)],
)
def test_a_curve_may_hold_a_scene(tmp_path, label, light):
    path = write_exr(tmp_path / "a.exr", flat_channels("Y", 1), colorInteropID=label)
    assert read(path).light is light


def test_gray_with_alpha_and_the_facts_of_a_file_in_parts(tmp_path):
    header = {"type": OpenEXR.scanlineimage, "compression": OpenEXR.ZIP_COMPRESSION}
    first = "one", flat_channels("Y", 2) | flat_channels("A", 0.5), header | {"view": "left"}
    second = "two", flat_channels("Z", 7), header | {"owner": "me"}
    path = write_exr_parts(tmp_path / "a.exr", first, second)
    picture = read(path, want_alpha=True, want_depth=True)
    assert (picture.planes[0][0, 0].tolist(), picture.depth[0, 0]) == ([2, 2, 2, 0.5], 7)
    assert picture.channel_names == ("Y", "", "", "A")
    facts = {"compression": "zip", "storage": "scanline", "channels": "Y", "parts": 2}
    assert picture.facts == facts | {"view": "left"}
    later = {key: text for key, text in picture.header.items() if key.startswith("two")}
    assert later == {"two: channels": "Z", "two: owner": "me"}
    assert (picture.is_unfinished, picture.damage, picture.decoded_bytes) == (False, (), 96)
    assert read(path).depth is None
