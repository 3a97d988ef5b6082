"""Which codecs the hardware decodes. A device may open and still fail, so each is given a clip."""

import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.codec.hwaccel import hwdevices_available

from ...core.errors import HdrplayError
from ...sources.opening import open_source
from ...sources.options import SourceOptions
from ...sources.video.hardware import find_device
from ...system.c_output import silence_svt_av1
from ...system.processes import scheduling_kept
from .finding import Checks, Result, Status

# With HDR's 10 bits, which older devices lack. The libvpx of PyAV's wheels cannot write them.
_ENCODERS = {
    "h264": ("libx264", "yuv420p"),
    "hevc": ("libx265", "yuv420p10le"),
    "vp9": ("libvpx-vp9", "yuv420p"),
    "av1": ("libsvtav1", "yuv420p10le"),
}
_SIDE, _FRAMES = 256, 4
"""Some devices refuse pictures of less than 144 pixels."""


def checks() -> Checks:
    yield "hardware decoders", check_decoders


def check_decoders() -> Result:
    devices = {
        codec: device.name
        for codec in _ENCODERS
        if codec in av.codecs_available and (device := find_device(av.Codec(codec, "r")))
    }
    working = {codec: device for codec, device in devices.items() if decodes(codec, device)}
    failed = [codec for codec in devices if codec not in working]
    built = sorted(hwdevices_available())
    listing = ", ".join(f"{codec} by {device}" for codec, device in working.items())
    return Result(
        Status.OK,
        f"{listing or 'none, so the CPU decodes'}; "
        + f"a test clip failed for {', '.join(failed)}; " * bool(failed)
        + f"FFmpeg {av.ffmpeg_version_info} was built for {', '.join(built) or 'none'}",
        {
            "decoders": working,
            "failed": failed,
            "ffmpeg": av.ffmpeg_version_info,
            "built_for": built,
        },
    )


def decodes(codec: str, device: str) -> bool:
    """Whether the player gets every frame of a test clip from `device`, and each is right."""
    with tempfile.TemporaryDirectory() as folder, suppress(HdrplayError, av.FFmpegError):
        _write_clip(path := Path(folder, "clip.mkv"), codec)
        with open_source(path, SourceOptions(hardware_decoding=True)) as source:
            right = sum(_is_test_pattern(frame.planes[0]) for frame in source.frames())
            # The source falls back to software by itself, and then says so.
            return right == _FRAMES and source.info.facts["decoder"] == device
    return False


def _write_clip(path: Path, codec: str) -> None:
    """The left half is black, and the right half white."""
    encoder, pixel_format = _ENCODERS[codec]
    rgb = np.zeros((_SIDE, _SIDE, 3), np.uint8)
    rgb[:, _SIDE // 2 :] = 255
    silence_svt_av1()
    with scheduling_kept(), av.open(str(path), "w") as output:
        stream: Any = output.add_stream(encoder, 24)
        context = stream.codec_context
        context.width, context.height, context.pix_fmt = _SIDE, _SIDE, pixel_format
        for _ in range(_FRAMES):
            output.mux(stream.encode(av.VideoFrame.from_ndarray(rgb, "rgb24")))
        output.mux(stream.encode(None))


def _is_test_pattern(luma: Any) -> bool:
    """By the ratio of the halves, 235 to 16, which holds however the samples are packed."""
    black, white = (float(half.mean()) for half in np.hsplit(luma, 2))
    return 13 * black < white < 16 * black
