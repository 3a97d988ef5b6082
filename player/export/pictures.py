"""Encoding one finished picture."""

import io
from typing import Any

import av
import numpy as np
from numpy.typing import NDArray

from ..color.primaries import rgb_to_xyz
from ..core.encoding import BT709
from .tags import OutputTags

_JPEG_QUALITY = 95


def encode_png(rgb: NDArray[Any], tags: OutputTags) -> bytes:
    """From RGB, or RGB and straight alpha, in uint8 or uint16."""
    formats = ("rgb48be", "rgba64be") if rgb.dtype == np.uint16 else ("rgb24", "rgba")
    frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(rgb), formats[rgb.shape[2] - 3])
    encoder = av.CodecContext.create("png", "w")
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, frame.format.name
    # Higher levels take several times as long on dithered pictures, to save a few per cent.
    encoder.options = {"compression_level": "3", "pred": "paeth"}
    for owner in (encoder, frame):
        tags.put_on(owner, rgb=True)
    return b"".join(bytes(packet) for packet in (*encoder.encode(frame), *encoder.encode(None)))


def encode_jpeg(rgb: NDArray[np.uint8]) -> bytes:
    """From (h, w, 3) sRGB."""
    from PIL import Image, ImageCms

    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    encoded = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(rgb)).save(
        encoded, "JPEG", quality=_JPEG_QUALITY, subsampling="4:4:4", icc_profile=profile
    )
    return encoded.getvalue()


def encode_pfs(
    rgb: NDArray[np.float32], *, absolute: bool, frame_rate: float | None = None
) -> bytes:
    """One frame of a pfs stream, from linear Rec.709: in cd/m², or 0..1 as `pfstmo_*` give it."""
    height, width = rgb.shape[:2]
    tags = [f"LUMINANCE={'ABSOLUTE' if absolute else 'RELATIVE'}"]
    tags += [f"FPS={frame_rate:.9g}"] if frame_rate else []
    tag_lines = "".join(f"{tag}\n" for tag in tags)
    header = f"PFS1\n{width} {height}\n3\n{len(tags)}\n{tag_lines}X\n0\nY\n0\nZ\n0\nENDH"
    planes = rgb_to_xyz(BT709).astype(np.float32) @ rgb.reshape(-1, 3).T
    return header.encode() + planes.astype("<f4", copy=False).tobytes()
