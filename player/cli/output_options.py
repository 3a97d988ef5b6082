"""The output options that `convert` and `demo` share, and running a job with a progress bar."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from ..analysis.parameters import DISPLAY_PEAK
from ..config.presets import saved_preset_file
from ..core.encoding import Transfer
from ..core.errors import unknown_name
from ..core.frame import Size
from ..core.text import printable
from ..export.carry_over import Keep
from ..export.codecs import CODECS, QUALITIES, SPEEDS
from ..export.convert import convert
from ..export.destination import Destination
from ..export.inputs import InputFiles
from ..export.job import Job
from ..pipeline.settings import Settings
from ..sources.source import FrameSource
from .parser import positive_integer, time_value
from .picture_options import has_picture_options, picture_settings

_DEFAULT_HDR_PEAK_NITS = 1000.0
_CODEC_ALIASES = {"avc": "h264", "x264": "h264", "h265": "hevc", "x265": "hevc"}


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output options")
    group.add_argument(
        "--end", type=time_value, metavar="T", help="stop at this time of the source"
    )
    group.add_argument("--frames", type=positive_integer, metavar="N", help="stop after N frames")
    group.add_argument(
        "--keep-numbers",
        action="store_true",
        help="number a sequence's files as the source's frames are, not from 1",
    )
    group.add_argument("--alpha", action="store_true", help="keep alpha in PNG and EXR")
    group.add_argument("--codec", type=_codec, metavar="NAME", help=", ".join(CODECS))
    group.add_argument(
        "--quality",
        type=_quality,
        metavar="LEVEL",
        help=f"{', '.join(QUALITIES)}, or the encoder's CRF; high unless set",
    )
    group.add_argument(
        "--speed",
        type=str.lower,
        choices=SPEEDS,
        metavar="NAME",
        help=f"of the encoder: {', '.join(SPEEDS)}; medium unless set",
    )
    group.add_argument(
        "--depth",
        type=int,
        choices=(8, 10, 16),
        help="bits a channel: 8 or 10 for video, 8 or 16 for PNG",
    )
    hdr = group.add_mutually_exclusive_group()
    hdr.add_argument(
        "--hdr10",
        action="store_true",
        help="write PQ in BT.2020: the untouched light, or with picture options, "
        "tone mapped to display_peak (1000 cd/m² unless set)",
    )
    hdr.add_argument(
        "--hlg", action="store_true", help="the same in HLG, which holds up to 1000 cd/m²"
    )
    group.add_argument("--overwrite", action="store_true", help="replace files that exist")


def has_output_options(arguments: argparse.Namespace) -> bool:
    """Whether any option of `add_output_options` was given."""
    probe = argparse.ArgumentParser(add_help=False)
    add_output_options(probe)
    return any(
        getattr(arguments, key) != unset for key, unset in vars(probe.parse_args([])).items()
    )


def add_carry_over_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("options for what is carried over")
    group.add_argument("--stereo", action="store_true", help="mix surround sound down")
    group.add_argument(
        "--burn-subtitles",
        metavar="WHICH",
        help="draw subtitles into the picture: a file, a track's number or language, "
        "forced, or auto",
    )
    group.add_argument(
        "--no-subtitles", action="store_true", help="leave subtitle tracks and their fonts out"
    )
    group.add_argument(
        "--no-metadata", action="store_true", help="leave the tags out, date and place among them"
    )
    group.add_argument(
        "--strict",
        action="store_true",
        help="write nothing if a frame or a track is lost to damage",
    )


def with_carry_over(job: Job, arguments: argparse.Namespace) -> Job:
    keep = Keep(
        audio=not arguments.no_audio,
        stereo=arguments.stereo,
        subtitles=not arguments.no_subtitles,
        metadata=not arguments.no_metadata,
        timing=arguments.fps is None,
    )
    return replace(job, keep=keep, burn_subtitles=arguments.burn_subtitles, strict=arguments.strict)


def output_job(
    arguments: argparse.Namespace, destination: Destination, default_size: Size | None = None
) -> Job:
    """The job that the output and picture options describe."""
    settings = picture_settings(arguments)
    transfer = Transfer.PQ if arguments.hdr10 else Transfer.HLG if arguments.hlg else Transfer.SRGB
    if transfer is not Transfer.SRGB:
        if not has_picture_options(arguments):
            settings = settings.with_operator("none")
        elif DISPLAY_PEAK.name not in settings.values:
            settings = settings.with_values({DISPLAY_PEAK.name: _DEFAULT_HDR_PEAK_NITS})
    return Job(
        destination=destination,
        settings=settings,
        size=arguments.size or default_size,
        start_seconds=arguments.start or 0.0,
        end_seconds=math.inf if arguments.end is None else arguments.end,
        start_frame=arguments.start_frame,
        frames=arguments.frames,
        keep_numbers=arguments.keep_numbers,
        keep_alpha=arguments.alpha,
        depth=arguments.depth,
        transfer=transfer,
        codec=arguments.codec,
        quality=arguments.quality,
        speed=arguments.speed,
        overwrite=arguments.overwrite,
        inputs=InputFiles(_option_files(arguments, settings)),
    )


def _option_files(arguments: argparse.Namespace, settings: Settings) -> list[Path]:
    """The preset, camera profile, LUT and OpenColorIO config, where they are files."""
    preset = arguments.preset and (saved_preset_file(arguments.preset) or arguments.preset)
    lut, config = settings.lut and settings.lut.path, settings.ocio and settings.ocio.config
    return [
        Path(name) for name in (preset, getattr(arguments, "profile", None), lut, config) if name
    ]


def convert_with_progress(source: FrameSource, job: Job, label: str | None = None) -> None:
    from tqdm import tqdm

    job = job.for_source(source.info)
    total = job.expected_frames(source.info)
    # `disable=None` draws on a terminal only.
    with tqdm(
        desc=label and printable(label),
        total=total,
        unit=" frames",
        disable=True if total == 1 else None,
    ) as bar:
        convert(source, job, bar.update)


def _codec(text: str) -> str:
    word = text.strip().lower().replace(".", "")
    if (name := _CODEC_ALIASES.get(word, word)) not in CODECS:
        raise argparse.ArgumentTypeError(str(unknown_name("codec", text, CODECS)))
    return name


def _quality(text: str) -> str | int:
    word = text.strip().lower()
    if word not in QUALITIES and not word.isdecimal():
        raise argparse.ArgumentTypeError(
            f"'{text}' is not {', '.join(QUALITIES)} or a whole number"
        )
    return int(word) if word.isdecimal() else word
