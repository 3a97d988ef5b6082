"""A warning about the temporary files that a killed run left behind.

They are not deleted: one may be the only copy of a recording, which plays as far as it got.
"""

import logging
import os
import re
import time
from contextlib import suppress

from ..core.files import TEMPORARY_NAME, host_mark
from ..system.processes import has_ended
from .destination import Destination

_log = logging.getLogger(__name__)

_IDLE_SECONDS = 24 * 3600
"""The idle time after which a run counts as dead, since another machine's cannot be checked."""


def report_leftovers(destination: Destination) -> None:
    if destination.is_stdout:
        return
    folder = destination.path.parent
    runs: dict[tuple[str, str], list[tuple[re.Match[str], os.stat_result]]] = {}
    with suppress(OSError):
        for match in filter(None, map(TEMPORARY_NAME.fullmatch, os.listdir(folder))):
            with suppress(OSError):  # A running job has renamed it.
                status = (folder / match[0]).stat()
                runs.setdefault((match["host"], match["pid"]), []).append((match, status))
    for (host, pid), files in runs.items():
        idle = time.time() - max(status.st_mtime for _, status in files) > _IDLE_SECONDS
        if idle or not pid or (host == host_mark() and has_ended(int(pid))):
            first = files[0][0][0]
            pattern = f".hdrplay-{host}-{pid}-*.part" if pid else ".hdrplay-????????????.part"
            _log.warning(
                "%s: a run that was killed left %s (%.1f MB), which you can delete",
                folder / (first if len(files) == 1 else pattern),
                "this temporary file" if len(files) == 1 else f"{len(files)} temporary files",
                sum(status.st_size for _, status in files) / 1e6,
            )
