"""Aligning a stack, and leaving out what moved in it."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter, map_coordinates

import hdrplay
from hdrplay.calibration.exposure import Exposure
from hdrplay.calibration.lists import Shot
from hdrplay.calibration.profile import write_profile
from hdrplay.calibration.registration import project
from hdrplay.calibration.stack import load_stack
from hdrplay.cli.main import main
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from tests.support.cameras import CAMERAS, relative_errors, scene, shoot

SIZE, MARGIN = (160, 120), 24
CAMERA = CAMERAS["film"]
STILL = np.eye(3)


def movement(across, down, degrees=0.0, keystone=0.0, size=SIZE):
    """From a picture's pixels to those of the unmoved one."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    middle = np.array([[1, 0, size[0] / 2], [0, 1, size[1] / 2], [0, 0, 1]])
    turn = np.array([[cos, -sin, across], [sin, cos, down], [keystone, 0, 1]])
    return middle @ turn @ np.linalg.inv(middle)


def seen(world, motion=STILL):
    rows, columns = np.indices(np.subtract(world.shape[:2], 2 * MARGIN))
    places = project(motion, np.stack([columns.ravel(), rows.ravel()]) + 0.5)[::-1] - 0.5 + MARGIN
    planes = [map_coordinates(plane, places, mode="nearest") for plane in np.moveaxis(world, 2, 0)]
    return np.stack(planes, axis=-1).reshape(*rows.shape, 3)


RAMP = scene(3.5, np.add(SIZE, 2 * MARGIN))
NOISE = np.random.default_rng(0).normal(size=RAMP.shape[:2])
WORLD = RAMP * np.exp(2 * gaussian_filter(NOISE, 1.5) + 7 * gaussian_filter(NOISE, 6))[..., None]
LIGHT = seen(WORLD)
SHAKES = [movement(9.4, -5.2, 1.5), movement(-3.5, 7.7, -1, 4e-5), STILL]
SHAKES += [movement(-14.3, -2.6, 0.8), movement(1.5, 11.2, -2)]


def stack_of(lights, **keywords):
    pictures = {
        Path(str(seconds)): np.uint16(65535 * shoot(CAMERA, light.clip(0), seconds) + 0.5)
        for light, seconds in zip(lights, CAMERA.times, strict=True)
    }
    shots = [Shot(path, Exposure(float(path.name))) for path in pictures]
    return load_stack(shots, pictures.get, **keywords)


@cache
def profile():
    """From the hand-held stack, which tests that too."""
    return stack_of([seen(WORLD, shake) for shake in SHAKES]).calibrate()


def merged(stack, **keywords):
    return stack.merge(profile(), **keywords)


def errors_of(light):
    return relative_errors(light @ LUMINANCE_WEIGHTS, LIGHT @ LUMINANCE_WEIGHTS)


def with_walker(light, left, factor):
    changed = light.copy()
    changed[40:80, left : left + 24] = factor * LIGHT[40:80, left : left + 24].mean()
    return changed


def test_shifts_by_whole_pixels_come_back_exactly():
    shifts = [(-13, 6), (1, 0), (0, 0), (4, -17), (20, 3)]
    stack = stack_of([seen(WORLD, movement(*shift)) for shift in shifts])
    found = {index: motion.homography.tolist() for index, motion in stack.motions.items()}
    assert found == {i: movement(-x, -y).tolist() for i, (x, y) in enumerate(shifts) if x or y}


def test_a_hand_held_stack_merges_nearly_as_well_as_a_tripod_s():
    lights = [seen(WORLD, shake) for shake in SHAKES]
    stack = stack_of(lights)
    middle = np.array([[40.0, 120, 40, 120], [30, 30, 90, 90]])
    for index, motion in stack.motions.items():
        assert project(SHAKES[index] @ motion.homography, middle) == pytest.approx(middle, abs=0.3)
    errors = errors_of(merged(stack))
    unaligned = errors_of(merged(stack_of(lights, align=False)))
    print(f"median error, hand-held: {np.median(errors):.1%}, unaligned {np.median(unaligned):.1%}")
    assert np.median(errors) < 0.03 < 0.2 < np.median(unaligned)
    # The borders, which some exposures do not reach, come from the others.
    for border in (errors[:3], errors[-3:], errors[:, :3]):
        assert np.median(border) < 0.05
    assert len(profile().response) == 256


