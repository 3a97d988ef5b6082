"""One frame as operators and enhancers see it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import moderngl

from ..color.primaries import conversion
from ..core.display import Display
from ..core.encoding import BT709, Primaries
from ..core.frame import Light, RawFrame, Size
from ..core.parameters import Values
from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet, matrix_define
from ..vision.eye import ROD_SECONDS
from . import meter
from .parameters import ADAPTATION_TIME, EXPOSURE, LIGHT, TEMPORAL_ADAPTATION
from .temporal_state import TemporalState

_LONG_ENOUGH_SECONDS = 1e3


def settling_seconds(values: Values, time_constants: float = 9) -> float:
    """So many of the rods' time constants, in media time.

    The shared meter adapts in stops, where a fall from 10⁸ to 10⁻⁴ cd/m² takes 9 of them to come
    within 0.5%.
    """
    if not values.switch(TEMPORAL_ADAPTATION):
        return 0.0
    return time_constants * ROD_SECONDS * values.number(ADAPTATION_TIME)


def kind_of_light(frame: RawFrame, values: Values) -> Light:
    chosen = values.choice(LIGHT)
    return frame.light if chosen == "auto" else Light(chosen)


@lru_cache(maxsize=16)
def _gamut(primaries: Primaries) -> ShaderSnippet:
    if primaries == BT709:
        return ShaderSnippet()
    return ShaderSnippet(
        TO_DISPLAY=matrix_define(conversion(BT709, primaries)),
        FROM_DISPLAY=matrix_define(conversion(primaries)),
    )


@dataclass(frozen=True)
class FrameContext:
    """Each analysis runs when it is first asked for, and only once."""

    gpu: Gpu
    temporal_state: TemporalState
    values: Values
    frame: RawFrame
    size: Size
    """The size at which the picture is computed."""
    light: ShaderSnippet
    """For shaders that include `source/light.glsl`."""
    depth: Callable[[], moderngl.Texture | None]
    """The frame's depth at `size`, if it has any."""
    sdr_rendition: Callable[[], moderngl.Texture]
    """Of a frame with a gain map: linear Rec.709 at `size`, with SDR white at 1."""
    elapsed_seconds: float
    display: Display
    """With the gamut that the picture is made for; and if it is HDR, with the true peak."""
    display_peak_nits: float
    """What 1.0 in an operator's result stands for, on a scale with reference white at 203."""
    sdr_white_nits: float
    """The light that an untouched SDR picture maps to 1.0."""
    view: str | None = None
    """One of the operator's views, wanted in place of the picture."""
    sparse_base_level: bool = False
    """Only the meter will read the base level, so a sample of the pixels will do."""

    @property
    def kind(self) -> Light:
        return kind_of_light(self.frame, self.values)

    @property
    def headroom(self) -> float:
        """On an HDR display, how many times reference white 1.0 in an operator's result is."""
        return self.display.peak_nits / self.display.white_nits if self.display.is_hdr else 1.0

    @property
    def gamut(self) -> ShaderSnippet:
        """For shaders that include `analysis/gamut.glsl`."""
        return _gamut(self.display.primaries)

    @property
    def calibrated(self) -> bool:
        return self.frame.calibrated or self.values.choice(LIGHT) == Light.SCENE

    @property
    def exposure(self) -> float:
        """The user's gain, which every operator but `none` applies."""
        return float(2.0 ** self.values.number(EXPOSURE))

    @property
    def origin(self) -> Light:
        """What the light was made as. A film taken as a scene still has a film's black."""
        return self.kind if self.frame.light is Light.SCENE else self.frame.light

    @property
    def black_nits(self) -> float:
        """Light below this is not metered."""
        return meter.BLACK_NITS[self.origin]

    @property
    def adaptation_seconds(self) -> float:
        """The time since the last frame, on the eye's clock."""
        if not self.values.switch(TEMPORAL_ADAPTATION):
            return _LONG_ENOUGH_SECONDS
        return self.elapsed_seconds / self.values.number(ADAPTATION_TIME)

    @cached_property
    def base_level(self) -> meter.BaseLevel:
        return meter.build_base_level(
            self.gpu, self.light, self.size, self.black_nits, sparse=self.sparse_base_level
        )

    @cached_property
    def meter(self) -> ShaderSnippet:
        """For shaders that include `analysis/state.glsl`."""
        state = meter.adapt(
            self.gpu,
            self.temporal_state,
            self.base_level,
            self.adaptation_seconds,
            self.black_nits,
            graded=self.kind is not Light.SCENE,
        )
        return ShaderSnippet(READS_STATE=True, u_state=state)

    def smoothed(self, name: str, statistic: moderngl.Texture) -> moderngl.Texture:
        """`statistic` smoothed over time at the eye's pace, and taken as it is on a cut."""
        history = self.temporal_state.history(name, statistic.size)
        self.gpu.draw(
            "analysis/smoothed.frag",
            history.current,
            self.meter,
            u_now=statistic,
            u_before=history.previous,
            u_fresh=history.fresh,
        )
        return history.current
