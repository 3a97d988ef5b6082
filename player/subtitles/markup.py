"""The styling of subtitle text: SubStation's override tags, and the HTML of SubRip and WebVTT."""

import html
import re
import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from PIL import ImageColor
from pysubs2 import SSAFile, SSAStyle

from .cues import BLACK, BOTTOM_CENTER, WHITE, Span, Text

_MAX_CHARACTERS = 1000
_MIN_CONTRAST = 96
"""The least difference, in 8-bit codes, between letters and their outline."""
_BLOCK = re.compile(r"(?<!\\)\{([^{}]*)\}")
_NUMBER = r"\s*+(-?\d{1,6}(?:\.\d*+)?)\s*+"
_TAG = re.compile(
    r"\\t\([^)]*+\)?"  # An animation, whose inner tags are not followed.
    r"|\\(?:alpha|1a)&?H?(?P<alpha>[0-9A-Fa-f]{1,2})"
    r"|\\(?P<switch>an|[aibp])(?P<value>\d{1,3})"
    r"|\\(?P<part>[13]?)c(?![a-z])&?H?(?P<color>[0-9A-Fa-f]{0,8})"
    r"|\\fs(?![a-z+-])(?P<size>(?:\d{1,4}(?:\.\d*)?)?)"
    rf"|\\(?:pos|move)\((?P<x>{_NUMBER}),(?P<y>{_NUMBER})"
    r"|\\r(?P<reset>[^\\]*)"
)
_HTML_TAG = re.compile(
    r"<(/?)(i|em|b|strong|u|s|font|span|br|c|v|lang|ruby|rt)(?:[\s.][^<>]*|/)?>|<[\d:.]{9,}>",
    re.IGNORECASE,
)
_RUBY_TEXT = re.compile(r"<rt>(?:(?!</?rt>).)*+</rt>")
_SSA_ALIGNMENTS = {1: 1, 2: 2, 3: 3, 5: 7, 6: 8, 7: 9, 9: 4, 10: 5, 11: 6}


class Style(NamedTuple):
    """A SubStation style, as far as it is followed."""

    look: Span = Span("")
    alignment: int = BOTTOM_CENTER
    sized: bool = False
    """Whether `look.scale` is a font size, in the script's pixels."""


class Script(NamedTuple):
    """A SubStation header: its styles, and the size that positions count in."""

    styles: Mapping[str, Style]
    size: tuple[float, float] = (384, 288)


_NO_STYLES = Script({})


def parse_script(lines: Sequence[str], bad_lines: list[int], *, sized: bool = True) -> Script:
    """The header among a script's lines. Without `sized`, its font sizes are ignored.

    pysubs2 is given one style at a time, so that a bad one, whose number is added to
    `bad_lines`, costs no other.
    """
    version = "ssa" if any(line.strip().lower() == "[v4 styles]" for line in lines) else "ass"
    styles, info = {}, {}
    with warnings.catch_warnings(action="ignore"):
        for number, line in enumerate(lines, 1):
            key, _, value = (part.strip() for part in line.partition(":"))
            if key == "Style":
                try:
                    styles.update(SSAFile.from_string(line, version).styles)
                except (ValueError, IndexError, KeyError, TypeError):
                    bad_lines.append(number)
            elif key in ("PlayResX", "PlayResY"):
                info[key] = int(value[:6]) if value[:6].isdecimal() else 0
    script = Script({name: _style_of(style, sized) for name, style in styles.items()})
    width, height = info.get("PlayResX", 0), info.get("PlayResY", 0)
    if width or height:  # A missing side makes it 4:3, as in other players.
        return script._replace(size=(width or height * 4 / 3, height or width * 3 / 4))
    return script


def _style_of(style: SSAStyle, sized: bool) -> Style:
    color, outline = ((c.r, c.g, c.b) for c in (style.primarycolor, style.outlinecolor))
    look = Span("", style.italic, style.bold, color, outline if style.outline > 0 else BLACK)
    alignment = int(style.alignment) if 1 <= style.alignment <= 9 else BOTTOM_CENTER
    if sized and 0 < style.fontsize < 10_000:
        return Style(look._replace(scale=style.fontsize), alignment, sized=True)
    return Style(look, alignment)


