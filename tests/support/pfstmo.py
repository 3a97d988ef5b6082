"""Debian's pfstmo, from array to array."""

import subprocess

import numpy as np

from tests.support.programs import require_peer


def pfstmo_luminance(nits, folder, program, *options):
    """The linear luminance that `program` gives the RGB picture `nits`."""
    require_peer(program)
    height, width = nits.shape[:2]
    path = folder / "picture.pfm"
    path.write_bytes(f"PF\n{width} {height}\n-1\n".encode() + nits[::-1].astype("<f4").tobytes())
    stream = b""
    for command in (("pfsinpfm", path), (program, *options), ("pfsextractchannels", "Y")):
        words = [str(word) for word in command]
        done = subprocess.run(words, input=stream, capture_output=True, check=True, timeout=240)
        stream = done.stdout
    return np.frombuffer(stream.partition(b"ENDH")[2], "<f4").reshape(height, width)
