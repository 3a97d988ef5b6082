"""Language tags as files and people write them: `de`, `ger`, `deu` and `de-AT` are one language."""

import re
from functools import lru_cache

from .errors import UsageError

_TAG = re.compile(r"[a-z]{2,3}([-_][a-z0-9]{2,8})*", re.IGNORECASE | re.ASCII)
_SAME_IN_ALL_BUT_NAME = 1
"""CLDR's distance between such as Norwegian and Bokmål."""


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
