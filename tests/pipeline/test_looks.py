"""LUTs and OpenColorIO views on the GPU, against what OpenColorIO computes on the CPU."""

import sys
from dataclasses import replace

import numpy as np
import PyOpenColorIO as ocio
import pytest
from PIL import Image

import hdrplay
from hdrplay.api.worker import run_headless
from hdrplay.cli.main import main
from hdrplay.color.primaries import BT2020
from hdrplay.color.transfer import nits_to_pq
from hdrplay.config.looks import LookNames, with_looks
from hdrplay.config.presets import load_preset, preset_in_use, save_preset
from hdrplay.core.encoding import Encoding
from hdrplay.export.exr import write_exr
from hdrplay.pipeline.canvas import Canvas, Signal
from hdrplay.pipeline.settings import BUILT_IN_PRESETS
from tests.support.displays import linear_display, nits_in, surface_for
from tests.support.rendering import frame_of, play, sdr_frame, settings_of

RANDOM = np.random.default_rng(0)
CODES = RANDOM.integers(0, 256, (32, 32, 3))
CODES[0], CODES[1, :, 1] = np.linspace(0, 255, 32)[:, None], CODES[1, :, 0]
SCENE = np.float32(2 ** RANDOM.uniform(-9, 5, (32, 32, 1)) * RANDOM.uniform(-0.03, 1, (32, 32, 3)))
ACES_1 = "ocio://cg-config-v2.1.0_aces-v1.3_ocio-v2.3"
ACES_2 = "ocio://cg-config-v4.0.0_aces-v2.0_ocio-v2.5"
OLD_CONFIG = """ocio_profile_version: 1
search_path: .
roles: {default: linear, scene_linear: linear}
displays:
  Monitor:
    - !<View> {name: Film, colorspace: film}
colorspaces:
  - !<ColorSpace> {name: linear}
  - !<ColorSpace>
    name: film
    from_reference: !<GroupTransform>
      children:
        - !<AllocationTransform> {allocation: lg2, vars: [-8, 4, 0.004]}
        - !<FileTransform> {src: look.cube, interpolation: linear}
"""


def write_cube(folder, header, rows):
    values = np.random.default_rng(1).uniform(-0.05, 1.05, (rows, 3))
    if rows > 1000:
        values = np.sort(values, axis=0)
    np.savetxt(folder / "look.cube", values, "%.6f", header=header, comments="")
    return folder / "look.cube"


def on_cpu(config, transform, rgb):
    pixels = np.array(rgb, np.float32)
    config.getProcessor(transform).getOptimizedCPUProcessor(ocio.OPTIMIZATION_LOSSLESS).applyRGB(
        pixels
    )
    return np.clip(pixels, 0, 1)


def through_file(path, signal):
    transform = ocio.FileTransform(str(path), interpolation=ocio.INTERP_BEST)
    return on_cpu(ocio.Config.CreateRaw(), transform, signal)


def through_view(name, rgb, display="sRGB - Display", view=None, space="Linear Rec.709 (sRGB)"):
    config = ocio.Config.CreateFromFile(str(name))
    transform = ocio.DisplayViewTransform(space, display, view or config.getDefaultView(display))
    return on_cpu(config, transform, rgb)


def assert_close(picture, expected, codes=0.1):
    assert 255 * np.abs(picture - expected).max() < codes


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("LUT_3D_SIZE 5", 125),
        ("LUT_3D_SIZE 3\nDOMAIN_MIN 0.1 0 -1\nDOMAIN_MAX 1 0.8 2", 27),
        ("LUT_1D_SIZE 20000", 20000),
        ("LUT_1D_SIZE 4\nLUT_1D_INPUT_RANGE -0.1 1.2\nLUT_3D_SIZE 3\nLUT_3D_INPUT_RANGE 0 2", 31),
    ],
    ids=["3D", "domain", "1D", "shaper"],
)
def test_a_lut_acts_on_the_pictures_codes(tmp_path, header, rows):
    path = write_cube(tmp_path, header, rows)
    (picture,) = play([sdr_frame(CODES)], with_looks(settings_of(), LookNames(str(path))))
    assert_close(picture, through_file(path, CODES / 255))


def test_a_lut_follows_the_operator_and_the_enhancers(tmp_path):
    path = write_cube(tmp_path, "LUT_3D_SIZE 2", 8)
    look = {"operator": "drago", "enhance": "chroma"}
    plain = hdrplay.tonemap(100 * SCENE, **look)
    assert_close(hdrplay.tonemap(100 * SCENE, lut=path, **look), through_file(path, plain))


