"""The session's small parts, each by itself."""

import logging
import os
from dataclasses import replace
from types import SimpleNamespace

import pytest

from hdrplay.pipeline.settings import BUILT_IN_PRESETS, Settings
from hdrplay.session import file_watch
from hdrplay.session.file_watch import FileWatch, Reload
from hdrplay.session.framing import Framing
from hdrplay.session.items import file_item
from hdrplay.session.layers import quality_sign
from hdrplay.session.look import describe_changes
from hdrplay.session.notices import Notices
from hdrplay.session.statistics import Statistics
from hdrplay.sources.source import Kind, SourceInfo

PICTURE, AREA = (200, 100), (400, 400)


def test_a_picture_is_fitted_and_centered():
    assert Framing().rect(PICTURE, AREA) == (0, 100, 400, 200)
    assert Framing().visible(PICTURE, AREA) == (0, 0, 1, 1)
    assert Framing().moved_to((100, 100), AREA, PICTURE) == Framing()
    assert [Framing().rect(PICTURE, (400, h))[3] for h in (202, 203)] == [202, 200]


def test_a_zoom_keeps_its_point_and_shows_a_part():
    framing = Framing().zoomed(4, PICTURE, AREA, (100, 250))
    assert framing == Framing(4, (0.3125, 0.6875))
    assert framing.rect(PICTURE, AREA) == (-300, -350, 1600, 800)
    assert framing.visible(PICTURE, AREA) == (0.1875, 0.4375, 0.25, 0.5)
    assert framing.scale(PICTURE, AREA) == 8


def test_zoom_and_pan_have_limits():
    assert Framing().zoomed(1e6, PICTURE, AREA, None).scale(PICTURE, AREA) == 256
    assert Framing().zoomed(1e-6, PICTURE, AREA, None) == Framing(0.125)
    assert [Framing().panned(by, -by).center for by in (2, -2)] == [(1, 0), (0, 1)]
    assert Framing(0.502).rect(PICTURE, AREA)[2:] == PICTURE


def test_a_remark_replaces_its_like_and_the_last_three_warnings_stay():
    now, woken = [100.0], []
    notices = Notices(lambda: woken.append(True), lambda: now[0])
    for text in "abcbd":
        notices.emit(logging.makeLogRecord({"msg": text}))
    notices.say("look", 3, topic="look")
    notices.say("old")
    notices.say("new")
    seen = []
    for now[0] in (101.5, 101.7, 106.9, 107):
        seen.append(" ".join(notice.text for notice in notices.current()))
    assert (seen, len(woken)) == (["new look c b d", "look c b d", "c b d", ""], 5)


def test_the_trace_holds_the_ten_seconds_up_to_the_frame_on_show():
    statistics = Statistics()
    for seconds in (0, 2, 5, 9, 12, 9):
        statistics.add_to_trace(seconds, None)
    assert [seconds for seconds, _ in statistics.trace] == [2, 5, 9]


def test_the_frame_rate_is_that_of_the_last_two_seconds():
    statistics, rates = Statistics(), []
    for seconds in (10, 11, 12, 12.5, 12.75, 13):
        rates.append(statistics.frames_a_second)
        statistics.count_frame(seconds)
    assert [*rates[:4], statistics.frames_a_second] == [0, 0, 1, 1, 2]


def test_a_look_is_described_by_its_preset_or_its_first_changes():
    changed = Settings().with_operator("linear").with_values({"gamma": 1.5, "exposure": 2})
    assert describe_changes(Settings(), BUILT_IN_PRESETS) == ""
    assert describe_changes(changed, {}) == "exposure 2 stops, linear, gamma 1.5"
    assert describe_changes(changed.with_values({"saturation": 0}), {}).endswith(" and 1 more")
    assert describe_changes(changed, {"mine": changed}) == "preset mine"


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(file_watch, "time", clock)
    return clock


def polls(clock, poll, count=3):
    results = []
    for _ in range(count):
        clock.now += 0.25
        results.append(poll())
    return results


def test_a_change_counts_once_when_the_writing_stops_or_has_gone_on_for_long(tmp_path, clock):
    (path := tmp_path / "a").write_text("")
    watch = FileWatch([file_item(str(path))])
    path.write_text("x")
    assert not any(watch.changed() for _ in range(3))
    assert polls(clock, watch.changed) == [False, True, False]
    writing = polls(clock, lambda: path.write_text(path.read_text() + "x") and watch.changed(), 8)
    assert writing == [False] * 7 + [True]
    path.unlink()
    assert not any(polls(clock, watch.changed))


@pytest.mark.parametrize(
    ("kind", "text", "replaced", "needed"),
    [
        (Kind.VIDEO, "abcd", False, None),
        (Kind.VIDEO, "abcd", True, Reload.REOPEN),
        (Kind.VIDEO, "xbcd", False, Reload.REOPEN),
        (Kind.VIDEO, "ab", False, Reload.REOPEN),
        (Kind.STILL, "abcd", False, Reload.REOPEN),
    ],
)
def test_only_a_video_that_is_added_to_needs_no_reload(
    tmp_path, clock, kind, text, replaced, needed
):
    (path := tmp_path / "a").write_text("abc")
    watch, info = FileWatch([file_item(str(path))]), SourceInfo(name="a", kind=kind, size=(1, 1))
    (written := tmp_path / "b" if replaced else path).write_text(text)
    os.replace(written, path)
    assert polls(clock, lambda: watch.reload_needed(info, 0, playing=True)) == [None, needed, None]


def test_a_sequence_is_read_again_for_the_file_on_show_and_only_while_paused(tmp_path, clock):
    files = tuple(tmp_path / f"s.{number}.exr" for number in (0, 2, 3))
    for path in files:
        path.write_text("")
    info = SourceInfo(name="s", kind=Kind.SEQUENCE, size=(1, 1), files=files, frame_rate=1)
    info = replace(info, gaps=frozenset({1}), frame_count=4, duration_seconds=4)
    watch = FileWatch([file_item(str(tmp_path / "s.#.exr"))])

    def needed(playing=False):
        return set(polls(clock, lambda: watch.reload_needed(info, 2, playing=playing)))

    assert needed() == {None}
    files[2].write_text("x")
    assert needed() == {None}
    files[1].write_text("x")
    assert (needed(playing=True), needed()) == ({None}, {None, Reload.SEEK})


@pytest.mark.parametrize(("area", "letters"), [((640, 360), 12), ((1920, 1080), 16)])
def test_the_quality_sign_is_sized_by_the_window_and_clears_its_corner(area, letters):
    (sign,) = quality_sign(0.5, area)
    height, width = sign.pixels.shape[:2]
    assert (area[0] - sign.x - width, area[1] - sign.y - height) == (letters, letters)
    assert (height, width) == pytest.approx((1.7 * letters, 6.6 * letters), rel=0.05)
    assert (sign.pixels[0, 0, 3], *sign.pixels[1, width // 2]) == pytest.approx(
        (0, 12, 12, 13, 150), abs=2
    )
