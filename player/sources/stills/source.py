"""One picture as a source."""

import logging
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path

from ...core.frame import Frame
from ...core.text import printable
from ..options import SourceOptions
from ..source import Source
from .registry import read_still

_log = logging.getLogger(__name__)


class StillSource(Source):
    def __init__(self, path: Path, options: SourceOptions) -> None:
        still = read_still(path, options)
        for warning in still.warnings:
            _log.warning("%s: %s", path, warning)
        self._frame = still.frame
        self.info = replace(still.info, name=printable(path.name), files=(path,))

    def frames(self, start_seconds: float = 0.0) -> Generator[Frame, None, None]:
        yield self._frame
