"""What holds for a whole sample: its bulk density and its saturated conductivity."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import units
from ..checks import Array, InputError
from .facts import stated_value
from .grid import TEXT, Index
from .labels import Label
from .numerals import number, numbers_beside, numbers_only
from .options import RELATIVE, Options
from .quantities import conductivity
from .report import Report, quote
from .roles import with_role
from .stacks import Stack
from .tables import Table


def bulk_density(
    table: Table, labels: list[Label], rows: Index, sample: Index, options: Options, report: Report
) -> Array:
    """In g/cm³, for each point. A density that cannot be true is left out, and asked for if it is needed."""
    if options.bulk_density is not None:
        return np.full(len(rows), float(options.bulk_density))
    if not (found := _find(table, labels, "density", report)) or found[0].unknown_unit:
        return np.full(len(rows), np.nan)
    item, values = found
    report.note(f"Read the bulk density from {quote(item.text)}.")
    unit = units.density_unit(item.unit) or units.Unit(1e-3 if (values > 20).any() else 1.0)
    density = pd.Series(unit.convert(values)[rows]).where(lambda density: density.between(0.01, 3))
    return density.fillna(density.groupby(sample).transform("mean")).to_numpy()


def k_sat(table: Table, labels: list[Label], options: Options, report: Report) -> Array:
    """In cm/day, for each row. Trouble here is only a warning, since the curves do not depend on it."""
    count = len(table.body)
    try:
        if found := _find(table, labels, "k_sat", report):
            item, values = found
            beside = next((other.unit for other in labels if other.role == "k" and not other.basis), "")
            given = None if str(options.k_unit).lower() in RELATIVE else options.k_unit
            if not (unit := item.unit or re.sub(r"^\W*(log ?10|log|lg|ln)", "", given or beside)):
                report.warn(f"{quote(item.text)} has no unit and was taken as cm/day.")
            report.note(f"{quote(item.text)} is the saturated conductivity, and is kept apart from K.")
            item = replace(item, role="k", unit=unit or "cm/day", basis=None)
            stack = Stack(values, np.arange(count), np.zeros(count, dtype=np.intp), [item], table.body)
            return conductivity(stack, Options(), report)[0]
    except InputError as error:
        report.warn(f"The saturated conductivity was left out: {error}.")
    return np.full(count, np.nan)


def _find(table: Table, labels: list[Label], role: str, report: Report) -> tuple[Label, Array] | None:
    """A value for each row, from a column or from the text over each block."""
    if columns := with_role(labels, role):
        is_dry = {i: bool(re.search("(?i)dry|trocken", labels[i].text)) for i in columns}
        i = min(columns, key=lambda i: (labels[i].unknown_unit, not is_dry[i], bool(labels[i].rest)))
        if len(columns) > 1:
            option = f"--columns {role.replace('density', 'bulk_density')}=NAME"
            report.warn(f"Of {len(columns)} like columns, {quote(table.name(i))} was read; see {option}.")
        if (wrong := table.body.kinds[:, i] == TEXT).any():
            report.warn(f"{quote(table.name(i))} is not a number in {table.body.where(wrong)}.")
        return labels[i], numbers_only(table.body, i, table.name(i))
    stated = {i: fact for i, lines in enumerate(table.titles) if (fact := stated_value(lines, role))}
    if not stated:
        return None
    item = stated[min(stated)][0]
    values = np.full(len(table.titles), np.nan)
    for i, (own, text) in stated.items():
        if own.unit == item.unit:
            values[i] = _amount(table, text, own, report)
    return item, values[table.section]


def _amount(table: Table, text: str, item: Label, report: Report) -> float:
    if item.role == "density":  # only one reading of 1,250 is a density
        readings = sorted(number(text, mark) for mark in ".,")
        return readings[units.density_unit(item.unit) == units.Unit(1e-3)]
    return numbers_beside(table.body, [text], item.text, report)[0]
