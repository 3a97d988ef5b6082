"""A stretch of time, such as the part of a source that is converted."""

import math
from typing import NamedTuple


class TimeRange(NamedTuple):
    """Of a conversion, it is in the source's time, and its start becomes 0 in the output."""

    start_seconds: float = 0.0
    end_seconds: float = math.inf
    end_is_estimate: bool = False
    """A number of frames was asked for, whose length is known only once they are written."""

    @property
    def seconds(self) -> float:
        return self.end_seconds - self.start_seconds

    @property
    def most_seconds(self) -> float:
        """With room for a frame rate that varies."""
        return 2 * self.seconds + 5 if self.end_is_estimate else self.seconds
