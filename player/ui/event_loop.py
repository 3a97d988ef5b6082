"""The window's loop: take events, move the session on, and draw only when something changed."""

import math
import time
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING

from ..config.preferences import ADAPTIVE_QUALITY
from ..core.errors import HdrplayError
from ..core.frame import RawFrame
from ..pipeline.target import fitted
from ..playback.pacing import Pacer
from ..session.adaptive_quality import AdaptiveQuality
from ..session.browsing import SystemChooser
from ..session.commands import run
from ..session.presenter import Presenter
from ..session.session import Session
from ..session.tools import draw_without_failed_tools
from .events import Expose, Fullscreen
from .inputs import Inputs
from .key_file import read_own_keys
from .window import Window

if TYPE_CHECKING:
    from ..session.captures import Captures
    from .media_controls import MediaControls
    from .overlay import Overlay

_LONGEST_WAIT_SECONDS = 0.25
"""Python sees Ctrl-C only between waits. Notices and tooltips go by this tick too."""
_BRIEF_OPENING_SECONDS = 0.4
_TOOLTIP_SECONDS = 1.0
_SETTLING_FRAMES = 3
"""ImGui lays out by the frame before, and the panel shows the readings of the one before that."""
_OVERLAY_FRAME_SECONDS = 1 / 60
_ROOM_FOR_THE_PANEL = 854
"""A window that took an upright picture's shape would have nothing left beside it."""


