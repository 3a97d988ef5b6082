"""Asks the desktop to keep the screen awake. No answer is ever waited for."""

from typing import Any, NamedTuple

from jeepney import DBusAddress, HeaderFields, MessageFlag, MessageType, new_method_call

_REASON, _GNOME_IDLE = "Playing video", 8


class _Service(NamedTuple):
    name: str
    signature: str
    arguments: tuple[object, ...]
    release: str


# Desktops have one or both of these, and asking twice does no harm.
_SERVICES = (
    _Service("org.freedesktop.ScreenSaver", "ss", ("hdrplay", _REASON), "UnInhibit"),
    _Service("org.gnome.SessionManager", "susu", ("hdrplay", 0, _REASON, _GNOME_IDLE), "Uninhibit"),
)


class Inhibitor:
    def __init__(self, connection: Any) -> None:
        self._connection, self._wanted = connection, False
        self._asked: dict[int, _Service] = {}
        """By the serial of a call that is yet to be answered."""
        self._cookies: dict[_Service, int] = {}

    def follow(self, wanted: bool) -> None:
        if wanted and not self._wanted:
            for service in set(_SERVICES) - set(self._asked.values()):
                serial = self._call(service, "Inhibit", service.signature, service.arguments)
                self._asked[serial] = service
        self._wanted = wanted
        while self._cookies and not wanted:
            service, cookie = self._cookies.popitem()
            self._call(service, service.release, "u", (cookie,))

    def receive(self, message: Any) -> None:
        """A cookie that comes too late is handed back by the next `follow`."""
        header = message.header
        service = self._asked.pop(header.fields.get(HeaderFields.reply_serial), None)
        granted = header.message_type is MessageType.method_return
        if service and granted and header.fields.get(HeaderFields.signature) == "u":
            self._cookies[service] = message.body[0]

    def _call(self, service: _Service, method: str, signature: str, body: object) -> int:
        address = DBusAddress(f"/{service.name.replace('.', '/')}", service.name, service.name)
        message = new_method_call(address, method, signature, body)
        message.header.flags |= MessageFlag.no_auto_start  # Never start another desktop's service.
        serial: int = next(self._connection.outgoing_serial)
        self._connection.send(message, serial=serial)
        return serial
