"""Small pictures of other moments of the clip, for the time line.

They have a source and a renderer of their own, so the film's decoder and the eye's adaptation
are left alone. Neither exists until a thumbnail is asked for.
"""

import logging
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial

import moderngl

from ..core.errors import HdrplayError
from ..core.frame import RawFrame, Size, fit_inside
from ..core.worker import RequestWorker
from ..pipeline.canvas import Canvas
from ..pipeline.renderer import Renderer
from ..pipeline.target import sdr_settings
from ..sources.source import FrameSource
from .session import Session

_STEPS_PER_CLIP = 200
_MAX_CACHED = 64
_IDLE_SECONDS = 10.0
"""After this long with no request the source is closed, since a decoder holds many frames."""

_log = logging.getLogger(__name__)


class _FrameFetcher:
    """A second reader of the clip, which decodes the frame last asked for on its own thread."""

    def __init__(self, open_source: Callable[[], FrameSource], wake: Callable[[], None]) -> None:
        self.arrivals, self.failed = 0, False
        self._open_source = open_source
        self._worker = RequestWorker(
            "thumbnails",
            self._fetch,
            served=wake,
            release=self._close_source,
            idle_seconds=_IDLE_SECONDS,
        )
        self._source: FrameSource | None = None
        self._found: tuple[float, RawFrame] | None = None

    def ask(self, seconds: float) -> None:
        self._worker.submit(seconds)

    def take(self) -> tuple[float, RawFrame] | None:
        """The frame that has arrived since the last call, with the time that was asked for."""
        with self._worker.changed:
            found, self._found = self._found, None
            if found and found[0] == self._worker.latest:
                self._worker.submit(None)  # So that it can be asked for again, for another look.
        return found

    def close(self) -> None:
        """Stop without waiting, since the window has the next clip to show."""
        self._worker.ask_to_close()
        if source := self._source:
            source.interrupt()

    def _fetch(self, seconds: float) -> None:
        try:
            source = self._source = self._source or self._open_source()
            with closing(source.frames(source.preview_seconds(seconds))) as frames:
                frame = next(frames)
        except Exception as error:  # The player reports what is wrong with the file.
            _log.info("no thumbnails: %s", error)
            self.failed = True
            self._worker.ask_to_close()
        else:
            with self._worker.changed:
                self._found = seconds, frame
                self.arrivals += 1

    def _close_source(self) -> None:
        source, self._source = self._source, None
        if source:
            source.close()


class Thumbnails:
    """A cache of the current item's thumbnails, as textures. Only the drawing thread uses it."""

    def __init__(self, session: Session, context: moderngl.Context) -> None:
        self._session, self._context = session, context
        self._renderer: Renderer | None = None
        self._fetcher: _FrameFetcher | None = None
        self._cache: dict[float, moderngl.Texture] = {}
        self._cached_clip: object = None
        self._cached_look: object = None

    @property
    def arrivals(self) -> int:
        """A count that changes when `at` has something new to give."""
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
            self._fetcher = _FrameFetcher(partial(current.item.open, options), session.wake)
        if (look := (session.settings, session.choices.aspect, bounds)) != self._cached_look:
            self._cached_look = look
            self._evict_down_to(0)
        if (found := self._fetcher.take()) and found[0] not in self._cache:
            try:
                self._draw(*found, bounds)
            except HdrplayError as error:
                _log.info("no thumbnail: %s", error)
                self._fetcher.failed = True
        step = max(info.duration_seconds / _STEPS_PER_CLIP, 1 / info.frame_rate)
        moment = (seconds // step + 0.5) * step
        if moment not in self._cache and not self._fetcher.failed:
            self._fetcher.ask(moment)
        nearest = min(self._cache, key=lambda cached: abs(cached - moment), default=None)
        return None if nearest is None else self._cache[nearest]

    def follow(self) -> None:
        """Drop everything if the clip has been closed or read again."""
        current = self._session.current
        if (clip := current and (current, current.revision)) != self._cached_clip:
            self.release()
            self._cached_clip = clip

    def release(self) -> None:
        if self._fetcher:
            self._fetcher.close()
        if self._renderer:
            self._renderer.release()
        self._fetcher, self._renderer, self._cache = None, None, {}

    def _draw(self, moment: float, frame: RawFrame, bounds: Size) -> None:
        self._evict_down_to(_MAX_CACHED - 1)
        renderer = self._renderer = self._renderer or Renderer(self._context)
        aspect = self._session.choices.aspect
        frame = frame.stretched_to(aspect) if aspect else frame
        size = fit_inside(frame.display_size, bounds)
        texture = renderer.gpu.create_texture(size, 4, "f1")
        renderer.load(frame)
        renderer.reset()
        canvas = Canvas(renderer.gpu.framebuffer(texture), (0, 0, *size))
        settings = sdr_settings(self._session.settings, self._session.view.display)
        renderer.draw(settings.with_enhancers(()), canvas)
        self._cache[moment] = texture

    def _evict_down_to(self, count: int) -> None:
        """Destroy the oldest textures."""
        while self._renderer and len(self._cache) > count:
            self._renderer.gpu.destroy_texture(self._cache.pop(next(iter(self._cache))))
