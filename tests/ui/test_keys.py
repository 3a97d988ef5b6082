from pathlib import Path

from hdrplay.session.commands import run
from hdrplay.session.items import demo_item
from hdrplay.ui.events import Button, Drop, Key, Modifiers
from hdrplay.ui.inputs import Inputs
from hdrplay.ui.keys import BINDINGS, GROUPS, press
from tests.support.sessions import open_session

EVERY_BINDING = [binding for group in GROUPS.values() for binding in group]


def test_no_key_has_two_meanings():
    assert sum(len(binding.calls) for binding in EVERY_BINDING) == len(BINDINGS)


def test_the_manual_names_every_key():
    page = (Path(__file__).parents[2] / "docs/keys.md").read_text(encoding="utf-8")
    assert [key for key in BINDINGS if f"`{key}`" not in page] == []


def test_every_key_is_harmless_with_nothing_open():
    with open_session() as session:
        for key, binding in BINDINGS.items():
            run(session, *binding.calls[key])
        assert (session.player, session.error, session.recording) == (None, None, False)


def test_a_held_key_repeats_a_step_but_not_a_switch():
    with open_session() as session:
        for repeated in (False, True):
            press(session, Key("m", repeated=repeated))
            press(session, Key("}", repeated=repeated))
        assert (session.choices.muted, session.choices.speed) == (True, 4)


def test_dropped_files_replace_the_playlist_or_with_shift_join_it():
    with open_session() as session:
        inputs = Inputs(session, link=None)
        inputs.take([Drop(["a.mkv"], Modifiers()), Drop(["b.mkv", "b.srt"], Modifiers())], 0)
        inputs.take([Drop(["c.mkv"], Modifiers(shift=True))], 0)
        assert [item.name for item in session.playlist.items] == ["b.mkv", "c.mkv"]


def test_the_number_keys_adjust_the_picture_and_step_back_exactly():
    with open_session() as session:
        for name in "2224668":
            press(session, Key(name))
        wanted = {"contrast": 1.06, "exposure": 0.25, "gamma": 1.04, "saturation": 1.05}
        assert session.settings.values == wanted
        for name in "1113557":
            press(session, Key(name))
        assert session.settings.values == {**dict.fromkeys(wanted, 1), "exposure": 0}


def test_the_side_buttons_of_a_mouse_move_in_the_playlist():
    with open_session(items=[demo_item(), demo_item()]) as session:
        inputs, visited = Inputs(session, link=None), []
        for number in (4, 3):
            inputs.take([Button(number, True, Modifiers())], 0)
            visited.append(session.playlist.index)
    assert visited == [1, 0]
