"""The report of `hdrplay study`, as tables or JSON."""

import argparse
import json
import logging
from collections.abc import Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from tqdm import tqdm

from ..core.errors import HdrplayError, UsageError
from ..core.files import atomic_output, check_writable
from ..core.text import printable
from ..study.materials import Materials
from ..study.plot import plot_rankings
from ..study.scaling import Ranking, rankings
from ..study.votes import Vote, VoteFile
from .metric_options import chosen_metrics

# The module is imported late, so that the z-scores need no SciPy.
if TYPE_CHECKING:
    from ..study.correlation import Correlation

_Correlations = dict[str, "Correlation"]
"""Correlations by the metric's key, best first."""

_log = logging.getLogger(__name__)


def report(arguments: argparse.Namespace, file: VoteFile, materials: Materials) -> None:
    if arguments.plot:
        if arguments.plot.suffix.lower() != ".png":
            raise UsageError(f"{arguments.plot}: --plot needs a name that ends in .png")
        check_writable(arguments.plot, overwrite=arguments.overwrite)
    if not (votes := file.read()):
        cause = "has no votes" if file.path.exists() else "no such file"
        raise HdrplayError(f"{file.path}: {cause}; to vote, name pictures and two or more --look")
    ranked = rankings(votes)
    correlations: list[_Correlations] = [{} for _ in ranked]
    try:
        if not arguments.no_metrics and any(len(each.z_scores) > 2 for each in ranked):
            correlations = _correlations(arguments, votes, ranked, materials)
    except HdrplayError as error:
        # The votes stand by themselves, wherever the pictures have gone.
        if arguments.metric:
            raise
        _log.warning("the metrics are left out: %s", error)
    if arguments.json:
        entries = [
            {**ranking._asdict(), "correlations": {k: c._asdict() for k, c in found.items()}}
            for ranking, found in zip(ranked, correlations, strict=True)
        ]
        print(json.dumps({"rankings": entries}, indent=2, allow_nan=False))
    else:
        print("\n\n".join(map(_tables, ranked, correlations)))
    if arguments.plot:
        if not (whole := [each for each in ranked if each.picture is None and each.z_scores]):
            raise HdrplayError(f"{arguments.plot}: there are no scores to plot yet")
        with atomic_output(arguments.plot, overwrite=arguments.overwrite) as temporary:
            temporary.write_bytes(plot_rankings(whole))


def _correlations(
    arguments: argparse.Namespace,
    votes: Sequence[Vote],
    ranked: Sequence[Ranking],
    materials: Materials,
) -> list[_Correlations]:
    """Each ranking's correlations with the metrics. Over several pictures, merits are means."""
    metrics, display = chosen_metrics(arguments, "correlating them")
    from ..study.correlation import correlate, merits

    if change := materials.changed_since(votes):
        raise HdrplayError(f"{change}; give those again")
    pictures = [
        {
            v.picture
            for v in votes
            if v.question == each.question and each.picture in (None, v.picture)
        }
        for each in ranked
    ]
    needed = {
        (picture, look)
        for ranking, own in zip(ranked, pictures, strict=True)
        for picture in own
        for look in ranking.z_scores
    }
    merit = {
        (picture, look): merits(materials.frame(picture), materials.look(look), metrics, display)
        for picture, look in tqdm(sorted(needed), unit="picture", leave=False, disable=None)
    }

    def of(ranking: Ranking, own: set[str]) -> _Correlations:
        found = {}
        for key in next(iter(merit.values())):
            means = [fmean(merit[each, look][key] for each in own) for look in ranking.z_scores]
            if correlation := correlate(means, list(ranking.z_scores.values())):
                found[key] = correlation
        return dict(sorted(found.items(), key=lambda item: -item[1].pearson))

    return list(map(of, ranked, pictures))


def _tables(ranking: Ranking, correlations: _Correlations) -> str:
    subject = ranking.question + (f", {ranking.picture}" if ranking.picture else "")
    lines = [f"{subject}: {_count(ranking.votes, 'vote')}, {_count(ranking.observers, 'observer')}"]
    width = max(map(len, ranking.z_scores), default=0)
    interval = f" ± {ranking.interval:.4f}" if ranking.interval else ""
    lines += [f"  {look:<{width}} {z:8.4f}{interval}" for look, z in ranking.z_scores.items()]
    if ranking.unvoted_pairs:
        lines.append(
            f"  No scores yet: {_count(ranking.unvoted_pairs, 'pair')} still without a vote."
        )
    elif not interval:
        lines.append("  Intervals need three votes on every pair.")
    if correlations and ranking.picture is None:
        width = max(*map(len, correlations), len("metric"))
        lines += ["", f"  {'metric':<{width}}   Pearson        p  Spearman        p"]
        lines += [
            "  {:<{}} {:9.4f} {:8.4f} {:9.4f} {:8.4f}".format(key, width, *correlation)
            for key, correlation in correlations.items()
        ]
    return "\n".join(map(printable, lines))


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
