"""The options for writing a file, and the writing with its progress bar."""

import argparse

from ..analysis.parameters import DISPLAY_PEAK
from ..core.frame import Size
from ..export.convert import Job, convert
from ..export.destination import Destination
from ..sources.source import FrameSource
from .parser import positive_integer
from .picture_options import picture_settings

_USUAL_HDR10_PEAK_NITS = 1000.0


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output options")
    group.add_argument("--frames", type=positive_integer, metavar="N", help="stop after N frames")
    group.add_argument("--depth", type=int, choices=(8, 16), help="bits a channel, for PNG")
    group.add_argument(
        "--hdr10",
        action="store_true",
        help="write PQ in BT.2020: the untouched light, or with picture options, "
        "tone mapped to display_peak (1000 cd/m² unless set)",
    )
    group.add_argument("--overwrite", action="store_true", help="replace files that exist")


def output_job(arguments: argparse.Namespace, name: str, default_size: Size | None = None) -> Job:
    settings = picture_settings(arguments)
    if arguments.hdr10:
        if not (arguments.operator or arguments.preset or arguments.enhance or arguments.set):
            settings = settings.with_operator("none")
        elif DISPLAY_PEAK.name not in settings.values:
            settings = settings.with_values({DISPLAY_PEAK.name: _USUAL_HDR10_PEAK_NITS})
    return Job(
        destination=Destination(name),
        settings=settings,
        size=arguments.size or default_size,
        start_seconds=arguments.start or 0.0,
        frames=arguments.frames,
        depth=arguments.depth,
        hdr10=arguments.hdr10,
        # At another frame rate the sound would no longer fit.
        audio=not (arguments.no_audio or getattr(arguments, "fps", None)),
        overwrite=arguments.overwrite,
    )


def convert_with_progress(source: FrameSource, job: Job) -> None:
    from tqdm import tqdm

    total = job.expected_frames(source.info)
    # `disable=None` draws on a terminal only.
    with tqdm(total=total, unit=" frames", disable=True if total == 1 else None) as bar:
        convert(source, job, bar.update)
