"""A pixel's numbers just as the file holds them."""

import numpy as np

from ...core.encoding import Matrix
from ...core.frame import CHANNELS, RawFrame


def stored_values(frame: RawFrame, across: float, down: float) -> dict[str, float]:
    """The values by channel at a place, given in shares of the picture. Empty for YCbCr."""
    encoding = frame.encoding
    is_rgb = encoding.matrix is Matrix.RGB and not encoding.dolby_vision
    if not (frame.planes and is_rgb and encoding.subsampling == (1, 1)):
        return {}
    (width, height), turn = frame.upright_size, frame.orientation
    x, y = min(int(across * width), width - 1), min(int(down * height), height - 1)
    x, y = width - 1 - x if turn.flip_x else x, height - 1 - y if turn.flip_y else y
    values = np.hstack([plane[(x, y) if turn.transpose else (y, x)] for plane in frame.planes])
    names = frame.channel_names or (CHANNELS if len(values) > 1 else ("Y",))
    return {
        name.rpartition(".")[2]: float(value)
        for name, value in zip(names, values, strict=False)
        if name
    }
