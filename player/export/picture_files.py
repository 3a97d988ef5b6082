"""Writing finished pictures as pictures, sequences or a pfs stream."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from numpy.typing import NDArray

from ..core.files import atomic_outputs
from .background import Background
from .destination import PFS_SUFFIX, Destination, InputFiles
from .exr import write_exr
from .pictures import encode_jpeg, encode_pfs, encode_png
from .tags import OutputTags

_log = logging.getLogger(__name__)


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
    """Yield a function that takes each picture, and its number unless that is to count from 1.

    No file appears unless all of them do.
    """
    with (
        atomic_outputs(overwrite=overwrite) as stage,
        ExitStack() as open_files,
        Background() as background,
    ):
        if destination.suffix == PFS_SUFFIX and not destination.is_sequence:
            stream: BinaryIO = sys.stdout.buffer
            if not destination.is_stdout:
                stream = open_files.enter_context(stage(destination.path).open("wb"))

            def send(rgb: NDArray[Any]) -> None:
                stream.write(encode_pfs(rgb, absolute=absolute, frame_rate=frame_rate))
                stream.flush()

            yield lambda rgb, _: background.submit(partial(send, rgb))
            return

        count = 0

        def write(rgb: NDArray[Any], number: float | None) -> None:
            nonlocal count
            if number is None:
                number = count = count + 1
            inputs.protect(destination.file(number))
            path = stage(destination.file(number))
            background.submit(
                partial(save_picture, path, destination.suffix, rgb, tags, absolute=absolute)
            )

        yield write
    if count:
        _report_old_frames(destination, count)


def _report_old_frames(destination: Destination, count: int) -> None:
    """A player would show them as part of the new sequence."""
    if old := [number for number in destination.existing_numbers() if number > count]:
        first, last = destination.file(old[0]), destination.file(old[-1]).name
        _log.warning(
            "%s after the %d just written; delete what does not belong",
            f"{first} to {last}: {len(old)} old frames remain"
            if old[1:]
            else f"{first}: an old frame remains",
            count,
        )
