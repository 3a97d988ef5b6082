"""The viewer's choices about playing that outlast one item, but not the window."""

from dataclasses import dataclass

from ..config.preferences import SUBTITLE_LIFT, SUBTITLE_SIZE, VOLUME, Preferences
from ..playback.player import Player


@dataclass
class Choices:
    paused: bool = False
    muted: bool = False
    loop: bool = False
    speed: float = 1.0
    audio_delay_seconds: float = 0.0
    aspect: float | None = None
    """The picture's width over its height, in place of the file's."""

    def apply(self, player: Player, preferences: Preferences) -> None:
        """All but `paused`, which waits for the first picture, and `aspect`."""
        option = preferences.options.number
        player.speed, player.loop = self.speed, self.loop
        player.audio.volume, player.audio.muted = option(VOLUME), self.muted
        player.audio.delay_seconds = self.audio_delay_seconds
        player.subtitles.scale = option(SUBTITLE_SIZE)
        player.subtitles.lift = option(SUBTITLE_LIFT) / 100
