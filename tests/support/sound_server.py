"""A real PulseAudio on a socket of its own, with null sinks whose sound can be recorded."""

import os
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from hdrplay.audio.messages import SAMPLE_RATE
from tests.support.windows import skip_on_windows


def _sink(name):
    # Without `norewinds`, an idle null sink is two seconds ahead of itself.
    described = f"sink_name={name} sink_properties=device.description={name}"
    return f"module-null-sink rate={SAMPLE_RATE} format=float32le norewinds=1 {described}"


class SoundServer:
    """Its default sink is called Speakers."""

    def __init__(self):
        skip_on_windows("it needs PulseAudio")
        for program in ("pulseaudio", "pactl", "parec"):
            assert shutil.which(program), f"{program} is not installed"
        self._folder = tempfile.TemporaryDirectory()
        self._socket = Path(self._folder.name, "socket")
        self.address = f"unix:{self._socket}"
        self._environment = {
            "PATH": os.environ["PATH"],
            "PULSE_SERVER": self.address,
            **dict.fromkeys(("HOME", "XDG_RUNTIME_DIR"), self._folder.name),
        }
        self.start()

    def start(self):
        protocol = f"module-native-protocol-unix auth-anonymous=1 socket={self._socket}"
        self._process = subprocess.Popen(
            [
                *("pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"),
                *("--realtime=no", "-L", _sink("Speakers"), "-L", protocol),
            ],
            env=self._environment,
            stderr=subprocess.DEVNULL,
        )
        while not self._socket.exists():
            assert self._process.poll() is None, "pulseaudio did not start"
            time.sleep(0.01)

    def stop(self):
        self._process.kill()
        self._process.wait()
        self._socket.unlink(missing_ok=True)

    def close(self):
        self.stop()
        self._folder.cleanup()

    def pactl(self, *words):
        return subprocess.check_output(["pactl", *words], env=self._environment, text=True).strip()

    def plug_in(self, name):
        """Returns a function that unplugs it."""
        module = self.pactl("load-module", *_sink(name).split())
        return lambda: self.pactl("unload-module", module)

    @contextmanager
    def record(self, sink="Speakers"):
        command = ["parec", "-d", f"{sink}.monitor", "--raw", "--format=float32le", "--channels=1"]
        command += [f"--rate={SAMPLE_RATE}", "--latency-msec=10"]
        with subprocess.Popen(command, env=self._environment, stdout=subprocess.PIPE) as process:
            recording = SinkRecording(process.stdout)
            try:
                yield recording
            finally:
                process.kill()
                recording.join()


class SinkRecording(threading.Thread):
    def __init__(self, pipe):
        super().__init__(daemon=True)
        self._pipe, self._data, self._arrivals = pipe, bytearray(), []
        self.start()

    def run(self):
        while data := self._pipe.read1():
            self._data += data
            self._arrivals.append((time.perf_counter(), len(self._data) // 4))

    def samples(self):
        data = bytes(self._data)
        return np.frombuffer(data, "<f4", len(data) // 4)

    def level(self, seconds=0.1):
        """The peak of the last moment."""
        return float(np.abs(self.samples()[-round(seconds * SAMPLE_RATE) :]).max(initial=0))

    def time_of(self, index):
        """When a sample was played, by `perf_counter`. Sound can only arrive late."""
        times, counts = np.array(self._arrivals).T
        near = np.abs(counts - index) < SAMPLE_RATE / 2
        return float((times + (index - counts) / SAMPLE_RATE)[near].min())


def silent_seconds(tone):
    """The length of all the breaks in a tone, between its first sound and its last."""
    steps = np.diff(np.flatnonzero(np.abs(tone) > 1e-3))
    return float(steps[steps > SAMPLE_RATE / 2000].sum() / SAMPLE_RATE)
