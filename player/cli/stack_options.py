"""What `calibrate` and `merge` share: naming a stack, reading it, and giving it a scale."""

import argparse
import math
import os
import re
import warnings
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image

from ..api.light import frame_to_nits
from ..calibration.exposure import (
    MAX_DENSITY,
    Exposure,
    decimal_marks,
    parse_number,
    parse_seconds,
    without_thousands_mark,
)
from ..calibration.lists import Shot, read_list, split_values
from ..calibration.patches import Patch, absolute_scale
from ..calibration.profile import CameraProfile
from ..calibration.response import Model
from ..calibration.samples import FULL_SCALE, Picture
from ..calibration.stack import Stack, load_stack
from ..core.encoding import Transfer
from ..core.errors import HdrplayError, UsageError, file_error
from ..core.files import check_writable
from ..core.text import printable
from ..sources.opening import open_source
from ..sources.options import SourceOptions
from .parser import number_value
from .wildcards import expand_wildcards

_PATCH = re.compile(r"(\d{1,6}),(\d{1,6}),([1-9]\d{0,5}),([1-9]\d{0,5})=(.+)")
# Saying that a picture is SDR keeps a phone's gain map out of it.
_AS_SHOT = SourceOptions(transfer="srgb", primaries="bt709", nits_per_unit=1.0)


def add_stack_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", type=Path, metavar="INPUT", help="an exposure list, or the pictures"
    )
    parser.add_argument(
        "--times",
        metavar="LIST",
        help='each picture\'s exposure, as in "1/250 1/60 0.5"; else EXIF',
    )
    parser.add_argument(
        "--densities", metavar="LIST", help='each picture\'s neutral filter, as in "0 0.9 1.8"'
    )
    parser.add_argument(
        "--model",
        choices=[str(model) for model in Model],
        help="fit a log or linear sensor instead of a free curve",
    )
    parser.add_argument(
        "--patch",
        action="append",
        type=_patch,
        default=[],
        metavar="X,Y,W,H=NITS",
        help="an area of known luminance, for the absolute scale; repeatable",
    )
    parser.add_argument(
        "--align",
        action=argparse.BooleanOptionalAction,
        help="line the pictures up however little they moved, or never; else only if hand-held",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")


def open_stack(arguments: argparse.Namespace, outputs: Iterable[Path], *others: Path) -> Stack:
    """Read the stack, once it is sure that `outputs` may be written and are none of the inputs."""
    inputs = [Path(name) for name in expand_wildcards(map(str, arguments.inputs))]
    may_be_inverse = False
    if len(inputs) == 1:
        shots, may_be_inverse = read_list(inputs[0])
    else:
        shots = [Shot(path, _exif_exposure(path)) for path in inputs]
    shots = _with_given(shots, "--times", arguments.times, "seconds", parse_seconds)
    shots = _with_given(shots, "--densities", arguments.densities, "density", _parse_density)
    untimed = [shot.path for shot in shots if shot.exposure.seconds is None]
    if untimed and not (arguments.densities and len(untimed) == len(shots)):
        raise HdrplayError(f"{untimed[0]}: has no exposure time in EXIF; give --times, or a list")
    for output in outputs:
        protected = (*inputs, *others, *(shot.path for shot in shots))
        if output.exists() and any(os.path.samefile(output, path) for path in protected):
            raise HdrplayError(f"{output}: is an input; choose another name for the output")
        check_writable(output, overwrite=arguments.overwrite)
    stack = load_stack(
        shots,
        _read_signal,
        may_be_inverse=may_be_inverse and not arguments.times,
        align=arguments.align,
    )
    if arguments.patch:
        stack.refuse_clipped(arguments.patch)
    for index, (path, exposure) in enumerate(stack.shots):
        motion = stack.motions.get(index)
        moved = f", aligned by {motion.pixels:.1f} pixels" if motion else ""
        print(printable(f"{path.name}: {exposure}{moved}"))
    return stack


def recover_profile(stack: Stack, arguments: argparse.Namespace) -> CameraProfile:
    return stack.calibrate(Model(arguments.model or Model.FREE))


def print_fit(stack: Stack, profile: CameraProfile) -> None:
    """Print how well the exposures agree under `profile`. A wrong time raises an error."""
    if error := stack.error(profile):
        print(
            "Error between neighbouring exposures: median {:.1%}, 95% within {:.1%}".format(*error)
        )


def report_scale(light: NDArray[np.float32], patches: list[Patch]) -> float:
    """Print how well each patch fits, and return the cd/m² that 1.0 in `light` stands for."""
    scale = absolute_scale(light, patches)
    for patch, nits in zip(patches, scale.measured_nits, strict=True):
        error = nits / patch.nits - 1
        print(f"Patch {patch}: {nits:.4g} cd/m² for {patch.nits:.4g}, error {error:+.1%}")
    return scale.nits_per_unit


def _patch(text: str) -> Patch:
    if match := _PATCH.fullmatch(text.replace(" ", "")):
        nits = number_value(match[5])
        x, y, width, height = map(int, match.groups()[:4])
        if 1e-6 <= nits <= 1e10:
            return Patch(x, y, width, height, nits)
    raise argparse.ArgumentTypeError(f"'{text}' is not a patch such as 120,80,16,16=250")


def _parse_density(text: str) -> float | None:
    density = parse_number(text)
    return density if density is not None and density <= MAX_DENSITY else None


def _with_given(
    shots: list[Shot], flag: str, text: str | None, name: str, parse: Callable[[str], float | None]
) -> list[Shot]:
    """`shots` with the field `name` of their exposures set from `text`, the list after `flag`."""
    if text is None:
        return shots
    words = split_values(text)
    if len(words) == 1:
        words = words[0].split(",")
    if len(words) != len(shots):
        raise UsageError(f"{flag} has {len(words)} values for {len(shots)} pictures")
    changed, marks = [], decimal_marks(words)
    for (path, exposure), word in zip(shots, words, strict=True):
        if (value := parse(without_thousands_mark(word, marks))) is None:
            raise UsageError(f"{flag} cannot take '{word}'")
        changed.append(Shot(path, replace(exposure, **{name: value})))
    return changed


def _exif_exposure(path: Path) -> Exposure:
    try:
        file = path.open("rb")
    except OSError as error:
        raise file_error(path, error) from None
    tags = {}
    # Whatever is wrong with the picture itself is reported when it is read.
    with file, suppress(Exception), warnings.catch_warnings(action="ignore"):
        exif = Image.open(file).getexif()
        tags = {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}

    def number(tag: int) -> float | None:
        value = tags.get(tag)
        with suppress(TypeError, ValueError, IndexError):
            found = float(value[0] if isinstance(value, tuple) else value)  # type: ignore[arg-type]
            return found if 0 < found < math.inf else None
        return None

    base = ExifTags.Base
    return Exposure(number(base.ExposureTime), number(base.FNumber), number(base.ISOSpeedRatings))


def _read_signal(path: Path) -> Picture:
    """R'G'B' as the player's shaders will see it, before any curve."""
    with open_source(path, _AS_SHOT) as source, closing(source.frames()) as frames:
        frame = next(frames)
    if frame.planes[0].dtype.kind == "f":
        raise HdrplayError(f"{path}: holds light already; a stack is of 8 to 16-bit pictures")
    signal = frame_to_nits(
        replace(frame, encoding=replace(frame.encoding, transfer=Transfer.LINEAR))
    )
    return np.round(signal.clip(0, 1) * FULL_SCALE).astype(np.uint16)
