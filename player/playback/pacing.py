"""Frame pacing: each frame is aimed at one refresh of the display, so the cadence is even.

A frame that is drawn when it falls due lands on either side of a refresh, as jitter has it.
Times are wall seconds, and positions are counted in refreshes.
"""

import math
from collections import deque
from fractions import Fraction
from statistics import linear_regression

_MAX_FIT_SAMPLES, _MIN_FIT_SAMPLES, _TRUSTED_SAMPLES = 96, 5, 12
_RATE_TOLERANCE = 0.025
"""Systems state whole hertz, and some call 59.94 Hz 59."""
_STEADY_RATE_TOLERANCE = 0.004
_MAX_PHASE_ERROR = 0.25
"""How many refreshes from the grid a swap may end, and still be a hit."""
_MISS_WEIGHT, _MAX_MISS_SCORE = 3, 9
"""A hit takes 1 off the score, so the grid is dropped when over one swap in four misses."""
_MAX_GAP_SECONDS = 2.0
"""After this long with no swap, the grid's phase is no longer known."""

_CLOCK_JITTER_SECONDS = 0.004
"""Time stamps are rounded, and the sound device steers the clock. This much moves no frame."""
_SIMPLE_RATIO_TOLERANCE = 0.002
_SWAP_AHEAD = 0.75
"""A swap is made this many refreshes early: timers wake late, and compositors need time."""
_MAX_DRAW_SECONDS = 0.05


class RefreshGrid:
    """The display's refresh period and phase, fitted to the times at which swaps ended."""

    def __init__(self, stated_period_seconds: float) -> None:
        self.stated_period_seconds = stated_period_seconds
        self._hits_needed, self._hits, self._miss_score = _TRUSTED_SAMPLES, 0, 0
        self._samples: deque[tuple[int, float]] = deque(maxlen=_MAX_FIT_SAMPLES)
        self._restart_at(-math.inf)

    @property
    def known(self) -> bool:
        """Whether enough swaps have hit the grid for it to be trusted."""
        return self._hits >= self._hits_needed

    def position(self, seconds: float) -> float:
        return (seconds - self._origin) / self.period_seconds

    def seconds(self, position: float) -> float:
        return self._origin + position * self.period_seconds

    def observe(self, seconds: float) -> None:
        """Add the time of a refresh to the fit."""
        if seconds > self._samples[-1][1] + _MAX_GAP_SECONDS:
            self._restart_at(seconds)
            return
        position = self.position(seconds)
        if abs(position - round(position)) > _MAX_PHASE_ERROR:
            self._miss_score += _MISS_WEIGHT
        elif round(position) > self._samples[-1][0]:
            self._samples.append((round(position), seconds))
            self._hits, self._miss_score = self._hits + 1, max(self._miss_score - 1, 0)
            if len(self._samples) >= _MIN_FIT_SAMPLES:
                positions, times = zip(*self._samples, strict=True)
                self.period_seconds, self._origin = linear_regression(positions, times)
            if self._hits == self._hits_needed:
                self._expected = self.period_seconds, _STEADY_RATE_TOLERANCE
        period, tolerance = self._expected
        if self._miss_score > _MAX_MISS_SCORE or abs(self.period_seconds / period - 1) > tolerance:
            # With a variable rate, or no vsync, the times only echo our own swaps. Such a grid
            # falls apart once it is aimed at, and the next has to last longer to be believed.
            if self.known and self._hits < self._hits_needed + _MAX_FIT_SAMPLES:
                self._hits_needed *= 8
            self._restart_at(seconds)

    def _restart_at(self, seconds: float) -> None:
        self.period_seconds, self._origin = self.stated_period_seconds, seconds
        self._expected = self.stated_period_seconds, _RATE_TOLERANCE
        self._hits = self._miss_score = 0
        self._samples.clear()
        self._samples.append((0, seconds))


class Pacer:
    """The schedule for drawing and swapping a frame. Without a grid, both are when it is due."""

    def __init__(self, refresh_seconds: float) -> None:
        self.grid = RefreshGrid(refresh_seconds)
        self._draw_costs = deque([0.0], maxlen=16)
        self._position = 0.0
        self._draw_at = self._swap_at = -math.inf

    def use_display(self, refresh_seconds: float) -> None:
        if refresh_seconds != self.grid.stated_period_seconds:
            self.grid = RefreshGrid(refresh_seconds)

    def lead_seconds(self, due: float, frame_seconds: float) -> float:
        """How long before `due` to start drawing the next frame. It may be asked many times."""
        grid = self.grid
        step = _snapped_to_cadence(frame_seconds / grid.period_seconds)
        if not grid.known or step < 1:
            return 0.0
        # The position moves in even steps, and the clock drags it along only once the two have
        # drifted apart. So a drift costs one odd frame, where rounding would dither for seconds.
        wanted, slack = grid.position(due), _CLOCK_JITTER_SECONDS / grid.period_seconds
        even = self._position + step * round((wanted - self._position) / step)
        in_step = abs(even - wanted) < 2 * slack
        self._position = min(max(even, wanted - slack), wanted + slack) if in_step else wanted
        self._swap_at = grid.seconds(math.floor(self._position + 0.5) - _SWAP_AHEAD)
        cost = min(max(self._draw_costs), frame_seconds, _MAX_DRAW_SECONDS)
        self._draw_at = self._swap_at - cost
        return due - self._draw_at

    def drawn(self, began: float, now: float) -> float:
        """Note how long a frame took to draw, and return how long to wait before the swap."""
        self._draw_costs.append(now - began)
        return max(self._swap_at - now, 0.0) if now >= self._draw_at else 0.0

    def frame_is_near(self, now: float) -> bool:
        """Whether anything else that was drawn now could take the next frame's refresh."""
        return self._draw_at - self.grid.period_seconds < now < self._swap_at


def _snapped_to_cadence(ratio: float) -> float:
    """Refreshes a frame as a simple fraction, if one is near: 2.5 for 23.976 fps on 60 Hz."""
    simple = float(Fraction(ratio).limit_denominator(5))
    return simple if abs(simple - ratio) < _SIMPLE_RATIO_TOLERANCE * ratio else ratio
