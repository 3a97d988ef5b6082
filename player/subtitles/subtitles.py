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
from ..core.worker import RequestWorker, as_user_error
from ..sources.location import Interrupted
from ..sources.source import Kind, SourceInfo
from ..sources.tracks import menu_label, traits_of
from .cues import Bitmap, CueList, SubtitleImage, Text
from .files import SubtitleFile, files_beside, read_subtitle_file

if TYPE_CHECKING:
    from .embedded import EmbeddedTrack

_INTO_CUE_SECONDS = 0.002
"""How far into a cue a search lands, so that rounding cannot leave it just before."""
_CLOSE_TIMEOUT_SECONDS = 0.2
"""The next file does not wait for a thread that a slow disk or a huge file holds up."""

_NOT_LANGUAGES = ("forced", "default", "sdh", "cc")

_log = logging.getLogger(__name__)

Contents = tuple[Text | Bitmap, ...]


class SubtitleTrack(NamedTuple):
    """A stream in the video, or a subtitle file."""

    label: str
    """A name that is safe to show."""
    traits: TrackTraits
    file: SubtitleFile | None = None


class _ImageSpec(NamedTuple):
    """All that the images depend on."""

    track: SubtitleTrack
    seconds: float
    size: Size
    scale: float
    lift: float


class _Search(NamedTuple):
    """A call of `find_cue`."""

    track: SubtitleTrack
    seconds: float
    by: int
    then: Callable[[float | None], None]


class _SubtitleRequest(NamedTuple):
    """The latest of each kind of work, so that neither displaces the other."""

    spec: _ImageSpec | None
    search: _Search | None


