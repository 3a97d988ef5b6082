"""PNG. The chunks that describe colour are read here; FFmpeg unpacks the pixels."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ...core.encoding import BT709, Encoding, Primaries, Transfer
from ...core.frame import check_size
from ..options import SourceOptions
from .codecs import decode, packed_pixels
from .color import UNTAGGED, StillColor, from_code_points, from_profile, power_curve
from .exif import parse_exif
from .picture import Animated, Damage, Damaged, Picture, unpack

_SIGNATURE_BYTES = 8
_PIXEL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
_TEXT_CHUNKS = (b"tEXt", b"zTXt", b"iTXt", b"tIME")
_MAX_DAMAGED_KINDS = 4
_MAX_PROFILE_BYTES = 1 << 24
_MAX_TEXTS, _MAX_TEXT_BYTES = 256, 1 << 16


def read(path: Path, options: SourceOptions) -> Picture:
    data = path.read_bytes()
    check_size(path, *unpack(">II", data, 16))
    essentials = [memoryview(data)[:_SIGNATURE_BYTES]]
    tags: dict[bytes, bytes] = {}
    header: dict[str, str] = {}
    damage: dict[bytes, Damage] = {}
    for kind, chunk in _chunks(data):
        if zlib.crc32(chunk[4:-4]) != int.from_bytes(chunk[-4:]):
            if kind in _PIXEL_CHUNKS or not kind.isalpha():
                raise Damaged("a checksum is wrong")
            effect = "it is left out" if kind in _TEXT_CHUNKS else "the picture may look wrong"
            damage[kind] = Damage(f"its {kind.decode()} chunk is damaged", effect)
        elif kind in _PIXEL_CHUNKS:
            essentials.append(chunk)
        elif kind.endswith(b"Xt") and len(header) < _MAX_TEXTS:
            key, _, text = bytes(chunk[8:-4]).partition(b"\0")
            header[key.decode("latin-1")] = _text(kind, text)
        else:
            tags.setdefault(kind, bytes(chunk[8:-4]))
    if b"acTL" in tags and unpack(">I", tags[b"acTL"])[0] > 1:
        raise Animated
    pixels = packed_pixels(decode("png", b"".join(essentials)))
    color, exif = _color(tags), parse_exif(tags.get(b"eXIf"))
    picture = Picture(
        planes=(pixels,),
        encoding=Encoding(full_range=tags.get(b"cICP", b"")[3:] != b"\0", straight_alpha=True),
        orientation=exif.orientation,
        pixel_aspect=_pixel_aspect(tags.get(b"pHYs", b"")),
        header=header,
        damage=(*islice(damage.values(), _MAX_DAMAGED_KINDS), *exif.damage),
    )
    if color.transfer is Transfer.PQ and len(levels := tags.get(b"cLLI", b"")) == 8:
        picture = replace(picture, peak_nits=unpack(">I", levels)[0] / 10000)
    return color.tag(picture)


def _chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """Each whole chunk, with its length and checksum."""
    start, kind = _SIGNATURE_BYTES, b""
    while kind != b"IEND":
        if start + 12 > len(data):
            raise Damaged("its end is missing")
        size, kind = unpack(">I4s", data, start)
        chunk = memoryview(data)[start : start + size + 12]
        if len(chunk) != size + 12:
            raise Damaged("its end is missing")
        yield kind, chunk
        start += len(chunk)


def _color(tags: dict[bytes, bytes]) -> StillColor:
    """The colour, from the chunk that comes first in the standard's order of precedence."""
    if len(codes := tags.get(b"cICP", b"")) == 4:
        return from_code_points(codes[0], codes[1])
    if b"iCCP" in tags:
        return from_profile(_inflate(tags[b"iCCP"].partition(b"\0")[2][1:]))
    if b"sRGB" in tags:
        return StillColor()
    gamma, corners = tags.get(b"gAMA", b""), tags.get(b"cHRM", b"")
    if len(gamma) != 4 and len(corners) != 32:
        return UNTAGGED
    primaries = BT709
    if len(corners) == 32:
        white, *rgb = (tuple(n / 1e5 for n in unpack(">II", corners, at)) for at in (0, 8, 16, 24))
        primaries = Primaries._make((*rgb, white))
    exponent = 1e5 / max(int.from_bytes(gamma), 1)
    # Programs write a gamma of 2.2 for sRGB, and viewers show it so.
    is_plain = abs(exponent - 2.2) < 0.03 or not 0.2 < exponent < 5
    return StillColor(Transfer.SRGB if is_plain else power_curve(exponent), primaries)


def _text(kind: bytes, body: bytes) -> str:
    if kind == b"zTXt":
        body = _inflate(body[1:], _MAX_TEXT_BYTES)
    elif kind == b"iTXt":
        text = body[2:].split(b"\0", 2)[-1]
        body = _inflate(text, _MAX_TEXT_BYTES) if body[:1] == b"\1" else text
    # Latin-1 by the standard, but for iTXt; Blender writes UTF-8 in all three.
    try:
        return body.decode()
    except UnicodeDecodeError:
        return body.decode("latin-1")


def _inflate(data: bytes, max_bytes: int = _MAX_PROFILE_BYTES) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, max_bytes)
    except zlib.error:
        return b""


def _pixel_aspect(density: bytes) -> float:
    across, down, unit = unpack(">IIB", density) if len(density) == 9 else (0, 0, 0)
    # With a unit it is a printing resolution, which viewers ignore.
    return down / across if across and down and not unit else 1.0
