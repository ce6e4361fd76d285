"""Cells to numbers: decimal commas, thousands separators and marks for a missing value."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from ..checks import Array, InputError
from .grid import IS_NUMBER, NUMBER, STORED, TEXT, Grid, Texts
from .labels import PARSERS
from .report import Report, quote
from .vocabulary import is_cell

NO_VALUE = (-9999, -99999, -999999, -9999.9, -9999.99, -999.9, -999.99, -32768)
SAMPLED = 5000  # rows that are searched for the decimal mark

_EITHER = re.compile(r"[-+−–]? ?[1-9]\d{0,2}([.,])\d{3}\s?%?").fullmatch  # 1,500: one and a half, or 1500?
_WITH_UNIT = re.compile(r"(?i)(pf)?\s*([-+−]?[\d.,]+(?:e[-+]?\d+)?)\s*(.*)").fullmatch
_POWER = re.compile(r"[x×*·]10\^?|[dD]")


def numbers(body: Grid, column: int, name: str, report: Report) -> Array:
    """A column's values, NaN where there is none. A cell that is neither is refused."""
    cells, kinds = body.cells[:, column], body.kinds[:, column]
    if (wrong := np.flatnonzero(kinds == TEXT)).size:
        more = f" ({len(wrong) - 1:,} more like it follow)" if len(wrong) > 1 else ""
        raise InputError(
            f"{cite(body, wrong[0], cells[wrong[0]], name)} is not a number{more}; "
            "correct it or leave the cell empty, or choose other columns with --columns"
        )
    values = np.full(len(body), np.nan)
    values[kinds == STORED] = cells[kinds == STORED].astype(float)
    if (typed := kinds == NUMBER).any():
        values[typed] = _parse(cells[typed], _decimal_mark(body, column, name, report))
    if (huge := np.flatnonzero(np.isinf(values))).size:
        raise InputError(f"{cite(body, huge[0], cells[huge[0]], name)} is too large")
    if (marked := np.isin(values, NO_VALUE)).any():
        report.note(f"{values[marked][0]:g} in {quote(name)} was taken as no value: {body.where(marked)}.")
        values[marked] = np.nan
    return values


def cite(body: Grid, row: int, cell: str, name: str) -> str:
    return f"{body.where(row)}: {quote(cell)} in column {quote(name)}"


def without_units(body: Grid, column: int, role: str) -> tuple[Grid, Texts]:
    """Part cells such as "33 kPa", "pF 1.8" and "43%" into a number and a unit."""
    cells, kinds = body.cells[:, column], body.kinds[:, column]
    units = np.full(len(body), "", dtype=object)
    units[np.strings.endswith(cells, "%") & (kinds == NUMBER)] = "%"
    if not (worded := np.flatnonzero(kinds == TEXT)).size:
        return body, units
    body = replace(body, cells=body.cells.copy(), kinds=body.kinds.copy())
    for row in worded:
        match = _WITH_UNIT("0 cm" if role == "h" and is_cell(cells[row], "saturated") else cells[row])
        if not (match and IS_NUMBER(match[2]) and PARSERS[role](unit := (match[1] or "") + match[3])):
            break  # `numbers` names it
        body.cells[row, column], body.kinds[row, column], units[row] = match[2], NUMBER, unit
    return body, units


def number(text: str, mark: str = "") -> float:
    """One number, in which `mark` is the decimal mark if the spelling leaves that open."""
    text = unicodedata.normalize("NFKC", text)
    own = _own_mark(text) or mark or ("," if "," in text else ".")
    text = re.sub(r"[\s'’_%]", "", text).replace("−", "-").replace("–", "-")
    try:
        return float(_POWER.sub("e", text).replace("," if own == "." else ".", "").replace(",", "."))
    except ValueError:
        raise InputError(f"{quote(text)} is not a number") from None


def _parse(cells: Texts, mark: str) -> Array:
    if mark == "." or not (np.strings.find(cells, ".") >= 0).any():
        try:
            with np.errstate(over="ignore"):
                return (cells if mark == "." else np.strings.replace(cells, ",", ".")).astype(float)
        except ValueError:
            pass  # some cell is not spelled as Python would
    return np.fromiter((number(cell, mark) for cell in cells), float, len(cells))


def _own_mark(text: str) -> str | None:
    """The decimal mark that a spelling proves."""
    marks = re.findall("[.,]", text)
    if not marks or _EITHER(text):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def _typed(body: Grid, columns: int | slice) -> list[str]:
    step = len(body) // SAMPLED + 1
    return body.cells[::step, columns][body.kinds[::step, columns] == NUMBER].tolist()


def _decimal_mark(body: Grid, column: int, name: str, report: Report) -> str:
    """From the column's own numbers, else from the table's. Never a guess between 1.5 and 1500."""
    cells = _typed(body, column)
    own = set(filter(None, map(_own_mark, cells)))
    doubtful = [match for match in map(_EITHER, cells) if match]
    if len(own) == 1 or not doubtful:
        mark = own.pop() if len(own) == 1 else _table_mark(body) or "."
    else:
        used, table = doubtful[0][1], None if own else _table_mark(body)
        # Among whole numbers such as 10 and 330, nobody writes 15 as 15.000.
        whole = {cell.lstrip("-+−") for cell in cells if not re.search("[.,]", cell)} - {"0"}
        grouped = not own and len(whole) > 1 and any(match[0].endswith("00") for match in doubtful)
        if grouped and table != used:
            mark = "." if used == "," else ","
        elif not grouped and (table or (used == "." and not own)):
            mark = table or "."
        else:
            row = np.flatnonzero(body.cells[:, column] == doubtful[0][0])[0]
            raise InputError(
                f"{cite(body, row, doubtful[0][0], name)} could hold decimals or thousands; "
                "write the numbers with one decimal mark and no thousands separator"
            )
    if example := next((match[0] for match in doubtful if match[1] != mark), None):
        report.note(f"In {quote(name)}, {quote(example)} was read as {number(example, mark):g}.")
    elif mark == "," and any("," in cell for cell in cells):
        report.note("Commas in numbers were read as decimal marks.")
    return mark


def _table_mark(body: Grid) -> str | None:
    marks = [mark for mark in map(_own_mark, _typed(body, slice(0, 50))) if mark]
    return next((mark for mark in ".," if marks.count(mark) > 0.8 * len(marks)), None)
