"""Clips with subtitle streams, which the tests write packet by packet."""

import struct
from fractions import Fraction

import av
import numpy as np

from tests.support.clips import write_numbered_clip


def write_pgs(path, shows, canvas=(1920, 1080), box=(760, 900, 400, 100), colors=None):
    """Blu-ray subtitles: a box at each (start, end): opaque yellow left, faint white right.

    `colors` gives the two others, each as Y, Cr, Cb and alpha.
    """
    left, right = colors or ((219, 138, 16, 255), (235, 128, 128, 136))
    x, y, width, height = box
    run = struct.pack(">BH", 0, 0xC000 | width // 2)
    pixels = struct.pack(">HH", width, height) + (run + b"\1" + run + b"\2\0\0") * height

    def segment(seconds, kind, body=b""):
        return struct.pack(">2sIIBH", b"PG", round(seconds * 90000), 0, kind, len(body)) + body

    with open(path, "wb") as file:
        for start, end in shows:
            head = struct.pack(">HHBH", *canvas, 0x10, 0)
            file.write(
                segment(start, 0x16, head + struct.pack(">4BHBBHH", 0x80, 0, 0, 1, 0, 0, 0, x, y))
            )
            file.write(segment(start, 0x14, bytes([0, 0, 1, *left, 2, *right])))
            file.write(segment(start, 0x15, b"\0\0\0\xc0" + len(pixels).to_bytes(3) + pixels))
            file.write(
                segment(start, 0x80) + segment(end, 0x16, head + bytes(4)) + segment(end, 0x80)
            )
    return path


def write_subtitled_clip(path, subtitle_file, seconds=100, **keywords):
    """Matroska at one frame a second, with `subtitle_file` copied in as its default track."""
    plain = write_numbered_clip(
        path.with_name("plain.mkv"), seconds, rate=1, options={"g": "2"}, **keywords
    )
    with (
        av.open(str(plain)) as video,
        av.open(str(subtitle_file)) as text,
        av.open(str(path), "w") as out,
    ):
        packets = []
        for source in (video, text):
            stream = out.add_stream_from_template(source.streams[0])
            stream.disposition = av.stream.Disposition.default.value
            packets += [(packet, stream) for packet in source.demux() if packet.size]
        packets.sort(key=lambda pair: (pair[0].dts or 0) * Fraction(pair[0].time_base))
        for packet, stream in packets:
            packet.stream = stream
            out.mux(packet)
    return path


def ink(image):
    """Where an image has letters, as against outline or nothing."""
    return np.asarray(image.pixels)[..., :3].max(axis=2) > 128
