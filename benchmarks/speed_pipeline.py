"""The pipeline alone, with no decoding: its time, its traffic, and pfstmo's time beside it."""

import statistics
import subprocess
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import av
import moderngl
import numpy as np

from hdrplay.api.light import frame_to_nits
from hdrplay.api.worker import run_headless
from hdrplay.core.frame import RawFrame, Size
from hdrplay.export.pictures import encode_pfs
from hdrplay.gpu.device import Region, Target
from hdrplay.gpu.snippet import Uniform
from hdrplay.pipeline.renderer import Renderer
from hdrplay.pipeline.settings import Settings
from hdrplay.sources.video.frames import read_picture

_LEAST_FRAMES = 2
_LEAST_SECONDS = 0.4
_TURNS = 7


class Traffic(NamedTuple):
    passes: int
    megabytes: float
    """The upload, each texture that a pass reads counted once, and all that is written."""


def first_frame(clip: Path, size: Size) -> RawFrame:
    with av.open(str(clip)) as container:
        return read_picture(next(container.decode(video=0)).reformat(*size)).frame


def _draw(renderer: Renderer, frame: RawFrame, settings: Settings, number: int) -> None:
    renderer.load(replace(frame, pts_seconds=number / 24))
    renderer.render(settings, frame.display_size, dtype="f1", bits=8)


def _milliseconds(renderer: Renderer, frame: RawFrame, settings: Settings, number: int) -> float:
    began = time.perf_counter()
    _draw(renderer, frame, settings, number)
    renderer.gpu.context.finish()
    return 1000 * (time.perf_counter() - began)


def frame_milliseconds(frame: RawFrame, settings: Settings) -> float:
    """From the planes in memory to the finished picture: the best frame, once all is compiled."""

    def work(renderer: Renderer) -> float:
        times: list[float] = []
        while len(times) <= _LEAST_FRAMES or sum(times[1:]) < 1000 * _LEAST_SECONDS:
            times.append(_milliseconds(renderer, frame, settings, len(times)))
        return min(times[1:])

    return run_headless(work)


def beside_default(frame: RawFrame, settings: Settings) -> tuple[float, float]:
    """The best frame's ms, and the median ratio to the default look, with which it takes turns."""

    def work(renderer: Renderer) -> tuple[float, float]:
        default = Renderer(renderer.gpu.context)
        turns = [
            (
                _milliseconds(renderer, frame, settings, n),
                _milliseconds(default, frame, Settings(), n),
            )
            for n in range(_TURNS + 2)
        ][2:]
        default.release()
        return min(own for own, _ in turns), statistics.median(own / other for own, other in turns)

    return run_headless(work)


def traffic(frame: RawFrame, settings: Settings) -> Traffic:
    sizes = []

    def count(shader: str, target: Target, inputs: list[Uniform]) -> None:
        if isinstance(target, Region):
            written = 4 * target.viewport[2] * target.viewport[3]
        else:
            written = sum(map(_bytes_of, target if isinstance(target, tuple) else [target]))
        sizes.append(written + sum(_bytes_of(x) for x in inputs if isinstance(x, moderngl.Texture)))

    def work(renderer: Renderer) -> None:
        renderer.gpu.on_pass = count
        _draw(renderer, frame, settings, 0)
        renderer.gpu.on_pass = None

    run_headless(work)
    return Traffic(len(sizes), (sum(sizes) + sum(plane.nbytes for plane in frame.planes)) / 1e6)


def _bytes_of(texture: moderngl.Texture) -> int:
    return texture.width * texture.height * texture.components * int(texture.dtype[-1])


def pfstmo_milliseconds(frame: RawFrame, command: str, rounds: int) -> float:
    """On the same picture, already decoded and in memory."""
    times = []
    with TemporaryDirectory() as folder:
        stream = Path(folder, "frame.pfs")
        stream.write_bytes(encode_pfs(np.maximum(frame_to_nits(frame), 1e-3), absolute=False))
        for _ in range(rounds):
            with stream.open("rb") as file:
                began, null = time.perf_counter(), subprocess.DEVNULL
                subprocess.run(command.split(), stdin=file, stdout=null, stderr=null, check=True)
                times.append(1000 * (time.perf_counter() - began))
    return min(times)
