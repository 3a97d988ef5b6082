"""Dynamic resolution: a lower working size for the picture while drawing cannot keep up."""

from statistics import median

from ..core.frame import Size

QUALITIES = (1.0, 0.75, 0.5, 0.35)
_MIN_PIXELS = 640 * 360
"""A clip with fewer looks blocky, which is worse than dropped frames."""

_ROUND_SECONDS, _ROUND_FRAMES = 0.7, 5
_TOO_SLOW, _HEADROOM = 1.15, 0.85
"""Drawing costs, as shares of a frame's time. Between them nothing changes."""
_MAX_LOWERED_COST = 0.85
"""The lowest quality is kept only if it costs at most this share of the full one."""
_MIN_BACKOFF_SECONDS, _MAX_BACKOFF_SECONDS = 3.0, 600.0
"""How long there must be headroom before a higher quality is tried."""


class AdaptiveQuality:
    """The controller of the quality. It goes by the median cost of each round of frames."""

    def __init__(self) -> None:
        self._level = 0
        self.reconsider()

    @property
    def quality(self) -> float:
        return QUALITIES[self._level]

    def quality_for(self, clip_size: Size) -> float:
        """The share of the full width and height at which to compute a clip of this size."""
        pixels = clip_size[0] * clip_size[1]
        allowed = (each for each in QUALITIES if pixels * each**2 >= _MIN_PIXELS)
        return max(self.quality, min(allowed, default=1.0))

    def reconsider(self) -> None:
        """Forget the measurements, after a change of work such as another operator or size."""
        self._costs: list[float] = []
        self._round_seconds = self._headroom_seconds = self._full_cost_seconds = 0.0
        self._backoff_seconds = _MIN_BACKOFF_SECONDS
        self._was_raised = self._lowering_is_useless = False

    def observe(self, cost_seconds: float, frame_seconds: float, refresh_seconds: float) -> None:
        """Count a frame that took `cost_seconds` to show, and was due to last `frame_seconds`."""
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
            self._headroom_seconds += self._round_seconds
            if self._headroom_seconds >= self._backoff_seconds:
                self._level -= 1
                self._headroom_seconds, self._was_raised = 0.0, True
        else:
            self._headroom_seconds = 0.0
        self._costs, self._round_seconds = [], 0.0

    def _lower(self, cost: float) -> None:
        self._headroom_seconds = 0.0
        if self._was_raised:  # The higher quality did not fit, so wait longer before the next try.
            self._backoff_seconds = min(self._backoff_seconds * 4, _MAX_BACKOFF_SECONDS)
            self._was_raised = False
        if self._level == len(QUALITIES) - 1:
            if 0 < _MAX_LOWERED_COST * self._full_cost_seconds < cost:
                # The time goes elsewhere, so the picture may as well be sharp.
                self._level, self._lowering_is_useless = 0, True
        elif not self._lowering_is_useless:
            self._level += 1

    def _may_fit_above(self, cost: float, budget: float, refresh_seconds: float) -> bool:
        # Waiting for the screen's refresh hides any cost below it, and only a try can tell.
        if cost < _TOO_SLOW * refresh_seconds:
            return True
        growth = (QUALITIES[self._level - 1] / self.quality) ** 2
        return cost * growth < _HEADROOM * budget
