"""GET requests through urllib3, with redirects, logins, cookies, proxies and one-line errors."""

import base64
import re
import socket
import ssl
import threading
import urllib.request
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache
from http import HTTPStatus
from http.cookiejar import CookieJar
from os import environ
from typing import Any
from urllib.parse import urlsplit
from weakref import WeakSet

import urllib3
from urllib3 import BaseHTTPResponse, exceptions

from ...core.address import Address, locate
from ...core.errors import HdrplayError
from ...core.text import printable
from ...workarounds.urllib3_pools import hang_up, mute_log_on_thread, skip_interim_responses
from .download import FETCH_THREAD_NAME, TransientError, cut_short, timed_out

LIBRARY_ERRORS = (exceptions.HTTPError, OSError, ValueError)
_MAX_REDIRECTS = 10
_MAX_IDLE_CONNECTIONS = 8
_MAX_COOKIES = 200
_MAX_RETRY_AFTER_SECONDS = 30
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
_ADVICE = {
    401: "give the right login, as in https://user:password@host/path",
    403: "check the address, which may have expired",
    404: "check the address",
    407: "give the right login in http_proxy and https_proxy, as in http://user:password@host:port",
    410: "check the address",
    416: "the file is empty or has changed",
}

mute_log_on_thread(FETCH_THREAD_NAME)


class HttpClient:
    """The connections and cookies of one source. Neither is shared with another, or stored."""

    def __init__(self, timeout_seconds: float) -> None:
        self.timeout_seconds = timeout_seconds
        self._lock = threading.Lock()
        self._managers: dict[tuple[Address | None, bool], urllib3.PoolManager] = {}
        self._cookies: defaultdict[int | None, CookieJar] = defaultdict(CookieJar)
        """By port, since a jar alone would pass a cookie to any other server on the same host."""
        self._responses: WeakSet[BaseHTTPResponse] = WeakSet()

    def get(
        self, address: Address, headers: dict[str, str], label: str
    ) -> tuple[BaseHTTPResponse, Address]:
        """The unread response after any redirects, whatever its status, and where it came from."""
        for _ in range(_MAX_REDIRECTS + 1):
            try:
                response = self._get_once(address, headers)
            except LIBRARY_ERRORS as error:
                raise self.explain(error, label) from None
            if not (location := response.get_redirect_location()):
                return response, address
            response.close()
            # Headers are decoded as Latin-1, but servers put UTF-8 in this one.
            target = location.encode("latin-1", "replace").decode(errors="surrogateescape")
            address = address.follow(target)
        raise HdrplayError(f"{label}: redirects without end; check the address")

    def close(self) -> None:
        """Hang up, which also wakes any thread that waits for a stalled response."""
        with self._lock:
            for response in self._responses:
                with suppress(ValueError, RuntimeError, OSError):  # It has ended already.
                    hang_up(response)
            for manager in self._managers.values():
                manager.clear()

    def explain(self, error: BaseException, label: str) -> HdrplayError:
        """One of `LIBRARY_ERRORS` in our own words, since the library's may repeat the address."""
        party = "proxy" if isinstance(error, exceptions.ProxyError) else "server"
        match _root_cause(error):
            case ssl.SSLCertVerificationError() as cause:
                return HdrplayError(
                    f"{label}: the {party}'s certificate is not trusted ({cause.verify_message}); "
                    "to trust one of your own, name it in SSL_CERT_FILE"
                )
            case TimeoutError():
                return timed_out(label, self.timeout_seconds)
            case exceptions.IncompleteRead():
                return cut_short(label)
            case socket.gaierror():
                problem = f"the {party}'s name is not known; check it and the connection"
            case ConnectionRefusedError():
                problem = f"the {party} refused the connection; check its address and port"
            case ssl.SSLError():
                problem = "the secure connection failed; check that it is an https one"
            case OSError(strerror=str(reason)):
                problem = f"{printable(reason.lower())}; check the connection"
            case cause if tunnel := re.match(r"Tunnel connection failed: (\d{3})", str(cause)):
                return _status_error(int(tunnel[1]), "proxy", label)
            case _ if isinstance(error, exceptions.DecodeError):
                problem = "the server's compressed data is damaged; try again"
            case _:
                problem = f"the {party} broke off, or does not speak HTTP; try again"
        return TransientError(f"{label}: {problem}")

    def _get_once(self, address: Address, headers: dict[str, str]) -> BaseHTTPResponse:
        headers = {"User-Agent": "hdrplay", "Accept": "*/*", **headers}
        if address.login:
            headers["Authorization"] = _basic_authorization(address.login)
        # A cookie jar knows only urllib's kind of request.
        request = urllib.request.Request(address.url, headers=headers)
        with self._lock:
            cookies = self._cookies[urlsplit(address.origin).port]
            cookies.add_cookie_header(request)
            manager = self._manager_for(address)
        response: Any = manager.urlopen(
            "GET",
            address.url,
            headers=dict(request.header_items()),
            redirect=False,
            retries=False,
            preload_content=False,
            timeout=self.timeout_seconds,
        )
        with self._lock:
            if len(cookies) > _MAX_COOKIES:
                cookies.clear()
            cookies.extract_cookies(response, request)
            self._responses.add(response)
        return response  # type: ignore[no-any-return]

    def _manager_for(self, address: Address) -> urllib3.PoolManager:
        proxy = _proxy_for(address)
        secure = any(each and each.origin.startswith("https") for each in (address, proxy))
        if (proxy, secure) not in self._managers:
            context = _tls_context(environ.get("SSL_CERT_FILE")) if secure else None
            options: dict[str, Any] = {"maxsize": _MAX_IDLE_CONNECTIONS, "ssl_context": context}
            if proxy and proxy.login:
                login = _basic_authorization(proxy.login)
                options["proxy_headers"] = {"Proxy-Authorization": login}
            self._managers[proxy, secure] = manager = (
                urllib3.ProxyManager(proxy.origin, **options)
                if proxy
                else urllib3.PoolManager(**options)
            )
            skip_interim_responses(manager)
        return self._managers[proxy, secure]


