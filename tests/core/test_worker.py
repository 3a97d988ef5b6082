import queue
import threading
from contextlib import closing

from hdrplay.core.worker import RequestWorker, Worker, canceled
from tests.support.playing import wait_until


def test_only_the_thread_of_a_closing_worker_is_canceled():
    seen = queue.SimpleQueue()
    worker = Worker("test", lambda: (seen.put(canceled()), seen.put(wait_until(canceled))))
    worker.start()
    assert seen.get(timeout=30) is False
    worker.close(30)
    assert (seen.get_nowait(), canceled()) == (True, False)


def test_a_worker_that_was_closed_never_starts():
    served = []
    worker = RequestWorker("test", served.append, prepare=lambda: served.append("prepared"))
    worker.close()
    worker.submit(1)
    worker.join(30)
    assert served == []


def test_the_latest_request_wins_and_an_equal_one_is_no_new_work():
    served, gate = [], threading.Event()
    with closing(RequestWorker("test", lambda n: (served.append(n), gate.wait()))) as worker:
        worker.submit(1)
        wait_until(lambda: served)
        for request in (2, 3, 0):
            worker.submit(request)
        gate.set()
        wait_until(lambda: not worker.busy)
        with worker.changed:
            worker.submit(0)
            assert not worker.busy
            worker.submit(None)
            worker.submit(0)
            assert worker.busy
        wait_until(lambda: not worker.busy)
    assert served == [1, 0, 0]


def test_an_idle_worker_releases_what_it_holds_and_can_serve_again():
    events = []
    worker = RequestWorker(
        "test",
        events.append,
        prepare=lambda: events.append("prepare"),
        served=lambda: events.append("busy" if worker.busy else "served"),
        release=lambda: events.append("release"),
        idle_seconds=0,
    )
    with closing(worker):
        worker.submit(1)
        wait_until(lambda: "release" in events)
        worker.submit(2)
        wait_until(lambda: events.count("release") == 2)
    assert events == ["prepare", 1, "served", "release", 2, "served", "release", "release"]
