"""The look itself. After changing it on purpose, run this file and look at what it writes."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hdrplay
from tests.support.rendering import landscape
from tests.support.scenes import candlelit, overcast, room_with_a_window

FOLDER = Path(__file__).with_name("pictures")
SIZE = (192, 108)
SCENES = {
    "window": lambda: (room_with_a_window(*SIZE), "graded"),
    "overcast": lambda: (overcast(*SIZE), "scene"),
    "candles": lambda: (100 * candlelit(*SIZE), "scene"),
    "moonlight": lambda: (0.01 * landscape(*SIZE), "scene"),
}


def picture_of(name):
    nits, light = SCENES[name]()
    return 255 * hdrplay.tonemap(nits, light=light)


@pytest.mark.parametrize("name", SCENES)
def test_the_picture_is_the_stored_one(name):
    difference = np.abs(picture_of(name) - np.asarray(Image.open(FOLDER / f"{name}.png")))
    assert difference.mean() < 0.4
    assert difference.max() < 2


if __name__ == "__main__":
    for scene in SCENES:
        Image.fromarray(picture_of(scene).round().astype(np.uint8)).save(FOLDER / f"{scene}.png")
