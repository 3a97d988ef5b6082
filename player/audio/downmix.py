"""Changing the channels of sound while dialogue keeps its level.

The centre and the surrounds go to each side at -3 dB, as in mpv. Scaling that matrix until its
loudest sum fits would make dialogue 8 dB quieter, so the rare sum that is too loud is limited.
"""

import av
import av.filter
import numpy as np
from av.filter.context import FilterContext
from numpy.typing import NDArray

from .limiter import Limiter

_ENCODER_CEILING = 0.89
"""-1 dB, since a lossy codec overshoots."""


def downmix_filters(
    graph: av.filter.Graph, first: av.AudioFrame, layout: str, sample_rate: int
) -> list[FilterContext]:
    """A chain from frames like `first` to packed floats, which may exceed 1."""
    source = graph.add_abuffer(
        format=first.format.name, sample_rate=first.sample_rate, layout=first.layout.name
    )
    # FFmpeg would take mono for a centre channel, and play it 3 dB down.
    spreads = first.layout.nb_channels == 1 and layout == "stereo"
    return [
        source,
        *([graph.add("pan", "stereo|c0=c0|c1=c0")] if spreads else []),
        graph.add("aresample", f"{sample_rate}:internal_sample_fmt=fltp:rematrix_maxval=1000"),
        graph.add("aformat", f"sample_fmts=flt:channel_layouts={layout}"),
    ]


def drain(graph: av.filter.Graph) -> list[NDArray[np.float32]]:
    """The samples that a graph of packed floats has ready, each (n, channels) and finite."""
    parts: list[NDArray[np.float32]] = []
    while True:
        try:
            frame = graph.pull()
        except (av.BlockingIOError, av.EOFError):
            return parts
        assert isinstance(frame, av.AudioFrame)
        samples = np.nan_to_num(frame.to_ndarray(), posinf=0, neginf=0)
        parts.append(samples.astype(np.float32, copy=False).reshape(frame.samples, -1))


class Downmixer:
    """A resampler like `av.AudioResampler("fltp", layout, sample_rate)` that never clips.

    It takes frames of one format, and then None. Those that it returns have no timestamps.
    """

    def __init__(self, layout: str, sample_rate: int) -> None:
        self._layout, self._sample_rate = layout, sample_rate
        self._channels = av.AudioLayout(layout).nb_channels
        self._limiter = Limiter(self._channels, sample_rate, _ENCODER_CEILING)
        self._lead_in = self._limiter.delay
        self._graph: av.filter.Graph | None = None

    def resample(self, frame: av.AudioFrame | None) -> list[av.AudioFrame]:
        if self._graph is None:
            if frame is None:
                return []
            self._graph = graph = av.filter.Graph()
            filters = downmix_filters(graph, frame, self._layout, self._sample_rate)
            graph.link_nodes(*filters, graph.add("abuffersink")).configure()
        self._graph.push(frame)
        parts = drain(self._graph)
        if frame is None:
            parts.append(np.zeros((self._limiter.delay, self._channels), np.float32))
        frames = []
        for part in parts:
            limited = self._limiter.process(part)[self._lead_in :]
            self._lead_in -= len(part) - len(limited)
            if len(limited):
                frames.append(av.AudioFrame.from_ndarray(limited.T.copy(), "fltp", self._layout))
                frames[-1].sample_rate = self._sample_rate
        return frames
