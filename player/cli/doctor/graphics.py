"""The driver: whether it draws every operator, draws known pictures right, and how fast."""

import re
import statistics
import time
from dataclasses import replace
from functools import partial

import moderngl
import numpy as np

from ...core.frame import RawFrame, Size
from ...gpu.context import create_headless_context, driver_name
from ...operators.registry import OPERATORS
from ...pipeline.renderer import Renderer
from ...pipeline.settings import Settings
from .finding import Checks, Result, Status
from .known_pictures import KNOWN_PICTURES, hdr10_frame, light_frame, picture_of

_SOFTWARE = re.compile(r"llvmpipe|softpipe|swiftshader|software|basic render", re.IGNORECASE)
_TIMED_SIZES = {"1080p": (1920, 1080), "4K": (3840, 2160)}
_TIMED_SECONDS, _MAX_TIMED_FRAMES = 0.5, 15
_FILM_FRAME_RATE = 24


def checks() -> Checks:
    return checks_of(Renderer(create_headless_context()))


def checks_of(renderer: Renderer) -> Checks:
    yield "graphics", partial(_driver, renderer.gpu.context)
    for name in OPERATORS:
        yield f"operator {name}", partial(check_operator, renderer, name)
    for name, check in KNOWN_PICTURES.items():
        yield f"picture {name}", partial(check, renderer)
    for name, size in _TIMED_SIZES.items():
        yield f"speed at {name}", partial(time_frame, renderer, size)


def _driver(context: moderngl.Context) -> Result:
    name = driver_name(context)
    software = bool(_SOFTWARE.search(name))
    details = {key: context.info[f"GL_{key.upper()}"] for key in ("vendor", "renderer", "version")}
    return Result(
        Status.WARNING if software else Status.OK,
        name + "; this is the CPU, not a graphics card" * software,
        {**details, "software": software},
    )


def check_operator(renderer: Renderer, name: str) -> Result:
    """Whatever its look, it must show a lit half as brighter than a dark one."""
    y, x = np.mgrid[:72, :128]
    nits = np.where(x < 64, 4.0, 120.0) * 2 ** (0.5 * np.sin(x / 2) * np.sin(y / 3))
    frame = light_frame(nits[..., None] * (1.0, 0.9, 0.7))
    picture = picture_of(renderer, frame, Settings(operator=name))
    if (error := renderer.gpu.context.error) != "GL_NO_ERROR":
        return Result(Status.FAILED, f"the driver reports {error}")
    if not np.isfinite(picture).all():
        return Result(Status.FAILED, "its picture holds NaN or infinity")
    dark, lit = (round(255 * float(half.mean())) for half in np.hsplit(picture, 2))
    if not 0 < dark < lit:
        return Result(Status.FAILED, f"it shows shadow at code {dark} and light at {lit}")
    return Result(Status.OK, "draws")


def time_frame(renderer: Renderer, size: Size) -> Result:
    """From HDR10 planes in memory to the default picture. Decoding is not counted."""
    width, height = size
    frame = hdr10_frame(np.tile(np.linspace(64, 720, width).astype(np.uint16), (height, 1)))
    _draw(renderer, frame, 0)  # It compiles the shaders.
    seconds: list[float] = []
    while sum(seconds) < _TIMED_SECONDS and len(seconds) < _MAX_TIMED_FRAMES:
        seconds.append(_draw(renderer, frame, len(seconds) + 1))
    milliseconds = 1000 * statistics.median(seconds)
    slow = milliseconds > 1000 / _FILM_FRAME_RATE
    return Result(
        Status.WARNING if slow else Status.OK,
        f"{milliseconds:.1f} ms a frame"
        + f", too slow for {_FILM_FRAME_RATE} fps at full quality" * slow,
        {"milliseconds": round(milliseconds, 2), "frames": len(seconds)},
    )


def _draw(renderer: Renderer, frame: RawFrame, number: int) -> float:
    began = time.perf_counter()
    renderer.load(replace(frame, pts_seconds=number / _FILM_FRAME_RATE))
    renderer.render(Settings(), frame.display_size, dtype="f1", bits=8)
    renderer.gpu.context.finish()
    return time.perf_counter() - began
