"""MPRIS 2, by which media keys, the desktop's media controls and `playerctl` reach a player."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jeepney import (
    DBusAddress,
    HeaderFields,
    MessageType,
    message_bus,
    new_error,
    new_method_return,
    new_signal,
)

from .media_state import MediaRequest, MediaState
from .mime_types import MIME_TYPES

_PATH, _ROOT = "/org/mpris/MediaPlayer2", "org.mpris.MediaPlayer2"
_PLAYER = f"{_ROOT}.Player"
_PROPERTIES = "org.freedesktop.DBus.Properties"
_METHODS = {
    _ROOT: {"Raise": "", "Quit": ""},
    _PLAYER: {
        **dict.fromkeys(("Next", "Previous", "Pause", "PlayPause", "Stop", "Play"), ""),
        "Seek": "x",
        "SetPosition": "ox",
        "OpenUri": "s",
    },
    _PROPERTIES: {"Get": "ss", "GetAll": "s", "Set": "ssv"},
    "org.freedesktop.DBus.Introspectable": {"Introspect": ""},
    "org.freedesktop.DBus.Peer": {"Ping": ""},
}
"""The signature of each one's arguments."""
_RESULTS = {"Get": "v", "GetAll": "a{sv}", "Introspect": "s"}
_WRITABLE = ("Fullscreen", "LoopStatus", "Rate", "Volume")
_DO_NOT_QUEUE = 4

_Variant = tuple[str, Any]


class _Refusal(Exception):
    """With the last part of a D-Bus error's name, and its text."""


class MprisService:
    def __init__(
        self, connection: Any, state: MediaState, request: Callable[[MediaRequest], None]
    ) -> None:
        self._connection, self._state, self._request = connection, state, request
        # Each window has a name of its own, and clients know them all as "hdrplay".
        name = f"{_ROOT}.hdrplay.instance{os.getpid()}"
        connection.send(message_bus.RequestName(name, _DO_NOT_QUEUE))

    def follow(self, state: MediaState) -> None:
        before, self._state = self._state, state
        old = _properties(before)
        for interface, new in _properties(state).items():
            changed = {name: new[name] for name in new if new[name] != old[interface][name]}
            changed.pop("Position", None)  # Clients work it out from the rate, and `Seeked`.
            if changed:
                self._signal(_PROPERTIES, "PropertiesChanged", "sa{sv}as", interface, changed, [])
        if state.jumps != before.jumps:
            self._signal(_PLAYER, "Seeked", "x", _microseconds(state.position_seconds))

    def receive(self, message: Any) -> None:
        if message.header.message_type is not MessageType.method_call:
            return
        try:
            method = _method_of(message.header.fields)
            result = self._answer(method, *message.body)
            body = () if result is None else (result,)
            reply = new_method_return(message, _RESULTS.get(method), body)
        except _Refusal as refusal:
            name, text = refusal.args
            reply = new_error(message, f"org.freedesktop.DBus.Error.{name}", "s", (text,))
        self._connection.send(reply)

    def _answer(self, method: str, *arguments: Any) -> object:
        state = self._state
        match method, *arguments:
            case ["Ping"]:
                pass
            case ["Introspect"]:
                return _introspection(state)
            case "GetAll", interface:
                return _properties(state).get(interface, {})
            case "Get", interface, name:
                return self._property(interface, name)
            case "Set", interface, name, (signature, value):
                if signature != self._property(interface, name)[0] or value != value:
                    raise _Refusal("InvalidArgs", f"{name} cannot take that value")
                if name not in _WRITABLE:
                    raise _Refusal("PropertyReadOnly", f"{name} cannot be set")
                self._request(MediaRequest(name, value))
            case "Seek", microseconds:
                self._request(MediaRequest(method, microseconds / 1e6))
            case "SetPosition", track, microseconds:
                inside = 0 <= microseconds / 1e6 <= (state.duration_seconds or math.inf)
                if inside and track == _track_id(state):
                    self._request(MediaRequest(method, microseconds / 1e6))
            case _:
                self._request(MediaRequest(method, *arguments))
        return None

    def _property(self, interface: str, name: str) -> _Variant:
        if found := _properties(self._state).get(interface, {}).get(name):
            return found
        raise _Refusal("UnknownProperty", f"there is no {name}")

    def _signal(self, interface: str, name: str, signature: str, *body: object) -> None:
        emitter = DBusAddress(_PATH, interface=interface)
        self._connection.send(new_signal(emitter, name, signature, body))


