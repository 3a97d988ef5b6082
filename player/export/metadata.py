"""Which of a source's tags and chapters still hold for its converted copy."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from av.container import InputContainer

from .time_range import TimeRange

_APPLE_LOCATION = "com.apple.quicktime.location.ISO6709"
_OF_THE_OLD_FILE = re.compile(
    r"(encoder.*|software|major_brand|minor_version|compatible_brands|duration|bps|number_of_\w+"
    r"|_statistics_\w+|itunsmpb|timecode|variant_bitrate)(-\w+)?|location-\w+",
    re.IGNORECASE,
)
_OF_THE_OLD_LIGHT = re.compile(
    r"hdr|hlg|dolby.?vision|dovi|master(ing)?.?display|max.?(cll|fall)|light.?level|luminance"
    r"|colou?r.?(space|range|primaries|trc|matrix)|transfer.?(char|func)|gamma|gamut|log.?profile",
    re.IGNORECASE,
)
_TRACK_TITLES = ("title", "name")
_MILLISECOND = Fraction(1, 1000)


def file_tags(tags: Mapping[str, str]) -> dict[str, str]:
    """Plain names are in lower case, as FFmpeg's muxers expect; Matroska's come in capitals."""
    kept = {
        key if "." in key else key.lower(): value
        for key, value in tags.items()
        if value and not _OF_THE_OLD_FILE.fullmatch(key) and not _OF_THE_OLD_LIGHT.search(key)
    }
    for key, value in list(kept.items()):
        if key.lower() == _APPLE_LOCATION.lower():
            del kept[key]
            kept |= {_APPLE_LOCATION: value, "location": kept.get("location", value)}
    return kept


def track_tags(tags: Mapping[str, str], *, titled: bool) -> dict[str, str]:
    """The language is kept whatever was asked, since players choose a track by it."""
    lower = {key.lower(): value for key, value in tags.items()}
    title = next(filter(None, map(lower.get, _TRACK_TITLES)), None) if titled else None
    return {
        key: text for key, text in (("language", lower.get("language")), ("title", title)) if text
    }


def chapters_within(
    container: InputContainer, origin_seconds: float, time_range: TimeRange
) -> list[Any]:
    """In the output's time. The one that is under way at the start begins at 0."""
    kept: list[Any] = []
    zero = origin_seconds + time_range.start_seconds
    for chapter in sorted(container.chapters(), key=lambda c: c["start"] * (c["time_base"] or 0)):
        start, end = (
            round(
                1000
                * min(max(float(stamp * (chapter["time_base"] or 0)) - zero, 0), time_range.seconds)
            )
            for stamp in (chapter["start"], chapter["end"])
        )
        if end > start:
            kept.append(
                {
                    "id": len(kept) + 1,
                    "start": start,
                    "end": end,
                    "time_base": _MILLISECOND,
                    "metadata": chapter["metadata"],
                }
            )
    return kept


def is_font(attachment_tags: Mapping[str, str]) -> bool:
    name, type_ = (attachment_tags.get(key, "").lower() for key in ("filename", "mimetype"))
    return name.endswith((".ttf", ".otf", ".ttc")) or "font" in type_ or "opentype" in type_
