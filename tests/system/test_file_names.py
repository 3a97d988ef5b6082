"""On Windows and macOS, a name may be typed in any letter case."""

import pytest

from hdrplay.sources.sequence.frame_files import find_siblings
from hdrplay.sources.sequence.numbering import Numbering, pattern_matcher
from hdrplay.system import conventions


@pytest.mark.parametrize("ignores_case", [True, False])
def test_a_sequence_is_found_as_the_system_would_find_its_files(
    tmp_path, monkeypatch, ignores_case
):
    monkeypatch.setattr(conventions, "NAMES_IGNORE_CASE", ignores_case)
    for name in ("Shot1.exr", "Shot2.exr"):
        (tmp_path / name).touch()
    assert bool(pattern_matcher("shot%d.exr", Numbering())("Shot1.exr")) == ignores_case
    siblings = find_siblings(tmp_path / "SHOT1.exr")
    assert (siblings and siblings.pattern.name) == ("Shot#.exr" if ignores_case else None)
