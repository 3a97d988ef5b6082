"""The demo's light and depth against stored pictures, which pin its look and prove nothing more.

They are llvmpipe's. A driver that takes derivatives another way smooths other edges.
After a change that is meant, store new ones with `python -m tests.sources.test_demo_light`.
"""

from pathlib import Path

import numpy as np
import pytest

from tests.support.textures import on_gpu

STORED = Path(__file__).with_name("demo-stops.npz")
SIZE = (160, 90)
STEPS_PER_STOP = 16
SECONDS = {"lake": 1.5, "tunnel": 5.5, "quay": 9.0, "dusk": 14.0, "night": 19.0}


def stops_at(seconds):
    def scene(gpu):
        return gpu.compute("demo/scene.frag", SIZE, u_time=seconds, u_size=SIZE)

    return np.moveaxis(np.log2(on_gpu(scene)), -1, 0)


@pytest.mark.parametrize("place", SECONDS)
def test_the_scene_is_as_it_was_drawn(place):
    with np.load(STORED) as stored:
        error = stops_at(SECONDS[place]) - stored[place] / STEPS_PER_STOP
    # Another driver's rounding puts a few samples on the other side of an edge.
    assert np.mean(~(np.abs(error) < 0.06).all(axis=0)) < 0.003


if __name__ == "__main__":
    steps = {place: np.rint(STEPS_PER_STOP * stops_at(at)) for place, at in SECONDS.items()}
    np.savez_compressed(STORED, **{place: np.int16(each) for place, each in steps.items()})
