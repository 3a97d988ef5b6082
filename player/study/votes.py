"""The file of votes: a CSV that only grows, and that a spreadsheet may have saved in between."""

import csv
import io
import logging
import os
import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from ..core.errors import HdrplayError, file_error
from ..core.text import decode_text, printable, unicode_encoding

_VERSION = 1
_NEEDED = ("version", "observer", "question", "picture", "left", "right", "winner")
_COLUMNS = (*_NEEDED, "time", "settings")
_DELIMITERS = ",;\t|"
_LEGACY_ENCODING = "cp1252"
_MAX_BYTES = 1 << 26
# A spreadsheet would run a cell that starts with one of these signs, unless a ' comes first.
_FORMULA = re.compile(r"'*[=+@-]")
_DAMAGE = re.compile("[\0\ufffd]")

_log = logging.getLogger(__name__)


class Vote(NamedTuple):
    observer: str
    question: str
    picture: str
    left: str
    right: str
    left_won: bool
    settings: str = ""
    """A checksum of what the two looks and the source options were at the time."""


class _CsvLayout(NamedTuple):
    """How the file was last saved. New rows follow it."""

    columns: tuple[str, ...] = _COLUMNS
    delimiter: str = ","
    encoding: str = "utf-8"
    line_end: str = "\r\n"

    def line(self, cells: dict[str, str]) -> str:
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self.delimiter, lineterminator=self.line_end)
        writer.writerow(cells.get(column, "") for column in self.columns)
        return text.getvalue()


def name_key(name: str) -> str:
    """A key that survives the retyping of a name, and a spreadsheet's turning 007 into 7."""
    plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return plain.lstrip("0") if plain.isdecimal() else plain


