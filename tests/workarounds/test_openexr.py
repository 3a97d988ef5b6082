"""OpenEXR's pool of threads, which belongs to the whole process."""

import subprocess
import sys

import numpy as np
import OpenEXR
import pytest


@pytest.mark.parametrize(
    ("reading", "has_pool"),
    [("next(iter(hdrplay.open(path)))", False), ("main(['info', path])", True)],
)
def test_only_our_own_program_starts_it(tmp_path, reading, has_pool):
    path = str(tmp_path / "a.exr")
    OpenEXR.File({}, {"RGB": np.ones((4, 4, 3), np.float16)}).write(path)
    program = (
        "import hdrplay, OpenEXR; from hdrplay.cli.main import main; "
        f"path = {path!r}; {reading}; print(OpenEXR.global_thread_count() > 0)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.splitlines()[-1] == str(has_pool)
