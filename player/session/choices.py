"""The viewer's choices about playing that outlast one item, but not the window."""

from dataclasses import dataclass

from ..config.preferences import DEVICE_DELAY, SUBTITLE_LIFT, SUBTITLE_SIZE, VOLUME, Preferences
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

    def device_name(self, preferences: Preferences) -> str:
        return preferences.sound_device if self.audio_device is None else self.audio_device

    def apply(self, player: Player, preferences: Preferences) -> None:
        """All but `paused`, which waits for the first picture, and `aspect`."""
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
