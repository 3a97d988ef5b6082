"""The messages between the player and the feeder process."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

SAMPLE_RATE = 48000
CHANNELS = 2

Samples = NDArray[np.float32]
"""(n, CHANNELS), at SAMPLE_RATE."""


class Configure(NamedTuple):
    """The output's settings, which outlast a `Reset`."""

    gain: float = 1.0
    device_name: str = ""
    """A device's name, or part of it. Empty for the system's default."""
    device_delay_seconds: float = 0.0
    """Latency that the device has and does not report."""


class Reset(NamedTuple):
    """An order to drop what is queued. A serial names a new stream, so the device is opened."""

    serial: int | None


class Block(NamedTuple):
    """A piece of sound to queue."""

    start_seconds: float
    """The media time of the first sample. Each covers `speed / SAMPLE_RATE` of media time."""
    samples: Samples


class Play(NamedTuple):
    """An order to start playing, with the media clock's mapping to wall time."""

    origin_seconds: float
    """When media time 0 is due, by `time.perf_counter`, which all processes share."""
    speed: float


class ListDevices(NamedTuple):
    """A request to bring `Report.device_names` up to date."""


Message = Configure | Reset | Block | Play | ListDevices


class DeviceStatus(Enum):
    """Whether the chosen device plays."""

    WORKING = auto()
    SUBSTITUTED = auto()
    """The chosen device is not there, so the default one plays."""
    MISSING = auto()


class Report(NamedTuple):
    """The feeder's state. The totals count from the `Reset` that had this serial."""

    serial: int | None = None
    taken_samples: int = 0
    steered_seconds: float = 0.0
    """How far the clock must be put forward to match what is heard."""
    latency_seconds: float | None = None
    """The delay from taking a sample until it is heard. None while no device is taking any."""
    status: DeviceStatus = DeviceStatus.WORKING
    device_names: tuple[str, ...] = ()
