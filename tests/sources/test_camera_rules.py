"""A camera's backlog, times, status and errors, with packets handed in by the test."""

import errno
import threading
from types import SimpleNamespace as Stub

import av
import numpy as np
import pytest

from hdrplay.core.encoding import Curve
from hdrplay.core.errors import UsageError
from hdrplay.sources.camera import capture, devices
from hdrplay.sources.camera import source as camera
from hdrplay.sources.camera.capture import Arrival, CaptureThread, Connection
from hdrplay.sources.camera.target import Link, Mode, Target, resolve
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.video.color import ColorTags
from tests.support.clips import ycbcr_picture

ADDRESS = "tcp://camera.invalid:1"


def connection(*, intra_only=False, rate=None):
    codec = Stub(intra_only=intra_only, canonical_name="made up")
    decoder = Stub(codec=codec, decode=lambda _: [ycbcr_picture(50, size=(4, 4))])
    return Connection(decoder, ColorTags(), rate, 2.0)


def arrival(link, seconds, *, key=False, size=1):
    return Arrival(link, Stub(size=size, is_keyframe=key), seconds)


@pytest.fixture(autouse=True)
def unconnected(monkeypatch):
    """No capture thread opens anything."""
    monkeypatch.setattr(CaptureThread, "_work", lambda _: None)


LINK, INTRA = connection(), connection(intra_only=True)


@pytest.mark.parametrize(
    ("arrivals", "kept"),
    [
        ([arrival(LINK, 5), arrival(LINK, 6)], 2),
        ([arrival(LINK, 5), arrival(LINK, 5.09, key=True)], 2),
        ([arrival(LINK, 5), arrival(LINK, 5.09), arrival(LINK, 5.11, key=True)], 1),
        ([arrival(INTRA, 5), arrival(INTRA, 5)], 1),
        ([arrival(connection(), 5), arrival(LINK, 5)], 1),
        ([arrival(LINK, 5, size=32 << 20)] * 3, 3),
        ([arrival(LINK, 5, size=32 << 20)] * 6, 3),
    ],
)
def test_the_backlog_keeps_what_the_newest_picture_needs(arrivals, kept):
    thread = CaptureThread(None)
    for _ in range(2):
        for each in arrivals:
            thread.failure = camera.CameraError()
            thread._put(each)
        assert (thread.take(0), thread.take(0)) == (arrivals[-kept:], [])
    assert (thread.failure, thread.last_arrival_seconds) == (None, arrivals[-1].at_seconds)


def test_a_driver_that_has_no_frame_yet_is_asked_again_until_it_stalls(monkeypatch):
    def demux(_):
        yield from [Stub(size=0), Stub(size=7)] * (now[0] == 103)
        now[0] += 3
        raise BlockingIOError

    now = [100]
    monkeypatch.setattr(capture, "time", Stub(perf_counter=lambda: now[0]))
    packets = CaptureThread(None)._packets(Stub(demux=demux), None)
    assert next(packets).size == 7
    with pytest.raises(TimeoutError):
        next(packets)
    assert now == [109]


@pytest.fixture
def opened(monkeypatch):
    def open_camera(link, **options):
        def with_a_picture(target):
            (thread := CaptureThread(target))._put(arrival(link, 50))
            return thread

        monkeypatch.setattr(camera, "CaptureThread", with_a_picture)
        return camera.CameraSource(ADDRESS, SourceOptions(**options))

    return open_camera


@pytest.mark.parametrize(("stated", "fps", "rate"), [(None, None, 30), (8, None, 8), (8, 4, 4)])
def test_frames_are_timed_by_their_arrival_and_always_rise(opened, stated, fps, rate):
    with opened(link := connection(rate=stated), fps=fps) as source:
        frames = source.frames()
        found = [next(frames)]
        for seconds in (52, 52):
            source._capture._put(arrival(link, seconds))
            found.append(next(frames))
        source.interrupt()
        assert list(frames) == list(source.frames()) == []
    assert [frame.pts_seconds for frame in found] == pytest.approx([0, 2, 2.0001], abs=1e-9)
    assert {(frame.duration_seconds, frame.display_size) for frame in found} == {(1 / rate, (8, 4))}
    assert source.info.size == (8, 4)


