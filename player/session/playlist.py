"""The playlist: which item is current, and what follows its end or its failure."""

from collections.abc import Collection, Sequence
from enum import Enum, auto

from ..core.errors import HdrplayError
from .items import PlaylistItem


class Outcome(Enum):
    """What the session is to do after an item."""

    NEXT = auto()
    """The next item is now current, and is to be opened."""
    STAY = auto()
    QUIT = auto()
    """The program ends, with the playlist's `failure` if it has one."""


class Playlist:
    """A list of items and a position in it. It opens nothing itself."""

    def __init__(self, items: Sequence[PlaylistItem] = (), *, exit_at_end: bool = False) -> None:
        self.items = tuple(items)
        self.index = 0
        self.failure: HdrplayError | None = None
        """Why the program should end with an error."""
        self._exit_at_end = exit_at_end
        self._picked = False
        """The viewer went to the current item, and would rather see its error than the next."""
        self._interactive = False
        """Something was shown or opened in the window. Until then, a failure ends the program."""
        self._failed_count = 0

    def __len__(self) -> int:
        return len(self.items)

    @property
    def current(self) -> PlaylistItem | None:
        return self.items[self.index] if self.items else None

    def replace(self, items: Sequence[PlaylistItem]) -> None:
        self.items, self.index = tuple(items), 0
        self._picked, self._interactive = False, True

    def append(self, items: Sequence[PlaylistItem]) -> None:
        self.items += tuple(items)

    def expand(self, items: Sequence[PlaylistItem]) -> None:
        """Put these in the current item's place. The first of them becomes current."""
        self.items = (*self.items[: self.index], *items, *self.items[self.index + 1 :])
        self._picked = False

    def merge(self, item: PlaylistItem, parts: Collection[PlaylistItem]) -> None:
        """Put `item` in the current one's place, and take its other `parts` out."""
        self.expand([item])
        self.items = tuple(each for each in self.items if each not in parts)
        self.pick(self.items.index(item))

    def pick(self, index: int) -> bool:
        """Go to the item that the viewer chose, and return whether there is one."""
        if exists := 0 <= index < len(self):
            self.index, self._picked = index, True
        return exists

    def shown(self) -> None:
        """Note that the window has shown something."""
        self._interactive = True

    def ended(self) -> Outcome:
        """Move on from an item that played to its end."""
        if self._advance():
            return Outcome.NEXT
        if not self._exit_at_end:
            return Outcome.STAY
        if self._failed_count:
            count = f"{self._failed_count} of {len(self)}"
            self.failure = HdrplayError(f"{count} files could not be played; see above")
        return Outcome.QUIT

    def failed(self, error: HdrplayError, *, midway: bool = False) -> Outcome:
        """Move on from an item that failed. A picked one stays, unless it broke off `midway`."""
        self._failed_count += 1
        if (midway or not self._picked) and self._advance():
            return Outcome.NEXT
        if self._interactive and not self._exit_at_end:
            return Outcome.STAY
        self.failure = error
        return Outcome.QUIT

    def _advance(self) -> bool:
        if more := self.index + 1 < len(self):
            self.index, self._picked = self.index + 1, False
        return more
