"""Where a picture's time goes."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from ...gpu.device import Gpu, Target
from ...gpu.snippet import Uniform

_STAGES = {
    "demo": "source",
    "source": "source",
    "common": "source",
    "analysis": "analysis",
    "operators": "operator",
    "eye_model": "operator",
    "enhancers": "enhancers",
    "output": "compose",
}


@contextmanager
def timed_stages(gpu: Gpu) -> Iterator[dict[str, float]]:
    """Yield seconds by stage, filled in by the passes that the block draws.

    It waits for the GPU after every pass, so use it on one frame in many.
    """
    seconds: defaultdict[str, float] = defaultdict(float)
    gpu.context.finish()
    last = time.perf_counter()

    def charge(shader: str, target: Target, inputs: list[Uniform]) -> None:
        nonlocal last
        gpu.context.finish()
        folder = shader.partition("/")[0]
        seconds[_STAGES.get(folder, folder)] += time.perf_counter() - last
        last = time.perf_counter()

    gpu.on_pass = charge
    try:
        yield seconds
    finally:
        gpu.on_pass = None
