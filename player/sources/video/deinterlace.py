"""Deinterlacing with FFmpeg's bwdif, one picture out for each that goes in."""

from contextlib import suppress

import av
from av import VideoFrame
from av.filter import Graph

_MIN_SIDE = 8


class Deinterlacer:
    """A bwdif graph that is kept while pictures come in order, and rebuilt after a seek."""

    def __init__(self) -> None:
        self._graph = Graph()
        self._waiting: VideoFrame | None = None
        """The filter holds each picture back until it has seen the next."""

    def apply(
        self, before: VideoFrame | None, picture: VideoFrame, after: VideoFrame | None
    ) -> VideoFrame:
        """The progressive picture. It depends on these three alone, so a seek gives the same."""
        if min(picture.width, picture.height) < _MIN_SIDE:
            return picture
        if picture is not self._waiting:
            self._graph = _build_graph(picture)
            if before is not None and _alike(before, picture):
                self._push(before)
            self._push(picture)
        self._waiting = after if after is not None and _alike(after, picture) else None
        return self._push(self._waiting or picture) or picture

    def _push(self, picture: VideoFrame) -> VideoFrame | None:
        self._graph.vpush(picture)
        with suppress(av.BlockingIOError):
            return self._graph.vpull()
        return None


def _alike(one: VideoFrame, other: VideoFrame) -> bool:
    is_same_size = (one.width, one.height) == (other.width, other.height)
    return is_same_size and one.format.name == other.format.name


def _build_graph(picture: VideoFrame) -> Graph:
    graph = Graph()
    source = graph.add(
        "buffer",
        video_size=f"{picture.width}x{picture.height}",
        pix_fmt=picture.format.name,
        time_base="1/1",
        colorspace=str(picture.colorspace),
        range=str(picture.color_range),
    )
    graph.link_nodes(source, graph.add("bwdif", "mode=send_frame"), graph.add("buffersink"))
    graph.configure()
    return graph
