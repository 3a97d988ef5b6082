"""Draw the manual's pictures again, all from the built-in demo: python -m docs.pictures [SET ...]

The sets are "operators", "hours", "film", "maps", "peer", "mesh" and "window". "peer" needs FFmpeg
with libplacebo. "window" drives the real window, and needs Xvfb and xdotool.
The name of an operator or enhancer draws its picture alone.
"""

import os
import sys
import time
from contextlib import closing
from importlib import import_module
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from benchmarks.contact_sheet import Tile, contact_sheet
from benchmarks.quality_grades import ours
from benchmarks.quality_peers import libplacebo
from hdrplay import ToneMapper
from hdrplay.api.light import frame_to_nits, render_frame
from hdrplay.api.worker import run_headless
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.gpu.context import create_headless_context
from hdrplay.gpu.device import read_texture
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.canvas import Canvas, Signal
from hdrplay.pipeline.renderer import Renderer
from hdrplay.pipeline.settings import Settings
from hdrplay.sources.demo import DemoSource
from tests.support.desktop import App, Desktop

ASSETS = Path(__file__).parents[1] / "assets"

_EFFECTS = (*OPERATORS, *ENHANCERS)
_TUNNEL_MOUTH_SECONDS = 6.6
_HOURS_SECONDS = (9.0, 5.0, 13.4, 19.0)
# From before the tunnel to moonlight. Every third frame, at 15 a second, is 1.5 times the speed.
_FILM_FRAMES, _FILM_FRAME_MS, _FILM_SIZE = (75, 540, 3), 67, (576, 324)
_MAX_FILM_BYTES = 1_900_000
_MAPS_SECONDS = 15.5
_MAPS = (None, "scale 5", "adaptation map", "acuity map", "glare map")
_MAP_SIZE = (480, 270)
# A grade of the demo: its moment, and the median cd/m² that it is given.
_GRADES = ((9.0, 120.0), (_TUNNEL_MOUTH_SECONDS, 12.0))
_WINDOW_SIZE = (1120, 630)
_MAX_SCREENSHOT_BYTES = 78_000
# Longer than a notice shows, or a shader takes to compile.
_STILL_SECONDS = 4.0


def _image(srgb: NDArray[np.floating]) -> Image.Image:
    return Image.fromarray(np.round(255 * srgb).astype(np.uint8))


def _demo(seconds: float, settings: Settings, shrink: int) -> Image.Image:
    srgb = render_frame(next(DemoSource().frames(seconds)), settings, Signal.SRGB)
    return _image(srgb).reduce(shrink)


def _effect(name: str) -> None:
    settings = Settings(name) if name in OPERATORS else Settings(enhancers=(name,))
    _demo(_TUNNEL_MOUTH_SECONDS, settings, 4).save(ASSETS / f"operators/{name}.jpg", quality=88)


def operators() -> None:
    for name in _EFFECTS:
        _effect(name)


