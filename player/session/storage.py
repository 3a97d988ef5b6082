"""The settings, presets and history that a session keeps for the next one."""

import logging
from contextlib import suppress

from ..config import history
from ..config.preferences import Preferences, read_preferences, save_changes
from ..config.presets import load_preset, saved_presets
from ..core.errors import HdrplayError
from ..core.parameters import Parameter
from ..pipeline.settings import BUILT_IN_PRESETS, Settings

_log = logging.getLogger(__name__)


class Storage:
    """The stored files' contents. A broken file gets one warning and is left alone."""

    def __init__(self) -> None:
        self._warned: set[str] = set()
        self._presets: dict[str, Settings] | None = None
        self.preferences = Preferences()
        self.history: history.History = {}
        self.unread: list[HdrplayError] = []
        """Errors from reading files, held for `report` until there is a window to show them."""
        try:
            self.preferences = read_preferences()
        except HdrplayError as error:
            self.unread.append(error)
        try:
            self.history = history.read_history()
        except HdrplayError as error:
            self.unread.append(error)
        self._saved = self.preferences

    def report(self) -> None:
        while self.unread:
            self._warn(self.unread.pop(0))

    @property
    def presets(self) -> dict[str, Settings]:
        """The built-in presets, then those that were saved."""
        if self._presets is None:
            self._presets = dict(BUILT_IN_PRESETS)
            for name, path in saved_presets().items():
                try:
                    self._presets[name] = load_preset(path)
                except HdrplayError as error:
                    self._warn(error)
        return self._presets

    def reread_presets(self) -> None:
        self._presets = None

    def override(self, option: Parameter, value: object) -> None:
        """Use a value from the command line, which is not saved."""
        self.preferences = self.preferences.with_option(option, value)
        self._saved = self._saved.with_option(option, value)

    def tracks_of(self, path: str) -> history.ChosenTracks:
        with suppress(HdrplayError):  # It was reported at the start.
            return history.read_tracks(path)
        return history.ChosenTracks()

    def remember(self, path: str, seconds: float, tracks: history.ChosenTracks) -> None:
        self.history.pop(path, None)
        self.history = {path: seconds, **self.history}
        # A read-only home is no reason to complain after every clip.
        with suppress(HdrplayError):
            history.remember(path, seconds, tracks)

    def forget_history(self) -> None:
        try:
            history.forget_all()
        except HdrplayError as error:
            self._warn(error)
        self.history = {}

    def save(self) -> None:
        """Write only what this session changed, so that another window's changes stay."""
        try:
            save_changes(self._saved, self.preferences)
        except HdrplayError as error:
            self._warn(error)
        self._saved = self.preferences

    def _warn(self, error: HdrplayError) -> None:
        if str(error) not in self._warned:
            self._warned.add(str(error))
            _log.warning("%s", error)
