"""Decoding a HEIF item, whether one AV1 or HEVC picture or a grid of them."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...color.code_points import UNSPECIFIED
from ...core.frame import check_size
from .codecs import decode, plane_array
from .heif_items import HeifItem, HeifItems
from .picture import Damaged, Fields, Pixels, Unsupported, unpack

_CODECS = {b"av01": "libdav1d", b"hvc1": "hevc"}
# What a failed copy leaves. HEVC escapes every run of zeros, and AV1 is too dense for a long one.
_LOST_DATA = {b"av01": bytes(512), b"hvc1": bytes(16)}
_FULL_RANGE = 2
_MAX_BLOCK_SIDE = 64


class CodePoints(NamedTuple):
    """A colour description by ITU-T H.273."""

    primaries: int
    transfer: int
    matrix: int
    full_range: bool


UNSTATED = CodePoints(UNSPECIFIED, UNSPECIFIED, UNSPECIFIED, full_range=True)


class Coded(NamedTuple):
    planes: list[Pixels]
    """Luma alone, or with two chroma planes."""
    bit_depth: int
    subsampling: tuple[int, int]
    codes: CodePoints
    profile: bytes
    codec: str
    is_damaged: bool

    def cropped(self, left: int, top: int, width: int, height: int) -> "Coded":
        across, down = self.subsampling
        whole = self.with_full_chroma() if left % across or top % down else self
        steps = [(1, 1), whole.subsampling, whole.subsampling]
        planes = [
            plane[top // y : -(-(top + height) // y), left // x : -(-(left + width) // x)]
            for plane, (x, y) in zip(whole.planes, steps, strict=False)
        ]
        return whole._replace(planes=planes)

    def with_full_chroma(self) -> "Coded":
        (across, down), (luma, *chroma) = self.subsampling, self.planes
        height, width = luma.shape
        chroma = [plane.repeat(down, 0).repeat(across, 1)[:height, :width] for plane in chroma]
        return self._replace(planes=[luma, *chroma], subsampling=(1, 1))


def decode_item(path: Path, items: HeifItems, item: HeifItem) -> Coded:
    return _grid(path, items, item) if item.kind == b"grid" else _tile(path, items, item)


def stated_codes(item: HeifItem, inner: CodePoints) -> CodePoints:
    """The item's code points, with those of its tiles or bitstream where it has none."""
    if not (box := item.find(b"colr", b"nclx")):
        return inner
    *outer, flags = unpack(">HHHB", box, 4)
    primaries, transfer, matrix = (
        code if code != UNSPECIFIED else inner[at] for at, code in enumerate(outer)
    )
    return CodePoints(primaries, transfer, matrix, full_range=bool(flags & 0x80))


def stated_profile(item: HeifItem) -> bytes:
    return item.find(b"colr", b"prof", b"rICC")[4:]


def _stated_size(path: Path, item: HeifItem) -> tuple[int, int]:
    width, height = unpack(">II", item.find(b"ispe"), 4)
    check_size(path, width, height)
    return width, height


def _tile(path: Path, items: HeifItems, item: HeifItem) -> Coded:
    if item.kind not in _CODECS:
        kind = item.kind.decode("latin-1")
        raise Unsupported(f"a HEIF picture of type {kind!a}", "save it as AVIF or PNG")
    if b"pred" in item.references:
        raise Unsupported("a HEIF picture that is predicted from another", "save it as AVIF or PNG")
    size = _stated_size(path, item)
    content = item.content()
    is_damaged = _LOST_DATA[item.kind] in content or content.endswith(bytes(16))
    decoding = partial(decode, _CODECS[item.kind], content, item.find(b"hvcC"))
    try:
        # The enhancement layers of layered HEVC are skipped, which FFmpeg counts as an error.
        frame = decoding(strict=not items.has(b"lhv1"))
    except Damaged:
        frame, is_damaged = decoding(), True
    check_size(path, frame.width, frame.height)
    bits = frame.format.components[0].bits
    count = 1 if len(frame.planes) < 3 else 3
    planes = [plane_array(frame, at, "u2" if bits > 8 else "u1")[..., 0] for at in range(count)]
    subsampling = (4 // frame.format.chroma_width(4), 4 // frame.format.chroma_height(4))
    in_stream = CodePoints(
        frame.color_primaries, frame.color_trc, frame.colorspace, frame.color_range == _FULL_RANGE
    )
    codec = "av1" if item.kind == b"av01" else "hevc"
    codes, profile = stated_codes(item, in_stream), stated_profile(item)
    coded = Coded(planes, bits, subsampling, codes, profile, codec, is_damaged)
    # Of a picture in spatial layers, the size may be that of a smaller one than was decoded.
    is_padding = max(frame.width - size[0], frame.height - size[1]) < _MAX_BLOCK_SIDE
    return coded.cropped(0, 0, *size) if is_padding else coded


def _grid(path: Path, items: HeifItems, item: HeifItem) -> Coded:
    fields = Fields(item.content())
    _, flags, last_row, last_column = fields.take(4)
    width, height = (fields.number(4 if flags & 1 else 2) for _ in range(2))
    check_size(path, width, height)
    members = items.inputs(item)
    columns, rows = last_column + 1, last_row + 1
    if len(members) != rows * columns:
        raise Damaged("tiles are missing")
    tile_width, tile_height = _stated_size(path, members[0])
    check_size(path, tile_width * columns, tile_height * rows)
    tiles = [_tile(path, items, member) for member in members]
    if tile_width % 2 or tile_height % 2:
        tiles = [tile.with_full_chroma() for tile in tiles]
    if len({(tile.bit_depth, *(plane.shape for plane in tile.planes)) for tile in tiles}) > 1:
        raise Damaged("its tiles differ in size")
    grid = [tiles[row * columns : (row + 1) * columns] for row in range(rows)]
    planes = [
        np.block([[tile.planes[at] for tile in row] for row in grid])
        for at in range(len(tiles[0].planes))
    ]
    codes, profile = stated_codes(item, tiles[0].codes), stated_profile(item) or tiles[0].profile
    whole = tiles[0]._replace(
        planes=planes,
        codes=codes,
        profile=profile,
        is_damaged=any(tile.is_damaged for tile in tiles),
    )
    return whole.cropped(0, 0, width, height)
