"""Picture files of many kinds, written from their formats' descriptions, and reading them back."""

import io
import struct
import zlib
from functools import cache

import numpy as np
import OpenEXR
from PIL import Image

import hdrplay
from hdrplay.sources.opening import open_source
from hdrplay.sources.options import SourceOptions

WHITE_NITS = 203.0
# The colourants of the Display P3 profile that Apple ships.
P3_COLORANTS = (
    (0.51512, 0.2412, -0.00105),
    (0.29198, 0.69225, 0.04189),
    (0.1571, 0.06657, 0.78407),
)
_D50 = (0.9642, 1, 0.8249)
SRGB_PARAMETERS = (2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)


def nits(path, **options):
    """The first frame's light, through the real shaders."""
    with hdrplay.open(path, **options) as source:
        return next(iter(source)).to_nits()


@cache
def photograph(path):
    """`nits` of a real file, which is read once. Tests share it, so it is read-only."""
    light = nits(path)
    light.flags.writeable = False
    return light


def first_frame(path, **options):
    """The source's description and its first frame."""
    with open_source(path, SourceOptions(**options)) as source:
        return source.info, next(source.frames())


def saved(folder, name, data):
    path = folder / name
    path.write_bytes(data)
    return path


def random_light(height=6, width=8, seed=0):
    return np.random.default_rng(seed).uniform(0.1, 4, (height, width, 3)).astype(np.float32)


def random_codes(*shape, dtype=np.uint8):
    return np.random.default_rng(1).integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def rgb_channels(rgb, prefix=""):
    return {f"{prefix}{name}": np.ascontiguousarray(rgb[..., at]) for at, name in enumerate("RGB")}


def flat_channels(names, value, shape=(4, 4)):
    return {name: np.full(shape, value, np.float16) for name in names.split()}


def window(left, top, right, bottom):
    return np.array([left, top], np.int32), np.array([right, bottom], np.int32)


def write_exr(path, channels, **header):
    defaults = {"type": OpenEXR.scanlineimage, "compression": OpenEXR.ZIP_COMPRESSION}
    OpenEXR.File(defaults | header, dict(channels)).write(str(path))
    return path


def write_exr_parts(path, *parts):
    """Each part is its name, its channels and its header."""
    OpenEXR.File(
        [
            OpenEXR.Part({"type": OpenEXR.scanlineimage, **header}, dict(channels), name)
            for name, channels, header in parts
        ]
    ).write(str(path))
    return path


def radiance_bytes(rgb, *lines, axes="-Y +X", run_length=False, layout="rgbe"):
    """`rgb` is in the order in which it is stored."""
    exponent = np.frexp(rgb.max(axis=2))[1]
    rgbe = np.dstack([np.ldexp(rgb, 8 - exponent[..., None]), exponent + 128]).astype(np.uint8)
    (rows, columns), (first, second) = rgb.shape[:2], axes.split()
    header = ["#?RADIANCE", *lines, f"FORMAT=32-bit_rle_{layout}", ""]
    text = "\n".join([*header, f"{first} {rows} {second} {columns}", ""]).encode()
    if not run_length:
        return text + rgbe.tobytes()
    return text + b"".join(
        struct.pack(">BBH", 2, 2, columns) + b"".join(bytes([columns, *each]) for each in row.T)
        for row in rgbe
    )


def pfm_bytes(pixels, scale=-1.0, newline="\n"):
    height, width = pixels.shape[:2]
    header = newline.join(["PF" if pixels.ndim == 3 else "Pf", f"{width} {height}", f"{scale}", ""])
    return header.encode() + pixels[::-1].astype("<f4" if scale < 0 else ">f4").tobytes()


def pfs_bytes(channels, **tags):
    height, width = next(iter(channels.values())).shape
    lines = ["PFS1", f"{width} {height}", len(channels), len(tags)]
    lines += [f"{name}={value}" for name, value in tags.items()]
    lines += [f"{name}\n0" for name in channels]
    planes = (plane.astype("<f4").tobytes() for plane in channels.values())
    return "\n".join(map(str, [*lines, "ENDH"])).encode() + b"".join(planes)


