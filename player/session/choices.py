"""The viewer's choices about playing that outlast one item, but not the window."""

from dataclasses import dataclass, replace

from ..config.preferences import DEVICE_DELAY, SUBTITLE_LIFT, SUBTITLE_SIZE, VOLUME, Preferences
from ..core.frame import RawFrame
from ..playback.player import Player


@dataclass
class Choices:
    paused: bool = False
    muted: bool = False
    loop: bool = False
    speed: float = 1.0
    audio_delay_seconds: float = 0.0
    audio_device: str | None = None
    """From the command line, in place of the saved one."""
    aspect: float | None = None
    """The picture's width over its height, in place of the file's."""
    channel: str | None = None
    """R, G, B or A, shown by itself."""

    def shown(self, frame: RawFrame) -> RawFrame:
        """`frame`, and its reference, in the shape and the channel that were chosen."""
        if self.aspect:
            frame = frame.stretched_to(self.aspect)
        if self.channel:
            frame = replace(frame, channel=self.channel)
        return replace(frame, reference=self.shown(frame.reference)) if frame.reference else frame

    def device_name(self, preferences: Preferences) -> str:
        return preferences.sound_device if self.audio_device is None else self.audio_device

    def apply(self, player: Player, preferences: Preferences) -> None:
        """All but `paused`, which waits for the first picture, and those for `shown`."""
        option = preferences.options.number
        player.speed, player.loop = self.speed, self.loop
        player.audio.volume, player.audio.muted = option(VOLUME), self.muted
        player.audio.delay_seconds = self.audio_delay_seconds
        player.audio.output.configure(
            device_name=self.device_name(preferences),
            device_delay_seconds=option(DEVICE_DELAY) / 1000,
        )
        player.subtitles.scale = option(SUBTITLE_SIZE)
        player.subtitles.lift = option(SUBTITLE_LIFT) / 100
