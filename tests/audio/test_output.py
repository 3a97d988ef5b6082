"""What passes between the player's side and a device, and between the feeder and PulseAudio."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.audio import device as device_module
from hdrplay.audio.device import SystemDevice
from hdrplay.audio.feeder import pulse_stream, supervisor
from hdrplay.audio.feeder.mixer import Mixer
from hdrplay.audio.messages import (
    SAMPLE_RATE,
    Block,
    Configure,
    DeviceStatus,
    ListDevices,
    Play,
    Report,
    Reset,
)
from hdrplay.audio.output import AudioOutput
from hdrplay.core.clock import MediaClock
from tests.support.playing import wait_until

SECOND = Block(0, np.ones((SAMPLE_RATE, 2), np.float32))


class Rig(threading.Condition):
    """An output's clock, lock and device, all of which note what is done to them."""

    def __init__(self):
        super().__init__()
        self.now, self.sent, self.changes, self.notified = 0.0, [], [], 0
        self.clock = MediaClock(lambda: self.now)
        self.output = AudioOutput(self.clock, self, lambda: self.changes.append(self.now))
        self.output.connect(self)

    def start(self, listener):
        self.report = lambda *fields, **named: listener(Report(*fields, **named))

    def send(self, message):
        self.sent.append(message)

    def notify_all(self):
        self.notified += 1


def test_a_stream_is_played_once_the_clock_runs_and_settings_are_sent_if_new():
    rig = Rig()
    for _ in range(2):
        rig.output.configure(gain=0.5)
        rig.output.start_stream()
        rig.clock.stop(3)
        rig.output.play_with_clock()
        rig.clock.start()
        rig.output.play_with_clock()
        rig.output.play_with_clock()
    rig.output.stop_stream()
    assert rig.sent == [Configure(0.5), Reset(0), Play(-3, 1), Reset(1), Play(-3, 1), Reset(None)]


def test_reports_on_this_stream_steer_the_clock_and_wake_the_decoder_each_second():
    rig, seen = Rig(), []
    rig.output.start_stream()
    rig.clock.start()
    for _ in range(3):
        rig.output.put(SECOND)
    for serial, seconds, steered in ((0, 0.5, 0.25), (9, 2, 5), (0, 1, 0.75), (0, 1.5, 0.75)):
        rig.report(serial, int(seconds * SAMPLE_RATE), steered)
        seen.append((rig.output.queued_seconds, rig.clock.seconds(), rig.notified))
    assert seen == [(2.5, 0.25, 0), (2.5, 0.25, 0), (2, 0.75, 1), (1.5, 0.75, 1)]
    rig.output.start_stream()
    assert rig.output.queued_seconds == 0


def test_latency_counts_only_with_a_stream_and_is_never_negative():
    rig = Rig()
    rig.report(latency_seconds=0.25)
    seen = [rig.output.latency_seconds]
    rig.output.start_stream()
    for latency in (0.25, -0.1, None):
        rig.report(latency_seconds=latency)
        seen.append(rig.output.latency_seconds)
    assert seen == [0, 0.25, 0, 0]


def test_each_change_of_the_device_is_told_once(caplog):
    rig, (working, substituted, missing) = Rig(), DeviceStatus
    rig.output.configure(device_name="usb")
    steps = [(missing, None), (missing, None), (working, None), (working, 0.1), (working, 0.2)]
    for rig.now, (status, latency) in enumerate([*steps, (substituted, 0.2), (missing, None)]):
        rig.report(status=status, latency_seconds=latency)
    assert rig.changes == [0, 2, 3, 5, 6]
    assert [message.partition(";")[0] for message in caplog.messages] == [
        "there is no sound device",
        "there is no sound device 'usb'",
        "the sound device was lost",
    ]


def test_devices_are_listed_again_every_two_seconds():
    rig, asked = Rig(), []
    rig.report(device_names=("A",))
    for rig.now in (0, 1.9, 2.1, 4):
        assert rig.output.device_names() == ("A",)
        asked.append(len(rig.sent))
    assert (asked, rig.sent[0]) == ([1, 1, 2, 2], ListDevices())


def test_a_feeder_that_cannot_start_is_tried_ever_more_rarely(monkeypatch):
    def refuse(*arguments):
        raise OSError

    def wait_for(condition, seconds):
        waits.append(seconds)
        device._reader.closing = len(waits) == 8

    monkeypatch.setattr(device_module, "start_child", refuse)
    device, waits, reports = SystemDevice(), [], []
    device._reader.changed.wait_for, device._listener = wait_for, reports.append
    device._read()
    assert waits == [0.5, 1, 2, 4, 8, 16, 30, 30]
    assert reports == [Report(status=DeviceStatus.MISSING)] * 8


def test_commands_wait_to_go_out_and_blocks_do_not():
    device, waits = SystemDevice(), []
    device._lock.wait_for = lambda gone, seconds: waits.append((gone(), seconds))
    device.send(Reset(0))
    device._process = "running"
    for message in (SECOND, Reset(1)):
        device.send(message)
    assert waits == [(False, 0.02)]


def playing_mixer(*blocks, speed=1):
    mixer = Mixer()
    for message in (Reset(0), *blocks, Play(0.005, speed)):
        mixer.handle(message)
    return mixer