@pytest.mark.parametrize(("rate", "patience"), [(30, 1.5), (0.5, 6)])
def test_silence_is_told_after_a_few_frames_time(opened, monkeypatch, rate, patience):
    with opened(connection(rate=rate)) as source:
        for share, status in ((0.9, None), (1.1, f"Waiting for a picture from {ADDRESS}")):
            now = 50 + share * patience
            monkeypatch.setattr(camera, "time", Stub(perf_counter=lambda now=now: now))
            assert source.status == status


def test_a_guess_that_an_option_settles_is_not_listed(opened):
    with opened(LINK, range="full", response=Curve(np.ones((2, 3), np.float32))) as source:
        assert [each.split()[1] for each in source.info.assumptions] == ["primaries", "matrix"]
    assert source._capture.stopped


@pytest.mark.parametrize("rate", [0, float("inf")])
def test_a_rate_must_be_a_positive_number(rate):
    with pytest.raises(UsageError, match="above 0"):
        camera.CameraSource(ADDRESS, rate=rate)


@pytest.mark.parametrize(
    ("backend", "wanted", "name"),
    [
        ("dshow", None, "Desk 2"),
        ("dshow", "Desk", "Desk"),
        ("dshow", "desk", "Desk 2"),
        ("dshow", "1", "Desk"),
        ("v4l2", "7", "Desk"),
    ],
)
def test_a_camera_is_found_by_name_number_or_part_of_a_name(monkeypatch, backend, wanted, name):
    listed = {"video3": "Desk 2", "video5": "Capture screen 0", "video7": "Desk"}
    found = [
        Stub(name=str(devices.DEVICE_FOLDER / device), description=text, media_types=["video"])
        for device, text in listed.items()
    ]
    monkeypatch.setattr(av, "enumerate_input_devices", lambda _: found)
    monkeypatch.setattr(devices, "CAMERA_BACKEND", backend)
    assert devices.find_camera(wanted, "").name == name


@pytest.mark.parametrize(
    ("address", "mode", "format_", "warns"),
    [
        (ADDRESS, Mode(), None, False),
        (ADDRESS, Mode((4, 2), None, "gray"), "rawvideo", False),
        (ADDRESS, Mode((4, 2)), None, True),
        ("UDP://camera.invalid:1", Mode((4, 2), None, "gray"), None, True),
    ],
)
def test_only_a_bare_stream_is_raw_frames(caplog, address, mode, format_, warns):
    target = resolve(address, mode)
    assert (target.address, target.format, len(caplog.records)) == (address.lower(), format_, warns)
    assert "file" not in target.options["protocol_whitelist"]
    with pytest.raises(UsageError, match="unknown pixel format 'grey'"):
        resolve(ADDRESS, Mode((4, 2), None, "grey"))


@pytest.mark.parametrize(
    ("link", "format_", "error", "ending"),
    [
        (
            Link.DEVICE,
            "v4l2",
            OSError(errno.EIO, "Bad"),
            "(bad); try another size, rate or pixel format",
        ),
        (Link.DEVICE, "dshow", OSError(errno.EIO, "Bad"), "Privacy & security, Camera"),
        (Link.FIFO, None, OSError(errno.EPERM, ""), "check who may read it"),
        (Link.NETWORK, None, TimeoutError(), "check that the camera is sending"),
        (Link.NETWORK, None, ValueError("secret"), "(valueerror); check it"),
    ],
)
def test_a_failure_s_advice_suits_the_link(link, format_, error, ending):
    assert str(Target("a", link, "", format_).explain(error)).endswith(ending)


def test_stopping_wakes_a_reader_that_is_waiting():
    thread, waiting = CaptureThread(None), threading.Event()
    reader = threading.Thread(target=thread.take, args=[3600], daemon=True)
    real_wait = thread._changed.wait
    thread._changed.wait = lambda seconds: (waiting.set(), real_wait(seconds))[1]
    reader.start()
    assert waiting.wait(30)
    thread.close()
    reader.join(30)
    assert not reader.is_alive()
