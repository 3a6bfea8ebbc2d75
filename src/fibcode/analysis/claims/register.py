"""A list of claims, each a small function from evidence to a finding."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import pandas as pd

from fibcode.analysis.claims.published import Published
from fibcode.analysis.claims.rules import Finding
from fibcode.analysis.fits import headline_sizes

COLUMNS = ("id", "where", "statement", *Finding._fields)

E = TypeVar("E")


class Evidence(NamedTuple):
    """What the claims about the Fibonacci code and the probe decoder are judged on."""

    published: Published
    counts: pd.DataFrame
    fits: pd.DataFrame
    facts: pd.DataFrame

    def points(self, noise: str) -> pd.DataFrame:
        """The counts under one noise model, at the sizes that are compared with the paper."""
        sized = self.counts["L"].isin(headline_sizes(self.fits))
        return self.counts[sized & (self.counts["noise"] == noise)]


class Claims(Generic[E]):
    """Claims that are judged on one kind of evidence, in the order they were added.

    >>> from fibcode.analysis.claims.rules import Estimate, exceeds
    >>> claims = Claims[Estimate]()
    >>> @claims.add("steep", "IV", "The slope is above 1")
    ... def steep(slope):
    ...     return exceeds(1, slope)
    >>> claims.judge(Estimate(1.5, 1.4, 1.6))[["id", "paper", "ours", "verdict"]]
          id paper  ours verdict
    0  steep   > 1   1.5  agrees
    """

    def __init__(self) -> None:
        self._claims: dict[str, tuple[str, str, Callable[[E], Finding]]] = {}

    def add(
        self, id: str, where: str, statement: str
    ) -> Callable[[Callable[[E], Finding]], Callable[[E], Finding]]:
        """Register a function, with the claim's place in the paper and its gist."""

        def register(test: Callable[[E], Finding]) -> Callable[[E], Finding]:
            if id in self._claims:
                raise ValueError(f"there is already a claim {id!r}")
            self._claims[id] = where, statement, test
            return test

        return register

    def judge(self, evidence: E) -> pd.DataFrame:
        """A row for each claim. Tables from different lists can be concatenated."""
        rows = [
            (id, where, statement, *test(evidence))
            for id, (where, statement, test) in self._claims.items()
        ]
        table = pd.DataFrame(rows, columns=list(COLUMNS))
        return table.assign(verdict=table["verdict"].map(str))
