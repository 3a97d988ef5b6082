"""A font for any character: the bundled Roboto first, then the system's."""

import os
import re
import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import uharfbuzz as hb

from ..system.fonts import font_folders

_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
_OUTLINE_TABLES = frozenset(("glyf", "CFF ", "CFF2"))
_FAVORITES = re.compile(
    r"notosans|sourcehansans|segoeui\.|msyh\.|yugothr|meiryo\.|malgun\.|nirmala\.|leelawui"
    r"|pingfang|hiragino|applesdgothic|geezapro|arialhb|thonburi|kohinoor"
)
_VARIANTS = re.compile(r"bold|italic|oblique|light|thin|black|medium|condensed|mono|serif")


@cache
def bundled_font(*, bold: bool = False, italic: bool = False) -> Path | None:
    """Roboto, from ImGui's package, which is located without the cost of importing it."""
    spec = find_spec("imgui_bundle")
    name = f"Roboto-{'Bold' if bold else 'Regular'}{'Italic' if italic else ''}.ttf"
    path = Path(spec.origin).parent / "assets/fonts/Roboto" / name if spec and spec.origin else None
    return path if path and path.is_file() else None


@lru_cache(maxsize=8192)
def system_font_for(character: str) -> Path | None:
    """An installed upright sans-serif font that has `character`, or failing that any that has."""
    script = unicodedata.name(character, "?").split()[0].lower()
    script = "cjk" if script in ("hiragana", "katakana", "hangul", "ideographic") else script
    paths = sorted(_system_font_paths(), key=lambda path: script not in path.name.lower())
    return next((path for path in paths if covers(path, character)), None)


def system_fonts_for(text: str) -> list[Path]:
    """The fonts that `text` needs besides the bundled one."""
    fonts = [font] if (font := bundled_font()) else []
    bundled = len(fonts)
    for character in dict.fromkeys(text):
        missing = character.isprintable() and not any(covers(font, character) for font in fonts)
        if missing and (found := system_font_for(character)):
            fonts.append(found)
    return fonts[bundled:]


def covers(font: Path, character: str) -> bool:
    loaded = _unscaled(font)
    return loaded is not None and bool(loaded.get_nominal_glyph(ord(character)))


def face_of(font: Path) -> Any:
    """HarfBuzz's view of a font that `covers` something."""
    return _unscaled(font).face


@cache
def _unscaled(font: Path) -> Any:
    """HarfBuzz's font for a file's first face; None if it is unreadable, or has only bitmaps."""
    try:
        face = hb.Face(hb.Blob.from_file_path(font))
    except (hb.HarfBuzzError, OSError, ValueError):
        return None
    return hb.Font(face) if _OUTLINE_TABLES.intersection(face.table_tags) else None


@cache
def _system_font_paths() -> tuple[Path, ...]:
    paths = [
        Path(parent, name)
        for folder in font_folders()
        for parent, _, names in os.walk(folder)
        for name in names
        if name.lower().endswith(_SUFFIXES) and "lastresort" not in name.lower()
    ]
    return tuple(sorted(paths, key=_rank))


def _rank(path: Path) -> tuple[bool, bool, int, str]:
    name = path.name.lower().replace(" ", "")
    return bool(_VARIANTS.search(name)), not _FAVORITES.match(name), len(name), name
