"""The built-in scene: a boat ride from noon to moonlight, drawn by a shader in true cd/m²."""

from collections.abc import Generator

from ..core.frame import ProceduralFrame, RawFrame
from .source import Chapter, FrameSource, Kind, SourceInfo

_SIZE = (1920, 1080)
_FRAME_RATE = 30.0
_FRAME_COUNT = 600

# `shaders/demo/day.glsl` and `scene.frag` keep the same timetable.
_CHAPTERS = (
    Chapter(0.0, "Sunlit day"),
    Chapter(3.5, "Into the dark and out again"),
    Chapter(10.0, "Dusk"),
    Chapter(16.0, "Moonlight"),
)


class DemoSource(FrameSource):
    def __init__(self) -> None:
        self.info = SourceInfo(
            name="Demo",
            kind=Kind.DEMO,
            size=_SIZE,
            frame_rate=_FRAME_RATE,
            frame_count=_FRAME_COUNT,
            duration_seconds=_FRAME_COUNT / _FRAME_RATE,
            chapters=_CHAPTERS,
            facts={"format": "procedural", "light": "scene", "calibrated": True},
        )

    def frames(self, start_seconds: float = 0.0) -> Generator[RawFrame, None, None]:
        first = min(max(int(start_seconds * _FRAME_RATE + 1e-6), 0), _FRAME_COUNT - 1)
        for index in range(first, _FRAME_COUNT):
            yield ProceduralFrame(
                shader="demo/scene.frag",
                size=_SIZE,
                calibrated=True,
                pts_seconds=index / _FRAME_RATE,
                duration_seconds=1 / _FRAME_RATE,
            )
