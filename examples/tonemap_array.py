"""Tone map a file's first frame with NumPy: python examples/tonemap_array.py IN OUT.png"""

import sys

import numpy as np
from PIL import Image

import hdrplay


def main(source_path: str, picture_path: str) -> None:
    with hdrplay.open(source_path) as source:
        nits = next(iter(source)).to_nits()
    print(f"The brightest channel is at {nits.max():.4g} cd/m2.")
    srgb = hdrplay.tonemap(nits, preset="natural", glare_strength=1.5)
    Image.fromarray(np.round(255 * srgb).astype(np.uint8)).save(picture_path)


if __name__ == "__main__":
    main(*sys.argv[1:3])
