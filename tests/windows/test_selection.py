from pathlib import Path

import pytest

from tests.support.windows import SYSTEM_TOPICS

TESTS = Path(__file__).parents[1]


@pytest.mark.parametrize("topic", SYSTEM_TOPICS)
def test_a_rename_has_not_taken_a_topic_out_of_the_run_on_windows(topic):
    paths = (path.relative_to(TESTS.parent).as_posix() for path in TESTS.rglob("test_*.py"))
    assert any(topic in path for path in paths)
