"""What a metric declares, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .normalization import Normalized, Picture
from .pair import Pair
from .windows import Plane


class Score(NamedTuple):
    """One number that a metric reports."""

    key: str
    meaning: str
    is_peak: bool = False
    """A clip's score is that of its highest frame, not the mean of its frames."""
    higher_is_better: bool = False


class Measurement(NamedTuple):
    values: tuple[float, ...]
    """In the order of the metric's scores."""
    loss: Plane | None = None
    """From 0 to 1 where it is at its worst; negative for a gain. It may lack a margin."""
    colors: Picture | None = None
    """Each pixel's colour in the map, where there are more kinds of fault than loss and gain."""


@dataclass(frozen=True, kw_only=True)
class Metric:
    scores: tuple[Score, ...]
    measure: Callable[[Pair], Measurement | None]
    """Gives None where the metric does not apply, as flicker does not to a first frame."""
    map_legend: str | None = None
    """What the colours of the loss map mean, if there is one."""
    by_default: bool = True
    """Otherwise it runs only when it is named."""

    @property
    def name(self) -> str:
        return self.scores[0].key


def normalized_metric(
    name: str,
    meaning: str,
    map_legend: str,
    measure: Callable[[Normalized], tuple[float, Plane]],
    *,
    higher_is_better: bool = False,
    by_default: bool = True,
) -> Metric:
    """A metric for pictures of equal range, taken under both of Skjerven's normalisations."""

    def measure_both(pair: Pair) -> Measurement:
        multiplicative, additive = pair.normalized
        score, loss = measure(multiplicative)
        return Measurement((score, measure(additive)[0]), loss)

    score = Score(name, meaning, higher_is_better=higher_is_better)
    scores = (
        score,
        score._replace(key=f"{name}_additive", meaning="the same, normalised by addition"),
    )
    return Metric(scores=scores, measure=measure_both, map_legend=map_legend, by_default=by_default)
