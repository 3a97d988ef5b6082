"""How each part of the interface looks, against the files in `pictures/`.

`make pictures` redraws those that differ. Look at them before you commit them.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.core.frame import DataRange
from hdrplay.pipeline.inspection.readouts import Adaptation, AreaLight, Probe, Tones
from hdrplay.pipeline.settings import Settings
from hdrplay.session.browsing import FolderEntry
from hdrplay.session.comparison import Reference, SourceComparison
from hdrplay.session.items import PlaylistItem
from hdrplay.session.view import Sheet, Tab
from hdrplay.sources.source import Kind
from hdrplay.ui import sheets
from hdrplay.ui.icon import icon_pixels
from hdrplay.ui.theme import Icon
from tests.support.interface import PICTURES, assert_looks_like, clip, differences

PROBE = Probe((12, 7), (180.5, 120.25, 0.0625), 124.4, "")
RGBA = {"planes": (np.ones((9, 16, 4), np.float32),)}


def panel(ui):
    """Without the scroll bar, whose length goes by how many parameters there are."""
    return ui.pixels()[:, ui.view.area[0] : -26]


def test_a_shifted_or_missing_element_differs_but_rounding_does_not(show):
    ui = show(clip(), size=(480, 270), tab=Tab.MEDIA)
    pixels = ui.pixels()
    noise = np.random.default_rng(0).integers(-3, 4, pixels.shape)
    assert not differences(pixels, (pixels + noise).clip(0, 255).astype(np.uint8)).any()
    for box in (ui.find("Speed"), ui.find("Close")):
        where = np.s_[int(box.top) : int(box.bottom), int(box.left) : int(box.right)]
        shifted, missing = pixels.copy(), pixels.copy()
        shifted[where], missing[where] = np.roll(pixels, 2, axis=0)[where], pixels[-1, -1]
        assert differences(pixels, shifted).any()
        assert differences(pixels, missing).any()


def test_the_pictures_stay_small():
    assert sum(path.stat().st_size for path in PICTURES.iterdir()) < 400_000


def test_the_bar_of_a_film(show, film):
    ui = show(film, clip("Next"), size=(800, 220))
    ui.run("seek-to", 40)
    ui.run("toggle-loop")
    ui.run("set-option", "volume", 60)
    ui.run("set-speed", 1.5)
    ui.session.player.ab_loop = 30, 60
    ui.rest(Icon.LOOP)
    assert_looks_like("bar", ui.pixels())


def test_the_bar_of_a_sequence_at_twice_the_scale(show):
    numbers = {"frame_numbers": range(1001, 1101), "gaps": frozenset({50, 51, 80})}
    item = clip("shot.####.exr", Kind.SEQUENCE, 10, {"name": "shot.1001.exr"}, **numbers)
    ui = show(item, size=(800, 300), scale=2)
    ui.point((500, 195))
    assert_looks_like("bar-sequence", ui.pixels())


def test_a_camera_that_records_with_notices(show):
    ui = show(clip("Camera", Kind.CAMERA), size=(480, 240))
    ui.session.recording, ui.status, ui.alpha = True, "Buffering…", 0.6
    ui.session.notices.say("Volume 60%")
    ui.session.storage.unread.append(HdrplayError("settings.toml: cannot be read"))
    ui.session.storage.report()
    assert_looks_like("camera", ui.pixels())


@pytest.mark.parametrize(("name", "x"), [("thumbnail", 240), ("thumbnail-at-the-end", 470)])
def test_a_thumbnail(show, film, context, name, x):
    ui = show(film, size=(480, 280))
    texture = context.texture((2, 1), 3, bytes([200, 90, 40, 40, 160, 90]))
    texture.repeat_x = False
    ui.overlay.thumbnails.at = lambda seconds, bounds: texture
    ui.point((x, 227))
    assert_looks_like(name, ui.pixels()[60:])


@pytest.mark.parametrize("icon", [Icon.CHAPTERS, Icon.SUBTITLES])
def test_a_menu(show, film, icon):
    ui = show(film, size=(560, 220))
    ui.run("seek-to", 40)
    ui.click(icon)
    assert_looks_like(f"menu-{icon.name.lower()}", ui.pixels()[:, 140:])


def test_the_start_screen(show):
    ui = show(size=(560, 300))
    assert_looks_like("start", ui.pixels())


def test_the_start_screen_with_an_error_and_recent_files(show):
    def fail(options):
        raise HdrplayError("torn.mkv: is cut off")

    ui = show(size=(560, 400))
    ui.session.playlist.shown()
    ui.session.replace_playlist([PlaylistItem("torn.mkv", fail)])
    ui.session.storage.history = {"/films/Harbour.mkv": 754.0, "/films/Dunes.exr": 0.0}
    ui.run("ignore")
    assert_looks_like("start-error", ui.pixels())


@pytest.mark.parametrize(("name", "size"), [("keys", (720, 260)), ("keys-large", (1100, 760))])
def test_the_sheet_of_keys(show, monkeypatch, name, size):
    long = "A meaning that is much too long for the column that it is in"
    rows = {
        "Playing": [("Space p", "Pause or play"), ("Ctrl+Shift+Backspace", "Undo")],
        "Looking": [("z", long), ("x", "Probe"), ("c", "Compare")],
    }
    monkeypatch.setattr(sheets, "sheet_rows", lambda own_keys: rows)
    ui = show(clip(), size=size)
    ui.alpha = 0
    ui.run("toggle-sheet", Sheet.HELP)
    top = (size[1] - 260) // 2
    assert_looks_like(name, ui.pixels()[top : top + 260])


def test_the_sheet_that_asks_for_a_frame(show):
    ui = show(clip(), size=(360, 150))
    ui.alpha = 0
    ui.run("toggle-sheet", Sheet.FRAME)
    ui.draw(3)
    ui.press("x", "Enter", "4", "2")
    assert_looks_like("frame", ui.pixels())


def test_the_file_dialog(show, monkeypatch):
    names = ["Rushes", "Dunes.exr", *(f"Harbour {number}.mkv" for number in range(1, 20))]
    entries = [FolderEntry(Path(name), name, "." not in name) for name in names]
    monkeypatch.setattr(sheets, "starting_folder", lambda session: Path("films"))
    monkeypatch.setattr(sheets, "list_folder", lambda folder, suffixes: entries)
    ui = show(clip(), size=(680, 320))
    ui.alpha = 0
    ui.run("toggle-sheet", Sheet.LOCATION)
    ui.draw(3)
    ui.press("Down", "Down")
    assert_looks_like("open", ui.pixels())


def test_the_picture_tab(show):
    ui = show(clip(), size=(560, 330), tab=Tab.PICTURE)
    ui.run("change-settings", Settings("linear").with_values({"exposure": 1.5}))
    assert_looks_like("tab-picture", panel(ui)[:238])
    ui.click("Save as…")
    ui.press(*"dusk")
    assert_looks_like("tab-picture-naming", panel(ui)[:170])


def test_the_inspect_tab(show):
    ui = show(clip(frame={"calibrated": False}), size=(560, 900), tab=Tab.INSPECT)
    ui.run("change-settings", Settings("linear"))
    ui.run("set-range", 2, 300)
    bins = np.arange(144)
    shares = np.where((bins > 18) & (bins < 104), np.exp(-(((bins - 60) / 14) ** 2)), 0)
    statistics = ui.statistics
    statistics.tones = Tones(shares / shares.sum(), 1 / (1 + np.exp((64 - bins) / 9)))
    statistics.probe, statistics.area = PROBE, AreaLight(0.5, 42.0, 12345.0, (0.5, 12345.0))
    statistics.values = {"Stored": {"R": 1.0, "G": 0.5}}
    for seconds in np.arange(0, 8, 1 / 60):
        fall = np.exp(-max(seconds - 3, 0))
        statistics.add_to_trace(
            seconds, Adaptation(800 if seconds < 3 else 1.2, 800**fall, 0.6 - fall / 2)
        )
    assert_looks_like("tab-inspect", ui.pixels()[:830, ui.view.area[0] :])


def test_the_media_tab_with_a_list_open(show, film):
    ui = show(film, clip("Next"), size=(560, 680), tab=Tab.MEDIA)
    ui.run("delay-audio", 0.5)
    ui.click(ui.beside("Reference"))
    assert_looks_like("tab-media", panel(ui))


def test_the_media_tab_of_a_render(show):
    frame = {**RGBA, "data_range": DataRange(0, 1)}
    item = clip("shot.exr", Kind.STILL, frame=frame, layers=("beauty", "depth"), layer="depth")
    comparison = SourceComparison(Reference(None, "beauty"))
    ui = show(item, size=(560, 400), tab=Tab.MEDIA, comparison=comparison)
    assert_looks_like("tab-media-render", panel(ui))


def test_the_info_tab(show):
    facts = {"codec": "hevc", "max_cll_nits": 1000.0, "hdr10_plus": False}
    header = {"header": {"owner": "The studio"}}
    item = clip(kind=Kind.PIPE, frame=header, facts=facts, assumptions=("The range is limited.",))
    ui = show(item, size=(560, 620), tab=Tab.INFO)
    vars(ui.statistics).update(
        working_size=(8, 4), quality=0.5, graphics="A driver", stage_seconds={"upload": 0.0012}
    )
    assert_looks_like("tab-info", panel(ui))


def test_the_exploration_window_false_colour_and_the_probe(show):
    ui = show(clip(), size=(640, 400))
    ui.run("set-range", 2, 300)
    ui.run("place-exploration", (0.1, 0.25, 0.3, 0.4))
    ui.run("toggle-false-color")
    ui.run("toggle-probe")
    ui.run("toggle-channel", "G")
    ui.alpha, ui.statistics.probe = 0, PROBE
    ui.point((300, 280))
    assert_looks_like("marks", ui.pixels())


def test_the_wipe_and_an_exploration_window_at_the_top(show):
    ui = show(clip(), size=(480, 270))
    ui.run("change-settings", Settings("linear"))
    ui.run("set-wipe", replace(ui.session.settings, operator="bt2390"))
    ui.run("set-range", 0, 20000)
    ui.run("place-exploration", (0.62, 0.05, 0.3, 0.5))
    ui.alpha, ui.view.wipe_position = 0, 0.4
    assert_looks_like("wipe", ui.pixels())


def test_the_icon():
    pixels = icon_pixels(96)
    assert_looks_like("icon", np.hstack([pixels[..., :3], pixels[..., [3, 3, 3]]]))
