"""Numbers about the frame on show, reduced on the GPU and read back small."""

import math
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ...color.primaries import LUMINANCE_WEIGHTS
from ...color.transfer import linear_to_srgb
from ...core.frame import ProceduralFrame, Size
from ...gpu.device import read_texture
from ..renderer import Drawing, Renderer
from .overlays import Area

HISTOGRAM_EDGES = np.linspace(-4, 8, 145)
"""log10 of cd/m², over all that an eye can see, in steps of about a quarter of a stop."""

_SAMPLE_GRID = (192, 108)
_AREA_CELLS = 96


class Probe(NamedTuple):
    pixel: tuple[int, int]
    """In the source's own pixels, upright."""
    rgb_nits: tuple[float, float, float]
    """Linear Rec.709."""
    nits: float
    fault: str
    """Empty, unless the source is NaN or infinite there and the numbers only stand in."""


class AreaLight(NamedTuple):
    minimum_nits: float
    mean_nits: float
    maximum_nits: float
    fitted_nits: tuple[float, float]
    """A range for the exploration window that holds the whole area: above 0, and never empty."""


class Tones(NamedTuple):
    """One entry for each bin of `HISTOGRAM_EDGES`."""

    shares: NDArray[np.float64]
    """The share of the picture's pixels in the bin. Black is left out."""
    shown: NDArray[np.float64]
    """The mean sRGB level, 0 to 1, at which they are shown; NaN in an empty bin."""


class Adaptation(NamedTuple):
    scene_nits: float
    adapted_nits: float
    rod_share: float


class Readouts:
    """The inspector's measurements, each of which costs nothing until it is asked for.

    So that the GPU is never waited for, an answer is that of the call before. Set `immediate`
    when no further call is coming, as in a pause.
    """

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._gpu = renderer.gpu
        self._in_flight: dict[str, tuple[moderngl.Buffer, tuple[int, ...]]] = {}
        self.immediate = False

    def probe(self, drawing: Drawing, x: float, y: float) -> Probe:
        """The source's own pixel, whatever the size at which it is shown."""
        width, height = self._native_size(drawing)
        column, row = (
            min(max(int(x * width), 0), width - 1),
            min(max(int(y * height), 0), height - 1),
        )
        texture = self._gpu.compute(
            "inspection/probe.frag",
            (1, 1),
            self._renderer.source.native_light(),
            u_at=((column + 0.5) / width, (row + 0.5) / height),
        )
        values, (column, row) = self._read("probe", texture, (column, row))
        red, green, blue = rgb = values[0, 0, :3].tolist()
        fault = ("", "NaN", "Infinite")[round(values[0, 0, 3])]
        return Probe((column, row), (red, green, blue), float(LUMINANCE_WEIGHTS @ rgb), fault)

    def area(self, drawing: Drawing, area: Area) -> AreaLight:
        """The least, mean and greatest luminance of all the source's pixels in `area`."""
        size = self._native_size(drawing)
        first = [min(max(round(area[i] * size[i]), 0), size[i] - 1) for i in (0, 1)]
        extent = [
            max(min(round((area[i] + area[i + 2]) * size[i]), size[i]) - first[i], 1)
            for i in (0, 1)
        ]
        texture = self._gpu.compute(
            "inspection/area.frag",
            (_AREA_CELLS, _AREA_CELLS),
            self._renderer.source.native_light(),
            CELLS=_AREA_CELLS,
            u_picture_size=size,
            u_area=(*first, *extent),
        )
        cells, counted = self._read("area", texture, tuple(extent))
        least, greatest = float(cells[..., 0].min()), float(cells[..., 2].max())
        high = greatest if greatest > 0 else 1.0
        low = min(float(cells[..., 3].min()), high / 2)
        mean = float(cells[..., 1].sum(dtype=np.float64)) / math.prod(counted)
        return AreaLight(least, mean, greatest, (low, high))

    def tones(self, drawing: Drawing) -> Tones:
        """The histogram, and the tone curve as measured: so it holds for local operators too."""
        texture = self._gpu.compute(
            "inspection/samples.frag",
            _SAMPLE_GRID,
            drawing.picture,
            components=2,
            u_picture_size=drawing.context.size,
        )
        nits, shown = self._read("tones", texture)[0].reshape(-1, 2).T
        lit = nits > 0
        count = len(HISTOGRAM_EDGES) - 1
        position = (np.log10(nits[lit]) - HISTOGRAM_EDGES[0]) / np.ptp(HISTOGRAM_EDGES)
        bins = np.clip((position * count).astype(int), 0, count - 1)
        pixels = np.bincount(bins, minlength=count)
        totals = np.bincount(bins, shown[lit], count)
        means = np.divide(totals, pixels, out=np.full(count, np.nan), where=pixels > 0)
        return Tones(pixels / len(nits), linear_to_srgb(means))

    def adaptation(self, drawing: Drawing) -> Adaptation:
        """The eye's state. With an operator that does not adapt, the state that it would have."""
        return Adaptation(*self._read("adaptation", drawing.adaptation_state)[0][0, 0, :3].tolist())

    def release(self) -> None:
        while self._in_flight:
            self._in_flight.popitem()[1][0].release()

    @staticmethod
    def _native_size(drawing: Drawing) -> Size:
        frame = drawing.context.frame
        return drawing.context.size if isinstance(frame, ProceduralFrame) else frame.upright_size

    def _read(
        self, name: str, texture: moderngl.Texture, about: tuple[int, ...] = ()
    ) -> tuple[NDArray[np.float32], tuple[int, ...]]:
        """The texture's values, or those of the last call, with what they are `about`."""
        buffer, was_about = self._in_flight.get(name, (None, ()))
        if buffer is None or self.immediate:
            values, was_about = read_texture(texture), about
            buffer = buffer or self._gpu.context.buffer(reserve=values.nbytes, dynamic=True)
        else:
            values = np.frombuffer(buffer.read(), np.float32).reshape(*texture.size[::-1], -1)
        texture.read_into(buffer)
        self._in_flight[name] = buffer, about
        return values, was_about
