"""NumPy's arrays, in the shapes that image and learning libraries give to pictures."""

from pathlib import Path

import numpy as np

from ...core.encoding import Encoding
from ...core.frame import check_size
from ..options import SourceOptions
from .color import UNTAGGED
from .picture import Picture, Unreadable, Unsupported, library_call

_MAX_CHANNELS = 4
_HEADER_BYTES = 128


def read(path: Path, options: SourceOptions) -> Picture:
    with path.open("rb") as file:
        if b"'|O'" in file.read(_HEADER_BYTES).partition(b"}")[0]:
            raise Unsupported("an array of Python objects", "save floats or integers")
    with library_call():
        # Mapped, so that the shape is checked before any memory is taken. Nothing is unpickled.
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    is_float = array.dtype.kind == "f"
    if not (is_float or (array.dtype.kind in "ub" and array.itemsize <= 2)):
        raise Unreadable(f"holds values of type {array.dtype.name}; save floats, uint8 or uint16")
    stated = array.shape
    is_batch = array.ndim == 4 and len(array) > 1
    if array.ndim == 4 and len(array):
        array = array[0]
    elif array.ndim == 2:
        array = array[..., None]
    if array.ndim == 3 and array.shape[2] > _MAX_CHANNELS:
        array = np.moveaxis(array, 0, -1)
    if array.ndim != 3 or not 1 <= array.shape[2] <= _MAX_CHANNELS:
        raise Unreadable(f"an array of shape {stated} is no picture; save it as (height, width, 3)")
    check_size(path, array.shape[1], array.shape[0])
    pixels = np.array(array) * np.uint8(255) if array.dtype == bool else np.array(array)
    if pixels.shape[2] == 2:
        pixels = np.dstack([pixels, np.zeros_like(pixels[..., 0])])
    picture = Picture(
        planes=(pixels,),
        encoding=Encoding(straight_alpha=not is_float),
        facts={"shape": str(stated)},
        warnings=(f"only the first of its {stated[0]} pictures is shown",) if is_batch else (),
    )
    return picture if is_float else UNTAGGED.tag(picture)
