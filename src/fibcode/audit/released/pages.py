"""Today's verdicts and tables, put together as version 0.1.0 had them, so that its files replay."""

import re
from fnmatch import fnmatchcase
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from fibcode.analysis.claims import Evidence, Published, read_claims
from fibcode.analysis.claims.rules import Estimate, not_tested
from fibcode.analysis.fits import fit_all
from fibcode.analysis.pages import markdown_table
from fibcode.audit.released import claims as fitted
from fibcode.audit.released.summary import differences, drift, figure_markdown, headlines
from fibcode.experiments.distance import tables as distance
from fibcode.experiments.low_noise import claims as low_noise
from fibcode.experiments.low_noise.tables import combine
from fibcode.experiments.other_codes import claims as other_codes
from fibcode.experiments.other_codes.tables import duplication, failure_curves
from fibcode.experiments.replication.claims import behaviour, structure
from fibcode.experiments.replication.section.details import cost
from fibcode.experiments.sensitivity import findings as sensitivity
from fibcode.experiments.union_find import findings as union_find
from fibcode.experiments.union_find.tables import compare

_LIGHT = ("no_light_failures", "I", "No error of weight about L defeats the decoder")
_STEEP = ("gamma_above_one", "Abstract, IV-A", "Failures fall super-exponentially: gamma > 1")
_OLD_NAMES = {
    **dict.fromkeys(("no_light_failures", "no_light_witness"), _LIGHT),
    **dict.fromkeys(("gamma_above_one", "superexponential_limit"), _STEEP),
    "distance_proved": ("distance", "II", "The distance exceeds L, for every L from 4"),
}
_UNTESTED = [
    (
        *("degeneracy", "III-B, Eq. 5", "Weights that count degenerate errors decode better"),
        *not_tested("better", "needs a study of more than one weighting"),
    ),
    (
        *("four_defects", "III-B, Fig. 5f", "Bits with four defects do the matching little harm"),
        *not_tested("little harm", "needs a study of more than one rule for these bits"),
    ),
    (
        *("union_find", "I, Appendix A", "Union-find pairing is faster, at a small cost"),
        *not_tested("small cost", "needs a study of more than one engine"),
    ),
]
_SINGLE_SHOT = (
    *("single_shot", "Appendix C", "The Ising model copes with unreliable checks"),
    *not_tested("single-shot", "cited from other work; no noise model here has faulty checks"),
)


def fits(*, counts: pd.DataFrame, seed: int, windows: dict[str, Any]) -> pd.DataFrame:
    table = fit_all(counts, seed=seed, widen=False, **windows).drop(columns="widening")
    return table[
        ~table["fit"].isin(["direct", "odds_crossing"]) & (table["variant"] != "other sizes")
    ]


def all_claims(
    *, published: Published, counts: Any, fits: Any, facts: Any, further: list[Path]
) -> pd.DataFrame:
    evidence = Evidence(published=published, counts=counts, fits=fits, facts=facts)
    exact, rest = _judged(evidence, structure), _judged(evidence, fitted, behaviour)
    untested = pd.DataFrame(_UNTESTED, columns=exact.columns)
    tables = [exact[:-1], untested, exact[-1:], rest, *(read_claims([path]) for path in further)]
    return pd.concat(tables).drop_duplicates("id", keep="last")


def comparison_claims(
    *, published: Published, facts: Any, counts: list[Path], seed: int
) -> pd.DataFrame:
    def of(topic: str) -> list[Path]:
        return [path for path in counts if fnmatchcase(path.stem, f"{topic}-*")]

    evidence = Evidence(
        published=published,
        facts=facts,
        duplication=duplication(lattices=of("duplication")),
        sensitivity=sensitivity.compare(counts=of("sensitivity")),
        **failure_curves(counts=of("codes"), seed=seed),
        **compare(counts=of("union_find"), timings=of("speed"), seed=seed),
    )
    table = _judged(evidence, sensitivity, union_find, other_codes)
    cut, untested = table["id"].tolist().index("toom_stripe") + 1, [_SINGLE_SHOT]
    return pd.concat([table[:cut], pd.DataFrame(untested, columns=table.columns), table[cut:]])


def beyond_claims(
    *,
    published: Published,
    fits: Any,
    replication: Any,
    counts: Any,
    distances: Any,
    witnesses: Any,
    planted: Any,
    spectrum: Any,
    runs: Any,
) -> pd.DataFrame:
    return _judged(Evidence(**combine(**locals()), distance=distances), distance, low_noise)


def article(
    *,
    counts: Any,
    fits: Any,
    claims: Path,
    claims_page: Path,
    pictures: list[Path],
    tables: list[Path],
    template: str,
    captions: dict[str, str],
) -> str:
    def below(page: Path, levels: int) -> str:
        body = re.sub(r"\A# .*\n", "", page.read_text(encoding="utf-8"))
        return re.sub(r"(?m)^#", "#" * (levels + 1), body).strip()

    root, verdicts, moved = claims.parent, read_claims([claims]), drift(fits)
    parts: dict[str, list[str]] = {"figures": [], "comparison": [], "beyond": []}
    for picture in sorted(pictures, key=lambda one: one.stem.replace("threshold_iid", "fig09~")):
        caption = captions[picture.stem].replace("``", "`")
        parts[picture.relative_to(root).parts[0]].append(figure_markdown(picture, caption, root))
    for page in tables:
        parts[page.parent.name].append(below(page, 2))
    absent = "This study does not include them."
    return Template(template).substitute(
        {name: "\n\n".join(blocks) or absent for name, blocks in parts.items()},
        headlines=markdown_table(headlines(verdicts)),
        differences=differences(verdicts),
        cost=markdown_table(cost(counts, fits)),
        drift=markdown_table(moved) if len(moved) else absent,
        claims=below(claims_page, 1),
    )


def _judged(evidence: Evidence, *modules: Any) -> pd.DataFrame:
    table = pd.concat([module.CLAIMS.judge(evidence) for module in modules], ignore_index=True)
    table["verdict"] = table["verdict"].replace("study too small", "differs")
    for row, name in table["id"].items():
        if name in ("dimension", "iterations_crossover"):
            ours = Estimate(*table.loc[row, ["ours", "low", "high", "note"]])
            found = fitted.matches(evidence.published[name], ours)
            table.loc[row, ["verdict", "rule"]] = str(found.verdict), found.rule
        if name in _OLD_NAMES:
            table.loc[row, ["id", "where", "statement"]] = _OLD_NAMES[name]
    return table