@pytest.mark.parametrize(
    ("config", "display", "primaries"),
    [(ACES_1, "Display P3 - Display", "p3"), (ACES_2, "sRGB - Display", "bt709")],
)
def test_a_view_gives_opencolorios_own_codes(config, display, primaries):
    names = {"ocio_config": config, "ocio_display": display.upper()}
    picture = hdrplay.tonemap(
        SCENE, nits_per_unit=None, exposure=1, display_primaries=primaries, **names
    )
    assert_close(picture, through_view(config, 2 * SCENE, display))


def test_a_config_that_knows_no_rec709_gets_the_files_own_values(tmp_path, monkeypatch):
    write_cube(tmp_path, "LUT_3D_SIZE 4", 64)
    (path := tmp_path / "config.ocio").write_text(OLD_CONFIG)
    monkeypatch.setenv("OCIO", str(path))
    values = np.abs(SCENE)
    frame = replace(frame_of(values), encoding=Encoding(primaries=BT2020))
    (picture,) = play([frame], with_looks(settings_of(), LookNames(ocio_view="default")))
    assert_close(picture, through_view(path, values, "Monitor", space="linear"))


def test_in_hdr_output_a_looks_white_is_reference_white():
    settings = settings_of(operator="none", display_peak=1000)
    settings = with_looks(settings, LookNames(ocio_config=ACES_1, ocio_view="Un-tone-mapped"))
    (picture,) = play([frame_of(np.full((2, 2), 5.0))], settings, signal=Signal.PQ)
    assert_close(picture, nits_to_pq(203.0))


def test_an_hdr_screens_gamut_does_not_stretch_a_views_colours():
    settings = with_looks(settings_of(), LookNames(ocio_config=ACES_1, ocio_view="Un-tone-mapped"))
    display, rgb = linear_display(), np.array([100.0, 40.0, 20.0])

    def work(renderer):
        surface = surface_for(renderer.gpu.context, display, (2, 2))
        renderer.load(frame_of(np.full((2, 2, 3), rgb)))
        wide = settings.with_values({"display_primaries": "bt2020", "exposure": -7})
        renderer.draw(wide, Canvas(surface, (0, 0, 2, 2), bits=None, display=display))
        return nits_in(surface, display)[0, 0]

    assert run_headless(work) == pytest.approx(rgb * 203 / 128, rel=0.01)


def test_convert_takes_a_view_and_a_lut(tmp_path):
    lut, out = write_cube(tmp_path, "LUT_3D_SIZE 2", 8), tmp_path / "out.png"
    values = np.float16(np.abs(SCENE))
    write_exr(tmp_path / "in.exr", np.float32(values), white_nits=1)
    options = ["--ocio-config", ACES_1, "--lut", str(lut)]
    assert main(["convert", str(tmp_path / "in.exr"), str(out), *options]) == 0
    expected = through_file(lut, through_view(ACES_1, values))
    assert_close(np.asarray(Image.open(out)) / 255, expected, codes=1.1)


def test_a_preset_keeps_its_looks_and_finds_files_beside_itself(tmp_path):
    lut = write_cube(tmp_path, "LUT_3D_SIZE 2", 8)
    (tmp_path / "show.toml").write_text('lut = "look.cube"\nocio-view = "raw"')
    settings = load_preset(tmp_path / "show.toml")
    assert (settings.lut.path, settings.ocio.view) == (lut, "Raw")
    assert "version = 2" in save_preset("show", settings).read_text()
    assert load_preset("show") == settings
    assert preset_in_use(settings, BUILT_IN_PRESETS) is None
    assert "version = 1" in save_preset("plain", settings_of()).read_text()
    lut.unlink()
    with pytest.raises(hdrplay.HdrplayError, match=r"show.toml, line 1: .*look.cube: no such"):
        load_preset(tmp_path / "show.toml")


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"ocio_view": "untonemapped"}, "did you mean 'Un-tone-mapped'"),
        ({"ocio_display": "Rec.2100-PQ - Display"}, "makes an HDR signal"),
        ({"ocio_config": __file__}, "OpenColorIO cannot use it"),
        ({"ocio_config": "ocio://none"}, "OpenColorIO cannot use it"),
        ({"ocio_view": "Raw", "operator": "drago"}, "in place of an operator"),
    ],
)
def test_a_view_that_cannot_be_shown_is_refused(names, message):
    with pytest.raises(hdrplay.HdrplayError, match=message):
        hdrplay.tonemap(SCENE, **names)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "PyOpenColorIO", None)
    with pytest.raises(hdrplay.HdrplayError, match=r"hdrplay\[ocio\]"):
        hdrplay.tonemap(SCENE, ocio_view="default")