class VoteFile:
    """A CSV of votes. It is opened anew each time, since others may write it too."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._appended: list[bytes] = []
        self._warned = False

    def read(self) -> list[Vote]:
        layout, rows = self._parse(self._bytes())
        if layout.encoding == _LEGACY_ENCODING and not self._warned:
            self._warned = True
            _log.warning(
                "%s: is read as Windows-1252; if names look wrong, save it as CSV UTF-8", self.path
            )
        votes = [
            self._vote(dict(zip(layout.columns, row, strict=False)), line) for line, row in rows
        ]
        return _spelt_alike(votes)

    def check(self, names: list[str]) -> None:
        """Before any vote is cast, make sure that these names can be stored."""
        for name in names:
            if printable(name).strip() != name or _DAMAGE.search(name):
                raise HdrplayError(
                    f"'{name}' cannot be kept in a CSV as it is; choose a plainer name"
                )
        self._encode("".join(names), self._parse(self._bytes())[0])

    def append(self, vote: Vote) -> None:
        """Add a row, which is on the disk when this returns."""
        data = self._bytes()
        layout, _ = self._parse(data)
        cells = {
            **{name: _guarded(value) for name, value in vote._asdict().items() if name in _COLUMNS},
            "version": str(_VERSION),
            "winner": _guarded(vote.left if vote.left_won else vote.right),
            "time": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        }
        text = decode_text(data, _LEGACY_ENCODING)
        if not text.strip():
            # Without the mark, Excel takes UTF-8 for a legacy code page.
            lead = "\ufeff" * (not data) + layout.line({name: name for name in _COLUMNS})
        else:
            lead = "" if text.endswith("\n") else layout.line_end
        row = self._encode(layout.line(cells), layout)
        self._replace_end(b"", self._encode(lead, layout) + row)
        self._appended.append(row)

    def take_back(self) -> None:
        """Remove the row that was appended last."""
        if not self._bytes().endswith(self._appended[-1]):
            raise HdrplayError(f"{self.path}: has changed since that vote, so it stays")
        self._replace_end(self._appended[-1], b"")
        self._appended.pop()

    def _replace_end(self, old: bytes, new: bytes) -> None:
        try:
            with self.path.open("ab", buffering=0) as file:
                size = file.tell() - len(old)
                if old:
                    file.truncate(size)
                if file.write(new) != len(new):
                    file.truncate(size)
                    raise HdrplayError(f"{self.path}: the disk is full")
                os.fsync(file.fileno())
        except OSError as error:
            raise file_error(self.path, error) from None

    def _bytes(self) -> bytes:
        try:
            with self.path.open("rb") as file:
                data = file.read(_MAX_BYTES + 1)
        except FileNotFoundError:
            return b""
        except OSError as error:
            raise file_error(self.path, error) from None
        if len(data) > _MAX_BYTES:
            raise HdrplayError(f"{self.path}: is too large to be a file of votes")
        return data

    def _encode(self, text: str, layout: _CsvLayout) -> bytes:
        try:
            return text.encode(layout.encoding)
        except UnicodeEncodeError as error:
            raise HdrplayError(
                f"{self.path}: its encoding has no '{text[error.start]}'; save it as CSV UTF-8"
            ) from None

    def _parse(self, data: bytes) -> tuple[_CsvLayout, list[tuple[int, list[str]]]]:
        """The layout, and the rows of votes with their line numbers."""
        encoding, text = _encoding_of(data), decode_text(data, _LEGACY_ENCODING)
        if not text.strip():
            return _CsvLayout(encoding=encoding), []
        line_end = next((end for end in ("\r\n", "\r") if end.encode(encoding) in data), "\n")
        lines = text.split("\n")
        # A title, or Excel's "sep=;", may come first.
        for number, line in enumerate(lines[:100], 1):
            for delimiter in _DELIMITERS:
                for _, header in self._rows([line], delimiter, number - 1):
                    columns = tuple(map(name_key, header))
                    if set(_NEEDED) <= set(columns):
                        rows = self._rows(lines[number:], delimiter, number)
                        # Joining two files repeats the header.
                        votes = [row for row in rows if tuple(map(name_key, row[1])) != columns]
                        return _CsvLayout(columns, delimiter, encoding, line_end), votes
        raise HdrplayError(
            f"{self.path}: is no file of votes that this version of hdrplay can read; "
            f"its header must name {', '.join(_NEEDED)}"
        )

    def _rows(self, lines: list[str], delimiter: str, skip: int) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not empty, with their line numbers. `skip` lines came before these."""
        ended = (f"{line}\n" for line in lines)
        reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
        first = skip + 1
        try:
            for row in reader:
                # A quote that is never closed would swallow the votes after it.
                if any(cell.partition("\n")[2].count(delimiter) > 2 for cell in row):
                    raise csv.Error("a quote is not closed")
                if any(cells := [cell.replace("\ufeff", "").strip() for cell in row]):
                    yield first, cells
                first = skip + reader.line_num + 1
        except csv.Error as error:
            raise HdrplayError(f"{self.path}, line {first}: {error}") from None

    def _vote(self, cells: dict[str, str], line: int) -> Vote:
        place = f"{self.path}, line {line}"
        version = re.fullmatch(r"'?0*(\d{1,9})(?:[.,]0*)?", cells.get("version", ""))
        if version and int(version[1]) > _VERSION:
            raise HdrplayError(f"{place}: is in version {version[1]} of the format; update hdrplay")
        if missing := [name for name in _NEEDED if not cells.get(name)]:
            raise HdrplayError(f"{place}: has no {missing[0]}; fill it in, or delete the line")
        if damaged := [name for name in _NEEDED if _DAMAGE.search(cells[name])]:
            raise HdrplayError(f"{place}: the {damaged[0]} has a damaged character; retype it")
        if not version or int(version[1]) < 1:
            raise HdrplayError(f"{place}: '{cells['version']}' is no version; write {_VERSION}")
        observer, question, picture, left, right, winner = (
            _unguarded(cells[name]) for name in _NEEDED[1:]
        )
        left_won, right_won = (name_key(winner) == name_key(side) for side in (left, right))
        if left_won == right_won:
            raise HdrplayError(
                f"{place}: the winner '{winner}' must be one of two looks, '{left}' or '{right}'"
            )
        settings = cells.get("settings", "").lower()
        return Vote(observer, name_key(question), picture, left, right, left_won, settings)


def _encoding_of(data: bytes) -> str:
    is_utf8 = data.decode(errors="ignore").encode() == data
    return unicode_encoding(data) or ("utf-8" if is_utf8 else _LEGACY_ENCODING)


def _guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def _unguarded(text: str) -> str:
    return text.removeprefix("'") if _FORMULA.match(text) else text


def _spelt_alike(votes: list[Vote]) -> list[Vote]:
    """Each observer and look as it was first written. Files' names do go by letter case."""
    observers: dict[str, str] = {}
    looks: dict[str, str] = {}
    return [
        vote._replace(
            observer=observers.setdefault(name_key(vote.observer), vote.observer),
            left=looks.setdefault(name_key(vote.left), vote.left),
            right=looks.setdefault(name_key(vote.right), vote.right),
        )
        for vote in votes
    ]
