"""What the transport bar, its time line and its menus do."""

import pytest

from hdrplay.session.view import CaptureKind, Sheet
from hdrplay.sources.source import Chapter, Kind
from hdrplay.ui.events import Pointer
from hdrplay.ui.theme import Icon
from tests.support.interface import CTRL, SHIFT, clip

LINE = 397
"""The time line's height in a window of 800×450, where it runs from 17.6 to 782.4."""
ALWAYS = [Icon.OPEN, Icon.HELP, Icon.EXPLORE, Icon.PANEL, Icon.EXPAND]


def icons(ui):
    return [text for text in ui.words if text in list(Icon)]


def clock(ui):
    return "".join(ui.words[1 : ui.words.index(icons(ui)[1])])


def test_each_button_issues_its_command(show, film):
    ui = show(film, clip("Next"))
    for icon, command in [
        (Icon.LOOP, ("toggle-loop",)),
        (Icon.VOLUME, ("toggle-mute",)),
        (Icon.MUTED, ("toggle-mute",)),
        (Icon.EXPLORE, ("toggle-exploration",)),
        (Icon.EXPAND, ("toggle-fullscreen",)),
        (Icon.SHRINK, ("toggle-fullscreen",)),
        (Icon.PLAY, ("toggle-pause",)),
        (Icon.PAUSE, ("toggle-pause",)),
        (Icon.HELP, ("toggle-sheet", Sheet.HELP)),
        (Icon.OPEN, ("toggle-sheet", Sheet.OPEN)),
        (" / 1:40", ("toggle-sheet", Sheet.FRAME)),
        (Icon.PREVIOUS, ("move-in-playlist", -1)),
        (Icon.NEXT, ("move-in-playlist", 1)),
        (Icon.PANEL, ("toggle-panel",)),
    ]:
        assert ui.click(icon) == [command]
        ui.run("close-sheet")


def test_a_camera_has_a_snapshot_and_a_record_button(show):
    ui = show(clip(kind=Kind.CAMERA))
    assert ui.click(Icon.SNAPSHOT) == [("capture", CaptureKind.LIGHT)]
    assert ui.click(Icon.RECORD) == [("toggle-recording",)]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"kind": Kind.STILL}, ALWAYS),
        ({"kind": Kind.PIPE}, [Icon.PLAY, *ALWAYS]),
        ({"kind": Kind.CAMERA}, [Icon.PLAY, Icon.SNAPSHOT, Icon.RECORD, *ALWAYS]),
        ({"chapters": (Chapter(0, "All"),)}, [Icon.PLAY, Icon.LOOP, *ALWAYS]),
        (
            {"chapters": (Chapter(0, "One"), Chapter(5, "Two"))},
            [Icon.PLAY, Icon.CHAPTERS, Icon.LOOP, *ALWAYS],
        ),
    ],
)
def test_only_buttons_that_can_act_are_there(show, fields, expected):
    assert icons(show(clip(**fields))) == expected


def test_a_narrow_window_loses_the_volume_and_then_the_first_buttons(show, film):
    menus = [Icon.CHAPTERS, Icon.LANGUAGE, Icon.SUBTITLES, Icon.LOOP]
    ui = show(film)
    for width, expected in [
        (705, [Icon.VOLUME, *menus, *ALWAYS]),
        (704, [*menus, *ALWAYS]),
        (300, ALWAYS[1:]),
        (100, []),
    ]:
        ui.window.size = width, 450
        ui.draw()
        assert icons(ui) == [Icon.PLAY, *expected]


def test_tooltips_name_the_keys(show, film):
    ui = show(film, clip("Next"))
    assert ui.rest(Icon.CHAPTERS) == "Chapters (PgUp, PgDn)"
    assert ui.rest(Icon.SUBTITLES) == "Subtitles (j)"
    assert ui.rest(ui.control("##volume")) == "Volume 100% (9, 0)"
    assert ui.rest(" / 1:40") == "Go to a frame (Ctrl+g)"
    tip, clock = ui.tooltip, ui.control("##clock")
    assert tip.at()[0] == pytest.approx(clock.at()[0], abs=1)
    assert clock.top - tip.bottom == pytest.approx(23, abs=2)
    ui.rest(Icon.PREVIOUS)
    assert ui.tooltip.left == pytest.approx(14, abs=1)
    ui.rest(Icon.EXPAND)
    assert ui.tooltip.right == pytest.approx(786, abs=1)


