"""The columns of one quantity, parsed and laid end to end, each value with the unit that it stood under."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..checks import Array
from .facts import stated_unit
from .grid import EMPTY, TEXT, Grid, Index, Mask
from .labels import PARSERS, Label
from .numerals import cite, numbers, without_units
from .options import Options
from .report import Report, quote
from .roles import QUANTITIES, Series, with_role
from .samples import FEWEST, filled_down
from .tables import Table


@dataclass(frozen=True)
class Stack:
    """One quantity for every point: its value, its row of `body`, and which of `labels` it stood under."""

    values: Array
    rows: Index
    which: Index
    labels: list[Label]
    body: Grid

    def by_unit(self) -> Iterator[tuple[Label, Mask]]:
        groups: dict[tuple[object, ...], list[int]] = {}
        for i, item in enumerate(self.labels):
            groups.setdefault((item.unit, item.basis, item.base), []).append(i)
        for members in groups.values():
            if (chosen := np.isin(self.which, members) & ~np.isnan(self.values)).any():
                yield self.labels[members[0]], chosen

    def first(self, wrong: Mask) -> str:
        i = int(np.argmax(wrong))
        return cite(self.body, self.rows[i], f"{self.values[i]:g}", self.labels[self.which[i]].text)

    def where(self, chosen: Mask) -> str:
        return self.body.where(self.rows[chosen])


def stack(
    table: Table, labels: list[Label], series: list[Series], role: str, options: Options, report: Report
) -> Stack:
    count = len(table.body)
    values, which = [], []
    used: list[Label] = []
    parsed: dict[int, tuple[Array, Index]] = {}
    unit_columns = with_role(labels, "unit")
    for one in series:
        if (column := getattr(one, role)) is not None:
            if column not in parsed:
                own, variant, variants = _column(table, labels[column], column, unit_columns, report)
                parsed[column] = own, variant + len(used)
                used += variants
            own, variant = parsed[column]
        elif role == "h" and one.at is not None:
            own, variant = np.full(count, one.at), np.full(count, len(used))
            used.append(Label(labels[one.own].text, "h", labels[one.own].at_unit))
        else:
            own, variant = np.full(count, np.nan), np.zeros(count, dtype=np.intp)
        values.append(own)
        which.append(variant)
    unstated = not options.unit(role) and not all(item.unit for item in used)
    if unstated and (hint := stated_unit(table.lines(), role)):
        bare, used = used, [item if item.unit else _hinted(item, hint) for item in used]
        if used != bare:
            report.warn(
                f"The unit of {QUANTITIES[role]} was taken from the text by the table: {quote(hint.text)}."
            )
    rows = np.tile(np.arange(count), len(series))
    return Stack(np.concatenate(values), rows, np.concatenate(which), used, table.body)


def _hinted(item: Label, hint: Label) -> Label:
    return replace(item, unit=hint.unit, basis=item.basis or hint.basis, base=item.base or hint.base)


def _column(
    table: Table, item: Label, column: int, unit_columns: list[int], report: Report
) -> tuple[Array, Index, list[Label]]:
    """A column's numbers, and each one's unit: its own ("33 kPa"), a unit column's, or the header's."""
    item, role = replace(item, text=table.name(column)), item.role or ""
    body, unit = without_units(table.body, column, role)
    for i in [] if item.unit else unit_columns:
        stated = set(body.cells[body.kinds[:, i] == TEXT, i].tolist())
        if any(map(PARSERS[role], stated)) or (stated and i == column + 1):
            unit = np.where(unit == "", filled_down(table, i), unit)
    values = numbers(body, column, item.text, report)
    if role == "h" and (step := _merged_rows(body.kinds[:, column] != EMPTY)):
        report.warn(
            f"Each value of {quote(item.text)} was taken to hold for {step} rows, as a merged cell does."
        )
        values, unit = np.repeat(values[::step], step), np.repeat(unit[::step], step)
    variant, stated_units = pd.factorize(unit)
    return values, variant, [replace(item, unit=own, in_cell=True) if own else item for own in stated_units]


def _merged_rows(filled: Mask) -> int:
    """The n for which just every nth cell is filled, as beside n replicates, or else 0."""
    starts = np.flatnonzero(filled)
    step = len(filled) // len(starts) if len(starts) >= FEWEST else 0
    is_regular = step > 1 and step * len(starts) == len(filled) and filled[::step].all()
    return step if is_regular else 0
