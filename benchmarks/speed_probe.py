"""Runs that need a process of their own.

python -m benchmarks.speed_probe python CLIP      print the window's own ms a frame
python -m benchmarks.speed_probe shown CLIP       play in real time; print the frames shown
python -m benchmarks.speed_probe profile CLIP W H  print each pass's ms of one core, as JSON
"""

import json
import os
import statistics
import sys
import time
from collections import defaultdict
from itertools import islice, pairwise
from typing import Any
from unittest.mock import patch

import moderngl

from hdrplay.cli.main import main
from hdrplay.gpu.context import create_headless_context
from hdrplay.pipeline.renderer import Renderer
from hdrplay.pipeline.settings import Settings
from hdrplay.session.adaptive_quality import AdaptiveQuality
from hdrplay.sources.opening import open_source

_DECODED_FRAMES = 48
_PROFILED_FRAMES = 8
_PLAYING = ("--exit-at-end", "--size", "1920x1080")


def profile(clip: str, width: str, height: str) -> None:
    """By CPU time, which other programs hardly disturb. Each pass's best frame counts."""
    os.environ["LP_NUM_THREADS"] = "0"  # llvmpipe then draws on this thread.
    with open_source(clip) as source:
        began = time.process_time()
        count = sum(1 for _ in islice(source.frames(), _DECODED_FRAMES))
        decoding = 1000 * (time.process_time() - began) / count
        frames = list(islice(source.frames(), _PROFILED_FRAMES))
    renderer = Renderer(create_headless_context())
    passes: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * _PROFILED_FRAMES)

    def charge(shader: str, *_: object) -> None:
        nonlocal began
        renderer.gpu.context.finish()
        passes[shader][number] += 1000 * (time.thread_time() - began)
        began = time.thread_time()

    renderer.gpu.on_pass = charge
    for number in range(_PROFILED_FRAMES):
        began = time.thread_time()
        renderer.load(frames[number])
        renderer.render(Settings(), (int(width), int(height)), dtype="f1", bits=8)
    print(json.dumps({"decoding": decoding} | {name: min(ms) for name, ms in passes.items()}))


def frames_shown(clip: str) -> None:
    """With sound, and with the quality held at its full."""
    shown, load = set(), Renderer.load

    def counted(renderer: Renderer, frame: Any) -> None:
        shown.add(frame.pts_seconds)
        load(renderer, frame)

    with (
        patch.object(AdaptiveQuality, "quality_for", lambda *_: 1.0),
        patch.object(Renderer, "load", counted),
    ):
        main([clip, *_PLAYING])
    print(len(shown))


def python_share(clip: str) -> None:
    """The real window with uploads, draws and swaps left out, which are the GPU's part."""
    from hdrplay.ui.window import Window

    swaps: list[float] = []
    with (
        patch.object(moderngl.VertexArray, "render", lambda *_, **__: None),
        patch.object(moderngl.Texture, "write", lambda *_: None),
        patch.object(Window, "swap", lambda *_: swaps.append(time.thread_time())),
    ):
        main([clip, "--untimed", *_PLAYING, "--preset", "eye"])
    print(1000 * statistics.median(later - earlier for earlier, later in pairwise(swaps)))


if __name__ == "__main__":
    {"python": python_share, "shown": frames_shown, "profile": profile}[sys.argv[1]](*sys.argv[2:])
