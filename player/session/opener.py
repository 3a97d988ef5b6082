"""Starts to open items, and watches their files for changes."""

from collections.abc import Callable
from functools import partial

from ..playback.player import Player
from .comparison import Reference
from .launch import Launch
from .open_item import Opening, OpenItem, Start
from .reloading import Reloader


class Opener:
    """`wake` is called from another thread when an opening has come to an end."""

    def __init__(self, launch: Launch, wake: Callable[[], None]) -> None:
        self._launch, self._wake = launch, wake
        self._reloader: Reloader | None = None

    def open(self, current: OpenItem, start: Start, reference: Reference | None) -> None:
        """Gives `current` its `opening`."""
        launch, item = self._launch, current.item

        def make_player(start: Start) -> Player:
            source, seconds = current.open_source(start, reference)
            return Player(
                source,
                start_seconds=seconds,
                paused=True,
                untimed=launch.untimed,
                wake=self._wake,
                open_device=launch.open_device,
            )

        def open_at(start: Start) -> Opening:
            return Opening(item.name, partial(make_player, start), self._wake)

        if not launch.scripted:
            others = [reference.item] if reference and reference.item else []
            self._reloader = Reloader([item, *others], open_at)
        current.opening = open_at(start)

    def changed(self) -> bool:
        """Whether an item that could not be opened is worth another try."""
        return self._reloader is not None and self._reloader.changed()

    def reloaded(self, player: Player) -> Player | None:
        """A player of the changed file, to take this one's place, when there is one."""
        return self._reloader.poll(player) if self._reloader else None

    def stop(self, *, watch_on: bool) -> None:
        """With `watch_on`, `changed` goes on looking."""
        if self._reloader:
            self._reloader.close()
        if not watch_on:
            self._reloader = None
