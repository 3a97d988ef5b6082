"""What the mouse does on the picture, and the words that stand over it."""

from dataclasses import replace

import numpy as np
import pytest

from hdrplay.core.frame import DataRange, Light
from hdrplay.pipeline.inspection.readouts import Probe
from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings
from hdrplay.session.comparison import CompareMode, Reference, SourceComparison
from hdrplay.session.framing import Framing
from hdrplay.session.statistics import Statistics
from hdrplay.sources.source import Kind
from hdrplay.ui import chrome
from hdrplay.ui.captions import captions, compared_names, probe_text, values_text
from hdrplay.ui.panels.passes import channel_name
from tests.support.interface import CTRL, PLAIN, SHIFT, clip
from tests.support.rendering import frame_of

GREY = frame_of(np.ones((2, 2, 3)))


@pytest.fixture
def ui(show):
    """The picture is 800×450, with bars of 50 above and below."""
    ui = show(clip(), size=(800, 550))
    ui.alpha = 0
    return ui


@pytest.fixture
def exploring(ui):
    """The exploration window runs from (200, 140) to (600, 320)."""
    ui.run("set-range", 1, 100)
    ui.run("place-exploration", (0.25, 0.2, 0.5, 0.4))
    return ui


def corners(ui):
    left, top, width, height = ui.view.exploration.area
    return pytest.approx(
        (800 * left, 50 + 450 * top, 800 * (left + width), 50 + 450 * (top + height))
    )


def test_the_pointer_is_at_the_middle_of_its_pixel_and_only_on_the_picture(show):
    ui = show(clip(), size=(1000, 450))
    ui.alpha = 0
    for place, expected in [
        ((100, 0), (0.5 / 800, 0.5 / 450)),
        ((899, 449), (799.5 / 800, 449.5 / 450)),
        ((99, 9), None),
        ((900, 9), None),
    ]:
        ui.point(place)
        assert ui.view.pointer == pytest.approx(expected)
    ui.window.size = 800, 550
    for y, inside in [(49, False), (50, True), (499, True), (500, False)]:
        ui.point((9, y))
        assert bool(ui.view.pointer) == inside


def test_clicks(ui):
    assert ui.click((100, 100)) == []
    assert ui.click((100, 100), times=2) == [("toggle-fullscreen",)]
    assert ui.click((100, 100), button=1) == [("toggle-pause",)]
    assert ui.click((100, 100), button=2) == []


def test_the_wheel_sets_the_volume_unless_there_is_a_zoom(ui, show):
    assert ui.scroll((100, 90), -2, across=1) == [("change-volume", -4)]
    assert ui.scroll((100, 90), 4, modifiers=CTRL) == [("zoom", pytest.approx(2), (100, 90))]
    assert ui.scroll((100, 90), -8) == [("zoom", pytest.approx(0.25), (100, 90))]
    assert show(clip(kind=Kind.STILL)).scroll((9, 90), 4) == [("zoom", pytest.approx(2), (9, 90))]


def test_a_sideways_swipe_seeks_by_whole_notches(ui):
    assert ui.scroll((100, 90), 0.1, across=-0.75) == []
    assert ui.scroll((100, 90), across=-1.5) == [("seek-by", 20)]
    assert ui.scroll((100, 90), across=1.25) == [("seek-by", -10)]


def test_a_drag_pans_only_a_zoomed_picture(ui):
    ui.drag((400, 200), (480, 245))
    assert ui.view.framing == Framing()
    ui.run("zoom", 2)
    ui.drag((400, 200), (401, 200))
    assert ui.view.framing.center == (0.5, 0.5)
    ui.drag((400, 200), (404, 200))
    assert ui.view.framing.center == pytest.approx((0.4975, 0.5))
    ui.drag((400, 200), (476, 110))
    assert ui.view.framing.center == pytest.approx((0.45, 0.6))


def test_each_grip_has_its_cursor_and_moves_its_edges(exploring):
    ui = exploring
    for (x, y), cursor, expected in [
        ((400, 230), "RESIZE_ALL", (240, 160, 640, 340)),
        ((208, 148), "RESIZE_ALL", (240, 160, 640, 340)),
        ((592, 312), "RESIZE_ALL", (240, 160, 640, 340)),
        ((192, 230), "RESIZE_EW", (240, 140, 600, 320)),
        ((608, 230), "RESIZE_EW", (200, 140, 640, 320)),
        ((400, 132), "RESIZE_NS", (200, 160, 600, 320)),
        ((400, 328), "RESIZE_NS", (200, 140, 600, 340)),
        ((207, 147), "RESIZE_NWSE", (240, 160, 600, 320)),
        ((593, 313), "RESIZE_NWSE", (200, 140, 640, 340)),
        ((600, 140), "RESIZE_NESW", (200, 160, 640, 320)),
        ((200, 320), "RESIZE_NESW", (240, 140, 600, 340)),
        *(
            (place, "ARROW", (200, 140, 600, 320))
            for place in [(191, 230), (609, 230), (400, 131), (400, 329)]
        ),
    ]:
        ui.run("place-exploration", (0.25, 0.2, 0.5, 0.4))
        ui.hold((x, y), (x + 40, y + 20))
        assert ui.window.cursor == cursor
        ui.let_go()
        assert corners(ui) == expected


