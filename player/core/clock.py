"""Media time, as a function of an injected wall clock."""

import threading
from collections.abc import Callable


class MediaClock:
    """Runs at `speed` while started. Any thread may read it; the sound device steers it."""

    def __init__(self, now: Callable[[], float]) -> None:
        self.now = now
        self._lock = threading.Lock()
        self._speed = 1.0
        self._media_seconds = 0.0
        self._since: float | None = None
        """The wall time at which the clock leaves `_media_seconds`; None while stopped."""

    @property
    def running(self) -> bool:
        return self._since is not None

    @property
    def speed(self) -> float:
        return self._speed

    def seconds(self) -> float:
        with self._lock:
            return self._seconds()

    def wall_seconds_until(self, media_seconds: float) -> float | None:
        """Negative if that time has passed, and None while the clock is stopped."""
        origin = self.origin_seconds()
        return None if origin is None else origin + media_seconds / self._speed - self.now()

    def origin_seconds(self) -> float | None:
        """The wall time at which media time 0 is due; None while the clock is stopped."""
        with self._lock:
            return None if self._since is None else self._since - self._media_seconds / self._speed

    def start(self, delay_seconds: float = 0.0) -> None:
        with self._lock:
            if self._since is None:
                self._since = self.now() + delay_seconds

    def stop(self, media_seconds: float | None = None) -> None:
        """Stand still at `media_seconds`, or else where the clock is."""
        with self._lock:
            self._media_seconds = self._seconds() if media_seconds is None else media_seconds
            self._since = None

    def set_speed(self, speed: float) -> None:
        with self._lock:
            if self._since is not None:
                self._media_seconds, self._since = self._seconds(), max(self._since, self.now())
            self._speed = speed

    def advance(self, wall_seconds: float) -> None:
        """Correct a running clock that is behind by `wall_seconds`, or ahead if negative."""
        with self._lock:
            if self._since is not None:
                self._since -= wall_seconds

    def _seconds(self) -> float:
        if self._since is None:
            return self._media_seconds
        return self._media_seconds + max(self.now() - self._since, 0.0) * self._speed