def test_a_reset_drops_the_queue_the_totals_and_the_order_to_play():
    mixer = playing_mixer(SECOND)
    mixer.pull(480, 0, 0)
    mixer.pull(480, 0.05, 0)
    for message in (Reset(1), Block(0.05, SECOND.samples[:100])):
        mixer.handle(message)
    mixer.pull(480, 0, 0)
    assert mixer.report()[:3] == (1, 0, 0)
    mixer.handle(Play(0.005, 1))
    assert not mixer.pull(480, 0, 0).any()
    mixer.pull(960, 0.04, 0)
    assert mixer.report()[:3] == (1, 100, pytest.approx(0, abs=1e-9))


@pytest.mark.parametrize("lost", ["device", "sound"])
def test_after_a_break_the_sound_is_synced_again_and_steers_nothing(lost):
    mixer = playing_mixer(Block(0, SECOND.samples[: 480 if lost == "device" else 240]))
    mixer.pull(480, 0, 0)
    if lost == "device":
        mixer.forget_device()
    mixer.handle(Block(0.01, SECOND.samples))
    before = mixer.report().taken_samples
    mixer.pull(480, 0.06, 0)
    assert mixer.report()[1:3] == (before + 2400 + 480, pytest.approx(0, abs=1e-9))


def test_one_long_pull_steers_by_no_more_than_the_offset():
    mixer = playing_mixer(SECOND, speed=2)
    mixer.pull(480, 0, 0)
    mixer.pull(SAMPLE_RATE // 2, 0.11, 0)
    assert mixer.report().steered_seconds == pytest.approx(-0.1)


@pytest.fixture
def pulse(monkeypatch):
    """A libpulse-simple whose latencies and writes answer from lists."""
    pulse = SimpleNamespace(opened=[], written=[], freed=[], latencies=[], results=[], stream=7)

    def new(server, name, direction, sink, title, spec, channel_map, buffer, error):
        spec, buffer = spec._obj, buffer._obj
        pulse.opened += [sink, spec.rate, spec.channels, buffer.tlength, buffer.minreq]
        return pulse.stream

    def write(stream, data, size, error):
        pulse.written.append(size)
        return pulse.results.pop(0)

    library = SimpleNamespace(pa_simple_new=new, pa_simple_write=write)
    library.pa_simple_get_latency = lambda stream, error: pulse.latencies.pop(0)
    library.pa_simple_free = pulse.freed.append
    monkeypatch.setattr(pulse_stream, "_library", lambda: library)
    return pulse


@pytest.mark.parametrize("end", ["write fails", "no latency", "closed"])
def test_a_pulse_stream_pulls_with_the_server_s_latency_until_it_ends(pulse, end):
    pulse.latencies = [20_000, 50_000, 2**64 - 1 if end == "no latency" else 1]
    pulse.results, pulls, made = [0, -1 if end == "write fails" else 0], [], threading.Event()

    def pull(count, latency_seconds):
        made.wait()
        pulls.append((count, latency_seconds, stream.failed))
        if end == "closed" and len(pulls) == 2:
            stream.close()
        return np.zeros((count, 2))

    stream = pulse_stream.PulseStream(b"sink", pull)
    made.set()
    wait_until(lambda: stream.failed)
    # 70 ms and 10 ms of two floats a sample.
    assert pulse.opened == [b"sink", 48000, 2, 26880, 3840]
    assert pulls == [(480, 0.02, False), (480, 0.05, False)]
    assert (pulse.written, pulse.freed) == ([3840] * 2, [7])


def test_a_server_that_gives_no_stream(pulse):
    pulse.stream = None
    with pytest.raises(OSError, match="no stream"):
        pulse_stream.PulseStream(None, None)


class Signal:
    """An event that notes each wait, and ends a loop at the third."""

    def __init__(self):
        self.is_set, self.waits = False, []

    def set(self):
        self.is_set = True

    def clear(self):
        self.is_set = False

    def wait(self, seconds):
        self.waits.append(seconds)
        if len(self.waits) == 3:
            raise StopIteration


@pytest.fixture
def feeder(monkeypatch):
    feeder = supervisor.DeviceSupervisor("A")
    feeder._has_work, feeder._report_due = Signal(), Signal()
    stream = SimpleNamespace(failed=False, close=lambda: None)
    monkeypatch.setattr(supervisor, "open_stream", lambda *_: stream)
    return feeder


def test_commands_wake_the_feeder_and_it_reports_by_itself_only_while_playing(feeder):
    feeder.handle(SECOND)
    assert (feeder._has_work.is_set, feeder._report_due.is_set) == (False, False)
    feeder.next_report()
    feeder.handle(Reset(0))
    assert (feeder._has_work.is_set, feeder._report_due.is_set) == (True, True)
    feeder.next_report()
    assert (feeder._report_due.waits, feeder._report_due.is_set) == ([None, 0.05], False)


def test_the_feeder_lists_devices_once_when_asked_and_sleeps_while_idle(feeder, monkeypatch):
    listings = []
    monkeypatch.setattr(supervisor, "list_devices", lambda _: listings.append(1) or {"A": b"1"})
    for message in (Reset(0), ListDevices()):
        feeder.handle(message)
    feeder._report_due.clear()
    with pytest.raises(StopIteration):
        feeder.run()
    assert (feeder._has_work.waits, feeder._has_work.is_set) == ([None, 0.25, 0.25], False)
    assert (feeder._report_due.is_set, listings) == (True, [1])
    assert feeder.next_report().device_names == ("A",)


def test_the_first_pull_and_the_close_are_reported_at_once(feeder):
    feeder._open(None)
    seen = []
    for step in (lambda: feeder._pull(1, 0), lambda: feeder._pull(1, 0), feeder._close):
        feeder._report_due.clear()
        step()
        seen.append(feeder._report_due.is_set)
    assert seen == [True, False, True]
