"""The study's window, in process: a script stands for the observer, and each look is one grey."""

from types import SimpleNamespace

import numpy as np
import pytest

from hdrplay.core.errors import HdrplayError
from hdrplay.study.ballot import Ballot, Trial
from hdrplay.study.votes import VoteFile
from hdrplay.ui import study_window
from hdrplay.ui.events import Button, Expose, Fullscreen, Key, Pointer
from tests.support.interface import PLAIN, FlatWindow, assert_looks_like
from tests.support.rendering import frame_of

GREYS = {"dark": 0.2, "bright": 0.8}
TRIALS = [Trial("overall", "a.exr", "dark", "bright"), Trial("color", "a.exr", "bright", "dark")]
LEFT, RIGHT, BACK = Key("Left"), Key("Right"), Key("Backspace")


class ScriptedWindow(FlatWindow):
    """Each wait that may last gets the next list of events. After the last, it is closed."""

    def __init__(self, context, script, early):
        super().__init__(context, (640, 261))
        self.script, self.early = list(script), list(early)
        self.closed = self.minimized = self.shown = False
        self.pictures, self.states, self.log = [], [], []

    def show(self):
        self.shown = True

    def follow(self, title, *, fullscreen, on_top, playing):
        assert (on_top, playing) == (False, False)
        self.states.append((title.removesuffix(" – hdrplay"), fullscreen))

    def wait(self, seconds, redraw):
        if not seconds:
            return self.early
        self.closed = not self.script
        return self.script.pop(0) if self.script else []

    def swap(self):
        self.pictures.append(self.read_pixels())
        self.log.append(tuple(self.pictures[-1][130, [160, 480], 0].tolist()))


@pytest.fixture
def study(context, tmp_path, monkeypatch):
    def study(*script, early=(), minimized=False, file=None):
        def draw(grey, canvas):
            assert canvas.bottom_up
            assert window.log.pop() == "reset"
            canvas.framebuffer.clear(grey, grey, grey, viewport=canvas.rect)

        def open_window(size, *, vsync, display_mode):
            assert (vsync, display_mode) == (True, "sdr")
            return window

        window, frame = ScriptedWindow(context, script, early), frame_of(np.ones((9, 16)))
        window.minimized, note = minimized, window.log.append
        renderer = SimpleNamespace(
            load=lambda _: note("load"), reset=lambda: note("reset"), draw=draw
        )
        monkeypatch.setattr(study_window, "Window", open_window)
        monkeypatch.setattr(study_window, "Renderer", lambda context: renderer)
        monkeypatch.setattr(study_window, "time", SimpleNamespace(sleep=note))
        materials = SimpleNamespace(frame=lambda _: frame, look=GREYS.get, checksum=lambda *_: "s0")
        file = file or VoteFile(tmp_path / "votes.csv")
        study_window.run_study_window(
            Ballot(file, "test", TRIALS, materials), None, fullscreen=False
        )
        assert window.shown
        window.votes = [vote.left_won for vote in file.read()]
        return window

    return study


def test_pairs_are_parted_by_grey_and_votes_can_be_taken_back(study):
    window = study([LEFT], [BACK], [RIGHT], [LEFT], [LEFT])
    assert window.votes == [False, True]
    titles = ["Pair 1 of 2", "Pair 2 of 2"] * 2 + ["Done"] * 2
    assert [title for title, _ in window.states] == titles
    assert window.log[:7] == [(117, 117), 0.25, "load", (51, 204), (117, 117), 0.25, (204, 51)]
    assert_looks_like("study", window.pictures[1])
    assert_looks_like("study-done", window.pictures[-1])


def test_what_is_no_judgement_is_no_vote(study):
    held, released, other = (
        Key("Left", repeated=True),
        Button(0, False, PLAIN),
        Button(1, True, PLAIN),
    )
    script = [Button(0, True, PLAIN), held, Key("x")], [Pointer((160, 130), True), released, other]
    assert study(*script, [RIGHT, LEFT], early=[LEFT]).votes == [False]


@pytest.mark.parametrize(
    ("places", "left_won"),
    [
        ([(18, 130), (312, 130), (160, 47), (160, 213), (19, 48)], True),
        ([(327, 130), (620, 212)], False),
    ],
)
def test_only_a_click_on_a_picture_votes(study, places, left_won):
    window = study(*([Pointer(at, True), Button(0, True, PLAIN)] for at in places))
    assert window.votes == [left_won]
    assert [title for title, _ in window.states].count("Pair 1 of 2") == len(places)


@pytest.mark.parametrize("stop", [Key("Esc"), Key("й", latin="q")])
def test_full_screen_and_stopping(study, stop):
    window = study([Key("f")], [Key("F11")], [Fullscreen(True)], [stop], [LEFT])
    assert [fullscreen for _, fullscreen in window.states] == [False, True, False, True]
    assert window.votes == []


def test_it_is_drawn_again_only_when_damaged_and_never_while_minimized(study):
    assert len(study([], [Expose()], [Key("x")]).pictures) == 3
    assert study([Expose()], minimized=True).pictures == []


def test_a_vote_that_cannot_be_saved_says_so_and_keeps_the_pair(study):
    def refuse(vote):
        raise HdrplayError("votes.csv: the disk is full")

    window = study([LEFT], file=SimpleNamespace(read=list, append=refuse))
    assert window.states[-1][0] == "Pair 1 of 2"
    assert_looks_like("study-error", window.pictures[-1][-48:])


@pytest.mark.parametrize(
    ("picture", "window", "scale", "places"),
    [
        ((100, 100), (496, 1000), 2, [(32, 400, 200, 200), (264, 400, 200, 200)]),
        ((100, 100), (1000, 296), 1, [(292, 48, 200, 200), (508, 48, 200, 200)]),
        ((100, 100), (20, 21), 1, [(1, 10, 1, 1), (18, 10, 1, 1)]),
    ],
)
def test_the_two_pictures_are_as_large_as_fits(picture, window, scale, places):
    assert study_window.side_by_side(picture, window, scale) == places
