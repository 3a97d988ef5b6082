"""From votes to a scale of preference, by Thurstone's case V as Skjerven applies it (4.3, 6.1)."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .votes import Vote

_LOGIT_TO_Z = 0.6088
"""The factor that the thesis's tables imply. Its logit, unlike a probit, is always finite."""


class Ranking(NamedTuple):
    """The looks in order of preference, on one question."""

    question: str
    picture: str | None
    """None for all pictures together."""
    votes: int
    observers: int
    z_scores: dict[str, float]
    """By look, best first. It is empty until every pair has a vote."""
    interval: float | None
    """Half of each score's 95% interval, once every pair has three votes."""
    unvoted_pairs: int


def z_scores(wins: NDArray[np.int64]) -> NDArray[np.float64]:
    """Each look's z-score. `wins[i, j]` counts the votes for j over i."""
    z = _LOGIT_TO_Z * np.log((wins + 0.5) / (wins.T + 0.5))
    return np.asarray(z.sum(axis=0) / (len(wins) - 1))


def montag_interval(looks: int, votes_a_pair: int) -> float | None:
    """Half the 95% interval of a z-score, by Montag's empirical formula."""
    if votes_a_pair < 3:
        return None
    return float(1.96 * 1.76 * (looks + 3.08) ** -0.613 * (votes_a_pair - 2.55) ** -0.491)


def rankings(votes: Sequence[Vote]) -> list[Ranking]:
    """A ranking for each question over all pictures, then one for each if there are several."""
    found = []
    for question in dict.fromkeys(vote.question for vote in votes):
        asked = [vote for vote in votes if vote.question == question]
        found.append(_ranking(asked, None))
        if len(pictures := sorted({vote.picture for vote in asked})) > 1:
            found += [_ranking([v for v in asked if v.picture == each], each) for each in pictures]
    return found


def _ranking(votes: Sequence[Vote], picture: str | None) -> Ranking:
    looks = sorted({look for vote in votes for look in (vote.left, vote.right)})
    wins = np.zeros((len(looks), len(looks)), np.int64)
    for vote in votes:
        loser, winner = (vote.right, vote.left) if vote.left_won else (vote.left, vote.right)
        wins[looks.index(loser), looks.index(winner)] += 1
    counts = [int(wins[i, j] + wins[j, i]) for i, j in combinations(range(len(looks)), 2)]
    scores = sorted(zip(looks, z_scores(wins).tolist(), strict=True), key=lambda each: -each[1])
    return Ranking(
        votes[0].question,
        picture,
        len(votes),
        len({vote.observer for vote in votes}),
        dict(scores) if min(counts) else {},
        montag_interval(len(looks), min(counts)),
        counts.count(0),
    )
