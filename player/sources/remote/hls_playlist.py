"""A parser of HLS playlists (RFC 8216): which variant to play, and where its segments are."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from urllib.parse import unquote

from ...core.errors import HdrplayError
from ...core.text import printable
from ..playlists import MAX_PLAYLIST_BYTES

_ATTRIBUTE = re.compile(r'(?<![A-Z0-9-])([A-Z0-9-]++) *+= *+(?:"([^"]*+)"|([^,]*+))')
_VARIABLE = re.compile(r"\{\$([\w-]++)\}")
_AUDIO_CODECS = ("mp4a", "ac-3", "ac-4", "ec-3", "opus", "flac", "alac")
_HLS_TAGS = ("#EXT-X-TARGETDURATION", "#EXT-X-STREAM-INF")
_MAX_SEGMENT_SECONDS = 1e6

Attributes = dict[str, str]


class AesKey(NamedTuple):
    """An AES-128 key's URI, and the initialization vector to use with it."""

    uri: str
    iv: bytes


class Resource(NamedTuple):
    """The bytes of a segment or of an initialization section."""

    uri: str
    byte_range: tuple[int, int] | None = None
    """The first byte, and the one after the last."""
    key: AesKey | None = None


class Segment(NamedTuple):
    number: int
    """The media sequence number."""
    period: int
    """The discontinuity sequence number. Timestamps are continuous only within a period."""
    start_seconds: float
    """The sum of the stated durations before it."""
    duration_seconds: float
    media: Resource
    init: Resource | None
    is_gap: bool

    @property
    def end_seconds(self) -> float:
        return self.start_seconds + self.duration_seconds


class MediaPlaylist(NamedTuple):
    segments: list[Segment]
    ended: bool


class Variant(NamedTuple):
    uri: str
    audio: list[Attributes]
    """The EXT-X-MEDIA tags of its audio group."""
    subtitles: list[Attributes]


def is_hls(text: str) -> bool:
    return any(tag in _HLS_TAGS for tag, _ in _lines(text))


def has_rounded_durations(text: str) -> bool:
    """Whether all durations are whole numbers, as before version 3 of the format they had to be."""
    return all(
        value.partition(",")[0].isdecimal() for tag, value in _lines(text) if tag == "#EXTINF"
    )


def all_uris(text: str) -> list[str]:
    """Every URI in a playlist, each once: variants, renditions, segments and keys."""
    found = (_attributes(value).get("URI") if tag else value for tag, value in _lines(text))
    return list(dict.fromkeys(filter(None, found)))


def defined_variables(text: str, imported: Mapping[str, str], query: str) -> dict[str, str]:
    """The values of EXT-X-DEFINE: given, imported from the master playlist, or from the query."""
    parameters = dict(each.partition("=")[::2] for each in query.split("&"))
    variables = {}
    for stated in (_attributes(value) for tag, value in _lines(text) if tag == "#EXT-X-DEFINE"):
        if "NAME" in stated:
            variables[stated["NAME"]] = stated.get("VALUE", "")
        elif (name := stated.get("IMPORT", "")) in imported:
            variables[name] = imported[name]
        elif (name := stated.get("QUERYPARAM", "")) in parameters:
            variables[name] = unquote(parameters[name])
    return variables


def substitute(text: str, variables: Mapping[str, str], label: object) -> str:
    """A playlist with each `{$name}` replaced by its value."""
    if "#EXT-X-DEFINE" not in text:
        return text
    size = len(text)

    def value_of(reference: re.Match[str]) -> str:
        nonlocal size
        if (name := reference[1]) not in variables:
            raise HdrplayError(
                f"{label}: the playlist's variable {printable(name)} has no value; "
                "open the master playlist, by its whole address"
            )
        if (size := size + len(variables[name])) > MAX_PLAYLIST_BYTES:
            raise HdrplayError(f"{label}: is too large to be a playlist; check what it holds")
        return variables[name].replace("\n", "%0A")

    return _VARIABLE.sub(value_of, text)


def best_variant(text: str) -> Variant | None:
    """The variant to play: HDR, then the largest, then the most bits. None for a media playlist."""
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
    best, uri = max(variants, key=lambda variant: _rank(variant[0]))

    def group(kind: str) -> list[Attributes]:
        wanted = kind, best.get(kind, "")
        return [each for each in renditions if (each.get("TYPE"), each.get("GROUP-ID")) == wanted]

    return Variant(uri, group("AUDIO"), group("SUBTITLES"))


