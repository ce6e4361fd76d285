"""Cells to tables: a header, rows of data, and the lines of text between them."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import chain, groupby

import numpy as np

from ..checks import InputError
from .grid import EMPTY, IS_NUMBER, MISSING, NUMBER, TEXT, Grid, Index, Mask
from .header_rows import Header
from .headers import find_headers, upright
from .labels import MEASURED, is_unit, label
from .report import Report, quote
from .vocabulary import is_cell

COMMENT_MARKS = ("#", "%", "!", "//")


@dataclass(frozen=True)
class Table:
    names: tuple[str, ...]  # empty strings where there is no header
    above: tuple[str, ...]
    body: Grid
    section: Index  # text between rows of data starts a new section
    titles: list[list[str]]  # the lines over each section; "" stands for a repeated header
    footer: list[str]

    def name(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def lines(self) -> list[str]:
        """The distinct lines of text around and between the rows."""
        return list(dict.fromkeys(chain(*self.titles, self.footer)))

    def filled(self) -> list[int]:
        return np.flatnonzero(self.body.kinds.any(axis=0)).tolist()

    def with_numbers(self) -> list[int]:
        return np.flatnonzero((self.body.kinds >= NUMBER).any(axis=0)).tolist()

    def numeric(self) -> list[int]:
        return np.flatnonzero(_numeric(self.body.kinds)).tolist()


def find_tables(grid: Grid, wanted: set[str], report: Report) -> list[Table]:
    if not (used := grid.kinds.any(axis=1)).all():
        grid = grid.take(used)
    if margin := int(np.argmax(grid.kinds.any(axis=0))):
        cells, kinds = grid.cells[:, margin:], grid.kinds[:, margin:]
        grid = replace(grid, cells=cells, kinds=kinds, widths=grid.widths - margin)
    grid = upright(grid)
    comments = _comments(grid)
    blank = ("",) * grid.cells.shape[1]
    headers = find_headers(grid, comments, wanted) or [Header(0, 0, blank, blank)]
    groups = [list(group) for _, group in groupby(headers, lambda header: header.names)]
    tables, start = [], 0
    for group, end in zip(groups, [group[0].start for group in groups[1:]] + [len(grid)], strict=True):
        data = _data_rows(grid, comments, group, end)
        if data.size:
            tables.append(_table(grid, group, data, start, end if end == len(grid) else data[-1], report))
            start = data[-1] + 1
    return tables


def _numeric(kinds: np.ndarray) -> Mask:
    return (kinds >= NUMBER).sum(axis=0) > (kinds == TEXT).sum(axis=0)


def _comments(grid: Grid) -> Mask:
    """Rows that start with a comment mark, other than those of a sample with a name such as "#3"."""
    first = grid.cells[:, 0]
    marked = np.logical_or.reduce([np.strings.startswith(first, mark) for mark in COMMENT_MARKS])
    marked &= grid.kinds[:, 0] == TEXT
    with_numbers = (grid.kinds >= NUMBER).any(axis=1)
    if (doubtful := np.flatnonzero(marked & with_numbers)).size:
        plain, counts = set(first[with_numbers & ~marked].tolist()), Counter(first[doubtful].tolist())
        for row in doubtful:
            name = first[row].lstrip("#%!/ ")
            is_name = not plain or (counts[first[row]] > 2 and name not in plain)
            marked[row] = not (is_name and (grid.kinds[row] >= NUMBER).sum() > 1)
    return marked


def _data_rows(grid: Grid, comments: Mask, headers: list[Header], end: int) -> Index:
    inside = np.zeros(len(grid), dtype=bool)
    inside[headers[0].start : end] = True
    for header in headers:
        inside[header.start : header.end] = False
    data = inside & ~comments & (grid.kinds >= NUMBER).any(axis=1)
    numeric, names = _numeric(grid.kinds[data]), headers[0].names
    measured = numeric & np.array([label(name).role in MEASURED or not any(names) for name in names])
    lead = np.argmax(grid.kinds > MISSING, axis=1)
    worded = data & measured[lead] & (grid.kinds[np.arange(len(grid)), lead] == TEXT)

    if data.any() and _restates_header(grid.filled(int(np.argmax(data))), names):
        data[np.argmax(data)] = False

    # Words where a number belongs are a typing error inside the data, but a remark at its edge.
    solid = np.flatnonzero(data & ~worded)
    ends = np.array([*(header.start for header in headers[1:]), end])
    for row in np.flatnonzero(worded):
        cell, following = grid.cells[row, lead[row]], np.searchsorted(solid, row)
        last = following == len(solid) or solid[following] > ends[np.searchsorted(ends, row)]
        is_fact = label(re.split("[:=]", cell)[0]).role in ("sample", "key", "density", "k_sat", "branch")
        wordy = re.match(r"\W*[^\W\d]{2}", cell) and label(cell).at is None and not is_cell(cell, "saturated")
        data[row] = not (wordy and solid.size and (last or is_fact or not (following or any(names))))
    for row in np.flatnonzero(data)[:-12:-1]:
        cell = grid.cells[row, lead[row]]
        if not is_cell(cell, "summary") or (grid.cells[data, lead[row]] == cell).sum() > 1:
            break
        data[row] = False

    # A row that names a sample and holds no value is still a row, not a title.
    valueless = inside & ~comments & ~(grid.kinds[:, numeric] >= TEXT).any(axis=1) & ~data
    if valueless.any() and data.any():
        seen = set(grid.cells[data, 0].tolist())
        for row in np.flatnonzero(valueless & ~(grid.kinds >= NUMBER).any(axis=1)):
            data[row] = (grid.kinds[row] == MISSING).any() or grid.cells[row, 0] in seen
    return np.flatnonzero(data)


def _restates_header(cells: list[str], names: tuple[str, ...]) -> bool:
    """A row that numbers the columns, or gives the suctions of a wide table in a second unit."""
    if len(cells) > 2 and any(names) and cells == [str(i + 1) for i in range(len(names))]:
        return True
    lead = label(cells[0])
    return (
        lead.role == "h" and bool(lead.unit) and not lead.rest and sum(map(bool, map(IS_NUMBER, names))) > 2
    )


def _table(grid: Grid, headers: list[Header], data: Index, start: int, end: int, report: Report) -> Table:
    is_header = {row for header in headers for row in range(header.start, header.end)}
    breaks = np.flatnonzero(np.diff(data, prepend=-2) > 1)
    spans = zip([start, *(data[breaks[1:] - 1] + 1)], data[breaks], strict=True)
    titles = [["" if row in is_header else _line(grid, row) for row in range(*span)] for span in spans]
    skipped = np.setdiff1d(np.arange(start, end), np.concatenate([data, list(is_header)]), assume_unique=True)
    if skipped.size:
        report.note(f"Not data: {grid.where(skipped)}.")
    for row in skipped[(skipped > data[0]) & (skipped < data[-1])]:
        if len(cells := grid.filled(row)) > 1 and all(map(is_unit, cells)) and set(cells) != {"-"}:
            raise InputError(f"{grid.where(row)} gives new units; repeat the column names above it")
    late = skipped[(skipped > data[0]) & ((grid.kinds[skipped] >= NUMBER).any(axis=1))]
    if lost := [row for row in late if _may_be_a_point(grid.filled(row)[0])]:
        report.warn(f"Left out {grid.where(lost)}: {quote(grid.filled(lost[0])[0])} is not a number.")
    section = np.searchsorted(breaks, np.arange(len(data)), side="right") - 1
    body = grid.take(slice(data[0], data[-1] + 1) if len(breaks) == 1 else data)
    footer = [_line(grid, row) for row in range(data[-1] + 1, end)]
    table = Table(headers[0].names, headers[0].above, body, section, titles, footer)
    if not grid.separator:
        return table
    widths = grid.widths[headers[0].start : headers[0].end]
    return _check_widths(table, int(widths.max()) if widths.size else 0)


def _may_be_a_point(lead: str) -> bool:
    return not (lead.startswith(COMMENT_MARKS) or is_cell(lead, "summary") or label(lead).role)


def _line(grid: Grid, row: int) -> str:
    cells = grid.filled(row)
    split_sentence = grid.separator == "," and re.search(r"=|: ", cells[0])
    return (", " if split_sentence else "\t").join(cells).lstrip("#%!/ ") or "-"


def _check_widths(table: Table, header: int) -> Table:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    body, usual = table.body, int(np.bincount(table.body.widths).argmax())
    if header and (body.widths == header + 1).all() and _has_row_names(body, header):
        return replace(table, names=("row", *table.names[:-1]))  # as R writes a table
    if body.separator not in ", ":
        return table
    width, is_number = header or usual, body.kinds >= NUMBER
    wrong = is_number[:, width:].sum(axis=1) > 0
    if not is_number[body.widths <= width, width - 1].any():
        wrong |= (body.widths > max(width, usual)) & is_number[:, width - 1]
    cause = (
        "a number or a name may hold a comma, so put it in quotes, or separate the columns with semicolons"
    )
    if body.separator == " ":
        numeric = table.numeric()
        if len(numeric) > 2:
            wrong |= body.widths <= numeric[-1]
        if body.widths.max() < header and label(table.names[header - 1]).role != "note":
            wrong[:] = True
        cause = "spaces cannot show which cell is which, so write NA in gaps, or save the file as CSV"
    if wrong.any():
        row = int(np.argmax(wrong))
        others = "the header has" if header else "most lines have"
        raise InputError(f"{body.where(row)} has {body.widths[row]} cells where {others} {width}: {cause}")
    return table


def _has_row_names(body: Grid, last: int) -> bool:
    counted = (body.cells[:, 0] == np.arange(1, len(body) + 1).astype(str)).all()
    named = (body.kinds[:, 0] == TEXT).all() and len(set(body.cells[:, 0].tolist())) == len(body)
    return bool((counted or named) and (body.kinds[:, last] != EMPTY).any())
