"""Rewrite what is generated: the parameter tables, and with --pictures the pictures in assets/."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PIL import Image

from hdrplay.analysis.parameters import COMMON_PARAMETERS
from hdrplay.api.light import render_frame
from hdrplay.core.parameters import Parameter, format_value
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.canvas import Signal
from hdrplay.pipeline.settings import Settings
from hdrplay.sources.demo import DemoSource

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs/operators.md"

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_TUNNEL_MOUTH_SECONDS = 6.6
_HOURS_SECONDS = (9.0, 5.0, 13.4, 19.0)


def with_tables(page: str) -> str:
    return _BLOCK.sub(lambda match: f"{match[1]}{_block(match[2])}{match[3]}", page)


def _block(name: str) -> str:
    if name == "common":
        return _table(COMMON_PARAMETERS)
    effect = OPERATORS.get(name) or ENHANCERS[name]
    source = f" From {effect.paper}." if effect.paper else ""
    picture = f"![The demo's tunnel mouth with {name}](../assets/operators/{name}.jpg)"
    return f"{picture}\n\n{effect.summary}.{source}\n{_table(effect.parameters)}"


def _table(parameters: Iterable[Parameter]) -> str:
    rows = "".join(
        f"| `{each.name}` | {format_value(each.default)} | {each.allowed} | {each.help} |\n"
        for each in parameters
    )
    return (
        rows
        and f"\n| Parameter | Default | Values | Meaning |\n| --- | --- | --- | --- |\n{rows}\n"
    )


def _demo(seconds: float, settings: Settings, shrink: int) -> Image.Image:
    srgb = render_frame(next(DemoSource().frames(seconds)), settings, Signal.SRGB)
    return Image.fromarray(np.round(255 * srgb).astype(np.uint8)).reduce(shrink)


def draw_pictures() -> None:
    folder = ROOT / "assets/operators"
    folder.mkdir(exist_ok=True)
    cases = {name: Settings(name) for name in OPERATORS}
    cases |= {name: Settings(enhancers=(name,)) for name in ENHANCERS}
    for name, settings in cases.items():
        _demo(_TUNNEL_MOUTH_SECONDS, settings, 4).save(folder / f"{name}.jpg", quality=88)
    hours = Image.new("RGB", (1920, 1080))
    for index, seconds in enumerate(_HOURS_SECONDS):
        hours.paste(_demo(seconds, Settings(), 2), (960 * (index % 2), 540 * (index // 2)))
    hours.save(ROOT / "assets/demo.jpg", quality=90, subsampling=0)


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    if "--pictures" in sys.argv:
        draw_pictures()
