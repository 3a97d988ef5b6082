"""Which codecs FFmpeg finds a device for."""

import av
from av.codec.hwaccel import hwdevices_available

from ...sources.video.hardware import find_device
from .finding import Checks, Result, Status

_CODECS = ("h264", "hevc", "vp9", "av1")


def checks() -> Checks:
    yield "hardware decoders", _decoders


def _decoders() -> Result:
    found = {
        name: device.name
        for name in _CODECS
        if name in av.codecs_available and (device := find_device(av.Codec(name, "r")))
    }
    built = sorted(hwdevices_available())
    listing = ", ".join(f"{codec} by {device}" for codec, device in found.items())
    return Result(
        Status.OK,
        f"{listing or 'none, so the CPU decodes'}; FFmpeg {av.ffmpeg_version_info} "
        f"was built for {', '.join(built) or 'none'}",
        {"decoders": found, "ffmpeg": av.ffmpeg_version_info, "built_for": built},
    )
