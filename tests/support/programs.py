"""Running hdrplay and its peers as a user would."""

import os
import shutil
import subprocess
import sys

import pytest

HDRPLAY = (sys.executable, "-m", "hdrplay")


def hdrplay(*words, timeout=240, text=True, **keywords):
    command = [*HDRPLAY, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=text, timeout=timeout, **keywords)


def assert_one_line_error(result, *mentions, code=1):
    assert result.returncode == code, result.stderr
    assert len(result.stderr.splitlines()) == 1, result.stderr
    assert not result.stderr.startswith("hdrplay: unexpected"), result.stderr
    for mention in mentions:
        assert str(mention) in result.stderr


def require_peer(program):
    """Skip without a peer such as ffmpeg or pfstools, except in CI, which installs them."""
    if shutil.which(program) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
