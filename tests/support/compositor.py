"""A real mutter with no screen, and the messages and pixels that hdrplay's window sends it."""

import os
import re
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from glob import glob
from pathlib import Path

import numpy as np
import pytest
from jeepney import DBusAddress, message_bus, new_method_call
from jeepney.wrappers import unwrap_msg

from tests.support.desktop import PATIENCE_SECONDS
from tests.support.playing import wait_until
from tests.support.programs import HDRPLAY
from tests.support.session_bus import PrivateBus
from tests.support.windows import skip_on_windows

# Linux's codes for the places of keys.
ESC, TAB, Q, F, SPACE, RIGHT, F4, F9, F11 = 1, 15, 16, 33, 57, 106, 62, 67, 87
SHIFT, ALT, SUPER, LEFT_BUTTON = 42, 56, 125, 272
_SETTINGS = """
[org/gnome/mutter]
experimental-features=['scale-monitor-framebuffer']
center-new-windows=true
auto-maximize=false
[org/gnome/desktop/wm/keybindings]
toggle-fullscreen=['F11']
minimize=['F9']
"""
_MESSAGE = re.compile(r"^\[[ \d.:]+\] (?:\{.*?\} )?\s*(?:-> )?(\w+)[@#](\d+)\.(\w+)\((.*)\)$", re.M)
# Where red, green and blue begin in a pixel, by wl_shm's formats. "30" is 10 bits of each.
_SHIFTS = {b"R30": (20, 10, 0), b"B30": (0, 10, 20)}


def find_mutter():
    """The one that `make compositor` unpacked, or else the machine's own, if new enough."""
    has_frames = glob("/usr/lib*/libdecor/plugins-*/*") + glob("/usr/lib/*/libdecor/plugins-*/*")
    for program in (Path(sys.prefix, "compositor", "mutter"), "mutter"):
        if has_frames and shutil.which(program):
            said = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
            if (version := re.match(r"mutter (\d+)", said)) and int(version[1]) >= 48:
                return program
    stop = pytest.fail if os.environ.get("HDRPLAY_REQUIRE_COMPOSITOR") else pytest.skip
    return stop("there is no mutter 48, or no plug-in for libdecor; run 'make test-wayland'")


class Compositor:
    """Its keyboard is Russian, so that every key in a test also tries a layout without Latin."""

    def __init__(self, *monitors):
        skip_on_windows("it needs Wayland")
        program = find_mutter()
        self._folder = tempfile.TemporaryDirectory()
        self.folder, self.bus = Path(self._folder.name), PrivateBus()
        for name, text in (
            ("glib-2.0/settings/keyfile", _SETTINGS),
            ("xkb/symbols/us", 'default xkb_symbols "basic" { include "ru" };'),
        ):
            (self.folder / name).parent.mkdir(parents=True)
            (self.folder / name).write_text(text)
        self.environment = {
            "XDG_RUNTIME_DIR": str(self.folder),
            "DBUS_SESSION_BUS_ADDRESS": self.bus.address,
            "DBUS_SYSTEM_BUS_ADDRESS": self.bus.address,
            "LIBGL_ALWAYS_SOFTWARE": "1",
            "DISPLAY": "",
        }
        own = {"XDG_CONFIG_HOME": str(self.folder), "GSETTINGS_BACKEND": "keyfile"}
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                [
                    *(program, "--headless", "--wayland", "--no-x11", "--wayland-display=mutter"),
                    *(f"--virtual-monitor={monitor}" for monitor in monitors),
                ],
                env={**os.environ, **self.environment, **own},
                stdout=log,
                stderr=log,
            )
        self._connection = self.bus.connect()
        try:
            wait_until(self._is_ready, PATIENCE_SECONDS)
            [self._remote] = self.call("RemoteDesktop", "CreateSession")
            self.input("Start")
            # The seat has a keyboard and a pointer only from their first use.
            self.press(SHIFT)
            self.input("NotifyPointerMotionRelative", "dd", 1, 1)
        except BaseException:
            self.close()
            raise

    def _is_ready(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        [names] = self._connection.send_and_get_reply(message_bus.ListNames()).body
        wanted = {"org.gnome.Mutter.RemoteDesktop", "org.gnome.Mutter.DisplayConfig"}
        return wanted <= set(names) and (self.folder / "mutter").exists()

    def call(self, service, method, signature=None, *arguments, path=None, part=""):
        name = f"org.gnome.Mutter.{service}"
        address = DBusAddress(path or f"/{name.replace('.', '/')}", name, name + part)
        message = new_method_call(address, method, signature, arguments)
        return unwrap_msg(self._connection.send_and_get_reply(message, timeout=PATIENCE_SECONDS))

    def input(self, *call):
        self.call("RemoteDesktop", *call, path=self._remote, part=".Session")

    def press(self, *chord):
        for keys, down in ((chord, True), (reversed(chord), False)):
            for key in keys:
                self.input("NotifyKeyboardKeycode", "ub", key, down)

    def point(self, x, y):
        """From the top left corner of the first monitor."""
        self.input("NotifyPointerMotionRelative", "dd", -10_000, -10_000)
        self.input("NotifyPointerMotionRelative", "dd", x, y)

    def button(self, down):
        self.input("NotifyPointerButton", "ib", LEFT_BUTTON, down)

    def playerctl(self, *words):
        subprocess.run(["playerctl", *words], env={**os.environ, **self.environment}, check=True)

    def monitors(self):
        """Each one's connector and mode."""
        monitors = self.call("DisplayConfig", "GetCurrentState")[1]
        return sorted((names[0], modes[0]) for names, modes, _ in monitors)

    def arrange(self, *scales):
        """Side by side, the first as the primary one."""
        placed, x = [], 0
        for (connector, (mode, width, *_)), scale in zip(self.monitors(), scales, strict=True):
            placed.append((x, 0, scale, 0, not placed, [(connector, mode, {})]))
            x += round(width / scale)
        serial = self.call("DisplayConfig", "GetCurrentState")[0]
        signature = "uua(iiduba(ssa{sv}))a{sv}"
        self.call("DisplayConfig", "ApplyMonitorsConfig", signature, serial, 1, placed, {})

    def set_white(self, monitor, percent):
        """Put white at a share of the screen's usual level, which leaves headroom above it."""
        self.call("DisplayConfig", "SetLuminance", "sud", self.monitors()[monitor][0], 0, percent)

    @contextmanager
    def run(self, *words, program=HDRPLAY):
        relay = _Relay(self.folder)
        environment = {"WAYLAND_DISPLAY": relay.name, "WAYLAND_DEBUG": "client"}
        with tempfile.NamedTemporaryFile("a") as log:
            process = subprocess.Popen(
                [*program, *map(str, words)],
                env={**os.environ, **self.environment, **environment},
                stderr=log,
            )
            try:
                yield Client(process, Path(log.name), relay)
            finally:
                process.kill()
                process.wait()
                relay.close()

    def close(self):
        self._connection.close()
        self.process.kill()
        self.process.wait()
        self.bus.close()
        self._folder.cleanup()


class _Relay:
    """Passes on all that one client and mutter say, and keeps the memory that the client shares."""

    def __init__(self, folder):
        self.name, self.files = f"relay-{time.monotonic_ns()}", []
        self._server = socket.socket(socket.AF_UNIX)
        self._server.connect(str(folder / "mutter"))
        self._listener = socket.create_server(str(folder / self.name), family=socket.AF_UNIX)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self):
        with suppress(OSError), self._server as server, self._listener.accept()[0] as client:
            while all(
                self._pass(end, server if end is client else client, keep=end is client)
                for end in select.select([client, server], [], [])[0]
            ):
                pass

    def hang_up(self):
        self._server.shutdown(socket.SHUT_RDWR)

    def _pass(self, source, target, keep):
        data, files, *_ = socket.recv_fds(source, 4096, 28)
        self.files += [os.dup(file) for file in files if keep and os.path.isfile(file)]
        socket.send_fds(target, [data], files)
        for file in files:
            os.close(file)
        return data

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._listener.close()
        for file in self.files:
            os.close(file)


