"""Language tags as files and people write them: `de`, `ger`, `deu` and `de-AT` are one language."""

import re
from functools import lru_cache

from .errors import UsageError

_TAG = re.compile(r"[a-z]{2,3}([-_][a-z0-9]{2,8})*", re.IGNORECASE | re.ASCII)
_SAME_IN_ALL_BUT_NAME = 1
"""CLDR's distance between such as Norwegian and Bokmål."""


_NAMES = """
af Afrikaans, ar Arabic, az Azerbaijani, be Belarusian, bg Bulgarian, bn Bengali, bs Bosnian,
ca Catalan, cs Czech, cy Welsh, da Danish, de German, el Greek, en English, es Spanish, et Estonian,
eu Basque, fa Persian, fi Finnish, fil Filipino, fr French, ga Irish, gl Galician, gu Gujarati,
he Hebrew, hi Hindi, hr Croatian, hu Hungarian, hy Armenian, id Indonesian, is Icelandic,
it Italian, ja Japanese, ka Georgian, kk Kazakh, km Khmer, kn Kannada, ko Korean, la Latin,
lt Lithuanian, lv Latvian, mk Macedonian, ml Malayalam, mn Mongolian, mr Marathi, ms Malay,
my Burmese, nb Norwegian, ne Nepali, nl Dutch, nn Nynorsk, no Norwegian, pa Punjabi, pl Polish,
pt Portuguese, ro Romanian, ru Russian, si Sinhala, sk Slovak, sl Slovenian, sq Albanian,
sr Serbian, sv Swedish, sw Swahili, ta Tamil, te Telugu, th Thai, tr Turkish, uk Ukrainian,
ur Urdu, uz Uzbek, vi Vietnamese, yue Cantonese, zh Chinese
"""
"""The languages that films come in. The library's own names are a large, separate package."""


def is_language_tag(text: str) -> bool:
    return _TAG.fullmatch(text) is not None


def parse_languages(given: object) -> tuple[str, ...]:
    """From `de,en` or a list of tags."""
    parts = given if isinstance(given, list | tuple) else [given]
    tags = tuple(tag for part in parts for tag in re.findall(r"[^\s,;]+", str(part)))
    for tag in tags:
        if not is_language_tag(tag):
            raise UsageError(f"'{tag}' is not a language code; write such as de, ger or pt-BR")
    return tags


@lru_cache(maxsize=1024)
def language_name(tag: str) -> str:
    """Such as "Portuguese (BR)", or else the tag."""
    if not is_language_tag(tag):
        return tag
    from langcodes import Language

    code, *rest = re.split("[-_]", tag)
    if named := re.search(rf"\b{Language.get(code).language} (\w+)", _NAMES):
        return f"{named[1]} ({'-'.join(rest)})" if rest else named[1]
    return tag


@lru_cache(maxsize=1024)
def language_distance(wanted: str, offered: str) -> int | None:
    """0 for the same, more for another region or script, and None for another language."""
    if wanted.lower() == offered.lower():
        return 0
    if not (is_language_tag(wanted) and is_language_tag(offered)):
        return None
    from langcodes import Language

    try:
        one, other = (Language.get(tag).prefer_macrolanguage() for tag in (wanted, offered))
        distance = one.distance(other)
    except ValueError:
        return None
    same = one.language == other.language or distance <= _SAME_IN_ALL_BUT_NAME
    return distance if same else None
