"""Mixed left-to-right and right-to-left text, by the implicit rules of Unicode's annex 9.

Explicit embeddings are ignored; subtitles use them only to set a line's direction.

python-bidi 0.6 cannot take its place. HarfBuzz needs the level of each character, and its current
algorithm gives only reordered text. Its older one has levels, but does not pair brackets, and
raises an error at an isolate.
"""

import re
import unicodedata
from collections.abc import Sequence

# One letter for each class, so that the rules can be regular expressions.
_CLASSES = {
    "L": "L", "R": "R", "AL": "A", "EN": "e", "AN": "a",
    "ES": "s", "CS": "c", "ET": "t", "NSM": "m", "BN": "m",
}  # fmt: skip
_RIGHT_TO_LEFT_OPENERS = ("\u202b", "\u202e", "\u2067")
_BRACKET_PAIR = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def is_right_to_left(text: str) -> bool:
    """Whether a paragraph runs from the right."""
    classes = (unicodedata.bidirectional(character) for character in text)
    first = next((name for name in classes if name in ("L", "R", "AL")), "L")
    return first != "L" or text.startswith(_RIGHT_TO_LEFT_OPENERS)


def embedding_levels(text: str, right_to_left: bool) -> list[int]:
    """A level for each character: odd ones run from the right."""
    base = "R" if right_to_left else "L"
    kinds = "".join(_CLASSES.get(unicodedata.bidirectional(character), "n") for character in text)
    kinds = _resolve_numbers(base + kinds)[1:]
    sides = _resolve_brackets(text, re.sub("[ea]", "R", kinds), base)
    sides = re.sub(r"(?<=([LR]))n+(?=\1)", lambda m: m[1] * len(m[0]), base + sides + base)
    return [
        2 if kind in "ea" else 1 if side.replace("n", base) == "R" else 2 * right_to_left
        for kind, side in zip(kinds, sides[1:-1], strict=True)
    ]


def visual_order(levels: Sequence[int]) -> list[int]:
    """The indices of runs with these levels, from left to right."""
    order = list(range(len(levels)))
    for level in (2, 1):
        mask = "".join("x" if levels[index] >= level else " " for index in order)
        for match in re.finditer("x+", mask):
            order[match.start() : match.end()] = reversed(order[match.start() : match.end()])
    return order


def _resolve_numbers(kinds: str) -> str:
    """The classes after rules W1 to W7."""
    kinds = re.sub("(.)m+", lambda m: m[1] * len(m[0]), kinds)
    kinds = re.sub("A[^LRA]*", lambda m: m[0].replace("e", "a"), kinds).replace("A", "R")
    kinds = re.sub("(?<=a)c(?=a)", "a", re.sub("(?<=e)[sc](?=e)", "e", kinds))
    kinds = re.sub("(?<!t)t*+e[et]*", lambda m: "e" * len(m[0]), kinds)
    kinds = re.sub("[sct]", "n", kinds)
    return re.sub("L[^LR]*", lambda m: m[0].replace("e", "L"), kinds)


def _resolve_brackets(text: str, sides: str, base: str) -> str:
    """Rule N0, for the innermost pairs: both brackets go the same way."""
    resolved = list(sides)
    for match in _BRACKET_PAIR.finditer(text):
        start, end = match.span()
        if inside := sides[start:end].replace("n", ""):
            before = (base + "".join(resolved[:start])).rstrip("n")[-1]
            resolved[start] = resolved[end - 1] = base if base in inside else before
    return "".join(resolved)
