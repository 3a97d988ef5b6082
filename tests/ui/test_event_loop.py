"""When the window's loop draws, waits and passes things on, in simulated time."""

from contextlib import ExitStack, closing
from types import SimpleNamespace
from unittest.mock import MagicMock, call

import pytest

from hdrplay.core.display import Display
from hdrplay.core.errors import HdrplayError
from hdrplay.pipeline.settings import Settings
from hdrplay.session import captures
from hdrplay.session.commands import run
from hdrplay.session.comparison import Reference, SourceComparison
from hdrplay.session.launch import Launch
from hdrplay.session.session import Session
from hdrplay.session.statistics import Statistics
from hdrplay.session.view import CaptureKind, Sheet
from hdrplay.ui import event_loop, media_controls, overlay
from hdrplay.ui.events import Button, Expose, Fullscreen, Key, Pointer, Wheel
from hdrplay.ui.inputs import Inputs
from tests.support.interface import PLAIN, clip
from tests.support.sessions import open_session, settle

MOVE, LEAVE, PRESS = Pointer((5, 5), True), Pointer(None, False), Button(0, True, PLAIN)


class Loop:
    """The real loop and session, with stand-ins for all that needs OpenGL or a desktop."""

    def __init__(self, stack, patch, items, **launch):
        launch = {"paused": True, "open_device": None, **launch}
        self.session = stack.enter_context(closing(Session(Launch(items=items, **launch))))
        settle(self.session)
        self.now, self.waits, self._events, self.stack = 0.0, [], [], stack
        self.window = MagicMock(
            size=(640, 360), scale=2.0, minimized=False, display=Display(bits=10)
        )
        self.window.geometry.refresh_seconds, self.window.swap.return_value = 1 / 60, None
        self.window.wait = self._wait
        self.presenter = MagicMock(statistics=Statistics())
        self.presenter.is_stale.return_value = False
        self.overlay = MagicMock(holds_controls=False, subtitle_floor=9, subtitle_headroom=4)
        self.overlay.link.typing = self.overlay.link.has_queued_input = False
        self.quality, self.pacer, self.captures, self.desktop, self.chooser = (
            MagicMock() for _ in range(5)
        )
        self.quality.quality_for.return_value = 0.5
        self.pacer.frame_is_near.return_value, self.pacer.drawn.return_value = False, 0.004
        for module, name, made in [
            (event_loop, "Presenter", self.presenter),
            (event_loop, "AdaptiveQuality", self.quality),
            (event_loop, "Pacer", self.pacer),
            (event_loop, "SystemChooser", self.chooser),
            (overlay, "Overlay", self.overlay),
            (captures, "Captures", self.captures),
            (media_controls, "MediaControls", self.desktop),
            (media_controls, "has_session_bus", True),
        ]:
            patch.setattr(module, name, lambda *_, made=made: made)
        patch.setattr(event_loop, "time", SimpleNamespace(perf_counter=lambda: self.now))
        patch.setattr(self.session.notices, "_now", lambda: self.now)
        patch.setattr(self.session, "sleep_seconds", lambda: None)
        self._loop = event_loop.EventLoop(self.session, self.window, stack)

    def turn(self, *events):
        """One round, whose wait ends with these events."""
        self._events, self.window.closed = list(events), False
        self._loop.run()

    def idle(self, seconds=0.2):
        """Returns how many frames were drawn, and how many of them with the overlay."""
        before, end = (
            (self.window.swap.call_count, self.overlay.build.call_count),
            self.now + seconds,
        )
        while self.now < end:
            self.turn()
        return self.window.swap.call_count - before[0], self.overlay.build.call_count - before[1]

    def _wait(self, seconds, redraw):
        self.waits.append(seconds)
        self.redraw, self.window.closed = redraw, True
        self.now += 0 if self._events else seconds + 1e-9
        return self._events


@pytest.fixture
def start(monkeypatch):
    with ExitStack() as stack:

        def start(*items, **launch):
            stack.close()
            loop = Loop(stack, monkeypatch, items, **launch)
            loop.first = loop.idle()
            return loop

        yield start


