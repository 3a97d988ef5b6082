"""One observer's way through the trials."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

from .materials import Materials
from .votes import Vote, VoteFile, name_key

QUESTIONS = {
    "overall": "Which picture is better overall?",
    "color": "Which picture has the better colour?",
    "detail": "Which picture shows detail better?",
}


class Trial(NamedTuple):
    """A question about one picture, shown in a left and a right look."""

    question: str
    picture: str
    left: str
    right: str

    @property
    def key(self) -> tuple[str, ...]:
        return self.question, self.picture, name_key(self.left), name_key(self.right)


def shuffled_trials(
    questions: Sequence[str], pictures: Sequence[str], looks: Sequence[str], random: Random
) -> Iterator[Trial]:
    """For each question, every pair once on every picture, then again with its sides swapped."""
    for question in questions:
        order = random.sample(pictures, len(pictures))
        sides = {each: [random.sample(two, 2) for two in combinations(looks, 2)] for each in order}
        for direction in (1, -1):
            for picture in order:
                random.shuffle(sides[picture])
                yield from (Trial(question, picture, *two[::direction]) for two in sides[picture])


class Ballot:
    """One observer's sitting: the trials on which the file has no vote of theirs, in turn."""

    def __init__(
        self, file: VoteFile, observer: str, trials: Sequence[Trial], materials: Materials
    ) -> None:
        self.materials, self.total = materials, len(trials)
        self._file, self._observer = file, observer
        own = (vote for vote in file.read() if name_key(vote.observer) == name_key(observer))
        done = {Trial(vote.question, vote.picture, vote.left, vote.right).key for vote in own}
        self._open = [trial for trial in trials if trial.key not in done]
        self.cast = 0
        """The number of votes cast in this sitting."""

    @property
    def remaining(self) -> int:
        return len(self._open) - self.cast

    @property
    def trial(self) -> Trial | None:
        return self._open[self.cast] if self.remaining else None

    def vote(self, *, left_won: bool) -> None:
        trial = self._open[self.cast]
        checksum = self.materials.checksum(trial.left, trial.right)
        self._file.append(Vote(self._observer, *trial, left_won, checksum))
        self.cast += 1

    def take_back(self) -> None:
        if self.cast:
            self._file.take_back()
            self.cast -= 1
