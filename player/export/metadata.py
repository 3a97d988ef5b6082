"""The tags, chapters and attachments of a source that still hold for its converted copy."""

import re
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from av.container import InputContainer, OutputContainer
from av.stream import Disposition

from ..sources.source import SourceInfo
from ..sources.video.container import open_container
from .timing import TimeRange

_APPLE_LOCATION = "com.apple.quicktime.location.ISO6709"
_ENCODING_TAG = re.compile(
    r"(software|major_brand|minor_version|compatible_brands|duration|bps|number_of_\w+"
    r"|_statistics_\w+|itunsmpb|timecode|variant_bitrate)(-\w+)?|location-\w+|encoder.*",
    re.IGNORECASE,
)
_HDR_TAG = re.compile(
    r"hdr|hlg|dolby.?vision|dovi|master(ing)?.?display|max.?(cll|fall)|light.?level|luminance"
    r"|colou?r.?(space|range|primaries|trc|matrix)|transfer.?(char|func)|gamma|gamut|log.?profile",
    re.IGNORECASE,
)
_TRACK_TITLES = ("title", "name")
_MILLISECOND = Fraction(1, 1000)


def file_tags(tags: Mapping[str, str]) -> dict[str, str]:
    """A file's tags, less those about its old encoding or its HDR format.

    Plain names are put in lower case, as FFmpeg's muxers expect; Matroska's come in capitals.
    """
    kept = {
        key if "." in key else key.lower(): value
        for key, value in tags.items()
        if value and not _ENCODING_TAG.fullmatch(key) and not _HDR_TAG.search(key)
    }
    for key, value in list(kept.items()):
        if key.lower() == _APPLE_LOCATION.lower():
            del kept[key]
            kept |= {_APPLE_LOCATION: value, "location": kept.get("location", value)}
    return kept


def track_tags(tags: Mapping[str, str], *, titled: bool) -> dict[str, str]:
    """A track's language, by which players choose it, and if `titled` its title."""
    lower = {key.lower(): value for key, value in tags.items()}
    title = next(filter(None, map(lower.get, _TRACK_TITLES)), None) if titled else None
    return {
        key: text for key, text in (("language", lower.get("language")), ("title", title)) if text
    }


def chapters_within(
    container: InputContainer, origin_seconds: float, time_range: TimeRange
) -> list[Any]:
    """The range's chapters, in the output's time. One that is under way at the start is at 0."""

    def milliseconds(chapter: Any, edge: str) -> int:
        seconds = float(chapter[edge] * (chapter["time_base"] or 0)) - origin_seconds
        return round(1000 * min(max(seconds - time_range.start_seconds, 0), time_range.seconds))

    kept: list[Any] = []
    for chapter in sorted(container.chapters(), key=lambda each: milliseconds(each, "start")):
        start, end = milliseconds(chapter, "start"), milliseconds(chapter, "end")
        if end > start:
            times = {"start": start, "end": end, "time_base": _MILLISECOND}
            kept.append({"id": len(kept) + 1, **times, "metadata": chapter["metadata"]})
    return kept


def copy_attachments(
    info: SourceInfo,
    source: InputContainer,
    output: OutputContainer | None,
    *,
    fonts: bool,
    others: bool,
) -> list[str]:
    """Copy the wanted fonts, covers and other files. `output` is None if it cannot hold any.

    Returns a phrase for each kind that is left out, with the tracks that no output holds.
    """
    left: Counter[str] = Counter()
    stream: Any
    for stream in source.streams:
        is_cover = bool(stream.disposition & Disposition.attached_pic)
        is_font = stream.type == "attachment" and _is_font(stream.metadata)
        if not (fonts if is_font else others):
            continue
        if is_cover or stream.type == "attachment":
            if output and (data := _read_cover(info, stream.index) if is_cover else stream.data):
                suffix = "png" if data.startswith(b"\x89PNG") else "jpeg"
                name = stream.metadata.get("filename", f"cover.{suffix}")
                output.add_attachment(
                    name, stream.metadata.get("mimetype", f"image/{suffix}"), data
                )
            else:
                left["attached font" if is_font else "cover" if is_cover else "attachment"] += 1
        elif stream.type == "video" and stream.index != info.video_stream_index:
            left["other video track"] += 1
        elif stream.type == "data" and stream.name != "bin_data":  # That one holds chapters.
            left["timecode or data track"] += 1
    return [f"{count} {what}{'s' * (count > 1)}" for what, count in left.items()]


def _read_cover(info: SourceInfo, stream_index: int) -> bytes:
    with open_container(info.location) as container:
        return bytes(next(container.demux(container.streams[stream_index])))


def _is_font(attachment_tags: Mapping[str, str]) -> bool:
    name, type_ = (attachment_tags.get(key, "").lower() for key in ("filename", "mimetype"))
    return name.endswith((".ttf", ".otf", ".ttc")) or "font" in type_ or "opentype" in type_
