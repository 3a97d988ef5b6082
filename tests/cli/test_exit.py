"""The end of the process."""

import subprocess
import sys

from tests.support.pictures import random_light, rgb_channels, write_exr

# The window's part is played by a command that ends as soon as the file is being read.
QUITTING_WHILE_OPENING = """
import atexit, runpy, sys, threading
import hdrplay, hdrplay.cli.main
from hdrplay.session.open_item import Opening

reading = threading.Event()

def read_for_ever():
    while True:
        with hdrplay.open(sys.argv[1]) as source:
            next(iter(source))
        reading.set()

def main():
    atexit.register(print, "cleaned up")
    opening = Opening("slow", read_for_ever, reading.set)
    reading.wait()
    opening.cancel()
    return 7

hdrplay.cli.main.main = main
runpy.run_module("hdrplay", run_name="__main__")
"""


def test_quitting_while_a_library_reads_a_file_is_no_crash(tmp_path):
    path = write_exr(tmp_path / "a.exr", rgb_channels(random_light(256, 256)))
    command = [sys.executable, "-c", QUITTING_WHILE_OPENING, path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (7, "cleaned up\n", "")
