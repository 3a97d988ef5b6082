"""Channels, data passes, alpha, headers and frame numbers, from the file to what is written."""

import json
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import tifffile
from PIL import Image, PngImagePlugin

import hdrplay
from hdrplay.cli.main import main
from hdrplay.color.transfer import linear_to_srgb
from hdrplay.core.encoding import Encoding
from hdrplay.core.errors import UsageError
from hdrplay.core.frame import DataRange, RawFrame
from hdrplay.sources.data_passes import as_data, fitted_range
from hdrplay.sources.opening import open_source
from hdrplay.sources.pair import PairedSource
from hdrplay.sources.sequence.frame_files import find_siblings
from tests.support.clips import frame_number, write_numbered_clip
from tests.support.pictures import first_frame, flat_channels, nits, write_exr

LINEAR = ("--operator", "linear", "--set", "dither=off")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def row(*values):
    return np.array([values], np.float32)


def converted(name, *options):
    assert main(["convert", name, "out.png", "--overwrite", "--set", "dither=off", *options]) == 0
    return np.asarray(Image.open("out.png"), int)[0]


def write_frames(folder, names):
    """Each holds its place in the order."""
    for place, name in enumerate(names):
        write_exr(folder / name, flat_channels("R G B", place))


@pytest.fixture
def render(tmp_path):
    color = {"R": row(0.5, 0.25, 0), "G": row(0.2, 0.1, 0), "B": row(0.1, 0.05, 0)}
    normal = {"N.X": row(-1, 0, 1), "N.Y": row(0, 1, 0), "N.Z": row(0, 0, 0)}
    others = {"A": row(1, 0.5, 0), "ViewLayer.Depth.Z": row(4, 8, 1e10)}
    write_exr(tmp_path / "r.exr", color | normal | others, colorInteropID="lin_ap1_scene")
    return "r.exr"


def test_a_channel_is_the_files_own_on_a_fixed_scale(render):
    green = 255 * linear_to_srgb(np.array([0.2, 0.1, 0]))
    assert np.abs(converted(render, "--channel", "g") - green[:, None]).max() <= 1
    assert np.abs(converted(render, "--channel", "A") - [[255], [128], [0]]).max() <= 1
    assert np.abs(converted(render, "--channel", "N.x") - [[0], [128], [255]]).max() <= 1


def test_in_hdr_output_the_top_of_a_data_range_is_reference_white(render):
    words = ["convert", render, "out.png", "--layer", "depth", "--hdr10", "--preset", "natural"]
    assert main(words) == 0
    with hdrplay.open("out.png") as source:
        assert next(iter(source)).to_nits().max() == pytest.approx(203, rel=0.01)


def write_counts(name, counts):
    pixels = np.array([counts])
    if name == "a.pgm":
        Path(name).write_bytes(b"P5 %d 1 4095\n%b" % (len(counts), pixels.astype(">u2").tobytes()))
    elif name == "a.png":
        Image.fromarray(pixels.astype(np.uint16)).save(name)
    else:
        tifffile.imwrite(name, pixels.astype(name.removesuffix(".tif")))


@pytest.mark.parametrize("name", ["a.png", "a.pgm", "uint16.tif", "int16.tif", "uint32.tif"])
def test_integers_are_data_in_their_own_counts(name):
    write_counts(name, [2000, 2400, 3000, 4000])
    assert converted(name, "--data-range", "0", "4000")[1:, 0].tolist() == [153, 191, 255]
    assert converted(name, "--data")[:, 0].tolist() == [0, 51, pytest.approx(128, abs=1), 255]
    info, frame = first_frame(name, data=True)
    assert frame.planes[0].tolist() == [[2000, 2400, 3000, 4000]]
    assert (info.facts["data_range"], info.facts["floating_point"]) == ("2000 to 4000", False)


def test_the_largest_counts_are_no_empty_background():
    write_counts("uint32.tif", [3 << 30, 7 << 29])
    assert first_frame("uint32.tif", data=True)[1].data_range == (3 << 30, 7 << 29)


def test_a_range_within_0_to_1_is_a_share_of_the_largest_integer():
    write_counts("a.png", [0, 13107, 65535])
    assert converted("a.png", "--data-range", "0", "1")[:, 0].tolist() == [0, 51, 255]
    assert converted("a.png", "--data-range", "0", "0.25")[:, 0].tolist() == [0, 204, 255]


