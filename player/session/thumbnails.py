"""Small pictures of other moments of the clip, for the time line.

They have a source and a renderer of their own, so the film's decoder and the eye's adaptation
are left alone. Neither exists until a thumbnail is asked for.
"""

import logging
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

import moderngl

from ..core.errors import HdrplayError
from ..core.frame import RawFrame, Size, fit_inside
from ..core.worker import Worker
from ..pipeline.canvas import Canvas
from ..pipeline.renderer import Renderer
from ..pipeline.target import sdr_settings
from ..sources.source import FrameSource, Kind
from .session import Session

_MOMENTS = 200
"""Along the whole clip."""
_MOST_KEPT = 64
_IDLE_SECONDS = 10.0
"""Then the source is closed, since a decoder holds many frames."""

_log = logging.getLogger(__name__)


class _Fetcher:
    """Reads the frame that was last asked for, on a thread of its own."""

    def __init__(self, open_source: Callable[[], FrameSource], wake: Callable[[], None]) -> None:
        self._open_source, self._wake = open_source, wake
        self._worker = Worker("thumbnails", self._work)
        self._source: FrameSource | None = None
        self._wanted: float | None = None
        self._found: tuple[float, RawFrame] | None = None
        self.arrivals, self.failed = 0, False

    def ask(self, seconds: float) -> None:
        with self._worker.changed:
            self._wanted = seconds
            self._worker.changed.notify()
        self._worker.start()

    def take(self) -> tuple[float, RawFrame] | None:
        with self._worker.changed:
            found, self._found = self._found, None
        return found

    def close(self) -> None:
        """It does not wait: the window has the next clip to show."""
        self._worker.ask_to_close()
        if source := self._source:
            source.interrupt()

    def _work(self) -> None:
        try:
            while self._wait(None):
                self._read_until_idle()
        except Exception as error:  # The player reports what is wrong with the file.
            _log.info("no thumbnails: %s", error)
            self.failed = True
            self._wake()

    def _read_until_idle(self) -> None:
        with ExitStack() as opened:
            source = self._source = opened.enter_context(self._open_source())
            key_frames = None
            if source.info.kind is Kind.VIDEO:
                from ..sources.video.key_frames import KeyFrames

                key_frames = opened.enter_context(closing(KeyFrames(source.info)))
            while self._wait(_IDLE_SECONDS):
                seconds = self._wanted or 0.0
                reached = key_frames.within_reach(seconds) if key_frames else seconds
                with closing(source.frames(reached)) as frames:
                    self._deliver(seconds, next(frames))
        self._source = None

    def _wait(self, seconds: float | None) -> bool:
        worker = self._worker
        with worker.changed:
            worker.changed.wait_for(lambda: worker.closing or self._wanted is not None, seconds)
            return self._wanted is not None and not worker.closing

    def _deliver(self, seconds: float, frame: RawFrame) -> None:
        with self._worker.changed:
            self._found = seconds, frame
            self.arrivals += 1
            if self._wanted == seconds:
                self._wanted = None
        self._wake()


class Thumbnails:
    """The thread that draws makes every call."""

    def __init__(self, session: Session, context: moderngl.Context) -> None:
        self._session, self._context = session, context
        self._renderer: Renderer | None = None
        self._fetcher: _Fetcher | None = None
        self._source_of: object = None
        self._look: object = None
        self._kept: dict[float, moderngl.Texture] = {}

    @property
    def arrivals(self) -> int:
        """It changes when `at` has something new to give."""
        return self._fetcher.arrivals if self._fetcher else 0

    def at(self, seconds: float, bounds: Size) -> moderngl.Texture | None:
        """The picture there, top row first, or the nearest that is ready. It never waits."""
        session, current, info = self._session, self._session.current, self._session.info
        # A spliced file would have to be read from its start.
        if not (current and info and info.duration_seconds) or info.spliced:
            return None
        self.follow()
        if self._fetcher is None:
            options = replace(
                current.options,
                hardware_decoding=False,
                want_depth=False,
                interactive=False,
                quiet=True,
            )
            self._fetcher = _Fetcher(partial(current.item.open, options), session.wake)
        if (look := (session.settings, session.choices.aspect, bounds)) != self._look:
            self._look = look
            self._forget(len(self._kept))
        if found := self._fetcher.take():
            self._draw(*found, bounds)
        step = max(info.duration_seconds / _MOMENTS, 1 / info.frame_rate)
        moment = (seconds // step + 0.5) * step
        if moment not in self._kept and not self._fetcher.failed:
            self._fetcher.ask(moment)
        nearest = min(self._kept, key=lambda kept: abs(kept - moment), default=None)
        return None if nearest is None else self._kept[nearest]

    def follow(self) -> None:
        """Let go of a clip that is no longer open."""
        if self._source_of is not self._session.current:
            self.release()
            self._source_of = self._session.current

    def release(self) -> None:
        if self._fetcher:
            self._fetcher.close()
        if self._renderer:
            self._renderer.release()
        self._fetcher, self._renderer, self._kept = None, None, {}

    def _draw(self, moment: float, frame: RawFrame, bounds: Size) -> None:
        if moment in self._kept:
            return
        self._forget(len(self._kept) + 1 - _MOST_KEPT)
        renderer = self._renderer = self._renderer or Renderer(self._context)
        aspect = self._session.choices.aspect
        frame = frame.stretched_to(aspect) if aspect else frame
        size = fit_inside(frame.display_size, bounds)
        try:
            texture = renderer.gpu.create_texture(size, 4, "f1")
            renderer.load(frame)
            renderer.reset()
            canvas = Canvas(renderer.gpu.framebuffer(texture), (0, 0, *size))
            settings = sdr_settings(self._session.settings, self._session.view.display)
            renderer.draw(settings.with_enhancers(()), canvas)
        except HdrplayError as error:
            _log.info("no thumbnail: %s", error)
            assert self._fetcher
            self._fetcher.failed = True
            return
        self._kept[moment] = texture

    def _forget(self, count: int) -> None:
        for moment in list(self._kept)[: max(count, 0)]:
            assert self._renderer
            self._renderer.gpu.destroy_texture(self._kept.pop(moment))
