"""The latest numbers about the picture and its drawing, for the panels."""

from collections import deque
from dataclasses import dataclass, field

from ..core.frame import Size
from ..pipeline.inspection.readouts import Adaptation, AreaLight, Probe, Tones

TRACE_SECONDS = 10.0
_RATE_SECONDS = 2.0


@dataclass
class Statistics:
    """The presenter's readings. Each is None while nothing shows it."""

    probe: Probe | None = None
    values: dict[str, dict[str, float]] = field(default_factory=dict)
    """The probed pixel as it is stored, by channel, in the file and in its reference."""
    largest_difference: float | None = None
    """The largest difference from the reference in any channel, in the file's own units."""
    area: AreaLight | None = None
    fitted_nits: tuple[float, float] | None = None
    """The exploration window's range as it was drawn, while the view wants it fitted."""
    tones: Tones | None = None
    trace: deque[tuple[float, Adaptation]] = field(default_factory=lambda: deque(maxlen=2400))
    """Adaptation by media time, up to the frame on show."""
    stage_seconds: dict[str, float] = field(default_factory=dict)
    working_size: Size = (0, 0)
    quality: float = 1.0
    graphics: str = ""
    _shown_at: deque[float] = field(default_factory=deque)

    def add_to_trace(self, seconds: float, adaptation: Adaptation) -> None:
        while self.trace and self.trace[-1][0] >= seconds:
            self.trace.pop()
        while self.trace and self.trace[0][0] < seconds - TRACE_SECONDS:
            self.trace.popleft()
        self.trace.append((seconds, adaptation))

    def count_frame(self, now_seconds: float) -> None:
        self._shown_at.append(now_seconds)
        while self._shown_at[0] < now_seconds - _RATE_SECONDS:
            self._shown_at.popleft()

    @property
    def frames_a_second(self) -> float:
        span = self._shown_at[-1] - self._shown_at[0] if self._shown_at else 0.0
        return (len(self._shown_at) - 1) / span if span else 0.0
