"""One table to points: the steps of this package, in order."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..checks import Array, InputError
from . import facts, quantities
from .grid import EMPTY, TEXT, Index, Texts
from .labels import PARSERS, Label, label
from .numerals import numbers, without_units
from .options import RELATIVE, Options
from .quantities import Stack
from .report import Report, names, quote
from .roles import QUANTITIES, Series, assign, missing
from .samples import codes, filled_down, identify, join
from .shapes import arrange
from .tables import Table


@dataclass(frozen=True)
class Points:
    frame: pd.DataFrame  # sample and branch ("" if unstated), h, theta, k, k_sat, and perhaps weight
    water: set[str]
    k: set[str]
    origin: str  # the sheet or the title


def points(table: Table, options: Options, report: Report) -> Points:
    fixed = set(options.columns)
    labels = assign(table, options, report)
    series = arrange(table, labels, fixed, report)
    h, water, k = (_stack(table, labels, series, role, report) for role in QUANTITIES)

    count = len(table.body)
    row_h = h.values[:count] if any(one.h is not None for one in series) else None
    if all(one.h is None and labels[one.water or one.k or 0].at is None for one in series):
        row_h = water.values[:count]
    sample, branch, naming = identify(table, labels, row_h, fixed, report)
    own_name, own_branch = (
        np.repeat(np.array([getattr(one, part) or "" for one in series], dtype=object), count)
        for part in ("name", "branch")
    )
    sample = join(sample[h.rows], own_name)
    branch = np.where(own_branch != "", own_branch, branch[h.rows])
    group = codes(sample)

    density = _density(table, labels, h.rows, group, options, report)
    theta, water_kinds = quantities.water(water, group, density, options, report)
    try:
        suction = quantities.suction(h, group, options, report)
    except InputError as error:
        if water_kinds:
            raise
        raise InputError(f"no water content was found, and {error}") from error
    conductivity, k_kinds = quantities.conductivity(k, options, report)
    values = {"h": suction, "theta": theta, "k": conductivity}
    frame = pd.DataFrame({"sample": sample, "branch": branch} | values, copy=False)
    frame["k_sat"] = _k_sat(table, labels, options, report)[h.rows]
    for i in (i for i, item in enumerate(labels) if item.role == "weight"):
        frame["weight"] = numbers(table.body, i, table.name(i), report)[h.rows]

    complete = frame[list(values)].notna().sum(axis=1).to_numpy() >= 2
    if not complete.any():
        raise missing(table, "no row has both a suction and a water content")
    _account(table, labels, series, naming, h.rows, complete, sample, report)
    if row_h is None:  # a sample's points stay together
        order = np.argsort(h.rows, kind="stable")
        frame, complete = frame.iloc[order], complete[order]
    origin = table.body.sheet or facts.title(table.titles[0])
    return Points(frame[complete], water_kinds, k_kinds, origin)


def _stack(table: Table, labels: list[Label], series: list[Series], role: str, report: Report) -> Stack:
    """One quantity of all the series, end to end."""
    count = len(table.body)
    values, which = [], []
    used: list[Label] = []
    parsed: dict[int, tuple[Array, Index]] = {}
    for one in series:
        column, wide = getattr(one, role), labels[one.water if one.water is not None else one.k or 0]
        if column is not None:
            if column not in parsed:
                own, variant, variants = _column(table, labels, column, role, report)
                parsed[column] = own, variant + len(used)
                used += variants
            own, variant = parsed[column]
        elif role == "h" and wide.at is not None:
            own, variant = np.full(count, wide.at), np.full(count, len(used))
            used.append(Label(wide.text, "h", wide.at_unit))
        else:
            own, variant = np.full(count, np.nan), np.zeros(count, dtype=np.intp)
        values.append(own)
        which.append(variant)
    if not all(item.unit for item in used) and (hint := facts.stated_unit(table.titles[0], role)):
        report.warn(
            f"The unit of {QUANTITIES[role]} was taken from the text above the table: {quote(hint.text)}."
        )
        used = [
            item if item.unit else replace(item, unit=hint.unit, basis=item.basis or hint.basis)
            for item in used
        ]
    rows = np.tile(np.arange(count), len(series))
    return Stack(np.concatenate(values), rows, np.concatenate(which), used, table.body)


def _column(
    table: Table, labels: list[Label], column: int, role: str, report: Report
) -> tuple[Array, Index, list[Label]]:
    """A column's numbers, and each one's unit: its own ("33 kPa"), a unit column's, or the header's."""
    item = replace(labels[column], text=table.name(column))
    body, unit = without_units(table.body, column, role)
    for i in (i for i, other in enumerate(labels) if other.role == "unit" and not item.unit):
        stated = set(body.cells[body.kinds[:, i] == TEXT, i].tolist())
        if any(map(PARSERS[role], stated)) or (stated and i == column + 1):
            unit = np.where(unit == "", filled_down(table, i), unit)
    variant, stated_units = pd.factorize(unit)
    variants = [replace(item, unit=own, in_cell=True) if own else item for own in stated_units]
    return numbers(body, column, item.text, report), variant, variants


def _constant(table: Table, labels: list[Label], role: str, report: Report) -> tuple[Label, Array] | None:
    """A property of the sample, from its column or from the text over each block."""
    columns = [i for i, item in enumerate(labels) if item.role == role]
    if columns:
        i = min(columns, key=lambda i: (labels[i].unknown_unit, bool(labels[i].rest)))
        if (wrong := table.body.kinds[:, i] == TEXT).any():
            report.warn(f"{quote(table.name(i))} is not a number in {table.body.where(wrong)}.")
        body = replace(table.body, kinds=np.where(table.body.kinds == TEXT, EMPTY, table.body.kinds))
        return labels[i], numbers(body, i, table.name(i), report)
    stated = [facts.stated_value(lines, role) for lines in table.titles]
    if not (first := next(filter(None, stated), None)):
        return None
    values = [fact[1] if fact and fact[0].unit == first[0].unit else np.nan for fact in stated]
    return first[0], np.array(values)[table.section]


def _density(
    table: Table, labels: list[Label], rows: Index, group: Index, options: Options, report: Report
) -> Array:
    if options.bulk_density is not None:
        return np.full(len(rows), float(options.bulk_density))
    if not (found := _constant(table, labels, "density", Report())):
        return np.full(len(rows), np.nan)
    density = pd.Series(quantities.bulk_density(found[1], found[0], report)[rows])
    return density.fillna(density.groupby(group).transform("mean")).to_numpy()


def _k_sat(table: Table, labels: list[Label], options: Options, report: Report) -> Array:
    """In cm/day. Trouble here is only a warning, since the curves do not depend on it."""
    count = len(table.body)
    try:
        if found := _constant(table, labels, "k_sat", report):
            item, values = found
            beside = next((other.unit for other in labels if other.role == "k" and not other.basis), "")
            given = None if item.unit or str(options.k_unit).lower() in RELATIVE else options.k_unit
            borrowed = re.sub(r"^\W*(log ?10|log|lg|ln)", "", given or beside)
            if not (item.unit or borrowed):
                report.warn(f"{quote(item.text)} has no unit and was taken as cm/day.")
            item = replace(item, unit=item.unit or borrowed or "cm/day")
            stack = Stack(values, np.arange(count), np.zeros(count, dtype=np.intp), [item], table.body)
            report.note(f"{quote(item.text)} is the saturated conductivity, and is kept apart from K.")
            return quantities.conductivity(
                replace(stack, labels=[replace(item, basis=None)]), Options(), report
            )[0]
    except InputError as error:
        report.warn(f"The saturated conductivity was left out: {error}.")
    return np.full(count, np.nan)


def _account(
    table: Table,
    labels: list[Label],
    series: list[Series],
    naming: list[int],
    rows: Index,
    complete: np.ndarray,
    sample: Texts,
    report: Report,
) -> None:
    """Say which columns were used, and which rows, cells and samples were not."""
    used = set(naming)
    for role, quantity in QUANTITIES.items():
        if columns := sorted({getattr(one, role) for one in series} - {None}):
            report.note(f"Read {quantity} from {names(table.name(i) for i in columns)}.")
            used |= set(columns)
    used |= {i for i, item in enumerate(labels) if item.role in ("density", "k_sat", "weight", "unit")}
    if unused := [i for i in table.filled() if i not in used]:
        rivals = [i for i in unused if labels[i].role in QUANTITIES and label(table.names[i]).rest]
        (report.warn if rivals else report.note)(f"Columns not used: {names(table.name(i) for i in unused)}.")
    kept = np.bincount(rows[complete], minlength=len(table.body))
    if not kept.all():
        report.note(f"Dropped {table.body.where(kept == 0)}: no value.")
    if ((kept > 0) & (kept < len(series))).any():
        report.note(f"Some cells have no value in {table.body.where((kept > 0) & (kept < len(series)))}.")
    present = set(pd.unique(sample[complete]))
    if lost := [name for name in pd.unique(sample[~complete]) if name not in present]:
        report.warn(f"No usable point for {names(lost)}.")