def _method_of(fields: dict[object, str]) -> str:
    method, wanted = fields[HeaderFields.member], fields.get(HeaderFields.interface)
    if fields[HeaderFields.path] != _PATH:
        raise _Refusal("UnknownObject", f"the player is at {_PATH}")
    for interface, methods in _METHODS.items():
        if wanted in (interface, None) and method in methods:
            if fields.get(HeaderFields.signature, "") != methods[method]:
                raise _Refusal("InvalidArgs", f"{method} takes ({methods[method]})")
            return method
    raise _Refusal("UnknownMethod", f"there is no {method}")


def _properties(state: MediaState) -> dict[str, dict[str, _Variant]]:
    root = {
        **dict.fromkeys(("Identity", "DesktopEntry"), ("s", "hdrplay")),
        **dict.fromkeys(("CanQuit", "CanRaise", "CanSetFullscreen"), ("b", True)),
        "Fullscreen": ("b", state.fullscreen),
        "HasTrackList": ("b", False),
        "SupportedUriSchemes": ("as", ["file", "http", "https"]),
        "SupportedMimeTypes": ("as", list(MIME_TYPES)),
    }
    player = {
        "PlaybackStatus": ("s", state.status),
        "LoopStatus": ("s", "Track" if state.loop else "None"),
        "Rate": ("d", state.speed),
        "MinimumRate": ("d", state.speed_range[0]),
        "MaximumRate": ("d", state.speed_range[1]),
        "Volume": ("d", state.volume),
        "Position": ("x", _microseconds(state.position_seconds)),
        "Metadata": ("a{sv}", _metadata(state)),
        "CanGoNext": ("b", state.has_next),
        "CanGoPrevious": ("b", state.has_previous),
        **dict.fromkeys(("CanPlay", "CanPause"), ("b", state.track is not None)),
        "CanSeek": ("b", state.seekable),
        "CanControl": ("b", True),
    }
    return {_ROOT: root, _PLAYER: player}


def _metadata(state: MediaState) -> dict[str, _Variant]:
    metadata: dict[str, _Variant] = {"mpris:trackid": ("o", _track_id(state))}
    if state.title:
        metadata["xesam:title"] = "s", state.title
    if state.duration_seconds:
        metadata["mpris:length"] = "x", _microseconds(state.duration_seconds)
    # Never an address, which may hold a password.
    if state.path and os.path.isabs(state.path):
        metadata["xesam:url"] = "s", Path(state.path).as_uri()
    return metadata


def _track_id(state: MediaState) -> str:
    return f"{_PATH}/TrackList/NoTrack" if state.track is None else f"/hdrplay/track/{state.track}"


def _microseconds(seconds: float) -> int:
    return min(round(seconds * 1e6), 2**63 - 1)


def _introspection(state: MediaState) -> str:
    lines, properties = ["<node>"], _properties(state)
    for interface, methods in _METHODS.items():
        lines.append(f'<interface name="{interface}">')
        for method, signature in methods.items():
            arguments = [f'<arg type="{code}" direction="in"/>' for code in signature]
            if method in _RESULTS:
                arguments.append(f'<arg type="{_RESULTS[method]}" direction="out"/>')
            lines.append(f'<method name="{method}">{"".join(arguments)}</method>')
        for name, (signature, _) in properties.get(interface, {}).items():
            access = "readwrite" if name in _WRITABLE else "read"
            lines.append(f'<property name="{name}" type="{signature}" access="{access}"/>')
        if interface == _PLAYER:
            lines.append('<signal name="Seeked"><arg type="x"/></signal>')
        lines.append("</interface>")
    return "\n".join([*lines, "</node>"])
