"""Wide tables: a column for each suction, or a column for each sample."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import units
from .grid import EMPTY, IS_NUMBER, TEXT
from .headers import numbered
from .labels import MEASURED, Label, label
from .numerals import number, numbers, without_units
from .report import Report, names
from .roles import Series, with_role
from .tables import Table
from .vocabulary import branch_of, meanings, without


def _context(*texts: str) -> Label:
    """What a heading such as "Water content (%) at suction (kPa)" says of the water."""
    parts = [part for text in texts for part in re.split(r"(?i)\s(?:at|vs\.?|versus|bei)\s|[\t;,]", text)]
    found = [item for item in map(label, parts) if item.role == "water" and (item.named or not item.rest)]
    return next((item for item in found if item.unit or item.basis), label(""))


def _as_water(item: Label, context: Label) -> Label:
    own = label(item.text, "water")
    unit = "" if own.unknown_unit else own.unit
    return replace(item, role="water", unit=unit or context.unit, basis=own.basis or context.basis)


def column_per_suction(table: Table, labels: list[Label], report: Report) -> list[Series]:
    numeric = [i for i in table.with_numbers() if labels[i].role in (None, "water", "k", "h", "spare")]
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


def column_per_sample(table: Table, labels: list[Label], report: Report) -> None:
    """With no column called water content, those that behave as one are samples, whatever their names."""
    h = with_role(labels, "h")[0]
    measured = [labels[i] for role in ("water", "k") for i in with_role(labels, role)]
    if any(item.named or (item.unit and not item.rest) for item in measured):
        return
    columns = [i for i in table.numeric() if i != h and labels[i].role not in ("derived", "k_sat", "weight")]
    free = [i for i in columns if _may_be_sample(labels[i])]
    others = [i for i in table.filled() if i not in (h, *free) and labels[i].role != "note"]
    if (
        not free
        or (len(free) == 1 and (others or measured) and len(columns) < 2)
        or (measured and len(free) < 2)
    ):
        return
    bare = replace(table.body, kinds=np.where(table.body.kinds == TEXT, EMPTY, table.body.kinds))
    values = pd.DataFrame({i: numbers(bare, i, table.name(i), Report()) for i in columns})
    suction = pd.Series(numbers(without_units(table.body, h, "h")[0], h, table.name(h), Report()))
    ranks = values.rank() - values.rank().mean()
    order = (suction if labels[h].unit == "pF" else suction.abs()).rank()
    trend = ranks.mul(order - order.mean(), axis=0).sum() / (ranks**2).sum().clip(lower=1)
    wettest = values.quantile(0.9)
    alike = wettest.between(wettest[free].median() / 3, wettest[free].median() * 3) & (trend < -0.5)
    chosen = [i for i in columns if alike[i] or (i in free and (trend[i] <= 0.5 or len(free) > 2))]
    if not chosen or not wettest[chosen].between(0, 100).all() or (trend[chosen] < 0).mean() < 0.5:
        return
    if len(chosen) == 1 and (others or len(columns) > 1):
        return
    context = _context(table.above[chosen[0]], *table.titles[0])
    for i in chosen:
        own = label(labels[i].text, "water").unit if labels[i].text else ""
        stated = re.escape(own) if units.water_unit(own) else ""
        name = (
            re.sub(rf"[\s_]*[(\[]{stated}[)\]]|[\s_]+{stated}$", "", table.name(i))
            if stated
            else table.name(i)
        )
        unit = own if stated else context.unit
        basis = (units.water_unit(unit) or context).basis or context.basis
        branch = branch_of(name)
        rest = without(name, [span for _, span in meanings(name, "branches")]) if branch else name
        labels[i] = Label(labels[i].text, "water", unit, basis, rest=rest, branch=branch, mean=labels[i].mean)
    say = report.note if len(chosen) > 1 or context.role else report.warn
    say(f"Read as the water contents of one sample each: {names(table.name(i) for i in chosen)}.")


def _may_be_sample(item: Label) -> bool:
    if item.role in ("sample", "key"):
        return bool(item.rest) or item.at is not None
    return item.role is None or (item.role in ("spare", "water") and not item.named and bool(item.rest))
