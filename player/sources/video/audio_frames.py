"""Decoding a sound track whose codec may change, or be unknown until it starts."""

from typing import cast

import av
from av import AudioCodecContext, AudioFrame

from .audio_packets import AudioPacket


class TrackDecoder:
    """For the packets of one track."""

    def __init__(self) -> None:
        self._others: dict[str, AudioCodecContext] = {}
        self._after_fault = False

    def decode(self, placed: AudioPacket) -> list[AudioFrame]:
        """Raises `av.FFmpegError` for a damaged packet."""
        codec: AudioCodecContext = placed.packet.stream.codec_context
        if placed.codec != codec.codec.canonical_name:
            if placed.codec not in self._others:
                created = av.CodecContext.create(placed.codec, "r")
                self._others[placed.codec] = cast(AudioCodecContext, created)
            codec = self._others[placed.codec]
        try:
            frames = codec.decode(placed.packet)
        except av.FFmpegError:
            self._after_fault = True
            raise
        if self._after_fault and frames:
            self._after_fault = False
            _silence_overlap(frames[0])
        return frames


def _silence_overlap(frame: AudioFrame) -> None:
    """Transform codecs overlap a frame with the last, and a broken one may be 20 dB too loud."""
    if frame.format.name == "fltp":
        for plane in frame.planes:
            plane.update(bytes(plane.buffer_size))
