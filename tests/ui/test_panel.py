"""What the controls of the side panel's tabs do."""

import math
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.config.presets import saved_presets
from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import DataRange, Light
from hdrplay.core.parameters import Parameter
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.inspection.readouts import HISTOGRAM_EDGES, Adaptation, Probe, Tones
from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings
from hdrplay.session.comparison import CompareMode, Reference
from hdrplay.session.view import CaptureKind, Tab
from hdrplay.sources.source import Kind
from hdrplay.ui import widgets
from hdrplay.ui.panels import looks, parameters, side
from tests.support.interface import CTRL, PLAIN, SHIFT, clip


@pytest.fixture
def tab(show):
    """Opens a tab in a window so tall that nothing has to be scrolled to."""

    def tab(name, *items):
        ui = show(*items, size=(672, 1700), tab=name)
        ui.alpha = 0
        ui.draw()
        return ui

    return tab


def retype(ui, where, text, modifiers=PLAIN):
    ui.click(where, modifiers)
    ui.press("a", modifiers=CTRL)
    return ui.press(*text, "Enter")


def test_the_tabs_and_what_they_say_with_nothing_open(show):
    ui = show(tab=Tab.PICTURE)
    for name, text in [
        (Tab.INSPECT, "Open something to look at its light."),
        (Tab.MEDIA, "SETTINGS"),
        (Tab.INFO, "Nothing is open."),
        (Tab.PICTURE, "Preset"),
    ]:
        assert ui.click(ui.control(name)) == [("choose-tab", name)]
        assert ui.value("Info") == text


def test_the_panel_takes_its_width_from_the_picture(show):
    ui = show(clip(), tab=Tab.INFO)
    assert ui.view.area == (448, 450)
    ui.run("set-option", "interface_size", 1.25)
    assert ui.view.area == (360, 450)
    ui.window.size = 400, 450
    ui.draw()
    assert ui.view.area == (120, 450)


# The Picture tab


def test_presets_and_operators_are_picked_from_lists(tab):
    ui = tab(Tab.PICTURE, clip())
    assert ui.pick("Preset", "thesis") == [("choose-preset", "thesis")]
    assert ui.value("Preset") == "thesis"
    ui.click(ui.beside("Operator"))
    name = next(name for name in OPERATORS if name != ui.session.settings.operator)
    assert ui.rest(ui.find(name, 0)).startswith(OPERATORS[name].summary)
    ui.click(ui.find(name, 0))
    assert ui.session.settings == BUILT_IN_PRESETS["thesis"].with_operator(name)
    assert ui.rest(ui.beside("Operator")) == OPERATORS[name].summary
    assert ui.value("Preset") == "custom"
    ui.run("change-settings", Settings())
    headings = ["LIGHT", Settings().operator.upper(), "ENHANCERS", "ADJUST", "DISPLAY"]
    assert [text for text in ui.words if text in headings] == headings


def test_a_value_back_at_its_default_is_no_longer_stored(tab):
    ui = tab(Tab.PICTURE, clip())
    retype(ui, ui.beside("Exposure"), "1.5", CTRL)
    assert ui.session.settings.values == {"exposure": 1.5}
    assert ui.rest(ui.control("##reset")) == "Reset to 0 stops"
    ui.click(ui.control("##reset"))
    assert ui.session.settings.values == {}


def test_an_enhancer_shows_its_parameters_while_it_is_on(tab):
    ui = tab(Tab.PICTURE, clip())
    name, enhancer = next(iter(ENHANCERS.items()))
    rows = len(ui.words)
    assert ui.rest(ui.beside(widgets.title_of(name))) == enhancer.summary
    ui.click(ui.beside(widgets.title_of(name)))
    assert ui.session.settings.enhancers == (name,)
    assert ui.value(widgets.title_of(name)) == widgets.title_of(enhancer.parameters[0].name)
    ui.click(ui.beside(widgets.title_of(name)))
    ui.point((0, 0))
    ui.run("ignore")
    assert (ui.session.settings.enhancers, len(ui.words)) == ((), rows)


def test_a_preset_is_saved_replaced_or_not_saved_after_all(tab):
    ui = tab(Tab.PICTURE, clip())
    ui.click("Save as…")
    assert ui.click("Save") == [("save-preset", "")]
    assert ui.click("Cancel") == []
    ui.click("Save as…")
    assert ui.press(*"q1", "Enter") == [("save-preset", "q1")]
    assert list(saved_presets()) == ["q1"]
    ui.click("Save as…")
    ui.press(*"q1")
    assert ui.click("Replace") == [("save-preset", "q1")]
    assert "Save as…" in ui.words


