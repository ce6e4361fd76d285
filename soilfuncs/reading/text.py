"""Text to cells: finding the separator, and splitting at it."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

from ..checks import InputError
from .encoding import to_utf8
from .grid import IS_NUMBER, Grid, build, check_size
from .report import Report
from .spaces import UNSPLIT, Rows, split_at_spaces

SEPARATORS = "\t;|, "  # in order of preference
MAX_LINE = 1_000_000


def text_grid(data: bytes, report: Report) -> Grid:
    data = to_utf8(data, report)
    _check_lines(data)
    if re.match(rb"\s*(<[?!]|<html|<table|%PDF|\{\\rtf|\[?\s*\{\s*\")", data[:200], re.I):
        raise InputError(
            "the file is a document (HTML, XML, JSON or PDF), not a table; save it as CSV or xlsx"
        )
    if b'="' in data:  # ="007" keeps a spreadsheet from dropping the zeros
        data = re.sub(rb'(?<![^,;\t\r\n])=(?="[^"]*"(?:[,;\t\r\n]|$))', b"", data)
    head = [line[:20_000] for line in islice(filter(str.strip, _lines(data)), 400)]
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', head[0] if head else "", re.I):
        separator = declared[1]
    else:
        scores = {separator: _score(head, separator) for separator in SEPARATORS}
        separator = next(key for key, score in scores.items() if score >= 0.8 * max(scores.values()))
    rows = split_at_spaces(_lines(data), head) if separator == " " else _split(_lines(data), separator)
    grid = build(rows, separator=separator, noun="line")
    if len(grid) > 4 and not data.endswith((b"\n", b"\r")):
        _check_ending(grid, report)
    return grid


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")


def _check_lines(data: bytes) -> None:
    check_size(max(data.count(b"\n"), data.count(b"\r")))
    for end in range(MAX_LINE, len(data), MAX_LINE):
        if max(data.find(mark, end - MAX_LINE, end) for mark in (b"\n", b"\r")) < 0:
            line = data.count(b"\n", 0, end) + 1
            raise InputError(f"line {line} is over {MAX_LINE:,} characters long, so this is no table")


def _score(lines: list[str], separator: str) -> float:
    """How much of the text falls into rows of numbers, all as wide as each other."""
    scores: defaultdict[int, float] = defaultdict(float)
    for line in lines:
        if separator == " ":
            cells = line.split()
        else:
            cells = [
                cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            ]
        words = [cell for cell in cells if not IS_NUMBER(cell.strip('"'))]
        if len(cells) > 1 and len(words) < len(cells):
            stray = re.compile(".*[,;|]").match if separator == " " else UNSPLIT
            weight = 1.0 if len(cells) - len(words) > 1 else 0.3
            scores[len(cells)] += weight * (0.4 if any(map(stray, words)) else 1.0)
    return (max(scores.values(), default=0) + sum(scores.values())) / 2


def _split(lines: Iterable[str], separator: str) -> Rows:
    # A comment's quotation marks need not come in pairs.
    lines = (line.replace('"', "") if line[:2] == "# " else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start and _swallows_rows(row, separator):
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {start} has a quotation mark that is never closed, or a huge cell") from error


def _swallows_rows(row: list[str], separator: str) -> bool:
    inner = (line.split(separator) for cell in row for line in cell.split("\n")[1:])
    return any(sum(bool(IS_NUMBER(cell.strip())) for cell in cells) > 1 for cells in inner)


def _check_ending(grid: Grid, report: Report) -> None:
    """A last number with fewer decimals than all those above it, and no line end after it, may be cut off."""
    column = grid.cells[-5:, max(grid.widths[-1] - 1, 0)].tolist()
    *above, last = (len(re.sub(r"^[^.,]*[.,]?", "", cell)) for cell in column)
    if all(map(IS_NUMBER, column)) and len(set(above)) == 1 and last < above[0]:
        report.warn(f"The file ends in {column[-1]!r} with no line end. Check that it was not cut off.")