def hours() -> None:
    sheet = Image.new("RGB", (1920, 1080))
    for index, seconds in enumerate(_HOURS_SECONDS):
        sheet.paste(_demo(seconds, Settings(), 2), (960 * (index % 2), 540 * (index // 2)))
    sheet.save(ASSETS / "demo.jpg", quality=90, subsampling=0)


def film() -> None:
    """The README's moving picture, as WebP, since a GIF's 256 colours would band the sky."""
    width, height = _FILM_SIZE

    def draw(renderer: Renderer) -> list[Image.Image]:
        renderer.reset()
        pictures = []
        for frame in islice(DemoSource().frames(), *_FILM_FRAMES):
            renderer.load(frame)
            # At twice the size, or the scene's thin lines would crawl.
            texture = renderer.render(Settings(), (2 * width, 2 * height), Signal.SRGB)
            pictures.append(_image(read_texture(texture)[..., :3]).reduce(2))
        return pictures

    first, *rest = run_headless(draw)
    _save_within(
        _MAX_FILM_BYTES,
        first,
        ASSETS / "demo.webp",
        save_all=True,
        append_images=rest,
        duration=_FILM_FRAME_MS,
        # Every frame whole: lossy differences between frames leave blocks in the sky.
        kmax=1,
    )


def maps() -> None:
    def draw(renderer: Renderer) -> None:
        target = renderer.gpu.create_texture(_MAP_SIZE, 4, "f1")
        canvas = Canvas(renderer.gpu.framebuffer(target), (0, 0, *_MAP_SIZE))
        renderer.reset()
        renderer.load(next(DemoSource().frames(_MAPS_SECONDS)))
        for view in _MAPS:
            renderer.draw(Settings(), canvas, view=view)
            path = ASSETS / f"model/{(view or 'picture').replace(' ', '-')}.jpg"
            Image.fromarray(read_texture(target)[..., :3]).save(path, quality=88)

    run_headless(draw)


def peer() -> None:
    rows = []
    for seconds, median_nits in _GRADES:
        nits = frame_to_nits(next(DemoSource().frames(seconds)))
        graded = np.clip(nits * (median_nits / np.median(nits)), 0, 4000)[None]
        mappers = {"hdrplay": ours, "libplacebo, which mpv uses": libplacebo}
        rows.append([Tile(Image.fromarray(m(graded)[0]), name) for name, m in mappers.items()])
    contact_sheet(rows).save(ASSETS / "beside-libplacebo.jpg", quality=90, subsampling=0)


def mesh() -> None:
    """The example's knot, without 3D unsharp masking and with it."""
    sys.path.insert(0, str(ASSETS.parent / "examples"))
    example, meshes = import_module("unsharp_mesh"), import_module("meshes")
    ctx, sheet = create_headless_context(), Image.new("RGB", (1288, 540), "white")
    with ToneMapper(ctx, exposure=0.5) as mapper:
        scene = example.Scene(ctx, meshes.rope_knot())
        target = ctx.framebuffer(ctx.texture(example.SIZE, 4))
        scene.draw(1.0, strength=0.6, steps=40)
        for index, smoothed in enumerate((None, scene.smoothed)):
            mapper.render(scene.texture, target, smoothed=smoothed)
            picture = Image.frombytes("RGB", target.size, target.read(), "raw", "RGB", 0, -1)
            sheet.paste(picture.crop((220, 0, 860, 540)), (648 * index, 0))
    ctx.release()
    sheet.save(ASSETS / "unsharp-mesh.jpg", quality=88)


def window() -> None:
    """The steps of tutorial.md, with its keys."""
    width, height = _WINDOW_SIZE
    with TemporaryDirectory() as no_settings, closing(Desktop(_WINDOW_SIZE)) as desktop:
        os.environ["HDRPLAY_CONFIG_DIR"] = no_settings
        with desktop.run("demo", "--size", f"{width}x{height}") as app:
            app.until_pixels(lambda pixels: pixels.mean() > 60)
            app.point(0, 0)
            _press(app, "space", "O", "Home")
            _screenshot(app, "open")
            _press(app, "Right", "shift+Right")
            _screenshot(app, "tunnel")
            _press(app, "e", "Tab")
            app.point(width // 3, height * 11 // 20)
            _wait_for_rest(app)
            _screenshot(app, "explore")
            _press(app, "e", "Prior")
            _press(app, "space")
            _screenshot(app, "night")


def _press(app: App, *keys: str) -> None:
    app.press(*keys)
    _wait_for_rest(app)


def _wait_for_rest(app: App) -> None:
    last, since = app.pixels(), time.monotonic()

    def at_rest() -> bool:
        nonlocal last, since
        time.sleep(0.25)
        if not np.array_equal(pixels := app.pixels(), last):
            last, since = pixels, time.monotonic()
        return time.monotonic() - since > _STILL_SECONDS

    app.until(at_rest)


def _screenshot(app: App, name: str) -> None:
    picture = Image.fromarray(app.pixels().astype(np.uint8))
    _save_within(_MAX_SCREENSHOT_BYTES, picture, ASSETS / f"tutorial/{name}.jpg", optimize=True)


def _save_within(max_bytes: int, picture: Image.Image, path: Path, **options: Any) -> None:
    """Save at the best quality that fits."""
    for quality in range(90, 40, -5):
        picture.save(path, quality=quality, **options)
        if path.stat().st_size <= max_bytes:
            break


SETS = {draw.__name__: draw for draw in (operators, hours, film, maps, peer, mesh, window)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= {*SETS, *_EFFECTS}:
        sys.exit(__doc__)
    for wanted in sys.argv[1:] or SETS:
        SETS[wanted]() if wanted in SETS else _effect(wanted)
