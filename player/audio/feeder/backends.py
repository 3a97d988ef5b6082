"""The system's sound devices: listing them, and opening one."""

from collections.abc import Mapping, Sequence
from itertools import count

from ...core.text import printable
from .pulse_stream import PulseStream
from .stream import OutputStream, Pull

BACKENDS = ("PULSEAUDIO", "WASAPI", "DSOUND", "COREAUDIO", "ALSA", "SNDIO", "OSS")
"""The sound systems in order of choice, by miniaudio's names. PipeWire answers as PulseAudio."""


def list_devices(backends: Sequence[str] = BACKENDS) -> dict[str, bytes]:
    """The devices' identifiers by name, from the first back end that has any."""
    from .miniaudio_stream import playback_devices

    devices: dict[str, bytes] = {}
    for given, device_id in next(filter(None, map(playback_devices, backends)), []):
        name = printable(given)
        names = (f"{name} ({number})" if number > 1 else name for number in count(1))
        devices[next(each for each in names if each not in devices)] = device_id
    return devices


def find_device(wanted: str, devices: Mapping[str, bytes]) -> bytes | None:
    """The device of that name, or else the first whose name holds it."""
    holding = (each for name, each in devices.items() if wanted.casefold() in name.casefold())
    return devices.get(wanted) or next(holding, None)


def open_stream(backend: str, device_id: bytes | None, pull: Pull) -> OutputStream:
    if backend == "PULSEAUDIO":
        return PulseStream(device_id, pull)  # The identifier is the sink's name, as a C string.
    from .miniaudio_stream import MiniaudioStream

    return MiniaudioStream(backend, device_id, pull)
