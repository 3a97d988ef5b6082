import re
from collections import defaultdict
from pathlib import Path

PLAYER = Path(__file__).parents[1] / "player"


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in PLAYER.rglob("*.py"):
        for name in re.findall(r"^ *class _?(\w+)[(:]", path.read_text(encoding="utf-8"), re.M):
            homes[name].append(path.relative_to(PLAYER).as_posix())
    assert homes["ToneMapper"] == ["api/mapper.py"]
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
