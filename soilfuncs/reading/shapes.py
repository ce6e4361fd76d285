"""Which columns go together: a long table, side-by-side pairs, a column per sample or per suction."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import units
from .grid import IS_NUMBER, NUMBER
from .headers import numbered
from .labels import MEASURED, Label, label
from .numerals import number, numbers
from .report import Report, names
from .roles import missing
from .tables import Table
from .vocabulary import branch_of, meanings, without


@dataclass(frozen=True)
class Series:
    """The columns that give one point for each row. With no `h`, the suction is in the header."""

    h: int | None = None
    water: int | None = None
    k: int | None = None
    name: str = ""
    branch: str | None = None


def arrange(table: Table, labels: list[Label], fixed: set[str], report: Report) -> list[Series]:
    """The series of a table. Columns that turn out to hold water contents are relabelled in place."""
    if not _with(labels, "h") or (not _with(labels, "water") and labels[_with(labels, "h")[0]].rest):
        if series := _column_per_suction(table, labels, report):
            return series
    if _with(labels, "h") and not _with(labels, "water") and not _with(labels, "k") and "theta" not in fixed:
        _column_per_sample(table, labels, report)
    panels = _panels(labels)
    series = [one for panel in panels for one in _panel_series(table, labels, panel, fixed, report)]
    if not series:
        lacking = "suction" if _with(labels, "water") else "water content"
        raise missing(table, f"no {lacking} was found")
    return _tell_apart(series, table, len(panels) > 1)


def _with(labels: list[Label], role: str) -> list[int]:
    return [i for i, item in enumerate(labels) if item.role == role and item.at is None]


def _context(*texts: str) -> Label:
    """What a heading such as "Water content (%) at suction (kPa)" says of the water."""
    parts = [part for text in texts for part in re.split(r"(?i)\s(?:at|vs\.?|versus|bei)\s|[\t;,]", text)]
    found = [item for item in map(label, parts) if item.role == "water" and (item.named or not item.rest)]
    return next((item for item in found if item.unit or item.basis), label(""))


def _as_water(item: Label, context: Label) -> Label:
    own = label(item.text, "water")
    unit = "" if own.unknown_unit else own.unit
    return replace(item, role="water", unit=unit or context.unit, basis=own.basis or context.basis)


def _column_per_suction(table: Table, labels: list[Label], report: Report) -> list[Series]:
    numeric = [i for i in table.numeric() if labels[i].role in (None, "water", "k", "h", "spare")]
    at = {i: labels[i].at for i in numeric if labels[i].at is not None}
    if len(at) < 2:
        bare = {i: number(table.names[i]) for i in numeric if IS_NUMBER(table.names[i])}
        at = dict(bare if len(bare) > 2 else numbered(list(table.names)))
    if len(at) < 2:
        return []
    headings = [*table.above, *(name for i, name in enumerate(table.names) if i not in at)]
    suction = [label(part) for text in headings for part in re.split(r"(?i)\s(?:at|bei)\s", text)]
    unit = next((item.unit for item in suction if item.role == "h" and item.unit), "")
    series = []
    for i, value in at.items():
        item = replace(labels[i], at=value, at_unit=labels[i].at_unit or unit)
        if item.role == "k" or label(table.above[i]).role == "k":
            labels[i] = replace(item, role="k", unit=item.unit or label(table.above[i]).unit)
            series.append(Series(k=i))
        elif label(table.above[i]).role not in ("derived", "other") or len(set(table.above)) == 1:
            labels[i] = _as_water(item, _context(table.above[i], *table.titles[0]))
            series.append(Series(water=i, branch=item.branch or branch_of(table.above[i])))
    for i, item in enumerate(labels):
        saturated = item.role == "theta_s" or re.fullmatch(
            r"(?i)sat(urated|uration)?\.?( ?[(\[].*)?", item.text
        )
        if saturated and series and i in table.numeric() and 0 not in at.values():
            model = labels[series[0].water or 0]
            labels[i] = replace(item, role="water", at=0.0, at_unit="cm", unit=item.unit or model.unit)
            labels[i] = replace(labels[i], basis=model.basis)
            series.insert(0, Series(water=i))
        elif item.role in MEASURED and i not in at:
            labels[i] = replace(item, role="sample" if i == 0 and item.role == "h" else "spare")
    bases = {labels[one.water].basis for one in series if one.water is not None}
    if len(bases) > 1 and "mass" in bases:  # the same measurements twice
        series = [one for one in series if one.water is None or labels[one.water].basis != "mass"]
    report.note("Each column was read as one suction, and each row as one sample.")
    return series


def _column_per_sample(table: Table, labels: list[Label], report: Report) -> None:
    """Unknown columns beside a suction are samples if they behave as water contents do."""
    h = _with(labels, "h")[0]
    free = [i for i in table.numeric() if i != h and _may_be_sample(labels[i])]
    others = set(np.flatnonzero(table.body.kinds.any(axis=0))) - {h, *free}
    if not free or (len(free) == 1 and any(labels[i].role not in ("note", "empty") for i in others)):
        return
    if not (table.body.kinds[:, h] >= NUMBER).any():
        return
    values = pd.DataFrame({i: numbers(table.body, i, table.name(i), Report()) for i in [h, *free]})
    suction = values[h].abs().rank()
    trend = (
        values[free].rank().apply(lambda ranks: ((ranks - ranks.mean()) * (suction - suction.mean())).sum())
    )
    in_range = values[free].quantile(0.9).between(0, 100)
    if not in_range.all() or (trend < 0).mean() < 0.5:
        return
    context = _context(table.above[free[0]], *table.titles[0])
    for i in free:
        item = _as_water(labels[i], context)
        stated = re.escape(label(item.text, "water").unit) if units.water_unit(item.unit) else ""
        name = (
            re.sub(rf"[\s_]*[(\[]{stated}[)\]]|[\s_]+{stated}$", "", item.text) if stated else table.name(i)
        )
        if item.branch:
            name = without(name, [span for _, span in meanings(name, "branches")])
        labels[i] = replace(item, rest=name, at=None, named=False)
    say = report.note if len(free) > 1 or context.role else report.warn
    say(f"Read as the water contents of one sample each: {names(table.name(i) for i in free)}.")


def _may_be_sample(item: Label) -> bool:
    if item.role in ("sample", "key"):
        return bool(item.rest) or item.at is not None
    return item.role is None or (item.role == "spare" and not item.named)


def _panels(labels: list[Label]) -> list[list[int]]:
    """Part the measured columns where the pattern starts again, as in h, θ, h, θ or h, θ, h, K."""
    panels: list[list[int]] = [[]]
    for i, item in enumerate(labels):
        if item.role in MEASURED and item.at is None:
            roles = [labels[j].role for j in panels[-1]]
            several = len(_with(labels, "h")) > 1
            again = item.role in roles and (
                several and item.role == roles[0] or labels[i - 1].role == "empty"
            )
            after = {other.role for other in labels[i:] if other.at is None} & set(MEASURED)
            if roles and (
                item.pair != labels[panels[-1][0]].pair or (again and len(set(roles)) > 1 < len(after))
            ):
                panels.append([])
            panels[-1].append(i)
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
        pair = Series(h, *(found[0] if found else None for found in (waters, ks)))
        return [replace(pair, name=item.rest, branch=item.branch or labels[h].branch)]
    if len(waters) > 1 and not all(labels[i].named or not labels[i].unit for i in waters):
        report.note(f"Read as the water contents of one sample each: {names(table.name(i) for i in waters)}.")
    series = [Series(h, water=i, name=labels[i].rest, branch=labels[i].branch) for i in waters]
    return series + [Series(h, k=i, name=labels[i].rest, branch=labels[i].branch) for i in ks]


def _one_suction(table: Table, labels: list[Label], heads: list[int]) -> int:
    """Several suction columns are fine if they are one suction in several units."""
    if len(heads) > 1:
        spelled = {(units.head_unit(labels[i].unit), labels[i].base) for i in heads}
        ranks = [pd.Series(numbers(table.body, i, table.name(i), Report())) for i in heads]
        agree = pd.concat(ranks, axis=1).corr("spearman").abs().min(axis=None) > 0.9
        if len(spelled) == 1 or not agree:
            raise missing(
                table, f"several columns could be the suction ({names(table.name(i) for i in heads)})"
            )
    # pF is often rounded to a tenth, which is 12% of the suction.
    filled = (table.body.kinds >= NUMBER).sum(axis=0)
    return max(
        heads, key=lambda i: (bool(labels[i].unit), filled[i], labels[i].unit != "pF" and not labels[i].base)
    )


def _distinct(labels: list[Label], columns: list[int]) -> list[int]:
    """Leave out what repeats another column: a mean of replicates, another unit, a variant of the plain one."""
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
        own = one.water if one.water is not None else one.k or 0
        top = table.above[min(own, one.h or 0) if side_by_side else own]
        top = "" if label(top).role in MEASURED else top
        name = without(top, [span for _, span in meanings(top, "branches")]) if branch_of(top) else top
        return replace(one, name=name, branch=one.branch or branch_of(top))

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
