"""Lowers the picture's working size while drawing cannot keep up, and raises it when it can."""

from statistics import median

from ..core.frame import Size

QUALITIES = (1.0, 0.75, 0.5, 0.35)
_FEWEST_PIXELS = 640 * 360
"""A clip with fewer looks blocky, which is worse than dropped frames."""

_ROUND_SECONDS, _ROUND_FRAMES = 0.7, 5
_TOO_SLOW, _ROOM_TO_SPARE = 1.15, 0.85
"""Shares of a frame's time. Between them nothing changes."""
_WORTHWHILE = 0.85
_FIRST_PATIENCE_SECONDS, _MOST_PATIENCE_SECONDS = 3.0, 600.0


class AdaptiveQuality:
    """It judges by the median of a round of frames, so one slow frame changes nothing."""

    def __init__(self) -> None:
        self._level = 0
        self._full_cost_seconds = 0.0
        self.reconsider()

    @property
    def quality(self) -> float:
        return QUALITIES[self._level]

    def quality_for(self, clip_size: Size) -> float:
        pixels = clip_size[0] * clip_size[1]
        allowed = (each for each in QUALITIES if pixels * each**2 >= _FEWEST_PIXELS)
        return max(self.quality, min(allowed, default=1.0))

    def reconsider(self) -> None:
        """The work has changed, as with another operator or size, so past lessons do not hold."""
        self._costs: list[float] = []
        self._round_seconds = self._calm_seconds = self._full_cost_seconds = 0.0
        self._patience_seconds = _FIRST_PATIENCE_SECONDS
        self._was_raised = self._futile = False

    def observe(self, cost_seconds: float, frame_seconds: float, refresh_seconds: float) -> None:
        """One frame took `cost_seconds` to draw and show, and was due to last `frame_seconds`."""
        budget = max(frame_seconds, refresh_seconds)
        self._costs.append(cost_seconds)
        self._round_seconds += max(cost_seconds, budget)
        if self._round_seconds < _ROUND_SECONDS or len(self._costs) < _ROUND_FRAMES:
            return
        cost = median(self._costs)
        if self._level == 0:
            self._full_cost_seconds = cost
        if cost > _TOO_SLOW * budget:
            self._lower(cost)
        elif self._level and self._may_fit_above(cost, budget, refresh_seconds):
            self._calm_seconds += self._round_seconds
            if self._calm_seconds >= self._patience_seconds:
                self._level -= 1
                self._calm_seconds, self._was_raised = 0.0, True
        else:
            self._calm_seconds = 0.0
        self._costs, self._round_seconds = [], 0.0

    def _lower(self, cost: float) -> None:
        self._calm_seconds = 0.0
        if self._was_raised:  # That was too hopeful; each such try waits much longer.
            self._patience_seconds = min(self._patience_seconds * 4, _MOST_PATIENCE_SECONDS)
            self._was_raised = False
        if self._level == len(QUALITIES) - 1:
            if 0 < _WORTHWHILE * self._full_cost_seconds < cost:
                # The time goes elsewhere, so the picture may as well be sharp.
                self._level, self._futile = 0, True
        elif not self._futile:
            self._level += 1

    def _may_fit_above(self, cost: float, budget: float, refresh_seconds: float) -> bool:
        # Waiting for the screen's refresh hides any cost below it, and only a try can tell.
        if cost < _TOO_SLOW * refresh_seconds:
            return True
        growth = (QUALITIES[self._level - 1] / self.quality) ** 2
        return cost * growth < _ROOM_TO_SPARE * budget
