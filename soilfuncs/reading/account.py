"""Saying which columns, rows and samples of a table were used, and which were not."""

import re

import pandas as pd

from .grid import Mask, Texts
from .labels import Label
from .options import ADVICE, Options
from .report import Report, names, quote
from .roles import QUANTITIES, Series
from .shapes import move_together
from .tables import Table


def of_columns(
    table: Table,
    labels: list[Label],
    series: list[Series],
    naming: list[int],
    options: Options,
    report: Report,
) -> None:
    used = {i for i, item in enumerate(labels) if item.role in ("density", "k_sat", "weight", "unit")}
    used |= set(naming)
    has_rival = False
    for role, quantity in QUANTITIES.items():
        if not (columns := sorted({getattr(one, role) for one in series} - {None})):
            continue
        report.note(f"Read {quantity} from {names(table.name(i) for i in columns)}.")
        used |= set(columns)
        if len(columns) == 1 and not options.unit(role) and _may_alter_unit(item := labels[columns[0]]):
            report.warn(
                f"{quote(item.rest)} in {quote(item.text)} was not understood; "
                f"if it bears on the unit, give {ADVICE[role]}."
            )
        rivals = [
            i for i in table.numeric() if labels[i].role == role and i not in columns and not labels[i].mean
        ]
        has_rival |= any(labels[i].rest or not move_together(table, [i, columns[0]]) for i in rivals)
    if unused := [table.name(i) for i in table.filled() if i not in used]:
        (report.warn if has_rival else report.note)(f"Columns not used: {names(unused)}.")


def of_rows(table: Table, complete: Mask, sample: Texts, report: Report) -> None:
    """`complete` and `sample` run through the rows once for each series."""
    by_row = complete.reshape(-1, len(table.body))
    if (dropped := ~by_row.any(axis=0)).any():
        report.note(f"Dropped {table.body.where(dropped)}: no value.")
    if (partial := ~dropped & ~by_row.all(axis=0)).any():
        report.note(f"Some cells have no value in {table.body.where(partial)}.")
    present = set(pd.unique(sample[complete]))
    if lost := [name for name in pd.unique(sample[~complete]) if name not in present]:
        report.warn(f"No usable point for {names(lost)}.")


def _may_alter_unit(item: Label) -> bool:
    """An unknown word may be a language's "by mass", or the "oil" of "cm oil"."""
    if not re.search(r"[^\W\d_]{2}", item.rest):
        return False
    if item.role == "water":
        return item.named and item.basis is None
    return bool(item.unit) and not item.text.rstrip(" )]）").lower().endswith(item.unit.lower())
