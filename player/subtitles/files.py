"""Subtitle files: finding those beside a video, and reading them."""

import logging
import re
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path

from ..core.errors import HdrplayError, file_error
from ..core.text import decode_text, parse_time, printable
from .cues import BOTTOM_CENTER, Cue, CueList

SUFFIXES = (".srt", ".ass", ".ssa", ".vtt")
_MAX_BYTES = 64 << 20
_TIME = r"(?:\d{1,3}:)?\d{1,2}:\d{1,2}(?:[.,]\d{1,6})?"
_TIMING = re.compile(rf"^[^\S\n]*({_TIME})[^\S\n]*-{{1,2}} ?>[^\S\n]*({_TIME})(.*)$", re.MULTILINE)
_TOP_CENTER = 8

_log = logging.getLogger(__name__)


def files_beside(video: Path) -> list[Path]:
    """film.srt first, then the likes of film.en.srt, in any letter case."""
    stem = _folded(video.stem)
    try:
        paths = [
            path
            for path in video.parent.iterdir()
            if path.suffix.lower() in SUFFIXES
            and _folded(path.name).startswith(f"{stem}.")
            and path.is_file()
        ]
    except OSError:
        return []
    return sorted(paths, key=lambda path: (_folded(path.stem) != stem, _folded(path.name)))


def read_subtitle_file(path: Path) -> CueList:
    """The format goes by the contents, since files are often misnamed."""
    text = _read_text(path)
    is_substation = re.search(
        r"^\s*(\[Script Info\]|Dialogue:)", text, re.MULTILINE | re.IGNORECASE
    )
    cues = CueList()
    for cue in _substation_cues(path, text) if is_substation else _timed_blocks(text):
        cues.add(cue)
    if not cues:
        raise HdrplayError(
            f"{printable(str(path))}: no subtitles found; use a SubRip, SubStation or WebVTT file"
        )
    return cues


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _read_text(path: Path) -> str:
    name = printable(str(path))
    try:
        size = path.stat().st_size
        if not path.is_file() or size > _MAX_BYTES:
            raise HdrplayError(f"{name}: not a subtitle file; use .srt, .ass or .vtt")
        data = path.read_bytes()
    except OSError as error:
        raise file_error(name, error) from error
    try:
        return decode_text(data)
    except UnicodeDecodeError:
        from .code_pages import guess_code_page, mend_utf8

        if mended := mend_utf8(data):
            return decode_text(mended)
    page = guess_code_page(data, set(re.split(r"[._ -]", path.stem.lower())[-2:]))
    text = decode_text(data, page)
    if "\0" not in text:
        _log.warning("%s: read as %s; if letters look wrong, save it as UTF-8", name, page)
    return text


def _timed_blocks(text: str) -> Iterator[Cue]:
    """SubRip and WebVTT. pysubs2 would show WebVTT's notes and cue names, and lose its places."""
    from .markup import parse_html

    is_webvtt = text.lstrip().startswith("WEBVTT")
    parts = _TIMING.split(text)[1:]
    for index in range(0, len(parts), 4):
        start, end, settings, body = parts[index : index + 4]
        if is_webvtt:
            body = re.split(r"\n[ \t]*\n", body)[0]
        elif index + 4 < len(parts):
            body = re.sub(r"\n[ \t\ufeff]*\d+\s*\Z", "", body)  # The next cue's number.
        if content := parse_html(re.sub(r"\n\s*\n", "\n", body), _webvtt_alignment(settings)):
            yield Cue(parse_time(start), parse_time(end), content)


def _webvtt_alignment(settings: str) -> int:
    """Lines count from the top, or from the bottom if negative."""
    line = re.search(r"\bline:(\d+)(?:\.\d*)?(%?)", settings)
    return _TOP_CENTER if line and int(line[1]) < (50 if line[2] else 8) else BOTTOM_CENTER


def _substation_cues(path: Path, text: str) -> Iterator[Cue]:
    from pysubs2 import SSAFile

    from .markup import parse_substation, script_of

    old = re.search(r"^\s*\[V4 Styles\]", text, re.MULTILINE | re.IGNORECASE)
    try:
        with warnings.catch_warnings(action="ignore"):
            file = SSAFile.from_string(text, "ssa" if old else "ass")
    except (ValueError, IndexError, KeyError, TypeError) as error:
        cause = printable(str(error))[:80]
        raise HdrplayError(f"{printable(str(path))}: damaged subtitles ({cause})") from error
    script = script_of(file)
    for event in file.events:
        if not event.is_comment and (content := parse_substation(event.text, event.style, script)):
            yield Cue(event.start / 1000, event.end / 1000, content)
