"""Which sample and which branch each row belongs to."""

import re
from collections.abc import Callable
from dataclasses import replace
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..checks import Array, InputError
from ..units import fold
from . import facts
from .grid import EMPTY, MISSING, NUMBER, Index, Texts
from .labels import Label
from .report import Report, names, quote
from .tables import Table
from .vocabulary import CELLS, branch_of, is_cell

JOINER = " / "
FEWEST = 3  # points that could be called a curve


def identify(
    table: Table, labels: list[Label], h: Array | None, fixed: set[str], report: Report
) -> tuple[Texts, Texts, list[int]]:
    """Each row's sample and branch ("" if unstated), and the columns that gave them.

    `h` is each row's suction in any unit, or None where a row is a whole curve.
    """
    labels = [
        replace(item, role=None) if item.role == "spare" and not item.named else item for item in labels
    ]
    free = [i for i, item in enumerate(labels) if item.role in (None, "sample", "key", "branch", "note")]
    cells = {i: filled_down(table, i) for i in free if table.body.kinds[:, i].any()}
    branch = np.full(len(table.body), "", dtype=object)
    used = []
    for i in sorted(cells, key=lambda i: labels[i].role != "branch"):
        allowed = labels[i].role == "branch" or not ("branch" in fixed or labels[i].role == "sample")
        if allowed and (found := _branches(table, i, cells[i], labels[i])) is not None:
            branch, used = found, [i]
            break
    if "sample" in fixed:
        keys = [i for i in cells if labels[i].role == "sample"]
    else:
        methods = [i for i in cells if _is_method(cells[i])]
        for i in methods:
            cells[i] = _each(
                cells[i], lambda text: fold(text).rstrip(".") if _is_method(np.array([text])) else text
            )
        rest = {i: cells[i] for i in cells if i not in methods}
        keys = (
            _keys(table, labels, rest, used, codes(branch, *(cells[i] for i in methods)), h, report) + methods
        )
    for i in keys:
        empty = table.body.kinds[:, i] == EMPTY
        if empty[0] and len(keys) == 1:  # as when a name is centred beside its rows
            raise InputError(
                f"{table.body.where(0)} has no name in column {quote(table.name(i))}, though later rows do; "
                "name each sample in its first row, or choose other columns with --columns sample=NAME"
            )
        if empty.any():
            report.note(
                f"Empty cells of {quote(table.name(i))} took the name above: {table.body.where(empty)}."
            )
    if keys:
        report.note(f"Samples are named by {names(table.name(i) for i in keys)}.")
    sample = join(*(cells[i] for i in keys)) if keys else np.full(len(branch), "", dtype=object)
    sample, branch = _sections(table, sample, branch, h, report)
    if h is None and codes(sample, branch).max() + 1 < len(sample):
        if keys:
            report.note("Rows with the same name were taken as replicates of one sample.")
        else:
            lines = np.array([f"{table.body.noun} {line}" for line in table.body.lines], dtype=object)
            sample = join(sample, lines)
    return sample, branch, used + keys


def codes(*columns: Texts) -> Index:
    """A number for each distinct combination, counted in order of appearance."""
    combined = np.zeros(len(columns[0]), dtype=np.intp)
    for column in columns:
        own, distinct = pd.factorize(column)
        combined = pd.factorize(combined * len(distinct) + own)[0]
    return combined


def join(*columns: Texts) -> Texts:
    group = codes(*columns)
    firsts = np.unique(group, return_index=True)[1]
    joined = [JOINER.join(filter(None, parts)) for parts in zip(*(c[firsts] for c in columns), strict=True)]
    return np.array(joined, dtype=object)[group]


def overlap(h: Array | None, group: Index, part: Texts) -> bool:
    """Whether the parts of a group are curves of their own, rather than pieces of one curve."""
    if h is None:
        return bool(codes(group, part).max() > group.max())
    spans = pd.Series(abs(h)).groupby([group, codes(part)]).agg(["min", "median", "max", "count"])
    spans = spans.rename_axis(["group", "part"]).sort_values(["group", "median"])
    before = spans.groupby("group").shift()
    shared = (spans["median"] <= before["max"]) | (before["median"] >= spans["min"])
    split = before["count"].notna()
    return bool(split.any() and shared[split].mean() > 0.5 and spans["count"].median() >= FEWEST)


def filled_down(table: Table, column: int) -> Texts:
    """A column's text. An empty cell or a ditto mark continues the one above, as a merged cell does."""

    def plain(text: str) -> str:
        return (
            ""
            if text in CELLS["ditto"]
            else " ".join(normalize("NFC", text).replace("\xa0", " ").splitlines())
        )

    cells = _each(table.body.cells[:, column].astype(object), plain)
    rows = np.where(cells != "", np.arange(len(cells)), 0)
    return cells[np.maximum.accumulate(rows)]