@pytest.fixture
def row(tab, monkeypatch):
    """Shows one parameter's row, whose value is kept in `ui.held`."""

    def row(parameter):
        def draw(session):
            ui.held = parameters.edit_parameter(parameter, ui.held)

        ui = tab(Tab.INFO)
        monkeypatch.setattr(side, "draw_media", draw)
        ui.held, ui.view.tab = parameter.default, Tab.MEDIA
        ui.draw()
        return ui, ui.beside("Amount")

    return row


def test_a_slider_is_dragged_coarsely_or_finely_or_typed_into(row):
    ui, slider = row(Parameter("amount", 20.0, "How much", minimum=10, maximum=50, unit="%"))
    assert ui.rest("Amount") == (
        "How much.\nDefault: 20 %. Shift+drag moves it finely; Ctrl+click to type a value."
    )
    ui.click(slider, SHIFT)
    assert ui.held == 20
    ui.drag(slider.at(0.75), slider.at(-0.25), SHIFT)
    assert ui.held == pytest.approx(16, abs=0.03)
    ui.click(slider)
    assert ui.held == pytest.approx(30, abs=0.3)
    ui.drag(slider, slider.at(2))
    assert ui.held == 50
    for typed, value in [("12.34567", 12.35), ("-3", 10), ("99", 50)]:
        retype(ui, slider, typed, CTRL)
        assert ui.held == value


def test_a_logarithmic_slider_goes_by_ratios(row):
    ui, slider = row(Parameter("amount", 20.0, "", minimum=2.0, maximum=2000.0, logarithmic=True))
    ui.drag(slider.at(0.75), slider.at(-0.25), SHIFT)
    assert ui.held == pytest.approx(20 / 1000**0.1, rel=0.01)
    ui.click(slider)
    assert ui.held == pytest.approx(math.sqrt(2 * 2000), rel=0.05)


def test_whole_numbers_switches_and_choices(row):
    ui, slider = row(Parameter("amount", 2, "", minimum=0, maximum=10))
    ui.click(slider.at(0.68))
    assert repr(ui.held) == "7"
    ui, switch = row(Parameter("amount", False, "Whether"))
    assert ui.rest(switch) == "Whether.\nDefault: off."
    ui.click(switch)
    assert ui.held is True
    ui, _ = row(Parameter("amount", "some", "", choices=("none", "some", "all")))
    ui.pick("Amount", "none")
    assert ui.held == "none"


def test_an_opencolorio_view_and_a_lut_have_rows(tab, monkeypatch, caplog):
    def with_looks(settings, names):
        asked.append((names.ocio_display, names.ocio_view))
        raise HdrplayError("film.cube: is missing")

    asked, ui = [], tab(Tab.PICTURE)
    monkeypatch.setattr(looks, "with_looks", with_looks)
    monkeypatch.setattr(parameters, "preset_in_use", lambda *_: None)
    choices = {"sRGB": ["Raw", "Film"], "P3": ["Plain", "Film"], "TV": ["Video", "Log"]}
    ocio = SimpleNamespace(choices=choices, display="sRGB", view="Film")
    ui.session.settings = Settings(ocio=ocio, lut=SimpleNamespace(path=Path("warm.cube")))
    ui.draw()
    assert [ui.value(each) for each in ("Operator", "Display", "View", "LUT")] == [
        *("OpenColorIO", "sRGB", "Film", "warm.cube")
    ]
    assert ui.session.settings.operator.upper() not in ui.words
    assert ui.pick("Display", "P3") == ui.pick("Display", "TV") == ui.pick("View", "Raw") == []
    assert asked == [("P3", "Film"), ("TV", "Video"), (None, "Raw")]
    assert "film.cube: is missing" in caplog.text
    ui.session.settings = replace(ui.session.settings, ocio=None)
    ui.draw()
    assert ui.pick("LUT", "warm.cube") == []
    assert ui.pick("LUT", "none") == [("change-settings", Settings())]


# The Inspect tab


