"""Decoded sound: a decoder that follows a change of codec, and a tracker for gaps."""

from typing import cast

import av
from av import AudioCodecContext, AudioFrame

from .audio_packets import AudioPacket

_MIN_GAP_SECONDS = 0.015
_MIN_GAP_FRAMES = 0.9
"""A lost packet leaves a gap of a whole frame, less the rounding of its timestamps."""


class TrackDecoder:
    """A decoder for one sound track, whose packets may be in another codec than its stream."""

    def __init__(self) -> None:
        self._other_codecs: dict[str, AudioCodecContext] = {}
        self._after_error = False

    def decode(self, audio: AudioPacket) -> list[AudioFrame]:
        """The packet's frames. Raises `av.FFmpegError` if it is damaged."""
        codec: AudioCodecContext = audio.packet.stream.codec_context
        if audio.codec != codec.codec.canonical_name:
            if audio.codec not in self._other_codecs:
                created = av.CodecContext.create(audio.codec, "r")
                self._other_codecs[audio.codec] = cast(AudioCodecContext, created)
            codec = self._other_codecs[audio.codec]
        try:
            frames = codec.decode(audio.packet)
        except av.FFmpegError:
            self._after_error = True
            raise
        if self._after_error and frames:
            self._after_error = False
            _silence(frames[0])
        return frames


def _silence(frame: AudioFrame) -> None:
    """Mute a transform codec's frame: its overlap with a damaged one may be 20 dB too loud."""
    if frame.format.name == "fltp":
        for plane in frame.planes:
            plane.update(bytes(plane.buffer_size))


class GapTracker:
    """The end of a track's sound so far, against which a gap is told from timestamp jitter."""

    def __init__(self, min_gap_seconds: float = _MIN_GAP_SECONDS) -> None:
        self.end_seconds: float | None = None
        """None until some sound has been added."""
        self._min_gap_seconds = min_gap_seconds

    def gap_before(self, start_seconds: float, duration_seconds: float) -> float:
        """The seconds missing before this frame: negative for an overlap, and 0 for jitter."""
        if self.end_seconds is None:
            return 0.0
        gap = start_seconds - self.end_seconds
        return gap if abs(gap) > self._jitter_seconds(duration_seconds) else 0.0

    def add(self, start_seconds: float, duration_seconds: float) -> None:
        self.end_seconds = start_seconds + duration_seconds
        self._min_gap_seconds = self._jitter_seconds(duration_seconds)

    def _jitter_seconds(self, duration_seconds: float) -> float:
        """The largest step that is no gap. Frames may vary in length, so the longest counts."""
        return max(self._min_gap_seconds, _MIN_GAP_FRAMES * duration_seconds)