def test_a_drag_holds_when_its_press_brings_the_transport_bar_back(exploring):
    ui = exploring
    ui.hold((400, 230), (400, 230))
    ui.alpha = 1
    ui.draw()
    ui.point((440, 250))
    ui.let_go()
    assert corners(ui) == (240, 160, 640, 340)


def test_edges_stop_at_the_picture_and_short_of_each_other(exploring):
    ui = exploring
    ui.drag((200, 140), (-50, 0))
    ui.drag((600, 320), (900, 549))
    assert corners(ui) == (0, 50, 800, 500)
    ui.drag((0, 50), (900, 549))
    assert corners(ui) == (784, 484, 800, 500)
    ui.run("place-exploration", (0.25, 0.2, 0.5, 0.4))
    ui.drag((600, 320), (0, 0))
    assert corners(ui) == (200, 140, 216, 156)
    for place, cursor in [((204, 144), "RESIZE_ALL"), ((203, 143), "RESIZE_NWSE")]:
        ui.point(place)
        assert ui.window.cursor == cursor


def test_the_wheel_on_the_exploration_window_turns_its_range(exploring):
    for up, across, modifiers, expected in [
        (2, 0, PLAIN, [("shift-range", 1)]),
        (-1, 0, SHIFT, [("widen-range", -0.5)]),
        (0, 3, SHIFT, [("widen-range", 1.5)]),
        (0, 3, PLAIN, []),
        (4, 0, CTRL, [("zoom", pytest.approx(2), (400, 230))]),
    ]:
        assert exploring.scroll((400, 230), up, across, modifiers) == expected
    assert exploring.click((400, 230), times=2) == []


def test_the_range_is_written_only_beside_a_window_that_is_in_view(exploring):
    ui = exploring
    ui.run("place-exploration", (0.4, 0.4, 0.2, 0.2))
    for center, shown in [
        ((0.5, 0.5), True),
        ((0.1, 0.5), False),
        ((0.9, 0.5), False),
        ((0.5, 0.1), False),
        ((0.5, 0.9), False),
        ((0.5, 0.6), True),
        ((0.5, 0.26), True),
    ]:
        ui.view.framing = Framing(4, center)
        ui.draw()
        assert ("1 – 100 cd/m²" in ui.words) == shown


def test_the_wipe_is_dragged_by_its_line_and_names_the_sides_that_have_room(show):
    ui = show(clip(), size=(1000, 450))
    ui.alpha = 0
    ui.point((500, 100))
    assert ui.window.cursor == "ARROW"
    ui.run("change-settings", Settings("linear"))
    ui.run("set-wipe", BUILT_IN_PRESETS["thesis"])
    ui.drag((517, 100), (300, 100))
    assert ui.view.wipe_position == 0.5
    ui.drag((516, 100), (300, 100))
    assert (ui.view.wipe_position, ui.window.cursor) == (0.25, "RESIZE_EW")
    assert ui.words == ["thesis", "linear"]
    assert ui.scroll((300, 100), -1) == [("change-volume", -2)]
    ui.window.size = 800, 450
    ui.run("ignore")
    ui.drag((200, 100), (-50, 100))
    assert (ui.view.wipe_position, ui.words) == (0, ["linear"])
    ui.drag((0, 100), (850, 100))
    assert (ui.view.wipe_position, ui.words) == (1, ["thesis"])


def test_in_the_exploration_window_only_the_wipes_handle_takes_it(exploring):
    exploring.run("toggle-wipe")
    for y, cursor in [
        (258, "RESIZE_ALL"),
        (259, "RESIZE_EW"),
        (291, "RESIZE_EW"),
        (292, "RESIZE_ALL"),
    ]:
        exploring.point((400, y))
        assert exploring.window.cursor == cursor


def test_a_debug_view_is_named_unless_false_colour_hides_it(ui):
    name = ui.session.debug_views[0]
    ui.run("choose-debug-view", name)
    assert ui.words == [name]
    ui.view.false_color = True
    ui.draw()
    assert name not in ui.words


def test_captions_stand_in_a_column_below_the_wipes_names(show):
    ui = show(clip(), comparison=SourceComparison(Reference(clip("Before"))))
    ui.alpha = 0
    ui.run("ignore")
    assert ui.words == ["Before", "Harbour", "Linear, at one exposure"]
    assert ui.find("Linear, at one exposure").top == pytest.approx(88, abs=1)
    ui.run("compare", CompareMode.CURRENT)
    assert [ui.find(text).top for text in ui.words] == pytest.approx([53, 82], abs=1)