def test_the_inspect_tabs_switches_and_buttons(tab):
    ui = tab(Tab.INSPECT, clip())
    assert not {"Fit range", "The cd/m² are assumed: 1.0 is taken as 203."} & {*ui.words}
    assert ui.click(ui.beside("Show", 0)) == [("toggle-exploration",)]
    assert ui.click("Fit range") == [("fit-range",)]
    assert ui.rest("Fit range").startswith("From the darkest to the brightest")
    assert ui.click(ui.beside("Mark the rest")) == [("toggle-marks",)]
    assert ui.click(ui.beside("At the pointer")) == [("toggle-probe",)]
    for view in ui.session.debug_views[:2]:
        assert ui.pick("Show", view) == [("choose-debug-view", view)]
        assert ui.value("False colour") == "Show"
        assert ui.words[ui.words.index("Wipe against") - 1] == view
    assert ui.pick("Show", "picture") == [("choose-debug-view", None)]
    assert ui.words[ui.words.index("Wipe against") - 1] == "picture"
    assert ui.click(ui.beside("False colour")) == [("toggle-false-color",)]
    assert ui.click("1:1") == [("zoom-to-fit",), ("zoom", 16 / 320)]
    assert ui.click("Fit") == [("zoom-to-fit",)]


def test_the_wipe_is_set_against_a_look(tab):
    ui = tab(Tab.INSPECT, clip())
    ui.run("change-settings", settings := Settings("linear"))
    first = next(iter(OPERATORS))
    for entry, look, shown in [
        ("the present look", settings, "linear"),
        ("preset thesis", BUILT_IN_PRESETS["thesis"], "thesis"),
        (f"operator {first}", settings.with_operator(first), None),
        ("off", None, "off"),
    ]:
        assert ui.pick("Wipe against", entry) == [("set-wipe", look)]
        assert shown in (None, ui.value("Wipe against"))


def test_a_typed_end_of_the_range_takes_the_other_along(tab):
    ui = tab(Tab.INSPECT, clip())
    for field, typed, expected in [
        ("##low", "5", [("set-range", 5, 100)]),
        ("##low", "100", [("set-range", 100, 1000)]),
        ("##high", "1,500", [("set-range", 2, 1500)]),
        ("##high", "2", [("set-range", 0, 2)]),
        ("##high", "100", []),
        ("##low", "dark", []),
    ]:
        ui.run("set-range", 2, 100)
        assert retype(ui, ui.control(field), typed) == expected


def test_the_probe_gives_no_light_for_data_and_names_a_fault(tab):
    ui = tab(Tab.INSPECT, clip())
    rows = ("Luminance", "Pixel", "B")
    assert [*map(ui.value, rows)] == ["–", "–", "–"]
    ui.statistics.probe = Probe((1, 2), (3, 4, 5), 6, "NaN")
    ui.draw()
    assert [*map(ui.value, rows)] == ["NaN", "1, 2", "5"]
    ui.session.frame = replace(ui.session.frame, data_range=DataRange(0, 1), calibrated=False)
    ui.draw()
    assert [*map(ui.value, rows)] == ["–", "1, 2", "–"]
    assert ui.value("drag a range") == "EXPLORATION WINDOW"


def test_a_range_is_drawn_and_dragged_on_the_histogram(tab):
    ui = tab(Tab.INSPECT, clip())
    plot = ui.control("##histogram")

    def at(decade):
        return plot.at((decade + 2) / 6)

    def dragged(start, end, *modifiers):
        ui.drag(at(start), at(end), *modifiers)
        window = ui.view.exploration
        return pytest.approx((math.log10(window.low_nits), math.log10(window.high_nits)), abs=0.03)

    assert ui.click(at(1)) == []
    assert dragged(2, 0) == (0, 2)
    assert ui.window.cursor == "RESIZE_EW"
    assert dragged(0.1, -1) == (-1, 2)
    assert dragged(1.9, 1) == (-1, 1)
    assert dragged(0.8, 2.8) == (1, 3)
    assert ui.window.cursor == "ARROW"
    assert dragged(2, 2.5, SHIFT) == (2, 2.5)
    assert dragged(3, 9) == (3, 4)
    assert dragged(0, -9) == (-2, 0)
    ui.run("set-range", 0, 1e6)
    ui.drag(at(-1.95), at(0))
    assert dragged(3.95, 3) == (0, 3)
    assert ui.scroll(plot, 2) == [("shift-range", 1)]
    assert ui.rest("tone curve").startswith("Drag the range")


