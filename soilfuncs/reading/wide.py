"""Wide tables: a column for each suction, or a column for each sample."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from .. import units
from .grid import IS_NUMBER
from .headers import numbered
from .labels import MEASURED, WATER_WORDS, Label, is_any_unit, label
from .numerals import numbers_beside, numbers_only, without_units
from .report import Report, names, quote, some
from .roles import Series, with_role
from .tables import Table
from .vocabulary import branch_of, meanings, without_branch

_SATURATED = re.compile(r"(?i)sat(urated|uration)?\.?( ?[(\[].*)?").fullmatch


def column_per_suction(table: Table, labels: list[Label], report: Report) -> list[Series]:
    if not (at := _suctions(table, labels, report)):
        return []
    series = []
    for i, value in at.items():
        context = _context(table, i)
        if "k" in (labels[i].role, context.role):
            labels[i] = replace(labels[i], role="k", unit=labels[i].unit or context.unit)
            labels[i] = replace(labels[i], base=labels[i].base or context.base)
            series.append(Series(k=i, at=value))
        elif label(table.above[i]).role not in ("derived", "other") or len(set(table.above)) == 1:
            labels[i] = _as_water(labels[i], context)
            series.append(Series(water=i, branch=labels[i].branch or branch_of(table.above[i]), at=value))
    for i, item in enumerate(labels):
        saturated = item.role == "theta_s" or _SATURATED(item.text)
        if saturated and series and i in table.numeric() and 0 not in at.values():
            model = labels[series[0].own]
            labels[i] = replace(model, text=item.text, role="water", unit=item.unit or model.unit)
            labels[i] = replace(labels[i], at_unit="cm")
            series.insert(0, Series(water=i, at=0.0))
        elif item.role in MEASURED and i not in at:
            labels[i] = replace(item, role="sample" if i == 0 and item.role == "h" else "spare")
    if landmarks := with_role(labels, "landmark"):
        left_out = names(table.name(i) for i in landmarks)
        report.warn(f"Left out {left_out}, for want of a suction in the header, as in 'FC (33 kPa)'.")
    bases = {labels[one.water].basis for one in series if one.water is not None}
    if len(bases) > 1 and "mass" in bases:  # the same measurements twice
        series = [one for one in series if labels[one.own].basis != "mass"]
    report.note("Each column was read as one suction, and each row as one sample.")
    return series


def column_per_sample(table: Table, labels: list[Label], report: Report) -> None:
    """With no column called water content, those that behave as one are samples, whatever their names."""
    measured = [labels[i] for role in ("water", "k") for i in with_role(labels, role)]
    if any(item.named or (item.unit and not item.rest) for item in measured):
        return
    h = with_role(labels, "h")[0]
    columns = [i for i in table.numeric() if i != h and labels[i].role not in ("derived", "k_sat", "weight")]
    free = [i for i in columns if _may_be_sample(labels[i])]
    if len(free) < (2 if measured else 1):
        return
    context = _context(table, free[0])
    role = context.role or "water"
    chosen = free if role == "k" else _like_water(table, labels, h, columns, free)
    others = [i for i in table.filled() if i not in (h, *chosen) and labels[i].role != "note"]
    if not chosen or (len(chosen) == 1 and others):
        return
    for i in chosen:
        name, own = table.name(i), label(labels[i].text, "water")
        if role == "water" and (stated := units.water_unit(own.unit)):
            name = re.sub(r"[\s_]*[(\[]{0}[)\]]|[\s_]+{0}$".format(re.escape(own.unit)), "", name)
            own = replace(context, unit=own.unit, basis=stated.basis or context.basis)
        else:
            own = context
        own = replace(own, text=labels[i].text, role=role, named=False, mean=labels[i].mean)
        labels[i] = replace(own, rest=without_branch(name), branch=branch_of(name))
    say = report.note if len(chosen) > 1 or context.role else report.warn
    quantity = "conductivities" if role == "k" else "water contents"
    say(f"Read as the {quantity} of one sample each: {names(table.name(i) for i in chosen)}.")


def _suctions(table: Table, labels: list[Label], report: Report) -> dict[int, float]:
    """The suction that each column stands for. Its label gets the unit."""
    numeric = [i for i in table.with_numbers() if labels[i].role in (None, "spare", *MEASURED)]
    # "Gravel 2 mm" and "<2 mm" are no suctions: one has a word of its own, the other is a bound.
    words = {i: re.sub(r"[\W\d]|(?i:pf|[khm]?pa|bar|cm)", "", labels[i].rest) for i in numeric}
    shared = {word for word, count in Counter(words.values()).items() if count > 1} | {""}
    alike = [
        i
        for i in numeric
        if (labels[i].named or words[i] in shared) and not re.search("[<>]", labels[i].text)
    ]
    texts = {i: text for i in alike if (text := labels[i].at) is not None}
    if len(texts) < 2:
        bare = {i: table.names[i] for i in numeric if IS_NUMBER(table.names[i])}
        texts = bare if len(bare) > 2 else numbered(list(table.names))
    if len(texts) < 2:
        return {}
    headings = [*table.above, *(name for i, name in enumerate(table.names) if i not in texts)]
    unit = next((item.unit for item in _parts(headings) if item.role == "h" and item.unit), "")
    for i, text in texts.items():
        labels[i] = replace(labels[i], at=text, at_unit=labels[i].at_unit or unit)
    at: dict[int, float] = {}
    for unit in dict.fromkeys(labels[i].at_unit for i in texts):
        same = [i for i in texts if labels[i].at_unit == unit]
        at |= zip(
            same, numbers_beside(table.body, [texts[i] for i in same], "the header", report), strict=True
        )
    at = dict(sorted(at.items()))
    _check_order(table, labels, at, report)
    return at


def _check_order(table: Table, labels: list[Label], at: dict[int, float], report: Report) -> None:
    """A header that has lost its decimal mark, such as "033bar", shows by being out of order."""
    runs = defaultdict(list)
    for i in at:
        runs[table.above[i], replace(labels[i], text="", at=None)].append(i)
    for run in runs.values():
        if len({abs(at[a]) < abs(at[b]) for a, b in pairwise(run)}) > 1 and labels[run[0]].at_unit != "pF":
            read = some((f"{quote(table.name(i))} as {at[i]:g}" for i in run), len(run), 12)
            report.warn(
                f"The suctions in the header are not in order. Check that they were read right: {read}."
            )


def _parts(texts: list[str]) -> list[Label]:
    """The halves of headings such as "Water content (%) at suction (kPa)"."""
    return [
        label(part) for text in texts for part in re.split(r"(?i)\s(?:at|vs\.?|versus|bei)\s|[\t;]|, ", text)
    ]


def _context(table: Table, column: int) -> Label:
    """What the heading over a column, the titles or the sheet's name say that the column holds."""
    for texts in ([table.above[column]], table.lines()[:50], [table.body.sheet]):
        parts = [
            item for item in _parts(texts) if item.named or item.text == "K" or (item.unit and not item.rest)
        ]
        if water := [item for item in parts if item.role == "water" and (item.unit or item.basis)]:
            return replace(water[0], at=None)
        words = {meaning for text in texts for meaning, _ in meanings(text, "headers")}
        if not words & WATER_WORDS and (k := [item for item in parts if item.role == "k" and not item.rest]):
            return replace(k[0], at=None)
    return label("")


