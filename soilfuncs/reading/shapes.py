"""Which columns go together: a long table, side-by-side pairs, a column per sample or per suction."""

from collections import Counter
from dataclasses import replace
from string import digits

import pandas as pd

from .. import units
from .grid import NUMBER
from .labels import MEASURED, Label, label
from .numerals import numbers_only
from .report import Report, names
from .roles import Series, missing, with_role
from .tables import Table
from .vocabulary import branch_of, without_branch
from .wide import column_per_sample, column_per_suction


def arrange(table: Table, labels: list[Label], fixed: set[str], report: Report) -> list[Series]:
    """The series of a table. Columns that turn out to hold water contents are relabelled in place."""
    heads = with_role(labels, "h")
    is_long = any(labels[i].named or not labels[i].rest.strip(digits) for i in heads if i in table.numeric())
    if not is_long and (series := column_per_suction(table, labels, report)):
        return series
    if heads and "theta" not in fixed:
        column_per_sample(table, labels, report)
    panels = _panels(labels)
    series = [one for panel in panels for one in _panel_series(table, labels, panel, fixed, report)]
    if not series:
        lacking = "suction" if with_role(labels, "water") else "water content"
        raise missing(table, f"no {lacking} was found")
    return _tell_apart(series, table, len(panels) > 1)


def move_together(table: Table, columns: list[int]) -> bool:
    """Whether these columns could be one quantity in several units."""
    ranks = pd.DataFrame({i: numbers_only(table.body, i) for i in columns}).corr("spearman").abs()
    return bool(ranks.min(axis=None, skipna=False) > 0.9)


def _panels(labels: list[Label]) -> list[list[int]]:
    """Part the measured columns where the pattern starts again, as in h, θ, h, θ or h, θ, h, K."""
    columns = sorted(i for role in MEASURED for i in with_role(labels, role))
    several, last = len(with_role(labels, "h")) > 1, {labels[i].role: i for i in columns}
    panels: list[list[int]] = []
    roles: set[str | None] = set()
    for i in columns:
        item, first = labels[i], labels[panels[-1][0] if panels else i]
        again = item.role in roles and (
            (several and item.role == first.role) or labels[i - 1].role == "empty"
        )
        more_to_come = sum(column >= i for column in last.values()) > 1
        if not panels or item.pair != first.pair or (again and len(roles) > 1 and more_to_come):
            panels.append([])
            roles = set()
        panels[-1].append(i)
        roles.add(item.role)
    return panels


def _panel_series(
    table: Table, labels: list[Label], panel: list[int], fixed: set[str], report: Report
) -> list[Series]:
    heads, waters, ks = ([i for i in panel if labels[i].role == role] for role in MEASURED)
    h = _one_suction(table, labels, heads) if heads else None
    waters = waters if "theta" in fixed else _distinct(labels, waters)
    ks = ks if "k" in fixed else _distinct(labels, ks)
    if h is None:
        return [
            Series(None, waters[0], k, labels[k].rest if len(ks) > 1 else "") for k in ks if len(waters) == 1
        ]
    if len(waters) <= 1 and len(ks) <= 1:
        if not (waters or ks):
            return []
        item = labels[(waters or ks)[0]]
        water, k = (found[0] if found else None for found in (waters, ks))
        return [Series(h, water, k, item.rest, item.branch or labels[h].branch)]
    if len(waters) > 1 and all(labels[i].named for i in waters):
        report.note("Each column of water contents was read as a curve of its own.")
    series = [Series(h, water=i, name=labels[i].rest, branch=labels[i].branch) for i in waters]
    return series + [Series(h, k=i, name=labels[i].rest, branch=labels[i].branch) for i in ks]


def _one_suction(table: Table, labels: list[Label], heads: list[int]) -> int:
    """Several suction columns are fine if they are one suction in several units."""
    if len(heads) > 1:
        spelled = {(units.head_unit(labels[i].unit), labels[i].base) for i in heads}
        if len(spelled) == 1 or not move_together(table, heads):
            heads, rivals = [i for i in heads if labels[i].named], names(table.name(i) for i in heads)
            if len(heads) != 1:
                raise missing(table, f"several columns could be the suction ({rivals})")
    filled = (table.body.kinds >= NUMBER).sum(axis=0)
    # pF is often rounded to a tenth, which is 12% of the suction.
    exact = {i: labels[i].unit != "pF" and not labels[i].base for i in heads}
    return max(heads, key=lambda i: (bool(labels[i].unit), filled[i], exact[i]))


def _distinct(labels: list[Label], columns: list[int]) -> list[int]:
    """Leave out what repeats another column: a mean of replicates, or another unit or variant."""
    if sum(not labels[i].mean for i in columns) > 1:
        columns = [i for i in columns if not labels[i].mean]
    if any(not labels[i].rest and not labels[i].branch for i in columns):
        columns = [i for i in columns if not labels[i].rest or labels[i].rest.isdigit()]
    first: dict[tuple[str, str | None], Label] = {}
    for i in columns:
        first.setdefault((labels[i].rest, labels[i].branch), labels[i])
    return [i for i in columns if first[labels[i].rest, labels[i].branch].text == labels[i].text]


def _tell_apart(series: list[Series], table: Table, side_by_side: bool) -> list[Series]:
    """Name each series by what sets it apart: its own header, the row above, or its number."""
    curves = [one for one in series if one.water is not None and one.h is not None] or series
    if len(curves) == 1:
        return [replace(one, name="") for one in series]

    def named(one: Series) -> Series:
        top = table.above[min(one.own, one.h or 0) if side_by_side else one.own]
        top = "" if label(top).role in MEASURED else top
        return replace(one, name=without_branch(top), branch=one.branch or branch_of(top))

    def clash(some: list[Series]) -> bool:
        return len({(one.name, one.branch) for one in some}) < len(some)

    if not clash([named(one) for one in curves]) and (clash(curves) or side_by_side):
        return [named(one) for one in series]
    if not clash(curves):
        return series
    seen: Counter[tuple[str, str | None, bool]] = Counter()
    counted = []
    for one in series:
        seen[key := (one.name, one.branch, one in curves)] += 1
        counted.append(replace(one, name=f"{one.name} {seen[key]}".strip()))
    return counted
