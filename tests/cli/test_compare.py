import json
import shutil
import subprocess
import sys

import numpy as np
import OpenEXR
import pytest
from PIL import Image

from hdrplay.cli import compare
from hdrplay.cli.parser import Parser
from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.metrics.comparison import Comparison
from hdrplay.metrics.pair import ViewedDisplay
from tests.support.clips import PQ, SDR, write_clip, ycbcr_picture
from tests.support.metric_pictures import reinhard, scene_nits, scores
from tests.support.programs import assert_one_line_error, hdrplay

HDR = scene_nits()
CODES = np.rint(255 * reinhard(HDR)).astype(np.uint8)
# Scripts depend on these.
STILL_KEYS = {
    *("frames", "tmqi", "tmqi_fidelity", "tmqi_naturalness", "clipped"),
    *("global_contrast_change", "detail_visibility_change"),
    *(
        f"detail_{kind}_{area}"
        for kind in ("loss", "decrease", "increase")
        for area in ("dark", "bright")
    ),
    *(
        name + suffix
        for name in ("psnr", "uiq", "ssim", "ssim_ipt", "delta_e", "s_cielab")
        for suffix in ("", "_additive")
    ),
}


def write_exr(path, values):
    OpenEXR.File({}, {"RGB": np.ascontiguousarray(values, np.float32)}).write(str(path))


def write_gray_clip(path, lumas, pixel_format="yuv420p", tags=SDR):
    pictures = [ycbcr_picture(luma, pixel_format=pixel_format, size=(32, 24)) for luma in lumas]
    write_clip(path, pictures, codec="ffv1", tags=tags)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_exr("hdr.exr", HDR)
    Image.fromarray(CODES).save("ldr.png")
    write_gray_clip("pq.mkv", [500] * 4, "yuv420p10le", PQ)


@pytest.fixture
def run(capsys):
    """Runs the command in this process, and gives what it printed."""

    def run(*words):
        parser = Parser("hdrplay compare", "")
        compare.add_arguments(parser)
        compare.run(parser.parse(list(map(str, words))))
        output = capsys.readouterr().out
        return json.loads(output) if "--json" in words else output

    return run


def test_json_holds_the_scores_of_the_pixels_in_the_files():
    result = hdrplay("compare", "hdr.exr", "ldr.png", "--json", "--nits-per-unit", "1")
    assert (result.returncode, result.stderr) == (0, "")
    found = json.loads(result.stdout)
    assert set(found) == STILL_KEYS
    assert found == pytest.approx({"frames": 1, **scores(HDR, CODES / 255)}, rel=1e-3, abs=1e-3)


def test_the_table_has_a_line_for_each_score(run):
    table = {
        line.split()[0]: float(line.split()[1]) for line in run("hdr.exr", "ldr.png").splitlines()
    }
    assert {"frames": 1, **table} == pytest.approx(run("hdr.exr", "ldr.png", "--json"), abs=1e-4)


def test_a_picture_against_itself(run):
    found = run("ldr.png", "ldr.png", "--json")
    assert (found["psnr"], found["ssim"], found["delta_e"]) == pytest.approx((100, 1, 0), abs=1e-3)


def test_source_options_leave_the_tone_mapped_side_alone(run):
    words = "hdr.exr", "ldr.png", "--json", "--metric", "tmqi"
    overridden = run(*words, "--transfer", "linear", "--nits-per-unit", "7")
    assert overridden == pytest.approx(run(*words), abs=1e-4)


def test_the_display_can_be_described(run):
    words = "ldr.png", "ldr.png", "--json", "--metric", "global_contrast_change"
    ideal = run(*words, "--display-peak", "400", "--display-black", "0")
    assert ideal == pytest.approx({"frames": 1, "global_contrast_change": 1}, abs=1e-4)
    assert run(*words)["global_contrast_change"] < 0.9


def test_the_viewing_distance_gives_the_pixels_a_degree(run):
    words = "hdr.exr", "ldr.png", "--json", "--metric", "s_cielab_median", "--nits-per-unit", "1"
    # Skjerven sat 0.3 m from a screen of 94.35 pixels an inch.
    found = run(*words, "--viewing-distance", "0,3", "--display-ppi", "94.35")
    his = scores(
        HDR, CODES / 255, "s_cielab_median", display=ViewedDisplay(pixels_per_degree=19.4493)
    )
    assert found == pytest.approx({"frames": 1, **his}, rel=1e-3)
    assert found != pytest.approx(run(*words), rel=1e-3)
    with pytest.raises(UsageError, match="in metres"):
        run(*words, "--viewing-distance", "60")


@pytest.mark.parametrize("black", ["300", "-1", "nan"])
def test_an_impossible_display_is_wrong_usage(run, black):
    with pytest.raises(UsageError, match="black"):
        run("hdr.exr", "ldr.png", "--display-black", black)