@pytest.fixture
def loop(start):
    return start(clip())


def test_a_paused_picture_is_drawn_once_and_then_only_when_stale_or_damaged(loop):
    assert loop.first == (1, 0)
    assert loop.idle(2) == (0, 0)
    assert loop.waits[-1] == 0.25
    assert loop.presenter.draw.call_args.kwargs == {
        "quality": 1,
        "keep": False,
        "subtitle_floor": 0,
        "subtitle_headroom": 0,
    }
    loop.presenter.finish.assert_called_once_with(loop.session, loop.window.framebuffer, None)
    loop.window.geometry.refresh_seconds = 0.01
    loop.turn(Expose())
    assert loop.idle() == (1, 0)
    loop.pacer.use_display.assert_called_once_with(0.01)
    loop.presenter.is_stale.return_value = True
    loop.session.sleep_seconds = lambda: 0.04
    assert loop.idle(0.19) == (5, 0)


def test_the_controls_come_with_the_pointer_and_then_fade_with_it(loop):
    loop.window.set_cursor.assert_called_with("ARROW")
    loop.turn(MOVE)
    assert loop.idle(0.1) == (3, 3)
    assert loop.waits[-3:] == pytest.approx([1 / 60, 1 / 60, 0.25])
    assert loop.presenter.draw.call_args.kwargs == {
        "quality": 1,
        "keep": True,
        "subtitle_floor": 9,
        "subtitle_headroom": 4,
    }
    assert loop.idle(1.1) == (8, 8)  # Two for each tick at which a tooltip may be due.
    loop.overlay.build.reset_mock()
    loop.session.view.pointer = 0.5, 0.5
    loop.idle(1)
    alphas = [each.args[0] for each in loop.overlay.build.call_args_list]
    assert alphas == pytest.approx([0.996 - frame / 15 for frame in range(15)], abs=0.001)
    loop.window.set_cursor.assert_called_with(None)
    assert loop.session.view.pointer is None
    assert loop.idle(1) == (0, 0)


@pytest.mark.parametrize(
    "change",
    [
        lambda session: setattr(session.view, "panel", True),
        lambda session: setattr(session.view, "sheet", Sheet.HELP),
        lambda session: setattr(session.view, "exploring", True),
        lambda session: setattr(session.view, "false_color", True),
        lambda session: setattr(session.view, "debug_view", "rods"),
        lambda session: setattr(session.view, "wipe", Settings()),
        lambda session: setattr(session.view, "probing", True),
        lambda session: setattr(session.view, "controls_pinned", True),
        lambda session: setattr(session, "recording", True),
        lambda session: setattr(session, "comparison", SourceComparison(Reference(None))),
        lambda session: setattr(session.player.source, "status", "Waiting"),
        lambda session: (setattr(session.choices, "channel", "R"), session.refresh_frame()),
        lambda session: session.notices.say("Muted"),
        lambda session: run(session, "clear-playlist"),
    ],
)
def test_what_brings_the_overlay(loop, change):
    change(loop.session)
    assert loop.idle() == (2, 2)


def test_a_timing_run_has_no_overlay_and_no_desktop_until_it_is_touched(start):
    loop = start(clip(), untimed=True)
    loop.session.notices.say("Muted", 9)
    loop.session.comparison = SourceComparison(Reference(None))
    assert loop.idle() == (0, 0)
    loop.window.set_icon.assert_not_called()
    loop.overlay.thumbnails.follow.assert_not_called()
    loop.turn(Key("F12"))
    assert loop.idle(0.1) == (3, 3)


def test_a_slow_opening_and_buffering_are_told(loop, monkeypatch):
    def status():
        loop.presenter.finish.call_args.args[2]()
        return loop.overlay.finish.call_args.args[1]

    loop.idle(1)
    with monkeypatch.context() as patch:
        patch.setattr(Session, "opening", True)
        assert loop.idle(0.2) == (0, 0)
        assert loop.idle(0.2) == (2, 2)
        assert status() == "Opening Harbour…"
    monkeypatch.setattr(Session, "buffering", True)
    assert loop.idle() == (2, 2)
    assert status() == "Buffering…"