@pytest.mark.parametrize(("blue", "shown"), [(255, (0, 255)), (127, (100, 127))])
def test_integer_colours_are_fitted_only_if_they_are_too_dim_for_vectors(blue, shown):
    Image.fromarray(np.array([[(100, 120, blue, 51)]], np.uint8)).save("a.png")
    frame = first_frame("a.png", data=True)[1]
    assert frame.data_range == shown
    np.testing.assert_allclose(frame.planes[0][0, 0], (100, 120, blue, 0.2))


@pytest.mark.parametrize(("stated", "shown"), [(None, (0, 1)), ((0, 341), (0, 1 / 3))])
def test_a_videos_range_may_be_in_counts_too_but_is_never_fitted(stated, shown):
    frame = RawFrame((np.full((2, 2), 99, np.uint16),), Encoding(bit_depth=10))
    assert as_data(frame, stated and DataRange(*stated)).data_range == shown


def test_data_passes_are_normalised_or_signed_and_keep_their_numbers(render):
    assert converted(render, "--layer", "depth")[:, 0].tolist() == [0, 255, 255]
    assert converted(render, "--channel", "Z", "--data-range", "0", "20")[:2, 0].tolist() == [
        51,
        102,
    ]
    signed = [[0, 128, 128], [128, 255, 128], [255, 128, 128]]
    assert np.abs(converted(render, "--layer", "N") - signed).max() <= 1
    assert np.allclose(nits(render, layer="N")[0, 0] / 203, (-1, 0, 0))
    assert first_frame(render, layer="N", data=False)[1].data_range is None


@pytest.mark.parametrize(
    ("name", "channels", "is_data"),
    [
        ("a.exr", "Z", True),
        ("a.exr", "ViewLayer.Mist.Z", True),
        ("a.exr", "ViewLayer.IndexOB.X", True),
        ("a.exr", "motionvector.R motionvector.G", True),
        ("a.exr", "CryptoObject00.R CryptoObject00.G CryptoObject00.B", True),
        ("shot_depth.1001.exr", "R G B", True),
        ("a.exr", "depth_test.Combined.R depth_test.Combined.G depth_test.Combined.B", False),
        ("a.exr", "albedo.R albedo.G albedo.B", False),
        ("a.exr", "X Y Z", False),
        ("normal.exr", "R G B", False),
    ],
)
def test_what_counts_as_data(tmp_path, name, channels, is_data):
    write_exr(tmp_path / name, flat_channels(channels, 0.5))
    assert bool(first_frame(name)[1].data_range) == is_data


def test_normals_saved_as_colour_are_known_by_their_length(tmp_path):
    write_exr(tmp_path / "a.exr", {"R": row(-0.6, 0), "G": row(0.8, 0), "B": row(0, 1)})
    assert first_frame("a.exr")[1].data_range == (-1, 1)


@pytest.mark.parametrize("far", [1e4, 65504, 1e10, np.inf, np.nan])
def test_the_far_plane_is_left_out_of_the_range(far):
    depth = row(*np.linspace(3, 12, 40), far / 2, *[far] * 80)
    assert fitted_range([depth]) == (3, 12)
    assert fitted_range([-depth]) == (-12, -3)


def test_a_channel_that_is_not_there_is_refused(tmp_path, render):
    with pytest.raises(UsageError, match=r"r\.exr: unknown channel 'W'.*N\.X"):
        first_frame(render, channel="W")
    Image.new("RGB", (2, 2)).save("a.png")
    with pytest.raises(UsageError, match=r"a\.png: there is no alpha"):
        first_frame("a.png", channel="A")


def test_alpha_is_straight_in_png_and_premultiplied_in_exr(render):
    whole, edge, clear = converted(render, "--alpha", *LINEAR)
    assert (whole[3], edge[3], clear[3]) == (255, 128, 0)
    assert np.abs(edge - whole)[:3].max() <= 1
    assert converted(render, *LINEAR).shape == (3, 3)
    for operator in ("linear", "none"):
        assert main(["convert", render, f"{operator}.exr", "--alpha", "--operator", operator]) == 0
        whole, edge, _ = OpenEXR.File(f"{operator}.exr").channels()["RGBA"].pixels[0]
        assert np.allclose(edge, whole / 2, rtol=1e-4)
        assert whole[3] == 1
    assert main(["convert", render, "a.jpg", "--alpha"]) == 2


