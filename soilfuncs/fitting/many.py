"""Fitting every sample of a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from tqdm import tqdm

from ..checks import InputError
from ..retention import Model, model_named
from .batch import Batch, Index
from .diagnostics import NO_FALL, cautions, is_flat, refusals
from .engine import optimise
from .problem import Problem, problems_for
from .single import interval_ends
from .weights import weights_for

CHUNK_POINTS = 12_000  # enough to spread numpy's overhead, few enough to bound the memory


def fit_many(
    table: pd.DataFrame,
    model: str = "vg",
    fixed: Mapping[str, float] | None = None,
    weights: ArrayLike | None = None,
    intervals: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Fit each sample and branch of a table with the columns sample, h and theta. Arguments are as in `fit`.

    A sample that cannot be fitted gets the status "failed" and stops no other. `model="all"` gives a row for
    each model, lowest AICc first. A `weight` column is used if `weights` is not given, and `attrs["weights"]`
    says which were. `intervals` adds `<name>_low` and `<name>_high`, the 95% confidence interval.
    """
    problems = problems_for(model, fixed or {})
    if absent := [name for name in ("sample", "h", "theta") if name not in table]:
        raise InputError(
            f"the table has no column {absent[0]!r}; it has {', '.join(map(str, table.columns))}"
        )
    group, names = _groups(table)
    h, theta = (
        pd.to_numeric(table[name], errors="coerce").to_numpy(float, na_value=np.nan)
        for name in ("h", "theta")
    )
    weight, weighting = weights_for(theta, table.get("weight") if weights is None else weights)
    used = ~(np.isnan(h) | np.isnan(theta) | (weight == 0))
    counts = np.bincount(group[used], minlength=len(names["sample"]))
    batch = Batch.sorted(group[used], h[used], theta[used], weight[used])
    lost = ~used & (weight != 0) & (table["k"].isna().to_numpy() if "k" in table else True)

    frames = []
    with tqdm(
        total=len(problems) * len(counts), unit="fit", delay=2, leave=False, disable=not progress
    ) as bar:
        for problem in problems:
            columns = _fit_all(problem, batch, counts, intervals, bar)
            for i in np.unique(group[lost]):
                _add_warning(columns, i, "rows without a number for both h and theta were left out")
            frames.append(pd.DataFrame(names | {"model": problem.model.key, "n_points": counts} | columns))
    result = frames[0] if len(frames) == 1 else _ranked(frames)
    result.attrs = {
        "weights": weighting,
        "fixed": dict(fixed or {}),
        "water": table.attrs.get("water", "theta"),
    }
    return result


def _groups(table: pd.DataFrame) -> tuple[Index, dict[str, Any]]:
    """Each row's group, numbered in order of appearance, and each group's sample and branch."""
    group, samples = pd.factorize(table["sample"], use_na_sentinel=False)
    if "branch" not in table:
        return group, {"sample": samples, "branch": "drying"}
    branch, branches = pd.factorize(table["branch"], use_na_sentinel=False)
    group, pairs = pd.factorize(group * len(branches) + branch)
    return group, {"sample": samples[pairs // len(branches)], "branch": branches[pairs % len(branches)]}


def _fit_all(problem: Problem, batch: Batch, counts: Index, intervals: bool, bar: tqdm) -> dict[str, Index]:
    suffixes = ("", "_se", "_low", "_high") if intervals else ("", "_se")
    columns: dict[str, Index] = {name: np.full(len(counts), np.nan) for name in ("rmse", "aicc")}
    columns["status"] = np.full(len(counts), "failed", dtype=object)
    columns["message"] = np.full(len(counts), "no points with both suction and water content", dtype=object)
    columns |= {name + suffix: np.full(len(counts), np.nan) for name in problem.specs for suffix in suffixes}
    if not len(batch):
        return columns

    row_of = np.flatnonzero(counts)
    refused = refusals(problem, batch)
    columns["message"][row_of[list(refused)]] = list(refused.values())
    usable = np.delete(np.arange(len(batch)), list(refused))
    bar.update(len(counts) - len(usable))
    size = CHUNK_POINTS if len(problem.searched) <= 2 else CHUNK_POINTS // 6  # these need far more starts
    for chunk in np.split(usable, np.flatnonzero(np.diff(batch.first[usable] // size)) + 1):
        if not chunk.size:
            continue
        data, rows = batch.take(chunk), row_of[chunk]
        optimum = optimise(problem, data)
        warnings, good = cautions(problem, data, optimum), ~is_flat(optimum)
        found = {"rmse": optimum.rmse, "aicc": optimum.aicc} | optimum.values
        found |= {f"{name}_se": error for name, error in optimum.stderr.items()}
        if intervals:
            for name, (low, high) in interval_ends(problem, optimum, data).items():
                found |= {f"{name}_low": low, f"{name}_high": high}
        found["status"] = np.array(["warning" if lines else "ok" for lines in warnings], dtype=object)
        found["message"] = np.array(["; ".join(lines) for lines in warnings], dtype=object)
        columns["message"][rows[~good]] = NO_FALL
        for name, values in found.items():
            columns[name][rows[good]] = values[good]
        bar.update(len(chunk))
    return columns


def _add_warning(columns: dict[str, Index], row: int, text: str) -> None:
    if columns["status"][row] == "ok":
        columns["status"][row], columns["message"][row] = "warning", text
    else:
        columns["message"][row] += f"; {text}"


def _ranked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(frames).rename_axis("group")
    return rows.sort_values(["group", "aicc", "rmse"]).reset_index(drop=True)


def curve_of(row: Mapping[str, Any] | pd.Series) -> Model:
    """The curve that one row of `fit_many` describes."""
    model = model_named(row["model"])
    return model(**{name: float(row[name]) for name in model.parameters()})