def test_the_clock_is_exact_in_a_pause_and_for_a_brief_clip(show):
    ui = show(clip())
    ui.run("seek-to", 61.27)
    assert clock(ui) == "1:01.200 / 1:40"
    ui.session.choices.paused, ui.session.choices.speed = False, 0.5
    ui.draw()
    assert clock(ui) == "1:01 / 1:40    0.5×"
    ui = show(clip(seconds=0.5))
    ui.session.choices.paused = False
    ui.draw()
    assert clock(ui) == "0:00.000 / 0:00.500"
    assert clock(show(clip(kind=Kind.PIPE, duration_seconds=None))) == "0:00.000"


def test_the_clock_of_a_still_a_camera_and_a_sequence(show):
    ui = show(clip(kind=Kind.STILL))
    ui.session.choices.speed = 2
    ui.draw()
    assert ui.words[:2] == ["16 × 9", Icon.OPEN]
    ui = show(clip(kind=Kind.CAMERA))
    ui.session.choices.speed = 2
    for paused, status, text in [
        (True, None, "Held"),
        (False, None, "Live"),
        (False, "?", "Waiting"),
    ]:
        ui.session.choices.paused, ui.session.player.source.status = paused, status
        ui.draw()
        assert clock(ui) == text
    ui = show(clip("a", Kind.SEQUENCE, 10, frame_numbers=range(11, 111), gaps=frozenset({50})))
    ui.run("seek-to", 5)
    assert clock(ui) == "61 (missing)    11 – 110"


def test_a_drag_scrubs_and_stops_at_the_ends(show):
    ui = show(clip())
    assert ui.hold((400, LINE), (209, 100)) == [
        ("scrub", pytest.approx(50)),
        ("scrub", pytest.approx(25, abs=0.05)),
    ]
    assert "0:25" in ui.words
    assert ui.point((799, 100))[-1] == ("scrub", 100)
    assert ui.point((2, 100))[-1] == ("scrub", 0)
    assert ui.let_go() == [("scrub", 0), ("scrub", None)]
    assert ui.click((400, 380)) == ui.click((400, 412)) == []


def test_shift_makes_a_drag_fine_unless_ctrl_is_down_too(show):
    ui = show(clip())
    ui.run("seek-to", 20)
    issued = ui.drag((400, LINE), (553, LINE), SHIFT)
    assert issued[0] == ("scrub", pytest.approx(20))
    assert issued[-2:] == [("scrub", pytest.approx(22, abs=0.01)), ("scrub", None)]
    assert ui.drag((400, LINE), (-9000, LINE), SHIFT)[-2] == ("scrub", 0)
    assert ui.drag((400, LINE), (9000, LINE), SHIFT)[-2] == ("scrub", 100)
    assert ui.click((400, LINE), CTRL._replace(shift=True))[0] == ("scrub", pytest.approx(50))


def test_the_volume_slider(show, film):
    ui = show(film)
    slider = ui.control("##volume")
    assert slider.right - slider.left == pytest.approx(80)
    assert ui.click(slider.at(0.25)) == [("set-option", "volume", pytest.approx(25, abs=1))]
    ui.run("set-option", "volume", 50)
    assert ui.drag(slider.at(0.1), slider.at(1.1), SHIFT)[-1] == ("set-option", "volume", 60)
    assert ui.drag(slider.at(), (0, 0))[-1] == ("set-option", "volume", 0)
    assert Icon.MUTED in ui.words


@pytest.mark.parametrize(
    ("icon", "checked", "row", "command"),
    [
        (Icon.CHAPTERS, "Dawn", "Dusk", ("seek-to-chapter", 2)),
        (Icon.LANGUAGE, "English, aac", "German, ac3", ("choose-audio", 1)),
        (Icon.LANGUAGE, "English, aac", "Off", ("choose-audio", None)),
        (Icon.SUBTITLES, "en.srt", "de.srt", ("choose-subtitles", 0)),
        (Icon.SUBTITLES, "en.srt", "Off", ("choose-subtitles", None)),
    ],
)
def test_a_menu_marks_what_is_in_use_and_picks_another(show, film, icon, checked, row, command):
    ui = show(film)
    assert ui.click(icon) == []
    assert ui.find(Icon.CHECK).top == ui.find(checked).top
    assert ui.click(row) == [command]
    assert Icon.CHECK not in ui.words
    ui.run("ignore")
    ui.click(icon)
    assert ui.find(Icon.CHECK).top == ui.find(row).top
    assert ui.press("Esc") == []
    assert Icon.CHECK not in ui.words


