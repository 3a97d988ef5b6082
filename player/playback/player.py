"""The player of one source: the frame on show, with sound and subtitles in step.

One thread, the window's, makes every call. None of them blocks, except `close`:

    player = Player(source, wake=glfw.post_empty_event)
    while ...:
        if shown := player.poll():
            draw(shown.frame, reset=shown.discontinuity)
        wait_for_events(timeout=player.sleep_seconds())   # None: until an event, or `wake`

A failure of the source ends playback and is left in `error`. Trouble with sound or subtitles is
logged as a warning, and the picture plays on.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple, Self

from ..audio.device import OpenDevice, SystemDevice
from ..audio.player import AudioPlayer
from ..core.clock import MediaClock
from ..core.errors import HdrplayError
from ..core.frame import RawFrame
from ..sources.source import FrameSource, Kind, SourceInfo
from ..subtitles.subtitles import Subtitles
from .decode_thread import EPSILON_SECONDS, MAX_LAG_SECONDS, DecodeThread, Loop
from .frame_queue import QueuedFrame
from .pacing import Pacer

MIN_SPEED, MAX_SPEED = 0.01, 100.0
_STEP_BACK_SECONDS = 0.001
"""A seek to this long before a frame finds the frame before it."""
_STATUS_CHECK_SECONDS = 0.25
"""How often the window looks at the status of a camera that sends nothing."""
_REMOTE_STALL_SECONDS, _LOCAL_STALL_SECONDS = 1.0, 5.0
"""The wait for a frame after which a source counts as stalled, and the sound stops too."""
_MAX_SLEEP_SECONDS = 0.1
"""The longest time between polls, so that the position and subtitles move on in a long frame."""


class CurrentFrame(NamedTuple):
    """A frame that has just come on show."""

    frame: RawFrame
    discontinuity: bool
    """A jump (start, seek, loop or step back) led to the frame, so adaptation must be reset."""


class Player:
    """Playback of `source`, which it closes. Times are media seconds from the first frame.

    `wake` is called from other threads when `poll` or `subtitles.images` has something new.
    `untimed` shows every frame, one a poll, in silence. `open_device=None` turns sound off.
    """

    def __init__(
        self,
        source: FrameSource,
        *,
        start_seconds: float = 0.0,
        paused: bool = False,
        untimed: bool = False,
        wake: Callable[[], None] = lambda: None,
        now: Callable[[], float] = time.perf_counter,
        open_device: OpenDevice | None = SystemDevice,
    ) -> None:
        self.source = source
        self.frame: RawFrame | None = None
        """The frame on show."""
        self.ended = False
        """The last frame has had its time, or the source failed. A still ends at once."""
        self.pacer: Pacer | None = None
        """With a pacer, `poll` gives each frame in time for its refresh of the display."""
        self._live = self.info.kind is Kind.CAMERA
        self._untimed = untimed and not self._live
        self._paused = paused
        self._prerolling = True
        """The clock waits until the first frame has been drawn, which compiles the shaders."""
        self._scrubbing = False
        self._seeking = True
        self._underrun = False
        """The clock is stopped until the decoder has caught up."""
        self._stalled_seconds = self._stall_counted_at = 0.0
        """How long the window has had nothing to show, and when that was last counted."""
        self._pending_steps = 0
        self._seek_is_step = False
        """The seek under way is a step back, so the clock goes to the start of its frame."""
        self._loop = False
        self._ab_loop: tuple[float, float] | None = None
        self._clock = MediaClock(now)
        self._clock.stop(self._clamped(start_seconds))
        self.audio = AudioPlayer(self.info, self._clock, wake, None if untimed else open_device)
        """Volume, mute and track."""
        self.subtitles = Subtitles(self.info, wake)
        """Tracks, and the images to draw at `position_seconds`."""
        self._decoder = DecodeThread(source, self._clock, wake, self._clock.seconds())
        if untimed:
            with self._decoder.lock:
                self._decoder.read_ahead()

    # What to show

    def poll(self) -> CurrentFrame | None:
        """The frame to show now, or None if that is still `frame`."""
        with self._decoder.lock:
            if self.frame is not None:
                self._prerolling = False
                self._decoder.read_ahead()
            shown = self._advance()
            if shown:
                self.frame, self._stalled_seconds = shown.frame, 0.0
            self._check_for_end()
            self._update_clock()
        return shown

    def sleep_seconds(self) -> float | None:
        """How long until the next `poll` is due. None: not before a command or a `wake`."""
        with self._decoder.lock:
            head = self._head()
            first_frame_shown = self._prerolling and self.frame is not None
            if first_frame_shown or (self._pending_steps < 0 and not self._seeking):
                return 0.0
            if self._advancing and self._timed and not self._underrun:
                return self._seconds_until_due(head)
            if (self.seeking or self._advancing) and (head or self._decoder.finished):
                return 0.0
            return _STATUS_CHECK_SECONDS if self._live and not self.ended else None

    # State

    @property
    def info(self) -> SourceInfo:
        return self.source.info

    @property
    def movable(self) -> bool:
        """Whether the clip has a time line to move along."""
        return self.info.seekable and self.info.kind is not Kind.STILL

    @property
    def playing(self) -> bool:
        """Whether the clip has begun, and is neither paused nor over, even during a seek."""
        return not (self._prerolling or self._paused or self.ended)

    @property
    def position_seconds(self) -> float:
        """The media time on show, or during a seek its target."""
        return self._clock.seconds() if not self._live else self._frame_start_seconds()

    @property
    def seeking(self) -> bool:
        """Whether the frame last asked for, by a seek, a step or opening, is yet to come."""
        return self._seeking or self._pending_steps != 0

    @property
    def error(self) -> HdrplayError | None:
        """Why playback ended early, once the frames before the fault have been shown."""
        return self._decoder.error if self.ended else None

    @property
    def dropped_frames(self) -> int:
        return self._decoder.dropped_frames

    @property
    def decode_seconds(self) -> float:
        """The time that the source takes over a frame, averaged over the last few."""
        return self._decoder.seconds_per_frame

    # Commands. Those that the source cannot follow, such as a seek in a pipe, do nothing.

    @property
    def paused(self) -> bool:
        """The caller's pause, which the player never changes. Unpausing at the end restarts."""
        return self._paused

    @paused.setter
    def paused(self, paused: bool) -> None:
        if self.ended and self._paused and not paused:
            self.seek(0.0)
        with self._decoder.lock:
            self._paused = paused
            self._update_clock()

    @property
    def speed(self) -> float:
        return self._clock.speed

    @speed.setter
    def speed(self, speed: float) -> None:
        speed = min(max(speed, MIN_SPEED), MAX_SPEED)
        if speed != self.speed and not math.isnan(speed):
            self.audio.stop()  # First, or the device's last report would steer the new clock.
            self._clock.set_speed(speed)
            self.audio.restart()

    @property
    def loop(self) -> bool:
        return self._loop

    @loop.setter
    def loop(self, loop: bool) -> None:
        self._loop = loop
        self._apply_loop()

    @property
    def ab_loop(self) -> tuple[float, float] | None:
        """The stretch to repeat. It wins over `loop`; from past B, the clip first plays out."""
        return self._ab_loop

    @ab_loop.setter
    def ab_loop(self, points: tuple[float, float] | None) -> None:
        start, end = sorted(map(self._clamped, points or (0, 0)))
        self._ab_loop = (start, end) if start < end else None
        self._apply_loop()

    def seek(self, seconds: float, *, frame_seconds: float = 0.0) -> None:
        """Go to the very frame on show at `seconds`. Seeks in quick succession merge.

        A later `frame_seconds` names the frame to begin with, such as a chapter's first.
        """
        if not self.movable:
            return
        if seconds > self._clamped(seconds):
            self.source.refresh()  # A recording may have grown.
        with self._decoder.lock:
            self._stop_clock(self._clamped(seconds))
            shown_seconds = max(self._clock.seconds(), frame_seconds)
            self._decoder.seek(shown_seconds, keep_preview=self._seeking)
            self._seeking, self._pending_steps = True, 0
            self._underrun = self._seek_is_step = self.ended = False

    def scrub(self, seconds: float) -> None:
        """Seek, and stay there in silence until `end_scrub`: for a drag along the time line."""
        if self.movable and not (self._scrubbing and seconds == self.position_seconds):
            self._scrubbing = True
            self.seek(seconds)

    def end_scrub(self) -> None:
        with self._decoder.lock:
            self._scrubbing = False
            self._update_clock()

    def step(self, frames: int = 1) -> None:
        """Move by that many frames, back if negative."""
        if not self.ended or frames < 0:
            self._pending_steps += frames

    def copy_choices_from(self, other: "Player") -> None:
        """Take over the tracks and the A–B loop of a player of the same file."""
        self.audio.track, self.ab_loop = other.audio.track, other.ab_loop
        self.subtitles.copy_choices_from(other.subtitles)

    def close(self) -> None:
        self.source.interrupt()  # First, since sound and subtitles may be waiting for its data.
        self.audio.close()
        self.subtitles.close()
        self._decoder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    # The rest runs under the decoder's lock.

    @property
    def _advancing(self) -> bool:
        """Whether frames should now follow one another."""
        return self.playing and not (self._scrubbing or self.seeking)

    @property
    def _timed(self) -> bool:
        """Whether frames are shown by the clock, rather than as they come."""
        return not (self._untimed or self._live)

    def _clamped(self, seconds: float) -> float:
        if not self.movable or not seconds > 0:
            return 0.0
        return min(seconds, self.info.duration_seconds or 1e9)

    def _head(self) -> QueuedFrame | None:
        ahead = self._decoder.queue.ahead
        return ahead[0] if ahead else None

    def _frame_start_seconds(self) -> float:
        return self.frame.pts_seconds if self.frame else 0.0

    def _frame_end_seconds(self) -> float:
        duration = self.frame.duration_seconds if self.frame else 0.0
        return self._frame_start_seconds() + (duration or 1 / self.info.frame_rate)

    def _seconds_until_due(self, head: QueuedFrame | None) -> float:
        due = self._due_seconds(head) if head else self._frame_end_seconds()
        wait = self._clock.wall_seconds_until(due)
        if wait is None:
            return self.audio.prebuffer_wait_seconds() or 0.0
        wait -= self._lead_seconds(head)
        if head is None and not self._decoder.finished:
            return _MAX_SLEEP_SECONDS  # The decoder will call `wake`.
        if (
            wait <= 0
            and (head is None or head.jump_seconds is not None)
            and self._audio_outlasts_picture()
        ):
            return _MAX_SLEEP_SECONDS / 5
        return min(max(wait, 0.0), _MAX_SLEEP_SECONDS)

    def _lead_seconds(self, head: QueuedFrame | None) -> float:
        """How long before its time, in wall seconds, the pacer wants the next frame."""
        if self.pacer is None or head is None or head.jump_seconds is not None:
            return 0.0
        if (wait := self._clock.wall_seconds_until(head.frame.pts_seconds)) is None:
            return 0.0
        frame_seconds = 1 / self.info.frame_rate / self.speed
        return self.pacer.lead_seconds(self._clock.now() + wait, frame_seconds)

    def _audio_outlasts_picture(self) -> bool:
        """Whether the last frame must stay on show until the sound has ended."""
        return self._ab_end_seconds() is None and self.audio.playing

    def _due_seconds(self, entry: QueuedFrame) -> float:
        """The clock's time for a frame. The first of a loop's repeat is due at the loop's end."""
        if entry.jump_seconds is None:
            return entry.frame.pts_seconds
        return self._ab_end_seconds() or self._frame_end_seconds()

    def _ab_end_seconds(self) -> float | None:
        """The end of the A–B loop, unless the frame on show is past it."""
        if self._ab_loop and self._frame_start_seconds() < self._ab_loop[1]:
            return self._ab_loop[1]
        return None

    def _advance(self) -> CurrentFrame | None:
        """Take the frame that a seek, a step or the clock calls for, if it is there."""
        head = self._head()
        if self._seeking:
            return self._finish_seek() if head else None
        if self._pending_steps < 0:
            return self._step_back()
        if head is None:
            return None
        if self._pending_steps or (self._advancing and not self._timed):
            self._pending_steps = max(self._pending_steps - 1, 0)
            self._stop_clock(head.frame.pts_seconds if not self._live else None)
            return CurrentFrame(self._decoder.take().frame, head.jump_seconds is not None)
        if not self._advancing:
            return None
        lateness = self._clock.seconds() - self._due_seconds(head)
        if lateness < -EPSILON_SECONDS or head.jump_seconds is not None:
            self._underrun = False
        if lateness + self._lead_seconds(head) * self.speed < -EPSILON_SECONDS:
            return None
        if head.jump_seconds is not None:
            return self._wrap_around(head.jump_seconds, lateness)
        self._decoder.drop_late_frames()
        return CurrentFrame(self._decoder.take().frame, False)

    def _finish_seek(self) -> CurrentFrame:
        """Show where a seek arrived. If a later one is under way, this is only a preview."""
        entry = self._decoder.take()
        self._seeking = entry.serial != self._decoder.serial
        if self._seek_is_step and not self._seeking:
            self._stop_clock(entry.frame.pts_seconds)
        self.subtitles.start()
        return CurrentFrame(entry.frame, True)

    def _wrap_around(self, start_seconds: float, lateness: float) -> CurrentFrame | None:
        """Begin a loop's next repeat."""
        if self._audio_outlasts_picture():
            return None
        # Its frames were decoded in advance, and the picture does not wait for the sound.
        self._stop_clock(start_seconds + min(lateness, 1 / self.info.frame_rate))
        self._clock.start()
        self.audio.start()
        return CurrentFrame(self._decoder.take().frame, True)

    def _step_back(self) -> CurrentFrame | None:
        """Go back one frame: at once if the queue still has it, and otherwise by a seek."""
        steps, self._pending_steps = self._pending_steps + 1, 0
        if self.frame is None or self.frame.pts_seconds <= 0:
            return None
        if entry := self._decoder.queue.rewind_before(self.frame):
            self._stop_clock(entry.frame.pts_seconds)
            self._pending_steps, self.ended = steps, False
            return CurrentFrame(entry.frame, True)
        if self.movable:
            margin = min(_STEP_BACK_SECONDS, 0.5 / self.info.frame_rate)
            self.seek(self.frame.pts_seconds - margin)
            self._pending_steps, self._seek_is_step = steps, True
        return None

    def _check_for_end(self) -> None:
        if self.ended or self._head() or not self._decoder.finished or self._pending_steps < 0:
            return
        self._pending_steps, self._underrun = 0, False
        end_seconds = self._frame_end_seconds()
        if self._seeking or self._decoder.error or self.info.kind is Kind.STILL:
            self.ended, self._seeking = True, False
            self._stop_clock()
        elif self._advancing:
            seconds = self._clock.seconds()
            over = seconds >= end_seconds - EPSILON_SECONDS and not self.audio.playing
            if over or not self._timed:
                self.ended = True
                self._stop_clock(max(min(seconds, self.info.duration_seconds or 0.0), end_seconds))

    def _update_clock(self) -> None:
        """Run the clock and the sound if playback can go on, and otherwise stop both."""
        if self._clock.running and self._timed and not (self._head() or self._decoder.finished):
            self._underrun = self._must_wait_for_decoder()
        if not self._advancing or self._underrun or self._untimed:
            self._stop_clock()
            return
        self.audio.start()
        if not self._clock.running and self.audio.prebuffer_wait_seconds() is None:
            self._clock.start(self.audio.output.latency_seconds)
            self.audio.start()
            self._decoder.lock.notify_all()

    def _must_wait_for_decoder(self) -> bool:
        """Whether an empty queue stops the clock, rather than frames being skipped later.

        A sequence always skips. So does a video whose sound would break, unless it has stalled,
        or is spliced and so has no key frame to look up.
        """
        now = self._clock.now()
        # A long time between polls was spent drawing, which holds the decoder up too.
        self._stalled_seconds += min(now - self._stall_counted_at, _MAX_SLEEP_SECONDS)
        self._stall_counted_at = now
        lag = self._clock.seconds() - self._frame_end_seconds()
        if lag < MAX_LAG_SECONDS or self.info.kind is Kind.SEQUENCE:
            return False
        timeout_seconds = _REMOTE_STALL_SECONDS if self.info.remote else _LOCAL_STALL_SECONDS
        return (
            self._stalled_seconds > timeout_seconds or self.info.spliced or not self.audio.playing
        )

    def _stop_clock(self, seconds: float | None = None) -> None:
        self.audio.stop()
        self._clock.stop(seconds)

    def _apply_loop(self) -> None:
        """Give the decoder the loop in force, and have it read again what that makes stale."""
        loop = Loop(*self._ab_loop) if self._ab_loop else Loop() if self._loop else None
        with self._decoder.lock:
            if not self.movable or loop == self._decoder.loop:
                return
            self._decoder.loop = loop
            position = self.position_seconds
            if loop and (self.ended or 0 <= position - loop.end_seconds < MAX_LAG_SECONDS):
                self.seek(loop.start_seconds)  # B is usually set just as it goes by.
            elif self._seeking:
                self._decoder.seek(position, keep_preview=True)
            elif not self.ended and self._decoder.is_stale_under(loop):
                here = self._frame_start_seconds()
                self._decoder.seek(here, after_seconds=here)
