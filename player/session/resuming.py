"""Resuming an item where it was left, with the tracks that it had."""

from ..config.history import ChosenTracks
from ..config.preferences import RESUME
from ..core.text import format_time
from ..playback.player import Player
from .items import history_key
from .launch import Launch
from .notices import Notices, Offer
from .open_item import OpenItem
from .storage import Storage
from .track_selection import TrackSelector

_MARGIN_SECONDS = 10.0
"""A clip left this near either end starts from its beginning next time."""
_START_AGAIN = Offer(("seek-to", 0.0), "starts again")


class Resumer:
    """The link between the open item and the history. A scripted run does not use the history."""

    def __init__(
        self, launch: Launch, storage: Storage, tracks: TrackSelector, notices: Notices
    ) -> None:
        self._launch, self._storage, self._tracks, self._notices = launch, storage, tracks, notices

    def resume(self, current: OpenItem, key: str | None) -> float:
        """The position saved under `key`, or 0. `current` is given the tracks saved with it."""
        if self._launch.scripted or not self._storage.preferences.options.switch(RESUME):
            return 0.0
        seconds = self._storage.history.get(key or "", 0.0)
        if key and seconds:
            self._notices.say(f"Resuming from {format_time(seconds)}.", 4, offer=_START_AGAIN)
            current.resumed_tracks = self._storage.tracks_of(key)
        return seconds

    def resume_once_open(self, current: OpenItem, player: Player) -> None:
        """Resume an address with a secret, whose key in the history holds the clip's length."""
        if current.item.secret_address and current.asked_start is None:
            key = history_key(current.item, player.info.duration_seconds)
            if seconds := self.resume(current, key):
                player.seek(seconds)

    def remember(self, current: OpenItem) -> None:
        """Put the item first in the history, with its position and tracks."""
        player = current.player
        if self._launch.scripted or current.awaits_picture or not (player and player.info.seekable):
            return
        key = history_key(current.item, player.info.duration_seconds)
        seconds = _position_to_resume(player, 0.0 if current.keep_position else _MARGIN_SECONDS)
        # An item with no path is not listed as recent, so only its position is worth an entry.
        if key and (current.item.path or seconds or key in self._storage.history):
            tracks = self._tracks.to_remember(player) if seconds else ChosenTracks()
            self._storage.remember(key, seconds, tracks)


def _position_to_resume(player: Player, margin_seconds: float) -> float:
    seconds, end_seconds = player.position_seconds, player.info.duration_seconds or 0.0
    inside = margin_seconds <= seconds < end_seconds - margin_seconds
    return seconds if inside and not player.ended else 0.0
