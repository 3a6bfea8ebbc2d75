"""Every fit of a study in one table: a row for each parameter of each fit."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fibcode.analysis import ansatz, threshold
from fibcode.analysis.bootstrap import Fit, NoFit, Sample, resample, summarise
from fibcode.analysis.intervals import Floats
from fibcode.errors import InputError

NOISES = ("iid", "spanning")

_COLUMNS = {
    **dict.fromkeys(("noise", "fit", "variant", "setting", "sizes", "parameter"), "str"),
    **dict.fromkeys(("value", "low", "high", "shift", "shift_low", "shift_high"), "float64"),
    **dict.fromkeys(("p_min", "p_max", "points", "chi_squared", "converged"), "float64"),
    "reason": "str",
    "widening": "float64",
}
_TEXT = {column: "" for column, kind in _COLUMNS.items() if kind == "str"}


class _Task(NamedTuple):
    fit: str
    parameters: Sequence[str]
    method: Callable[[Sample], Fit]
    sizes: Sequence[int]
    variant: str = "headline"
    setting: str = ""


def fit_all(
    counts: pd.DataFrame,
    *,
    sizes: Sequence[int],
    lowest: int = 5,
    min_failures: int = 25,
    half_width: float = 0.01,
    resamples: int = 1000,
    seed: int,
) -> pd.DataFrame:
    """Fit the ansatz and the thresholds at `sizes`, and again with other windows and sizes.

    A fit that fails keeps its rows, with no numbers and a `reason`.

    Args:
        counts: The points of one decoder, as `read_counts` gives them.
        sizes: The sizes of the fits that are compared with the paper.
        lowest: How many of each size's lowest error rates enter the fits of Eq. 7.
        min_failures: A point with fewer failures stays out of those.
        half_width: Eq. 11 is fitted to the error rates this close to the crossing.
        resamples: How many bootstrap resamples make an interval.
        seed: The seed of the resamples.

    Returns:
        A row for each parameter of each fit. `docs/analysis.md` describes the columns.
    """
    if len(sizes) == 0 or lowest < 2 or min_failures < 1 or half_width <= 0 or resamples < 1:
        raise InputError(
            "the fits need a size, lowest >= 2, min_failures >= 1, half_width > 0"
            " and resamples >= 1"
        )
    sizes = sorted(set(sizes))
    rows = []
    for noise in NOISES:
        sample = resample(counts, noise, resamples=resamples, seed=seed)
        every = sorted({*sizes, *sample.L[max(sizes) < sample.L].tolist()})
        tasks = list(_threshold_tasks(sizes, every, half_width))
        if noise == "iid":
            tasks = [*_ansatz_tasks(sizes, every, lowest, min_failures), *tasks]
        rows += [{"noise": noise, **row} for row in _run(tasks, sample)]
    return typed_fits(pd.DataFrame(rows, columns=list(_COLUMNS)))


def read_fits(path: Path | str) -> pd.DataFrame:
    """Read back the table of `fit_all`, as written by `to_csv(index=False)`."""
    return typed_fits(pd.read_csv(path, dtype=dict.fromkeys(_TEXT, str)))


def select(fits: pd.DataFrame, fit: str, noise: str, variant: str = "headline") -> pd.DataFrame:
    """The rows of one fit, indexed by parameter."""
    chosen = (fits["fit"] == fit) & (fits["noise"] == noise) & (fits["variant"] == variant)
    return fits[chosen].set_index("parameter")


def by_size(fits: pd.DataFrame, fit: str, noise: str, parameter: str) -> pd.DataFrame:
    """The values of a parameter that is fitted at each size, with a column `L`."""
    rows = select(fits, fit, noise)
    rows = rows[rows.index == parameter].dropna(subset="value").reset_index()
    return rows.assign(L=rows["sizes"].astype(int))


def headline_sizes(fits: pd.DataFrame) -> list[int]:
    """The sizes of the fits that are compared with the paper."""
    return [int(size) for size in select(fits, "gradients", "iid")["sizes"].iloc[0].split()]


def _ansatz_tasks(
    sizes: list[int], every: list[int], lowest: int, min_failures: int
) -> Iterator[_Task]:
    for size in every:
        line = partial(ansatz.fit_line, size=size, lowest=lowest, min_failures=min_failures)
        yield _Task("line", ansatz.LINE, line, [size], setting=f"lowest={lowest}")
    others = [n for n in range(lowest - 2, lowest + 3) if n >= 2 and n != lowest]
    for name, parameters, fit in (
        ("gradients", ansatz.GRADIENTS, ansatz.fit_gradients),
        ("intercepts", ansatz.INTERCEPTS, ansatz.fit_intercepts),
        ("direct", ansatz.DIRECT, ansatz.fit_direct),
    ):
        for variant, chosen, n in _variants(sizes, every, lowest, others):
            method = partial(fit, sizes=chosen, lowest=n, min_failures=min_failures)
            yield _Task(name, parameters, method, chosen, variant, f"lowest={n}")
    window: dict[str, Any] = {"lowest": lowest, "min_failures": min_failures}
    weighted = partial(ansatz.fit_direct, sizes=sizes, weighted=True, **window)
    yield _Task("direct", ansatz.DIRECT, weighted, sizes, "weighted", f"lowest={lowest}")


def _threshold_tasks(sizes: list[int], every: list[int], half_width: float) -> Iterator[_Task]:
    variants = _variants(sizes, every, half_width, [half_width / 2, half_width * 2])
    forms: tuple[threshold.Form, ...] = ("exponential", "quadratic")
    for form in forms:
        # The two forms nearly coincide where most shots fail, so one set of variants serves.
        for variant, chosen, width in variants if form == "exponential" else variants[:1]:
            method = partial(threshold.fit_threshold, sizes=chosen, half_width=width, form=form)
            yield _Task(form, threshold.SCALING, method, chosen, variant, f"half_width={width:g}")
    pairs = {tuple(sizes[-2:]): "headline"}
    pairs.setdefault(tuple(every[-2:]), "larger sizes")
    pairs |= {pair: "other sizes" for pair in pairwise(every) if pair not in pairs}
    for pair, variant in pairs.items():
        crossing = partial(threshold.fit_crossing, sizes=pair)
        yield _Task("crossing", ["crossing"], crossing, pair, variant)
    for size in every:
        yield _Task("half", ["p_half"], partial(threshold.fit_half_failure, size=size), [size])


def _variants(
    sizes: list[int], every: list[int], window: Any, other_windows: Sequence[Any]
) -> list[tuple[str, list[int], Any]]:
    """The variant's name, its sizes and its window, with the headline first."""
    variants = [("headline", sizes, window), *(("window", sizes, w) for w in other_windows)]
    if len(sizes) > 3:
        variants.append(("without smallest", sizes[1:], window))
    if every != sizes:
        variants.append(("larger sizes", every, window))
    return variants


