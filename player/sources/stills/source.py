"""One picture as a source."""

import logging
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path

from ...core.frame import RawFrame
from ...core.text import printable
from ..options import SourceOptions
from ..sequence.numbering import Numbering
from ..source import FrameSource, Loss
from .registry import read_still

_log = logging.getLogger(__name__)


class StillSource(FrameSource):
    def __init__(self, path: Path, options: SourceOptions) -> None:
        still = read_still(path, options)
        for warning in still.warnings_to_give(strict=options.strict):
            _log.warning("%s: %s", path, warning)
        self._damage = still.damage
        self._frame = still.frame
        number = Numbering().split(path.name).number
        self.info = replace(
            still.info,
            name=printable(path.name),
            files=(path,),
            frame_numbers=() if number is None else (number,),
        )

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        yield self._frame

    @property
    def losses(self) -> tuple[Loss, ...]:
        end = 1 / self.info.frame_rate
        return tuple(Loss(0, end, 0, cause=each.cause) for each in self._damage)
