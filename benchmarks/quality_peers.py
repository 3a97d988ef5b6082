"""Other programs' tone mappers, each from an array in cd/m² to 8-bit codes."""

import io
import subprocess
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from hdrplay.color.primaries import BT2020, conversion
from hdrplay.color.transfer import nits_to_pq
from hdrplay.core.encoding import BT709

Light = NDArray[np.float32]
Codes = NDArray[np.uint8]
ToneMap = Callable[[Light], Codes]

_FFMPEG_WHITE_NITS = 100
_TIMEOUT_SECONDS = 600


class PeerError(Exception):
    """A peer is not installed, or failed."""


def _pipe(data: bytes, *commands: str, folder: str | None = None) -> bytes:
    for command in commands:
        words = command.split()
        try:
            done = subprocess.run(
                words, input=data, capture_output=True, cwd=folder, timeout=_TIMEOUT_SECONDS
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise PeerError(str(error)) from None
        if done.returncode or not done.stdout:
            cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
            raise PeerError(f"{words[0]} failed: {cause}")
        data = done.stdout
    return data


def _pfstools(nits: Light, *commands: str) -> Codes:
    height, width = nits.shape[:2]
    pfm = f"PF\n{width} {height}\n-1\n".encode() + nits[::-1].astype("<f4").tobytes()
    # On standard input, pfsinpfm takes the end of the stream for a damaged second picture.
    with TemporaryDirectory() as folder:
        Path(folder, "in.pfm").write_bytes(pfm)
        ppm = _pipe(b"", "pfsinpfm in.pfm", *commands, "pfsoutppm -", folder=folder)
    return np.asarray(Image.open(io.BytesIO(ppm)))


def _ffmpeg(data: bytes, shape: tuple[int, ...], input_options: str, *filters: str) -> Codes:
    command = (
        f"ffmpeg -v error {input_options} -f rawvideo -s {shape[-2]}x{shape[-3]} -i - "
        f"-vf {','.join(filters)} -f rawvideo -pix_fmt rgb24 -"
    )
    return np.frombuffer(_pipe(data, command), np.uint8).reshape(shape)


def _reinhard02(nits: Light) -> Codes:
    return _pfstools(nits, "pfstmo_reinhard02 --scales", "pfsgamma --gamma 2.2")


def _mantiuk08(nits: Light) -> Codes:
    return _pfstools(nits, "pfstmo_mantiuk08 --quiet")


def without_contrast_recovery() -> str:
    """The option for a newer libplacebo, whose effect spoils the picture on software Vulkan."""
    has_it = b"contrast_recovery" in _pipe(b"", "ffmpeg -v error -h filter=libplacebo")
    return ":contrast_recovery=0" if has_it else ""


def libplacebo(nits: Light) -> Codes:
    """Its defaults, with peak detection, on a picture or a stack of frames as HDR10 video."""
    signal = nits_to_pq(nits @ conversion(BT709, BT2020).T)
    return _ffmpeg(
        np.rint(65535 * signal).astype("<u2").tobytes(),
        nits.shape,
        "-init_hw_device vulkan -pix_fmt rgb48le",
        "setparams=color_trc=smpte2084:color_primaries=bt2020:colorspace=gbr:range=pc",
        "zscale=matrix=bt2020nc:range=tv,format=yuv444p16,hwupload",
        "libplacebo=color_primaries=bt709:color_trc=iec61966-2-1:colorspace=gbr:range=pc:format=rgba"
        + without_contrast_recovery(),
        "hwdownload,format=rgba",
    )


def _hable(nits: Light) -> Codes:
    planes = np.moveaxis(nits[..., [1, 2, 0]], -1, 0) / _FFMPEG_WHITE_NITS
    return _ffmpeg(
        planes.astype("<f4").tobytes(),
        nits.shape,
        "-pix_fmt gbrpf32le",
        "setparams=color_trc=linear:color_primaries=bt709:colorspace=gbr:range=pc",
        "tonemap=hable:desat=0",
        "zscale=transfer=iec61966-2-1,format=gbrp",
    )


PEERS: dict[str, ToneMap] = {
    "pfstmo_reinhard02 local": _reinhard02,
    "pfstmo_mantiuk08": _mantiuk08,
    "libplacebo": libplacebo,
    "ffmpeg hable": _hable,
}
