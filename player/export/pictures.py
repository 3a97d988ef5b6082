"""Writing finished frames as one picture, a numbered sequence or a pfs stream."""

import io
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import av
import numpy as np
from numpy.typing import NDArray

from ..color.primaries import rgb_to_xyz
from ..core.encoding import BT709
from ..core.files import atomic_outputs
from .background import WriteQueue
from .destination import PFS_SUFFIX, Destination
from .exr import write_exr
from .inputs import InputFiles
from .tags import OutputTags

_log = logging.getLogger(__name__)

_JPEG_QUALITY = 95


@contextmanager
def write_pictures(
    destination: Destination,
    tags: OutputTags,
    inputs: InputFiles,
    *,
    absolute: bool,
    overwrite: bool,
    frame_rate: float | None,
) -> Iterator[Callable[[NDArray[Any], float | None], None]]:
    """Yield a function that writes a picture under a frame number, or with None the next from 1.

    No file appears unless all of them do. `absolute` says that floats are in cd/m².
    """
    with (
        atomic_outputs(overwrite=overwrite) as stage,
        ExitStack() as open_files,
        WriteQueue() as queue,
    ):
        if destination.suffix == PFS_SUFFIX and not destination.is_sequence:
            stream: BinaryIO = sys.stdout.buffer
            if not destination.is_stdout:
                stream = open_files.enter_context(stage(destination.path).open("wb"))

            def send(rgb: NDArray[Any]) -> None:
                stream.write(encode_pfs(rgb, absolute=absolute, frame_rate=frame_rate))
                stream.flush()

            yield lambda rgb, _: queue.submit(partial(send, rgb))
            return

        count = 0

        def write(rgb: NDArray[Any], number: float | None) -> None:
            nonlocal count
            if number is None:
                number = count = count + 1
            inputs.protect(destination.file(number))
            path = stage(destination.file(number))
            queue.submit(
                partial(save_picture, path, destination.suffix, rgb, tags, absolute=absolute)
            )

        yield write
    if count:
        _report_old_frames(destination, count)


def _report_old_frames(destination: Destination, count: int) -> None:
    """Warn of files numbered past the new sequence, which a player would take for part of it."""
    if old := [number for number in destination.existing_numbers() if number > count]:
        first, last = destination.file(old[0]), destination.file(old[-1]).name
        _log.warning(
            "%s after the %d just written; delete what does not belong",
            f"{first} to {last}: {len(old)} old frames remain"
            if old[1:]
            else f"{first}: an old frame remains",
            count,
        )


def save_picture(
    path: Path, suffix: str, rgb: NDArray[Any], tags: OutputTags, *, absolute: bool
) -> None:
    """Write RGB or RGBA in the format that `suffix` names. `absolute` floats are in cd/m²."""
    if suffix == ".exr":
        write_exr(path, rgb, white_nits=1.0 if absolute else None)
    elif suffix == PFS_SUFFIX:
        path.write_bytes(encode_pfs(rgb, absolute=absolute))
    else:
        path.write_bytes(encode_png(rgb, tags) if suffix == ".png" else encode_jpeg(rgb))


def encode_png(rgb: NDArray[Any], tags: OutputTags) -> bytes:
    """A PNG file of RGB, or of RGB and straight alpha, in uint8 or uint16."""
    formats = ("rgb48be", "rgba64be") if rgb.dtype == np.uint16 else ("rgb24", "rgba")
    frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(rgb), formats[rgb.shape[2] - 3])
    encoder = av.CodecContext.create("png", "w")
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, frame.format.name
    # Higher levels take several times as long on dithered pictures, to save a few per cent.
    encoder.options = {"compression_level": "3", "pred": "paeth"}
    for target in (encoder, frame):
        tags.apply_to(target, rgb=True)
    return b"".join(bytes(packet) for packet in (*encoder.encode(frame), *encoder.encode(None)))


def encode_jpeg(rgb: NDArray[np.uint8]) -> bytes:
    """A JPEG file of (h, w, 3) sRGB codes."""
    from PIL import Image, ImageCms

    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    encoded = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(rgb)).save(
        encoded, "JPEG", quality=_JPEG_QUALITY, subsampling="4:4:4", icc_profile=profile
    )
    return encoded.getvalue()


def encode_pfs(
    rgb: NDArray[np.float32], *, absolute: bool, frame_rate: float | None = None
) -> bytes:
    """One frame of a pfs stream, from linear Rec.709: in cd/m², or 0..1 as `pfstmo_*` give it."""
    height, width = rgb.shape[:2]
    tags = [f"LUMINANCE={'ABSOLUTE' if absolute else 'RELATIVE'}"]
    tags += [f"FPS={frame_rate:.9g}"] if frame_rate else []
    tag_lines = "".join(f"{tag}\n" for tag in tags)
    header = f"PFS1\n{width} {height}\n3\n{len(tags)}\n{tag_lines}X\n0\nY\n0\nZ\n0\nENDH"
    planes = rgb_to_xyz(BT709).astype(np.float32) @ rgb.reshape(-1, 3).T
    return header.encode() + planes.astype("<f4", copy=False).tobytes()
