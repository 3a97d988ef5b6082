"""Subtitle files: finding those beside a video, and reading them."""

import logging
import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from ..core.address import Address
from ..core.errors import HdrplayError, file_error
from ..core.text import decode_text, printable, unicode_encoding
from .cues import BOTTOM_CENTER, Cue, CueList

SubtitleFile = Path | Address

SUFFIXES = (".srt", ".ass", ".ssa", ".vtt")
_MAX_BYTES = 64 << 20
_MAX_TIMING_CHARACTERS = 300
_MAX_CUE_CHARACTERS = 20_000
# Translators and word processors add spaces and direction marks, and restyle the arrow.
_INVISIBLE = re.compile("[\0\u061c\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
_TIME = r"(-?) ?(?:(\d{1,3}) ?: ?)?(\d{1,2}) ?: ?(\d{1,2})(?: ?[.,:;،٫] ?(\d{1,9}))?"
_ARROW = r"(?:[-‐-―−=] ?){1,4}(?:>|&gt;)|[-‐-―− ]{0,4}[→⟶➔➝⇒]"
_TIMING = re.compile(rf"(?:\d+ )?({_TIME}) ?(?:{_ARROW}) ?({_TIME})(?![\d:])(?P<settings>.*)")
_LIKE_TIMING = re.compile(r"(?=.*-->).*\d:\d|(?:\W*+\d++:\d++:\d++[.,]\d++){2}")
_EVENT_FIELDS = "layer,start,end,style,name,marginl,marginr,marginv,effect,text"
_TOP_CENTER = 8

_log = logging.getLogger(__name__)


def files_beside(video: Path) -> list[Path]:
    """A video's subtitle files: film.srt first, then such as film.en.srt, in any letter case."""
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


def read_subtitle_file(path: SubtitleFile) -> CueList:
    """A file's cues. The format goes by the contents, since files are often misnamed."""
    text = _read_text(path)
    is_substation = re.search(
        r"^[ \t]*(\[Script Info\]|Dialogue:)", text, re.MULTILINE | re.IGNORECASE
    )
    cues, lines = CueList(), text.split("\n")
    bad_lines: list[int] = []
    for cue in (_substation_cues if is_substation else _subrip_cues)(lines, bad_lines):
        cues.add(cue)
    name = printable(str(path))
    if not cues:
        cause = f"line {bad_lines[0]} cannot be read, and " if bad_lines else ""
        raise HdrplayError(
            f"{name}: {cause}no subtitles found; use a SubRip, SubStation or WebVTT file"
        )
    if bad_lines:
        more = f" and {len(bad_lines) - 1} more" if bad_lines[1:] else ""
        _log.warning("%s: line %d%s cannot be read; the rest is shown", name, min(bad_lines), more)
    return cues


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _read_bytes(path: SubtitleFile) -> bytes:
    name, data = printable(str(path)), None
    if isinstance(path, Address):
        from ..sources.remote.http import fetch

        data = fetch(path, _MAX_BYTES + 1)
    else:
        try:
            if path.stat().st_size <= _MAX_BYTES and path.is_file():
                data = path.read_bytes()
        except OSError as error:
            raise file_error(name, error) from error
    if data is None or len(data) > _MAX_BYTES:
        raise HdrplayError(f"{name}: not a subtitle file; use .srt, .ass or .vtt")
    return data


def _read_text(path: SubtitleFile) -> str:
    """A file's text: Unicode, mended if need be, or else in the likeliest code page."""
    name, data = printable(str(path)), _read_bytes(path)
    try:
        return decode_text(data)
    except UnicodeDecodeError:
        from .code_pages import guess_code_page, repair_utf8

    encoding = unicode_encoding(data)
    if encoding in (None, "utf-8") and (repaired := repair_utf8(data)):
        return decode_text(repaired)
    if encoding:
        _log.warning("%s: is damaged or cut off; the rest is shown", name)
        return decode_text(data, encoding)
    page = guess_code_page(data, set(re.split(r"[._ -]", Path(path.name).stem.lower())[-2:]))
    text = decode_text(data, page)
    if "\0" not in text:
        _log.warning("%s: read as %s; if letters look wrong, save it as UTF-8", name, page)
    return text


def _subrip_cues(lines: list[str], bad_lines: list[int]) -> Iterator[Cue]:
    """The cues of SubRip or WebVTT. The numbers of unreadable lines are added to `bad_lines`.

    pysubs2 would show WebVTT's notes and cue names, and lose its positions.
    """
    from .markup import parse_html

    is_webvtt = next(filter(str.strip, lines), "").lstrip().startswith("WEBVTT")
    normalized = [_normalized(line) for line in lines]
    starts = [at for at in range(len(lines)) if _starts_cue(normalized, at)]
    for at, following in pairwise([*starts, len(lines)]):
        timing = _TIMING.fullmatch(normalized[at])
        start, end = (_seconds(timing[n]) for n in (1, 7)) if timing else (None, None)
        if timing is None or start is None or end is None or end < start:
            bad_lines.append(at + 1)
            continue
        filled = [n for n in range(at + 1, following) if lines[n].strip()]
        if is_webvtt:
            filled = [n for place, n in enumerate(filled, at + 1) if n == place]
        elif filled and normalized[filled[-1]].isdecimal():
            # The next cue's number, unless it is all that this cue says.
            last = filled[-1]
            if not normalized[last - 1] or (following < len(lines) and last == following - 1):
                filled.pop()
        body = "\n".join(lines[n] for n in filled)[:_MAX_CUE_CHARACTERS]
        if content := parse_html(body, _webvtt_alignment(timing["settings"])):
            yield Cue(start, end, content)


def _normalized(line: str) -> str:
    line = unicodedata.normalize("NFKC", line[:_MAX_TIMING_CHARACTERS])
    return " ".join(_INVISIBLE.sub("", line).split())


def _starts_cue(normalized: list[str], at: int) -> bool:
    """Whether a line is a timing. A broken one counts, or it would show as the last cue's text."""
    line = normalized[at]
    is_numbered = at > 0 and normalized[at - 1].isdecimal() and (at == 1 or not normalized[at - 2])
    return bool(
        _TIMING.fullmatch(line)
        or _LIKE_TIMING.match(line)
        or (is_numbered and re.match(r"\w\w?:\w", line))
    )


def _seconds(text: str) -> float | None:
    if not (time := re.fullmatch(_TIME, text.strip())):
        return None
    sign, hours, minutes, seconds, fraction = time.groups("0")
    total = int(hours) * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}")
    return -total if sign else total


