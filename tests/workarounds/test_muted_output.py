"""The command line mutes the picture libraries. A host program's streams are left alone."""

import subprocess
import sys
import threading

import pytest

from hdrplay.workarounds.muted_output import muted
from tests.support.pictures import random_light, rgb_channels, write_exr
from tests.support.windows import not_on_windows

WRITING_HOST = """
import ctypes, os, sys, threading, warnings
import OpenEXR, hdrplay

libc, real, calls = ctypes.CDLL(None), OpenEXR.File, []

def state():
    return sys.stdout, sys.stderr, id(warnings.filters), os.fstat(1).st_ino, os.fstat(2).st_ino

def write():
    calls.append(state() == before)
    print("host print", flush=True)
    print("host print", file=sys.stderr, flush=True)
    os.write(1, b"host descriptor\\n")
    os.write(2, b"host descriptor\\n")
    libc.perror(b"host C")

def file_while_another_thread_writes(*arguments, **keywords):
    thread = threading.Thread(target=write)
    thread.start()
    thread.join()
    return real(*arguments, **keywords)

before, OpenEXR.File = state(), file_while_another_thread_writes
try:
    with hdrplay.open(sys.argv[1]) as source:
        next(iter(source))
except hdrplay.HdrplayError as error:
    print(error)
print(calls)
"""


@pytest.fixture
def cut_off(tmp_path):
    """Within its only block of rows, so that no part of it can be shown."""
    path = tmp_path / "cut.exr"
    write_exr(path, rgb_channels(random_light(16, 64)))
    path.write_bytes(path.read_bytes()[:-100])
    return path


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=60)


@not_on_windows("its host calls the C library by no name")
def test_a_host_thread_is_heard_in_the_middle_of_a_read(cut_off):
    done = python("-c", WRITING_HOST, cut_off)
    error, unchanged = done.stdout.splitlines()[-2:]
    assert unchanged == "[True, True]"
    assert [done.stdout.count(f"host {way}") for way in ("print", "descriptor")] == [2, 2]
    assert [done.stderr.count(f"host {way}") for way in ("print", "descriptor", "C")] == [2, 2, 2]
    assert error.startswith(f"{cut_off}: the OpenEXR file is damaged or cut off (pixels are")


def test_the_command_line_prints_one_line(cut_off):
    command = "import sys; from hdrplay.cli.main import main; sys.exit(main())"
    done = python("-c", command, "info", cut_off)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith(f"hdrplay: {cut_off}: the OpenEXR file is damaged")
    assert done.stderr.count("\n") == 1


def test_our_own_warnings_are_heard_while_a_library_is_muted():
    command = """import sys
from hdrplay.workarounds.muted_output import muted, owning_process
with owning_process(), muted():
    print("ours", file=sys.stderr)"""
    assert python("-c", command).stderr == "ours\n"


@pytest.mark.usefixtures("own_process")
def test_other_threads_are_heard_while_a_library_is_muted(capfd):
    with muted():
        print("from the library")
        thread = threading.Thread(target=print, args=("from the player",))
        thread.start()
        thread.join()
    print("afterwards")
    assert capfd.readouterr().out == "from the player\nafterwards\n"