def test_the_wheel_on_the_histogram_does_not_scroll_the_tab(show):
    ui = show(clip(), size=(800, 300), tab=Tab.INSPECT)
    before = ui.control("##histogram")
    ui.scroll(before, -1)
    assert ui.control("##histogram") == before
    ui.scroll("tone curve", -1)
    assert ui.control("##histogram").top < before.top


def test_the_histograms_axis_narrows_only_in_a_pause_or_for_another_item(tab, monkeypatch):
    ui = tab(Tab.INSPECT, clip(), clip())

    def axis(low, high):
        shares = (HISTOGRAM_EDGES[:-1] > low) & (HISTOGRAM_EDGES[1:] < high)
        ui.statistics.tones = Tones(shares.astype(float), np.zeros(144))
        ui.draw()
        return " ".join(ui.words[ui.words.index("Info") + 1 : ui.words.index("pixels by cd/m²")])

    usual, wide = "0.01 0.1 1 10 100 1k 10k", "1e-4 0.01 1 100 10k 1M"
    assert axis(0, 0) == usual
    plot = ui.control("##histogram")
    assert ui.find("0.01").left == pytest.approx(plot.left, abs=1)
    assert ui.find("10").at()[0] == pytest.approx(plot.at()[0], abs=1)
    assert ui.find("10k").right == pytest.approx(plot.right, abs=1)
    assert axis(0, 4.5) == f"{usual} 100k"
    assert axis(-3.5, 5.5) == wide
    assert axis(0, 1) == usual
    monkeypatch.setattr(type(ui.session), "playing", True)
    assert axis(-3.5, 5.5) == axis(0, 1) == wide
    ui.run("move-in-playlist", 1)
    assert axis(0, 1) == usual


def test_the_plot_of_adaptation_leaves_room_round_its_curves(tab):
    ui = tab(Tab.INSPECT, clip())
    assert ui.value("ADAPTATION") == "VIEW"
    assert ui.rest(ui.control("##adaptation")).startswith("The last 10 seconds")
    for scene, adapted, axis in [
        (2, 60, ["100", "1"]),
        (70, 1.5, ["1k", "0.1"]),
        (0, 0, ["1e-5", "1e-7"]),
    ]:
        ui.statistics.add_to_trace(0, Adaptation(scene, adapted, 0))
        ui.point((0, 0))
        assert [ui.value("ADAPTATION"), ui.value("cd/m²")] == axis


# The Media tab


def test_tracks_delays_speed_and_chapters(tab, film):
    ui = tab(Tab.MEDIA, film)
    for label, entry, command in [
        ("Sound", "German, ac3", ("choose-audio", 1)),
        ("Sound", "off", ("choose-audio", None)),
        ("Subtitles", "de.srt", ("choose-subtitles", 0)),
        ("Subtitles", "off", ("choose-subtitles", None)),
        ("Sound device", "default", ("choose-audio-device", "")),
    ]:
        assert ui.pick(label, entry) == [command]
        assert ui.value(label) == entry
    for label, typed, command in [
        ("Speed", "2", ("set-speed", 2)),
        ("Sound delay", "0.5", ("delay-audio", 0.5)),
        ("Sound delay", "2", ("delay-audio", 1.5)),
        ("Subtitle delay", "-3", ("delay-subtitles", -3)),
        ("Subtitle delay", "1", ("delay-subtitles", 4)),
    ]:
        assert retype(ui, ui.beside(label), typed, CTRL) == [command]
    assert ui.click("Noon") == [("seek-to-chapter", 1)]


def test_a_missing_sound_device_is_still_named_and_silence_is_explained(tab, film, monkeypatch):
    ui = tab(Tab.MEDIA, film)
    ui.session.choices.audio_device = "Headphones"
    monkeypatch.setattr(type(ui.session.player.audio.output), "missing", True)
    ui.draw()
    assert ui.value("Sound device") == "Headphones"
    assert "There is no sound device, so the clip plays in silence." in ui.words


def test_the_playlist_and_saving(tab):
    ui = tab(Tab.MEDIA, clip("One"), clip("Two"), clip("Three", Kind.STILL))
    assert not {"Sound", "Subtitles", "Sound delay", "Channel", "CHAPTERS"} & {*ui.words}
    assert ui.click("Screenshot") == [("capture", CaptureKind.PICTURE_WITH_SUBTITLES)]
    assert ui.click("EXR") == [("capture", CaptureKind.LIGHT)]
    assert ui.click("Record") == ui.click("Stop") == [("toggle-recording",)]
    assert ui.click("One") == []
    assert ui.click("Three") == [("move-in-playlist", 2)]
    ui.run("ignore")
    assert not {"Record", "Speed", "Layer", "Checkerboard"} & {*ui.words}
    assert ui.click("Two") == [("move-in-playlist", -1)]
    ui.run("ignore")
    assert ui.click("Close") == [("clear-playlist",)]