def _webvtt_alignment(settings: str) -> int:
    """Top or bottom, by a cue's `line` setting, which counts from the bottom if negative."""
    line = re.search(r"\bline:(\d+)(?:\.\d*)?(%?)", settings)
    return _TOP_CENTER if line and int(line[1]) < (50 if line[2] else 8) else BOTTOM_CENTER


def _substation_cues(lines: list[str], bad_lines: list[int]) -> Iterator[Cue]:
    """The cues of SubStation. pysubs2 stops at one bad line, and ignores the order of fields."""
    from .markup import parse_script, parse_substation

    script = parse_script(lines, bad_lines)
    names = _EVENT_FIELDS.split(",")
    for number, line in enumerate(lines, 1):
        kind, _, rest = line.partition(":")
        kind = kind.strip().lower()
        if kind == "format":
            stated = [name.strip() for name in rest.lower().split(",")]
            if {"start", "end"} <= set(stated) and stated[-1] == "text":
                names = stated
        elif kind == "dialogue":
            fields = dict(zip(names, rest.split(",", len(names) - 1), strict=False))
            start, end = (_seconds(_normalized(fields.get(key, ""))) for key in ("start", "end"))
            if start is None or end is None or "text" not in fields:
                bad_lines.append(number)
            elif text := parse_substation(fields["text"], fields.get("style", "").strip(), script):
                yield Cue(start, end, text)