def parse_substation(text: str, style_name: str = "", script: Script = _NO_STYLES) -> Text | None:
    """An event's styled text; None if there is nothing to read, as in a vector drawing."""
    style = script.styles.get(style_name.lstrip("*"), Style())
    look, alignment = style.look, style.alignment
    position, drawing, hidden, spans = None, False, False, []
    for number, part in enumerate(_BLOCK.split(text[: 20 * _MAX_CHARACTERS])):
        if number % 2 == 0:
            if part and not (drawing or hidden):
                spans.append(_legible(look)._replace(text=_unescaped(part)))
            continue
        animated = r"\t(" in part
        for tag in _TAG.finditer(part):
            value = int(tag["value"] or 0)
            if tag["switch"] == "an" and 1 <= value <= 9:
                alignment = value
            elif tag["switch"] == "a":
                alignment = _SSA_ALIGNMENTS.get(value, alignment)
            elif tag["switch"] == "p":
                drawing = value > 0
            elif tag["alpha"]:
                # Text that an animation fades in is shown throughout.
                hidden = tag["alpha"].upper() == "FF" and not animated
            elif tag["x"]:
                position = float(tag["x"]) / script.size[0], float(tag["y"]) / script.size[1]
            else:
                look, hidden = _restyle(look, tag, style, script), hidden and tag["reset"] is None
    if not (kept := _trimmed(spans)):
        return None
    largest = max(span.scale for span in kept)
    kept = tuple(span._replace(scale=span.scale / largest if style.sized else 1) for span in kept)
    return Text(kept, alignment, position, largest / script.size[1] if style.sized else None)


def parse_html(text: str, alignment: int = BOTTOM_CENTER) -> Text | None:
    """A SubRip or WebVTT cue's styled text. SubStation's tags count, but no other braces."""
    text = re.sub(r"\{(?!\\)", r"\\{", _RUBY_TEXT.sub("", text))
    # Of SubStation's escapes only \N and a lone \h are borrowed, or C:\new would lose a letter.
    text = re.sub(r"(?<=[\w:])\\(?=[nh][a-z])", lambda _: "\\\u2060", text)
    text = html.unescape(_HTML_TAG.sub(partial(_as_override, []), text))
    return parse_substation(text, script=Script({"": Style(alignment=alignment)}))


def _restyle(look: Span, tag: re.Match[str], style: Style, script: Script) -> Span:
    if tag["switch"] == "i":
        return look._replace(italic=tag["value"] != "0")
    if tag["switch"] == "b":
        return look._replace(bold=tag["value"] == "1" or int(tag["value"]) >= 600)
    if tag["color"] is not None:
        color = style.look.outline if tag["part"] == "3" else style.look.color
        if tag["color"]:
            _, blue, green, red = int(tag["color"], 16).to_bytes(4)
            color = red, green, blue
        return look._replace(outline=color) if tag["part"] == "3" else look._replace(color=color)
    if tag["size"] is not None:
        return look._replace(scale=float(tag["size"] or 0) or style.look.scale)
    if tag["reset"] is not None:
        return script.styles.get(tag["reset"], style).look
    return look


def _as_override(open_colors: list[str], tag: re.Match[str]) -> str:
    """An HTML tag as SubStation's. `open_colors` has the colour in force in each open tag."""
    closing, name = bool(tag[1]), (tag[2] or "").lower()
    if switch := {"i": "i", "em": "i", "b": "b", "strong": "b"}.get(name):
        return f"{{\\{switch}{int(not closing)}}}"
    if name in ("font", "c"):
        if closing:
            del open_colors[-1:]
        else:
            open_colors.append(_stated_color(tag[0]) or "".join(open_colors[-1:]))
        return f"{{\\c{''.join(open_colors[-1:])}}}"
    return "\n" if name == "br" else ""


def _stated_color(tag: str) -> str:
    """An HTML tag's colour in SubStation's form, or empty."""
    if color := re.search(r"(?:color\s*=\s*[\"']?|^<c\.)(#?\w+)", tag, re.IGNORECASE):
        with suppress(ValueError):
            red, green, blue, *_ = ImageColor.getrgb(re.sub(r"^(?=[\da-fA-F]{6}$)", "#", color[1]))
            return f"&H{blue:02X}{green:02X}{red:02X}&"
    return ""


def _legible(look: Span) -> Span:
    """`look` with letters that stand out from their outline, since no shadow or box is drawn."""
    if max(abs(a - b) for a, b in zip(look.color, look.outline, strict=True)) >= _MIN_CONTRAST:
        return look
    if max(look.color) >= _MIN_CONTRAST:
        return look._replace(outline=BLACK)
    return look._replace(color=WHITE)


def _unescaped(text: str) -> str:
    escapes = {"N": "\n", "n": " ", "h": "\u00a0", "{": "{", "}": "}"}
    text = re.sub(r"\\([Nnh{}])", lambda match: escapes[match[1]], text)
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufeff\u2060]", "", text)
    return unicodedata.normalize(
        "NFC", re.sub(r"[ \t]*\n[ \t]*", "\n", re.sub(r"[ \t]+", " ", text))
    )


def _trimmed(spans: list[Span]) -> tuple[Span, ...]:
    """The spans without blank ends, and no longer than anyone could read."""
    text = "".join(span.text for span in spans)
    start = len(text) - len(text.lstrip())
    end = min(len(text.rstrip()), start + _MAX_CHARACTERS)
    kept = []
    for span in spans:
        if part := span.text[max(start, 0) : max(end, 0)]:
            kept.append(span._replace(text=part))
        start, end = start - len(span.text), end - len(span.text)
    return tuple(kept)
