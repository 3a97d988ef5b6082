"""Writes Dolby Vision clips, whose metadata is packed here bit by bit."""

import av
import numpy as np

from tests.support.clips import write_clip

FRACTION_BITS = 23
# The matrices and offset of profile 5, over 2^13, 2^28 and 2^14.
IPT_TO_LMS = [8192, 799, 1681, 8192, -933, 1091, 8192, 267, -5545]
IPT_OFFSET = [0, 1 << 27, 1 << 27]
UNDO_CROSSTALK = [17081, -349, -349, -349, 17081, -349, -349, -349, 17081]


class Bits:
    def __init__(self):
        self.text = ""

    def put(self, width, *values):
        self.text += "".join(format(value % (1 << width), f"0{width}b") for value in values)

    def golomb(self, *values):
        for value in values:
            self.put(2 * (value + 1).bit_length() - 1, value + 1)

    def weights(self, values):
        for value in np.ravel(values):
            whole, fraction = divmod(round(value * 2**FRACTION_BITS), 2**FRACTION_BITS)
            self.golomb(2 * whole - 1 if whole > 0 else -2 * whole)
            self.put(FRACTION_BITS, fraction)

    def to_bytes(self, padding="0"):
        self.text += padding * (-len(self.text) % 8)
        return int(self.text, 2).to_bytes(len(self.text) // 8, "big")


def rpu(curves, *, ipt=True, peak_code=3079):
    """`curves` are three (pivots, pieces). A piece is (c0, c1, c2), or (constant, (3, 7) MMR)."""
    bits = Bits()
    bits.put(6, 2)  # Type.
    bits.put(11, 18)  # Format.
    bits.put(4, 0 if ipt else 1, 0)  # Profile and level.
    bits.put(4, 0b1000)  # Sequence header, with fixed-point weights.
    bits.golomb(FRACTION_BITS)
    bits.put(3, 0b011)  # Normalised, full range.
    bits.golomb(2, 2, 4)  # 10, 10 and 12 bits.
    bits.put(8, 0b00000110)  # No enhancement layer; colour metadata follows.
    bits.golomb(0, 0, 0)
    for pivots, _ in curves:
        bits.golomb(len(pivots) - 2)
        bits.put(10, *np.diff(pivots, prepend=0).tolist())
    bits.golomb(0, 0)
    for piece in (piece for _, pieces in curves for piece in pieces):
        if len(piece) == 3:
            bits.golomb(0, 1)
        else:
            bits.golomb(1)
            bits.put(2, 2)
        for weights in piece:
            bits.weights(weights)
    _put_color(bits, peak_code)
    body = bits.to_bytes()
    return body + _crc32_mpeg(body).to_bytes(4, "big") + b"\x80"


def _put_color(bits, peak_code):
    bits.golomb(0, 0, 1)
    bits.put(16, *IPT_TO_LMS)
    bits.put(32, *IPT_OFFSET)
    bits.put(16, *UNDO_CROSSTALK, 65535, 0, 0, 0, 0)
    bits.put(5, 12)
    bits.put(2, 2, 0, 1)
    bits.put(12, 62, 3696)
    bits.put(10, 42)
    bits.golomb(1)  # One extension block: five bytes of level 1.
    bits.to_bytes()
    bits.golomb(5)
    bits.put(8, 1)
    bits.put(12, 0, peak_code, 1000)
    bits.put(4, 0)


def _crc32_mpeg(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte << 24
        for _ in range(8):
            crc = (crc << 1 ^ (0x104C11DB7 if crc >> 31 else 0)) & 0xFFFFFFFF
    return crc


def write_hevc(path, picture, metadata, tags=None):
    """A raw stream of one lossless picture, with the metadata in a NAL unit of type 62."""
    options = {"x265-params": "lossless=1"}
    write_clip(path, [picture], codec="libx265", tags=tags, options=options)
    escaped = bytearray()
    for byte in b"\x19" + metadata:
        escaped += bytes([3, byte] if escaped.endswith(b"\0\0") and byte <= 3 else [byte])
    path.write_bytes(path.read_bytes() + b"\0\0\0\1\x7c\x01" + escaped)
    return path


def write_profile_10(path, pictures, metadata):
    """AV1 in MP4 under the name "dav1", with the metadata in a T.35 unit before each picture."""
    plain = write_clip(
        path.with_suffix(".av1.mp4"), pictures, codec="libsvtav1", options={"crf": "1", "g": "1"}
    )
    with av.open(plain) as reader, av.open(path, "w") as writer:
        stream = writer.add_stream_from_template(reader.streams.video[0], opaque=True)
        for old in filter(lambda packet: packet.size, reader.demux()):
            data = bytes(old)
            after_sequence_header = 2 + data[1]
            unit = _t35_unit(metadata)
            new = av.Packet(data[:after_sequence_header] + unit + data[after_sequence_header:])
            for name in ("pts", "dts", "duration", "time_base", "is_keyframe"):
                setattr(new, name, getattr(old, name))
            new.stream = stream
            writer.mux(new)
    before, _, after = path.read_bytes().rpartition(b"av01")
    path.write_bytes(before + b"dav1" + after)
    return path


def _t35_unit(metadata):
    assert len(metadata) < 256
    bits = Bits()
    bits.put(27, 0x01BE6841)  # The EMDF header that Dolby Vision always has.
    bits.put(9, len(metadata) << 1)
    bits.put(8, *metadata)
    bits.put(17, 0x400)
    payload = b"\x04\xb5\x00\x3b\x00\x00\x08\x00" + bits.to_bytes("1") + b"\x80"
    return bytes([0x2A, len(payload) & 127 | 128, len(payload) >> 7]) + payload
