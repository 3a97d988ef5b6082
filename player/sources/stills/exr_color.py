"""The colour space of an EXR, from the several attributes that may name it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...color.primaries import PRIMARIES
from ...core.encoding import Curve, Primaries, Transfer
from .color import StillColor, power_curve

# Names are the Color Interop Forum's, such as lin_ap1_scene, or those of OpenColorIO's
# configurations, such as "ACES - ACEScg". The first match counts.
_GAMUTS = (
    (r"ap0|aces ?2065|^aces$", "aces-ap0"),
    (r"ap1|acescg", "aces-ap1"),
    (r"2020|2100", "bt2020"),
    (r"p3 ?d65|display ?p3|p3 display", "p3"),
    (r"dci ?p3|p3 ?dci", "dci-p3"),
    (r"adobe ?rgb", "adobe-rgb"),
    (r"xyz", "xyz"),
    (r"709|srgb", "bt709"),
)
_LINEAR = re.compile(r"\blin|acescg|aces ?2065|^aces$")
_GAMMA = re.compile(r"\bg(?:amma)? ?([12])\.?(\d)")
_CURVES = ((r"\bpq|2084", Transfer.PQ), (r"\bhlg", Transfer.HLG), (r"\bsrgb", Transfer.SRGB))
_NO_SPACE = re.compile(r"(utility )?(data|raw|non color|unknown|(scene )?linear|)")
_RENDERERS_OWN = re.compile(r"colou?r[ _]?space$", re.IGNORECASE)
# These tell of another picture: what a compositor read, or what the artist looked at.
_OF_ANOTHER = re.compile(r"input|display|view|texture", re.IGNORECASE)
_UNTAGGED = StillColor(
    Transfer.LINEAR, assumptions=("The file names no colour space, so linear Rec.709 is assumed.",)
)


def exr_color(header: dict[str, Any]) -> StillColor:
    """The colour space. Newer labels win, since converters pass `chromaticities` on unchanged."""
    unknown = []
    for label in _labels(header):
        if isinstance(label, StillColor):
            color = label
            break
        if not _NO_SPACE.fullmatch(_words(label)):
            unknown.append(label[:60])
    else:
        color = _UNTAGGED
    if not unknown:
        return color
    return replace(
        color,
        assumptions=(),
        warnings=(
            f"the colour space '{unknown[0]}' is not known, so "
            f"{'linear Rec.709 is assumed' if color is _UNTAGGED else 'another label is used'}; "
            "--transfer and --primaries set it",
        ),
    )


def _labels(header: dict[str, Any]) -> Iterator[StillColor | str]:
    """The colour labels in order of precedence, with the bare name of any that is unknown."""
    if header.get("acesImageContainerFlag") == 1:
        yield StillColor(Transfer.LINEAR, PRIMARIES["aces-ap0"])
    if isinstance(name := header.get("colorInteropID"), str):
        yield _named(name)
    if isinstance(stated := header.get("chromaticities"), tuple) and len(stated) == 8:
        yield StillColor(Transfer.LINEAR, Primaries(*zip(stated[::2], stated[1::2], strict=True)))
    if isinstance(name := header.get("oiio:ColorSpace"), str):
        yield _named(name)
    for key, name in header.items():
        if isinstance(name, str) and _RENDERERS_OWN.search(key) and not _OF_ANOTHER.search(key):
            # A renderer names the space that it works in, so its "sRGB" is only the gamut.
            yield _named(name, is_linear=_words(name) in ("srgb", "rec709", "rec.709"))


def _words(name: str) -> str:
    return " ".join(re.findall(r"[a-z0-9.]+", name[:200].lower()))


def _named(name: str, *, is_linear: bool = False) -> StillColor | str:
    words = _words(name)
    gamut = next((gamut for pattern, gamut in _GAMUTS if re.search(pattern, words)), None)
    transfer = Transfer.LINEAR if is_linear else _transfer(words)
    if gamut is None or transfer is None:
        return name
    return StillColor(transfer, PRIMARIES[gamut], facts={"color_space": name[:100]})


def _transfer(words: str) -> Transfer | Curve | None:
    if _LINEAR.search(words):
        return Transfer.LINEAR
    if gamma := _GAMMA.search(words):
        return power_curve(float(f"{gamma[1]}.{gamma[2]}"))
    if "1886" in words:
        return power_curve(2.4)
    return next((transfer for pattern, transfer in _CURVES if re.search(pattern, words)), None)
