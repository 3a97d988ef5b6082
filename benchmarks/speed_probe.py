"""Two runs that need a process of their own.

python -m benchmarks.speed_probe null CLIP OPERATOR   decode and draw, and throw the pictures away
python -m benchmarks.speed_probe python CLIP          print the window's own ms a frame
"""

import statistics
import sys
import time
from contextlib import closing
from itertools import pairwise
from unittest.mock import patch

import moderngl

from hdrplay.export.background import read_ahead
from hdrplay.gpu.context import create_headless_context
from hdrplay.pipeline.renderer import Renderer
from hdrplay.pipeline.settings import Settings
from hdrplay.sources.opening import open_source


def to_null(clip: str, operator: str) -> None:
    renderer, settings = Renderer(create_headless_context()), Settings(operator)
    with open_source(clip) as source, closing(read_ahead(source, 0)) as frames:
        for frame in frames:
            renderer.load(frame)
            renderer.render(settings, frame.display_size, dtype="f1", bits=8)
    renderer.gpu.context.finish()


def python_share(clip: str) -> None:
    """The real window with uploads, draws and swaps left out, which are the GPU's part."""
    from hdrplay.cli.main import main
    from hdrplay.ui.window import Window

    swaps: list[float] = []
    with (
        patch.object(moderngl.VertexArray, "render", lambda *_, **__: None),
        patch.object(moderngl.Texture, "write", lambda *_: None),
        patch.object(Window, "swap", lambda _: swaps.append(time.thread_time())),
    ):
        main([clip, "--untimed", "--exit-at-end", "--size", "1920x1080", "--preset", "eye"])
    print(1000 * statistics.median(later - earlier for earlier, later in pairwise(swaps)))


if __name__ == "__main__":
    if sys.argv[1] == "null":
        to_null(*sys.argv[2:4])
    else:
        python_share(sys.argv[2])
