"""jxrlib, in imagecodecs 2026.3, crashes on some damaged files, so it gets its own process."""

import io
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
    # -P keeps modules in the current folder from being imported.
    command = [sys.executable, "-P", "-c", _PROGRAM]
    done = subprocess.run(
        command, input=data, capture_output=True, check=True, timeout=_TIME_LIMIT_SECONDS
    )
    return np.asarray(np.load(io.BytesIO(done.stdout)))
