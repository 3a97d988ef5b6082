"""Scoring a clip frame by frame, in memory that does not grow with its length."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.frame import Light
from .loss_map import draw_loss
from .metric import Measurement, Metric
from .pair import Luminances, Pair, ViewedDisplay


class LossMap(NamedTuple):
    picture: NDArray[np.uint8]
    frame_number: int
    """From 1."""
    mean_loss: float


class Comparison:
    def __init__(
        self,
        metrics: Iterable[Metric],
        *,
        display: ViewedDisplay | None = None,
        draw_maps: bool = False,
    ) -> None:
        self.metrics = tuple(metrics)
        self.frame_count = 0
        self.maps: dict[str, LossMap] = {}
        """By metric, of the frame with the most loss."""
        self._display = display
        self._draw_maps = draw_maps
        self._previous: Luminances | None = None
        self._totals: dict[str, float] = {}
        self._counts: Counter[str] = Counter()

    def add(
        self,
        hdr_nits: ArrayLike,
        ldr_srgb: ArrayLike,
        *,
        light: Light = Light.SCENE,
        calibrated: bool = True,
    ) -> None:
        """Score the next frame. The pictures are as `Pair` takes them."""
        pair = Pair(
            hdr_nits,
            ldr_srgb,
            light=light,
            calibrated=calibrated,
            display=self._display,
            previous=self._previous,
        )
        self.frame_count += 1
        for metric in self.metrics:
            if (measurement := metric.measure(pair)) is not None:
                self._pool(metric, measurement.values)
                if self._draw_maps:
                    self._keep_worst_map(metric, measurement, pair)
        self._previous = pair.luminances

    def scores(self) -> dict[str, float]:
        """By key, for the metrics that applied to any frame."""
        return {
            score.key: self._totals[score.key] / (1 if score.is_peak else self._counts[metric.name])
            for metric in self.metrics
            for score in metric.scores
            if score.key in self._totals
        }

    def _pool(self, metric: Metric, values: tuple[float, ...]) -> None:
        self._counts[metric.name] += 1
        for score, value in zip(metric.scores, values, strict=True):
            total = self._totals.get(score.key, 0.0)
            self._totals[score.key] = max(total, value) if score.is_peak else total + value

    def _keep_worst_map(self, metric: Metric, measurement: Measurement, pair: Pair) -> None:
        if measurement.loss is None:
            return
        mean_loss = float(np.abs(measurement.loss).mean())
        if metric.name not in self.maps or mean_loss > self.maps[metric.name].mean_loss:
            picture = draw_loss(measurement.loss, pair.ldr_srgb, measurement.colors)
            self.maps[metric.name] = LossMap(picture, self.frame_count, mean_loss)
