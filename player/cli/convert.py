"""`hdrplay convert`: tone map to a file, or many inputs to a folder."""

import argparse
import logging
import os
import re
import string
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from ..core.errors import HdrplayError, UsageError
from ..core.frame import MAX_SIDE, Size
from ..core.text import printable
from ..core.worker import as_user_error
from ..export.codecs import CODECS
from ..export.destination import SUFFIXES, Destination, report_leftovers
from ..export.inputs import InputFiles, files_behind
from ..export.job import Job, OneSide
from ..sources.opening import open_source
from ..sources.options import SourceOptions
from ..sources.playlists import folder_videos
from ..sources.source import Kind, SourceInfo
from .clip_options import add_clip_options
from .console import without_addresses
from .output_options import (
    add_carry_over_options,
    add_output_options,
    convert_with_progress,
    output_job,
    with_carry_over,
)
from .parser import size_value
from .picture_options import add_picture_options
from .source_options import add_source_options, source_options
from .wildcards import playable_names

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="IN", help="a file, address, folder, pattern or -"
    )
    parser.add_argument(
        "output",
        metavar="OUT",
        help="video (.mp4 .mkv .mov .webm), one picture (.png .jpg .exr), "
        "a sequence such as out.%%04d.png, - for pfs, or a folder for any number of inputs",
    )
    parser.add_argument(
        "--format",
        type=lambda word: word.lower().removeprefix("."),
        choices=[suffix[1:] for suffix in SUFFIXES],
        metavar="EXT",
        help="of the files written to a folder: png for stills and mp4 for the rest, unless set",
    )
    add_clip_options(parser, _size, "WxH|Wx|xH")
    add_output_options(parser)
    add_carry_over_options(parser)
    add_picture_options(parser)
    add_source_options(parser)


def run(arguments: argparse.Namespace) -> None:
    arguments.inputs = playable_names(arguments.inputs)
    if _names_a_folder(arguments.output, len(arguments.inputs)):
        _convert_all(arguments)
        return
    if arguments.format:
        raise UsageError("--format is for a folder; end OUT in /, or leave it out")
    job = output_job(arguments, Destination(arguments.output))
    job = replace(job, inputs=job.inputs.plus(map(Path, arguments.inputs)))
    options = _options_for(job, arguments)
    report_leftovers(job.destination)
    with open_source(arguments.inputs[0], options) as source:
        _report_other_programmes(source.info, options)
        convert_with_progress(source, with_carry_over(job, arguments))


def _options_for(job: Job, arguments: argparse.Namespace) -> SourceOptions:
    return replace(
        source_options(arguments),
        want_depth=job.settings.needs_depth,
        want_alpha=job.keep_alpha,
        strict=arguments.strict,
    )


def _names_a_folder(output: str, input_count: int) -> bool:
    is_file_name = output == "-" or Path(output).suffix.lower() in SUFFIXES
    if output.endswith(("/", os.sep)) or (os.path.isdir(output) and not is_file_name):
        return True
    if input_count > 1 and not os.path.isdir(output) and (is_file_name or os.path.lexists(output)):
        # As from `convert *.mov`, whose last input must not be taken for the output.
        raise UsageError(f"{output}: many inputs need a folder to go to; name one last, as in sdr/")
    return input_count > 1


class _OutputNames:
    """The file names in a batch's folder, kept distinct even if the disk ignores letter case."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._taken: set[str] = set()

    def take(self, info: SourceInfo, suffix: str) -> Path:
        stem, counters = _stem(info), chain([""], (f"-{number}" for number in count(2)))
        names = (f"{stem}{counter}{suffix}" for counter in counters)
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return self._folder / name


def _stem(info: SourceInfo) -> str:
    """A source's name without its suffix, a frame number, or characters that Windows refuses."""
    if not info.files:
        return Path(re.sub(r'[\\/:*?"<>|]', "_", info.name)).stem
    first = info.files[0]
    if info.kind is Kind.SEQUENCE:
        return first.stem.rstrip(string.digits).rstrip("._ -") or first.absolute().parent.name
    return first.stem


def _convert_all(arguments: argparse.Namespace) -> None:
    """Convert each input into the folder. A bad one is reported, and the rest still go on."""
    folder = Path(arguments.output)
    arguments.inputs = [clip for name in arguments.inputs for clip in _clips_in(name)]
    # Options that could suit no input are refused once, and before the folder is made.
    suffix = _suffix(arguments, is_still=arguments.depth == 16 or arguments.alpha)
    template = output_job(arguments, Destination(str(folder / f"*{suffix}")))
    options = _options_for(template, arguments)
    folder.mkdir(parents=True, exist_ok=True)
    report_leftovers(template.destination)
    inputs = template.inputs.plus(files_behind(map(Path, arguments.inputs)))
    names, failed = _OutputNames(folder), []
    for name in arguments.inputs:
        try:
            _convert_into(names, name, options, inputs, arguments)
        except Exception as error:
            failed.append(without_addresses(name))
            _log.error("%s", as_user_error(failed[-1], error))
    total = len(arguments.inputs)
    if failed:
        raise HdrplayError(
            f"converted {total - len(failed)} of {total} into {folder}; failed: {', '.join(failed)}"
        )
    print(printable(f"converted {total} of {total} into {folder}"))


def _clips_in(name: str) -> list[str]:
    """The videos in a folder of videos, or else the name itself."""
    with suppress(HdrplayError):  # Opening it will say why it cannot be listed.
        if os.path.isdir(name) and (videos := folder_videos(Path(name))):
            return [str(video.place) for video in videos]
    return [name]


def _convert_into(
    names: _OutputNames,
    name: str,
    options: SourceOptions,
    inputs: InputFiles,
    arguments: argparse.Namespace,
) -> None:
    with open_source(name, options) as source:
        _report_other_programmes(source.info, options)
        suffix = _suffix(arguments, is_still=source.info.kind is Kind.STILL)
        path = names.take(source.info, suffix)
        job = output_job(arguments, Destination(str(path), literal=True))
        job = replace(job, inputs=inputs)
        convert_with_progress(source, with_carry_over(job, arguments), path.name)


def _report_other_programmes(info: SourceInfo, options: SourceOptions) -> None:
    if info.programme and len(info.programmes) > 1 and options.programme is None:
        _log.warning(
            "%s: only programme %s of %s is converted; --programme chooses another",
            info.name,
            info.programme.label,
            ", ".join(str(programme.number) for programme in info.programmes),
        )


def _suffix(arguments: argparse.Namespace, *, is_still: bool) -> str:
    if arguments.format:
        return f".{arguments.format}"
    return ".png" if is_still else CODECS[arguments.codec or "h264"].suffix


def _size(text: str) -> Size | OneSide:
    if match := re.fullmatch(r"(\d+)\s*[xX×]|[xX×]\s*(\d+)", text.strip()):
        if not 0 < (side := int(match[1] or match[2])) <= MAX_SIDE:
            raise argparse.ArgumentTypeError(f"a side is from 1 to {MAX_SIDE} pixels, not {side}")
        return OneSide(width=side) if match[1] else OneSide(height=side)
    return size_value(text)
