"""Running single passes on arrays."""

import numpy as np

from hdrplay.api.worker import run_headless
from hdrplay.gpu.device import read_texture


def on_gpu(passes, *arrays):
    """What `passes(gpu, *textures)` returns for these (h, w) or (h, w, n) arrays, as float64."""

    def work(renderer):
        gpu = renderer.gpu
        gpu.temporaries.recycle()
        textures = []
        for array in map(np.atleast_3d, arrays):
            textures.append(gpu.temporaries.take(array.shape[1::-1], array.shape[2]))
            textures[-1].write(np.ascontiguousarray(array, np.float32))
        return read_texture(passes(gpu, *textures)).astype(np.float64)

    return run_headless(work)
