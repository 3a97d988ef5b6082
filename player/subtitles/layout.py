"""Text layout, from spans to lines of glyphs: font choice, shaping, direction and wrapping.

HarfBuzz is called directly because Pillow shapes text only where FriBiDi happens to be installed.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import uharfbuzz as hb

from ..core.errors import HdrplayError
from .bidi import embedding_levels, is_right_to_left, visual_order
from .cues import Color, Span
from .fonts import bundled_font, covers, face_of, system_font_for

SUBPIXELS = 64
_NEVER_FIRST = frozenset(
    "、。，．！？：；）」』】〕〉》…ー々ぁぃぅぇぉっゃゅょァィゥェォッャュョ,.!?)ะาำๆ"
)
_NEVER_LAST = frozenset("（「『【〔〈《(เแโใไ\u094d\u09cd\u0bcd\u17d2")


class Glyph(NamedTuple):
    """A shaped glyph, by its number in a HarfBuzz font."""

    font: Any
    number: int
    x: float
    y: float
    """The place, in pixels from the left end of the baseline, y upward."""
    color: Color
    outline: Color


class Line(NamedTuple):
    glyphs: list[Glyph]
    width: float


class _Character(NamedTuple):
    text: str
    font: Any
    span: Span


def lay_out(spans: Sequence[Span], font_pixels: int, max_width: float) -> list[Line]:
    lines = []
    for paragraph in _paragraphs(spans, font_pixels):
        right_to_left = is_right_to_left(_text_of(paragraph))
        advances = _shape(paragraph, right_to_left)[1]
        for start, end in _wrap_evenly(_text_of(paragraph), advances, max_width):
            lines.append(_shape(_strip(paragraph[start:end]), right_to_left)[0])
    return lines


def _text_of(characters: Sequence[_Character]) -> str:
    return "".join(character.text for character in characters)


def _strip(characters: list[_Character]) -> list[_Character]:
    text = _text_of(characters)
    return characters[len(text) - len(text.lstrip(" ")) : len(text.rstrip(" "))]


def _paragraphs(spans: Sequence[Span], font_pixels: int) -> list[list[_Character]]:
    paragraphs: list[list[_Character]] = [[]]
    for span in spans:
        own = bundled_font(bold=span.bold, italic=span.italic)
        previous, pixels = None, max(round(font_pixels * span.scale), 1)
        for character in span.text:
            if character == "\n":
                paragraphs.append([])
                continue
            file = previous = _choose_font(character, own, previous)
            synthetic = file != own
            font = _scaled(file, pixels, span.bold and synthetic, span.italic and synthetic)
            paragraphs[-1].append(_Character(character, font, span))
    return [_strip(paragraph) for paragraph in paragraphs]


def _choose_font(character: str, own: Path | None, previous: Path | None) -> Path:
    category = unicodedata.category(character)
    # Marks and joiners must be shaped with their letter, and punctuation should match it.
    follows = category[0] != "L" and not character.isascii()
    if previous and (category == "Cf" or (follows and covers(previous, character))):
        return previous
    if own and (category == "Cf" or covers(own, character)):
        return own
    if font := system_font_for(character) or own or system_font_for("?"):
        return font
    raise HdrplayError("subtitles need a font, and none is installed")


@lru_cache(maxsize=64)
def _scaled(file: Path, pixels: int, embolden: bool, slant: bool) -> Any:
    font = hb.Font(face_of(file))
    font.scale = (pixels * SUBPIXELS, pixels * SUBPIXELS)
    font.set_variations({"wght": 400})
    if embolden:
        font.synthetic_bold = 0.025
    if slant:
        font.synthetic_slant = 0.2
    return font


def _shape(characters: list[_Character], right_to_left: bool) -> tuple[Line, list[float]]:
    """A shaped line, and the width that each character adds to it."""
    text = _text_of(characters)
    levels = embedding_levels(text, right_to_left)
    runs = [
        list(indices)
        for _, indices in groupby(range(len(text)), lambda i: (levels[i], characters[i].font))
    ]
    glyphs, advances, x = [], [0.0] * len(text), 0.0
    for number in visual_order([levels[run[0]] for run in runs]):
        first, length = runs[number][0], len(runs[number])
        buffer = hb.Buffer()
        buffer.add_codepoints([ord(character) for character in text], first, length)
        buffer.direction = "rtl" if levels[first] % 2 else "ltr"
        buffer.language = _han_language(text)
        buffer.guess_segment_properties()
        hb.shape(characters[first].font, buffer)
        for info, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
            _, font, span = characters[info.cluster]
            offset_x, offset_y = place.x_offset / SUBPIXELS, place.y_offset / SUBPIXELS
            glyphs.append(
                Glyph(font, info.codepoint, x + offset_x, offset_y, span.color, span.outline)
            )
            advances[info.cluster] += place.x_advance / SUBPIXELS
            x += place.x_advance / SUBPIXELS
    return Line(glyphs, x), advances


def _han_language(text: str) -> str:
    """The language to shape Han characters in: Japanese and Chinese draw them differently."""
    han = "".join(character for character in text if "\u4e00" <= character <= "\u9fff")
    if not han:
        return "und"
    if any("\u3040" <= character <= "\u30ff" for character in text):
        return "ja"
    simplified = len(han.encode("gb2312", errors="ignore")) == 2 * len(han)
    return "zh-Hans" if simplified else "zh-Hant"


def _wrap_evenly(text: str, advances: list[float], max_width: float) -> list[tuple[int, int]]:
    """The fewest lines that fit, with the longest as short as it can be."""
    best = list(_wrap(text, advances, max_width))
    narrow, wide = sum(advances) / len(best) - 1, max_width
    while len(best) > 1 and wide - narrow > 2:
        middle = (narrow + wide) / 2
        lines = list(_wrap(text, advances, middle))
        if len(lines) <= len(best) and _forced_breaks(text, lines) <= _forced_breaks(text, best):
            best, wide = lines, middle
        else:
            narrow = middle
    return best


def _forced_breaks(text: str, lines: list[tuple[int, int]]) -> int:
    return sum(not _is_word_break(text[start - 1], text[start]) for start, _ in lines[1:])


def _wrap(text: str, advances: list[float], max_width: float) -> Iterator[tuple[int, int]]:
    """Break between words, or else between syllables, as in Thai, which has few spaces."""
    start = word_break = any_break = 0
    width = 0.0
    for index, character in enumerate(text):
        if index and _may_break(text[index - 1], character):
            any_break = index
            if _is_word_break(text[index - 1], character):
                word_break = index
        width += advances[index]
        if width > max_width and character != " " and any_break > start:
            end = word_break if word_break > start else any_break
            yield start, end
            start, width = end, sum(advances[end : index + 1])
    yield start, len(text)


def _may_break(before: str, after: str) -> bool:
    attached = unicodedata.category(after) in ("Mn", "Mc", "Cf", "Zs")
    return not (attached or after in _NEVER_FIRST or before in _NEVER_LAST)


def _is_word_break(before: str, after: str) -> bool:
    return before in " \u200b" or _is_ideograph(before) or _is_ideograph(after)


def _is_ideograph(character: str) -> bool:
    hangul = "\uac00" <= character <= "\ud7a3"
    return unicodedata.east_asian_width(character) in "WF" and not hangul
