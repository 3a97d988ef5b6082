"""What tracks are called, and going from subtitle to subtitle."""

import pytest

from hdrplay.session.commands import run
from hdrplay.sources.tracks import Track, menu_label
from tests.support.clips import write_numbered_clip
from tests.support.playing import wait_until
from tests.support.sessions import open_session, settle
from tests.support.subtitled import write_subtitled_clip

SUBRIP = """1
00:00:02,000 --> 00:00:04,000
First

2
00:00:10,000 --> 00:00:14,000
Second

3
00:01:20,000 --> 00:01:22,000
Last
"""


@pytest.fixture(params=["beside", "embedded"])
def session(request, tmp_path):
    words = tmp_path / "film.srt"
    words.write_text(SUBRIP)
    if request.param == "beside":
        clip = write_numbered_clip(tmp_path / "film.mkv", 100, rate=1)
    else:
        clip = write_subtitled_clip(tmp_path / "muxed.mkv", words)
    with open_session(clip) as session:
        wait_until(lambda: session.player.subtitles.track is not None)
        yield session


def answered(session, command, by):
    """What the window then says."""
    session.notices.say("waiting")
    run(session, command, by)
    wait_until(lambda: (session.poll(), session.notices.current()[-1].text != "waiting")[1])
    settle(session)
    return session.notices.current()[-1].text


def test_seeking_from_line_to_line(session):
    visited = []
    for by in (1, 1, 1, 1, -1, -1, -1):
        said = answered(session, "seek-to-subtitle", by)
        visited.append(said if "No" in said else round(session.player.position_seconds, 2))
    no_next, no_earlier = "No next subtitle was found", "No earlier subtitle was found"
    assert visited == [2, 10, 80, no_next, 10, 2, no_earlier]


@pytest.mark.parametrize(("seconds", "wanted"), [(12, 2), (50, 10)])
def test_back_passes_over_the_line_on_show(session, seconds, wanted):
    run(session, "seek-to", seconds)
    answered(session, "seek-to-subtitle", -1)
    assert session.player.position_seconds == pytest.approx(wanted, abs=0.01)


def test_timing_a_line_to_now(session):
    run(session, "seek-to", 7)
    for by, delay in ((1, -3), (1, -73), (-1, -3)):
        answered(session, "align-subtitle", by)
        assert session.player.subtitles.delay_seconds == pytest.approx(delay, abs=0.01)
    assert session.player.position_seconds == 7


@pytest.mark.parametrize(
    ("language", "title", "label"),
    [
        ("ger", "", "German, aac"),
        ("pt-BR", "Commentary", "Commentary, Portuguese (BR), aac"),
        ("eng", "English SDH", "English SDH, aac"),
        ("qaa", "", "qaa, aac"),
        ("", "", "aac"),
    ],
)
def test_a_menu_names_the_language(language, title, label):
    assert menu_label(Track(1, "aac", language, title)) == label
