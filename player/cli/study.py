"""`hdrplay study`: vote on pairs of looks, or report on the votes."""

import argparse
import getpass
import logging
from pathlib import Path
from random import Random

from ..core.errors import UsageError
from ..core.files import check_writable
from ..study.ballot import QUESTIONS, Ballot, shuffled_trials
from ..study.materials import Materials
from ..study.votes import VoteFile, name_key
from .metric_options import add_metric_options
from .parser import size_value, time_value
from .source_options import add_source_options, source_options
from .study_report import report
from .wildcards import expand_wildcards

_VOTING_OPTIONS = ("look", "observer", "question", "size", "fs")
_REPORT_OPTIONS = ("plot", "json", "metric", "no_metrics")

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("votes", type=Path, metavar="VOTES.csv", help="where the votes are kept")
    parser.add_argument(
        "pictures",
        nargs="*",
        metavar="PICTURE",
        help="what to vote on; with none, print the report",
    )
    parser.add_argument(
        "--at", type=time_value, metavar="TIME", help="the frame to take from clips"
    )
    group = parser.add_argument_group("voting options")
    group.add_argument(
        "--look",
        action="append",
        metavar="NAME|FILE",
        help="an operator, a preset or a preset's TOML file; give two or more",
    )
    group.add_argument("--observer", metavar="NAME", help="who is voting; else your login name")
    group.add_argument(
        "--question",
        action="append",
        choices=list(QUESTIONS),
        help="what to judge (overall); may be repeated",
    )
    group.add_argument("--size", type=size_value, metavar="WxH", help="the window's size")
    group.add_argument("--fs", "--fullscreen", action="store_true", help="start in full screen")
    group = parser.add_argument_group("report options")
    group.add_argument("--json", action="store_true", help="print one JSON object")
    group.add_argument("--plot", type=Path, metavar="FILE.png", help="draw the z-scores")
    group.add_argument("--overwrite", action="store_true", help="replace a plot that exists")
    group.add_argument("--no-metrics", action="store_true", help="leave out the correlations")
    add_metric_options(parser)
    add_source_options(parser)


def run(arguments: argparse.Namespace) -> None:
    path = arguments.votes
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        raise UsageError(f"{path}: name the file of votes first, such as votes.csv")
    use = "the report; name no pictures" if arguments.pictures else "voting; name the pictures"
    for name in _REPORT_OPTIONS if arguments.pictures else _VOTING_OPTIONS:
        if getattr(arguments, name):
            raise UsageError(f"--{name.replace('_', '-')} is for {use}")
    materials = Materials(path.parent, source_options(arguments), arguments.at or 0.0)
    (_vote if arguments.pictures else report)(arguments, VoteFile(path), materials)


def _vote(arguments: argparse.Namespace, file: VoteFile, materials: Materials) -> None:
    looks = list(dict.fromkeys(map(materials.look_name, arguments.look or ())))
    if len(set(map(name_key, looks))) < max(len(looks), 2):
        raise UsageError("give two or more different looks, such as --look natural --look reinhard")
    pictures = list(
        dict.fromkeys(map(materials.picture_name, expand_wildcards(arguments.pictures)))
    )
    observer = (arguments.observer or _login_name()).strip()
    if not observer:
        raise UsageError("say who is voting, with --observer NAME")
    # Whatever would stop the study part of the way through is found now.
    check_writable(file.path, overwrite=True)
    file.check([observer, *looks, *pictures])
    for look in looks:
        materials.look(look)
    for picture in pictures:
        materials.frame(picture)
    if change := materials.changed_since(file.read()):
        _log.warning("%s: %s; to keep those votes apart, start another file", file.path, change)
    questions = list(dict.fromkeys(arguments.question or ["overall"]))
    trials = list(shuffled_trials(questions, pictures, looks, Random()))
    ballot = Ballot(file, observer, trials, materials)
    if ballot.remaining:
        from ..ui.study_window import run_study_window

        run_study_window(ballot, arguments.size, fullscreen=arguments.fs)
    print(f"{observer} has voted on {ballot.total - ballot.remaining} of {ballot.total} pairs.")
    if ballot.remaining:
        print("Run the same command again to go on.")
    else:
        print("For the next person, give another --observer. For the report, name only the votes.")


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""
