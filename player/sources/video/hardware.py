"""The search for a hardware decoder."""

from contextlib import suppress
from typing import NamedTuple

import av
from av.codec.hwaccel import HWAccel, hwdevices_available

_DEVICE_TYPES = ("videotoolbox", "d3d11va", "cuda", "vaapi", "dxva2", "vdpau")
"""Best first."""
_DEVICE_DECODERS = {"libdav1d": "av1"}
"""FFmpeg opens AV1 with dav1d, which takes no device. Its other decoder works only with one."""


class Device(NamedTuple):
    """A hardware decoding API that works here, such as CUDA."""

    name: str
    acceleration: HWAccel
    decoder: str | None = None
    """A decoder to use in place of the stream's own. It gets no side data from the container."""


def find_device(codec: av.Codec) -> Device | None:
    """The first kind of device that FFmpeg was built for, that is present and that has `codec`."""
    built, decoder = hwdevices_available(), _DEVICE_DECODERS.get(codec.name)
    if decoder and decoder not in av.codecs_available:
        return None
    for name in _DEVICE_TYPES:
        if name in built:
            # Failures are left to us, so that `info` can say which decoder is in use.
            acceleration = HWAccel(name, allow_software_fallback=False)
            with suppress(av.FFmpegError):
                if av.CodecContext.create(decoder or codec, "r", acceleration).is_hwaccel:
                    return Device(name, acceleration, decoder)
    return None


def decoded_in_software(picture: av.VideoFrame) -> bool:
    """Whether FFmpeg went on in software, unasked, as it may if a device refuses the stream.

    It shows in the format: a device gives 4:2:0 with its two chroma channels in one plane.
    """
    return picture.format.name.startswith(("yuv420p", "yuvj420p"))
