"""The handle is read from where glcontext really keeps it. tests/api covers EGL."""

import subprocess
import sys
from contextlib import closing

from tests.support.desktop import Desktop

PROGRAM = """
import moderngl
from hdrplay.gpu.native import NativeGl
from hdrplay.workarounds.moderngl_handles import has_handle

made = [(moderngl.create_context(standalone=True), NativeGl().current_context()) for _ in "ab"]
with made[0][0]:
    pass
print([has_handle(context, handle) for context, _ in made for _, handle in made])
"""


def test_under_glx_the_context_that_with_went_back_to_is_another():
    with closing(Desktop()) as desktop:
        command = [sys.executable, "-c", PROGRAM]
        printed = subprocess.check_output(command, env=desktop.environment, text=True, timeout=120)
    assert printed == "[True, False, False, True]\n"
