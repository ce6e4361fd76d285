"""A table of fits as readable text, CSV or JSON."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..fitting.conductivity import COMPARED
from ..retention import MODELS

IN_DETAIL = 12  # more fits than this are printed a line each


def units(model: str, attrs: Mapping[str, Any]) -> dict[str, str]:
    """The unit of each parameter, given a table's `attrs`."""
    water = "saturation" if attrs.get("water") == "saturation" else "cm3/cm3"
    own = {name: spec.unit for name, spec in MODELS[model].parameters().items()}
    return own | {"theta_r": water, "theta_s": water, "k_sat": attrs.get("k", "cm/day"), "tortuosity": "-"}


def as_csv(table: pd.DataFrame) -> str:
    """CSV in which a spreadsheet will not run a sample's name as a formula."""
    names = table["sample"].astype(str).str.replace(r"^(?=\s*[=+\-@]|[\t\r])", "'", regex=True)
    return table.assign(sample=names).to_csv(index=False, float_format="%.8g", lineterminator="\n")


def as_json(fits: pd.DataFrame) -> str:
    """A list with an object for each fit. A number that is undefined or infinite is null."""
    records = []
    for row in fits.to_dict("records"):
        unit = _units_present(row, fits.attrs)
        others = {name for model in MODELS.values() for name in model.parameters()}.difference(unit)
        record = {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in row.items()
            if key not in others and key.rpartition("_")[0] not in others
        }
        records.append(record | {"weights": fits.attrs["weights"], "units": unit})
    return json.dumps(records, indent=2, ensure_ascii=False) + "\n"


def as_text(fits: pd.DataFrame) -> str:
    """A block for each fit, or for many fits a line each."""
    if len(fits) <= IN_DETAIL:
        return "\n\n".join(_block(row, fits.attrs) for row in fits.to_dict("records")) + "\n"
    rows = fits.to_dict("records")
    lines = [
        {
            "sample": printable(row["sample"]),
            "branch": row["branch"],
            "model": row["model"],
            "points": row["n_points"],
            "RMSE": f"{row['rmse']:.3g}".replace("nan", ""),
            "AICc": f"{row['aicc']:.1f}".replace("nan", ""),
            "status": row["status"],
            "parameters": parameters_in_line(row, fits.attrs),
        }
        for row in rows
    ]
    messages = [f"{_title(row)}: {row['message']}" for row in rows if row["message"]]
    table = _aligned([list(lines[0]), *(list(map(str, line.values())) for line in lines)])
    return "\n".join([f"Fitted with {fits.attrs['weights']} weights.", *table, "", *messages]).rstrip() + "\n"


def parameters_in_line(row: Mapping[str, Any], attrs: Mapping[str, Any]) -> str:
    found = {} if row["status"] == "failed" else _units_present(row, attrs)
    return ", ".join(f"{name} {row[name]:.4g} {unit}".removesuffix(" -") for name, unit in found.items())


def parameter_cells(row: Mapping[str, Any], attrs: Mapping[str, Any]) -> list[list[str]]:
    """A header, then each parameter of one fit with its unit and uncertainty."""
    cells = [["parameter", "value", "unit", "std. error", "95% interval"]]
    for name, unit in _units_present(row, attrs).items():
        error = [f"{row[f'{name}_se']:.2g}", f"{row[f'{name}_low']:.4g} to {row[f'{name}_high']:.4g}"]
        if name in attrs["fixed"] or math.isnan(row[f"{name}_se"]):
            error = ["fixed" if name in attrs["fixed"] else "unknown", ""]
        cells.append([name, f"{row[name]:.5g}", unit, *error])
    return cells


def printable(name: object) -> str:
    """A sample's name with no control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in str(name))


def _units_present(row: Mapping[str, Any], attrs: Mapping[str, Any]) -> dict[str, str]:
    own = MODELS[row["model"]].parameters()
    return {n: unit for n, unit in units(row["model"], attrs).items() if n in own or pd.notna(row.get(n))}


def _title(row: Mapping[str, Any]) -> str:
    return f"{printable(row['sample'])} ({row['branch']}), {MODELS[row['model']].label}"


def _block(row: Mapping[str, Any], attrs: Mapping[str, Any]) -> str:
    if row["status"] == "failed":
        return f"{_title(row)}\n  failed: {row['message']}"
    lines = [
        f"{row['n_points']} points, {attrs['weights']} weights, "
        f"RMSE {row['rmse']:.4g}, AICc {row['aicc']:.1f}"
    ]
    lines += _aligned(parameter_cells(row, attrs))
    if pd.notna(row.get("rmse_ln_k")):
        lines.append(f"conductivity by the {attrs['theory']} theory: RMSE of ln K {row['rmse_ln_k']:.3g}")
    if pd.notna(row.get("D_mualem")):
        lines.append(
            "Mualem's D: " + ", ".join(f"{t} {row['D_' + t.replace('-', '_')]:.2f}" for t in COMPARED)
        )
    lines += [f"warning: {text}" for text in row["message"].split("; ") if text]
    return "\n  ".join([_title(row), *lines])


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
