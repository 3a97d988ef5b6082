"""The subtitles of a clip: its tracks, and ready images for any time."""

import logging
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.frame import Size
from ..core.languages import is_language_tag
from ..core.text import printable
from ..core.track_choice import Offered, TrackTraits, pick_subtitles
from ..core.worker import Worker, as_user_error
from ..sources.location import Interrupted
from ..sources.source import Kind, SourceInfo
from ..sources.tracks import menu_label, traits_of
from .cues import Bitmap, CueList, SubtitleImage, Text
from .files import SubtitleFile, files_beside, read_subtitle_file

if TYPE_CHECKING:
    from .embedded import EmbeddedTrack

_INTO_LINE_SECONDS = 0.002
"""So that rounding cannot put a time that was found just before its line."""

_NOT_LANGUAGES = ("forced", "default", "sdh", "cc")

_log = logging.getLogger(__name__)

Contents = tuple[Text | Bitmap, ...]


class SubtitleTrack(NamedTuple):
    label: str
    """Safe to show."""
    traits: TrackTraits
    file: SubtitleFile | None = None


class _PictureArea(NamedTuple):
    track: SubtitleTrack
    seconds: float
    size: Size
    scale: float
    lift: float


class _Search(NamedTuple):
    track: SubtitleTrack
    seconds: float
    by: int
    then: Callable[[float | None], None]


