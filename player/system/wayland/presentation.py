"""What became of the frames that we committed: whether they are seen, when, and on which screen."""

import time
from typing import Any

from .client import WaylandConnection, WaylandObject

_UNSEEN_SECONDS = 0.5
"""Wayland does not say that a window is minimised or covered. It stops asking for frames."""


class PresentationFeedback:
    def __init__(self, connection: WaylandConnection, surface: WaylandObject) -> None:
        self._surface, self._clock = surface, time.CLOCK_MONOTONIC
        self._presentation = connection.bind("wp_presentation")
        if self._presentation:
            self._presentation.listen(self._on_clock)
        self._frame_callback: WaylandObject | None = None
        self._asked_at = 0.0
        self.refreshed_at: float | None = None
        """By `time.perf_counter`."""
        self.outputs: set[int] = set()
        """Each `wl_output` of this process that stands for the screen of the last frame."""

    @property
    def unseen(self) -> bool:
        waited = time.perf_counter() - self._asked_at
        return self._frame_callback is not None and waited > _UNSEEN_SECONDS

    def expect_to_be_seen(self) -> None:
        """A compositor may wait for a frame at a new size before it asks for any other."""
        self._asked_at = time.perf_counter()

    def watch_next_commit(self) -> None:
        if self._frame_callback is None:
            self._frame_callback = self._surface.make("frame").listen(self._on_frame)
            self._asked_at = time.perf_counter()
        if self._presentation:
            self._watch(self._presentation.make("feedback", self._surface))

    def _watch(self, feedback: WaylandObject) -> None:
        outputs: set[int] = set()

        def on_event(event: str, arguments: tuple[Any, ...]) -> None:
            if event == "sync_output":
                outputs.add(arguments[0])
                return
            if event == "presented":
                high, low, nanoseconds = arguments[:3]
                ago = time.clock_gettime(self._clock) - (high << 32 | low) - nanoseconds / 1e9
                self.refreshed_at, self.outputs = time.perf_counter() - ago, outputs
            feedback.destroy()

        feedback.listen(on_event)

    def _on_frame(self, *_: object) -> None:
        if self._frame_callback:
            self._frame_callback.destroy()
        self._frame_callback = None

    def _on_clock(self, _: str, arguments: tuple[Any, ...]) -> None:
        self._clock = arguments[0]
