"""FFmpeg's picture decoders, given bytes. No demuxer runs, so nothing else is ever opened."""

from typing import cast

import av
import numpy as np

from ...core.frame import MAX_PIXELS
from .picture import Damaged, Pixels, library_call

_PACKED = {
    "gray": ("u1", 1),
    "ya8": ("u1", 2),
    "rgb24": ("u1", 3),
    "rgba": ("u1", 4),
    "gray16be": (">u2", 1),
    "ya16be": (">u2", 2),
    "rgb48be": (">u2", 3),
    "rgba64be": (">u2", 4),
    "gray16le": ("<u2", 1),
    "ya16le": ("<u2", 2),
    "rgb48le": ("<u2", 3),
    "rgba64le": ("<u2", 4),
}


def decode(
    codec: str, data: bytes, extradata: bytes | None = None, *, strict: bool = False
) -> av.VideoFrame:
    """The one picture in `data`. Its side data is safe only through `read_side_data`.

    With `strict`, damage that the decoder would paint over is an error too.
    """
    with library_call():
        context = cast(av.VideoCodecContext, av.CodecContext.create(codec, "r"))
        context.options = {"max_pixels": str(MAX_PIXELS)}
        if strict:
            context.options["err_detect"] = "crccheck+explode"
        if extradata:
            context.extradata = extradata
        # A packet of FFmpeg's own has the padding that its decoders read into.
        packet = av.Packet(len(data))
        packet.update(data)
        frames = [*context.decode(packet), *context.decode(None)]
    if not frames:
        raise Damaged("it holds no picture")
    return frames[0]


def plane_array(frame: av.VideoFrame, index: int, sample_type: str, channels: int = 1) -> Pixels:
    """A view of one plane as (h, w, channels)."""
    plane, size = frame.planes[index], np.dtype(sample_type).itemsize
    shape, strides = (plane.height, plane.width, channels), (plane.line_size, channels * size, size)
    return np.ndarray(shape, sample_type, memoryview(plane), strides=strides)


def packed_pixels(frame: av.VideoFrame) -> Pixels:
    """An integer picture as grey or RGB, with any alpha, in 8 or 16 bits."""
    layout = frame.format
    if layout.name not in _PACKED:
        alpha = layout.has_palette or any(each.is_alpha for each in layout.components)
        deep = layout.components[0].bits > 8
        with library_call():
            frame = frame.reformat(format=(("rgb24", "rgba"), ("rgb48le", "rgba64le"))[deep][alpha])
    return plane_array(frame, 0, *_PACKED[frame.format.name])
