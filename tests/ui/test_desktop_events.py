"""What glfw's keys and the desktop's media controls turn into."""

from collections import deque
from dataclasses import replace
from types import SimpleNamespace

import pytest

from hdrplay.session.commands import run
from hdrplay.system.freedesktop.media_state import MediaRequest, MediaState
from hdrplay.ui import keyboard, media_controls
from hdrplay.ui.events import Key, Modifiers
from hdrplay.ui.keyboard import Keyboard, glfw
from tests.support.interface import CTRL, PLAIN, SHIFT, clip
from tests.support.sessions import open_session, settle

RUSSIAN = {"A": "ф", "Q": "й", "[": "х", "/": "."}
GREEK = {"A": "α", "Q": ";"}
FRENCH = {"A": "q", "Q": "a"}
TURKISH_F = {"A": "ü", "Q": "f"}


@pytest.mark.parametrize(
    ("layout", "key", "mods", "typed", "expected"),
    [
        ({}, glfw.KEY_PAGE_UP, glfw.MOD_SHIFT, "", [Key("PgUp", SHIFT)]),
        ({}, glfw.KEY_KP_ENTER, 0, "", [Key("Enter")]),
        ({}, glfw.KEY_LEFT, glfw.MOD_CONTROL, "", [Key("Left", CTRL)]),
        (FRENCH, glfw.KEY_Q, 0, "a", [Key("a")]),
        (FRENCH, glfw.KEY_Q, glfw.MOD_CONTROL, "", [Key("a", CTRL)]),
        (FRENCH, glfw.KEY_Q, glfw.MOD_ALT, "", [Key("a", Modifiers(alt=True))]),
        (FRENCH, glfw.KEY_Q, glfw.MOD_CONTROL | glfw.MOD_ALT, "@", [Key("@")]),
        (TURKISH_F, glfw.KEY_Q, 0, "f", [Key("f")]),
        (RUSSIAN, glfw.KEY_Q, 0, "й", [Key("й", latin="q")]),
        (RUSSIAN, glfw.KEY_Q, glfw.MOD_SHIFT, "Й", [Key("Й", latin="Q")]),
        (RUSSIAN, glfw.KEY_Q, glfw.MOD_CONTROL, "", [Key("q", CTRL)]),
        (RUSSIAN, glfw.KEY_LEFT_BRACKET, glfw.MOD_SHIFT, "Х", [Key("Х", latin="{")]),
        (RUSSIAN, glfw.KEY_SLASH, 0, ".", [Key(".")]),
        (RUSSIAN, glfw.KEY_SLASH, glfw.MOD_CONTROL, "", [Key(".", CTRL)]),
        (RUSSIAN, glfw.KEY_WORLD_1, 0, "ё", [Key("ё")]),
        (GREEK, glfw.KEY_Q, 0, ";", [Key(";", latin="q")]),
    ],
)
def test_keys_on_any_layout(monkeypatch, layout, key, mods, typed, expected):
    monkeypatch.setattr(glfw, "get_key_name", lambda key, scancode: layout.get(chr(key)))
    keys = Keyboard((events := []).append)
    for action in (glfw.PRESS, glfw.REPEAT):
        keys.on_key(None, key, 0, action, mods)
        if typed:
            keys.on_character(None, ord(typed))
    keys.on_key(None, key, 0, glfw.RELEASE, mods)
    assert events == [*expected, expected[0]._replace(repeated=True)]


def test_a_modifiers_own_event_counts_at_once_and_command_is_ctrl_on_a_mac(monkeypatch):
    keys = Keyboard(pytest.fail)
    keys.on_key(None, glfw.KEY_LEFT_SHIFT, 0, glfw.PRESS, 0)
    assert keys.modifiers == SHIFT
    keys.on_key(None, glfw.KEY_LEFT_SHIFT, 0, glfw.RELEASE, glfw.MOD_SHIFT | glfw.MOD_CONTROL)
    assert keys.modifiers == CTRL
    for on_a_mac, expected in [(False, PLAIN), (True, CTRL)]:
        monkeypatch.setattr(keyboard, "HAS_COMMAND_KEY", on_a_mac)
        assert keyboard.modifiers_of(glfw.MOD_SUPER) == expected


@pytest.fixture
def desktop(monkeypatch):
    told = []
    bus = SimpleNamespace(
        requests=deque(), publish=told.append, close=lambda: told.append("closed")
    )
    monkeypatch.setattr(media_controls, "SessionBus", lambda state, wake: bus)
    with open_session(items=[replace(clip(), path="a.mkv"), clip("Next")]) as session:
        controls = media_controls.MediaControls(session, lambda: told.append("raised"))
        yield SimpleNamespace(session=session, controls=controls, bus=bus, told=told)


def test_media_requests_become_commands(desktop, monkeypatch):
    monkeypatch.setattr(
        media_controls, "run", lambda session, *command: desktop.told.append(command)
    )
    toggle = [("toggle-pause",)]
    for paused, request, expected in [
        (True, ("PlayPause",), toggle),
        (True, ("Play",), toggle),
        (False, ("Play",), []),
        (True, ("Pause",), []),
        (False, ("Pause",), toggle),
        (False, ("Rate", 0.0), toggle),
        (True, ("Rate", 0.0), []),
        (False, ("Rate", 0.5), [("set-speed", 0.5)]),
        (False, ("Stop",), [*toggle, ("seek-to", 0)]),
        (True, ("Next",), [("move-in-playlist", 1)]),
        (True, ("Previous",), [("move-in-playlist", -1)]),
        (True, ("Seek", -5.0), [("seek-by", -5)]),
        (True, ("SetPosition", 5.0), [("seek-to", 5)]),
        (True, ("OpenUri", "file:///b.mkv"), [("open", ["file:///b.mkv"])]),
        (True, ("Volume", 0.25), [("change-volume", -75)]),
        (True, ("LoopStatus", "None"), []),
        (True, ("LoopStatus", "Track"), [("toggle-loop",)]),
        (True, ("Fullscreen", False), []),
        (True, ("Fullscreen", True), [("toggle-fullscreen",)]),
        (True, ("Raise",), ["raised"]),
        (True, ("Quit",), [("quit",)]),
    ]:
        desktop.session.choices.paused = paused
        desktop.told.clear()
        desktop.bus.requests.append(MediaRequest(*request))
        desktop.controls.obey()
        assert desktop.told == expected, request


def test_the_desktop_is_told_what_plays(desktop):
    def state(*command):
        run(desktop.session, *command)
        settle(desktop.session)
        desktop.controls.publish()
        return desktop.told[-1]._replace(jumps=0, speed_range=(1, 1))

    first = MediaState(
        "Paused", 0, "Harbour", "a.mkv", 100, True, has_next=True, position_seconds=30
    )
    assert state("seek-to", 30) == first
    second = MediaState("Paused", 1, "Next", None, 100, True, has_previous=True)
    assert state("move-in-playlist", 1) == second
    assert state("toggle-pause").status == "Playing"
    assert state("clear-playlist") == MediaState()
    desktop.controls.close()
    assert desktop.told[-1] == "closed"
