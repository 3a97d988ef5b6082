"""Finds a device that decodes a codec."""

from contextlib import suppress

import av
from av.codec.hwaccel import HWAccel, hwdevices_available

_DEVICE_TYPES = ("videotoolbox", "d3d11va", "cuda", "vaapi", "dxva2", "vdpau")
"""Best first."""


def find_device(codec: av.Codec) -> tuple[str, HWAccel] | None:
    """The first kind of device that FFmpeg was built for, that is present and that has `codec`."""
    built = hwdevices_available()
    for name in _DEVICE_TYPES:
        if name in built:
            # Failures are left to us, so that `info` can say which decoder is in use.
            device = HWAccel(name, allow_software_fallback=False)
            with suppress(av.FFmpegError):
                if av.CodecContext.create(codec, hwaccel=device).is_hwaccel:
                    return name, device
    return None
