"""The pictures and looks of a study, under the names that its votes give them."""

import json
import os
import zlib
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from ..config.picture_table import picture_table
from ..config.presets import load_preset, saved_presets
from ..core.errors import HdrplayError, UsageError, unknown_name
from ..core.frame import RawFrame
from ..operators.registry import OPERATORS
from ..pipeline.settings import BUILT_IN_PRESETS, Settings
from ..sources.opening import open_source
from ..sources.options import SourceOptions
from .votes import Vote, name_key


class Materials:
    """A study's pictures and looks. Paths count from the votes' folder, so it can be moved."""

    def __init__(self, folder: Path, options: SourceOptions, at_seconds: float = 0.0) -> None:
        self._folder, self._options, self._at_seconds = folder, options, at_seconds
        self._looks: dict[str, Settings] = {}
        self._open: tuple[str, RawFrame] | None = None

    def picture_name(self, path: str) -> str:
        try:
            return Path(os.path.relpath(os.path.realpath(path), self._folder.resolve())).as_posix()
        except ValueError:  # It is on another drive.
            return Path(path).absolute().as_posix()

    def look_name(self, given: str) -> str:
        """The name that votes give to an operator, a preset, or a preset's file."""
        if _is_file(given):
            return self.picture_name(given)
        known = [*OPERATORS, *BUILT_IN_PRESETS, *saved_presets()]
        for name in known:
            if name_key(given) in (name_key(name), name_key(name).replace("_", "-")):
                return name
        raise unknown_name("look", given, known)

    def look(self, name: str) -> Settings:
        if name not in self._looks:
            if _is_file(name):
                self._looks[name] = load_preset(self._folder / name)
            elif (known := self.look_name(name)) in OPERATORS:
                self._looks[name] = Settings(operator=known)
            else:
                self._looks[name] = load_preset(known)
        return self._looks[name]

    def frame(self, picture: str) -> RawFrame:
        """The frame that is voted on. Only the last one asked for is kept in memory."""
        if self._open is None or self._open[0] != picture:
            # As a whole path, no name in a file of votes can stand for an address or a pipe.
            path = self._folder.resolve() / picture
            if path.exists() and not path.is_file():
                raise UsageError(f"{path}: is no picture or clip; name each file")
            with (
                open_source(path, replace(self._options, want_depth=True)) as source,
                closing(source.frames(self._at_seconds)) as frames,
            ):
                if (frame := next(frames, None)) is None:
                    raise HdrplayError(f"{path}: has no frames")
            if frame.shows_values:
                raise UsageError(
                    f"{path}: is shown as data or as one channel, which no look changes; "
                    "choose another --layer, or give --no-data"
                )
            self._open = picture, frame
        return self._open[1]

    def checksum(self, left: str, right: str) -> str:
        """A checksum of two looks and the options. Defaults are left out, as releases add more."""
        tables = [_table(self.look(name)) for name in (left, right)]
        options = {field: getattr(self._options, field.name) for field in fields(self._options)}
        given = {field.name: value for field, value in options.items() if value != field.default}
        parts = [*tables, given, float(self._at_seconds)]
        text = "".join(sorted(json.dumps(part, sort_keys=True, default=_plain) for part in parts))
        # The letter keeps a spreadsheet from taking it for a number.
        return f"s{zlib.crc32(text.encode()):08x}"

    def changed_since(self, votes: Iterable[Vote]) -> str | None:
        """A sentence, if a vote was cast on other settings than its looks have now."""
        for left, right, then in sorted({(vote.left, vote.right, vote.settings) for vote in votes}):
            with suppress(HdrplayError):  # A look that is gone is no longer shown.
                if then and then != self.checksum(left, right):
                    return (
                        f"'{left}' and '{right}' were voted on with other settings, "
                        "source options or --at"
                    )
        return None


def _table(look: Settings) -> dict[str, object]:
    """A look as plain values, with no path among them, since a study may be moved."""
    table = picture_table(look)
    if look.lut:
        table["lut"] = look.lut.digest.hex()
    if look.ocio:
        table["ocio"] = Path(look.ocio.config).name, look.ocio.display, look.ocio.view
    return table


def _plain(value: object) -> object:
    """A camera's curve as JSON takes it."""
    return value.tolist() if isinstance(value, np.ndarray) else vars(value)


def _is_file(look: str) -> bool:
    return look.lower().endswith(".toml")
