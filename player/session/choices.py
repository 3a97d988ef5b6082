"""The viewer's choices about playing that outlast one item, but not the window."""

from dataclasses import dataclass, replace

from ..config.preferences import DEVICE_DELAY, SUBTITLE_LIFT, SUBTITLE_SIZE, VOLUME, Preferences
from ..core.frame import RawFrame
from ..playback.player import Player


@dataclass
class Choices:
    """The one home of each of these choices. A player is only told of them, by `apply`."""

    paused: bool = False
    muted: bool = False
    loop: bool = False
    speed: float = 1.0
    audio_delay_seconds: float = 0.0
    audio_device: str | None = None
    """The device named on the command line, in place of the saved one."""
    aspect: float | None = None
    """The picture's width over its height, in place of the file's."""
    channel: str | None = None
    """R, G, B or A, shown by itself."""

    def adjusted(self, frame: RawFrame) -> RawFrame:
        """`frame`, and its reference, in the shape and the channel that were chosen."""
        if self.aspect:
            frame = frame.stretched_to(self.aspect)
        if self.channel:
            frame = replace(frame, channel=self.channel)
        if frame.reference:
            frame = replace(frame, reference=self.adjusted(frame.reference))
        return frame

    def device_name(self, preferences: Preferences) -> str:
        return preferences.sound_device if self.audio_device is None else self.audio_device

    def apply(self, player: Player, preferences: Preferences) -> None:
        """Set a player by these choices and the window's settings."""
        option = preferences.options.number
        player.paused, player.speed, player.loop = self.paused, self.speed, self.loop
        player.audio.volume, player.audio.muted = option(VOLUME), self.muted
        player.audio.delay_seconds = self.audio_delay_seconds
        player.audio.output.configure(
            device_name=self.device_name(preferences),
            device_delay_seconds=option(DEVICE_DELAY) / 1000,
        )
        player.subtitles.scale = option(SUBTITLE_SIZE)
        player.subtitles.lift = option(SUBTITLE_LIFT) / 100
