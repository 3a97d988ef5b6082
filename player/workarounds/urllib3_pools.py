"""Ways round some habits of urllib3 2, for the connection pools that we make."""

import http.client
import logging
import socket
from typing import Any

from urllib3 import HTTPConnectionPool, HTTPSConnectionPool, PoolManager
from urllib3.connection import HTTPConnection, HTTPSConnection

_LOGGERS_OF_URLS = ("connection", "connectionpool", "poolmanager", "response", "util.retry")


class _FinalResponse(http.client.HTTPResponse):
    def begin(self) -> None:
        super().begin()
        while self.status < http.HTTPStatus.OK:
            self.headers = None  # type: ignore[assignment]  # Or `begin` would do nothing.
            super().begin()


class _PlainConnection(HTTPConnection):
    response_class = _FinalResponse


class _SecureConnection(HTTPSConnection):
    response_class = _FinalResponse


class _Pool(HTTPConnectionPool):
    ConnectionCls = _PlainConnection


class _SecurePool(HTTPSConnectionPool):
    ConnectionCls = _SecureConnection


def skip_interim_responses(manager: PoolManager) -> None:
    """`http.client` skips only status 100, and takes "103 Early Hints" for the final response."""
    manager.pool_classes_by_scheme = {"http": _Pool, "https": _SecurePool}


def mute_log_on_thread(thread_name: str) -> None:
    """urllib3 logs each URL with its query. A host program's own requests are still logged."""
    for name in _LOGGERS_OF_URLS:
        logger = logging.getLogger(f"urllib3.{name}")
        logger.addFilter(lambda record: record.threadName != thread_name)


def hang_up(response: Any) -> None:
    """urllib3 2.8's `shutdown` ends only reading, which on Windows wakes no waiting thread."""
    shut_down = response._sock_shutdown
    response.shutdown()  # It raises if the connection has gone back to the pool.
    shut_down(socket.SHUT_RDWR)