def test_the_windows_own_settings(tab):
    ui = tab(Tab.MEDIA)
    assert "Forget recent files" not in ui.words
    for label, setting in [("Sound", "audio_languages"), ("Subtitle", "subtitle_languages")]:
        typed = retype(ui, ui.beside(f"{label} languages"), "de")
        assert typed == [("prefer-languages", setting, "de")]
    assert retype(ui, ui.beside("Volume"), "40", CTRL) == [("set-option", "volume", 40)]
    ui.session.storage.history = {"a.mkv": 0.0}
    ui.draw()
    assert ui.click("Forget recent files") == [("forget-history",)]
    assert ui.pick("Interface size", "75%") == [("set-option", "interface_size", 0.75)]


def test_layers_and_channels(tab):
    rgba = {"planes": (np.ones((9, 16, 4), np.float32),), "channel_names": ("x", "y", "z", "m")}
    ui = tab(Tab.MEDIA, clip("a", Kind.STILL, frame=rgba, layers=("near", "far"), layer="near"))
    assert ui.rest("Layer") == "Of the EXR (Alt+PgUp, Alt+PgDn)"
    assert ui.pick("Layer", "near") == []
    assert ui.pick("Layer", "far") == [("choose-layer", "far")]
    ui.run("ignore")
    for entry, channel in [("m", "A"), ("y", "G"), ("all", None)]:
        assert ui.pick("Channel", entry) == [("choose-channel", channel)]
        assert ui.value("Channel") == entry
    assert ui.click(ui.beside("Checkerboard")) == [("toggle-checkerboard",)]
    assert ui.click(ui.beside("Data")) == [("toggle-data",)]
    ui.run("ignore")
    assert ui.pick("Reference", "layer far") == [("set-reference", Reference(None, "far"))]


def test_comparing(tab):
    assert "COMPARE" not in tab(Tab.MEDIA, clip(layers=("only",))).words
    assert "COMPARE" not in tab(Tab.MEDIA, clip(kind=Kind.PIPE), clip()).words
    ui = tab(Tab.MEDIA, clip(), other := clip("Other"))
    assert "Show" not in ui.words
    assert ui.pick("Reference", "Other") == [("set-reference", Reference(other))]
    ui.run("ignore")
    assert ui.pick("Show", "difference") == [("compare", CompareMode.DIFFERENCE)]
    assert ui.value("Show") == "difference"
    assert ui.click(ui.beside("Same exposure")) == [("toggle-same-exposure",)]
    ui.session.frame = replace(ui.session.frame, light=Light.SDR)
    ui.draw()
    assert "Same exposure" not in ui.words
    assert ui.pick("Reference", "none") == [("set-reference", None)]


# The Info tab


def test_the_info_tab_of_a_film_and_of_a_still(tab, monkeypatch):
    ui = tab(Tab.INFO, clip(facts={"interlaced": True, "gamma": 2.0}))
    monkeypatch.setattr(type(ui.session), "playing", True)
    monkeypatch.setattr(type(ui.session.player), "decode_seconds", 0.0125)
    for seconds in (0, 0.04, 0.08):
        ui.statistics.count_frame(seconds)
    ui.draw()
    rows = ("Shown", "Quality", "Decoding", "Interlaced", "Gamma")
    assert [*map(ui.value, rows)] == ["25.0 fps", "full", "12.5 ms", "yes", "2"]
    words = tab(Tab.INFO, clip(kind=Kind.STILL)).words
    assert not {"Shown", "Rate", "Length", "ASSUMED", "HEADER"} & {*words}


def test_a_long_header_is_cut_but_copied_whole(tab):
    ui = tab(Tab.INFO, clip(frame={"header": {"whole": "a" * 600, "cut": "b" * 601}}))
    assert (ui.value("whole"), ui.value("cut")) == ("a" * 600, "b" * 600 + "…")
    assert ui.window.clipboard == ""
    ui.click("Copy the header")
    assert ui.window.clipboard == f"whole: {'a' * 600}\ncut: {'b' * 601}"