def test_hidden_subtitles_count_as_off(show, film):
    ui = show(film)
    ui.run("toggle-subtitles")
    ui.click(Icon.SUBTITLES)
    assert ui.find(Icon.CHECK).top == ui.find("Off").top


def test_a_menu_grows_to_hold_its_titles_whole(show):
    title = "The boats come home at dusk"
    ui = show(clip(chapters=(Chapter(0, "Dawn"), Chapter(5, title))))
    ui.click(Icon.CHAPTERS)
    assert ui.find("0:05").left - ui.find(title).right == pytest.approx(18, abs=3)  # Six spaces.


def test_a_long_menu_fits_the_window_and_opens_at_the_present_chapter(show):
    ui = show(clip(chapters=tuple(Chapter(n, f"{n} " + "long " * 30) for n in range(60))))
    ui.run("seek-to", 45)
    ui.click(Icon.CHAPTERS)
    ui.draw()
    check, time = ui.find(Icon.CHECK), ui.find("0:45")
    assert check.top == time.top == pytest.approx(195, abs=15)
    assert check.left - 12 == pytest.approx(ui.find(Icon.CHAPTERS).at()[0] - 13 * 16, abs=2)
    ui.press("Esc")
    ui.window.size = 420, 450
    ui.draw()
    ui.click(Icon.CHAPTERS)
    assert ui.find(Icon.CHECK).left == pytest.approx(12, abs=1)


def test_the_bar_is_held_by_the_pointer_a_menu_or_a_drag(show, film):
    ui = show(film)
    for place, held in [
        ((400, 382), False),
        ((0, 383), True),
        ((799, 449), True),
        ((800, 440), False),
    ]:
        ui.point(place)
        assert ui.overlay.holds_controls == held
    ui.hold((100, 100), (110, 100))
    assert ui.overlay.holds_controls
    ui.let_go()
    ui.click(Icon.CHAPTERS)
    ui.send(Pointer(None, moved=False))
    assert ui.overlay.holds_controls
    assert (ui.overlay.subtitle_floor, ui.overlay.subtitle_headroom) == (90, 58)
    ui.alpha = 0
    ui.draw()
    assert (ui.overlay.subtitle_floor, ui.overlay.subtitle_headroom) == (0, 0)
    assert not ui.overlay.holds_controls
    assert ui.words == []


def test_a_thumbnail_is_asked_for_only_where_it_has_room_and_not_in_a_drag(show):
    ui, asked = show(clip()), []
    ui.overlay.thumbnails.at = lambda *request: asked.append(request)
    ui.point((400, LINE))
    assert asked[-1] == (pytest.approx(50), (208, 144))
    assert "0:50" in ui.words
    ui.hold((400, LINE), (410, LINE))
    asked.clear()
    ui.point((420, LINE))
    assert not asked
    ui.let_go()
    for size, room in [((240, 260), True), ((239, 260), False), ((240, 255), False)]:
        ui.window.size = size
        ui.point((100, size[1] - 53))
        asked.clear()
        ui.draw()
        assert bool(asked) == room


def test_the_start_of_a_loop_is_marked_before_it_has_an_end(show):
    ui = show(clip())
    ui.run("seek-to", 50)
    ui.run("mark-ab-loop")
    ui.run("seek-to", 0)
    red, _, blue = ui.pixels()[LINE - 6, 399:402].max(axis=0)
    assert blue > 200 > 130 > red


def test_a_long_title_keeps_its_ends(show):
    ui = show(clip("Begin " + "and so on " * 40 + "end"), size=(400, 225))
    [title] = [text for text in ui.words if "…" in text]
    assert (title[:5], title[-3:]) == ("Begin", "end")
    assert 270 < ui.find(title).right < 295
