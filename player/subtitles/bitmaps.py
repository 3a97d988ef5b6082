"""Picture subtitles (Blu-ray's PGS, DVD, DVB), whose palette and canvas PyAV does not pass on."""

import re
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from av.subtitles.subtitle import BitmapSubtitle, SubtitleSet
from numpy.typing import NDArray
from PIL import Image

from ..color.primaries import BT2020, conversion
from ..color.transfer import linear_to_srgb, pq_to_nits
from ..core.frame import Size
from ..workarounds.pyav import as_dvb
from .cues import Bitmap

_DVB_SYNC, _DVB_PALETTE, _DVB_DISPLAY = 0x0F, 0x12, 0x14
_DVB_CANVAS = (720, 576)
_PGS_COMPOSITION = 0x16
_BRIGHTEST_PQ_CODE = 196
"""About 1,100 cd/m². No disc's text is brighter, and an SDR palette's white or yellow is."""
_DIMMEST_WHITE_NITS = 50.0
_LUMA_709, _LUMA_2020 = np.array([0.2126, 0.7152, 0.0722]), np.array([0.2627, 0.678, 0.0593])


def bitmaps_of(decoded: SubtitleSet, canvas: Size) -> Iterator[Bitmap]:
    parts = [part for part in decoded.rects if isinstance(part, BitmapSubtitle)]
    if not parts or not all(part.planes and part.height for part in parts):
        return
    for part, palette in zip(parts, _palettes(decoded), strict=False):
        plane: Any = part.planes[0]
        indices = np.frombuffer(plane, np.uint8).reshape(part.height, part.width).copy()
        grown_canvas = max(canvas[0], part.x + part.width), max(canvas[1], part.y + part.height)
        yield Bitmap(part.x, part.y, grown_canvas, indices, palette)


def may_be_pq(palette: NDArray[np.uint8]) -> bool:
    """Whether a palette is dim enough for PQ. HDR films often have an SDR disc's subtitles."""
    return bool(palette[palette[:, 3] > 0, :3].max(initial=0) <= _BRIGHTEST_PQ_CODE)


def palette_from_pq(palette: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """An Ultra HD Blu-ray's palette as sRGB, with its brightest color at full level."""
    # FFmpeg took the palette's Y'CbCr for BT.709's. R' - Y' and B' - Y' go by 1 - their weight.
    signal = palette[:, :3] / 255
    luma = (signal @ _LUMA_709)[:, None]
    differences = (signal - luma) * (1 - _LUMA_2020) / (1 - _LUMA_709)
    differences[:, 1] = -(differences[:, ::2] @ _LUMA_2020[::2]) / _LUMA_2020[1]
    nits = np.maximum(pq_to_nits(luma + differences) @ conversion(BT2020).T, 0)
    white_nits = (nits @ _LUMA_709)[palette[:, 3] > 0].max(initial=_DIMMEST_WHITE_NITS)
    light = nits / np.maximum(nits.max(axis=1, keepdims=True), white_nits)
    codes = np.round(255 * linear_to_srgb(light))
    return np.column_stack([codes.astype(np.uint8), palette[:, 3]])


def stated_canvas(codec: str, extradata: bytes | None, packet: bytes) -> Size | None:
    """The size of picture that a stream is drawn for, if this packet or its header says."""
    if codec == "dvdsub":
        match = re.search(rb"size:\s*(\d{1,5})x(\d{1,5})", extradata or b"")
        return (int(match[1]), int(match[2])) if match else None
    if codec == "pgssub" and len(packet) >= 7 and packet[0] == _PGS_COMPOSITION:
        width, height = struct.unpack_from(">HH", packet, 3)
        return width, height
    if codec == "dvbsub":
        for kind, body in _dvb_segments(packet):
            if kind == _DVB_DISPLAY and len(body) >= 5:
                right, bottom = struct.unpack_from(">HH", body, 1)
                return right + 1, bottom + 1
        return _DVB_CANVAS
    return None


def _palettes(decoded: SubtitleSet) -> Iterator[NDArray[np.uint8]]:
    """Each bitmap's palette, which is got by encoding the subtitle again as DVB."""
    for kind, body in _dvb_segments(as_dvb(decoded)):
        if kind == _DVB_PALETTE:
            # Each entry is its number, flags, limited-range BT.601 Y, Cr, Cb, and transparency.
            entries = np.frombuffer(body, np.uint8, offset=2).reshape(-1, 6)
            full = (entries[:, [2, 4, 3]] - [16, 128, 128]) * 255 / [219, 224, 224] + [0, 128, 128]
            ycbcr = full.round().clip(0, 255).astype(np.uint8).tobytes()
            palette = np.zeros((256, 4), np.uint8)
            rgb = Image.frombytes("YCbCr", (len(entries), 1), ycbcr).convert("RGB")
            palette[entries[:, 0], :3] = np.asarray(rgb)[0]
            palette[entries[:, 0], 3] = 255 - entries[:, 5]
            yield palette


def _dvb_segments(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each segment's type and body. By EN 300 743 a sync byte, type, page and length lead it."""
    start = 0
    while start + 6 <= len(data) and data[start] == _DVB_SYNC:
        end = start + 6 + int.from_bytes(data[start + 4 : start + 6])
        yield data[start + 1], data[start + 6 : end]
        start = end