def test_the_window_follows_the_session_and_the_session_the_window(start):
    loop = start(clip())
    session, window, view = loop.session, loop.window, loop.session.view
    assert (view.area, view.display, session.player.pacer) == (
        (640, 360),
        window.display,
        loop.pacer,
    )
    assert window.follow_display.call_args.args[0] == "auto"
    view.on_top, view.window_scale_wanted, window.size = True, 2.0, (0, 0)
    loop.turn(Fullscreen(True))
    loop.idle()
    window.follow.assert_called_with(
        "Harbour – hdrplay", fullscreen=True, on_top=True, playing=False
    )
    assert window.geometry.mock_calls == [call.fit_to((16, 9), 2.0)]
    view.panel, window.size = True, (900, 500)
    loop.idle()
    window.geometry.widen_to.assert_called_once_with(1708)
    assert view.area == (640, 360)
    loop = start(size=(640, 360))
    loop.session.view.panel = True
    loop.idle()
    assert loop.window.follow.call_args.args == ("hdrplay",)
    assert not loop.window.geometry.widen_to.called


def test_its_parts_are_polled_and_closed(loop):
    loop.session.view.captures.append(CaptureKind.LIGHT)
    loop.session.storage.unread.append(HdrplayError("keys.conf: line 2"))
    loop.turn()
    loop.window.set_icon.assert_called_once()
    loop.captures.take.assert_called_with(loop.presenter, loop.window.read_pixels)
    assert [notice.text for notice in loop.session.notices.current()] == ["keys.conf: line 2"]
    polled = (
        loop.desktop.publish,
        loop.desktop.obey,
        loop.chooser.poll,
        loop.overlay.thumbnails.follow,
    )
    assert all(each.called for each in polled)
    loop.stack.close()
    parts = loop.desktop, loop.chooser, loop.captures, loop.overlay.link
    assert all(part.close.called for part in parts)
    assert loop.overlay.thumbnails.release.called


def test_a_minimized_window_draws_nothing_but_records_and_takes_keys(loop):
    loop.window.minimized = loop.session.recording = True
    loop.turn(Expose(), PRESS, Key("m"))
    assert loop.idle() == (0, 0)
    assert loop.captures.take.called
    assert loop.session.choices.muted
    assert loop.waits[-1] == 0.25


def test_a_resize_that_holds_up_the_loop_is_drawn_at_once(loop):
    loop.window.size = 700, 400
    loop.redraw()
    loop.redraw()
    assert (loop.window.swap.call_count, loop.session.view.area) == (3, (700, 400))


def test_an_owed_frame_gives_way_to_the_films_and_queued_input_gets_more(loop):
    loop.pacer.frame_is_near.return_value = True
    loop.session.view.panel = True
    assert loop.idle(0.01) == (0, 0)
    assert loop.waits[-1] == 0.001
    loop.pacer.frame_is_near.return_value, loop.overlay.link.has_queued_input = False, True
    assert loop.idle(0.09) == (6, 6)
    loop.overlay.link.has_queued_input = False
    assert loop.idle() == (3, 3)
    loop.presenter.is_stale.return_value = True
    loop.turn()
    loop.presenter.is_stale.return_value = False
    assert loop.idle() == (1, 1)  # For the readings of the new picture.


def test_a_picture_that_cannot_be_drawn_fails_its_item_and_a_fitted_range_is_taken(loop):
    loop.presenter.statistics.fitted_nits = 2, 50
    loop.presenter.is_stale.return_value = True
    loop.turn()
    assert not loop.session.view.exploring
    loop.session.view.fit_wanted = True
    loop.turn()
    assert loop.session.view.exploration.high_nits == 50
    loop.session.view.exploring = False
    loop.presenter.draw.side_effect = error = HdrplayError("too large")
    loop.turn()
    assert loop.session.error is error


