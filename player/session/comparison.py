"""The comparison of the current item with a reference file or layer."""

import logging
from dataclasses import dataclass, replace
from enum import StrEnum

from ..core.errors import HdrplayError
from ..core.frame import Light, RawFrame
from ..pipeline.settings import Settings
from ..sources.options import SourceOptions
from ..sources.source import FrameSource
from .items import PlaylistItem

_log = logging.getLogger(__name__)


class CompareMode(StrEnum):
    """What is shown of the current item and its reference."""

    WIPE = "wipe"
    """The reference is left of a line."""
    CURRENT = "current"
    REFERENCE = "reference"
    DIFFERENCE = "difference"


@dataclass(frozen=True)
class Reference:
    """The file or layer to compare with."""

    item: PlaylistItem | None
    """The file. None means the current item, whichever that is."""
    layer: str | None = None
    """The layer. None means the one that was asked of the current item."""
    channel: str | None = None

    @property
    def name(self) -> str:
        file = self.item.name if self.item else None
        return ", ".join(filter(None, (file, self.channel or self.layer)))

    def pair(self, item: PlaylistItem, source: FrameSource, options: SourceOptions) -> FrameSource:
        """A source whose frames carry the reference's; or `source` itself, with a warning."""
        from ..sources.pair import PairedSource

        if self.layer:
            data = options.data if self.layer == source.info.layer else None
            options = replace(options, layer=self.layer, channel=self.channel, data=data)
        try:
            if not source.info.seekable:
                raise HdrplayError(f"{source.info.name}: can be read only once")
            tracks = replace(options, video_track=None, audio_tracks=(), programme=None)
            other = (self.item or item).open(tracks)
            if not other.info.seekable:
                other.close()
                raise HdrplayError(f"{other.info.name}: can be read only once")
        except HdrplayError as error:
            _log.warning("nothing is compared: %s", error)
            return source
        if other.info.size != source.info.size:
            sizes = ("{}×{}".format(*each.info.size) for each in (other, source))
            _log.warning("%s: is %s, and is stretched to %s to compare it", other.info.name, *sizes)
        return PairedSource(source, other)


@dataclass(frozen=True)
class SourceComparison:
    """The reference, if there is one, and how it is shown."""

    reference: Reference | None = None
    mode: CompareMode = CompareMode.WIPE
    same_exposure: bool = True
    """Show renders linearly: an operator that adapts to each would hide a change of brightness."""

    def mode_for(self, frame: RawFrame | None) -> CompareMode | None:
        """The mode in force, or None if `frame` has nothing to be compared with."""
        return self.mode if self.reference and frame and frame.reference else None

    def is_linear(self, frame: RawFrame, settings: Settings) -> bool:
        """Whether the operator is bypassed. An OpenColorIO view does not adapt, and stays."""
        mode = self.mode_for(frame)
        fixed = self.same_exposure and frame.light is Light.SCENE and not settings.ocio
        return mode is not None and (fixed or mode is CompareMode.DIFFERENCE)

    def settings_for(self, frame: RawFrame, settings: Settings) -> Settings:
        if not self.is_linear(frame, settings):
            return settings
        lut = None if self.mode is CompareMode.DIFFERENCE else settings.lut
        return Settings("linear", values=settings.values, lut=lut)
