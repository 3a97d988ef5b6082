"""A study in the real window, under Xvfb."""

from contextlib import closing

import numpy as np

from hdrplay.study.votes import VoteFile
from tests.support.desktop import Desktop
from tests.support.sessions import write_landscape

LEFT, RIGHT = (160, 180), (480, 180)


def test_votes_name_what_was_on_the_screen_and_outlast_a_kill(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_landscape(tmp_path / "land.exr", (320, 180))
    for name, stops in (("dark", -2), ("bright", 2)):
        (tmp_path / f"{name}.toml").write_text(f'operator = "linear"\nexposure = {stops}')
    file = VoteFile(tmp_path / "votes.csv")
    words = ["study", "votes.csv", "land.exr", "--look", "dark.toml", "--look", "bright.toml"]
    words += ["--size", "640x360", "--observer", "test"]

    def left_is_brighter(app, number):
        app.until(lambda: app.title.startswith(f"Pair {number} of 2"))
        pixels = app.until_pixels(lambda seen: np.ptp(seen[180, [LEFT[0], RIGHT[0]], 1]) > 20)
        return pixels[120:240, :320].mean() > pixels[120:240, 320:].mean()

    with closing(Desktop()) as desktop:
        with desktop.run(*words) as app:
            first = left_is_brighter(app, 1)
            app.press("Right" if first else "Left")
            assert left_is_brighter(app, 2) != first
            assert len(file.read()) == 1
            app.press("BackSpace")
            assert left_is_brighter(app, 1) == first
            assert file.read() == []
            app.press("Left" if first else "Right")
            left_is_brighter(app, 2)
        with desktop.run(*words) as app:
            assert left_is_brighter(app, 2) != first
            app.click(*(RIGHT if first else LEFT))
            app.until(lambda: app.title.startswith("Done"))
            app.quit("Escape")
    assert [vote.left if vote.left_won else vote.right for vote in file.read()] == [
        "bright.toml"
    ] * 2
