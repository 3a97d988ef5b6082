"""Presets, settings and the history, as hdrplay writes them and as people edit them."""

import shutil
import subprocess
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

from hdrplay.config import history, presets
from hdrplay.config.preferences import (
    RESUME,
    VOLUME,
    Preferences,
    read_preferences,
    save_changes,
)
from hdrplay.core.errors import HdrplayError, UsageError
from hdrplay.core.track_choice import OFF, TrackTraits
from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings

VERSION_1 = Path(__file__).with_name("version_1")
EVENING_TEXT = (VERSION_1 / "presets/evening.toml").read_text()
EVENING = Settings().with_values({"exposure": -0.75, "glare": False, "light": "scene", "scales": 6})


def test_files_of_version_1_are_read(config_folder):
    shutil.copytree(VERSION_1, config_folder, dirs_exist_ok=True)
    assert presets.load_preset("Evening") == EVENING
    assert read_preferences() == Preferences(
        {"volume": 64, "resume": False},
        "~/Pictures/Café",
        Settings("bt2390").with_values({"display_peak": 400}),
    )
    assert history.read_history() == {"/films/One Film.mkv": 754.25, "/plates/sky.exr": 0}


@pytest.mark.parametrize(
    "data",
    [
        EVENING_TEXT.encode("utf-8-sig"),
        EVENING_TEXT.replace("\n", "\r\n").encode("utf-16"),
        EVENING_TEXT.upper().replace("FALSE", '"Off"').encode(),
        EVENING_TEXT.replace("[parameters]", "").replace("version = 1", "").encode(),
    ],
    ids=["mark", "utf-16", "capitals", "no headings"],
)
def test_a_preset_edited_by_hand_is_the_same(tmp_path, data):
    (tmp_path / "look.toml").write_bytes(data)
    assert presets.load_preset(str(tmp_path / "look.toml")) == EVENING


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("glare =", "glaer =", "line 8: unknown parameter 'glaer'; did you mean 'glare'"),
        ("operator =", "operater =", "line 3: unknown key 'operater'; did you mean 'operator'"),
        ("scales = 6", "scales = 60", "line 10: scales takes a whole number from 2 to 8"),
        ('"scene"', '"scene', "line 9: not valid TOML"),
        ('"perceptual"', "[3]", "line 3: unknown operator"),
        ("[parameters]", "parameters = 1", "line 6: parameters must be a table"),
        ("version = 1", "version = 3", "line 2: this preset is of version 3"),
    ],
)
def test_a_broken_preset_is_named_with_its_line_and_kept(config_folder, old, new, message):
    path, text = config_folder / "presets/mine.toml", EVENING_TEXT.replace(old, new)
    path.parent.mkdir()
    path.write_text(text)
    for attempt in (
        lambda: presets.load_preset("mine"),
        lambda: presets.save_preset("Mine", EVENING),
    ):
        with pytest.raises(HdrplayError, match=f"mine.toml, {message}") as caught:
            attempt()
        assert not isinstance(caught.value, UsageError)
    assert path.read_text() == text


def test_a_saved_preset_comes_back_and_is_suggested():
    presets.save_preset("Soirée 2", Settings("linear"))
    presets.save_preset("soirée 2", EVENING)
    assert list(presets.saved_presets()) == ["Soirée 2"]
    assert presets.load_preset("SOIRE\u0301E 2") == EVENING
    with pytest.raises(UsageError, match="did you mean 'Soirée 2'"):
        presets.load_preset("soirée2")
    with pytest.raises(HdrplayError, match=r"gone\.toml: no such file"):
        presets.load_preset("gone.toml")


@pytest.mark.parametrize("name", ["", "../up", "a/b", "Thesis", "nul", ".hidden", "x" * 61])
def test_a_name_that_cannot_be_a_file_is_refused(config_folder, name):
    with pytest.raises(HdrplayError):
        presets.save_preset(name, EVENING)
    assert not any(config_folder.iterdir())


def test_switching_preset_keeps_the_screen():
    settings = BUILT_IN_PRESETS["thesis"].with_values({"display_peak": 400, "exposure": 1})
    assert presets.preset_in_use(settings, BUILT_IN_PRESETS) is None
    switched = presets.switch_preset(settings, BUILT_IN_PRESETS["natural"])
    assert switched.values == {"display_peak": 400}
    assert presets.preset_in_use(switched, BUILT_IN_PRESETS) == "natural"