class Subtitles:
    """Reads and draws on a thread of its own, and calls `wake` when `images` has changed."""

    def __init__(self, info: SourceInfo, wake: Callable[[], None]) -> None:
        self.visible = True
        self.delay_seconds = 0.0
        """Positive shows them later."""
        self.scale = 1.0
        """Of the text's size."""
        self.lift = 0.0
        """How far those in the lower half are raised, as a share of the picture's height."""
        self._info, self._wake = info, wake
        embedded = info.subtitle_tracks
        self.tracks = tuple(
            SubtitleTrack(menu_label(track), traits_of(track)) for track in embedded
        )
        """Embedded ones first. Files beside the video join them just after the first picture."""
        self._track: int | None = None
        self._pick: Callable[[Offered], int | None] | None = None
        self._before_adding: int | None = None
        self._worker = Worker("subtitles", self._work)
        self._lock = self._worker.changed
        self._fonts_in_use = threading.Lock()
        self._wanted: _PictureArea | None = None
        self._done: _PictureArea | None = None
        self._search: _Search | None = None
        self._answer: Callable[[], None] | None = None
        self._images: tuple[SubtitleImage, ...] = ()
        self._drawn: tuple[Contents, Size, float, float] | None = None
        self._reader: tuple[SubtitleTrack, CueList | EmbeddedTrack] | None = None
        self._unreadable: set[SubtitleTrack] = set()
        self.pick_with(pick_subtitles)

    @property
    def track(self) -> int | None:
        """An index into `tracks`, or None for no subtitles."""
        return self._track

    @track.setter
    def track(self, track: int | None) -> None:
        with self._lock:
            self._track = track if track is not None and 0 <= track < len(self.tracks) else None
            self._pick = self._before_adding = None

    def pick_with(self, pick: Callable[[Offered], int | None]) -> None:
        """Let `pick` name the track, now and as files are found, until `track` is set."""
        with self._lock:
            self._pick = pick
            self._pick_again()

    def add(self, path: SubtitleFile) -> None:
        """Add a subtitle file and choose it. If it cannot be read, a warning says why."""
        with self._lock:
            self.track, self._before_adding = self._add(path), self._track

    @property
    def picked(self) -> bool:
        """The track is what `pick_with` named, and was not set."""
        return self._pick is not None

    def take_choices_of(self, other: "Subtitles") -> None:
        self.tracks, self.track = other.tracks, other.track
        self._pick, self._unreadable = other._pick, other._unreadable
        self.visible, self.delay_seconds = other.visible, other.delay_seconds

    def redrawn(self, picture_size: Size) -> tuple[SubtitleImage, ...]:
        """What `images` last gave, at another size. This waits for the drawing."""
        from .placement import draw_contents

        if (drawn := self._drawn) is None:
            return ()
        with self._fonts_in_use:
            return draw_contents(drawn[0], picture_size, *drawn[2:])

    def images(self, seconds: float, picture_size: Size) -> tuple[SubtitleImage, ...]:
        """What to draw over a picture shown at that size. It never waits.

        The very same tuple comes back until something changes, so `is` tells when to upload.
        """
        with self._lock:
            if self._track is None or not self.visible or min(picture_size) < 1:
                self._wanted = self._done = self._drawn = None
                self._images = ()
                return self._images
            track, seconds = self.tracks[self._track], seconds - self.delay_seconds
            self._wanted = _PictureArea(track, seconds, picture_size, self.scale, self.lift)
            if self._wanted != self._done:
                self._worker.start()
                self._lock.notify()
            return self._images

    def find_line(self, seconds: float, by: int, then: Callable[[float | None], None]) -> None:
        """Look for the next line or the one before; `answer` calls `then` with its time, if any."""
        if self._track is None:
            then(None)
            return
        with self._lock:
            self._search = _Search(self.tracks[self._track], seconds - self.delay_seconds, by, then)
            self._worker.start()
            self._lock.notify()

    def answer(self) -> None:
        """Finish a `find_line` whose search is over, on the caller's thread."""
        if self._answer:
            with self._lock:
                answer, self._answer = self._answer, None
            answer()

    @property
    def busy(self) -> bool:
        """`images` does not yet give what it was last asked for."""
        return self._wanted != self._done

    def start(self) -> None:
        """Look for files beside the video. The player calls this once the picture is up."""
        if self._info.kind is Kind.VIDEO and self._info.files:
            self._worker.start()

    def close(self) -> None:
        self._worker.close()

    def _pick_again(self) -> None:
        if self._pick:
            tracks = enumerate(self.tracks)
            self._track = self._pick({n: t.traits for n, t in tracks if t not in self._unreadable})

    def _add(self, path: SubtitleFile) -> int:
        path = path.absolute() if isinstance(path, Path) else path
        track = SubtitleTrack(printable(path.name), _traits_of_file(path), path)
        if track not in self.tracks:
            self.tracks += (track,)
        return self.tracks.index(track)

    # The rest runs on the subtitle thread.

    def _work(self) -> None:
        if self._info.kind is Kind.VIDEO and self._info.files:
            self._add_files_beside(self._info.files[0])
        while job := self._next_job():
            try:
                changed = self._draw(job) if isinstance(job, _PictureArea) else self._find(job)
            except Interrupted:
                break  # The clip is being closed.
            except Exception as error:
                _log.warning("%s", as_user_error(job.track.label, error))
                changed = self._give_up(job.track)
            if changed:
                self._wake()
        self._close_reader()

    def _add_files_beside(self, video: Path) -> None:
        if paths := files_beside(video):
            with self._lock:
                for path in paths:
                    self._add(path)
                self._pick_again()
            self._wake()

    def _next_job(self) -> _PictureArea | _Search | None:
        with self._lock:
            self._lock.wait_for(lambda: self._worker.closing or self._search or self.busy)
            search, self._search = self._search, None
            return None if self._worker.closing else search or self._wanted

    def _reader_for(self, track: SubtitleTrack) -> "CueList | EmbeddedTrack":
        from .embedded import EmbeddedTrack

        if self._reader is None or self._reader[0] != track:
            self._close_reader()
            if track.file:
                self._reader = track, read_subtitle_file(track.file)
            else:
                self._reader = track, EmbeddedTrack(self._info, int(track.traits.origin))
        return self._reader[1]

    def _close_reader(self) -> None:
        if self._reader and not isinstance(self._reader[1], CueList):
            self._reader[1].close()
        self._reader = None

    def _find(self, search: _Search) -> bool:
        start = self._reader_for(search.track).line_start(search.seconds, search.by)
        found = None if start is None else start + self.delay_seconds + _INTO_LINE_SECONDS
        with self._lock:
            self._answer = partial(search.then, found)
        return True

    def _draw(self, view: _PictureArea) -> bool:
        from .placement import draw_contents

        contents = self._reader_for(view.track).at(view.seconds)
        drawn, before = (contents, view.size, view.scale, view.lift), self._images
        with self._fonts_in_use:
            images = before if drawn == self._drawn else draw_contents(*drawn)
        with self._lock:
            if self._wanted is not None and self._images is before:
                self._images, self._drawn, self._done = images, drawn, view
        return images is not before

    def _give_up(self, track: SubtitleTrack) -> bool:
        self._close_reader()
        with self._lock:
            if self._track is not None and self.tracks[self._track] == track:
                # A wrong file dropped on the window should not cost the subtitles on show.
                self._track, self._before_adding = self._before_adding, None
            self._unreadable.add(track)
            self._pick_again()
            self._wanted = self._done = self._drawn = None
            self._images = ()
        return True


def _traits_of_file(path: SubtitleFile) -> TrackTraits:
    """From a name such as film.pt-BR.forced.srt."""
    words = Path(path.name).stem.lower().split(".")[1:]
    last = next((word for word in reversed(words) if word not in _NOT_LANGUAGES), "")
    language = last if is_language_tag(last) else ""
    return TrackTraits(str(path), language, forced="forced" in words)
