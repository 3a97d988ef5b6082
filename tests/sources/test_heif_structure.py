"""HEIF's boxes in each version (ISO/IEC 14496-12 and 23008-12), and what they describe."""

import struct
from functools import cache

import numpy as np
import pytest

from hdrplay.core.encoding import Transfer
from hdrplay.core.errors import HdrplayError
from hdrplay.sources.options import SourceOptions
from hdrplay.sources.stills.heif_items import HeifItem, HeifItems
from hdrplay.sources.stills.heif_pixels import UNSTATED, Coded, CodePoints, stated_codes
from hdrplay.sources.stills.picture import Damaged
from hdrplay.sources.stills.registry import read_still
from tests.support.pictures import av1_item, box, heif_bytes, iso_gain_bytes, random_codes, saved

FILE = b"0123456789"
GRAY = random_codes(8, 12)


def full(kind, version, layout, *values, flags=0):
    return box(kind, struct.pack(f">I{layout}", version << 24 | flags, *values))


def items_of(*boxes):
    """Item 7, with the widest numbers unless `boxes` say otherwise."""
    entry = full(b"infe", 3, "IH4s", 7, 0, b"av01")
    listed = box(b"iinf", struct.pack(">II", 1 << 24, 1), entry)
    return HeifItems(FILE, b"".join((bytes(4), full(b"pitm", 1, "I", 7), listed, *boxes)))


@pytest.mark.parametrize(
    ("version", "layout", "values", "content"),
    [
        (0, "BBHHHHII", (0x44, 0x04, 1, 7, 0, 1, 2, 3), b"234"),
        (0, "BBHHHHII", (0x44, 0, 1, 7, 0, 1, 6, 0), b"6789"),
        (0, "BBHHHIH", (0, 0x40, 1, 7, 0, 8, 1), b"89"),
        (1, "BBHHHHHII", (0x44, 0, 1, 7, 1, 0, 1, 1, 2), b"bc"),
        (1, "BBHHHHHII", (0x44, 0, 1, 7, 0x10, 0, 1, 0, 10), FILE),
        (2, "BBIIHHIHIQIIQI", (0x84, 0x44, 1, 7, 0, 0, 1, 2, 9, 7, 2, 9, 0, 1), b"891"),
    ],
)
def test_an_items_bytes_are_found(version, layout, values, content):
    items = items_of(full(b"iloc", version, layout, *values), box(b"idat", b"abcd"))
    assert (items.primary.kind, items.primary.content()) == (b"av01", content)


@pytest.mark.parametrize(
    ("layout", "values", "message"),
    [
        ("BBHHHHII", (0x44, 0, 1, 7, 0, 1, 8, 3), "pixels are missing"),
        ("BBHHHHIIII", (0x44, 0, 1, 7, 0, 2, 0, 1, 10, 0), "pixels are missing"),
        ("BBHHHHII", (0x44, 0, 1, 8, 0, 1, 0, 3), "pixels are missing"),
        ("BBHHHHIIII", (0x44, 0, 1, 7, 0, 2, 0, 6, 0, 5), "larger than the file"),
        ("BBHHHHII", (0x40, 0, 1, 7, 0, 2, 0, 0), "have no lengths"),
        ("BBHHH", (0x44, 0, 1, 7, 0), "ends early"),
    ],
)
def test_an_item_that_is_not_all_there(layout, values, message):
    with pytest.raises(Damaged, match=message):
        items_of(full(b"iloc", 0, layout, *values)).primary.content()


def test_wide_properties_and_references():
    properties = box(b"ipco", box(b"aaaa", b"1"), box(b"bbbb", b"2"))
    links = full(b"ipma", 1, "IIB4H", 1, 7, 4, 0x8002, 0, 3, 1, flags=1)
    references = box(b"iref", b"\1\0\0\0", box(b"dimg", struct.pack(">IHII", 7, 2, 7, 9)))
    items = items_of(full(b"iloc", 0, "I", 0), box(b"iprp", properties, links), references)
    assert items.primary.properties == [(b"bbbb", b"2"), (b"aaaa", b"1")]
    assert items.referring_to(items.primary, b"dimg") == [items.primary]
    assert (items.has(b"av01"), items.has(b"lhv1")) == (True, False)
    with pytest.raises(Damaged, match="an item is missing"):
        items.inputs(items.primary)


def test_the_container_overrides_only_the_codes_that_it_states():
    item = HeifItem(1, b"", [(b"colr", b"nclx" + struct.pack(">HHHB", 9, 2, 2, 0x7F))])
    assert stated_codes(item, CodePoints(1, 16, 6, True)) == (9, 16, 6, False)


@pytest.mark.parametrize(
    ("crop", "chroma", "subsampling"),
    [
        ((2, 2, 3, 1), [[4, 5]], (2, 2)),
        ((1, 0, 3, 1), [[0, 1, 1]], (1, 1)),
        ((0, 1, 1, 2), [[0], [3]], (1, 1)),
    ],
)
def test_a_crop_between_chroma_samples_widens_them(crop, chroma, subsampling):
    luma, small = np.arange(24).reshape(4, 6), np.arange(6).reshape(2, 3)
    found = Coded([luma, small, small], 8, (2, 2), UNSTATED, b"", "av1", False).cropped(*crop)
    left, top, width, height = crop
    assert found.planes[0].tolist() == luma[top : top + height, left : left + width].tolist()
    assert (found.planes[2].tolist(), found.subsampling) == (chroma, subsampling)


