from types import SimpleNamespace

import pytest

from hdrplay.playback.frame_queue import FrameQueue, QueuedFrame


def filled(count, megabytes=0, jump_at=None):
    queue = FrameQueue()
    for number in range(count):
        frame = SimpleNamespace(number=number, size_bytes=megabytes << 20)
        queue.put(QueuedFrame(frame, 0, 0.0 if number == jump_at else None))
    return queue


@pytest.mark.parametrize(("megabytes", "count"), [(0, 12), (64, 4), (63, 5), (999, 2)])
def test_it_is_full_by_count_or_by_bytes_until_a_frame_is_taken(megabytes, count):
    queue = filled(count, megabytes)
    assert queue.full
    first, second = queue.take(), queue.take()
    queue.put(first)
    assert not queue.full
    queue.clear()
    for _ in range(count - 1):
        queue.put(second)
    assert not queue.full


@pytest.mark.parametrize(
    ("megabytes", "jump_at", "earliest"),
    [(0, None, 6), (32, None, 27), (999, None, 29), (32, 28, 28)],
)
def test_steps_back_reach_the_frames_that_are_kept(megabytes, jump_at, earliest):
    queue = filled(30, megabytes, jump_at)
    frame = [queue.take() for _ in range(30)][-1].frame
    while entry := queue.rewind_before(frame):
        frame = entry.frame
    assert frame.number == earliest
    assert [entry.frame.number for entry in queue.ahead] == list(range(earliest + 1, 30))


def test_frames_that_are_put_back_count_ahead_again():
    queue = filled(2, 40)
    for entry in filled(3, 80).ahead:
        queue.put(entry)
    last = [queue.take(), queue.take()][-1]
    assert not queue.full
    queue.rewind_before(last.frame)
    assert queue.full
    queue.take()
    assert queue.rewind_before(last.frame).frame.number == 0
