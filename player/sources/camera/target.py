"""From what the user typed to what FFmpeg opens, and from its failures to clear errors."""

import errno
import logging
import os
import re
import stat
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

import av

from ...core.errors import UsageError
from ...core.frame import Size
from ...core.text import printable
from . import devices
from .devices import CameraBusyError, CameraError, CameraPermissionError, NoCameraError

_SCHEMES = ("http", "https", "rtmp", "rtmps", "rtp", "rtsp", "rtsps", "srt", "tcp", "udp")
_URL = re.compile(r"([A-Za-z][A-Za-z0-9+]*)://(.*)", re.DOTALL)
_HOST = re.compile(r"(?:[\w.-]*|\[[0-9A-Fa-f:.]+\])(?::\d{1,5})?")
# FFmpeg would otherwise study five seconds of a stream before the first picture.
_QUICK_START = {"analyzeduration": "300000", "fpsprobesize": "0"}
_RTSP_OPTIONS = {"rtsp_flags": "prefer_tcp", "allowed_media_types": "video"}
_SCHEME_OPTIONS = {"rtsp": _RTSP_OPTIONS, "rtsps": _RTSP_OPTIONS, "udp": {"overrun_nonfatal": "1"}}
# With no size, AVFoundation takes a camera's last mode, which may be upright or square.
_AVFOUNDATION_SIZES = ({"video_size": "1920x1080"}, {"video_size": "1280x720"})
_PERMISSION_HINTS = {
    "v4l2": "add yourself to the 'video' group and log in again",
    "avfoundation": "allow it in System Settings, Privacy & Security, Camera",
    "dshow": "allow it in Settings, Privacy & security, Camera",
}

_log = logging.getLogger(__name__)


class Link(Enum):
    """The way in which a camera is reached."""

    DEVICE = auto()
    NETWORK = auto()
    FIFO = auto()


@dataclass(frozen=True)
class Mode:
    """What to ask a camera for. None leaves it to the camera."""

    size: Size | None = None
    rate: float | None = None
    pixel_format: str | None = None

    def as_options(self, pixel_format_key: str = "pixel_format") -> dict[str, str]:
        options = {
            "video_size": self.size and f"{self.size[0]}x{self.size[1]}",
            "framerate": self.rate and f"{self.rate:.9g}",
            pixel_format_key: self.pixel_format and self.pixel_format.strip().lower(),
        }
        return {key: value for key, value in options.items() if value}


@dataclass(frozen=True)
class Target:
    """A camera or stream, with the arguments that `av.open` needs for it."""

    name: str
    """Safe to show and to store."""
    link: Link
    address: str = field(repr=False)
    """May hold a password."""
    format: str | None = None
    options: dict[str, str] = field(default_factory=dict)
    preferred: tuple[dict[str, str], ...] = ()
    """Further options to try in turn, before `options` alone."""

    def explain(self, error: Exception) -> CameraError:
        """The user's error for a failure. PyAV's own text is left out: it repeats the address."""
        number = getattr(error, "errno", None)
        if isinstance(error, av.error.HTTPUnauthorizedError | av.error.HTTPForbiddenError):
            return CameraPermissionError(
                f"{self.name}: access was refused; check the user name and password in the URL"
            )
        if number in (errno.EACCES, errno.EPERM):
            hint = _PERMISSION_HINTS.get(self.format or "", "check who may read it")
            return CameraPermissionError(f"{self.name}: no permission to use the camera; {hint}")
        if number in (errno.EBUSY, errno.EADDRINUSE):
            return CameraBusyError(
                f"{self.name}: the camera is busy; close the program that uses it"
            )
        if isinstance(error, av.error.ExitError | TimeoutError):
            return NoCameraError(f"{self.name}: no picture came; check that the camera is sending")
        cause = (getattr(error, "strerror", None) or type(error).__name__).lower()
        if self.link is Link.DEVICE:
            return self._explain_device(number, cause)
        if isinstance(error, OSError | av.error.HTTPNotFoundError):
            return NoCameraError(f"{self.name}: no camera answers ({cause}); check the address")
        return CameraError(f"{self.name}: not a video stream that can be read ({cause}); check it")

    def _explain_device(self, number: int | None, cause: str) -> CameraError:
        if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO, errno.ENOTTY):
            return NoCameraError(
                f"{self.name}: no camera is there; 'hdrplay camera --list' shows those there are"
            )
        hint = "try another size, rate or pixel format"
        if self.format != "v4l2":  # These give one error code for every cause.
            hint += f", close other programs that use it, or {_PERMISSION_HINTS[self.format or '']}"
        return CameraError(f"{self.name}: the camera would not start ({cause}); {hint}")