@pytest.mark.parametrize("value", [0, np.nan, np.inf, -1])
def test_one_pixel_without_light_gives_numbers(run, value):
    write_exr("dot.exr", np.full((1, 1, 3), value))
    Image.new("RGB", (1, 1)).save("dot.png")
    assert np.isfinite(list(run("dot.exr", "dot.png", "--json", "--maps", "m").values())).all()


def test_a_clip_adds_flicker(run):
    write_gray_clip("steady.mkv", [120] * 4)
    write_gray_clip("pumping.mkv", [120, 120, 126, 126])
    steady, pumping = (run("pq.mkv", name, "--json") for name in ("steady.mkv", "pumping.mkv"))
    assert set(steady) == STILL_KEYS | {"flicker", "flicker_peak"}
    assert (steady["frames"], steady["flicker"]) == (4, 0)
    jump = 6 * 255 / 219
    assert (pumping["flicker"], pumping["flicker_peak"]) == pytest.approx(
        (jump / 3, jump), rel=0.01
    )
    assert "flicker.png (frame 3)" in run("pq.mkv", "pumping.mkv", "--maps", "maps")


def test_a_clip_against_a_sequence(run):
    for number in range(4):
        Image.new("RGB", (32, 24), "white" if number else "grey").save(f"out{number}.png")
    found = run("pq.mkv", "out%d.png", "--json", "--metric", "clipped")
    assert found == {"frames": 4, "clipped": 0.75}


def test_flicker_alone_needs_a_clip(run):
    with pytest.raises(HdrplayError, match="two frames"):
        run("hdr.exr", "ldr.png", "--metric", "flicker")


def test_different_sizes_are_one_line():
    Image.fromarray(CODES[:40]).save("short.png")
    result = hdrplay("compare", "hdr.exr", "short.png", "--json")
    assert_one_line_error(result, "hdr.exr is 64x48", "short.png is 64x40")
    assert result.stdout == ""


@pytest.mark.parametrize(("count", "message"), [(3, "sdr.mkv has 3 "), (6, "pq.mkv has 4 ")])
def test_different_lengths_are_refused_before_any_scoring(run, monkeypatch, count, message):
    write_gray_clip("sdr.mkv", [120] * count)
    assert run("pq.mkv", "sdr.mkv", "--json", "--frames", 3, "--metric", "clipped")["frames"] == 3
    monkeypatch.delattr(Comparison, "add")
    with pytest.raises(HdrplayError, match=f"lengths differ: {message}"):
        run("pq.mkv", "sdr.mkv")


def test_files_in_the_wrong_order_get_a_warning(run, caplog):
    run("hdr.exr", "ldr.png", "--metric", "clipped")
    assert not caplog.records
    run("ldr.png", "hdr.exr", "--metric", "clipped")
    assert "hdr.exr: is HDR" in caplog.text


def test_maps_are_written_at_the_size_of_the_picture(run, tmp_path):
    run("hdr.exr", "ldr.png", "--json", "--maps", "new/maps")
    maps = {path.stem: np.asarray(Image.open(path)) for path in (tmp_path / "new/maps").iterdir()}
    assert {"tmqi", "detail_visibility_change", "ssim", "s_cielab", "clipped"} < set(maps)
    assert {picture.shape for picture in maps.values()} == {CODES.shape}
    red = (maps["clipped"][..., 0] == 255) & (maps["clipped"][..., 1] < 50)
    assert np.array_equal(red, (CODES == 255).any(axis=-1))


def test_maps_replace_files_only_when_told(run, tmp_path):
    (old := tmp_path / "ssim.png").write_bytes(b"mine")
    with pytest.raises(HdrplayError, match="--overwrite"):
        run("hdr.exr", "ldr.png", "--maps", ".")
    assert old.read_bytes() == b"mine"
    assert not (tmp_path / "tmqi.png").exists()
    run("hdr.exr", "ldr.png", "--maps", ".", "--overwrite")
    assert old.read_bytes().startswith(b"\x89PNG")


def test_maps_never_replace_an_input(run):
    shutil.copy("ldr.png", "tmqi.png")
    with pytest.raises(HdrplayError, match="is being compared"):
        run("hdr.exr", "tmqi.png", "--maps", ".", "--overwrite")
    with pytest.raises(HdrplayError, match="is a file"):
        run("hdr.exr", "ldr.png", "--maps", "ldr.png")


def test_without_scipy_the_extra_is_named():
    code = (
        "import sys; sys.modules['scipy'] = None; from hdrplay.cli.main import main; exit(main())"
    )
    command = [sys.executable, "-c", code, "compare", "hdr.exr", "ldr.png"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=240)
    assert_one_line_error(result, "hdrplay[metrics]")


def test_running_out_of_memory_names_a_way_out(run, monkeypatch):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr(Comparison, "add", exhaust)
    with pytest.raises(HdrplayError, match=r"hdr\.exr: out of memory.*--metric"):
        run("hdr.exr", "ldr.png")