def _as_water(item: Label, context: Label) -> Label:
    own = label(item.text, "water")
    unit = "" if own.unknown_unit else own.unit
    return replace(item, role="water", unit=unit or context.unit, basis=own.basis or context.basis)


def _may_be_sample(item: Label) -> bool:
    if item.role in ("sample", "key"):
        return bool(item.rest) or item.at is not None
    return item.role is None or (
        item.role in ("spare", "water", "density") and not item.named and bool(item.rest)
    )


def _is_other_quantity(item: Label) -> bool:
    """Such as "Pore size (µm)". A layer, "0-5 cm", has a unit too, but no word."""
    return is_any_unit(item.unit) and not units.water_unit(item.unit) and not item.text[:1].isdigit()


def _like_water(table: Table, labels: list[Label], h: int, columns: list[int], free: list[int]) -> list[int]:
    """The free columns, and any other of their size that falls with suction, such as a soil "Organic"."""
    values = pd.DataFrame({i: numbers_only(table.body, i) for i in columns})
    suction = pd.Series(numbers_only(without_units(table.body, h, "h")[0], h))
    ranks = values.rank() - values.rank().mean()
    order = (suction if labels[h].unit == "pF" else suction.abs()).rank()
    trend = ranks.mul(order - order.mean(), axis=0).sum() / (ranks**2).sum().clip(lower=1)
    wettest = values.quantile(0.9)
    alike = wettest.between(wettest[free].median() / 3, wettest[free].median() * 3) & (trend < -0.5)
    chosen = [i for i in columns if alike[i] or (i in free and (trend[i] <= 0.5 or len(free) > 2))]
    chosen = [i for i in chosen if not _is_other_quantity(labels[i])]
    return chosen if wettest[chosen].between(0, 100).all() and (trend[chosen] < 0).mean() >= 0.5 else []
