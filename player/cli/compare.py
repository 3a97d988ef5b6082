"""`hdrplay compare`: quality metrics for a tone-mapped picture or clip."""

import argparse
import json
import logging
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from PIL import Image
from tqdm import tqdm

from ..api.light import frame_to_nits
from ..color.transfer import linear_to_srgb
from ..core.encoding import REFERENCE_WHITE_NITS
from ..core.errors import HdrplayError
from ..core.files import atomic_output, check_writable
from ..core.frame import Light
from ..core.text import printable
from ..metrics.frame_pairs import frame_pairs
from ..sources.opening import open_source
from ..sources.options import SourceOptions
from ..sources.source import FrameSource
from .metric_options import add_metric_options, chosen_metrics
from .parser import positive_integer
from .source_options import add_source_options, source_options
from .wildcards import playable_name

# The metrics are imported late, so that --help works without SciPy.
if TYPE_CHECKING:
    from ..metrics.comparison import Comparison

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("hdr", metavar="HDR", help="the source, which the source options describe")
    parser.add_argument("ldr", metavar="LDR", help="the tone-mapped picture or clip")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--maps", type=Path, metavar="DIR", help="write pictures of where the loss is"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace maps that exist")
    parser.add_argument(
        "--frames", type=positive_integer, metavar="N", help="only the first N frames"
    )
    add_metric_options(parser)
    add_source_options(parser)


def run(arguments: argparse.Namespace) -> None:
    comparison = _comparison(arguments)
    with (
        open_source(playable_name(arguments.hdr), source_options(arguments)) as hdr,
        open_source(playable_name(arguments.ldr), SourceOptions()) as ldr,
    ):
        if arguments.maps:
            inputs = hdr.info.files + ldr.info.files
            _check_maps(comparison, arguments.maps, inputs, overwrite=arguments.overwrite)
        try:
            _score(comparison, hdr, ldr, arguments.frames)
        except MemoryError:
            raise HdrplayError(
                f"{hdr.info.name}: out of memory; choose fewer metrics with --metric"
            ) from None
    if not comparison.scores():
        raise HdrplayError(f"{arguments.ldr}: flicker needs a clip of two frames or more")
    for name, loss_map in comparison.maps.items():
        path = _map_path(arguments.maps, name)
        with atomic_output(path, overwrite=arguments.overwrite) as temporary:
            Image.fromarray(loss_map.picture).save(temporary, "PNG")
    if arguments.json:
        report = {"frames": comparison.frame_count, **comparison.scores()}
        print(json.dumps(report, indent=2, allow_nan=False))
    else:
        _print_table(comparison, arguments.maps)


def _comparison(arguments: argparse.Namespace) -> "Comparison":
    metrics, display = chosen_metrics(arguments, "compare")
    from ..metrics.comparison import Comparison

    return Comparison(metrics, display=display, draw_maps=arguments.maps is not None)


def _map_path(folder: Path, metric_name: str) -> Path:
    return folder / f"{metric_name}.png"


def _check_maps(
    comparison: "Comparison", folder: Path, inputs: tuple[Path, ...], *, overwrite: bool
) -> None:
    if folder.exists() and not folder.is_dir():
        raise HdrplayError(f"{folder}: is a file; give --maps a folder")
    folder.mkdir(parents=True, exist_ok=True)
    for metric in comparison.metrics:
        if metric.map_legend is None:
            continue
        path = _map_path(folder, metric.name)
        if path.exists() and any(path.samefile(file) for file in inputs):
            raise HdrplayError(f"{path}: is being compared; give --maps another folder")
        check_writable(path, overwrite=overwrite)


def _score(comparison: "Comparison", hdr: FrameSource, ldr: FrameSource, limit: int | None) -> None:
    total = min(filter(None, (hdr.info.frame_count, limit)), default=None)
    with (
        closing(frame_pairs(hdr, ldr, limit)) as pairs,
        tqdm(pairs, total=total, unit="frame", leave=False, disable=total == 1 or None) as progress,
    ):
        warned = False
        for hdr_frame, ldr_frame in progress:
            shown = frame_to_nits(ldr_frame) / REFERENCE_WHITE_NITS
            if not warned and ldr_frame.light is not Light.SDR and (shown > 1.01).any():
                warned = True
                _log.warning(
                    "%s: is HDR, and is scored as clipped at SDR white; "
                    "name the source first and the tone-mapped file second",
                    ldr.info.name,
                )
            comparison.add(
                frame_to_nits(hdr_frame),
                linear_to_srgb(shown),
                light=hdr_frame.light,
                calibrated=hdr_frame.calibrated,
            )


def _print_table(comparison: "Comparison", folder: Path) -> None:
    values = comparison.scores()
    is_clip = comparison.frame_count > 1
    width = max(map(len, values))
    if is_clip:
        print(f"Means of {comparison.frame_count} frames\n")
    for metric in comparison.metrics:
        for score in metric.scores:
            if score.key in values:
                print(f"{score.key:<{width}} {values[score.key]:9.4f}  {score.meaning}")
    if comparison.maps:
        print()
    for metric in comparison.metrics:
        if loss_map := comparison.maps.get(metric.name):
            frame = f" (frame {loss_map.frame_number})" if is_clip else ""
            print(f"{printable(str(_map_path(folder, metric.name)))}{frame}  {metric.map_legend}")
