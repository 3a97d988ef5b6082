"""Our place on the session bus. A thread does all the talking, so a hung desktop stalls nothing."""

import logging
import select
import socket
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from .media_state import MediaRequest, MediaState

_log = logging.getLogger(__name__)


class SessionBus:
    """Offers MPRIS and holds off the screen saver. `wake` is called when `requests` has grown."""

    def __init__(self, state: MediaState, wake: Callable[[], None]) -> None:
        self.requests: deque[MediaRequest] = deque()
        self._state, self._wake = state, wake
        self._bell, self._heard = socket.socketpair()
        self._bell.setblocking(False)
        # Never joined, since it may be stuck. The bus forgets all that we asked for when we exit.
        threading.Thread(target=self._work, name="hdrplay-bus", daemon=True).start()

    def publish(self, state: MediaState) -> None:
        before, self._state = self._state, state
        if state._replace(position_seconds=before.position_seconds) != before:
            with suppress(OSError):
                self._bell.send(b"!")

    def close(self) -> None:
        self._bell.close()

    def _work(self) -> None:
        try:
            with self._heard:
                self._serve()
        except Exception as error:
            _log.info("there are no media keys, as the session bus failed: %s", error)

    def _serve(self) -> None:
        from jeepney.io.blocking import open_dbus_connection

        from .inhibit import Inhibitor
        from .mpris import MprisService

        with open_dbus_connection(auth_timeout=30) as connection:
            mpris = MprisService(connection, self._state, self._request)
            inhibitor = Inhibitor(connection)
            while True:
                state = self._state
                mpris.follow(state)
                inhibitor.follow(state.status == "Playing")
                try:
                    message = connection.receive(timeout=0)
                except TimeoutError:
                    ready = select.select([connection.sock, self._heard], [], [])[0]
                    if self._heard in ready and not self._heard.recv(4096):
                        return
                else:
                    mpris.receive(message)
                    inhibitor.receive(message)

    def _request(self, request: MediaRequest) -> None:
        self.requests.append(request)
        self._wake()
