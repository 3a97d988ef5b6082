"""Naming the outputs when many inputs go to one folder."""

import re
from itertools import chain, count
from pathlib import Path

from ..sources.source import Kind, SourceInfo

_FRAME_NUMBER = re.compile(r"[._ -]*\d*$")
_UNFIT = re.compile(r'[\\/:*?"<>|]')


class OutputNames:
    """No two get the same name, even where letter case counts for nothing."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._taken: set[str] = set()

    def take(self, info: SourceInfo, suffix: str) -> Path:
        stem, marks = _stem(info), chain([""], (f"-{number}" for number in count(2)))
        names = (f"{stem}{mark}{suffix}" for mark in marks)
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return self._folder / name


def _stem(info: SourceInfo) -> str:
    if not info.files:
        return Path(_UNFIT.sub("_", info.name)).stem
    first = info.files[0]
    if info.kind is Kind.SEQUENCE:
        return _FRAME_NUMBER.sub("", first.stem) or first.absolute().parent.name
    return first.stem
