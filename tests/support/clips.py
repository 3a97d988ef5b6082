"""Small clips with known pixels, tags and timestamps, written with PyAV."""

from fractions import Fraction

import av
import numpy as np

from hdrplay.system.c_output import silence_svt_av1

# Tags, as H.273 code points.
SDR = {"color_trc": 1, "color_primaries": 1, "colorspace": 1, "color_range": 1}
PQ = {"color_trc": 16, "color_primaries": 9, "colorspace": 9, "color_range": 1}
HLG = {**PQ, "color_trc": 18}

SAMPLE_RATE = 48000
_NUMBER_BITS = 12
_QUIET_AND_QUICK = {
    "libx264": {"preset": "veryfast"},
    "libx265": {"preset": "ultrafast", "x265-params": "log-level=none:pools=1:frame-threads=1"},
    "libvpx-vp9": {"deadline": "realtime", "cpu-used": "8"},
}


def picture_from_planes(planes, pixel_format):
    """An `av.VideoFrame` whose planes hold these arrays, in FFmpeg's order and sample type."""
    height, width = planes[0].shape[:2]
    picture = av.VideoFrame(width, height, pixel_format)
    for plane, values in zip(picture.planes, planes, strict=True):
        rows = np.ascontiguousarray(values).view(np.uint8).reshape(len(values), -1)
        memory = np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)
        memory[:] = 0
        memory[:, : rows.shape[1]] = rows
    return picture


def ycbcr_picture(luma, cb=None, cr=None, pixel_format="yuv420p", size=(96, 64)):
    """Planar YCbCr from code values: numbers, or arrays of the planes' sizes. Grey by default."""
    if np.ndim(luma) == 2:
        size = np.shape(luma)[::-1]
    components = av.VideoFormat(pixel_format, *size).components
    bits = components[0].bits
    dtype = np.uint8 if bits == 8 else np.uint16
    planes = [
        np.full((part.height, part.width), 1 << (bits - 1) if codes is None else codes, dtype)
        for part, codes in zip(components, (luma, cb, cr), strict=True)
    ]
    return picture_from_planes(planes, pixel_format)


def numbered_picture(number, pixel_format="yuv420p", size=(96, 64)):
    """`number` in binary as bright and dark bars in the top half, over a ramp that moves."""
    width, height = size
    columns = np.arange(width)
    luma = np.empty((height, width), int)
    luma[: height // 2] = np.where(number >> (columns * _NUMBER_BITS // width) & 1, 180, 16)
    luma[height // 2 :] = 40 + (columns + 3 * number) % width * 120 // width
    bits = av.VideoFormat(pixel_format).components[0].bits
    return ycbcr_picture(luma << (bits - 8), pixel_format=pixel_format)


def frame_number(picture):
    """Read the number back from a `RawFrame`, or from an array of any size and scale."""
    pixels = np.asarray(picture.planes[0] if hasattr(picture, "planes") else picture, float)
    gray = pixels[..., :3].mean(axis=2) if pixels.ndim == 3 else pixels
    height, width = gray.shape
    bars = gray[height // 4, ((np.arange(_NUMBER_BITS) + 0.5) * width / _NUMBER_BITS).astype(int)]
    # The ramp's middle lies between the two levels under any rising curve.
    threshold = np.median(gray[height * 3 // 4])
    return int(sum(1 << bit for bit, level in enumerate(bars) if level > threshold))


def write_numbered_clip(path, count=24, *, pixel_format="yuv420p", size=(96, 64), **keywords):
    """A clip whose frames show 0, 1, 2 and so on to `frame_number`. Keywords as `write_clip`."""
    pictures = [numbered_picture(number, pixel_format, size) for number in range(count)]
    return write_clip(path, pictures, **keywords)


def write_clip(
    path,
    pictures,
    *,
    codec="libx264",
    rate=24,
    times=None,
    tags=None,
    options=None,
    container_format=None,
    container_options=None,
    audio=None,
    prepare=None,
):
    """Encode `av.VideoFrame`s to `path`, and return it. Use the codec "ffv1" for exact pixels.

    `times` are in seconds, and may repeat where the container allows it. `audio` is a codec such
    as "aac", for a 440 Hz stereo tone that lasts as long as the pictures. `prepare(container,
    stream)` may set anything else before the header is written.
    """
    if codec == "libsvtav1":
        silence_svt_av1()  # It reads its log level once, which holds for the tests that follow.
    rate = Fraction(rate)
    time_base = 1 / rate if times is None else Fraction(1, 90000)
    times = [index / rate for index in range(len(pictures))] if times is None else times
    with av.open(
        f"file:{path}", "w", format=container_format, container_options=container_options
    ) as container:
        stream = container.add_stream(codec, rate=rate, options=_options(codec, options))
        encoder = stream.codec_context
        encoder.width, encoder.height = pictures[0].width, pictures[0].height
        encoder.pix_fmt, encoder.thread_count = pictures[0].format.name, 1
        for owner in (encoder, *pictures):
            for name, value in (tags or {}).items():
                setattr(owner, name, value)
        audio_stream = audio and container.add_stream(audio, rate=SAMPLE_RATE, layout="stereo")
        stream.time_base = time_base
        if prepare:
            prepare(container, stream)
        container.start_encoding()
        packets = _video_packets(stream, pictures, times, rate, time_base)
        if audio_stream:
            packets += _tone_packets(audio_stream, times[0], times[-1] + 1 / rate)
        container.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return path


def _options(codec, options):
    merged = {**_QUIET_AND_QUICK.get(codec, {}), **(options or {})}
    if codec == "libx265" and "x265-params" in (options or {}):
        merged["x265-params"] += ":" + _QUIET_AND_QUICK[codec]["x265-params"]
    return merged


def _video_packets(stream, pictures, times, rate, time_base):
    """Encoders insist on rising timestamps, so the wanted ones are put on afterwards."""
    packets = []
    for index, picture in enumerate(pictures):
        picture.pts, picture.time_base = index, 1 / rate
        packets += stream.encode(picture)
    packets += stream.encode()

    def stamp(packet, ticks):
        index = round(ticks * packet.time_base * rate)
        return round((times[max(index, 0)] + min(index, 0) / rate) / time_base)

    for packet in packets:
        # x265 leaves the decoding time unset in a clip too short to reorder.
        dts = packet.dts if len(packets) > 2 else packet.pts
        packet.pts, packet.dts = stamp(packet, packet.pts), stamp(packet, dts)
        packet.time_base, packet.duration = time_base, round(1 / rate / time_base)
    return packets


def _tone_packets(stream, start_seconds, end_seconds):
    samples = np.arange(round((end_seconds - start_seconds) * SAMPLE_RATE))
    tone = (0.25 * np.sin(2 * np.pi * 440 * samples / SAMPLE_RATE)).astype(np.float32)
    frame = av.AudioFrame.from_ndarray(np.stack([tone, tone]), format="fltp", layout="stereo")
    frame.sample_rate, frame.time_base = SAMPLE_RATE, Fraction(1, SAMPLE_RATE)
    frame.pts = round(start_seconds * SAMPLE_RATE)
    return [*stream.encode(frame), *stream.encode()]
