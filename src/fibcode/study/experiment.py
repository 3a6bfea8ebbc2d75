"""How an experiment is declared. The workflow, the audit, the report and `status` all read this.

Wherever a function is asked for, its import path `module:name` will do. Those of fibcode's own
experiments are not imported until they run, so their `reads` and `settings` are spelt out.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import Field

from fibcode.errors import InputError
from fibcode.sampling.point import Point
from fibcode.study.schema import Section, Sweep, Sweeps

Function = Callable[..., Any] | str


class Setup(NamedTuple):
    """What the callbacks of a declaration are given."""

    study: Any
    """The whole `Study`, which is built on these declarations."""
    settings: Any
    """The experiment's own block of the study."""
    layout: Any
    """The `Layout` of its results."""
    each: Any = None
    """One of the values of a table's `for_each`."""


Reads = Sequence[str] | Mapping[str, str | Callable[[Setup], str | list[str] | None]]
"""The tables that a function takes as keywords, or a mapping from each keyword to its table.

`counts` holds the experiment's points, `replication.fits` is a table of another experiment, and
`runs/*` is a list of all that match. A callback gives paths instead, or None to leave a table out.
"""


class SweepSettings(Section):
    """The settings of an experiment that samples points. Subclass it to add more keys."""

    sweeps: Sweeps = Field(default_factory=dict)
    """The points to simulate, as named grids."""


@dataclass(frozen=True)
class Table:
    """A job that makes one table, or several.

    Args:
        name: The table's file in the experiment's folder, less `.csv`.
        function: Takes its tables and settings as keywords. It returns a `DataFrame`, or for
            several tables a dict of them by name. A costly one may instead yield pieces: functions
            that each give some rows, as dicts. A killed job then keeps its finished pieces, and an
            audit can afford to recompute one.
        reads: The tables that it takes. By default, those that its parameters name.
        settings: Gives its other keywords. By default, the keys of the experiment's settings that
            its parameters name, and `seed`.
        makes: Its files, if they are not just `<name>.csv`.
        for_each: Gives values, each of which gets a job of its own and stands for `{}` in `name`.
        decodes: Gives points whose decoders it runs. It is redone when their behaviour changes.
        costly: Whether it goes to the cluster, and an audit may recompute only a piece of it.
            The others are redone after any change to the study, so mark its inputs as costly too.
    """

    name: str
    function: Function
    reads: Reads | None = None
    settings: Callable[[Setup], dict[str, Any]] | None = None
    makes: Sequence[str] = ()
    for_each: Callable[[Setup], Iterable[Any]] | None = None
    decodes: Callable[[Setup], Iterable[Point]] = lambda setup: ()
    costly: bool = False

    def files(self, each: Any) -> list[str]:
        """The paths that it makes within the experiment's folder."""
        return [file.format(each) for file in self.makes or [f"{self.name}.csv"]]


def crossings(counts: str = "counts", **options: Any) -> Table:
    """The job that makes an experiment's tables `curves` and `crossings`.

    Args:
        counts: The table of counts that it reads.
        options: Further keywords of `fibcode.analysis.curves.curves_of`.
    """
    return Table(
        "crossings",
        "fibcode.analysis.curves:curves_of",
        {"counts": counts},
        lambda setup: {"seed": setup.study.seed} | options,
        makes=["curves.csv", "crossings.csv"],
    )


@dataclass(frozen=True)
class Figure:
    """A figure, which is saved as PNG and PDF with its plotted numbers as CSV.

    Args:
        name: The stem of its files, in `figures/` of the experiment's folder.
        function: Takes as keywords the tables, settings and `seed` that its parameters name. It
            returns a Matplotlib figure and the plotted numbers.
        caption: Its caption in the article and the report.
        reads: The tables that it takes. By default, those that its parameters name.
        category: Its heading in the report. By default, the experiment's title.
        title: A few words that open its caption, and list it in the report. By default, its name.
    """

    name: str
    function: Function
    caption: str
    reads: Reads | None = None
    category: str | None = None
    title: str = ""

    @property
    def label(self) -> str:
        """Its title, with the paper's number if its name is like `fig09_failure_rate`.

        >>> Figure("fig09_rate", "plots:rate", "The rate.", title="The failure rate").label
        "The failure rate (the paper's Fig. 9)"
        """
        title = self.title or self.name.replace("_", " ").capitalize()
        number = re.match(r"fig(\d+)_", self.name)
        return f"{title} (the paper's Fig. {int(number[1])})" if number else title


@dataclass(frozen=True)
class Experiment:
    """One question, and all that answers it. docs/experiments.md has a worked example.

    Args:
        name: Its target, and by default its folder in the results.
        title: Its heading in the article.
        introduction: The Markdown that follows that heading.
        settings: The model of its block in a study. The points of a key `sweeps` get a job each,
            and make the table `counts`.
        paired: Keys of the settings whose sweeps compare every decoder with the first, shot by
            shot. Each key maps to a name, and its points make the table `counts/<name>`.
        tables: What it computes from the counts, or from nothing.
        figures: What it draws.
        claims: A `Claims`, which is judged on an `Evidence` of its tables.
        section: A function from that `Evidence` to `Block`s. By default those go on its page of
            tables, and the article shows its introduction and figures. A block may instead name a
            `part` of the article, which then shows only the figures that such blocks place.
        evidence: The tables in the `Evidence`. By default, all of its own.
        headlines: The ids of its main claims, which the article tabulates and a run prints.
        baseline: Gives the column values that mark the rows of `counts` which it uses.
        folder: Its folder, if it shares one with other experiments.
        prominence: Among the article's new results, the more prominent come first.
        by_default: Whether the default target makes it, in a study that has it.
        more_sweeps: Makes further sweeps of its settings. Their points join the table `counts`.
            If it has a keyword `decoder`, it is also given the study's.
        counts: Another name for that table, as `counts/<name>`, if it shares its folder.
        own_page: Whether every run writes the study's README, if this is at the top of its
            folder. Otherwise only the target `everything` does.
        page_title: The title of that README. By default, the study's name.
        aside: Whether its section goes on the page of side experiments, which the article links to.
    """

    name: str
    title: str
    introduction: str = ""
    settings: type[Section] = SweepSettings
    paired: Mapping[str, str] = field(default_factory=dict)
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()
    claims: Any = None
    section: Function | None = None
    evidence: Reads | None = None
    headlines: Sequence[str] = ()
    baseline: Callable[[Setup], dict[str, Any]] = lambda setup: {}
    folder: str | None = None
    prominence: int = 0
    by_default: bool = False
    more_sweeps: Callable[..., Mapping[str, Sweep]] = lambda settings: {}
    own_page: bool = False
    page_title: str = ""
    aside: bool = False
    counts: str = "counts"

    def __post_init__(self) -> None:
        names = [self.name, *self.paired.values(), *(figure.name for figure in self.figures)]
        for name in [*names, *filter(None, [self.folder]), self.counts.removeprefix("counts/")]:
            if not re.fullmatch(r"[a-z][a-z0-9_]{0,63}", name):
                raise InputError(f"{name!r} cannot be a name; use small letters, digits and _")
        for file in (file for table in self.tables for file in table.files(0)):
            if not re.fullmatch(r"(\w+/)*\w+\.\w+", file):
                raise InputError(f"{file!r} cannot be a table's file; use letters, digits and _")

    def path(self, file: str) -> str:
        """The path of one of its files, from the top of the results."""
        return f"{self.name if self.folder is None else self.folder}/{file}".lstrip("/")
