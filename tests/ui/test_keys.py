from pathlib import Path

from hdrplay.ui.events import Drop, Key, Modifiers
from hdrplay.ui.inputs import Inputs
from hdrplay.ui.keys import BINDINGS, GROUPS, press
from tests.support.sessions import open_session

EVERY_BINDING = [binding for group in GROUPS.values() for binding in group]


def test_no_key_has_two_meanings():
    assert sum(len(binding.commands) for binding in EVERY_BINDING) == len(BINDINGS)


def test_the_guide_names_every_key():
    guide = (Path(__file__).parents[2] / "docs/guide.md").read_text(encoding="utf-8")
    assert [key for key in BINDINGS if f"`{key}`" not in guide] == []


def test_every_key_is_harmless_with_nothing_open():
    with open_session() as session:
        for key, binding in BINDINGS.items():
            binding.commands[key](session)
        assert (session.player, session.error, session.recording) == (None, None, False)


def test_a_held_key_repeats_a_step_but_not_a_switch():
    with open_session() as session:
        for repeated in (False, True):
            press(session, Key("m", repeated=repeated))
            press(session, Key("}", repeated=repeated))
        assert (session.muted, session.speed) == (True, 4)


def test_dropped_files_replace_the_playlist_or_with_shift_join_it():
    with open_session() as session:
        inputs = Inputs(session, link=None)
        inputs.take([Drop(["a.mkv"], Modifiers()), Drop(["b.mkv", "b.srt"], Modifiers())], 0)
        inputs.take([Drop(["c.mkv"], Modifiers(shift=True))], 0)
        assert [item.name for item in session.playlist] == ["b.mkv", "c.mkv"]
