"""The page of a study of one's own."""

from collections.abc import Iterator

import pandas as pd

from fibcode.analysis.claims import Evidence
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import comparison_text, crossing_rows
from fibcode.analysis.intervals import BOUNDS, binomial_interval
from fibcode.analysis.pages import Block, estimate_cells, figure_here, literal, number_cells
from fibcode.experiments.thresholds.comparisons import LEAST_FAILURES, PER_ROUND
from fibcode.experiments.thresholds.figures import MAX_PANELS
from fibcode.noise.distances import Distance

_CROSSINGS = (
    "A shot fails if its correction is wrong. A crossing belongs to its"
    " two sizes and to its decoder, and small sizes can cross far from the threshold. It is given"
    " only if the larger size is clearly better at one sampled rate, and clearly worse at a higher"
    " one. It is interpolated in log-odds, and a coarse grid of rates widens its interval."
)
_CODES = (
    "A distance marked ≤ is the weight of the lightest logical error that a short search met."
    " `fibcode distance` searches for longer, and lists the faults."
)
_RATIOS = (
    "Each decoder's failure rate over that of the first. Sampled directly, both meet the same"
    " errors, which the interval leaves out of account, so it errs wide."
)
_SUPPRESSION = (
    "Λ is how many times the rate falls when the distance grows by 2. It is of the rates for a"
    f" round where there are rounds, and needs {LEAST_FAILURES} failures at both distances."
)
_PSEUDO = (
    "The p at which a code fails as often, in a round if it has rounds, as one of k bare bits or"
    " qubits does. It is interpolated in the logarithms, between rates clearly on each side."
)
_HEADINGS = {"panel": "Noise", "name": "Code", "decoder_name": "Decoder", "p": "p"}


def section(evidence: Evidence) -> list[Block]:
    rates, crossings = evidence.rates, evidence.crossings
    systems = [(str(name), rows) for name, rows in rates.groupby("system", sort=False)]
    findings = [
        f"- **{literal(_title(rows))}.** {' '.join(_findings(rows, where(crossings, system=name)))}"
        for name, rows in systems[:MAX_PANELS]
    ]
    findings += [*_unchecked(evidence.counts), "\nBrackets hold 95% intervals."]
    if (more := rates["panel"].nunique() - MAX_PANELS) > 0:
        findings.append(f"The tables have {more} more kinds of noise, which are not drawn.")
    pictures = ["by_round"] * bool(rates["rounds"].any()) + ["threshold_log"]
    pictures += ["threshold_linear"] * bool((rates["value"] > 0.01).any())
    pictures += ["heralded_share"] * bool(rates["heralded"].any())
    titles = {name: _title(rows) for name, rows in systems}
    named = crossings.assign(system=crossings["system"].map(titles))
    results = {
        "Codes": (_CODES, _codes(evidence.codes)),
        "Decoders": (_RATIOS, _estimates(evidence.ratios, "Ratio", over="Over")),
        "Suppression": (
            _SUPPRESSION,
            _estimates(evidence.suppression, "Λ", smaller_name="From", distances="Distances"),
        ),
        "Pseudo-thresholds": (_PSEUDO, _estimates(evidence.pseudo_thresholds, "Pseudo-threshold")),
        "Crossings": (_CROSSINGS, crossing_rows(named)),
    }
    return [
        Block("", "\n".join(findings), part="abstract"),
        Block("", "".join(map(figure_here, pictures)), part="results"),
        *(Block(title, text, table, "results") for title, (text, table) in results.items()),
        *(Block(literal(name), table=_rates(rows)) for name, rows in systems),
    ]


def _title(rows: pd.DataFrame) -> str:
    first, *others = map(str, rows.sort_values("L")["name"].unique())
    codes = first + "".join(f" {'to' if len(others) > 1 else 'and'} {x}" for x in others[-1:])
    return f"{codes}; {rows['panel'].iloc[0]}; {rows['decoder_name'].iloc[0]} decoder"


def _findings(rows: pd.DataFrame, crossings: pd.DataFrame) -> Iterator[str]:
    largest = where(rows, L=rows["L"].max())
    name, lowest = (
        literal(str(largest["name"].iloc[0])),
        largest[largest["value"] > 0].nsmallest(1, "p"),
    )
    if lowest.empty:
        yield f"No shot of {largest['shots'].sum():,} failed on {name}."
    for row in lowest.itertuples():
        rate = estimate_cells(_by_round(lowest) if row.rounds else lowest).iloc[0]
        yield f"At p = {row.p:g}, {name} fails at {rate} a {'round' if row.rounds else 'shot'}."
    for last in crossings.tail(1).to_dict("records"):
        text = comparison_text(last)
        yield f"{text[0].upper()}{text[1:]}."
    if heralded := largest["heralded"].sum():
        failures = largest["failures"].sum()
        share, low, high = (f"{100 * float(x):.3g}%" for x in binomial_interval(heralded, failures))
        yield (
            f"On {name} the decoder gave up in {heralded:,} of the {failures:,} sampled failures,"
            f" which is {share} [{low}, {high}]."
        )


def _unchecked(counts: pd.DataFrame) -> Iterator[str]:
    for row in counts.to_dict("records") if "method" in counts else ():
        if not row["effective_shots"]:
            reason = row["method"] if row["runs"] else "every shot was discarded"
            place = f"L = {row['L']} and p = {row['p']:g} in {literal(', '.join(row['sweeps']))}"
            yield f"- **No rate at {place}**, with {literal(row['decoder'])}: {reason}."


def _codes(codes: pd.DataFrame) -> pd.DataFrame:
    def bounds(name: str) -> list[str]:
        pairs = zip(codes[f"{name}_low"], codes[name], strict=True)
        return [
            "-"
            if pd.isna(low)
            else str(Distance(int(low), None if pd.isna(high) else int(high), []))
            for low, high in pairs
        ]

    table = codes[["name", "definition", "L"]].set_axis(["Code", "Definition", "L"], axis=1)
    table = table.assign(n=number_cells(codes["n"], ".0f"), k=number_cells(codes["k"], ".0f"))
    table["Distance"], circuit = bounds("d"), bounds("circuit_d")
    if set(circuit) != {"-"}:
        table["Circuit's distance"] = circuit
        table["Noise"] = codes["panel"].where(codes["circuit_d_low"].notna(), "-")
    return table.drop_duplicates()


def _estimates(rows: pd.DataFrame, heading: str, **more: str) -> pd.DataFrame:
    if rows.empty:
        return rows
    names = {key: name for key, name in (_HEADINGS | more).items() if key in rows}
    return rows[list(names)].rename(columns=names).assign(**{heading: estimate_cells(rows)})


def _by_round(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[PER_ROUND].set_axis(BOUNDS, axis=1)


def _rates(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.sort_values(["L", "p"])
    counted = [x for x in ("shots", "failures", "heralded", "discards") if x in rows]
    table = rows[["name", "L", "p", *counted]].rename(columns={"name": "code"}).astype(object)
    if "runs" in rows and (is_split := rows["runs"] > 0).any():
        table.loc[is_split, counted] = "-"
        table["method"] = ("splitting, " + rows["runs"].astype(str) + " runs").where(
            is_split, "direct"
        )
    table["failure rate"] = estimate_cells(rows)
    if rows["rounds"].any():
        table["rounds"], table["for a round"] = rows["rounds"], estimate_cells(_by_round(rows))
    shares = rows.assign(low=rows["heralded_low"], high=rows["heralded_high"])
    table["heralded share"] = estimate_cells(shares, "heralded_share").where(
        rows["failures"] > 0, "-"
    )
    return table