class Subtitles:
    """A clip's subtitles. A thread reads and draws them, and calls `wake` when it has news."""

    def __init__(self, info: SourceInfo, wake: Callable[[], None]) -> None:
        self.visible = True
        self.delay_seconds = 0.0
        """The offset from the picture. Positive shows them later."""
        self.scale = 1.0
        """The factor on the text's size."""
        self.lift = 0.0
        """How far those in the lower half are raised, as a share of the picture's height."""
        self._info, self._wake = info, wake
        self._video_file = info.files[0] if info.kind is Kind.VIDEO and info.files else None
        embedded = info.subtitle_tracks
        self.tracks = tuple(
            SubtitleTrack(menu_label(track), traits_of(track)) for track in embedded
        )
        """The tracks, embedded first. Files beside the video join after the first picture."""
        self._track: int | None = None
        self._select: Callable[[Offered], int | None] | None = None
        self._fallback_track: int | None = None
        """The track to go back to if a file that was just added cannot be read."""
        self._worker = RequestWorker(
            "subtitles", self._serve, prepare=self._add_files_beside, release=self._close_reader
        )
        self._lock = self._worker.changed
        self._font_lock = threading.Lock()
        self._wanted: _ImageSpec | None = None
        self._search: _Search | None = None
        self._searched: _Search | None = None
        self._search_callback: Callable[[], None] | None = None
        self._images: tuple[SubtitleImage, ...] = ()
        self._drawn: tuple[Contents, Size, float, float] | None = None
        """The arguments of `draw_contents` that gave `_images`."""
        self._reader: tuple[SubtitleTrack, CueList | EmbeddedTrack] | None = None
        self._unreadable: set[SubtitleTrack] = set()
        self.select_with(pick_subtitles)

    @property
    def track(self) -> int | None:
        """An index into `tracks`, or None for no subtitles."""
        return self._track

    @track.setter
    def track(self, track: int | None) -> None:
        with self._lock:
            self._track = track if track is not None and 0 <= track < len(self.tracks) else None
            self._select = self._fallback_track = None

    def select_with(self, select: Callable[[Offered], int | None]) -> None:
        """Let `select` name the track, now and as files are found, until `track` is set."""
        with self._lock:
            self._select = select
            self._select_again()

    def add(self, path: SubtitleFile) -> None:
        """Add a subtitle file and choose it. If it cannot be read, a warning says why."""
        with self._lock:
            self.track, self._fallback_track = self._add(path), self._track

    @property
    def automatic(self) -> bool:
        """Whether the track is the one that `select_with` names, rather than one that was set."""
        return self._select is not None

    def copy_choices_from(self, other: "Subtitles") -> None:
        self.tracks, self.track = other.tracks, other.track
        self._select, self._unreadable = other._select, other._unreadable
        self.visible, self.delay_seconds = other.visible, other.delay_seconds

    def redrawn(self, picture_size: Size) -> tuple[SubtitleImage, ...]:
        """The last result of `images`, at another size. This waits for the drawing."""
        from .placement import draw_contents

        if (drawn := self._drawn) is None:
            return ()
        with self._font_lock:
            return draw_contents(drawn[0], picture_size, *drawn[2:])

    def images(self, seconds: float, picture_size: Size) -> tuple[SubtitleImage, ...]:
        """The images to draw over a picture shown at that size. It never waits.

        The very same tuple comes back until something changes, so `is` tells when to upload.
        """
        with self._lock:
            if self._track is None or not self.visible or min(picture_size) < 1:
                self._clear_images()
            else:
                track, seconds = self.tracks[self._track], seconds - self.delay_seconds
                self._wanted = _ImageSpec(track, seconds, picture_size, self.scale, self.lift)
                self._submit()
            return self._images

    def find_cue(self, seconds: float, by: int, then: Callable[[float | None], None]) -> None:
        """Look for the next cue or the one before. `finish_search` gives `then` its time."""
        if self._track is None:
            then(None)
            return
        with self._lock:
            self._search = _Search(self.tracks[self._track], seconds - self.delay_seconds, by, then)
            self._submit()

    def finish_search(self) -> None:
        """Run the callback of a `find_cue` that has ended, on the caller's thread."""
        if self._search_callback:
            with self._lock:
                callback, self._search_callback = self._search_callback, None
            callback()

    def start(self) -> None:
        """Look for files beside the video. The player calls this once the picture is up."""
        if self._video_file:
            self._worker.start()

    def close(self) -> None:
        self._worker.close(_CLOSE_TIMEOUT_SECONDS)

    def _submit(self) -> None:
        self._worker.submit(_SubtitleRequest(self._wanted, self._search))

    def _clear_images(self) -> None:
        self._wanted, self._drawn, self._images = None, None, ()
        self._submit()

    def _select_again(self) -> None:
        if self._select:
            tracks = enumerate(self.tracks)
            self._track = self._select(
                {n: t.traits for n, t in tracks if t not in self._unreadable}
            )

    def _add(self, path: SubtitleFile) -> int:
        path = path.absolute() if isinstance(path, Path) else path
        track = SubtitleTrack(printable(path.name), _traits_of_file(path), path)
        if track not in self.tracks:
            self.tracks += (track,)
        return self.tracks.index(track)

    # The rest runs on the worker's thread.

    def _add_files_beside(self) -> None:
        if self._video_file and (paths := files_beside(self._video_file)):
            with self._lock:
                for path in paths:
                    self._add(path)
                self._select_again()
            self._wake()

    def _serve(self, request: _SubtitleRequest) -> None:
        if request.search and request.search is not self._searched:
            self._searched = request.search
            self._run(request.search.track, partial(self._find, request.search))
        if request.spec and request.spec == self._wanted:
            self._run(request.spec.track, partial(self._draw, request.spec))

    def _run(self, track: SubtitleTrack, job: Callable[[], bool]) -> None:
        """Run a job that reads `track`. The job returns whether the window has anything new."""
        try:
            changed = job()
        except Interrupted:
            return  # The clip is being closed.
        except Exception as error:
            _log.warning("%s", as_user_error(track.label, error))
            self._drop_track(track)
            changed = True
        if changed:
            self._wake()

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
        start = self._reader_for(search.track).cue_start(search.seconds, search.by)
        found = None if start is None else start + self.delay_seconds + _INTO_CUE_SECONDS
        with self._lock:
            self._search_callback = partial(search.then, found)
        return True

    def _draw(self, spec: _ImageSpec) -> bool:
        from .placement import draw_contents

        contents = self._reader_for(spec.track).at(spec.seconds)
        drawn, before = (contents, spec.size, spec.scale, spec.lift), self._images
        with self._font_lock:
            images = before if drawn == self._drawn else draw_contents(*drawn)
        with self._lock:
            if self._wanted is not None and self._images is before:
                self._images, self._drawn = images, drawn
        return images is not before

    def _drop_track(self, track: SubtitleTrack) -> None:
        self._close_reader()
        with self._lock:
            if self._track is not None and self.tracks[self._track] == track:
                # A wrong file dropped on the window should not cost the subtitles on show.
                self._track, self._fallback_track = self._fallback_track, None
            self._unreadable.add(track)
            self._select_again()
            self._clear_images()


def _traits_of_file(path: SubtitleFile) -> TrackTraits:
    """The language and flags in a name such as film.pt-BR.forced.srt."""
    words = Path(path.name).stem.lower().split(".")[1:]
    last = next((word for word in reversed(words) if word not in _NOT_LANGUAGES), "")
    language = last if is_language_tag(last) else ""
    return TrackTraits(str(path), language, forced="forced" in words)
