"""Joining the rows of one header: group names, column names and units, with their merged cells."""

import re
from dataclasses import dataclass

import numpy as np

from .facts import is_fact
from .grid import EMPTY, IS_NUMBER, MISSING, NUMBER, TEXT, Grid, Mask
from .labels import MEASURED, is_any_unit, is_unit, label


@dataclass(frozen=True)
class Header:
    start: int
    end: int  # the first row after it
    names: tuple[str, ...]
    above: tuple[str, ...]  # the row over it, each cell spread to the right as a merged cell is


def join_rows(grid: Grid, row: int, data: int, counts: np.ndarray, comments: Mask) -> Header:
    """The header at `row`, with the rows of names over it and of units under it."""
    start, end = row, row + 1
    numeric = grid.kinds[data : data + 5].max(axis=0) >= NUMBER
    while (
        start > max(0, row - 2) and not counts[start - 1] and _same_columns(grid, start - 1, start, numeric)
    ):
        start -= 1
    while end < min(data, row + 4) and _continues(grid, end, numeric, comments[end]):
        end += 1
    if end == data < len(grid) - 1 and counts_replicates(grid, end):
        end += 1
    names = [cell.lstrip("#!% ") or cell if comments[start] else cell for cell in grid.cells[start].tolist()]
    for cells in grid.cells[start + 1 : end].tolist():
        names = _extend(names, cells, int(numeric.sum()))
    above = grid.cells[start - 1].tolist() if start and not comments[start - 1] else [""] * len(names)
    if start and counts[start - 1] and start > 1 and counts[start - 2] > 1:  # the table before this one
        above = [""] * len(names)
    for i, top in enumerate(above):  # a name in a cell merged downwards, beside a heading over the suctions
        if label(top).role and (not names[i] or (is_unit(names[i]) and counts[start])):
            names[i] = f"{top} ({names[i]})" if names[i] else top
    return Header(start, end, tuple(names), tuple(_spread(above)))


def _extend(names: list[str], cells: list[str], needed: int) -> list[str]:
    """The names with the row under them: in brackets if that may hold units, else as more words."""
    cells = [cell.strip("-_ ") if "--" in cell else cell for cell in cells]  # "--- kPa ---"
    is_units = len(set(filter(None, names))) >= needed or any(map(is_any_unit, cells))
    extended = []
    for name, title, own, left in zip(names, _spread(names), cells, _spread(cells), strict=True):
        cell = own or (left if IS_NUMBER(name) else "")  # one unit under a row of suctions holds for all
        if not cell or cell == name or label(cell).role == "unit":
            extended.append(name)
        elif is_units and title and not re.search(r"[(\[]|^\d+$", cell) and label(cell).at is None:
            extended.append(f"{title} ({cell.lstrip('# ')})")
        else:
            extended.append(f"{title} {cell}".strip())
    return extended


def _same_columns(grid: Grid, upper: int, lower: int, numeric: Mask) -> bool:
    """Whether the upper row names the same quantities as the lower, or names its bare units."""
    tops, bottoms = grid.cells[upper, numeric].tolist(), grid.cells[lower, numeric].tolist()
    if sum(map(bool, tops)) < min(2, len(tops)) or is_fact(grid.filled(upper)):
        return False
    if all(is_any_unit(cell) or not cell for cell in bottoms):
        return all(tops) or sum(label(cell).role == "h" for cell in bottoms) < 2
    if not bottoms[0] and label(tops[0]).role == "h":  # merged downwards
        return True
    roles = [(label(top).role, label(bottom).role) for top, bottom in zip(tops, bottoms, strict=True)]
    agree = all(tops) and all(bottom in (top, None) for top, bottom in roles)
    return agree and sum(top in MEASURED for top, _ in roles) > 1


def counts_replicates(grid: Grid, row: int) -> bool:
    """Such as ", 1, 2, 1, 2" under "pF, A, , B, "."""
    cells, merged = grid.filled(row), (grid.kinds[row - 1] == EMPTY) & (grid.kinds[row] != EMPTY)
    return not grid.cells[row, 0] and cells[0] == "1" and all(map(str.isdigit, cells)) and merged.any()


def _continues(grid: Grid, row: int, numeric: Mask, is_comment: bool) -> bool:
    cells, kinds = grid.filled(row), grid.kinds[row, numeric]
    if any(is_any_unit(cell.strip("#- ")) for cell in cells if cell != "-"):
        return bool((kinds == TEXT).any())
    worded = any(re.search(r"\w", cell) for cell in cells) and not is_comment and not is_fact(cells)
    return worded and (kinds == TEXT).any() and np.isin(kinds, (TEXT, MISSING)).sum() > 1


def _spread(cells: list[str]) -> list[str]:
    spread = list(cells)
    for i in range(1, len(spread)):
        spread[i] = spread[i] or spread[i - 1]
    return spread