def npy_bytes(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def dds_bytes(pixels, dxgi_format):
    height, width = pixels.shape[:2]
    header = struct.pack("<4I56x2I4s40x", 124, 0x1007, height, width, 32, 4, b"DX10")
    return b"DDS " + header + struct.pack("<5I", dxgi_format, 3, 0, 1, 0) + pixels.tobytes()


def psd_bytes(samples, mode=3, layer_count=0, resources=(), packed=False, version=1, palette=b""):
    """A Photoshop document with only a merged picture. Booleans make a bitmap."""
    height, width, channels = samples.shape
    bits = 1 if samples.dtype == bool else 8 * samples.itemsize
    planes = np.moveaxis(samples, 2, 0).astype(samples.dtype.newbyteorder(">")).reshape(-1, width)
    rows = [(np.packbits(row) if bits == 1 else row).tobytes() for row in planes]
    if packed:
        rows = [bytes([len(row) - 1]) + row for row in rows]
        rows = [len(row).to_bytes(2 * version) for row in rows] + rows
    entries = b"".join(
        b"8BIM%b\2ab\0%b%b"
        % (number.to_bytes(2), len(data).to_bytes(4), data + bytes(len(data) % 2))
        for number, data in resources
    )
    layers = (2).to_bytes(4 * version) + struct.pack(">h", layer_count)
    sections = ((palette, 4), (entries, 4), (layers, 4 * version))
    return (
        struct.pack(">4sH6xHIIHH", b"8BPS", version, channels, height, width, bits, mode)
        + b"".join(len(section).to_bytes(size) + section for section, size in sections)
        + struct.pack(">H", packed)
        + b"".join(rows)
    )


def film_scan_bytes(codes, kind):
    """10-bit printing densities, as "dpx" or "cineon"."""
    height, width = codes.shape[:2]
    header = bytearray(2048)
    if kind == "dpx":
        struct.pack_into(">4sI", header, 0, b"SDPX", 2048)
        struct.pack_into(">II20x4BH", header, 772, width, height, 50, 1, 1, 10, 1)
    else:
        struct.pack_into(">II", header, 0, 0x802A5FD7, 2048)
        struct.pack_into(">BB4xBxII", header, 192, 0, 3, 10, width, height)
        header[681] = 5
    return bytes(header) + (codes << [22, 12, 2]).sum(axis=2).astype(">u4").tobytes()


def png_chunk(kind, content):
    return (
        struct.pack(">I", len(content))
        + kind
        + content
        + struct.pack(">I", zlib.crc32(kind + content))
    )


def png_bytes(pixels, **chunks):
    """From (h, w, 1 to 4) integers."""
    height, width, channels = pixels.shape
    layout = (width, height, 8 * pixels.itemsize, (0, 4, 2, 6)[channels - 1], 0, 0, 0)
    rows = b"".join(b"\0" + row.tobytes() for row in pixels.astype(pixels.dtype.newbyteorder(">")))
    chunks = {
        "IHDR": struct.pack(">IIBBBBB", *layout),
        **chunks,
        "IDAT": zlib.compress(rows),
        "IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(png_chunk(k.encode(), v) for k, v in chunks.items())


def pillow_bytes(image, kind, **options):
    file = io.BytesIO()
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(
        file, kind, **options
    )
    return file.getvalue()


def exif_bytes(orientation=1, maker_note=None):
    exif = Image.Exif()
    exif[0x0112] = orientation
    if maker_note:
        exif[0x8769] = {0x927C: maker_note}
    return exif.tobytes()


def _fixed(numbers):
    return b"".join(struct.pack(">i", round(number * 65536)) for number in numbers)


def parametric_curve(kind, parameters):
    return b"para" + struct.pack(">IHH", 0, kind, 0) + _fixed(parameters)


def table_curve(values):
    return b"curv" + struct.pack(f">II{len(values)}H", 0, len(values), *values)


def icc_bytes(curve, space="RGB ", description="Test", **more_tags):
    """A Display P3 or grey profile with that curve. Without a curve it has only `more_tags`."""
    name = description.encode() + b"\0"
    tags = {"desc": b"desc" + struct.pack(">II", 0, len(name)) + name + bytes(78), **more_tags}
    tags["wtpt"] = b"XYZ \0\0\0\0" + _fixed(_D50)
    if space == "GRAY":
        tags["kTRC"] = curve
    elif curve:
        for letter, colorant in zip("rgb", P3_COLORANTS, strict=True):
            tags |= {f"{letter}XYZ": b"XYZ \0\0\0\0" + _fixed(colorant), f"{letter}TRC": curve}
    start, table, body = 132 + 12 * len(tags), b"", b""
    for key, content in tags.items():
        table += struct.pack(">4sII", key.encode(), start + len(body), len(content))
        body += content + bytes(-len(content) % 4)
    kinds = b"mntr" + space.encode() + b"XYZ " if curve else b"prtr" + space.encode() + b"Lab "
    header = struct.pack(">III", start + len(body), 0, 0x02400000) + kinds + bytes(12) + b"acsp"
    header = (header.ljust(68, b"\0") + _fixed(_D50)).ljust(128, b"\0")
    return header + struct.pack(">I", len(tags)) + table + body


def with_jpeg_segments(jpeg, *segments):
    """Each is the number of an APP marker and its content."""
    added = (
        struct.pack(">BBH", 0xFF, 0xE0 + n, len(content) + 2) + content for n, content in segments
    )
    return jpeg[:2] + b"".join(added) + jpeg[2:]


def adobe_xmp(attributes="", elements=""):
    return (
        "http://ns.adobe.com/xap/1.0/\0<rdf:Description "
        f'xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0" {attributes}>'
        f"{elements}</rdf:Description>"
    ).encode()


def iso_gain_bytes(*channels, headrooms=(0, 2), flags=0x40):
    """Each channel is its least and most stops, its gamma, and its base and HDR offsets."""
    numbers = [*headrooms, *(number for channel in channels for number in channel)]
    fractions = b"".join(struct.pack(">iI", round(number * 1000), 1000) for number in numbers)
    return struct.pack(">HHB", 0, 0, flags | (0x80 if len(channels) == 3 else 0)) + fractions


def gain_map_jpeg(base, gain_map, segment, **options):
    primary = pillow_bytes(base, "JPEG", quality=100, **options)
    secondary = pillow_bytes(gain_map, "JPEG", quality=100)
    return with_jpeg_segments(primary, (1, adobe_xmp())) + with_jpeg_segments(secondary, segment)


def box(kind, *contents):
    content = b"".join(contents)
    return struct.pack(">I", len(content) + 8) + kind + content


def av1_item(gray, *properties):
    """An item for `heif_bytes`: one lossless AV1 picture."""
    import imagecodecs

    coded = bytes(imagecodecs.avif_encode(gray, level=100, speed=10, numthreads=1))
    size = box(b"ispe", struct.pack(">III", 0, gray.shape[1], gray.shape[0]))
    return b"av01", coded[coded.index(b"mdat") + 4 :], [size, *properties]


def heif_bytes(items, references=()):
    """Items, numbered from 1, are (type, content, properties); references (type, from, *to)."""
    kinds = places = links = data = b""
    properties = []
    for number, (kind, content, own) in enumerate(items, 1):
        kinds += box(b"infe", struct.pack(">IHH4sx", 2 << 24, number, 0, kind))
        places += struct.pack(">HHHHII", number, 1, 0, 1, len(data), len(content))
        first = len(properties) + 1
        links += struct.pack(">HB", number, len(own)) + bytes(range(first, first + len(own)))
        properties, data = properties + own, data + content
    count = len(items)
    arrows = (
        box(kind, struct.pack(f">HH{len(to)}H", at, len(to), *to)) for kind, at, *to in references
    )
    return box(b"ftyp", b"avif", bytes(4), b"mif1") + box(
        b"meta",
        bytes(4),
        box(b"pitm", struct.pack(">IH", 0, 1)),
        box(b"iinf", struct.pack(">IH", 0, count), kinds),
        box(b"iloc", struct.pack(">IBBH", 1 << 24, 0x44, 0, count), places),
        box(b"iref", bytes(4), *arrows),
        box(b"iprp", box(b"ipco", *properties), box(b"ipma", struct.pack(">II", 0, count), links)),
        box(b"idat", data),
    )
