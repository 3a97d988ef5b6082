"""A thread with a headless context, for the functions that are given none.

A context is current on one thread only. Keeping ours on a thread of its own leaves the caller's
context alone, lets any thread call, and keeps compiled shaders from one call to the next.
"""

import atexit
import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

from ..gpu.context import claim_driver, create_headless_context
from ..pipeline.renderer import Renderer

_Result = TypeVar("_Result")
_Job = tuple[Callable[[Renderer], Any], Future[Any]]


class _HeadlessThread:
    def __init__(self) -> None:
        self.jobs: SimpleQueue[_Job | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="hdrplay-gpu", daemon=True)
        self._thread.start()
        atexit.register(self._stop)

    def _serve(self) -> None:
        renderer = None
        while (job := self.jobs.get()) is not None:
            work, future = job
            try:
                renderer = renderer or Renderer(create_headless_context())
                future.set_result(work(renderer))
            except Exception as error:
                future.set_exception(error)
            del job, work, future
        if renderer is not None:
            renderer.release()
            renderer.gpu.context.release()

    def _stop(self) -> None:
        self.jobs.put(None)
        self._thread.join()


_lock = threading.Lock()
_worker: _HeadlessThread | None = None


def run_headless(work: Callable[[Renderer], _Result]) -> _Result:
    """Run `work` with the headless renderer, and wait for it."""
    global _worker
    claim_driver()
    with _lock:
        _worker = _worker or _HeadlessThread()
    future: Future[_Result] = Future()
    _worker.jobs.put((work, future))
    return future.result()
