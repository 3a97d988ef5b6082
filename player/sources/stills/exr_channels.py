"""Decoding the channels of an EXR that are wanted, in bounded memory and as far as they exist."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.frame import MAX_PIXELS
from ...workarounds.exr_chunks import ChunkedPart
from ...workarounds.openexr import open_exr
from .exr_pixels import ExrWindow
from .picture import Damaged, Pixels, Unreadable, library_call

Header = dict[str, Any]

MAX_SAMPLES = 8 * MAX_PIXELS
"""The limit on samples that must be decoded at once."""
_SPARE_SAMPLES = 1 << 23
"""The samples that may be decoded at once, wanted or not."""


class Channels(NamedTuple):
    planes: dict[str, Pixels]
    share_read: float = 1.0
    decoded_bytes: int = 0
    """The most memory that decoding held at once."""


def read_channels(
    path: Path,
    headers: Sequence[Header],
    part: int,
    names: Collection[str],
    *,
    describe_only: bool = False,
) -> Channels:
    """The named channels. Missing pixels are 0, as all may be with `describe_only`."""
    header = headers[part]
    pixels = [ExrWindow.of(each["dataWindow"]).area for each in headers]
    samples = sum(len(each["channels"]) * area for each, area in zip(headers, pixels, strict=True))
    is_divisible = not header["type"].name.startswith("deep") and all(
        each.xSampling == each.ySampling == 1 for each in header["channels"]
    )
    if not is_divisible or samples <= max(_SPARE_SAMPLES, 2 * len(names) * pixels[part]):
        _check_samples(samples)
        if whole := _read_whole(path, len(headers), part):
            return whole
    if is_divisible:
        with path.open("rb") as file, library_call():
            chunks = ChunkedPart(file, part)
            found = _read_blocks(chunks, header, names, describe_only=describe_only)
        if found.share_read:
            return found
    raise Damaged("pixels are missing")


def _check_samples(samples: int) -> None:
    if samples > MAX_SAMPLES:
        raise Unreadable(
            f"its channels hold {samples // 10**6} million samples, past the size limit of "
            f"{MAX_SAMPLES // 10**6} million; save the layer that you need by itself"
        )


def _read_whole(path: Path, part_count: int, part: int) -> Channels | None:
    try:
        with library_call():
            parts = [
                {name: each.pixels for name, each in found.channels.items()}
                for found in open_exr(path).parts
            ]
    except Damaged:
        return None
    size = sum(plane.nbytes for planes in parts for plane in planes.values())
    # The library drops a part that it cannot read, and carries on.
    return Channels(parts[part], decoded_bytes=size) if len(parts) == part_count else None


def _read_blocks(
    chunks: ChunkedPart,
    header: Header,
    names: Collection[str],
    *,
    describe_only: bool,
) -> Channels:
    window, count = ExrWindow.of(header["dataWindow"]), len(header["channels"])
    shape = window.height, window.width
    types = {
        each.name: kind for each, kind in zip(header["channels"], chunks.sample_types, strict=True)
    }
    planes = {name: np.zeros(shape, types[name]) for name in names}
    if describe_only:
        return Channels(planes, chunks.share_present)
    _check_samples(chunks.chunk_pixels * count)
    area = block_bytes = 0
    for rows, columns, decoded in chunks.blocks(_SPARE_SAMPLES // count):
        for name, plane in planes.items():
            plane[rows, columns] = decoded[name]
        area += (rows.stop - rows.start) * (columns.stop - columns.start)
        block_bytes = max(block_bytes, sum(plane.nbytes for plane in decoded.values()))
    size = block_bytes + sum(plane.nbytes for plane in planes.values())
    return Channels(planes, area / window.area, size)
