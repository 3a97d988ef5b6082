"""The cameras attached to this computer."""

import re
from pathlib import Path
from typing import NamedTuple

import av

from ...core.errors import HdrplayError
from ...core.text import natural_key, printable
from ...system.conventions import CAMERA_BACKEND as CAMERA_BACKEND

DEVICE_FOLDER = Path("/dev")
_UID = re.compile(r"(?<!\s)\s*\[uid:.*")
"""AVFoundation ends each name with one."""


class CameraError(HdrplayError):
    pass


class NoCameraError(CameraError):
    pass


class CameraBusyError(CameraError):
    pass


class CameraPermissionError(CameraError):
    pass


class Camera(NamedTuple):
    device: str
    """What to pass to `CameraSource`."""
    name: str
    """Safe to show."""


def list_cameras() -> list[Camera]:
    """The cameras in the system's order, so that the first is the default."""
    try:
        found = av.enumerate_input_devices(CAMERA_BACKEND)
    except (av.FFmpegError, ValueError):
        found = []
    # DirectShow gives no type to a device that cannot capture. Other systems give none to any.
    untyped = [] if CAMERA_BACKEND == "dshow" else ["video"]
    cameras = [
        Camera(device.name, printable(_UID.sub("", device.description) or device.name))
        for device in found
        if "video" in (device.media_types or untyped)
        and not device.description.startswith("Capture screen")
    ]
    if CAMERA_BACKEND != "v4l2":
        return cameras
    # FFmpeg leaves out what it may not open. Listing those lets the error say why.
    cameras = cameras or [Camera(str(path), path.name) for path in DEVICE_FOLDER.glob("video*")]
    return sorted(cameras, key=lambda camera: natural_key(camera.device))


def find_camera(wanted: str | None, shown: str) -> Camera:
    """A camera by device, number or part of its name; None is the first. Errors say `shown`."""
    cameras = list_cameras()
    if wanted is None:
        if not cameras:
            raise NoCameraError("no camera found; plug one in, or give the URL of a stream")
        return cameras[0]
    if wanted.isdecimal() and CAMERA_BACKEND == "v4l2":
        wanted = str(DEVICE_FOLDER / f"video{wanted}")
    matches = [
        *(camera for camera in cameras if wanted in (camera.device, camera.name)),
        *(cameras[int(wanted) :][:1] if re.fullmatch(r"\d{1,2}", wanted) else []),
        *(camera for camera in cameras if wanted.casefold() in camera.name.casefold()),
    ]
    if not matches:
        raise NoCameraError(
            f"{shown}: no such camera; 'hdrplay camera --list' shows those there are"
        )
    return matches[0]


def lasting_path(device: Path) -> Path:
    """A name for a Linux device that still holds when it is plugged in again under a new number."""
    links = sorted((DEVICE_FOLDER / "v4l/by-id").glob("*"))
    return next((link for link in links if link.resolve() == device.resolve()), device)
