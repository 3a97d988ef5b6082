"""durand, fattal, mantiuk and stress against their float64 references, and against pfstmo."""

import numpy as np
import pytest

import hdrplay
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.pipeline.canvas import Signal
from tests.reference import durand, fattal, mantiuk, stress
from tests.reference.log_light import resized
from tests.support.pfstmo import pfstmo_luminance
from tests.support.pictures import photograph
from tests.support.rendering import frame_of, landscape, play, settings_of

REFERENCES = {"durand": durand, "fattal": fattal, "mantiuk": mantiuk}
TOLERANCE_CODES = 1.5
PHOTOGRAPHS = ["stills/memorial.hdr", "exr/Cannon.exr", "stills/venice_sunset_1k.hdr"]
STOPS_PER_NEPER = 1 / np.log(2)


def mean_error(operator, nits, **parameters):
    ours = 255 * hdrplay.tonemap(nits, operator=operator, **parameters)
    if operator == "stress":
        pixels = np.random.default_rng(1).integers(0, nits.shape[:2], (25, 2))
        return np.abs(ours[tuple(pixels.T)] - stress.tone_map(nits, pixels, **parameters)).mean()
    return np.abs(ours - REFERENCES[operator].tone_map(nits, **parameters)).mean()


@pytest.mark.parametrize("operator", [*REFERENCES, "stress"])
@pytest.mark.parametrize(("size", "level"), [((480, 270), 300), ((133, 201), 0.01)])
def test_matches_the_reference_on_a_made_up_scene(operator, size, level):
    assert mean_error(operator, level * landscape(*size)) < TOLERANCE_CODES


@pytest.mark.parametrize("operator", [*REFERENCES, "stress"])
@pytest.mark.parametrize("name", PHOTOGRAPHS)
def test_matches_the_reference_on_photographs(media, operator, name):
    assert mean_error(operator, photograph(media / name).astype(np.float64)) < TOLERANCE_CODES


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("durand_contrast", 3),
        ("durand_radius", 1),
        ("durand_radius", 15),
        ("durand_edge", 0.4),
        ("durand_edge", 3),
        ("durand_saturation", 0.4),
        ("fattal_beta", 0.8),
        ("fattal_noise", 50),
        ("fattal_saturation", 0.4),
        ("mantiuk_factor", 0.7),
        ("mantiuk_saturation", 0.4),
        ("stress_samples", 3),
        ("stress_per_channel", True),
    ],
)
def test_each_parameter_acts_as_in_the_reference(name, value):
    operator, nits = name.partition("_")[0], landscape(270, 270) ** 1.5
    changed = hdrplay.tonemap(nits, operator=operator, **{name: value})
    assert np.abs(changed - hdrplay.tonemap(nits, operator=operator)).max() > 4 / 255
    assert mean_error(operator, nits, **{name: value}) < TOLERANCE_CODES


SIDE = 512
# For each: pfstmo's command, the same parameters in our units, and the tolerance in stops.
EQUAL_PARAMETERS = {
    # Its spatial sigma comes out as -s / π pixels, and its range kernel is exp(-(d / -r)²).
    "durand": (
        "pfstmo_durand02 --original -s 40 -r 1 -c 3",
        {
            "durand_radius": 100 * 40 / np.pi / SIDE,
            "durand_edge": STOPS_PER_NEPER / np.sqrt(2),
            "durand_contrast": 3 * STOPS_PER_NEPER,
        },
        0.1,
    ),
    "fattal": (
        "pfstmo_fattal02 -b 0.9 -n 0.004 -d 2 -g 1 -k 0 -s 1",
        {"fattal_beta": 0.9, "fattal_noise": 0.004 * SIDE * STOPS_PER_NEPER},
        0.15,
    ),
    "mantiuk": ("pfstmo_mantiuk06 -f 0.1 -s 1", {"mantiuk_factor": 0.1}, 0.2),
}


@pytest.mark.parametrize("operator", EQUAL_PARAMETERS)
@pytest.mark.parametrize("name", [*PHOTOGRAPHS, "stills/nancy_church.hdr", "exr/GoldenGate.exr"])
def test_agrees_with_pfstmo_but_for_the_fit_to_the_display(media, tmp_path, operator, name):
    command, parameters, tolerance_stops = EQUAL_PARAMETERS[operator]
    # Square, because pfstmo_durand02's kernel is round on no other shape.
    channels = np.moveaxis(photograph(media / name).astype(np.float64), -1, 0)
    nits = np.dstack([resized(channel, (SIDE, SIDE), (-0.5, 0.5)) for channel in channels])
    nits = np.maximum(nits, 1e-4)
    # Darkened, to stay clear of the roll-off that pfstmo lacks.
    settings = settings_of(operator=operator, exposure=-8, **parameters)
    ours = play([frame_of(nits)], settings, signal=Signal.LINEAR)[0] @ LUMINANCE_WEIGHTS
    theirs = pfstmo_luminance(nits, tmp_path, *command.split())
    ours, theirs = (np.log2(np.maximum(y, 1e-4)).ravel() for y in (256 * ours, theirs))
    slope = np.polyfit(theirs, ours, 1)[0]
    assert 0.75 < slope < 1.1
    assert (ours - slope * theirs).std() < tolerance_stops
