"""Moments of a video that are quick to reach, for previews."""

from contextlib import suppress

import av

from ..source import SourceInfo
from .container import open_container, seek_before

_MAX_PIXELS = 50e6
"""To decode for one preview: 6 frames of 4K, or 24 of 1080p."""
_LANDING_FRAMES = 3
"""A seek to a key frame's very time starts from the one before."""


class KeyFrames:
    def __init__(self, info: SourceInfo) -> None:
        self._info, self._container = info, open_container(info.location)

    def within_reach(self, seconds: float) -> float:
        """`seconds`, or as far towards it from its key frame as a little decoding goes."""
        info = self._info
        frames = max(_MAX_PIXELS / (info.size[0] * info.size[1]), _LANDING_FRAMES)
        with suppress(av.FFmpegError):
            seek_before(self._container, info.origin_seconds + seconds)
            for packet in self._container.demux(self._container.streams[info.video_stream_index]):
                if packet.is_keyframe and packet.pts is not None and packet.time_base:
                    key_seconds = float(packet.pts * packet.time_base) - info.origin_seconds
                    return min(seconds, key_seconds + frames / info.frame_rate)
        return seconds

    def close(self) -> None:
        self._container.close()
