"""The options with which a session begins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..audio.device import OpenDevice, SystemDevice
from ..core.frame import Size
from ..pipeline.settings import Settings
from ..sources.options import SourceOptions
from .comparison import SourceComparison
from .items import PlaylistItem


@dataclass(frozen=True, kw_only=True)
class Launch:
    """What the command line asked for."""

    items: Sequence[PlaylistItem] = ()
    settings: Callable[[Settings], Settings] = lambda saved: saved
    """A function that lays the command line's picture settings over the saved ones."""
    options: SourceOptions = field(default_factory=SourceOptions)
    start_seconds: float | None = None
    start_frame: float | None = None
    checkerboard: bool = False
    comparison: SourceComparison = field(default_factory=SourceComparison)
    size: Size | None = None
    loop: bool = False
    paused: bool = False
    fullscreen: bool = False
    display_mode: str | None = None
    volume: float | None = None
    audio_device: str | None = None
    audio_languages: tuple[str, ...] = ()
    subtitle_languages: tuple[str, ...] = ()
    untimed: bool = False
    """Show every frame as fast as it can be drawn, in silence."""
    exit_at_end: bool = False
    open_device: OpenDevice | None = SystemDevice

    @property
    def scripted(self) -> bool:
        """Whether nobody is watching, so that no position is resumed or remembered."""
        return self.untimed or self.exit_at_end
