"""Asking a web server for a file from some offset on."""

import base64
import re
import socket
import ssl
import urllib.request
from contextlib import closing
from functools import lru_cache
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from os import environ
from urllib.error import URLError

from ...core.address import Address
from ...core.errors import HdrplayError
from ...core.text import printable
from .cache import Cache
from .download import Body, Download, Dropped, timed_out

TIMEOUT_SECONDS = 15.0
_MOST_REDIRECTS = 10
_REDIRECTS = (301, 302, 303, 307, 308)
_PASSING_FAULTS = (408, 429, 500, 502, 503, 504)
_ADVICE = {
    401: "give the right login, as in https://user:password@host/path",
    403: "check the address, which may have expired",
    404: "check the address",
    410: "check the address",
    416: "the file is empty or has changed",
}


class WebDownload(Download):
    def __init__(self, address: Address, cache: Cache) -> None:
        super().__init__(str(address), cache, self._request, TIMEOUT_SECONDS)
        self.base = self._address = address
        """Where the redirects led, which is what a playlist's entries count from."""

    def _request(self, offset: int) -> Body:
        # From the first address each time, since the one that it leads to may be short-lived.
        address = self._address
        for _ in range(_MOST_REDIRECTS + 1):
            response = _get(address, offset, self.label)
            if response.status in (200, 206):
                self.base = address
                return _Response(response, offset, self.label)
            response.close()
            if response.status not in _REDIRECTS or "Location" not in response.headers:
                raise _refusal(response.status, self.label)
            target = response.headers["Location"].encode("latin-1", "replace")
            address = address.follow(target.decode(errors="surrogateescape"))
        raise HdrplayError(f"{self.label}: redirects without end; check the address")


def fetch(address: Address, most_bytes: int) -> bytes:
    """A small file, or as much of a large one."""
    with closing(Cache()) as cache:
        return WebDownload(address, cache).read_fully(0, most_bytes)


class _Response(Body):
    def __init__(self, response: HTTPResponse, offset: int, label: str) -> None:
        self._response, self._label = response, label
        self.size = response.length
        stated = re.match(r"bytes (\d+)-\d+/(\d+|\*)", response.headers.get("Content-Range", ""))
        if response.status == HTTPStatus.PARTIAL_CONTENT and stated:
            self.start, self.ranged = int(stated[1]), stated[2] != "*"
            self.size = int(stated[2]) if self.ranged else None
        packed = response.headers.get("Content-Encoding", "").lower() in ("gzip", "br", "zstd")
        if packed or self.start not in (0, offset):
            response.close()
            raise HdrplayError(f"{label}: the server sends what was not asked for; download it")

    def read(self, size: int) -> bytes:
        try:
            return self._response.read1(size)
        except (OSError, HTTPException) as error:
            raise _failure(error, self._label) from None

    def close(self) -> None:
        self._response.close()


def _get(address: Address, offset: int, label: str) -> HTTPResponse:
    headers = {"User-Agent": "hdrplay", "Accept": "*/*", "Range": f"bytes={offset}-"}
    if login := address.login:
        login += b"" if b":" in login else b":"
        headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
    # With no other handlers it follows no redirect, and opens no file: or ftp: address.
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.ProxyHandler())
    opener.add_handler(urllib.request.HTTPHandler())
    if address.origin.startswith("https"):
        trust = _trust(environ.get("SSL_CERT_FILE"))
        opener.add_handler(urllib.request.HTTPSHandler(context=trust))
    try:
        request = urllib.request.Request(address.url, headers=headers)
        response: HTTPResponse | None = opener.open(request, timeout=TIMEOUT_SECONDS)
    except (OSError, HTTPException, ValueError) as error:
        raise _failure(error, label) from None
    if response is None:
        raise HdrplayError(f"{label}: the proxy is not an http one; check http_proxy")
    return response


@lru_cache(maxsize=1)
def _trust(certificate_file: str | None) -> ssl.SSLContext:
    """Loading the system's certificates is slow. OpenSSL itself reads the variable."""
    return ssl.create_default_context()


def _refusal(status: int, label: str) -> HdrplayError:
    phrase = next((f" {known.phrase}" for known in HTTPStatus if known == status), "")
    kind = Dropped if status in _PASSING_FAULTS else HdrplayError
    return kind(f"{label}: the server says {status}{phrase}; {_ADVICE.get(status, 'try later')}")


def _failure(error: BaseException | str, label: str) -> HdrplayError:
    """In our own words, since a library's may repeat the address."""
    match error:
        case URLError():
            return _failure(error.reason, label)
        case ssl.SSLCertVerificationError():
            return HdrplayError(
                f"{label}: the server's certificate is not trusted ({error.verify_message}); "
                "to trust one of your own, name it in SSL_CERT_FILE"
            )
        case TimeoutError():
            return timed_out(label, TIMEOUT_SECONDS)
        case socket.gaierror():
            return Dropped(f"{label}: the server's name is not known; check it and the connection")
        case ConnectionRefusedError():
            return Dropped(f"{label}: the connection was refused; check the address and its port")
        case ssl.SSLError():
            return Dropped(f"{label}: the secure connection failed; check that it is an https one")
        case OSError(strerror=str(cause)):
            return Dropped(f"{label}: {printable(cause.lower())}; check the connection")
    return Dropped(f"{label}: the server broke off, or does not speak HTTP; try again")