def _rank(stated: Attributes) -> tuple[bool, bool, int, int]:
    def product(name: str) -> int:
        return math.prod(map(int, re.findall(r"[0-9]+", stated.get(name, "0")[:32])))

    codecs = stated.get("CODECS", "").lower().split(",")
    has_video = not all(codec.strip().startswith(_AUDIO_CODECS) for codec in codecs)
    is_hdr = stated.get("VIDEO-RANGE") in ("PQ", "HLG")
    return has_video, is_hdr, product("RESOLUTION"), product("BANDWIDTH")


def read_media_playlist(text: str, label: object) -> MediaPlaylist:
    segments: list[Segment] = []
    number = period = range_end = 0
    start = duration = 0.0
    byte_range = init = None
    keys: dict[str, Attributes] = {}
    ended = is_gap = False
    for tag, value in _lines(text):
        try:
            match tag:
                case "#EXT-X-MEDIA-SEQUENCE" if not segments:
                    number = int(value)
                case "#EXT-X-DISCONTINUITY-SEQUENCE" if not segments:
                    period = int(value)
                case "#EXT-X-DISCONTINUITY":
                    period += 1
                case "#EXT-X-GAP":
                    is_gap = True
                case "#EXT-X-ENDLIST":
                    ended = True
                case "#EXT-X-PLAYLIST-TYPE":
                    ended |= value == "VOD"
                case "#EXTINF":
                    if not 0 <= (duration := float(value.partition(",")[0])) < _MAX_SEGMENT_SECONDS:
                        raise ValueError
                case "#EXT-X-BYTERANGE":
                    _, range_end = byte_range = _byte_range(value, range_end)
                case "#EXT-X-KEY":
                    # A key stays in force until the next of the same format, or METHOD=NONE.
                    stated = _attributes(value)
                    keys[stated.get("KEYFORMAT", "identity")] = stated
                    if stated["METHOD"] == "NONE":
                        keys.clear()
                case "#EXT-X-MAP":
                    stated = _attributes(value)
                    part = _byte_range(stated["BYTERANGE"], 0) if "BYTERANGE" in stated else None
                    init = Resource(stated["URI"], part, _key(keys, 0, label))
                case "":
                    media = Resource(value, byte_range, _key(keys, number, label))
                    segments.append(Segment(number, period, start, duration, media, init, is_gap))
                    number, start, byte_range, is_gap = number + 1, start + duration, None, False
        except (ValueError, KeyError, OverflowError):
            raise HdrplayError(f"{label}: the playlist has a damaged {tag or 'entry'}") from None
    return MediaPlaylist(segments, ended)


def _key(keys: dict[str, Attributes], number: int, label: object) -> AesKey | None:
    """The plain key among those in force. Its default IV is the segment's sequence `number`."""
    if not keys:
        return None
    if (stated := keys.get("identity")) is None:
        raise HdrplayError(f"{label}: is copy-protected; play it in its publisher's own player")
    if (method := stated["METHOD"]) != "AES-128":
        raise HdrplayError(
            f"{label}: is encrypted by {printable(method)}, which is not supported; "
            "play it in its publisher's own player"
        )
    return AesKey(stated["URI"], (int(stated["IV"], 16) if "IV" in stated else number).to_bytes(16))


def _byte_range(text: str, default_start: int) -> tuple[int, int]:
    """The start and end of `length[@start]`."""
    length, _, offset = text.partition("@")
    start = int(offset) if offset else default_start
    if min(start, int(length)) < 0:
        raise ValueError
    return start, start + int(length)


def _attributes(text: str) -> Attributes:
    return {name: quoted or bare.strip() for name, quoted, bare in _ATTRIBUTE.findall(text)}


def _lines(text: str) -> Iterator[tuple[str, str]]:
    """Each line as a tag and its value. A URI has the tag ""."""
    for line in filter(None, (line.strip().strip("\ufeff\u200b") for line in text.split("\n"))):
        tag, _, value = line.partition(":") if line.startswith("#") else ("", "", line)
        yield tag.rstrip(), value.strip()