def test_info_gives_the_whole_header(tmp_path, capsys):
    time = OpenEXR.TimeCode()
    time.hours, time.frame = 1, 12
    extras = {
        "owner": "a\x1b[2J",
        "samples": 64,
        "timeCode": time,
        "toCamera": np.eye(3, dtype="f"),
    }
    write_exr(tmp_path / "a.exr", flat_channels("R G B", 1), **extras)
    assert main(["info", "a.exr", "--json"]) == 0
    header = json.loads(capsys.readouterr().out)["header"]
    assert [header[key] for key in ("channels", *extras)] == [
        *("B, G, R", "a\ufffd[2J", "64", "01:00:00:12", "1, 0, 0; 0, 1, 0; 0, 0, 1")
    ]
    text = PngImagePlugin.PngInfo()
    text.add_text("Camera", "left", zip=True)
    text.add_itxt("Scene", "日本", zip=True)
    Image.new("RGB", (2, 2)).save("a.png", pnginfo=text)
    assert main(["info", "a.png"]) == 0
    assert "Camera: left" in (out := capsys.readouterr().out)
    assert "Scene: 日本" in out


@pytest.mark.parametrize(
    ("numbers", "start", "written"),
    [
        (["1001", "1002", "1004", "1005"], "1002", ["1002", "1004", "1005"]),
        (["-002", "-001", "0000"], "-1", ["-001", "0000"]),
        (["0001.00", "0001.50", "0002.00", "0002.50"], "2", ["0002.00", "0002.50"]),
        (["5", "90000", "700000"], "90000", ["90000", "700000"]),
    ],
)
def test_frames_keep_their_numbers(tmp_path, numbers, start, written):
    (folder := tmp_path / "in").mkdir()
    write_frames(folder, [f"s.{number}.exr" for number in numbers])
    options = ("--start-frame", start, "--keep-numbers", "--operator", "none")
    assert main(["convert", "in", "o.%04d.exr", *options]) == 0
    assert {path.name for path in tmp_path.glob("o.*")} == {f"o.{each}.exr" for each in written}
    for number in written:
        red = first_frame(f"o.{number}.exr")[1].planes[0][0, 0]
        assert red == pytest.approx(203 * numbers.index(number))
    siblings = find_siblings(folder / f"s.{numbers[0]}.exr")
    assert set(first_frame(siblings.pattern)[0].files) == siblings.files == set(folder.iterdir())


def test_a_frame_outside_the_sequence_is_refused_with_its_range(tmp_path, capsys):
    write_frames(tmp_path, ["s.1001.exr", "s.1002.exr"])
    assert main(["convert", "s.####.exr", "o.png", "--start-frame", "1"]) == 2
    assert "has no frame 1; its frames run from 1001 to 1002" in capsys.readouterr().err


def test_a_videos_frames_count_from_zero(tmp_path):
    write_numbered_clip(tmp_path / "a.mkv", 9, rate=30)
    options = ("--start-frame", "5", "--frames", "2", "--keep-numbers")
    assert main(["convert", "a.mkv", "o.%d.png", *options, *LINEAR]) == 0
    assert [frame_number(np.asarray(Image.open(f"o.{n}.png"))) for n in (5, 6)] == [5, 6]


def test_clips_are_paired_by_time_and_sequences_by_number(tmp_path):
    def pairs(main, reference, start=0.0):
        with PairedSource(open_source(main), open_source(reference)) as source:
            return [frame.reference for frame in source.frames(start)]

    write_numbered_clip(tmp_path / "fast.mkv", 8, rate=30)
    write_numbered_clip(tmp_path / "slow.mkv", 3, rate=15)
    counts = [each and round(15 * each.pts_seconds) for each in pairs("fast.mkv", "slow.mkv", 0.04)]
    assert counts == [0, 1, 1, 2, 2, None, None]
    write_frames(tmp_path, [f"a.{n}.exr" for n in range(1, 6)] + ["b.2.exr", "b.4.exr"])
    names = [each and each.name for each in pairs("a.#.exr", "b.#.exr")]
    assert names == [None, "b.2.exr", None, "b.4.exr", None]
    assert [round(30 * each.pts_seconds) for each in pairs("a.#.exr", "fast.mkv")] == [*range(5)]
