"""A session bus of the test's own, and a stand-in for the desktop's screen saver on it."""

import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

from jeepney import HeaderFields, MessageType, message_bus, new_method_return
from jeepney.io.blocking import open_dbus_connection

from tests.support.windows import skip_on_windows

# It names no folder of services, so nothing of the machine's can be started.
_CONFIGURATION = """<busconfig>
  <type>session</type>
  <listen>unix:path={}/bus</listen>
  <policy context="default">
    <allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>
  </policy>
</busconfig>"""


class PrivateBus:
    def __init__(self):
        skip_on_windows("it needs D-Bus")
        self._folder = tempfile.TemporaryDirectory()
        configuration = Path(self._folder.name, "bus.conf")
        configuration.write_text(_CONFIGURATION.format(self._folder.name))
        self.daemon = subprocess.Popen(
            ["dbus-daemon", "--nofork", "--print-address", f"--config-file={configuration}"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.address = self.daemon.stdout.readline().strip()
        assert self.address, "dbus-daemon did not start"

    def connect(self):
        return open_dbus_connection(self.address, auth_timeout=60)

    @contextmanager
    def hung(self):
        self.daemon.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.daemon.send_signal(signal.SIGCONT)

    def close(self):
        self.daemon.kill()
        self.daemon.communicate()
        self._folder.cleanup()


class ScreenSaver:
    """It answers only while it is asked for its `cookies`."""

    def __init__(self, connection, name):
        self._connection, self._cookies, self.calls = connection, set(), []
        connection.send_and_get_reply(message_bus.RequestName(name))

    def cookies(self):
        with suppress(TimeoutError):
            while message := self._connection.receive(timeout=0):
                if message.header.message_type is MessageType.method_call:
                    self._answer(message)
        return self._cookies

    def _answer(self, message):
        fields = message.header.fields
        method = fields[HeaderFields.member]
        self.calls.append((fields[HeaderFields.path], method, fields[HeaderFields.signature]))
        if method == "Inhibit":
            self._cookies.add(len(self.calls))
            self._connection.send(new_method_return(message, "u", (len(self.calls),)))
        else:
            self._cookies.remove(*message.body)
            self._connection.send(new_method_return(message))
