"""jxrlib, in imagecodecs 2026.3, crashes on some damaged files, so it gets its own process."""

import io
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..system.processes import python_command, run_program

_TIME_LIMIT_SECONDS = 120
_PROGRAM = """
import io, sys, imagecodecs, numpy
numpy.save(file := io.BytesIO(), imagecodecs.jpegxr_decode(sys.stdin.buffer.read()))
sys.stdout.buffer.write(file.getbuffer())
"""


def decode_jpeg_xr(data: bytes) -> NDArray[Any]:
    # In a host program with Python built in, the executable may be that program.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        import imagecodecs

        return np.asarray(imagecodecs.jpegxr_decode(data))
    saved = run_program(python_command("-c", _PROGRAM), _TIME_LIMIT_SECONDS, data)
    return np.asarray(np.load(io.BytesIO(saved)))
