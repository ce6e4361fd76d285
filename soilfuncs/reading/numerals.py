"""Cells to numbers: decimal commas, thousands separators and marks for a missing value."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from ..checks import Array, InputError
from .grid import EMPTY, IS_NUMBER, NUMBER, STORED, TEXT, Grid, Texts
from .labels import PARSERS
from .report import Report, quote
from .vocabulary import is_cell

NO_VALUE = (-999, -9999, -99999, -999999, -9999.9, -9999.99, -999.9, -999.99, -32768)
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
        spelled = cells[typed]
        mark = _decimal_mark(_sampled(spelled), body, name, report)
        values[typed] = _parse(spelled, mark)
    if (huge := np.flatnonzero(np.isinf(values))).size:
        raise InputError(f"{cite(body, huge[0], cells[huge[0]], name)} is too large")
    if (marked := np.isin(values, NO_VALUE)).any():
        report.note(f"{values[marked][0]:g} in {quote(name)} was taken as no value: {body.where(marked)}.")
        values[marked] = np.nan
    return values


def numbers_beside(body: Grid, texts: list[str], name: str, report: Report) -> list[float]:
    """Numbers from a table's header or title, such as "1,500" or "1/3", by the same rules as its cells."""
    mark = _decimal_mark([text for text in texts if "/" not in text], body, name, report)
    fractions = (text.partition("/") for text in texts)
    return [number(top, mark) / (float(bottom or 1) or np.nan) for top, _, bottom in fractions]


def cite(body: Grid, row: int, cell: str, name: str) -> str:
    return f"{body.where(row)}: {quote(cell)} in column {quote(name)}"


def numbers_only(body: Grid, column: int, name: str = "") -> Array:
    """A column's values, with NaN for any text and no report, as for a column whose role is still open."""
    alone = np.where(body.kinds == TEXT, EMPTY, body.kinds)
    return numbers(replace(body, kinds=alone), column, name or str(column + 1), Report())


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


def _sampled(cells: Texts) -> list[str]:
    """All of a short column, or ten runs from a long one."""
    return [cell for run in np.array_split(cells, 10) for cell in run[: SAMPLED // 10].tolist()]


def _decimal_mark(cells: list[str], body: Grid, name: str, report: Report) -> str:
    """From these numbers, else from the table's. Never a blind guess between 1.5 and 1500."""
    own = set(filter(None, map(_own_mark, cells)))
    doubtful = [match for match in map(_EITHER, cells) if match]
    if len(own) == 1 or not doubtful:
        mark = own.pop() if len(own) == 1 else _table_mark(body) or "."
    elif own or not (mark := _settle(cells, doubtful[0][1], _table_mark(body))):
        rows = np.flatnonzero((body.cells == doubtful[0][0]).any(axis=1))
        place = (
            cite(body, rows[0], doubtful[0][0], name) if rows.size else f"{quote(doubtful[0][0])} in {name}"
        )
        raise InputError(
            f"{place} could hold decimals or thousands; "
            "write the numbers with one decimal mark and no thousands separator"
        )
    if example := next((match[0] for match in doubtful if match[1] != mark), None):
        say = report.note if _table_mark(body) == mark else report.warn
        say(f"In {quote(name)}, {quote(example)} was read as {number(example, mark):g}.")
    elif mark == "," and any("," in cell for cell in cells):
        report.note("Commas in numbers were read as decimal marks.")
    return mark


def _settle(cells: list[str], used: str, table: str | None) -> str:
    """The decimal mark where all numbers are whole or like 1.500, or "" if the signs conflict."""
    other = "," if used == "." else "."
    whole = {abs(number(cell)) for cell in cells if not re.search("[.,]", cell)} - {0}

    def turns(mark: str) -> int:
        steps = np.sign(np.diff([abs(number(cell, mark)) for cell in cells]))
        return int(np.count_nonzero(np.diff(steps[steps != 0])))

    if len(whole) > 1 and max(whole) < 10:  # pF
        return used if table != other else ""
    # Among whole numbers such as 10 and 330, nobody writes 15 as 15.000; and measurements come in order.
    padded = len(whole) > 1 and any(_EITHER(cell) and cell.endswith("0") for cell in cells)
    if padded or (whole and max(whole) < 1000 and turns(other) < turns(used)):
        return other if table != used else ""
    return table or ("." if used == "." else "")


def _table_mark(body: Grid) -> str | None:
    part = np.s_[:: len(body) // SAMPLED + 1, :50]
    marks = [mark for mark in map(_own_mark, body.cells[part][body.kinds[part] == NUMBER].tolist()) if mark]
    return next((mark for mark in ".," if marks.count(mark) > 0.8 * len(marks)), None)