def refusal(response: BaseHTTPResponse, label: str) -> HdrplayError:
    """The error for a response whose status is not a success."""
    party = "proxy" if response.status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED else "server"
    error = _status_error(response.status, party, label)
    if isinstance(error, TransientError):
        with suppress(exceptions.InvalidHeader, ValueError):  # Then our own delays apply.
            error.delay_seconds = urllib3.Retry().get_retry_after(response) or 0.0
        if error.delay_seconds > _MAX_RETRY_AFTER_SECONDS:
            return HdrplayError(f"{error}, in {error.delay_seconds:.0f} s")
    return error


def _status_error(status: int, party: str, label: str) -> HdrplayError:
    phrase = next((f" {known.phrase}" for known in HTTPStatus if known == status), "")
    kind = TransientError if status in _TRANSIENT_STATUSES else HdrplayError
    return kind(f"{label}: the {party} says {status}{phrase}; {_ADVICE.get(status, 'try later')}")


def _root_cause(error: BaseException) -> BaseException:
    """The exception that urllib3 has wrapped, as a cause or as an argument."""
    inner = (each for each in (error.__cause__, *error.args) if isinstance(each, BaseException))
    return next(map(_root_cause, inner), error)


def _proxy_for(address: Address) -> Address | None:
    scheme, _, host = address.origin.partition("://")
    setting = urllib.request.getproxies().get(scheme)
    if not setting or urllib.request.proxy_bypass(host):
        return None
    with suppress(HdrplayError):
        if isinstance(
            proxy := locate(setting if "://" in setting else f"http://{setting}"), Address
        ):
            return proxy
    raise HdrplayError(f"{address}: the proxy is not an http one; check {scheme}_proxy")


def _basic_authorization(login: bytes) -> str:
    return "Basic " + base64.b64encode(login if b":" in login else login + b":").decode()


@lru_cache(maxsize=1)
def _tls_context(certificate_file: str | None) -> ssl.SSLContext:
    """The TLS settings, cached since loading certificates is slow.

    `certificate_file` is only the cache's key: OpenSSL reads `SSL_CERT_FILE` by itself.
    """
    return ssl.create_default_context()