def _run(tasks: Sequence[_Task], sample: Sample) -> Iterator[dict[str, Any]]:
    headlines: dict[str, Fit] = {}
    for task in tasks:
        label = {"fit": task.fit, "variant": task.variant, "setting": task.setting}
        label["sizes"] = " ".join(map(str, task.sizes))
        try:
            fit = task.method(sample)
        except NoFit as reason:
            yield from ({**label, "parameter": p, "reason": str(reason)} for p in task.parameters)
            continue
        if task.variant == "headline":
            headlines[task.fit] = fit
        for parameter in task.parameters:
            yield label | _numbers(fit, parameter, headlines.get(task.fit, fit))


def _numbers(fit: Fit, parameter: str, headline: Fit) -> dict[str, Any]:
    draws = _widened(fit, parameter)
    row: dict[str, Any] = {
        "parameter": parameter,
        "p_min": fit.points.p.min(),
        "p_max": fit.points.p.max(),
        "points": len(fit.points.p),
        "chi_squared": fit.chi_squared,
        "converged": fit.converged[1:].mean(),
        "widening": fit.widening,
    }
    row["value"], row["low"], row["high"] = summarise(draws)
    if headline is not fit:
        shift = draws - _widened(headline, parameter)
        row["shift"], row["shift_low"], row["shift_high"] = summarise(shift)
    return row


def _widened(fit: Fit, parameter: str) -> Floats:
    """A parameter's draws, moved away from the observed value by the fit's `widening`."""
    draws = np.where(fit.converged, fit.draws[parameter], np.nan)
    if fit.widening == 1:
        return draws
    if parameter in ("A", "alpha", "beta") and np.nanmin(draws) > 0:  # these are factors
        with np.errstate(over="ignore"):
            return np.minimum(draws[0] * (draws / draws[0]) ** fit.widening, 1e300)
    return draws[0] + (draws - draws[0]) * fit.widening


def typed_fits(fits: pd.DataFrame) -> pd.DataFrame:
    """Just the columns of `fit_all`, each with its type."""
    fits = fits.reindex(columns=[*_COLUMNS])
    return fits.astype(dict.fromkeys(_TEXT, object)).fillna(_TEXT).astype(_COLUMNS)
