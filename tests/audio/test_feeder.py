"""The feeder's parts, in this process and in simulated time."""

from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.audio.feeder import backends, miniaudio_stream, supervisor
from hdrplay.audio.feeder.mixer import Mixer
from hdrplay.audio.messages import SAMPLE_RATE, Block, Configure, DeviceStatus, Play, Reset
from tests.support.playing import wait_until

LIMITER_DELAY = 240


def mixer_with(start_seconds, speed=1.0, count=SAMPLE_RATE):
    """The first sample that it gives at time 0 is heard at media time 0."""
    mixer = Mixer()
    mixer.handle(Reset(3))
    mixer.handle(Block(start_seconds, np.full((count, 2), 0.5, np.float32)))
    mixer.handle(Play(LIMITER_DELAY / SAMPLE_RATE, speed))
    return mixer


@pytest.mark.parametrize(
    ("start_seconds", "speed", "silent", "taken"),
    [
        (0.01, 1, 480, 480),
        (0.01, 2, 240, 720),
        (-0.01, 1, 0, 1440),
        (1, 1, 960, 0),
        (-2, 1, 960, 48000),
    ],
)
def test_early_sound_waits_and_late_sound_is_skipped(start_seconds, speed, silent, taken):
    mixer = mixer_with(start_seconds, speed)
    out = mixer.pull(960, 0, 0)[LIMITER_DELAY + 1 :, 0]
    assert np.count_nonzero(out == 0) == pytest.approx(min(silent, len(out)), abs=1)
    assert mixer.report()[:4] == (3, taken, pytest.approx(0, abs=1e-9), 0.005)


@pytest.mark.parametrize(("late", "steered", "taken"), [(0.1, -0.004, 960), (0.13, 0, 7200)])
def test_a_small_offset_steers_the_clock_and_a_large_one_resyncs(late, steered, taken):
    mixer = mixer_with(0)
    mixer.pull(480, 0, 0)
    mixer.pull(480, 0.01 + late, 0)
    assert mixer.report()[1:3] == (taken, pytest.approx(steered, abs=1e-9))


def test_sound_fades_in_and_a_change_of_gain_is_a_ramp():
    mixer, out = mixer_with(0), []
    for number, gain in enumerate((1, 1, 0.5, 0.5, 0.5)):
        mixer.handle(Configure(gain))
        out.append(mixer.pull(480, number / 100, 0)[:, 0])
    heard = np.concatenate(out)[LIMITER_DELAY:]
    assert heard[::240] == pytest.approx(
        [0, 0.25, 0.5, 0.5, 0.5, 0.375, 0.25, 0.25, 0.25], abs=0.002
    )


def test_devices_come_from_the_first_back_end_that_has_any_and_are_found_by_name(monkeypatch):
    found = {"A": [], "B": [("USB Out", b"1"), ("Out", b"2"), ("Out", b"3")], "C": [("x", b"4")]}
    monkeypatch.setattr(miniaudio_stream, "playback_devices", found.get)
    devices = backends.list_devices("ABC")
    assert devices == {"USB Out": b"1", "Out": b"2", "Out (2)": b"3"}
    assert [backends.find_device(name, devices) for name in ("Out", "out", "x")] == [
        b"2",
        b"1",
        None,
    ]


class Machine:
    """Sound systems A and B, of which those in `working` give a stream."""

    def __init__(self, monkeypatch):
        self.now, self.working, self.devices, self.streams = 0.0, "AB", {}, []
        monkeypatch.setattr(supervisor, "time", SimpleNamespace(perf_counter=lambda: self.now))
        monkeypatch.setattr(supervisor, "list_devices", lambda backends: self.devices)
        monkeypatch.setattr(supervisor, "open_stream", self.open_stream)
        self.supervisor = supervisor.DeviceSupervisor("AB")
        self.supervisor.handle(Reset(0))

    def open_stream(self, backend, device_id, pull):
        if backend not in self.working:
            raise OSError
        stream = SimpleNamespace(name=(backend, device_id), pull=pull, failed=False)
        stream.close = lambda: self.streams.remove(stream)
        self.streams.append(stream)
        return stream

    def after(self, seconds, *, pulling=True):
        """The status, and the streams that are open."""
        self.now += seconds
        for stream in self.streams * pulling:
            stream.pull(10, 0.02)
        self.supervisor._update_stream()
        self.supervisor._report_due.set()
        return self.supervisor.next_report().status, [stream.name for stream in self.streams]


@pytest.fixture
def machine(monkeypatch):
    return Machine(monkeypatch)


def test_the_device_is_closed_after_two_idle_seconds_and_opened_at_once(machine):
    assert machine.after(5)[1] == [("A", None)]
    machine.supervisor.handle(Reset(None))
    assert [machine.after(seconds)[1] for seconds in (1.9, 0.2)] == [[("A", None)], []]
    assert machine.supervisor._mixer.report().latency_seconds is None
    machine.supervisor.handle(Reset(1))
    assert machine.after(0) == (DeviceStatus.WORKING, [("A", None)])


def test_a_lost_sound_system_is_retried_each_second_and_no_other_takes_its_card(machine):
    machine.working = "B"
    assert machine.after(0) == (DeviceStatus.WORKING, [("B", None)])
    machine.working, machine.streams[0].failed = "A", True
    assert machine.after(1.1) == (DeviceStatus.MISSING, [])
    machine.supervisor.handle(Reset(None))
    assert machine.after(5) == (DeviceStatus.MISSING, [])
    machine.working = "AB"
    assert machine.after(0.9) == (DeviceStatus.MISSING, [])
    assert machine.after(0.2) == (DeviceStatus.WORKING, [("B", None)])


def test_a_device_that_takes_nothing_for_three_seconds_is_missing(machine):
    statuses = [machine.after(seconds, pulling=False)[0] for seconds in (9, 2.9, 0.2)]
    assert statuses == [DeviceStatus.WORKING, DeviceStatus.WORKING, DeviceStatus.MISSING]
    assert machine.after(0)[0] is DeviceStatus.WORKING


def test_the_default_device_stands_in_until_the_chosen_one_is_there(machine):
    machine.supervisor.handle(Configure(device_name="usb"))
    assert machine.after(0) == (DeviceStatus.SUBSTITUTED, [("A", None)])
    machine.devices = {"USB": b"1"}
    assert machine.after(1.1) == (DeviceStatus.WORKING, [("A", b"1")])
    (stream,) = machine.streams
    machine.after(1.1)
    assert machine.streams[0] is stream


def test_a_miniaudio_stream_pulls_with_its_latency_until_it_is_closed(monkeypatch):
    clock, pulls = SimpleNamespace(now=50.0, perf_counter=lambda: clock.now), []
    monkeypatch.setattr(miniaudio_stream, "time", clock)

    def pull(count, latency_seconds):
        pulls.append((clock.now, latency_seconds))
        return np.zeros((count, 2), np.float32)

    with closing(backends.open_stream("NULL", None, pull)) as stream:
        assert not stream.failed
        clock.now = 60.0
        wait_until(lambda: pulls.count((60, 0.05)) > 1)
        assert not stream.failed
    assert stream.failed