def test_two_windows_keep_each_others_changes(config_folder):
    shutil.copy(VERSION_1 / "settings.toml", config_folder)
    start = read_preferences()
    save_changes(start, start.with_option(VOLUME, 30))
    save_changes(start, replace(start.with_option(RESUME, True), picture=Settings("linear")))
    assert read_preferences() == Preferences(
        {"volume": 30, "resume": True}, start.capture_folder, Settings("linear")
    )


def test_broken_settings_and_history_are_never_overwritten(config_folder):
    texts = {"settings.toml": "resume = true\nvolum = 3\n", "history.toml": "recent = [1]\n"}
    for name, text in texts.items():
        (config_folder / name).write_text(text)
    with pytest.raises(HdrplayError, match=r"line 2: .* did you mean 'volume'"):
        save_changes(Preferences(), Preferences().with_option(VOLUME, 30))
    with pytest.raises(HdrplayError, match=r"history\.toml, line 1"):
        history.remember("/film.mkv", 20)
    files = [path for path in config_folder.iterdir() if path.name != ".lock"]
    assert {path.name: path.read_text() for path in files} == texts


CLOSING_WINDOW = """
import sys
from hdrplay.config import history, preferences
name, start = sys.argv[1], preferences.Preferences()
print(flush=True)
sys.stdin.read()
for number in range(15):
    history.remember(f"/{name}/{number}", number)
    preferences.save_changes(start, start.with_option(preferences.OPTIONS[name], 10 + number))
"""


def test_windows_that_close_at_once_lose_nothing():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen([sys.executable, "-c", CLOSING_WINDOW, "volume"], **pipes) as one,
        subprocess.Popen([sys.executable, "-c", CLOSING_WINDOW, "subtitle_lift"], **pipes) as other,
    ):
        for window in (one, other):
            window.stdout.readline()
        for window in (one, other):
            window.stdin.close()
    assert len(history.read_history()) == 30
    assert read_preferences().options == {"volume": 24, "subtitle_lift": 24}


def test_settings_become_version_2_only_while_they_hold_a_newer_key(config_folder):
    def saved(after):
        save_changes(read_preferences(), after)
        assert read_preferences() == after
        return tomllib.loads((config_folder / "settings.toml").read_text("utf-8"))["version"]

    shutil.copy(VERSION_1 / "settings.toml", config_folder)
    quiet = read_preferences().with_option(VOLUME, 30)
    german = quiet.with_text("audio_languages", "de, en-GB")
    assert german.audio_languages == ("de", "en-GB")
    assert [saved(quiet), saved(german), saved(quiet)] == [1, 2, 1]


def test_settings_of_version_2_are_read(config_folder):
    shutil.copy(VERSION_1.with_name("version_2") / "settings.toml", config_folder)
    assert read_preferences() == Preferences(
        {"volume": 64}, audio_languages=("ja", "en"), subtitle_languages=("pt-BR",)
    )


def test_a_wrong_language_is_named_with_its_line(config_folder):
    (config_folder / "settings.toml").write_text("resume = true\naudio_languages = ['German']")
    with pytest.raises(HdrplayError, match="line 2: 'German' is not a language code"):
        read_preferences()


def test_tracks_join_a_history_of_version_1(config_folder):
    shutil.copy(VERSION_1 / "history.toml", config_folder)
    before = history.read_history()
    chosen = {
        "/a.mkv": history.ChosenTracks(TrackTraits(2, "deu", "Dubbed"), OFF),
        "/b.mkv": history.ChosenTracks(None, TrackTraits("/caf\udce9.srt", "fr", forced=True)),
    }
    for path, tracks in chosen.items():
        history.remember(path, 20, tracks)
    assert history.read_history() == {"/a.mkv": 20, "/b.mkv": 20, **before}
    assert {path: history.read_tracks(path) for path in chosen} == chosen
    assert history.read_tracks("/films/One Film.mkv") == (None, None)
    assert history.history_file().read_text().startswith("version = 1")


def test_a_no_break_space_in_a_name_is_text_and_a_control_character_is_not(config_folder):
    chosen = Preferences().with_text("capture_folder", "/My\xa0Shots")
    save_changes(Preferences(), chosen)
    assert read_preferences() == chosen != Preferences()
    with pytest.raises(UsageError, match="takes a name"):
        Preferences().with_text("capture_folder", "/My\tShots")
