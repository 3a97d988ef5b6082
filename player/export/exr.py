"""Writing linear light as OpenEXR."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import BT709


def write_exr(path: Path, rgb: NDArray[np.floating[Any]], *, white_nits: float | None) -> None:
    """Write Rec.709 RGB or RGBA as float32. `white_nits` is what 1.0 stands for, if known."""
    import OpenEXR

    from ..workarounds.openexr import save_exr

    header = {
        "type": OpenEXR.scanlineimage,
        "compression": OpenEXR.ZIP_COMPRESSION,
        "chromaticities": tuple(value for corner in BT709 for value in corner),
    }
    if white_nits is not None:
        header["whiteLuminance"] = float(white_nits)
    channels = {"RGBA"[: rgb.shape[2]]: np.ascontiguousarray(rgb, np.float32)}
    save_exr(OpenEXR.File(header, channels), path)
