"""Retention and conductivity together, for a table as `read` gives it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..checks import InputError
from ..conductivity import theory_named
from ..retention import model_named
from .conductivity import NAMES, ConductivityFit, checked, fit_conductivity
from .many import fit_many
from .single import FitResult, fit


def fit_soil(
    rows: pd.DataFrame, model: str, fixed: Mapping[str, float] | None = None, weights: str | None = None
) -> FitResult:
    """The retention fit of one sample and branch. `fixed` may name parameters that the model lacks."""
    rows = rows.dropna(subset=["h", "theta"])
    if weights is None and "weight" in rows:
        rows = rows[rows["weight"] != 0]
    own = {name: value for name, value in (fixed or {}).items() if name in model_named(model).parameters()}
    return fit(rows["h"], rows["theta"], model, own, rows.get("weight") if weights is None else weights)


def fit_soil_conductivity(
    rows: pd.DataFrame, retention: FitResult, fixed: Mapping[str, float] | None = None, **options: Any
) -> ConductivityFit:
    """The conductivity fit of one sample and branch. `options` are those of `fit_conductivity`."""
    rows = rows.dropna(subset="k")
    own = {name: value for name, value in (fixed or {}).items() if name in NAMES}
    k = rows["k"] * (own.get("k_sat", 1) if rows.attrs.get("k") == "relative" else 1)
    return fit_conductivity(retention, k, rows["h"], rows["theta"], fixed=own, **options)


def fit_soils(
    table: pd.DataFrame,
    model: str = "vg",
    fixed: Mapping[str, float] | None = None,
    weights: str | None = None,
    theory: str = "mualem",
    joint: bool = False,
) -> pd.DataFrame:
    """`fit_many` with intervals, and where conductivity was measured, k_sat, tortuosity and D as well."""
    theory_named(theory)
    fixed = dict(fixed or {})
    checked({name: value for name, value in fixed.items() if name in NAMES})
    fits = fit_many(table, model, {k: v for k, v in fixed.items() if k not in NAMES}, weights, intervals=True)
    unit = "cm/day" if "k_sat" in fixed else table.attrs.get("k", "cm/day")
    fits.attrs |= {"fixed": fixed, "theory": theory, "k": unit}
    if "k" not in table or table["k"].isna().all():
        return fits
    soils = table.groupby(["sample", "branch"]).indices
    records = fits.to_dict("records")
    for record in records:
        rows = table.iloc[soils[record["sample"], record["branch"]]]
        if record["status"] == "failed" or rows["k"].isna().all():
            continue
        retention = fit_soil(rows, record["model"], fixed, weights)
        warnings = [text for text in record["message"].split("; ") if text and text not in retention.warnings]
        try:
            found = fit_soil_conductivity(rows, retention, fixed, theory=theory, joint=joint)
        except InputError as error:
            warnings += [*retention.warnings, f"conductivity was not fitted: {error}"]
        else:
            record |= _columns(found)
            warnings += found.retention.warnings + found.warnings
        record |= {"status": "warning" if warnings else "ok", "message": "; ".join(warnings)}
    result = pd.DataFrame(records)
    result.attrs = fits.attrs
    return result


def _columns(found: ConductivityFit) -> dict[str, float]:
    retention = found.retention
    columns = {"rmse": retention.rmse, "aicc": retention.aicc}
    values = retention.params | {"k_sat": found.k_sat, "tortuosity": found.tortuosity}
    errors, intervals = retention.stderr | found.stderr, retention.intervals | found.intervals
    for name, value in values.items():
        low, high = intervals[name]
        columns |= {name: value, f"{name}_se": errors[name], f"{name}_low": low, f"{name}_high": high}
    deviations = {f"D_{theory.replace('-', '_')}": d for theory, d in found.deviation.items()}
    return columns | {"rmse_ln_k": found.rmse} | deviations
