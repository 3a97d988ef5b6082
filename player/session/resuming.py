"""Going on where an item was left, with the tracks that it had."""

from ..config.history import ChosenTracks
from ..config.preferences import RESUME
from ..core.text import format_time
from ..playback.player import Player
from .launch import Launch
from .notices import Notices, Offer
from .open_item import OpenItem
from .storage import Storage
from .track_keeper import TrackKeeper

_START_AGAIN = Offer(("seek-to", 0.0), "starts again")


class Resumer:
    def __init__(
        self, launch: Launch, storage: Storage, tracks: TrackKeeper, notices: Notices
    ) -> None:
        self._launch, self._storage, self._tracks, self._notices = launch, storage, tracks, notices

    def resume(self, current: OpenItem, key: str | None) -> float:
        """The time at which `key` was left, or 0. `current` is given the tracks of that place."""
        if self._launch.scripted or not self._storage.preferences.options.switch(RESUME):
            return 0.0
        seconds = self._storage.history.get(key or "", 0.0)
        if key and seconds:
            self._notices.say(f"Resuming from {format_time(seconds)}.", 4, offer=_START_AGAIN)
            current.left_with = self._storage.tracks_of(key)
        return seconds

    def resume_by_length(self, current: OpenItem, player: Player) -> None:
        """For an item whose place can be looked up only once it is open."""
        wanted = current.item.secret_address and current.asked_start is None
        if wanted and (seconds := self.resume(current, current.history_key)):
            player.seek(seconds)

    def remember(self, current: OpenItem) -> None:
        seconds, key = current.place_to_resume(), current.history_key
        # One that cannot be listed as recent is kept only for its place.
        wanted = current.item.path or seconds or key in self._storage.history
        if key and wanted and seconds is not None and not self._launch.scripted:
            assert current.player
            tracks = self._tracks.to_remember(current.player) if seconds else ChosenTracks()
            self._storage.remember(key, seconds, tracks)
