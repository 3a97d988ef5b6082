"""Drawing subtitles into the finished picture."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import moderngl
import numpy as np

from ..color.primaries import PRIMARIES, conversion
from ..core.address import is_address, locate
from ..core.encoding import BT709, REFERENCE_WHITE_NITS
from ..core.errors import HdrplayError
from ..core.languages import language_distance
from ..gpu.device import Gpu
from ..gpu.snippet import ShaderSnippet, matrix_define
from ..pipeline.canvas import Canvas, Signal
from ..sources.source import SourceInfo
from ..sources.tracks import Track
from ..subtitles.cues import CueList, SubtitleImage
from ..subtitles.embedded import EmbeddedTrack
from ..subtitles.files import SUFFIXES, SubtitleFile, files_beside, read_subtitle_file
from ..subtitles.placement import draw_contents
from .timing import TimeRange

_ROUNDING_SECONDS = 0.001
"""Subtitles keep time to the millisecond, so a line may seem to begin just after its frame."""
_STEPS_PER_SECOND = 100
"""How often a held frame is searched for a change of subtitles."""


def choose_subtitles(info: SourceInfo, choice: str) -> Track | SubtitleFile:
    """The subtitles that `choice` names: a file, a track's number or language, forced or auto."""
    tracks, word = info.subtitle_tracks, choice.strip().lower()
    found: list[Track | SubtitleFile]
    if word.isdecimal():
        found = [track for number, track in enumerate(tracks, 1) if number == int(word)]
    elif is_address(choice) or Path(choice).suffix.lower() in SUFFIXES or Path(choice).is_file():
        found = [locate(choice)]
    elif word == "auto":
        beside = files_beside(info.files[0]) if info.files else []
        found = [*beside, *sorted(tracks, key=lambda track: (not track.default, not track.forced))]
    elif word == "forced":
        heard = sorted(info.chosen_audio_tracks or info.audio_tracks, key=lambda t: not t.default)
        spoken = heard[0].language if heard else ""
        forced = [track for track in tracks if track.forced]
        found = [*_in_language(forced, spoken), *(t for t in forced if not (spoken and t.language))]
    else:
        found = [*sorted(_in_language(tracks, word), key=lambda track: track.forced)]
    if not found:
        listed = "; ".join(f"{number} ({track.label})" for number, track in enumerate(tracks, 1))
        raise HdrplayError(
            f"{info.name}: has no subtitles '{choice}' to burn in; "
            f"name a subtitle file{f', or a track: {listed}' if tracks else ''}"
        )
    return found[0]


def _in_language(tracks: Iterable[Track], language: str) -> list[Track]:
    return [track for track in tracks if language_distance(language, track.language) is not None]


class BurnIn:
    """A drawer of subtitles, whose white is SDR's, or in HDR the reference white of BT.2408."""

    def __init__(
        self, gpu: Gpu, info: SourceInfo, subtitles: Track | SubtitleFile, primaries: str
    ) -> None:
        self._gpu, self._pool = gpu, gpu.new_pool()
        self._to_display = matrix_define(conversion(BT709, PRIMARIES[primaries]))
        self._cues: CueList | EmbeddedTrack
        if isinstance(subtitles, Track):
            self._cues = EmbeddedTrack(info, subtitles.stream_index)
        else:
            self._cues = read_subtitle_file(subtitles)
        self._drawn: object = None
        self._images: list[tuple[SubtitleImage, moderngl.Texture]] = []

    def split(self, held: TimeRange) -> Iterator[TimeRange]:
        """A held frame's time, in parts during which the subtitles do not change."""
        start, contents = held.start_seconds, self._cues.at(held.start_seconds + _ROUNDING_SECONDS)
        first = math.ceil((start + _ROUNDING_SECONDS) * _STEPS_PER_SECOND)
        end = math.ceil((held.end_seconds - _ROUNDING_SECONDS) * _STEPS_PER_SECOND)
        for seconds in (step / _STEPS_PER_SECOND for step in range(first, end)):
            if (now := self._cues.at(seconds + _ROUNDING_SECONDS)) != contents:
                yield TimeRange(start, seconds)
                start, contents = seconds, now
        yield TimeRange(start, held.end_seconds)

    def draw(self, canvas: Canvas, seconds: float) -> None:
        contents = self._cues.at(seconds + _ROUNDING_SECONDS)
        if (contents, canvas.size) != self._drawn:
            self._drawn = contents, canvas.size
            self._pool.recycle()
            images = draw_contents(contents, canvas.size, 1.0)
            self._images = [(image, self._upload(image)) for image in images]
        signal = ShaderSnippet(
            **{f"SIGNAL_{canvas.signal.name}": True},
            TO_DISPLAY=self._to_display,
            u_white=REFERENCE_WHITE_NITS if canvas.signal in (Signal.PQ, Signal.NITS) else 1.0,
        )
        context = self._gpu.context
        context.enable(moderngl.BLEND)
        context.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA
        for image, texture in self._images:
            rect = canvas.rect[0] + image.x, canvas.rect[1] + image.y, *texture.size
            if region := Canvas(canvas.framebuffer, rect).region():
                self._gpu.draw("export/subtitle.frag", region, signal, u_image=texture)
        context.disable(moderngl.BLEND)

    def close(self) -> None:
        if isinstance(self._cues, EmbeddedTrack):
            self._cues.close()

    def _upload(self, image: SubtitleImage) -> moderngl.Texture:
        height, width = image.pixels.shape[:2]
        texture = self._pool.take((width, height), 4, "f1")
        texture.write(np.ascontiguousarray(image.pixels))
        return texture