@cache
def coded():
    return av1_item(GRAY)


def tile(*properties):
    kind, content, own = coded()
    return kind, content, [*own, *properties]


def read(tmp_path, *items, references=()):
    return read_still(saved(tmp_path, "a.avif", heif_bytes(items, references)), SourceOptions())


def clap(*numbers):
    return box(b"clap", struct.pack(">IIIIiIiI", *numbers))


@pytest.mark.parametrize(
    ("numbers", "rows", "columns"),
    [
        ((8, 2, 6, 3, -4, 2, 3, 3), slice(4, 6), slice(2, 6)),
        ((1, 1, 1, 1, 11, 2, 7, 2), slice(7, 8), slice(11, 12)),
        ((1, 1, 1, 1, -11, 2, -7, 2), slice(0, 1), slice(0, 1)),
    ],
)
def test_a_clean_aperture_is_placed_by_its_centre(tmp_path, numbers, rows, columns):
    still = read(tmp_path, tile(clap(*numbers)))
    assert (still.frame.planes[0].tolist(), still.damage) == (GRAY[rows, columns].tolist(), ())


@pytest.mark.parametrize(
    "numbers",
    [
        (4, 0, 4, 1, 0, 1, 0, 1),
        (4, 1, 4, 1, 5, 1, 0, 1),
        (4, 1, 4, 1, 0, 1, 3, 1),
        (4, 1, 4, 1, -5, 1, 0, 1),
        (0, 1, 4, 1, 0, 1, 0, 1),
    ],
)
def test_a_crop_that_does_not_fit_is_damage(tmp_path, numbers):
    still = read(tmp_path, tile(clap(*numbers)))
    assert still.warnings == ("its crop is damaged, so the whole picture is shown",)
    assert still.info.size == (12, 8)


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("axis", [None, 0, 1])
def test_a_turn_and_then_a_mirror(tmp_path, turns, axis):
    mirror = [] if axis is None else [box(b"imir", bytes([2 + axis]))]
    frame = read(tmp_path, tile(box(b"irot", bytes([4 + turns])), *mirror)).frame
    transpose, flip_x, flip_y = frame.orientation
    upright = (GRAY.T if transpose else GRAY)[:: 1 - 2 * flip_y, :: 1 - 2 * flip_x]
    expected = np.rot90(GRAY, turns)
    assert upright.tolist() == (expected if axis is None else np.flip(expected, axis)).tolist()


@pytest.mark.parametrize(("curve", "peak"), [(16, 700), (18, None)])
def test_pixel_aspect_and_the_peak_of_pq(tmp_path, curve, peak):
    color = box(b"colr", b"nclx", struct.pack(">HHHB", 9, curve, 200, 0x80))
    levels, aspect = box(b"clli", struct.pack(">HH", 700, 120)), struct.pack(">II", 3, 2)
    still = read(tmp_path, tile(color, levels, box(b"pasp", aspect)))
    assert (still.frame.peak_nits, still.frame.pixel_aspect) == (peak, 1.5)
    assert still.info.assumptions == ("The matrix is unknown, so BT.709's is used.",)
    assert still.info.facts["codec"] == "av1"


def test_a_grid_with_wide_sizes(tmp_path):
    grid = b"grid", struct.pack(">4BII", 0, 1, 1, 0, 11, 15), []
    frame = read(tmp_path, grid, tile(), references=[(b"dimg", 1, 2, 2)]).frame
    assert frame.planes[0].tolist() == np.vstack([GRAY, GRAY])[:15, :11].tolist()


def test_what_cannot_be_put_together(tmp_path):
    grid, small = (b"grid", struct.pack(">4BHH", 0, 0, 0, 1, 20, 8), []), av1_item(GRAY[:, :8])
    huge = b"grid", struct.pack(">4BII", 0, 1, 0, 0, 10**6, 10**6), []
    for items, references, message in [
        ([grid, tile()], [(b"dimg", 1, 2)], "tiles are missing"),
        ([grid, tile(), small], [(b"dimg", 1, 2, 3)], "tiles differ in size"),
        ([huge, tile()], [(b"dimg", 1, 2)], "1000000×1000000"),
        ([tile(), tile()], [(b"pred", 1, 2)], "predicted from another"),
        ([(b"jpeg", b"x", [])], [], "type 'jpeg' is not supported"),
        ([(b"tmap", b"x", []), tile()], [(b"dimg", 1, 2)], "an item is missing"),
    ]:
        with pytest.raises(HdrplayError, match=message):
            read(tmp_path, *items, references=references)


def test_a_tone_map_may_be_the_primary_item_and_name_its_own_primaries(tmp_path):
    color = box(b"colr", b"nclx", struct.pack(">HHHB", 9, 16, 9, 0x80))
    tone_map = b"tmap", b"\0" + iso_gain_bytes((0, 2, 1, 0, 0), flags=0), [color]
    links = [(b"dimg", 1, 2, 3)]
    still = read(tmp_path, tone_map, tile(), tile(), references=links)
    assert (still.info.facts["primaries"], still.info.facts["gain_map"]) == ("bt2020", True)
    empty = b"av01", b"x", [box(b"ispe", bytes(12))]
    still = read(tmp_path, tone_map, tile(), empty, references=links)
    assert "its size is impossible" in still.warnings[0]
    assert still.frame.encoding.transfer is Transfer.SRGB
