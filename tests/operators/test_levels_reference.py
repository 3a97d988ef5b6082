"""lightness, histogram, reinhard, drago and photoreceptor against their references, and pfstmo."""

from functools import cache

import numpy as np
import pytest

import hdrplay
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.color.transfer import srgb_to_linear
from hdrplay.pipeline.canvas import Signal
from tests.reference import drago, histogram, lightness, photoreceptor, reinhard
from tests.reference.log_light import encoded
from tests.support import pictures
from tests.support.pfstmo import pfstmo_luminance
from tests.support.rendering import frame_of, landscape, play, settings_of, with_log_average

REFERENCES = {
    "lightness": lightness,
    "histogram": histogram,
    "reinhard": reinhard,
    "drago": drago,
    "photoreceptor": photoreceptor,
}
LOCAL = {"reinhard_local": True}
every_operator = pytest.mark.parametrize(
    ("operator", "values"), [*((name, {}) for name in REFERENCES), ("reinhard", LOCAL)]
)
PHOTOGRAPHS = [
    "stills/memorial.hdr",
    "stills/nancy_church.hdr",
    "exr/Cannon.exr",
    "exr/GoldenGate.exr",
    "stills/venice_sunset_1k.hdr",
]


@pytest.fixture(scope="module", params=PHOTOGRAPHS)
def photograph(request, media):
    nits = pictures.photograph(media / request.param).astype(np.float64)
    return with_log_average(np.maximum(nits, 1e-4), 1.0)


@pytest.fixture(scope="module")
def pfstmo(photograph, tmp_path_factory):
    """From a command to the luminance that it gives the photograph."""
    folder = tmp_path_factory.mktemp("pfstmo")
    return cache(lambda command: pfstmo_luminance(photograph, folder, *command.split()))


def mean_error_codes(operator, nits, values):
    ours = 255 * hdrplay.tonemap(nits, operator=operator, **values)
    return np.abs(ours - encoded(REFERENCES[operator].tone_map(nits, **values))).mean()


@every_operator
@pytest.mark.parametrize(("size", "level"), [((480, 270), 300), ((133, 201), 0.01)])
def test_matches_the_reference_on_a_made_up_scene(operator, values, size, level):
    assert mean_error_codes(operator, level * landscape(*size), values) < 0.5


@every_operator
def test_matches_the_reference_on_photographs(photograph, operator, values):
    tolerance = 2 if operator == "photoreceptor" else 1
    assert mean_error_codes(operator, photograph, values) < tolerance


@pytest.mark.parametrize(
    ("name", "value", "others"),
    [
        ("lightness_global", 0.0, {}),
        ("lightness_global", 1.0, {}),
        ("lightness_white_balance", 0.7, {}),
        ("histogram_ceiling", False, {}),
        ("histogram_contrast", 8, {}),
        ("histogram_field", 10, {}),
        ("reinhard_key", 0.5, {}),
        ("reinhard_key", 0.5, LOCAL),
        ("reinhard_sharpening", 12, LOCAL),
        ("drago_bias", 0.6, {}),
        ("photoreceptor_light", 0.3, {}),
        ("photoreceptor_chromatic", 1.0, {}),
    ],
)
def test_each_parameter_acts_as_in_the_reference(name, value, others):
    operator, nits = name.partition("_")[0], landscape(270, 270) ** 1.5
    plain = hdrplay.tonemap(nits, operator=operator, **others)
    changed = hdrplay.tonemap(nits, operator=operator, **others, **{name: value})
    assert np.abs(changed - plain).max() > 4 / 255
    assert mean_error_codes(operator, nits, {name: value, **others}) < 1


COMMANDS = {
    "reinhard": "pfstmo_reinhard02 --key 0.18",
    "drago": "pfstmo_drago03 --bias 0.85",
    "photoreceptor": "pfstmo_reinhard05 --chromatic 0.5 --light 0.9",
}


@pytest.mark.parametrize("operator", COMMANDS)
def test_given_the_extreme_pixels_the_references_equations_are_pfstmos(
    pfstmo, photograph, operator
):
    level = photograph @ LUMINANCE_WEIGHTS
    if operator == "reinhard":
        ours = reinhard.curve(0.18 * level, 0.18 * level.max())
    elif operator == "drago":
        ours = drago.curve(level, level.max(), 0.85)
    else:
        mean, ends = photograph.mean(axis=(0, 1)), (level.min(), level.max())
        response = photoreceptor.response(photograph, mean, ends, 0.9, 0.5)
        ours = srgb_to_linear((response - response.min()) / np.ptp(response)) @ LUMINANCE_WEIGHTS
    theirs = pfstmo(COMMANDS[operator])
    assert np.abs(ours - theirs).mean() < 1e-4


@pytest.mark.parametrize(
    ("operator", "values", "options", "offset_stops", "scatter_stops"),
    [
        ("reinhard", {}, "", 0.1, 0.1),
        ("reinhard", LOCAL, " --scales --phi 8", 0.05, 0.2),
        ("drago", {}, "", 0.7, 0.05),
        ("photoreceptor", {}, "", 0.6, 0.5),
    ],
)
def test_agrees_with_pfstmo_but_for_the_ends_of_the_range(
    pfstmo, photograph, operator, values, options, offset_stops, scatter_stops
):
    settings = settings_of(operator=operator, **values)
    ours = play([frame_of(photograph)], settings, signal=Signal.LINEAR)[0] @ LUMINANCE_WEIGHTS
    theirs = pfstmo(COMMANDS[operator] + options)
    stops = np.log2(np.clip(ours, 1e-3, 1) / np.clip(theirs, 1e-3, 1))
    assert abs(stops.mean()) < offset_stops
    assert stops.std() < scatter_stops