class Client:
    def __init__(self, process, log, relay):
        self.process, self._log, self._files = process, log, relay.files
        self.hang_up = relay.hang_up

    @property
    def stderr(self):
        """Without libwayland's account of the messages."""
        lines = self._log.read_text().splitlines()
        return "\n".join(line for line in lines if not re.match(r"\[[ \d.:]+\]", line))

    def messages(self):
        """Requests and events so far: interface, object, name and arguments. Objects are ids."""
        return [
            (interface, int(target), name, [_value(word) for word in words.split(", ") if word])
            for interface, target, name, words in _MESSAGE.findall(self._log.read_text())
        ]

    def said(self, message):
        """The arguments of each `interface.name`, or of each `name`."""
        return [
            arguments
            for interface, _, name, arguments in self.messages()
            if message in (name, f"{interface}.{name}")
        ]

    def last(self, message):
        return (self.said(message) or [None])[-1]

    def frames(self):
        """Each buffer committed to the window: file, offset, width, height, stride and format."""
        pools, buffers, frames, shared, window, attached = {}, {}, [], 0, None, None
        for interface, target, name, arguments in self.messages():
            if name == "create_pool":
                pools[arguments[0]], shared = shared, shared + 1
            elif name == "create_buffer":
                buffers[arguments[0]] = pools[target], *arguments[1:]
            elif name == "get_xdg_surface":
                window = arguments[1]
            elif (interface, target, name) == ("wl_surface", window, "attach"):
                attached = buffers[arguments[0]]
            elif (interface, target, name) == ("wl_surface", window, "commit") and attached:
                frames, attached = [*frames, attached], None
        return frames

    @property
    def size(self):
        return frames[-1][2:4] if (frames := self.frames()) else None

    def pixels(self):
        """The 10-bit codes in the memory that was last handed to the compositor."""
        file, offset, width, height, stride, layout = self.until(self.frames)[-1]
        self.until(lambda: len(self._files) > file)
        data = os.pread(self._files[file], stride * height, offset)
        words = np.frombuffer(data, "<u4").reshape(height, -1)[:, :width, None]
        return (words >> _SHIFTS[layout.to_bytes(4, "little")[1:]] & 1023).astype(int)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (result := condition()):
            assert self.process.poll() is None, f"it ended: {self.stderr}"
            assert time.monotonic() < deadline, f"timed out: {self.stderr}"
            time.sleep(0.05)
        return result

    def until_pixels(self, condition):
        return self.until(lambda: [pixels] if condition(pixels := self.pixels()) else None)[0]

    def until_focused(self):
        self.until(lambda: self.said("wl_keyboard.enter"))


def _value(word):
    number = re.fullmatch(r"(?:.*[@#])?(-?\d+)", word)
    return int(number[1]) if number else word.strip('"')
