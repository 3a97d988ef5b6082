"""How presets, settings and the history are merged, listed and refused."""

from collections import namedtuple
from pathlib import Path

import pytest

from hdrplay.config import folder, history, looks, presets
from hdrplay.config.looks import LookNames, with_looks
from hdrplay.config.preferences import Preferences, carry_changes, read_preferences, save_changes
from hdrplay.core.errors import HdrplayError
from hdrplay.core.track_choice import TrackTraits
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings

ONE, TWO, *_ = ENHANCERS


def test_only_what_changed_is_carried_over():
    before = Settings("drago").with_enhancers([ONE]).with_values({"gamma": 2, "exposure": 1})
    after = Settings("drago").with_enhancers([TWO]).with_values({"exposure": 1, "glare": False})
    onto = Settings("linear").with_enhancers([ONE])
    onto = onto.with_values({"gamma": 1.5, "exposure": 3, "saturation": 0})
    wanted = Settings("linear").with_values({"exposure": 3, "saturation": 0, "glare": False})
    assert carry_changes(before, after, onto) == wanted.with_enhancers([TWO])


def test_nothing_is_written_without_a_change_and_another_window_s_words_stay(config_folder):
    start = Preferences()
    save_changes(start, start)
    assert not any(config_folder.iterdir())
    save_changes(start, start.with_text("sound_device", "USB"))
    save_changes(start, start.with_text("capture_folder", "/shots"))
    assert read_preferences() == Preferences(capture_folder="/shots", sound_device="USB")
    with pytest.raises(HdrplayError, match="takes a name"):
        start.with_text("sound_device", 3)


def test_the_folder_is_the_system_s_unless_one_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("HDRPLAY_CONFIG_DIR", str(tmp_path / "a/b"))
    history.forget_all()
    assert (tmp_path / "a/b/history.toml").is_file()
    with pytest.raises(HdrplayError, match=r"history\.toml"):
        folder.make_folder(tmp_path / "a/b/history.toml")
    monkeypatch.delenv("HDRPLAY_CONFIG_DIR")
    assert folder.config_folder().parts.count("hdrplay") == 1


def test_the_history_keeps_the_newest_to_the_millisecond(monkeypatch):
    monkeypatch.setattr(history, "_LONGEST", 2)
    for path, seconds in (("/a", 1), ("/b", 2), ("/c", 3), ("/b", 0.12345)):
        history.remember(path, seconds)
    assert [*history.read_history().items()] == [("/b", 0.123), ("/c", 3)]


@pytest.mark.parametrize(
    "text", ["recent = 3", *(f"recent = [{{path = 'a', seconds = {at}}}]" for at in (-1, "inf"))]
)
def test_a_broken_history_is_not_even_forgotten(text):
    history.history_file().write_text(text)
    with pytest.raises(HdrplayError, match="needs a path and seconds"):
        history.forget_all()
    assert history.history_file().read_text() == text


def test_a_stored_track_that_makes_no_sense_is_none():
    entry = "path = 'a%41', seconds = 1, audio = 'x', subtitles = {stream = 2, forced = 1}"
    history.history_file().write_text(f"recent = [{{{entry}}}]")
    assert history.read_tracks("a%41") == (None, TrackTraits(2))


def test_only_a_user_s_own_toml_files_are_presets(config_folder, monkeypatch):
    (config_folder / "presets").mkdir()
    for name in ("B.TOML", "a.toml", ".a.toml", "Thesis.toml", "c.txt", "bare"):
        (config_folder / "presets" / name).write_text(f"operator = 'drago'\nenhancers = '{ONE}'")
    assert [*presets.saved_presets()] == ["a", "B"]
    monkeypatch.chdir(config_folder / "presets")
    assert presets.load_preset("bare") == Settings("drago").with_enhancers([ONE])
    assert presets.load_preset(" THESIS") == BUILT_IN_PRESETS["thesis"]
    for missing in (Path("thesis"), "folder/gone"):
        with pytest.raises(HdrplayError, match="no such file"):
            presets.load_preset(missing)


@pytest.mark.parametrize("value", ["3", '"a\\u0000"', "'gone.cube'"])
def test_a_wrong_look_in_a_preset_is_named_with_its_line(tmp_path, value):
    (tmp_path / "a.toml").write_text(f"version = 2\nlut = {value}\nocio-view = 'default'")
    with pytest.raises(HdrplayError, match=r"a\.toml, line 2: (lut takes a name|.*gone\.cube)"):
        presets.load_preset(tmp_path / "a.toml")


def test_options_lie_on_top_of_a_preset():
    wanted = BUILT_IN_PRESETS["thesis"].with_operator("drago").with_enhancers([ONE])
    assert presets.resolve_settings("thesis", "drago", ONE, {}) == wanted
    with pytest.raises(HdrplayError, match="give only one"):
        presets.resolve_settings(None, "drago", None, {}, looks=LookNames(ocio_view="a"))


def test_the_preset_in_use_is_the_last_that_fits_and_defaults_do_not_count():
    alike = {"a": Settings(), "b": Settings(), "c": Settings("drago")}
    assert presets.preset_in_use(Settings().with_values({"exposure": 0}), alike) == "b"


@pytest.mark.parametrize(
    ("config", "moved"), [("c.ocio", True), ("default", False), ("ocio://a", False), (None, False)]
)
def test_a_preset_s_paths_count_from_its_folder(config, moved):
    inside = LookNames("", config).inside(Path("f"))
    assert inside == LookNames("", str(Path("f", config)) if moved else config)


@pytest.mark.parametrize(
    ("names", "view"),
    [
        (LookNames(), ("c", "d", "v")),
        (LookNames(ocio_view="V"), ("c", "d", "V")),
        (LookNames(ocio_display="D"), ("c", "D", "default")),
        (LookNames(ocio_config="C"), ("C", "default", "default")),
    ],
)
def test_a_view_keeps_what_lies_above_the_name_that_changed(monkeypatch, names, view):
    monkeypatch.setattr(looks, "load_view", namedtuple("View", "config display view"))
    before = with_looks(Settings(), LookNames(None, "c", "d", "v"))
    assert with_looks(before, names).ocio == view
