"""A list of claims, each a small function from evidence to a finding."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Generic, TypeVar

import pandas as pd

from fibcode.analysis.claims.rules import Finding
from fibcode.analysis.csv_files import read_csv
from fibcode.errors import InputError

COLUMNS = ("id", "where", "statement", *Finding._fields)

E = TypeVar("E")
Test = Callable[[E], Finding]


class Evidence(SimpleNamespace):
    """What an experiment's claims are judged on: its tables, as attributes."""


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
        self._claims: dict[str, tuple[str, str, Test[E]]] = {}

    def add(self, id: str, where: str, statement: str) -> Callable[[Test[E]], Test[E]]:
        """Register a function, with the claim's place in the paper and its gist."""

        def register(test: Test[E]) -> Test[E]:
            if id in self._claims:
                raise ValueError(f"there is already a claim {id!r}")
            self._claims[id] = where, statement, test
            return test

        return register

    def __iter__(self) -> Iterator[tuple[str, str, str, Test[E]]]:
        """The id, place, statement and function of each claim."""
        return ((id, *claim) for id, claim in self._claims.items())

    def judge(self, evidence: E) -> pd.DataFrame:
        """A row for each claim. Tables from different lists can be concatenated."""
        rows = [(id, where, statement, *test(evidence)) for id, where, statement, test in self]
        table = pd.DataFrame(rows, columns=list(COLUMNS))
        return table.assign(verdict=table["verdict"].map(str))


def read_claims(paths: Iterable[Path]) -> pd.DataFrame:
    """The tables of `Claims.judge` in these files, as one. An id may have only one meaning."""
    text = dict.fromkeys({*COLUMNS} - {"ours", "low", "high", "least", "most"}, str)
    tables = [read_csv(x, dtype=text, keep_default_na=False, na_values=[""]) for x in paths]
    tables = [table for table in tables if len(table)] or tables or [pd.DataFrame(columns=COLUMNS)]
    claims = pd.concat(tables, ignore_index=True)
    if len(twice := claims["id"][claims["id"].duplicated()]):
        raise InputError(f"two experiments have a claim {twice.iloc[0]!r}; rename one")
    # The tables of earlier versions say nothing of readings.
    claims = claims.reindex(columns=[*dict.fromkeys([*claims.columns, *COLUMNS])])
    claims = claims.astype({"readings": object})
    return claims.fillna(dict.fromkeys(("note", "paper", "where", "readings"), ""))
