"""What OpenEXR's Python module gets wrong. All of it is so in 3.5, and is used from 3.4 on.

What it prints is dealt with in `muted_output`.
"""

import io
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import OpenEXR

from .exr_headers import with_ascii_text, with_opaque_attributes
from .muted_output import owns_process

_MAX_THREADS = 16


def open_exr(file: Path | bytes, *, header_only: bool = False) -> Any:
    """An `OpenEXR.File`. The module refuses names and text that are not UTF-8, and some attributes.

    It also drops a part that it cannot read and carries on, so count the parts that come back.
    """
    # It decodes on one core unless it has a pool, which a host would have to share.
    if owns_process() and not OpenEXR.global_thread_count():
        with suppress(RuntimeError):  # There may be no room for the threads.
            OpenEXR.set_global_thread_count(min(os.cpu_count() or 1, _MAX_THREADS))
    source = os.fsencode(file) if isinstance(file, Path) else io.BytesIO(file)
    try:
        return OpenEXR.File(source, separate_channels=True, header_only=header_only)
    except (UnicodeDecodeError, RuntimeError, ZeroDivisionError):
        data = file.read_bytes() if isinstance(file, Path) else file
        if (mended := with_opaque_attributes(with_ascii_text(data))) == data:
            raise
        return OpenEXR.File(io.BytesIO(mended), separate_channels=True, header_only=header_only)


def save_exr(file: Any, path: Path) -> None:
    """Given a name, the module would finish the file in a destructor, which hides a full disk."""
    encoded = io.BytesIO()
    file.write(encoded)
    path.write_bytes(encoded.getvalue())
