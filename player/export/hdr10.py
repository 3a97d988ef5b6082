"""HDR10's static metadata: the mastering display, and the measured light levels."""

import math
import mmap
import struct
from pathlib import Path

import moderngl

from ..core.encoding import MasteringDisplay
from ..core.errors import HdrplayError
from ..gpu.device import Gpu, read_texture

_BLOCK = 16
"""The side, in pixels, of the squares that the GPU sums before the read-back."""
_PLACEHOLDER = (65534, 65533)
# What comes before the two levels: a SEI unit of payload type 144 and length 4, or in AV1 a
# metadata OBU of length 6 and type 1.
_LEVELS_START = {
    "h264": b"\x06\x90\x04",
    "hevc": b"\x4e\x01\x90\x04",
    "av1": b"\x2a\x06\x01",
}


def encoder_parameters(codec: str, display: MasteringDisplay) -> list[str]:
    """Encoder parameters for the display and placeholder levels, if the bitstream holds them."""
    (red, green, blue, white), black_nits, peak_nits = display
    corners = ("G", green), ("B", blue), ("R", red), ("WP", white)
    levels = f"{_PLACEHOLDER[0]},{_PLACEHOLDER[1]}"
    if codec == "av1":
        text = "".join(f"{name}({x:.5f},{y:.5f})" for name, (x, y) in corners)
        text += f"L({peak_nits:.4f},{black_nits:.5f})"
        return [f"mastering-display={text}", f"content-light={levels}"]
    # Chromaticity is in units of 0.00002, and luminance in units of 0.0001 cd/m².
    text = "".join(f"{name}({x * 5e4:.0f},{y * 5e4:.0f})" for name, (x, y) in corners)
    text += f"L({peak_nits * 1e4:.0f},{black_nits * 1e4:.0f})"
    return {
        "h264": [f"mastering-display={text}", f"cll={levels}"],
        "hevc": ["hdr10=1", "repeat-headers=1", f"master-display={text}", f"max-cll={levels}"],
    }.get(codec, [])


class LightLevels:
    """A meter for MaxCLL and MaxFALL, by CTA-861.3.

    The encoder wants them before the first frame. It is given a placeholder, which is overwritten
    in the finished file: that spares a second pass, which a pipe would not allow.
    """

    def __init__(self) -> None:
        self.brightest_pixel_nits = 0.0
        self.brightest_frame_nits = 0.0

    def measure(self, gpu: Gpu, pq: moderngl.Texture) -> None:
        size = (-(-pq.width // _BLOCK), -(-pq.height // _BLOCK))
        blocks = read_texture(
            gpu.compute("export/light_level.frag", size, components=2, BLOCK=_BLOCK, u_source=pq)
        )
        mean_nits = float(blocks[..., 1].sum(dtype=float)) / (pq.width * pq.height)
        self.brightest_pixel_nits = max(self.brightest_pixel_nits, float(blocks[..., 0].max()))
        self.brightest_frame_nits = max(self.brightest_frame_nits, mean_nits)

    def write_into(self, path: Path, codec: str) -> None:
        """Replace each placeholder in a finished file with the measured levels."""
        if (start := _LEVELS_START.get(codec)) is None:
            return
        # 0 would mean "unknown".
        max_cll, max_fall = (
            max(math.floor(nits + 0.5), 1)
            for nits in (self.brightest_pixel_nits, self.brightest_frame_nits)
        )
        # Two zero bytes before a byte under 4 would have to be escaped, and there is no room.
        if max_cll % 256 == 0 and max_fall < 4:
            max_cll += 1
        placeholder = start + struct.pack(">HH", *_PLACEHOLDER)
        measured = start + struct.pack(">HH", max_cll, max_fall)
        with path.open("r+b") as file, mmap.mmap(file.fileno(), 0) as data:
            at = data.find(placeholder)
            if at < 0:
                raise HdrplayError(f"the {codec} encoder wrote no HDR10 metadata; upgrade PyAV")
            while at >= 0:
                data[at : at + len(measured)] = measured
                at = data.find(placeholder, at)
