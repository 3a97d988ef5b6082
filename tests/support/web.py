"""A web server on the loopback interface, with the faults that real ones have."""

import base64
import math
import re
import select
import ssl
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import takewhile
from urllib.parse import unquote

import numpy as np

from hdrplay.audio.decoder import AudioDecoder
from hdrplay.audio.messages import SAMPLE_RATE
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
        self.max_bytes = None
        """Each answer breaks off after this many."""
        self.stall_at = None
        """Nothing from this offset on is sent until `released`."""
        self.released = threading.Event()
        self.headers = {}
        """Sent with every file."""
        self.date = None
        self.intercept = lambda request, name: False
        """Called first for each request. It returns True if it has answered."""
        self.requests = []
        self.connections = set()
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
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def setup(self):
        super().setup()
        self.server.connections.add(self)

    def finish(self):
        self.server.connections.discard(self)
        super().finish()

    def do_GET(self):
        target = self.requestline.split()[1]  # `path` has lost any second slash at its start.
        server, name = self.server, unquote(target.partition("?")[0]).removeprefix("/")
        server.requests.append((name, self.headers))
        given = base64.b64decode(self.headers.get("Authorization", "Basic ")[6:]).decode()
        if server.intercept(self, name):
            return
        if server.login and given != server.login:
            self.answer(401)
        elif name in server.redirects:
            self.answer(302, Location=server.redirects[name])
        elif (path := server.folder / name.lstrip("/")).is_file():
            self._send(path.read_bytes())
        else:
            self.answer(404)

    def do_CONNECT(self):
        self.do_GET()

    @property
    def range_start(self):
        wanted = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        return int(wanted[1]) if wanted else 0

    def answer(self, status, body=b"", **headers):
        """Send a whole response, and return True. "_" in a header's name stands for "-"."""
        self.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)
        return True

    def _send(self, data):
        server = self.server
        start = self.range_start if server.ranges else 0
        self.send_response(206 if server.ranges else 200)
        if server.ranges:
            self.send_header("Content-Range", f"bytes {start}-{len(data) - 1}/{len(data)}")
        if server.lengths:
            self.send_header("Content-Length", str(len(data) - start))
        for name, value in server.headers.items():
            self.send_header(name, value)
        self.close_connection = bool(server.max_bytes or not server.lengths)
        self.end_headers()
        if server.stall_at is not None and server.stall_at < len(data):
            self.wfile.write(data[start : server.stall_at])
            start = max(start, server.stall_at)
            while not server.released.is_set():
                if select.select([self.connection], [], [], 0.01)[0]:
                    self.close_connection = True  # The player has hung up.
                    return
        self.wfile.write(data[start:][: server.max_bytes])

    def date_time_string(self):
        return self.server.date or super().date_time_string()

    def log_message(self, *arguments):
        pass


def numbers(name, start_seconds=0.0):
    with open_source(name) as source:
        return [frame_number(frame) for frame in source.frames(start_seconds)]


def sound_seconds(decoder, start_seconds, until=math.inf):
    """When the first sound that `decoder` gives begins, and when the last does."""
    times = (block.start_seconds for block in decoder.blocks(start_seconds, 1.0) if block)
    heard = list(takewhile(lambda seconds: seconds < until, times))
    return heard[0], heard[-1]


def sound_track(info, start_seconds=0.0, track=0):
    """The left channel as it would be played, with silence wherever no block is placed."""
    samples = np.zeros(round((info.duration_seconds + 2) * SAMPLE_RATE))
    with closing(AudioDecoder(info, info.audio_tracks[track].stream_index)) as decoder:
        for block in filter(None, decoder.blocks(start_seconds, 1.0)):
            at = round(block.start_seconds * SAMPLE_RATE)
            left = block.samples[max(-at, 0) :, 0]
            samples[max(at, 0) :][: len(left)] = left
    return samples
