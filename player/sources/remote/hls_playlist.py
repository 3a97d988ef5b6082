"""HLS playlists (RFC 8216): which variant to play, and where its segments are."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...core.errors import HdrplayError

_ATTRIBUTE = re.compile(r'([A-Z0-9-]+)=(?:"([^"]*)"|([^,]*))')
_SOUND_ONLY = re.compile(r"((mp4a|ac-[34]|ec-3|opus|flac|alac)[^,]*,? *)+", re.IGNORECASE)
_MARKS = ("#EXT-X-TARGETDURATION", "#EXT-X-STREAM-INF")

Attributes = dict[str, str]


class Part(NamedTuple):
    reference: str
    span: tuple[int, int] | None = None
    """Its first byte, and the one after its last."""
    key: tuple[str, bytes] | None = None
    """For AES-128: the key's reference, and the initialisation vector."""


class Segment(NamedTuple):
    number: int
    seconds: float
    media: Part
    header: Part | None
    after_splice: bool


class MediaPlaylist(NamedTuple):
    segments: list[Segment]
    ended: bool


class Variant(NamedTuple):
    reference: str
    renditions: list[Attributes]
    """Its sound and subtitle tracks."""


def is_hls(text: str) -> bool:
    return any(tag in _MARKS for tag, _ in _lines(text))


def references(text: str) -> list[str]:
    """Every URI in a playlist."""
    found = (_attributes(value).get("URI") if tag else value for tag, value in _lines(text))
    return list(dict.fromkeys(filter(None, found)))


def best_variant(text: str) -> Variant | None:
    """HDR before SDR, then the largest picture and the most bits. None for a media playlist."""
    variants: list[tuple[Attributes, str]] = []
    renditions, stated = [], None
    for tag, value in _lines(text):
        if tag == "#EXT-X-MEDIA":
            renditions.append(_attributes(value))
        elif tag == "#EXT-X-STREAM-INF":
            stated = _attributes(value)
        elif not tag and stated is not None:
            variants.append((stated, value))
            stated = None
    if not variants:
        return None
    best, reference = max(variants, key=lambda variant: _rank(variant[0]))
    groups = [(kind, best[kind]) for kind in ("AUDIO", "SUBTITLES") if kind in best]
    ours = [each for each in renditions if (each.get("TYPE"), each.get("GROUP-ID")) in groups]
    return Variant(reference, ours)


def _rank(stated: Attributes) -> tuple[bool, bool, int, int]:
    def product(name: str) -> int:
        return math.prod(map(int, re.findall(r"[0-9]{1,12}", stated.get(name, "0"))))

    has_video = not _SOUND_ONLY.fullmatch(stated.get("CODECS", ""))
    is_hdr = stated.get("VIDEO-RANGE") in ("PQ", "HLG")
    return has_video, is_hdr, product("RESOLUTION"), product("BANDWIDTH")


def read_media_playlist(text: str, label: object) -> MediaPlaylist:
    segments: list[Segment] = []
    first, seconds, end = 0, 0.0, 0
    span = header = None
    key: Attributes = {}
    ended = spliced = False
    for tag, value in _lines(text):
        try:
            if tag == "#EXT-X-MEDIA-SEQUENCE":
                first = int(value)
            elif tag == "#EXTINF":
                if not 0 <= (seconds := float(value.partition(",")[0])) < 1e6:
                    raise ValueError
            elif tag == "#EXT-X-BYTERANGE":
                _, end = span = _span(value, end)
            elif tag == "#EXT-X-KEY":
                key = _key(_attributes(value), label)
            elif tag == "#EXT-X-MAP":
                stated = _attributes(value)
                header_span = _span(stated["BYTERANGE"], 0) if "BYTERANGE" in stated else None
                header = _part(stated["URI"], header_span, key, 0)
            elif not tag:
                number = first + len(segments)
                media = _part(value, span, key, number)
                segments.append(Segment(number, seconds, media, header, spliced))
                span, spliced = None, False
        except (ValueError, KeyError, OverflowError):
            raise HdrplayError(f"{label}: the playlist has a damaged {tag or 'entry'}") from None
        spliced |= tag == "#EXT-X-DISCONTINUITY"
        ended |= tag == "#EXT-X-ENDLIST" or (tag, value) == ("#EXT-X-PLAYLIST-TYPE", "VOD")
    return MediaPlaylist(segments, ended)


def _key(stated: Attributes, label: object) -> Attributes:
    if stated["METHOD"] == "NONE":
        return {}
    if stated["METHOD"] != "AES-128" or stated.get("KEYFORMAT", "identity") != "identity":
        raise HdrplayError(f"{label}: is copy-protected; play it in its publisher's own player")
    return stated


def _part(reference: str, span: tuple[int, int] | None, key: Attributes, number: int) -> Part:
    if not key:
        return Part(reference, span)
    vector = int(key["IV"], 16) if "IV" in key else number
    return Part(reference, span, (key["URI"], vector.to_bytes(16)))


def _span(text: str, following: int) -> tuple[int, int]:
    size, _, offset = text.partition("@")
    start = int(offset) if offset else following
    if start < 0:
        raise ValueError
    return start, start + int(size)


def _attributes(text: str) -> Attributes:
    return {name: quoted or bare.strip() for name, quoted, bare in _ATTRIBUTE.findall(text)}


def _lines(text: str) -> Iterator[tuple[str, str]]:
    """A tag and its value, or no tag and a reference."""
    for line in filter(None, map(str.strip, text.split("\n"))):
        tag, _, value = line.partition(":") if line.startswith("#") else ("", "", line)
        yield tag, value.strip()
