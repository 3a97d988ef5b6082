"""Requests and events through libwayland-client, on a connection that someone else opened.

A binding with a copy of the library of its own could not share glfw's connection and surface.
"""

import ctypes
import os
import time
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_int, c_int32, c_uint32, c_void_p
from functools import cache
from typing import Any, NamedTuple

from .protocols import INTERFACES

Listener = Callable[[str, tuple[Any, ...]], None]
"""Takes an event's name and arguments. It runs inside a dispatch, so it must not wait."""

_PATIENCE_SECONDS = 5.0


class _WireArgument(ctypes.Union):
    """Each field is named by its letter in a signature."""

    _fields_ = (("i", c_int32), ("u", c_uint32), ("h", c_int32), ("s", c_char_p), ("o", c_void_p))


class _WireMessage(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("signature", c_char_p), ("types", POINTER(c_void_p)))


class _WireInterface(ctypes.Structure):
    _fields_ = (
        *(("name", c_char_p), ("version", c_int)),
        *(("request_count", c_int), ("requests", POINTER(_WireMessage))),
        *(("event_count", c_int), ("events", POINTER(_WireMessage))),
    )


_Dispatcher = ctypes.CFUNCTYPE(
    c_int, c_void_p, c_void_p, c_uint32, c_void_p, POINTER(_WireArgument)
)


class _Message(NamedTuple):
    name: str
    signature: str
    makes: str

    @property
    def letters(self) -> str:
        """One for each argument."""
        return self.signature.replace("?", "")

    def on_wire(self) -> _WireMessage:
        made = ctypes.addressof(_on_wire(self.makes)) if self.makes else None
        types = [made if letter == "n" else None for letter in self.letters]
        array = (c_void_p * len(types))(*types)
        return _WireMessage(self.name.encode(), self.signature.encode(), array)


@cache
def _messages(interface: str) -> tuple[list[_Message], list[_Message]]:
    def parse(word: str) -> _Message:
        name, _, rest = word.partition(":")
        signature, _, makes = rest.partition(">")
        return _Message(name, signature, makes)

    requests, events = ([*map(parse, words.split())] for words in INTERFACES[interface])
    return requests, events


@cache  # libwayland keeps pointers into it.
def _on_wire(interface: str) -> _WireInterface:
    requests, events = (
        (_WireMessage * len(messages))(*(message.on_wire() for message in messages))
        for messages in _messages(interface)
    )
    return _WireInterface(interface.encode(), 1, len(requests), requests, len(events), events)


class WaylandConnection:
    """Events arrive whenever anyone dispatches the default queue, as glfw does while it waits."""

    def __init__(self, address: int) -> None:
        self.address = c_void_p(address)
        self.library = ctypes.CDLL("libwayland-client.so.0")
        self.library.wl_proxy_marshal_array_flags.restype = c_void_p
        self.listeners: dict[int, tuple[str, Listener]] = {}
        self.dispatcher = _Dispatcher(self._dispatch)
        self.display = WaylandObject(self, "wl_display", address)
        self._globals: dict[str, int] = {}
        self._registry = self.display.make("get_registry").listen(self._on_global)
        self.roundtrip()

    def bind(self, interface: str) -> "WaylandObject | None":
        if (name := self._globals.get(interface)) is None:
            return None
        return self._registry.make("bind", name, interface.encode(), 1, interface=interface)

    def flush(self) -> None:
        self.library.wl_display_flush(self.address)

    def check(self) -> None:
        if code := self.library.wl_display_get_error(self.address):
            raise ConnectionError(f"the connection to the compositor broke: {os.strerror(code)}")

    def roundtrip(self) -> None:
        self.library.wl_display_roundtrip(self.address)
        self.check()

    def wait_until(self, answered: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        self.roundtrip()
        while not answered():
            if time.monotonic() > deadline:
                raise TimeoutError("the compositor did not answer")
            time.sleep(0.002)
            self.roundtrip()

    def _on_global(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "global":
            self._globals[arguments[1].decode()] = arguments[0]

    def _dispatch(self, _: int, target: int, opcode: int, __: int, arguments: Any) -> int:
        interface, listener = self.listeners[target]
        event = _messages(interface)[1][opcode]
        values = (getattr(arguments[at], letter) for at, letter in enumerate(event.letters))
        listener(event.name, tuple(values))
        return 0


class WaylandObject:
    def __init__(self, connection: WaylandConnection, interface: str, address: int) -> None:
        self._connection, self._interface, self.address = connection, interface, address

    def send(self, request: str, *values: object) -> None:
        self._marshal(request, values, "")

    def make(self, request: str, *values: object, interface: str = "") -> "WaylandObject":
        """Send a request that makes an object. `values` leave out the new id."""
        return WaylandObject(self._connection, *self._marshal(request, values, interface))

    def listen(self, listener: Listener) -> "WaylandObject":
        connection = self._connection
        connection.listeners[self.address] = self._interface, listener
        connection.library.wl_proxy_add_dispatcher(
            c_void_p(self.address), connection.dispatcher, None, None
        )
        return self

    def events_until(self, *last: str) -> list[tuple[str, tuple[Any, ...]]]:
        """Wait for one of the `last` events, and return all that came."""
        events: list[tuple[str, tuple[Any, ...]]] = []
        self.listen(lambda name, arguments: events.append((name, arguments)))
        self._connection.wait_until(lambda: any(name in last for name, _ in events))
        return events

    def destroy(self) -> None:
        """Tell the compositor, unless the protocol has it end the object by itself."""
        if any(request.name == "destroy" for request in _messages(self._interface)[0]):
            self.send("destroy")
        self._connection.listeners.pop(self.address, None)
        self._connection.library.wl_proxy_destroy(c_void_p(self.address))

    def _marshal(self, name: str, values: tuple[object, ...], makes: str) -> tuple[str, int]:
        requests = _messages(self._interface)[0]
        opcode = [request.name for request in requests].index(name)
        letters, makes = requests[opcode].letters, makes or requests[opcode].makes
        arguments = (_WireArgument * len(letters))()
        places = [at for at, letter in enumerate(letters) if letter != "n"]
        for at, value in zip(places, values, strict=True):
            plain = value.address if isinstance(value, WaylandObject) else value
            setattr(arguments[at], letters[at], plain)
        made = ctypes.byref(_on_wire(makes)) if makes else None
        marshal = self._connection.library.wl_proxy_marshal_array_flags
        return makes, marshal(c_void_p(self.address), opcode, made, 1, 0, arguments)