def test_each_new_frame_of_a_film_is_paced_counted_and_governed(loop, monkeypatch):
    def swap(held_seconds):
        loop.now += held_seconds + 0.03
        return 7.0

    def next_frame():
        session.frame = session.frame.stretched_to(2)
        loop.turn()
        return loop.presenter.draw.call_args.kwargs["quality"]

    session, loop.window.swap = loop.session, swap
    monkeypatch.setattr(Session, "playing", True)
    loop.presenter.is_stale.return_value, session.choices.speed = True, 2.0
    assert next_frame() == next_frame() == 0.5
    loop.turn()
    observed = call(pytest.approx(0.03), 0.05, loop.pacer.grid.stated_period_seconds)
    assert loop.quality.observe.mock_calls == [observed] * 2
    assert (loop.pacer.drawn.call_count, loop.quality.reconsider.call_count) == (2, 1)
    assert loop.presenter.statistics.frames_a_second == pytest.approx(1 / 0.284)
    loop.pacer.grid.observe.assert_called_with(7.0)
    session.choices.speed = 1.0
    next_frame()
    assert loop.quality.reconsider.call_count == 2
    session.view.exploring = True
    assert next_frame() == 1
    session.view.exploring = False
    run(session, "set-option", "adaptive_quality", False)
    assert (next_frame(), loop.quality.observe.call_count) == (1, 3)


@pytest.fixture
def inputs():
    with open_session() as session:
        link = MagicMock(typing=False, has_queued_input=False)
        inputs = Inputs(session, lambda: link)
        inputs.session, inputs.link = session, link
        yield inputs


def frames_until_taken(inputs, *events, now=0.0):
    inputs.take(events[:-1], now)
    frames = 0
    while not inputs.take(events[-1:] if frames == 0 else (), now):
        assert inputs.needs_frame
        inputs.frame_drawn(inputs.link, controls_held=False, now=now)
        frames += 1
    return frames


def test_events_wait_for_imgui_to_find_their_target(inputs):
    assert frames_until_taken(inputs, MOVE, PRESS) == 2
    assert frames_until_taken(inputs, Key("F12")) == 4
    assert frames_until_taken(inputs, MOVE, Wheel(0, 1, PLAIN)) == 1
    assert frames_until_taken(inputs, Key("F12"), Key("F12")) == 0
    assert frames_until_taken(inputs, Key("?"), Key("F12")) == 4
    assert not inputs.needs_frame
    inputs.link.typing = True
    inputs.frame_drawn(inputs.link, controls_held=False, now=0)
    assert frames_until_taken(inputs, Key("q"), Key("Tab")) == 0
    assert frames_until_taken(inputs, Key("q")) == 4
    assert not inputs.session.finished


def test_a_resting_pointer_wakes_nothing_but_is_where_a_click_lands(inputs):
    resting = Pointer((7, 7), moved=False)
    inputs.take([LEAVE, resting, Expose()], 0)
    assert not inputs.link.feed.called
    assert (inputs.controls_alpha(0), inputs.touched_at) == (0, float("-inf"))
    inputs.take([PRESS, resting, LEAVE], 3)
    assert inputs.link.feed.mock_calls == [call(resting), call(PRESS), call(LEAVE)]
    assert inputs.touched_at == 3


def test_the_controls_stay_while_held_and_ignore_the_pointer_on_the_panel(inputs):
    inputs.session.view.panel, inputs.session.view.area = True, (100, 100)
    inputs.take([Pointer((100, 5), True)], 0)
    assert inputs.controls_alpha(0) == 0
    inputs.take([Pointer((99, 500), True)], 0)
    assert [inputs.controls_alpha(now) for now in (0, 1.5, 1.625, 1.75)] == [1, 1, 0.5, 0]
    inputs.frame_drawn(None, controls_held=True, now=1)
    assert inputs.controls_alpha(99) == 1
    inputs.frame_drawn(None, controls_held=False, now=99)
    inputs.frame_drawn(None, controls_held=False, now=100)
    assert inputs.seconds_until_fade(100) == 0.5


def test_escape_closes_a_list_before_the_panel(inputs):
    inputs.session.view.panel = True
    for was_open, frames in [(True, 4), (False, 0)]:
        inputs.link.close_list.return_value = was_open
        assert frames_until_taken(inputs, Key("Esc"), Key("F12")) == frames
        assert inputs.session.view.panel == was_open