class EventLoop:
    def __init__(self, session: Session, window: Window, cleanup: ExitStack) -> None:
        self._session, self._window, self._cleanup = session, window, cleanup
        self._presenter = Presenter(window.context)
        self._own_keys, errors = read_own_keys()
        session.storage.unread += errors
        self._inputs = Inputs(session, lambda: self._need_overlay().link, self._own_keys)
        self._adaptive_quality = AdaptiveQuality()
        self._chooser = cleanup.enter_context(closing(SystemChooser(session)))
        self._governed: object = None
        self._pacer = Pacer(window.geometry.refresh_seconds)
        self._media_controls: MediaControls | None = None
        self._on_desktop = False
        self._overlay: Overlay | None = None
        self._captures: Captures | None = None
        self._frame: RawFrame | None = None
        self._shown: object = None
        self._frames_owed, self._had_panel = 0, False
        self._drawn_at, self._open_at = -math.inf, time.perf_counter()

    def run(self) -> None:
        session, window = self._session, self._window
        while not (session.finished or window.closed):
            self._chooser.poll()
            session.poll()
            if not session.finished:
                self._follow_session()
                self._draw_if_needed()
                self._tell_desktop()
                self._take_events()
        if session.view.captures:  # Their key came together with the one that quits.
            self._draw_if_needed()

    def _tell_desktop(self) -> None:
        """It hears of us only after the first picture, which is thus never held up."""
        session = self._session
        if not self._on_desktop and (self._overlay or not session.opening):
            self._on_desktop = True
            if not session.launch.untimed:
                self._join_desktop()
        if self._media_controls:
            self._media_controls.publish()

    def _join_desktop(self) -> None:
        from .media_controls import MediaControls, has_session_bus

        self._window.set_icon()
        if has_session_bus():
            self._media_controls = MediaControls(self._session, self._window.bring_forward)
            self._cleanup.callback(self._media_controls.close)

    def _redraw(self) -> None:
        """While the user resizes the window, on systems where that holds up the loop."""
        self._frames_owed, self._drawn_at = max(self._frames_owed, 1), -math.inf
        self._session.poll()
        self._follow_size()
        self._draw_if_needed()

    def _take_events(self) -> None:
        events = self._window.wait(self._wait_seconds(), self._redraw)
        now = time.perf_counter()
        if any(isinstance(event, Expose) for event in events):
            self._frames_owed = max(self._frames_owed, 1)
            self._pacer.use_display(self._window.geometry.refresh_seconds)
        for event in events:
            if isinstance(event, Fullscreen):
                self._session.view.fullscreen = event.on
        if self._media_controls:
            self._media_controls.obey()
        if self._inputs.take(events, now) and self._wants_overlay(now):
            self._frames_owed = _SETTLING_FRAMES

    def _wait_seconds(self) -> float:
        now, wait = time.perf_counter(), self._session.sleep_seconds()
        wait = _LONGEST_WAIT_SECONDS if wait is None else min(wait, _LONGEST_WAIT_SECONDS)
        if self._inputs.ready:
            return 0.0
        if self._owes_frame or 0 < self._inputs.controls_alpha(now) < 1:
            return min(wait, max(self._drawn_at + _OVERLAY_FRAME_SECONDS - now, 1e-3))
        fades_in = self._inputs.seconds_until_fade(now)
        return min(wait, fades_in + 1e-3) if fades_in > 0 else wait

    @property
    def _owes_frame(self) -> bool:
        return self._frames_owed > 0 or self._inputs.needs_frame

    def _follow_session(self) -> None:
        session, view = self._session, self._session.view
        title = f"{session.title} – hdrplay" if session.title else "hdrplay"
        self._window.follow(
            title, fullscreen=view.fullscreen, on_top=view.on_top, playing=session.playing
        )
        fit = partial(fitted, values=session.settings.values)
        self._window.follow_display(session.display_mode, fit)
        view.display = self._window.display
        if session.player:
            session.player.pacer = self._pacer
        if view.window_scale_wanted and session.frame:
            self._window.geometry.fit_to(session.frame.display_size, view.window_scale_wanted)
        view.window_scale_wanted = None
        self._follow_size()
        if view.panel and not self._had_panel and session.launch.size is None:
            self._window.geometry.widen_to(round(_ROOM_FOR_THE_PANEL * self._window.scale))
        self._had_panel = view.panel
        if self._overlay:
            self._overlay.thumbnails.follow()

    def _follow_size(self) -> None:
        if not self._session.view.panel and min(self._window.size) > 0:
            self._session.resize(self._window.size)

    def _draw_if_needed(self) -> None:
        session, now = self._session, time.perf_counter()
        if self._window.minimized:
            self._frames_owed = 0
            self._inputs.frame_drawn(None, controls_held=False, now=now)
            self._take_captures()
            return
        overlaid, status = self._wants_overlay(now), self._status(now)
        shown = overlaid and self._overlay_state(now, status)
        if shown != self._shown:
            self._shown = shown
            self._frames_owed = max(self._frames_owed, 2 if overlaid else 1)
        quality = 1.0
        if session.frame and self._may_lower_quality():
            quality = self._adaptive_quality.quality_for(session.frame.display_size)
        stale = self._presenter.is_stale(session, quality)
        due = self._owes_frame and now >= self._drawn_at + _OVERLAY_FRAME_SECONDS
        if stale or (due and not self._pacer.frame_is_near(now)) or session.view.captures:
            held_seconds = self._draw(
                now, quality, status, self._need_overlay() if overlaid else None
            )
            if stale and session.view.panel and not session.playing:
                self._frames_owed = max(self._frames_owed, 1)
            self._after_drawing(now + held_seconds)
        else:
            self._take_captures()

    def _draw(
        self, now: float, quality: float, status: str | None, overlay: "Overlay | None"
    ) -> float:
        """Returns how long the finished picture was held back for its refresh."""
        session, window, inputs = self._session, self._window, self._inputs
        alpha = inputs.controls_alpha(now)
        if overlay:
            overlay.build(alpha)
        else:
            session.view.pointer = None
            window.set_cursor(None if inputs.pointed_at > -math.inf else "ARROW")
        draw = partial(
            self._presenter.draw,
            session,
            window.framebuffer,
            quality=quality,
            keep=bool(overlay),
            subtitle_floor=overlay.subtitle_floor if overlay else 0,
            subtitle_headroom=overlay.subtitle_headroom if overlay else 0,
        )
        try:
            draw_without_failed_tools(session, draw)
        except HdrplayError as error:
            session.fail(error)
        if session.view.fit_wanted and (nits := self._presenter.statistics.fitted_nits):
            run(session, "set-range", *nits)
        controls = partial(overlay.finish, alpha, status) if overlay else None
        self._presenter.finish(session, window.framebuffer, controls)
        self._take_captures()
        is_new = session.playing and session.frame is not self._frame
        held_seconds = self._pacer.drawn(now, time.perf_counter()) if is_new else 0.0
        if refreshed_at := window.swap(held_seconds):
            self._pacer.grid.observe(refreshed_at)
        link = overlay.link if overlay else None
        inputs.frame_drawn(link, controls_held=bool(overlay and overlay.holds_controls), now=now)
        queued = link is not None and link.has_queued_input
        self._frames_owed = _SETTLING_FRAMES if queued else max(self._frames_owed - 1, 0)
        self._drawn_at = now
        return held_seconds

    def _after_drawing(self, began: float) -> None:
        session, frame = self._session, self._session.frame
        if frame and frame is not self._frame and session.playing and session.info:
            now = time.perf_counter()
            self._presenter.statistics.count_frame(now)
            if self._may_lower_quality():
                self._govern(now - began, 1 / session.info.frame_rate / session.choices.speed)
        self._frame = frame
        if frame or not (session.opening or session.finished):
            session.storage.report()
            if not session.launch.scripted:
                self._need_overlay()  # Now, before the clock starts, it costs no frames.

    def _govern(self, cost_seconds: float, frame_seconds: float) -> None:
        session = self._session
        item, speed = session.playlist.current, session.choices.speed
        work = session.view.area, session.settings.operator, item, speed
        if work != self._governed:
            self._governed = work
            self._adaptive_quality.reconsider()
        refresh_seconds = self._pacer.grid.stated_period_seconds
        self._adaptive_quality.observe(cost_seconds, frame_seconds, refresh_seconds)

    def _may_lower_quality(self) -> bool:
        session = self._session
        allowed = session.option(ADAPTIVE_QUALITY) and not session.launch.untimed
        return bool(allowed) and session.playing and not session.view.exploring

    def _status(self, now: float) -> str | None:
        session = self._session
        if not session.opening:
            self._open_at = now
            return "Buffering…" if session.buffering else session.camera_status
        slow = now > self._open_at + _BRIEF_OPENING_SECONDS and not session.launch.untimed
        return f"Opening {session.title}…" if slow else None

    def _wants_overlay(self, now: float) -> bool:
        session, view = self._session, self._session.view
        inspecting = view.exploring or view.false_color or view.debug_view or view.wipe
        captioned = session.comparison.reference or (session.frame and session.frame.shows_values)
        # A timing run pays for no notices, unless someone is there to read them.
        heard = self._inputs.touched_at > -math.inf or not session.launch.untimed
        return bool(
            view.panel
            or view.sheet
            or inspecting
            or (captioned and not session.launch.untimed)
            or view.probing
            or session.recording
            or self._inputs.controls_alpha(now)
            or self._status(now)
            or (session.frame is None and not session.opening)
            or (heard and self._frame and session.notices.current())
        )

    def _overlay_state(self, now: float, status: str | None) -> object:
        """What the overlay shows that can change without an event or a new picture."""
        session, player = self._session, self._session.player
        since_touch = min(now - self._inputs.touched_at, _TOOLTIP_SECONDS)
        return (
            (session.notices.current(), status, session.error),
            (session.choices.paused, session.recording),
            self._overlay and self._overlay.thumbnails.arrivals,
            (self._inputs.controls_alpha(now), int(since_touch / _LONGEST_WAIT_SECONDS)),
            player and (int(player.position_seconds), player.seeking and session.choices.paused),
        )

    def _need_overlay(self) -> "Overlay":
        if self._overlay is None:
            from .overlay import Overlay

            self._overlay = Overlay(
                self._window, self._session, self._presenter.statistics, self._own_keys
            )
            self._cleanup.callback(self._overlay.link.close)
            self._cleanup.callback(self._overlay.thumbnails.release)
        return self._overlay

    def _take_captures(self) -> None:
        session = self._session
        if self._captures is None and (session.view.captures or session.recording):
            from ..session.captures import Captures

            self._captures = Captures(session, self._window.context)
            self._cleanup.callback(self._captures.close)
        if self._captures:
            self._captures.take(self._presenter, self._window.read_pixels)