def without_secrets(address: str) -> str:
    """Of a URL, only the scheme and host: cameras take keys in the path and the query too."""
    match = _URL.fullmatch(address.strip())
    if not match:
        # It may be a URL with its scheme mistyped or left out.
        return "the address given" if re.search(r"[@?=]|:\d*/", address) else printable(address)
    authority, rest = re.split(r"(?=[/?#])|\Z", match[2], maxsplit=1)
    host = authority.rpartition("@")[2]
    if "@" in rest or not _HOST.fullmatch(host):  # Where the password ends is anyone's guess.
        return f"{match[1]}://…"
    return f"{match[1]}://{host}{'/…' if rest.strip('/') else ''}"


def resolve(device: str | None, mode: Mode) -> Target:
    """The target for a URL, a named pipe, or a camera's path, number or name. None is the first."""
    if device is None:
        return _device_target(devices.find_camera(None, ""), mode)
    name = without_secrets(device)
    if match := _URL.fullmatch(device.strip()):
        return _network_target(name, match[1].lower(), match[2], mode)
    try:
        kind = os.stat(device).st_mode
    except PermissionError as error:
        raise Target(name, Link.FIFO, device).explain(error) from None
    except (OSError, ValueError):
        return _device_target(devices.find_camera(device, name), mode)
    if stat.S_ISFIFO(kind):
        return _stream_target(name, Link.FIFO, device, mode, {"protocol_whitelist": "none"})
    if stat.S_ISCHR(kind):
        return _device_target(devices.Camera(device, name), mode)
    raise NoCameraError(f"{name}: is a file, not a camera; play it with 'hdrplay FILE'")


def _device_target(camera: devices.Camera, mode: Mode) -> Target:
    backend = devices.CAMERA_BACKEND
    if backend == "v4l2":
        address = str(devices.lasting_path(Path(camera.device)))
        options = mode.as_options("input_format")
    elif backend == "dshow":
        address, options = f"video={camera.device}", {"rtbufsize": "128M", **mode.as_options()}
    else:  # FFmpeg's default of 29.97 is a rate that Apple's cameras refuse.
        address, options = f"{camera.device}:none", {"framerate": "30", **mode.as_options()}
    sizes = _AVFOUNDATION_SIZES if backend == "avfoundation" and not mode.size else ()
    return Target(camera.name, Link.DEVICE, address, backend, {**_QUICK_START, **options}, sizes)


def _network_target(name: str, scheme: str, rest: str, mode: Mode) -> Target:
    if scheme not in _SCHEMES:
        raise UsageError(f"{name}: not a kind of stream that is read; use {', '.join(_SCHEMES)}")
    options = {
        # Whatever a server refers to, it cannot be a file on this computer.
        "protocol_whitelist": ",".join((*_SCHEMES, "tls", "httpproxy", "crypto")),
        **_SCHEME_OPTIONS.get(scheme, {}),
    }
    return _stream_target(name, Link.NETWORK, f"{scheme}://{rest}", mode, options)


def _stream_target(
    name: str, link: Link, address: str, mode: Mode, options: dict[str, str]
) -> Target:
    """A bare byte stream with a size and a pixel format is taken for raw frames."""
    options = _QUICK_START | options
    bare = link is Link.FIFO or address.startswith("tcp:")
    if bare and mode.size and mode.pixel_format:
        try:
            av.VideoFormat(mode.as_options()["pixel_format"])
        except ValueError:
            raise UsageError(
                f"unknown pixel format '{printable(mode.pixel_format)}'; "
                "use one of FFmpeg's names, such as gray16le or yuyv422"
            ) from None
        return Target(name, link, address, "rawvideo", options | mode.as_options())
    if mode != Mode():
        _log.warning("%s: a stream's size, rate and pixel format are set by its sender", name)
    return Target(name, link, address, None, options)
