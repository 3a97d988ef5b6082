import errno
import subprocess
import sys

import numpy as np
import OpenEXR
import pytest

from hdrplay.export.exr import write_exr


def test_light_and_its_meaning_survive(tmp_path):
    rgb = np.random.default_rng(1).normal(0, 1e6, (7, 5, 3))[::-1]
    path = tmp_path / "é.part"
    write_exr(path, rgb, white_nits=1)
    file = OpenEXR.File(str(path))
    np.testing.assert_array_equal(file.channels()["RGB"].pixels, rgb.astype(np.float32))
    assert file.header()["whiteLuminance"] == 1.0
    assert file.header()["chromaticities"] == pytest.approx(
        (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329)
    )


def test_relative_light_claims_no_luminance(tmp_path):
    write_exr(tmp_path / "a.exr", np.ones((1, 1, 3)), white_nits=None)
    assert "whiteLuminance" not in OpenEXR.File(str(tmp_path / "a.exr")).header()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a file size limit")
def test_a_failed_write_is_a_silent_os_error(tmp_path):
    script = """
import pathlib, resource, sys
import numpy, OpenEXR
from hdrplay.export.exr import write_exr
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
try:
    write_exr(pathlib.Path(sys.argv[1]), numpy.ones((4, 4, 3)), white_nits=None)
except OSError as error:
    sys.exit(error.errno)
"""
    result = subprocess.run([sys.executable, "-c", script, tmp_path / "a.exr"], capture_output=True)
    assert (result.returncode, result.stdout, result.stderr) == (errno.EFBIG, b"", b"")
