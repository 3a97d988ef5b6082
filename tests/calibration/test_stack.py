from pathlib import Path

import numpy as np
import pytest

from hdrplay.calibration.exposure import Exposure
from hdrplay.calibration.lists import Shot
from hdrplay.calibration.response import Model
from hdrplay.calibration.samples import group_pixels
from hdrplay.calibration.stack import load_stack
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from tests.support.cameras import CAMERAS, relative_errors, scene, shoot


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "model"),
    [*((name, Model.FREE) for name in CAMERAS), ("log", Model.LOG), ("linear", Model.LINEAR)],
)
def test_a_simulated_camera_is_within_the_thesis_six_per_cent(name, model):
    camera = CAMERAS[name]
    light = scene(camera.decades)
    shots = [Shot(Path(str(seconds)), Exposure(seconds)) for seconds in camera.times]
    stack = load_stack(
        shots, lambda path: np.uint16(65535 * shoot(camera, light, float(path.name)) + 0.5)
    )
    profile = stack.calibrate(model)
    errors = relative_errors(stack.merge(profile) @ LUMINANCE_WEIGHTS, light @ LUMINANCE_WEIGHTS)
    print(f"median error, {name} camera, {model} model: {np.median(errors):.1%}")
    assert np.median(errors) < 0.06
    assert (np.diff(profile.response, axis=0) >= 0).all()


def test_noise_does_not_raise_the_level_at_which_a_camera_clips():
    camera = CAMERAS["noisy film"]._replace(white=0.8)
    red = np.float32([shoot(camera, scene(), seconds)[..., 0].ravel() for seconds in camera.times])
    assert group_pixels(red).levels.ceiling == pytest.approx(0.8, abs=0.005)
