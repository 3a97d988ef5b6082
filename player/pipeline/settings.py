"""Everything that decides how a frame looks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ..analysis.frame_context import settling_seconds
from ..analysis.parameters import COMMON_PARAMETERS
from ..color.cube import CubeLut
from ..color.ocio import OcioView
from ..core.errors import unknown_name
from ..core.parameters import Parameter, Values
from ..enhancers.registry import ENHANCERS
from ..operators.registry import OPERATORS

PARAMETERS: dict[str, Parameter] = {
    parameter.name: parameter
    for group in (
        COMMON_PARAMETERS,
        *(operator.parameters for operator in OPERATORS.values()),
        *(enhancer.parameters for enhancer in ENHANCERS.values()),
    )
    for parameter in group
}


@dataclass(frozen=True)
class Settings:
    """An operator, enhancers, looks and parameters. The `with_` methods return a checked copy."""

    operator: str = "perceptual"
    enhancers: tuple[str, ...] = ()
    values: Values = field(default_factory=Values)
    """The parameters that were set. Other operators' are kept, for when they are picked again."""
    lut: CubeLut | None = None
    ocio: OcioView | None = None
    """An OpenColorIO view, which takes the operator's place until one is picked."""

    def with_operator(self, name: str) -> Settings:
        return replace(self, operator=_known("operator", name, OPERATORS), ocio=None)

    def with_enhancers(self, names: Iterable[str]) -> Settings:
        """A copy with just these enhancers. They always run in the registry's order."""
        wanted = {_known("enhancer", name, ENHANCERS) for name in names}
        return replace(self, enhancers=tuple(name for name in ENHANCERS if name in wanted))

    def with_values(self, given: Mapping[str, object]) -> Settings:
        values = Values(self.values)
        for key, value in given.items():
            name = _known("parameter", key, PARAMETERS)
            values[name] = PARAMETERS[name].parse(value)
        return replace(self, values=values)

    @property
    def needs_depth(self) -> bool:
        return any(ENHANCERS[name].needs_depth for name in self.enhancers)

    @property
    def has_look(self) -> bool:
        """Whether a LUT or a view is set. Either makes an SDR picture."""
        return bool(self.lut or self.ocio)

    @property
    def keeps_light(self) -> bool:
        """Whether the light comes out as it went in, with no tone mapping."""
        return OPERATORS[self.operator].keeps_light and not self.has_look

    @property
    def memory_seconds(self) -> float:
        """How far back a frame can still move the picture by a fraction of a code."""
        enhancers_seconds = settling_seconds(self.values) if self.enhancers else 0.0
        own_seconds = 0.0 if self.ocio else OPERATORS[self.operator].memory_seconds(self.values)
        return max(own_seconds, enhancers_seconds)


def _known(kind: str, given: str, known: Mapping[str, object]) -> str:
    name = str(given).strip().lower().replace("-", "_")
    if name not in known:
        raise unknown_name(kind, str(given), known)
    return name


DEFAULT_PRESET = "natural"
BUILT_IN_PRESETS = {
    "natural": Settings(),
    "eye": Settings().with_values({"light": "scene"}),
    "thesis": Settings().with_values({"model": "thesis", "adaptation_time": 1, "dither": False}),
}
