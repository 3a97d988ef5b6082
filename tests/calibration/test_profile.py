from pathlib import Path

import pytest

from hdrplay.calibration.exposure import Exposure
from hdrplay.calibration.profile import read_profile, write_profile
from hdrplay.core.errors import HdrplayError

VERSION_1 = Path(__file__).with_name("profile-v1.toml")


def test_version_1_opens_whole_and_survives_rewriting(tmp_path):
    write_profile(tmp_path / "again.toml", read_profile(VERSION_1), overwrite=False)
    for path in (VERSION_1, tmp_path / "again.toml"):
        profile = read_profile(path)
        assert profile.response.tolist() == [[0, 0, 0], [10, 20, 30], [400, 500, 600]]
        assert (profile.absolute, profile.exposure) == (True, Exposure(0.02, 4, 200, 0.3))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "upgrade"),
        ("absolute", "absolut", "line 3.*did you mean 'absolute'"),
        ("20.0, 500.0", "20.0, 5.0", "line 13.*never falls"),
        ("30.0", "nan", "line 14"),
        ("10.0, ", "", "equally long"),
        ("0.02", '"1/50"', "line 6"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(VERSION_1.read_text().replace(old, new))
    with pytest.raises(HdrplayError, match=message):
        read_profile(tmp_path / "bad.toml")
