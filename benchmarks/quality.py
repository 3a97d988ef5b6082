"""Score hdrplay and its peers on natural pictures and real HDR grades, and write contact sheets.

The files are read from the folder that HDRPLAY_TEST_MEDIA names.
"""

import argparse
import os
import sys
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

import hdrplay
from benchmarks import quality_grades
from benchmarks.contact_sheet import Tile, contact_sheet
from benchmarks.quality_peers import PEERS, Codes, Light, PeerError, ToneMap
from benchmarks.quality_table import markdown_table
from hdrplay.color.primaries import LUMINANCE_WEIGHTS
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.metrics.comparison import Comparison
from hdrplay.metrics.registry import select_metrics
from hdrplay.metrics.tmqi import BLOCK_PIXELS, overall_quality, statistical_naturalness
from hdrplay.operators.registry import OPERATORS

PICTURES = {
    "Desk": "exr/Desk.exr",
    "GoldenGate": "exr/GoldenGate.exr",
    "Cannon": "exr/Cannon.exr",
    "memorial": "stills/memorial.hdr",
    "nancy_church": "stills/nancy_church.hdr",
    "venice_sunset": "stills/venice_sunset_1k.hdr",
}
LOG_AVERAGE_NITS = 20.0

_WHOLE_BLOCKS = "tmqi_whole_blocks"
_COLUMNS = {
    "TMQI": ("tmqi", ".3f"),
    "Whole blocks": (_WHOLE_BLOCKS, ".3f"),
    "Fidelity": ("tmqi_fidelity", ".3f"),
    "Naturalness": ("tmqi_naturalness", ".3f"),
    "Clipped": ("clipped", ".1%"),
    "Global contrast": ("global_contrast_change", ".2f"),
    "Dark detail lost": ("detail_loss_dark", ".1%"),
    "Bright detail lost": ("detail_loss_bright", ".1%"),
}


class Result(NamedTuple):
    picture: Image.Image
    scores: dict[str, float]


Results = dict[str, dict[str, Result]]
"""By tone mapper, then by picture."""


def load(path: Path) -> Light:
    with hdrplay.open(path) as source:
        nits = np.maximum(next(iter(source)).to_nits(), 0)
    luminance = nits @ LUMINANCE_WEIGHTS
    log_average = np.exp(np.log(luminance[luminance > 0]).mean())
    return nits * np.float32(LOG_AVERAGE_NITS / log_average)


def _ours(nits: Light, **settings: Any) -> Codes:
    return np.rint(255 * hdrplay.tonemap(nits, **settings)).astype(np.uint8)


def tone_mappers(*, all_operators: bool, peers: bool) -> dict[str, ToneMap]:
    mappers: dict[str, ToneMap] = {
        f"hdrplay {preset}": partial(_ours, preset=preset) for preset in ("natural", "thesis")
    }
    # The presets above are the perceptual operator.
    operators = [name for name in OPERATORS if name != "perceptual"]
    for name in operators if all_operators else ["bt2390"]:
        mappers[f"hdrplay {name}"] = partial(_ours, operator=name)
    for name in ENHANCERS if all_operators else []:
        if not ENHANCERS[name].needs_depth:
            mappers[f"hdrplay natural + {name}"] = partial(_ours, enhance=name)
    return mappers | PEERS if peers else mappers


def score(nits: Light, codes: Codes) -> Result:
    comparison = Comparison(
        select_metrics(key for key, _ in _COLUMNS.values() if key != _WHOLE_BLOCKS)
    )
    comparison.add(nits, codes / 255)
    scores = comparison.scores()
    # The reference implementation pads edge blocks with black, which counts as contrast.
    height, width = (side - side % BLOCK_PIXELS for side in codes.shape[:2])
    naturalness = statistical_naturalness(codes[:height, :width] @ LUMINANCE_WEIGHTS)
    scores[_WHOLE_BLOCKS] = overall_quality(scores["tmqi_fidelity"], naturalness)
    return Result(Image.fromarray(codes), scores)


def measure(mappers: dict[str, ToneMap], pictures: dict[str, Light]) -> Results:
    """Best first. A peer that cannot run is left out, with a note."""
    results = {}
    for mapper, tone_map in mappers.items():
        try:
            results[mapper] = {name: score(nits, tone_map(nits)) for name, nits in pictures.items()}
        except PeerError as error:
            print(f"{mapper} is left out: {error}", file=sys.stderr)
    return dict(sorted(results.items(), key=lambda item: -_mean(item[1], "tmqi")))


def _mean(row: dict[str, Result], key: str) -> float:
    return fmean(result.scores[key] for result in row.values())


def report(results: Results) -> str:
    """In Markdown."""
    means = {
        mapper: [format(_mean(row, key), style) for key, style in _COLUMNS.values()]
        for mapper, row in results.items()
    }
    each = {
        mapper: [f"{one.scores['tmqi']:.3f} ({one.scores['clipped']:.1%})" for one in row.values()]
        for mapper, row in results.items()
    }
    names = list(next(iter(results.values())))
    return (
        f"Means, with each picture at a log average of {LOG_AVERAGE_NITS:g} cd/m²:\n\n"
        f"{markdown_table(list(_COLUMNS), means)}\n"
        f"TMQI of each picture, and its share of clipped pixels:\n\n{markdown_table(names, each)}"
    )


def save_pictures(results: Results, folder: Path) -> None:
    rows = []
    for mapper, row in results.items():
        for name, result in row.items():
            result.picture.save(folder / f"{name}-{mapper.replace(' ', '-')}.png")
        rows.append(
            [Tile(one.picture, f"{mapper} {one.scores['tmqi']:.3f}") for one in row.values()]
        )
    contact_sheet(rows).save(folder / "contact-sheet.png")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.quality", description=__doc__)
    parser.add_argument(
        "--all-operators", action="store_true", help="add every operator and enhancer"
    )
    parser.add_argument("--only", choices=("scenes", "grades"), help="run one half")
    parser.add_argument("--no-peers", action="store_true", help="score only hdrplay")
    parser.add_argument(
        "--out", type=Path, default=Path("out/quality"), metavar="DIR", help="default: %(default)s"
    )
    arguments = parser.parse_args()
    if not (media := os.environ.get("HDRPLAY_TEST_MEDIA")):
        parser.error(f"set HDRPLAY_TEST_MEDIA to a folder with {', '.join(PICTURES.values())}")
    mappers = tone_mappers(all_operators=arguments.all_operators, peers=not arguments.no_peers)
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
        reports = []
        if arguments.only != "grades":
            pictures = {name: load(Path(media, path)) for name, path in PICTURES.items()}
            results = measure(mappers, pictures)
            save_pictures(results, arguments.out)
            reports.append(report(results))
        if arguments.only != "scenes":
            peers = not arguments.no_peers
            reports.append(quality_grades.report(Path(media), arguments.out, peers=peers))
        print("\n".join(reports), end="")
        (arguments.out / "scores.md").write_text("\n".join(reports), encoding="utf-8")
    except (hdrplay.HdrplayError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