def _each(cells: Texts, change: Callable[[str], str]) -> Texts:
    own, distinct = pd.factorize(cells)
    return np.array([change(text) for text in distinct], dtype=object)[own]


def _is_method(cells: Texts) -> bool:
    """Whether these are mostly the words static and dynamic."""
    return 2 * sum(is_cell(text.rstrip("."), "method") for text in cells[:100]) > len(cells[:100])


def _branches(table: Table, column: int, cells: Texts, item: Label) -> Texts | None:
    own, distinct = pd.factorize(cells)
    is_named = item.role == "branch"
    if not is_named and (len(distinct) > 20 or (table.body.kinds[0, column] == EMPTY) or item.role == "note"):
        return None
    short = is_named or bool(re.search("(?i)curve|cycle|direction|process|path|phase", item.text))
    found = [branch_of(text) or (branch_of(text, "short_branches") if short else None) for text in distinct]
    unknown = [i for i, text in enumerate(distinct) if not found[i] and text and not is_cell(text, "missing")]
    if unknown and is_named:
        raise InputError(
            f"{table.body.where(np.argmax(own == unknown[0]))}: {quote(distinct[unknown[0]])} in column "
            f"{quote(table.name(column))} is not a branch; write drying or wetting, or use --columns branch="
        )
    return None if unknown or not any(found) else np.array([name or "" for name in found], dtype=object)[own]


def _keys(
    table: Table,
    labels: list[Label],
    cells: dict[int, Texts],
    branches: list[int],
    group: Index,
    h: Array | None,
    report: Report,
) -> list[int]:
    """The columns that name the sample: those called so, and any other that parts the rows into curves."""
    order = {"sample": 0, "key": 1, "branch": 2, None: 3}
    candidates = [i for i in cells if labels[i].role in order]
    keys: list[int] = []
    for i in sorted(candidates, key=lambda i: (order[labels[i].role], bool(labels[i].rest))):
        item, finer = labels[i], codes(group, cells[i])
        splits, column = finer.max() > group.max(), quote(table.name(i))
        if i in branches or item.role is None or (item.rest and keys and h is not None):
            first_of_wide = h is None and i == 0 and i not in table.numeric()
            take = (splits and _parts_curves(table, i, cells[i], group, finer, h)) or (
                first_of_wide and not keys
            )
            if take and (keys or i in table.numeric()):
                report.warn(f"{column} was taken to tell samples apart; --columns sample=NAME changes that.")
        elif h is not None and splits and np.median(np.bincount(finer)) < 2:
            take = False
            say = report.warn if item.role == "sample" and not keys else report.note
            say(f"{column} is no sample name, as most samples would have one point; see --columns.")
        else:
            has_name = any(labels[key].role == "sample" for key in keys)
            varies = len(pd.unique(cells[i])) > 1
            take = splits or (not has_name and (item.role == "sample" or varies or (h is None and not keys)))
        if take:
            keys.append(i)
            group = finer
    return sorted(keys)


def _parts_curves(
    table: Table, column: int, cells: Texts, group: Index, finer: Index, h: Array | None
) -> bool:
    """Whether a column that no word marks as a name behaves as one."""
    kinds = table.body.kinds[:, column]
    if kinds[0] == EMPTY or (kinds == MISSING).mean() > 0.5:
        return False
    if (kinds >= NUMBER).mean() > 0.5:
        if not all(text.isdigit() for text in pd.unique(cells)) or (h is None and column > 0):
            return False
        in_runs = np.count_nonzero(np.diff(finer)) == finer.max()
        if h is not None and not in_runs and pd.MultiIndex.from_arrays([finer, h]).has_duplicates:
            return False
    return overlap(h, group, cells)


def _sections(
    table: Table, sample: Texts, branch: Texts, h: Array | None, report: Report
) -> tuple[Texts, Texts]:
    """Names and branches from the lines of text over each block of rows."""
    stated = pd.Series([facts.stated_name(lines) or None for lines in table.titles], dtype=object)
    limbs = pd.Series([facts.stated_branch(lines) for lines in table.titles], dtype=object)
    limbs = limbs.groupby(stated.notna().cumsum()).ffill().fillna("").to_numpy(dtype=object)
    if limbs.any() and not branch.any():
        branch = limbs[table.section]
        report.note("The branch was taken from the titles.")
    if stated.nunique() > 1 or (stated.any() and not sample.any()):
        return join(stated.ffill().fillna("").to_numpy(dtype=object)[table.section], sample), branch
    if len(table.titles) == 1 or not all(table.titles) or not overlap(h, codes(sample), table.section):
        return sample, branch
    titles = np.array([facts.title(lines) for lines in table.titles], dtype=object)
    if codes(titles, limbs).max() + 1 < len(titles):
        titles = np.array([f"{text or 'block'} {i}" for i, text in enumerate(titles, 1)], dtype=object)
    if titles.any():
        report.warn(f"Each block of rows was taken as a sample of its own: {names(titles)}.")
    return join(titles[table.section], sample), branch
