"""Where chapters begin. Their times are finer than frames', and seldom fall just on one."""

from .source import Chapter, SourceInfo

_SLACK_SECONDS = 0.005
"""A frame this much earlier than a chapter is still its own: containers round their times."""


def first_frame_seconds(info: SourceInfo, chapter: Chapter) -> float:
    """A time at which the chapter's own first frame is on show."""
    return chapter.start_seconds + 1 / info.frame_rate - _slack_seconds(info)


def chapter_at(info: SourceInfo, seconds: float) -> int | None:
    seconds += _slack_seconds(info)
    begun = sum(chapter.start_seconds <= seconds for chapter in info.chapters)
    return begun - 1 if begun else None


def _slack_seconds(info: SourceInfo) -> float:
    return min(_SLACK_SECONDS, 0.5 / info.frame_rate)
