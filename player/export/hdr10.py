"""HDR10's static metadata, measured while the video is written."""

import math
import mmap
import struct
from pathlib import Path

import moderngl

from ..core.errors import HdrplayError
from ..gpu.device import Gpu, read_texture

_BLOCK = 16
_PLACEHOLDER = (65534, 65533)
# An HEVC prefix SEI unit of payload type 144, content light level, and length 4.
_SEI_START = b"\x4e\x01\x90\x04"


def x265_parameters(peak_nits: float) -> str:
    """BT.2020 and D65 in units of 0.00002, then luminance in units of 0.0001 cd/m²."""
    primaries = "G(8500,39850)B(6550,2300)R(35400,14600)WP(15635,16450)"
    return (
        f"hdr10=1:repeat-headers=1:master-display={primaries}L({round(peak_nits * 1e4)},1)"
        f":max-cll={_PLACEHOLDER[0]},{_PLACEHOLDER[1]}"
    )


class LightLevels:
    """MaxCLL and MaxFALL, by CTA-861.3.

    The encoder wants them before the first frame. It is given a placeholder, which is overwritten
    in the finished file: that spares a second pass, which a pipe would not allow.
    """

    def __init__(self) -> None:
        self._brightest_pixel_nits = 0.0
        self._brightest_frame_nits = 0.0

    def measure(self, gpu: Gpu, pq: moderngl.Texture) -> None:
        size = (-(-pq.width // _BLOCK), -(-pq.height // _BLOCK))
        blocks = read_texture(
            gpu.compute("export/light_level.frag", size, components=2, BLOCK=_BLOCK, u_source=pq)
        )
        mean_nits = float(blocks[..., 1].sum(dtype=float)) / (pq.width * pq.height)
        self._brightest_pixel_nits = max(self._brightest_pixel_nits, float(blocks[..., 0].max()))
        self._brightest_frame_nits = max(self._brightest_frame_nits, mean_nits)

    def write_into(self, path: Path) -> None:
        # 0 would mean "unknown".
        max_cll, max_fall = (
            max(math.floor(nits + 0.5), 1)
            for nits in (self._brightest_pixel_nits, self._brightest_frame_nits)
        )
        # Two zero bytes before a byte under 4 would have to be escaped, and there is no room.
        if max_cll % 256 == 0 and max_fall < 4:
            max_cll += 1
        placeholder = _SEI_START + struct.pack(">HH", *_PLACEHOLDER)
        measured = _SEI_START + struct.pack(">HH", max_cll, max_fall)
        with path.open("r+b") as file, mmap.mmap(file.fileno(), 0) as data:
            at = data.find(placeholder)
            if at < 0:
                raise HdrplayError("the HEVC encoder wrote no HDR10 metadata; upgrade PyAV")
            while at >= 0:
                data[at : at + len(measured)] = measured
                at = data.find(placeholder, at)
