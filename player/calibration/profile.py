"""A camera's response curve, and the file that keeps it."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.encoding import Curve
from ..core.errors import HdrplayError, unknown_name
from ..core.toml_files import TomlFile, read_toml, write_toml
from .exposure import MAX_DENSITY, MAX_SETTING, Exposure

VERSION = 1
CHANNELS = ("red", "green", "blue")
MAX_ENTRIES = 4096
MAX_LIGHT = 1e30
"""A limit that leaves room in a float32 for what is done with the light later."""

_EXPLANATION = """\
A camera profile for hdrplay's --profile option.
[response] is the light at signal values evenly spaced from 0 to 1. If absolute
is true, that is in cd/m² while the camera is set as in [exposure]."""


@dataclass(frozen=True, eq=False)
class CameraProfile:
    response: NDArray[np.float64]
    """(n, 3) light at evenly spaced signal values from 0 to 1. It never falls."""
    exposure: Exposure
    """The settings at which the response has this scale."""
    absolute: bool = False
    """The light is in cd/m²."""

    @property
    def curve(self) -> Curve:
        return Curve(np.ascontiguousarray(self.response, np.float32))


def write_profile(path: Path, profile: CameraProfile, *, overwrite: bool) -> None:
    values = {
        "absolute": profile.absolute,
        "exposure": {key: value for key, value in asdict(profile.exposure).items() if value},
        "response": {
            name: [float(f"{light:.7g}") for light in column]
            for name, column in zip(CHANNELS, profile.response.T, strict=True)
        },
    }
    write_toml(path, values, version=VERSION, overwrite=overwrite, comment=_EXPLANATION)


def read_profile(path: Path) -> CameraProfile:
    file = read_toml(path, kind="camera profile", version=VERSION)
    if "response" not in file.values:
        raise HdrplayError(
            f"{path}: has no [response], so is no camera profile; make one with hdrplay calibrate"
        )
    _check_keys(file, file.values, ("absolute", "exposure", "response"))
    absolute = file.values.get("absolute", False)
    if not isinstance(absolute, bool):
        raise file.error("absolute must be true or false, without quotes", "absolute")
    return CameraProfile(_read_response(file), _read_exposure(file), absolute)


def _check_keys(file: TomlFile, table: Any, known: tuple[str, ...], *where: str) -> None:
    if not isinstance(table, dict):
        raise file.error(f"must be a table, headed [{where[0]}]", *where)
    for key in table:
        if key not in known:
            raise file.error(str(unknown_name("key", key, known)), *where, key)


def _is_number(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


def _read_exposure(file: TomlFile) -> Exposure:
    table = file.values.get("exposure", {})
    _check_keys(file, table, tuple(field.name for field in fields(Exposure)), "exposure")
    for key, value in table.items():
        low, high = (0, MAX_DENSITY) if key == "density" else (1 / MAX_SETTING, MAX_SETTING)
        if not _is_number(value, low, high):
            raise file.error(f"{key} must be a number from {low:g} to {high:g}", "exposure", key)
    return Exposure(**table)


def _read_response(file: TomlFile) -> NDArray[np.float64]:
    _check_keys(file, file.values["response"], CHANNELS, "response")
    columns = [_read_channel(file, name) for name in CHANNELS]
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(str(len(column)) for column in columns)
        raise file.error(f"red, green and blue must be equally long, not {lengths}", "response")
    return np.stack(columns, axis=1)


def _read_channel(file: TomlFile, name: str) -> NDArray[np.float64]:
    values = file.values["response"].get(name)
    if not isinstance(values, list) or not 2 <= len(values) <= MAX_ENTRIES:
        raise file.error(f"{name} must be a list of 2 to {MAX_ENTRIES} numbers", "response", name)
    for number, value in enumerate(values, 1):
        if not _is_number(value, 0, MAX_LIGHT):
            problem = f"must be a number from 0 to {MAX_LIGHT:g}"
        elif number > 1 and value < values[number - 2]:
            problem = "is below the one before; a response never falls"
        else:
            continue
        raise file.error(f"entry {number} of {name} {problem}", "response", name)
    if values[-1] == values[0]:
        raise file.error(f"{name} is flat; a response must rise", "response", name)
    return np.array(values, np.float64)