@pytest.mark.parametrize("kind", ["textured", "smooth", "a third moves", "trembles"])
def test_a_tripod_s_stack_is_left_exactly_as_it_is(kind):
    lights = [seen(RAMP) if kind == "smooth" else LIGHT.copy() for _ in CAMERA.times]
    for index, light in enumerate(lights):
        if kind == "a third moves":
            light[:40] = seen(WORLD, movement(3 * index, 0))[:40]
        elif kind == "trembles":
            light[:] = seen(WORLD, movement(0.4 * (index % 2), 0))
    stack = stack_of(lights)
    assert stack.motions == {}
    assert np.array_equal(stack.samples, stack_of(lights, align=False).samples)
    if kind == "trembles":
        assert set(stack_of(lights, align=True).motions) == {1, 3}


def test_a_picture_that_cannot_be_placed_is_named(caplog):
    lights = [seen(WORLD, shake) for shake in SHAKES]
    lights[4] = np.full_like(LIGHT, 1000)
    stack_of(lights)
    assert [record.getMessage().partition(" was")[0] for record in caplog.records] == [
        "1.0: no movement from 0.25"
    ]


@pytest.mark.parametrize(("index", "factor"), [(2, 0.2), (3, 0.1), (2, 3), (4, 0.05)])
def test_an_object_in_one_exposure_of_five_leaves_no_trace(index, factor):
    lights = [LIGHT] * 5
    lights[index] = with_walker(LIGHT, 50, factor)
    stack = stack_of(lights)
    plain, clean = (errors_of(merged(stack, deghost=on))[40:80, 50:74] for on in (False, True))
    assert np.quantile(clean, 0.95) < 0.15 < np.quantile(plain, 0.8)


def test_removing_ghosts_leaves_a_still_scene_alone():
    stack = stack_of([LIGHT] * 5)
    assert np.mean(merged(stack, deghost=True) == merged(stack)) > 0.99


def test_merge_aligns_and_removes_ghosts_together(tmp_path, capsys):
    for index, seconds in enumerate(CAMERA.times):
        light = with_walker(seen(WORLD, SHAKES[index]), 28 * index, 0.1)
        picture = np.uint8(255 * shoot(CAMERA, light.clip(0), seconds) + 0.5)
        Image.fromarray(picture).save(tmp_path / f"{index}.png")
    times = " ".join(map(str, CAMERA.times))
    words = ["merge", str(tmp_path / "?.png"), "--times", times, "-o", str(tmp_path / "out.exr")]
    write_profile(tmp_path / "camera.toml", profile(), overwrite=False)
    words += ["--profile", str(tmp_path / "camera.toml")]
    assert main([*words, "--deghost"]) == 0
    assert capsys.readouterr().out.count("aligned by") == 4
    with hdrplay.open(tmp_path / "out.exr") as source:
        errors = errors_of(next(iter(source)).to_nits())
    assert np.quantile(errors[40:80, 56:80], 0.9) < 0.15
    main([*words, "--no-align", "--overwrite"])
    assert capsys.readouterr().out.startswith("0.png: 1/256 s\n")


def test_a_shaken_memorial_church_merges_like_the_still_one(media):
    paths = sorted((media / "brackets/memorial").glob("*.png"))[1::3]
    whole = {path: np.asarray(Image.open(path).convert("RGB")) * 257.0 for path in paths}
    shots = [Shot(path, Exposure(8.0**-index)) for index, path in enumerate(paths)]
    size = 512 - 2 * MARGIN, 768 - 2 * MARGIN
    shakes = [(9.4, -5.2, 1), (-3.5, 7.7, -1), (0, 0, 0), (-14.3, -2.6, 0.8), (1.5, 11.2, -0.5)]
    shaken = {
        path: np.uint16(seen(whole[path], movement(*shake, size=size)).clip(0, 65535) + 0.5)
        for path, shake in zip(paths, shakes, strict=True)
    }
    still = load_stack(shots, lambda path: np.uint16(whole[path][MARGIN:-MARGIN, MARGIN:-MARGIN]))
    assert still.motions == {}
    response = still.calibrate()
    expected = still.merge(response)[..., 1] + 1e-6
    aligned, unaligned = (
        np.median(relative_errors(stack.merge(response)[..., 1], expected))
        for stack in (load_stack(shots, shaken.get, align=align) for align in (None, False))
    )
    print(f"shaken against still: {aligned:.1%}, unaligned {unaligned:.1%}")
    assert aligned < 0.06 < 0.2 < unaligned
