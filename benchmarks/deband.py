"""Debanding beside ffmpeg's `deband` filter at its defaults: `python -m benchmarks.deband`.

Prints the RMS distance from the clean gradient, in 8-bit codes, as a Markdown table.
"""

import subprocess

import numpy as np
from numpy.typing import NDArray

from hdrplay.api.light import render_frame
from hdrplay.core.encoding import Encoding, Matrix, Transfer
from hdrplay.core.frame import Light, RawFrame
from hdrplay.pipeline.canvas import Signal
from hdrplay.pipeline.settings import Settings

WIDTH, HEIGHT = 960, 540
Y, X = np.mgrid[:HEIGHT, :WIDTH] / HEIGHT
GRADIENTS = {
    "Ramp": 60 + 14 * X + 5 * Y,
    "Sky": 70 + 35 * np.exp(-1.6 * ((X - 1.1) ** 2 + (Y - 0.55) ** 2)) + 8 * Y,
}
# Bit depth, codes to a step, and encoder.
DAMAGE = {
    "8 bits": (8, 1, None),
    "steps of 3 codes": (8, 3, None),
    "x264, CRF 34": (8, 1, "libx264"),
    "10-bit x265, CRF 34": (10, 1, "libx265"),
}


def _ffmpeg(data: bytes, *arguments: str) -> bytes:
    command = ["ffmpeg", "-v", "error", *arguments, "-"]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def _luma(data: bytes, depth: int) -> NDArray[np.unsignedinteger]:
    samples = np.frombuffer(data, np.uint8 if depth == 8 else np.uint16, WIDTH * HEIGHT)
    return samples.reshape(HEIGHT, WIDTH)


def _errors(clean: NDArray[np.float64], depth: int, step: int, encoder: str | None) -> list[float]:
    """Of the damaged picture, ffmpeg's and ours."""
    scale, dtype = 2 ** (depth - 8), np.uint8 if depth == 8 else np.uint16
    raw = ("-f", "rawvideo", "-pix_fmt", "yuv420p" if depth == 8 else "yuv420p10le")
    source = (*raw, "-s", f"{WIDTH}x{HEIGHT}", "-i", "-")
    chroma = np.full((HEIGHT // 2, WIDTH // 2), 128 * scale, dtype)
    data = (np.rint(clean * scale / step) * step).astype(dtype).tobytes() + 2 * chroma.tobytes()
    if encoder:
        coded = _ffmpeg(data, *source, "-c:v", encoder, "-crf", "34", "-f", "matroska")
        data = _ffmpeg(coded, "-i", "-", *raw)
    # In 16 bits, so that the peer's result is not rounded again.
    peer = _ffmpeg(data, *source, "-vf", "format=yuv420p16le,deband", "-f", "rawvideo")
    encoding = Encoding(
        Transfer.SRGB, matrix=Matrix.BT709, full_range=False, bit_depth=depth, subsampling=(2, 2)
    )
    frame = RawFrame((_luma(data, depth), chroma, chroma), encoding, Light.SDR)
    ours = render_frame(frame, Settings().with_values({"deband": True}), Signal.SRGB)
    pictures = (frame.planes[0] / scale, _luma(peer, 16) / 256, 16 + 219 * ours[..., 1])
    return [float(np.sqrt(np.mean((picture - clean) ** 2))) for picture in pictures]


def main() -> None:
    print("| Gradient | Untreated | ffmpeg `deband` | hdrplay |\n| --- | ---: | ---: | ---: |")
    for name, clean in GRADIENTS.items():
        for how, damage in DAMAGE.items():
            cells = " | ".join(f"{error:.2f}" for error in _errors(clean, *damage))
            print(f"| {name}, {how} | {cells} |")


if __name__ == "__main__":
    main()
