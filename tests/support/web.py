"""A web server on the loopback interface, with the faults that real ones have."""

import base64
import math
import re
import ssl
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import takewhile
from urllib.parse import unquote

from hdrplay.sources.opening import open_source
from tests.support.clips import frame_number


class Server(ThreadingHTTPServer):
    """Serves `folder`. Tests set the attributes below as they go."""

    def __init__(self, folder, certificate=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.folder = folder
        self.ranges = self.lengths = True
        self.login = None
        self.redirects = {}
        self.most_bytes = None
        """Each answer breaks off after this many."""
        self.stall_at = None
        """Nothing from this offset on is sent until `released`."""
        self.released = threading.Event()
        self.requests = []
        self.origin = f"http{'s' * bool(certificate)}://127.0.0.1:{self.server_port}"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            self.socket = context.wrap_socket(self.socket, server_side=True)

    def url(self, name, login=None):
        return f"{self.origin}/{name}".replace("://", f"://{login}@" if login else "://", 1)

    def handle_error(self, request, client_address):
        """A player hangs up whenever it has had enough."""


@contextmanager
def serving(folder, certificate=None):
    with Server(folder, certificate) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.released.set()
            server.shutdown()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, unquote(self.path.partition("?")[0]).lstrip("/")
        server.requests.append((name, self.headers))
        given = base64.b64decode(self.headers.get("Authorization", "Basic ")[6:]).decode()
        if server.login and given != server.login:
            self.send_error(401)
        elif name in server.redirects:
            self.send_response(302)
            self.send_header("Location", server.redirects[name])
            self.end_headers()
        elif (server.folder / name).is_file():
            with suppress(OSError):
                self._send((server.folder / name).read_bytes())
        else:
            self.send_error(404)

    def _send(self, data):
        server = self.server
        wanted = server.ranges and re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        start = int(wanted[1]) if wanted else 0
        self.send_response(206 if wanted else 200)
        if wanted:
            self.send_header("Content-Range", f"bytes {start}-{len(data) - 1}/{len(data)}")
        if server.lengths:
            self.send_header("Content-Length", str(len(data) - start))
        self.end_headers()
        if server.stall_at is not None and server.stall_at < len(data):
            self.wfile.write(data[start : server.stall_at])
            start = max(start, server.stall_at)
            server.released.wait(60)
        self.wfile.write(data[start:][: server.most_bytes])

    def log_message(self, *arguments):
        pass


def numbers(name, start_seconds=0.0):
    with open_source(name) as source:
        return [frame_number(frame) for frame in source.frames(start_seconds)]


def sound_seconds(decoder, start_seconds, most=math.inf):
    """When the first sound that `decoder` gives begins, and when the last does."""
    times = (block.start_seconds for block in decoder.blocks(start_seconds, 1.0) if block)
    heard = list(takewhile(lambda seconds: seconds < most, times))
    return heard[0], heard[-1]
