"""Running single passes on arrays."""

import numpy as np

from hdrplay.api.worker import run_headless
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.enhancers.chain import enhance
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.gpu.device import read_texture
from hdrplay.gpu.snippet import ShaderSnippet, Unfiltered
from hdrplay.pipeline.canvas import Canvas
from tests.support.rendering import frame_of, settings_of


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


def enhanced(name, nits, picture, **values):
    """A linear `picture` of the source `nits`, after one enhancer."""
    rgba = np.ones((*np.shape(picture)[:2], 4), np.float32)
    rgba[..., :3] = np.atleast_3d(picture)
    rgba[..., 3] = nits @ LUMINANCE_WEIGHTS if np.ndim(nits) == 3 else nits

    def work(renderer):
        gpu, size = renderer.gpu, rgba.shape[1::-1]
        renderer.reset()
        renderer.load(frame_of(nits))
        target = gpu.create_texture(size)
        canvas = Canvas(gpu.framebuffer(target), (0, 0, *size))
        context = renderer.draw(settings_of(operator="none", **values), canvas).context
        target.write(rgba)
        given = ShaderSnippet(context.light, PICTURE_TEXTURE=True, u_picture=Unfiltered(target))
        result = gpu.compute(
            "enhancers/write.frag", size, enhance(context, given, [ENHANCERS[name]])
        )
        gpu.destroy_texture(target)
        return read_texture(result)[..., :3].astype(np.float64)

    return run_headless(work)
