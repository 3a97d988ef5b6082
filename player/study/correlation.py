"""How well each metric predicts the votes (Skjerven 6.3)."""

from collections.abc import Sequence
from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ..api.worker import run_headless
from ..core.frame import RawFrame, fit_inside
from ..gpu.device import read_texture
from ..metrics.comparison import Comparison
from ..metrics.metric import Metric
from ..metrics.pair import ViewedDisplay
from ..pipeline.canvas import Signal
from ..pipeline.renderer import Renderer
from ..pipeline.settings import Settings

_LARGEST_SIZE = (960, 1080)
"""Half a screen, which is about what an observer saw."""
_MAX_EXACT_LOOKS = 8
_ROUNDING = 1e-9


class Correlation(NamedTuple):
    """Two coefficients of correlation, each with its two-sided p-value."""

    pearson: float
    pearson_p: float
    spearman: float
    spearman_p: float


def merits(
    frame: RawFrame, look: Settings, metrics: Sequence[Metric], display: ViewedDisplay
) -> dict[str, float]:
    """The metrics' scores, negated where less is better."""
    source = run_headless(partial(_render, frame, Settings(operator="none"), Signal.NITS))
    shown = run_headless(partial(_render, frame, look, Signal.SRGB))
    comparison = Comparison(metrics, display=display)
    comparison.add(
        source, np.rint(255 * shown) / 255, light=frame.light, calibrated=frame.calibrated
    )
    higher = {score.key: score.higher_is_better for metric in metrics for score in metric.scores}
    return {key: value if higher[key] else -value for key, value in comparison.scores().items()}


def _render(
    frame: RawFrame, settings: Settings, signal: Signal, renderer: Renderer
) -> NDArray[np.float32]:
    size = min(frame.display_size, fit_inside(frame.display_size, _LARGEST_SIZE))
    renderer.load(frame)
    renderer.reset()
    return read_texture(renderer.render(settings, size, signal))[..., :3]


def correlate(first: Sequence[float], second: Sequence[float]) -> Correlation | None:
    """The correlation of two series; None if they are too short, or either is constant."""
    both = np.array([first, second])
    if len(first) < 3 or (np.ptp(both, axis=1) <= _ROUNDING * (1 + np.abs(both).max(axis=1))).any():
        return None
    pearson = stats.pearsonr(*both)
    # Equal z-scores can differ in their last bit.
    ranks = stats.rankdata(both.round(12), axis=1)
    spearman = stats.pearsonr(*ranks)
    spearman_p = float(spearman.pvalue)
    if len(first) <= _MAX_EXACT_LOOKS:
        x, y = ranks - ranks.mean(axis=1, keepdims=True)
        spearman_p = float(np.mean(np.abs(np.array(list(permutations(x))) @ y) >= abs(x @ y)))
    return Correlation(
        float(pearson.statistic), float(pearson.pvalue), float(spearman.statistic), spearman_p
    )
