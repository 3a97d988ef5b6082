"""The player's end of the feeder process."""

import logging
import queue
from contextlib import closing

from hdrplay.audio.device import SystemDevice
from hdrplay.audio.messages import DeviceStatus, Reset
from tests.support.playing import wait_until


def test_a_normal_quit_logs_nothing(caplog):
    caplog.set_level(logging.DEBUG, "hdrplay")
    reports = queue.SimpleQueue()
    with closing(SystemDevice(["NULL"])) as device:
        device.start(reports.put)
        assert reports.get(timeout=30).status is DeviceStatus.WORKING
    assert caplog.messages == []


def test_a_dead_feeder_is_replaced_under_the_lock_and_gets_later_messages(caplog):
    """The writer would stop for good if the process went between its wait and its write."""
    caplog.set_level(logging.DEBUG, "hdrplay")
    reports, locked = [], []

    class Spied(SystemDevice):
        def __setattr__(self, name, value):
            if name == "_process" and hasattr(self, "_lock"):
                locked.append(self._lock._is_owned())
            super().__setattr__(name, value)

    with closing(Spied(["NULL"])) as device:
        device.start(reports.append)
        wait_until(lambda: device._process).kill()
        wait_until(lambda: reports and reports[-1].status is DeviceStatus.MISSING)
        device.send(Reset(7))
        wait_until(lambda: reports[-1].serial == 7)
    assert locked == [True] * 4
    assert len(caplog.messages) == 1
