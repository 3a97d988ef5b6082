"""hdrplay itself, but writing what each finished frame shows to the file that SPY_FILE names.

The panel's numbers cannot be read back from its pixels.
"""

import json
import os
from pathlib import Path

from hdrplay.__main__ import run
from hdrplay.session.presenter import Presenter

_finish = Presenter.finish


def _finish_and_tell(presenter, session, *arguments):
    _finish(presenter, session, *arguments)
    view, statistics = session.view, presenter.statistics
    shown = {
        "seconds": session.frame and session.frame.pts_seconds,
        "playing": session.playing,
        "operator": session.settings.operator,
        "picture_area": view.area,
        "pointer": view.pointer,
        "probe_nits": statistics.probe and statistics.probe.nits,
        "rectangle": view.exploring and view.exploration.area,
        "range_nits": (view.exploration.low_nits, view.exploration.high_nits),
        "area_peak_nits": statistics.area and statistics.area.maximum_nits,
        "adaptation": [adaptation for _, adaptation in statistics.trace],
        "warnings": [notice.text for notice in session.notices.current() if notice.warning],
    }
    path = Path(os.environ["SPY_FILE"])
    path.with_suffix(".new").write_text(json.dumps(shown))
    path.with_suffix(".new").replace(path)


if __name__ == "__main__":
    Presenter.finish = _finish_and_tell
    raise SystemExit(run())
