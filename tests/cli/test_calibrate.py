"""`calibrate` and `merge`, on simulated cameras and on a real stack."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import ExifTags, Image

import hdrplay
from hdrplay.cli.main import main
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.export.pictures import encode_png
from hdrplay.export.tags import OutputTags
from tests.support.cameras import CAMERAS, relative_errors, scene, shoot
from tests.support.programs import require_peer

SCENE = scene()
SCENE[:12, :12] = 8
PATCH = ("--patch", "2,2,8,8=8")
TIMES = (1 / 1000, 1 / 250, 1 / 60, 1 / 15, 1 / 4)


def picture_file(seconds, seed=0):
    return encode_png(
        np.uint8(255 * shoot(CAMERAS["film"], SCENE, seconds, seed) + 0.5), OutputTags()
    )


def write_stack(folder):
    paths = [folder / f"shot {number}.png" for number in range(len(TIMES))]
    for path, seconds in zip(paths, TIMES, strict=True):
        path.write_bytes(picture_file(seconds))
    return paths


def write_list(folder, paths, column):
    lines = (f"{path.name} {column(seconds)}" for path, seconds in zip(paths, TIMES, strict=True))
    (folder / "list.txt").write_text("\r\n".join(lines))
    return folder / "list.txt"


def run(*words):
    assert main([str(word) for word in words]) == 0


def luminance_of(path):
    with hdrplay.open(path) as source:
        return next(iter(source)).to_nits() @ LUMINANCE_WEIGHTS


def median_error(luminance, where=slice(None)):
    return np.median(np.abs(luminance / (SCENE @ LUMINANCE_WEIGHTS) - 1)[:, where])


def test_a_profile_measures_true_luminance(tmp_path, capsys):
    stack = write_list(tmp_path, write_stack(tmp_path), str)
    profile, plot = tmp_path / "camera.toml", tmp_path / "curve.png"
    run("calibrate", stack, "-o", profile, *PATCH, "--plot", plot)
    assert "Error between neighbouring exposures: median" in capsys.readouterr().out
    assert len(Image.open(plot).getcolors(1 << 20)) > 100
    run("merge", stack, "-o", tmp_path / "merged.exr", "--profile", profile)
    merged_error = median_error(luminance_of(tmp_path / "merged.exr"))

    # A new picture at the profile's exposure, through the GPU, where it is well exposed.
    (tmp_path / "new.png").write_bytes(picture_file(1 / 60, seed=1))
    words = ("--profile", profile, "--operator", "none")
    run("convert", tmp_path / "new.png", tmp_path / "new.exr", *words)
    single_error = median_error(luminance_of(tmp_path / "new.exr"), where=slice(80, 140))
    print(f"median errors: merged {merged_error:.2%}, one picture {single_error:.2%}")
    assert max(merged_error, single_error) < 0.06


def test_every_way_to_give_the_exposures_merges_alike(tmp_path):
    paths = write_stack(tmp_path)
    times = " ".join(f"1/{1 / seconds:.0f}" for seconds in TIMES)
    densities = ",".join(f"{np.log10(0.25 / seconds):.6f}" for seconds in TIMES)
    with_exif = [path.with_suffix(".tif") for path in paths]
    for path, copy, seconds in zip(paths, with_exif, TIMES, strict=True):
        Image.open(path).save(copy, tiffinfo={ExifTags.Base.ExposureTime: seconds})
    inverse = write_list(tmp_path, paths, lambda seconds: f"{1 / seconds:.0f} 8 100 0")
    ways = ([*paths, "--times", times], [*paths, "--densities", densities], with_exif, [inverse])
    for number, words in enumerate(ways):
        run("merge", *words, "-o", tmp_path / f"{number}.exr", *PATCH)
        assert median_error(luminance_of(tmp_path / f"{number}.exr")) < 0.04


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["shot 0.png"], 1, "two or more"),
        (["shot 0.png", "shot 1.png"], 1, "no exposure time"),
        (["shot 0.png", "shot 1.png", "--times", "1/60 1/60"], 1, "same exposure"),
        (["shot 0.png", "shot 1.png", "--times", "1/15 1/60"], 1, "do not grow brighter"),
        (["shot 0.png", "shot 1.png", "--times", "505 1,230"], 2, "could be either"),
        (["shot 0.png", "shot 1.png", "--times", "1 2 4"], 2, "3 values for 2"),
        (["shot 0.png", "small.png", "--times", "1,2"], 1, "one size"),
        (["shot 0.png", "gone.png", "--times", "1 2"], 1, "gone.png: no such file"),
        (["list.txt", "--times", "1/1000 1/250 1/60 1/15 1/40"], 1, "check their exposures"),
        (["list.txt", "--times", "1 1/250 1/60 1/15 1/4"], 1, "is darker than"),
        (["list.txt", "--patch", "2,2,8,8=1,200"], 2, "1200 or 1.200"),
        (["list.txt", "--patch", "158,0,8,8=1"], 1, "outside"),
        (["list.txt", "--plot", "shot 1.png", "--overwrite"], 1, "is an input"),
    ],
)
def test_what_cannot_be_done_is_one_line(tmp_path, monkeypatch, capsys, words, code, message):
    write_list(tmp_path, write_stack(tmp_path), str)
    Image.new("RGB", (8, 8)).save(tmp_path / "small.png")
    monkeypatch.chdir(tmp_path)
    assert main(["calibrate", *words, "-o", "camera.toml"]) == code
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "camera.toml").exists()


def test_the_memorial_stack_agrees_with_its_picture_and_with_pfstools(media, tmp_path):
    require_peer("pfshdrcalibrate")
    folder = media / "brackets/memorial"
    run("merge", folder / "memorial.hdr_image_list.txt", "-o", tmp_path / "ours.exr")
    lines = []
    for number, path in enumerate(sorted(folder.glob("*.png"))):
        Image.open(path).save(tmp_path / f"{number}.ppm")
        lines.append(f"{number}.ppm {2.0**number / 32} 8 100 0\n")
    (tmp_path / "stack.hdrgen").write_text("".join(lines))
    pipe = "pfsinhdrgen stack.hdrgen | pfshdrcalibrate | pfsoutpfm theirs.pfm"
    subprocess.run(pipe, shell=True, check=True, cwd=tmp_path, capture_output=True)
    paths = (tmp_path / "ours.exr", tmp_path / "theirs.pfm", media / "stills/memorial.hdr")
    ours, theirs, published = map(luminance_of, paths)
    pairs = ((ours, published), (ours, theirs), (theirs, published))
    errors = [np.median(relative_errors(a[b > 0], b[b > 0])) for a, b in pairs]
    print(
        "ours to published {:.1%}, to pfstools {:.1%}; pfstools to published {:.1%}".format(*errors)
    )
    assert errors[0] < 0.03
    # Nearly all of the difference from pfstools is pfstools' own from the published picture.
    assert errors[1] < errors[2] + 0.02


def test_a_patch_that_every_picture_clips_is_refused(tmp_path, capsys):
    paths = write_stack(tmp_path)
    for path in paths:
        picture = Image.open(path)
        picture.paste((255, 255, 255), (0, 0, 12, 12))
        picture.save(path)
    stack = write_list(tmp_path, paths, str)
    assert main(["merge", str(stack), "-o", str(tmp_path / "a.exr"), *PATCH]) == 1
    assert "clipped in every picture" in capsys.readouterr().err


def test_a_profile_is_not_applied_to_what_is_light_already(tmp_path, capsys):
    light = tmp_path / "a.exr"
    run("merge", write_list(tmp_path, write_stack(tmp_path), str), "-o", light)
    profile = Path(__file__).parents[1] / "calibration/profile-v1.toml"
    assert main(["convert", str(light), str(tmp_path / "b.png"), "--profile", str(profile)]) == 2
    assert "holds light already" in capsys.readouterr().err
