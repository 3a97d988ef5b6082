import itertools
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.session.commands import KEY_COMMANDS
from hdrplay.session.notices import Notice, Offer
from hdrplay.session.view import View
from hdrplay.ui.events import Key
from hdrplay.ui.key_file import read_own_keys
from hdrplay.ui.keys import BINDINGS, key_names, press, sheet_rows
from tests.support.clips import write_numbered_clip
from tests.support.sessions import Screen, open_session, settle

SAMPLE = Path(__file__).with_name("keys_version_1.conf").read_text(encoding="utf-8")
BOUND = {
    "Right": ("seek-by", 30),
    "Ctrl+Shift+s": ("capture", "light"),
    "#": ("toggle-mute",),
    "F2": ("choose-preset", "eye"),
    "Alt++": ("zoom", 1.5),
    "щ": ("toggle-panel", "Info"),
    "q": ("ignore",),
}
PIECES = [*"x+=#\"'\\\n\x85İ1", "Ctrl+", "Shift+", "-1e9", "version", "pan", "zoom", "capture"]


@pytest.fixture
def read(config_folder):
    def read(text, encoding="utf-8"):
        (config_folder / "keys.conf").write_bytes(text.encode(encoding))
        calls, errors = read_own_keys()
        return calls, [str(error) for error in errors]

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("space", [" ", "\t", "\xa0"])
def test_version_1_reads_the_same_however_it_was_saved(read, encoding, space):
    assert read(SAMPLE.replace("\n", "\r\n").replace(" ", space), encoding) == (BOUND, [])


@pytest.mark.parametrize(
    ("line", "chord"),
    [
        ("shift+CTRL+LEFT Quit", "Ctrl+Shift+Left"),
        ("Ctrl+S quit", "Ctrl+s"),
        ("Shift+a quit", "A"),
        ("space = quit", "Space"),
        ("= quit", "="),
        ("+ quit", "+"),
        ('" quit', '"'),
        ("Ctrl+Space quit", "Ctrl+Space"),
    ],
)
def test_keys_are_spelt_as_people_spell_them(read, line, chord):
    assert read(line) == ({chord: ("quit",)}, [])


@pytest.mark.parametrize(
    ("line", "mention"),
    [
        ("x toggle-paus", "did you mean 'toggle-pause'"),
        ("Rigth quit", "did you mean 'right'"),
        ("Hyper+x quit", "unknown modifier"),
        ("Shift+1 quit", "without Shift"),
        ("Ctrl+Alt+x quit", "Ctrl or Alt alone"),
        ("x", "needs a command"),
        ("x seek-by", "seek-by SECONDS"),
        ("x quit now", "write the command as: quit"),
        ("x seek-by nan", "SECONDS takes"),
        ("x seek-by 1,5", "decimal point"),
        ("x zoom 0", "0.01 to 100"),
        ("x cycle-preset 2", "1 or -1"),
        ("x capture film", "picture, subtitles"),
        ('x choose-preset "eye', "not closed"),
        pytest.param("x " + "y" * 1_000_000, "too long", id="long"),
        ("x open film.mkv", "unknown command 'open'"),
        ("q quit", "bound on line 10 already"),
    ],
)
def test_a_bad_line_is_named_and_costs_no_other(read, config_folder, line, mention):
    text = f"{SAMPLE}{line}\nF3 quit\n"
    calls, [error] = read(text)
    assert calls == BOUND | {"F3": ("quit",)}
    assert "keys.conf, line 11: " in error
    assert mention in error
    assert (config_folder / "keys.conf").read_text(encoding="utf-8") == text


def test_no_key_is_guessed_from_a_code_page(read):
    calls, [error] = read("щ quit\nx quit  # выход", "cp1251")
    assert calls == {"x": ("quit",)}
    assert "line 1: a character here is in an old encoding" in error


@pytest.mark.parametrize(
    ("text", "mention"), [("version 2\nx quit", "upgrade"), ("x quit\n\0\0 and more", "plain text")]
)
def test_a_file_that_cannot_be_trusted_binds_nothing(read, text, mention):
    calls, [error] = read(text)
    assert not calls
    assert mention in error


@given(st.lists(st.sampled_from(PIECES), max_size=9))
def test_any_text_gives_bindings_or_messages(read, words):
    calls, _ = read(" ".join(words))
    assert {name for name, *_ in calls.values()} <= set(KEY_COMMANDS)


def test_every_released_command_keeps_its_name_and_arguments():
    released = Path(__file__).with_name("key_commands_version_1.txt").read_text().splitlines()
    assert set(released) <= {command.usage(name) for name, command in KEY_COMMANDS.items()}


def test_a_file_could_hold_every_default_key(read):
    wanted = {key: binding.calls[key] for key, binding in BINDINGS.items()}
    lines = (" ".join(map(str, [key.replace("#", "Sharp"), *to])) for key, to in wanted.items())
    assert read("\n".join(lines)) == (wanted, [])


def test_every_command_survives_the_ends_of_its_ranges(read, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_numbered_clip("clip.mkv", 5)
    with open_session("clip.mkv") as session, Screen(session) as screen:
        for name, command in KEY_COMMANDS.items():
            tried = (each.allowed.replace("`", "").replace(",", "") for each in command.arguments)
            lines = (
                f"x {name} {' '.join(words)}" for words in itertools.product(*map(str.split, tried))
            )
            bindings = [own for own, errors in map(read, lines) if not errors]
            assert bindings
            for own in bindings:
                press(session, Key("x"), own)
                settle(session)
        assert screen.draw().shape == (90, 160, 3)
        assert session.error is None


def test_own_keys_win_and_a_missing_preset_is_a_warning(read, caplog):
    own, _ = read("m toggle-loop\nq ignore\nщ toggle-probe\nx choose-preset gone")
    with open_session() as session:
        for key in (Key("m"), Key("й", latin="q"), Key("щ", latin="o"), Key("x")):
            press(session, key, own)
        assert (session.choices.loop, session.choices.muted) == (True, False)
        assert (session.finished, session.view.probing) == (False, True)
    assert "unknown preset 'gone'" in caplog.text


def test_the_sheet_shows_the_keys_that_are_in_force(read):
    rows = sheet_rows(read("Right seek-by 30\nf toggle-mute\nm ignore")[0])
    assert rows["Your keys"] == [("Right", "seek-by 30"), ("f", "Mute")]
    assert ("Left –", "5 seconds back, on") in rows["Playing"]
    assert ("F11", "Full screen") in rows["Window"]
    assert "Mute" not in dict(map(reversed, rows["Sound and subtitles"]))
    assert "Your keys" not in sheet_rows({})


def test_hints_name_the_keys_that_are_in_force(read):
    names = key_names(read("F2 reset-look\nf ignore\nm toggle-loop\nHome ignore")[0])
    view = View(key_names=names)
    calls = ("toggle-fullscreen",), ("toggle-mute",), ("toggle-loop",), ("toggle-pause",)
    assert [view.hint("Do", each) for each in calls] == ["Do (F11)", "Do", "Do (m)", "Do (Space)"]
    for issued, text in ((("reset-look",), "So. F2 undoes it."), (("seek-to", 0.0), "So.")):
        assert Notice("So.", False, 0, offer=Offer(issued, "undoes it")).text_with(names) == text
