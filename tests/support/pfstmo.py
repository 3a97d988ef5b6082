"""Debian's pfstmo, from array to array."""

import subprocess

import numpy as np

from tests.support.programs import require_peer


def pfstmo_luminance(nits, folder, program, *options):
    """The linear luminance that `program` gives the RGB picture `nits`."""
    return pfstmo_luminances([nits], folder, program, *options)[0]


def pfstmo_luminances(clip, folder, program, *options):
    """The same for each frame of a clip."""
    require_peer(program)
    height, width = clip[0].shape[:2]
    paths = [folder / f"picture-{n}.pfm" for n in range(len(clip))]
    for path, nits in zip(paths, clip, strict=True):
        header = f"PF\n{width} {height}\n-1\n".encode()
        path.write_bytes(header + nits[::-1].astype("<f4").tobytes())
    stream = b""
    for command in (("pfsinpfm", *paths), (program, *options), ("pfsextractchannels", "Y")):
        words = [str(word) for word in command]
        done = subprocess.run(words, input=stream, capture_output=True, check=True, timeout=240)
        stream = done.stdout
    frames = []
    for _ in clip:
        stream = stream.partition(b"ENDH")[2]
        frames.append(np.frombuffer(stream, "<f4", height * width).reshape(height, width))
        stream = stream[frames[-1].nbytes :]
    return np.array(frames)