def test_the_probes_badge_stays_in_the_window(ui):
    ui.statistics.probe = Probe((1, 2), (3, 4, 5), 6, "")
    ui.point((799, 549))
    assert ui.words == []
    ui.run("toggle-probe")
    assert ui.find(ui.words[0])[3:] == pytest.approx((790, 545), abs=1)


def test_captions_say_what_is_shown(show):
    session = show(clip()).session
    before, depths = Reference(clip("Before")), DataRange(0, 5)
    sdr, difference = {"light": Light.SDR}, "Difference: Harbour and Before"
    for mode, fields, largest, expected in [
        ("wipe", sdr, None, []),
        ("wipe", {"reference": None}, None, ["No picture from Before here"]),
        ("current", {}, None, ["Current: Harbour", "Linear, at one exposure"]),
        ("current", {"data_range": depths}, None, ["Current: Harbour", "Data from 0 to 5"]),
        ("reference", {**sdr, "data_range": depths}, None, ["Reference: Before"]),
        ("difference", {"data_range": depths}, None, [difference]),
        ("difference", {"data_range": depths}, 0.0, [difference, "Identical"]),
        ("difference", {"data_range": depths}, 0.123456, [difference, "Largest 0.1235"]),
        ("wipe", {"data_range": depths, "channel": "A"}, None, ["Channel A (there is none)"]),
    ]:
        session.comparison = SourceComparison(before, CompareMode(mode))
        session.frame = replace(GREY, **{"reference": GREY, **fields})
        assert captions(session, session.frame, Statistics(largest_difference=largest)) == expected


def test_compared_names_tell_the_two_apart(show):
    item = replace(clip("a.exr", layer="diffuse"), path="/shots/v2/a.exr")
    session = show(item).session
    numbered = replace(GREY, name="a.7.exr", reference=replace(GREY, name="b.7.exr"))
    for reference, frame, expected in [
        (None, GREY, ("", "")),
        (Reference(None, "depth"), GREY, ("depth", "diffuse")),
        (Reference(item, "depth", "Z"), GREY, ("Z", "diffuse")),
        (Reference(clip("b.exr"), "depth"), GREY, ("b.exr, depth", "a.exr, diffuse")),
        (Reference(clip("b.exr"), "depth"), numbered, ("b.7.exr, depth", "a.7.exr, diffuse")),
        (Reference(replace(item, path="/shots/v1/a.exr")), GREY, ("v1/a.exr", "v2/a.exr")),
        (Reference(replace(item, path="/shots/v1")), GREY, ("v1/a.exr", "v2/a.exr")),
        (Reference(clip("a.exr")), GREY, ("a.exr", "v2/a.exr")),
    ]:
        session.comparison = SourceComparison(reference)
        assert compared_names(session, frame) == expected


def test_the_probes_text():
    statistics = Statistics(probe=Probe((1, 2), (3, 4, 5), 6, "NaN"), values={"File": {"Z": 2.5}})
    assert probe_text(replace(GREY, calibrated=False), statistics) == (
        "NaN, shown as 6 cd/m², assumed\nR 3   G 4   B 5\nFile   Z 2.5\nx 1   y 2"
    )
    data = replace(GREY, data_range=DataRange(0, 1))
    assert probe_text(data, statistics) == "File   Z 2.5\nx 1   y 2"
    assert probe_text(GREY, Statistics()) == ""
    assert (
        values_text({"a": 99999999.0, "b": 1e8, "c": 1 / 3}) == "a 99999999   b 1e+08   c 0.33333"
    )


@pytest.mark.parametrize(
    ("names", "depth", "expected"),
    [
        ((), 4, ["R", "G", "B", "A"]),
        (("x", "y", "z"), 3, ["x", "y", "z", "A (there is none)"]),
        (("Y", "", "", "mask"), 4, ["Y", "Y", "Y", "mask"]),
        (("u", "v", ""), 4, ["u", "v", "B", "A"]),
        (("u", "", "w"), 4, ["u", "G", "w", "A"]),
    ],
)
def test_channels_go_by_the_files_names(names, depth, expected):
    frame = frame_of(np.ones((2, 2, depth)), channel_names=names)
    assert [channel_name(frame, channel) for channel in "RGBA"] == expected


def test_numbers_are_written_as_people_write_them():
    written = {0.12345: "0.123", 1.2346: "1.235", 9999: "9999", 1e4: "10,000"}
    written |= {-123456: "-123,500", 9.9e6: "9,900,000", 1e7: "1e+07"}
    assert {nits: chrome.nits_text(nits) for nits in written} == written
    decades = {-4: "1e-4", -3: "0.001", 0: "1", 2: "100", 3: "1k", 8: "100M", 9: "1G", 12: "1000G"}
    assert {exponent: chrome.decade_text(exponent) for exponent in decades} == decades
