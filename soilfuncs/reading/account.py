"""Saying which columns, rows and samples of a table were used, and which were not."""

import re

import pandas as pd

from .grid import Mask, Texts
from .labels import Label
from .numerals import numbers_only
from .options import ADVICE, Options
from .report import Report, names, quote
from .roles import QUANTITIES, Series, by_unit_alone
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
        if len(columns) == 1:
            _voice_doubts(labels[columns[0]], options, report)
        has_rival |= any(_is_rival(table, labels, i, columns[0]) for i in table.numeric() if i not in used)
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


def _voice_doubts(item: Label, options: Options, report: Report) -> None:
    role = item.role or ""
    if by_unit_alone(item):
        report.warn(f"{quote(item.text)} was taken as {QUANTITIES[role]} because of its unit alone.")
    elif not options.unit(role) and _may_alter_unit(item):
        report.warn(
            f"{quote(item.rest)} in {quote(item.text)} was not understood; "
            f"if it bears on the unit, give {ADVICE[role]}."
        )


def _is_rival(table: Table, labels: list[Label], column: int, chosen: int) -> bool:
    """Whether an unused column may be another measurement, or another sample beside one called "MC"."""
    item, role = labels[column], labels[chosen].role
    if item.mean:
        return False
    if item.role == role:
        return bool(item.rest) or not move_together(table, [column, chosen])
    if role != "water" or item.role not in (None, "derived") or len(re.findall(r"[^\W\d_]+", item.text)) > 1:
        return False
    own, other = (pd.Series(numbers_only(table.body, i)).median() for i in (column, chosen))
    return bool(other / 2 < own < other * 2) and move_together(table, [column, chosen])


def _may_alter_unit(item: Label) -> bool:
    """An unknown word may be a language's "by mass", or the "oil" of "cm oil"."""
    if not re.search(r"[^\W\d_]{2}", item.rest):
        return False
    if item.role == "water":
        return item.named and item.basis is None
    return bool(item.unit) and not item.text.rstrip(" )]）").lower().endswith(item.unit.lower())
