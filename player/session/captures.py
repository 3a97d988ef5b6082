"""Screenshots, EXR snapshots and recordings. None of them ever replaces a file."""

import logging
import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..analysis.parameters import DISPLAY_PRIMARIES, DITHER
from ..config.folder import make_folder
from ..core.errors import HdrplayError
from ..core.files import atomic_output
from ..core.frame import RawFrame
from ..core.worker import as_user_error
from ..export.pictures import save_picture
from ..export.tags import OutputTags
from ..export.video import VideoSpec, write_video
from ..gpu.device import read_texture
from ..pipeline.canvas import Signal
from ..pipeline.renderer import Renderer
from ..pipeline.settings import Settings
from ..pipeline.target import sdr_settings
from ..sources.source import Kind
from ..subtitles.cues import SubtitleImage
from .presenter import Presenter
from .session import Session
from .view import CaptureKind

_log = logging.getLogger(__name__)


class Captures:
    """The taker of the captures that a session asks for. Another thread finishes the files."""

    def __init__(self, session: Session, context: moderngl.Context) -> None:
        self._session, self._context = session, context
        self._thread = ThreadPoolExecutor(1, "hdrplay-capture")
        self._reserved_paths: set[Path] = set()
        self._recording: _Recording | None = None

    def take(self, presenter: Presenter, read_window: Callable[[], NDArray[np.uint8]]) -> None:
        """Take what is due. Call it after drawing, and when a recording may start or stop."""
        session = self._session
        try:
            while session.view.captures:
                kind = session.view.captures.pop(0)
                if kind is CaptureKind.WINDOW:
                    hdr = session.view.display.is_hdr
                    self._save(presenter.window_as_sdr(session) if hdr else read_window(), ".png")
                elif session.frame:
                    self._take_frame(kind, session.frame, presenter)
            self._record()
        except HdrplayError as error:
            _log.warning("%s", error)
            session.recording = False
            self._stop_recording()

    def close(self) -> None:
        """Stop any recording, and wait until every file is written."""
        self._stop_recording()
        self._thread.shutdown()

    def _take_frame(self, kind: CaptureKind, frame: RawFrame, presenter: Presenter) -> None:
        if kind is CaptureKind.LIGHT:
            self._save(self._light_of(frame), ".exr")
            return
        rgb = read_texture(presenter.render(self._session, frame.display_size))[..., :3]
        if kind is CaptureKind.PICTURE_WITH_SUBTITLES and (player := self._session.player):
            rgb = _with_subtitles(rgb, player.subtitles.redrawn(frame.display_size))
        self._save(rgb, ".png")

    def _light_of(self, frame: RawFrame) -> NDArray[np.float32]:
        # The presenter's own renderer would lose the eye's state to the change of operator.
        renderer = Renderer(self._context)
        try:
            renderer.load(replace(frame, channel=None))
            light = renderer.render(Settings(operator="none"), frame.display_size, Signal.NITS)
            return read_texture(light)[..., :3]
        finally:
            renderer.release()

    def _save(self, rgb: NDArray[Any], suffix: str) -> None:
        path, tags = self._new_path(suffix), _tags(self._session)

        def write() -> None:
            with atomic_output(path, overwrite=False) as temporary:
                save_picture(temporary, suffix, rgb, tags, absolute=True)

        self._thread.submit(self._finish, path, write)

    def _finish(self, path: Path, write: Callable[[], None]) -> None:
        try:
            write()
        except Exception as error:
            _log.warning("%s", as_user_error(path, error))
        else:
            self._session.notices.say(f"Saved {path.absolute()}", 3)
            self._session.wake()

    def _new_path(self, suffix: str) -> Path:
        folder = Path(os.path.expanduser(self._session.storage.preferences.capture_folder))
        make_folder(folder)
        name = Path(self._session.frame_item.name).stem if self._session.frame_item else ""
        stem = re.sub(r"[^\w-]+", "_", name).strip("_-")[:50] or "hdrplay"
        paths = (folder / f"{stem}-{number:04d}{suffix}" for number in count(1))
        path = next(
            path for path in paths if path not in self._reserved_paths and not os.path.lexists(path)
        )
        self._reserved_paths.add(path)
        return path

    def _record(self) -> None:
        session = self._session
        if session.recording and session.opening:
            return
        if not (session.recording and session.frame and session.info):
            self._stop_recording()
            return
        if self._recording is None:
            width, height = (max(side // 2 * 2, 2) for side in session.frame.display_size)
            spec = VideoSpec(
                size=(width, height),
                frame_rate=session.info.frame_rate,
                tags=_tags(session),
                dither=session.settings.values.switch(DITHER),
                survives_a_crash=True,
                live=session.info.kind is Kind.CAMERA,
            )
            self._recording = _Recording(self._new_path(".mp4"), spec, self._context)
            session.notices.say(f"Recording to {self._recording.path.absolute()}", 3)
        self._recording.add(session, session.frame)

    def _stop_recording(self) -> None:
        if recording := self._recording:
            self._recording = None
            recording.presenter.release()
            if not recording.failed:
                self._thread.submit(self._finish, recording.path, recording.file.close)


class _Recording:
    """A video being written, by a presenter that the window's size and quality do not touch."""

    def __init__(self, path: Path, spec: VideoSpec, context: moderngl.Context) -> None:
        self.path, self._size = path, spec.size
        self.file, self.failed = ExitStack(), False
        self._video = self.file.enter_context(write_video(path, spec, overwrite=False))
        self.presenter = Presenter(context)
        self._last: RawFrame | None = None
        self._discontinuities, self._seconds = 0, 0.0

    def add(self, session: Session, frame: RawFrame) -> None:
        if frame is self._last:
            return
        if self._last is not None:
            # Seeks, pauses of a camera and reconnections leave no gap.
            passed = frame.pts_seconds - self._last.pts_seconds
            follows = session.discontinuities == self._discontinuities and 0 < passed < 1
            self._seconds += passed if follows else self._last.duration_seconds
        self._last, self._discontinuities = frame, session.discontinuities
        texture = self.presenter.render(session, self._size, "nu2")
        try:
            self._video.write(self.presenter.gpu, texture, self._seconds, frame.duration_seconds)
        except Exception:
            self.failed = True
            with self.file:  # It words the error, and removes the broken file.
                raise


def _tags(session: Session) -> OutputTags:
    settings = sdr_settings(session.settings, session.view.display)
    return OutputTags(settings.values.choice(DISPLAY_PRIMARIES))


def _with_subtitles(rgb: NDArray[np.uint8], images: Sequence[SubtitleImage]) -> NDArray[np.uint8]:
    from PIL import Image

    picture = Image.fromarray(np.ascontiguousarray(rgb))
    for image in images:
        words = Image.fromarray(image.pixels)
        picture.paste(words, (image.x, image.y), mask=words)
    return np.asarray(picture)
