"""The few EXIF tags that bear on how a picture is shown."""

from typing import NamedTuple

from ...core.frame import Orientation
from .picture import Damage, Unreadable, library_call

_ORIENTATIONS = {
    2: Orientation(flip_x=True),
    3: Orientation(flip_x=True, flip_y=True),
    4: Orientation(flip_y=True),
    5: Orientation(transpose=True),
    6: Orientation(transpose=True, flip_x=True),
    7: Orientation(transpose=True, flip_x=True, flip_y=True),
    8: Orientation(transpose=True, flip_y=True),
}


class Exif(NamedTuple):
    orientation: Orientation = Orientation()
    adobe_rgb: bool = False
    """The mark by which cameras name Adobe RGB, without a profile."""
    maker_note: bytes = b""
    damage: tuple[Damage, ...] = ()


def orientation_from_code(code: object) -> Orientation:
    """The orientation that a TIFF or EXIF code stands for."""
    return _ORIENTATIONS.get(code, Orientation()) if isinstance(code, int) else Orientation()


def parse_exif(data: bytes | None) -> Exif:
    """The tags that can be read: damaged metadata is no reason to refuse a picture."""
    found = Exif()
    if not data:
        return found
    from PIL import ExifTags, Image

    try:
        with library_call():
            tags = Image.Exif()
            tags.load(data)
            found = Exif(orientation_from_code(tags.get(ExifTags.Base.Orientation)))
            photo = tags.get_ifd(ExifTags.IFD.Exif)
            if isinstance(note := photo.get(ExifTags.Base.MakerNote), bytes):
                found = found._replace(maker_note=note)
            if ExifTags.IFD.Interop in photo:
                index = tags.get_ifd(ExifTags.IFD.Interop).get(ExifTags.Interop.InteropIndex)
                found = found._replace(adobe_rgb=index == "R03")
    except Unreadable:
        damage = Damage("its EXIF tags are damaged", "the picture may not be upright")
        return found._replace(damage=(damage,))
    return found
