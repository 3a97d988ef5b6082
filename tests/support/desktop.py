"""A virtual X display, and hdrplay's real window on it, driven as a user would drive it."""

import os
import shutil
import struct
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from tests.support.playing import wait_until
from tests.support.programs import HDRPLAY
from tests.support.sound_server import SoundServer
from tests.support.windows import skip_on_windows

PATIENCE_SECONDS = 90


class Desktop:
    """Without a window manager, the keys go to the window under the pointer."""

    def __init__(self, size=(1280, 720), *, window_manager=False):
        skip_on_windows("it needs an X server")
        for program in ("Xvfb", "xdotool"):
            assert shutil.which(program), f"{program} is not installed"
        self._folder = tempfile.TemporaryDirectory()
        screen = "{}x{}x24".format(*size)
        self._server = subprocess.Popen(
            [
                *("Xvfb", "-displayfd", "1", "-screen", "0", screen, "-noreset", "-nocursor"),
                *("-nolisten", "tcp", "-fbdir", self._folder.name),
            ],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._display = f":{int(self._server.stdout.readline())}"
        self.sound = SoundServer()
        self._servers = [self._server]
        self.bus_address = "disabled:"
        if window_manager:
            self._start_openbox()

    def _start_openbox(self):
        ready = Path(self._folder.name, "ready")
        command = ["openbox", "--sm-disable", "--startup", f"touch {ready}"]
        self._servers.append(
            subprocess.Popen(command, env=self.environment, stderr=subprocess.DEVNULL)
        )
        wait_until(ready.exists, PATIENCE_SECONDS)

    @property
    def environment(self):
        return {
            **os.environ,
            "DISPLAY": self._display,
            "PULSE_SERVER": self.sound.address,
            "DBUS_SESSION_BUS_ADDRESS": self.bus_address,
        }

    def xdotool(self, *words):
        return self.tool("xdotool", *words)

    def tool(self, *words):
        """What a program on this desktop prints."""
        command = list(map(str, words))
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout

    def pixels(self, top_rows=None):
        """The screen, from the file in which Xvfb keeps it."""
        with Path(self._folder.name, "Xvfb_screen0").open("rb") as file:
            header = struct.unpack(">25I", file.read(100))
            width, height = header[4], top_rows or header[5]
            file.seek(header[0] + 12 * header[19])
            rows = np.frombuffer(file.read(height * header[12]), np.uint8).reshape(height, -1, 4)
        return rows[:, :width, 2::-1]

    @contextmanager
    def run(self, *words, program=HDRPLAY, **keywords):
        with tempfile.TemporaryFile("w+") as errors:
            command = [*program, *map(str, words)]
            process = subprocess.Popen(command, env=self.environment, stderr=errors, **keywords)
            try:
                yield App(self, process, errors)
            finally:
                process.kill()
                process.wait()

    def close(self):
        self.sound.close()
        for server in reversed(self._servers):
            server.terminate()
            server.communicate()
        self._folder.cleanup()


class App:
    """Places are pixels from the window's top left corner."""

    def __init__(self, desktop, process, errors):
        self.desktop, self.process, self._errors = desktop, process, errors
        search = ("search", "--onlyvisible", "--class", "hdrplay")
        self.window = self.until(lambda: desktop.xdotool(*search).strip())
        desktop.xdotool("windowfocus", self.window)
        self.measure()

    def measure(self):
        lines = self.desktop.xdotool("getwindowgeometry", "--shell", self.window).split()
        geometry = {name: int(value) for name, value in (line.split("=") for line in lines)}
        self.left, self.top = geometry["X"], geometry["Y"]
        self.size = geometry["WIDTH"], geometry["HEIGHT"]
        return self.size

    @property
    def stderr(self):
        self._errors.seek(0)
        return self._errors.read()

    @property
    def title(self):
        return self.desktop.xdotool("getwindowname", self.window).strip()

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (result := condition()):
            assert self.process.poll() is None, f"it ended: {self.stderr}"
            assert time.monotonic() < deadline, f"timed out: {self.stderr}"
            time.sleep(0.03)
        return result

    def until_pixels(self, condition):
        """The window's pixels, once they meet `condition`."""
        return self.until(lambda: [pixels] if condition(pixels := self.pixels()) else None)[0]

    def pixels(self):
        width, height = self.size
        screen = self.desktop.pixels()
        return screen[self.top : self.top + height, self.left : self.left + width].astype(int)

    def press(self, *keys):
        self.desktop.xdotool("key", *keys)

    def enter(self, text):
        self.desktop.xdotool("type", "--", text)
        self.press("Return")

    def point(self, x, y):
        self.desktop.xdotool("mousemove", self.left + x, self.top + y)

    def click(self, x, y, button=1):
        self.point(x, y)
        self.desktop.xdotool("click", button)

    def drag(self, start, end):
        self.point(*start)
        self.desktop.xdotool("mousedown", 1)
        self.point(*end)
        self.desktop.xdotool("mouseup", 1)

    def quit(self, key="q"):
        self.press(key)
        assert self.process.wait(PATIENCE_SECONDS) == 0, self.stderr
