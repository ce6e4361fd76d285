"""Text to cells: finding the separator, and splitting at it."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

from ..checks import InputError
from .encoding import to_utf8
from .grid import IS_NUMBER, Grid, build, check_size
from .labels import is_unit, label
from .report import Report
from .vocabulary import meanings

SEPARATORS = "\t;|, "  # in order of preference
MAX_LINE = 2_000_000
Rows = Iterator[tuple[int, list[str]]]

_WORD = re.compile(r'"[^"]*"|[^ \t\n]+')
# What a cell looks like when the line was split at the wrong character.
_UNSPLIT = re.compile(r"[-+\d.eE]*([ ,;|\t]+[-+\d.eE]*)+$|.*\t|.*\d;\d").match


def text_grid(data: bytes, report: Report) -> Grid:
    data = to_utf8(data, report)
    check_size(max(data.count(b"\n"), data.count(b"\r")))
    if re.match(rb"\s*(<[?!]|<html|<table|%PDF|\{\\rtf|\[?\s*\{\s*\")", data[:200], re.I):
        raise InputError(
            "the file is a document (HTML, XML, JSON or PDF), not a table; save it as CSV or xlsx"
        )
    head = [line[:20_000] for line in islice(filter(str.strip, _lines(data)), 400)]
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', head[0] if head else "", re.I):
        separator = declared[1]
    else:
        scores = {separator: _score(head, separator) for separator in SEPARATORS}
        separator = next(key for key, score in scores.items() if score >= 0.8 * max(scores.values()))
    rows = _split_at_spaces(_lines(data), head) if separator == " " else _split(_lines(data), separator)
    grid = build(rows, separator=separator, noun="line")
    if len(grid) > 4 and not data.endswith((b"\n", b"\r")):
        _check_ending(grid, report)
    return grid


def _lines(data: bytes) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")
    for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE), ""), 1):
        if len(line) == MAX_LINE:
            raise InputError(f"line {number} is over {MAX_LINE:,} characters long, so this is no table")
        yield line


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
            stray = re.compile(".*[,;|]").match if separator == " " else _UNSPLIT
            weight = 1.0 if len(cells) - len(words) > 1 else 0.3
            scores[len(cells)] += weight * (0.4 if any(map(stray, words)) else 1.0)
    return (max(scores.values(), default=0) + sum(scores.values())) / 2


def _split(lines: Iterable[str], separator: str) -> Rows:
    def unquoted(line: str) -> str:  # a comment's quotation marks need not come in pairs
        return line.replace('"', "") if line.startswith("# ") else line

    reader = csv.reader(map(unquoted, lines), delimiter=separator, skipinitialspace=True)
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


def _split_at_spaces(lines: Iterable[str], head: list[str]) -> Rows:
    """Spaces part the cells, but also the words of a header, and they hide empty cells."""
    data = [line for line in head if sum(bool(IS_NUMBER(word)) for word in line.split()) > 1] or head
    aligned = all(_numbers_apart(line) for line in data[len(data) // 2 :])
    split = _at_gaps if aligned else _at_spaces
    width = Counter(len(split(line)) for line in data).most_common(1)[0][0] if data else 0
    model = next((line for line in data if len(split(line)) == width), "")
    for number, line in enumerate(lines, 1):
        line = re.split(r"(?<=\d)\s+[#!]", line)[0] if "#" in line or "!" in line else line
        cells = split(line)
        if len(cells) != width or not IS_NUMBER(cells[-1] if cells else ""):
            cells = _regroup(line, cells, width, model)
        elif line.lstrip().startswith("# "):
            cells = [line]
        yield number, cells


def _at_spaces(line: str) -> list[str]:
    return (
        [word.strip('"') for word in _WORD.findall(line)] if '"' in line or "\xa0" in line else line.split()
    )


def _at_gaps(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())] if line.strip() else []


def _numbers_apart(line: str) -> bool:
    cells = _at_gaps(line)
    return len(cells) > 1 and not any(_UNSPLIT(cell) and not IS_NUMBER(cell) for cell in cells)


def _regroup(line: str, cells: list[str], width: int, model: str) -> list[str]:
    """The cells of a line that is not plain data: a header, a title, or a row with a gap or a remark."""
    words = _at_spaces(line)
    numbers = sum(bool(IS_NUMBER(word)) for word in words)
    if not words or ((line.lstrip()[0] in "#%!" or " = " in line) and numbers):
        return [line]
    if IS_NUMBER(words[0]) or (numbers and len(cells) == width) or numbers > 1:
        if len(cells) < width:
            return _by_position(line, model, width) or cells
        if len(cells) == width or not (phrases := _phrases(words)) or len(phrases) != width:
            return cells
    bare = line.strip().lstrip("#%! ")
    phrases = _phrases(_at_spaces(bare))
    choices = [_at_gaps(bare), phrases, _at_spaces(bare)]
    if len(words) < width and all(map(is_unit, words)):
        choices.append(_by_position(line, model, width))
    headed = len({label(phrase).role for phrase in phrases} & {"h", "water", "k"}) > 1
    return next((cells for cells in choices if len(cells) == width), phrases if headed else [line])


def _phrases(words: list[str]) -> list[str]:
    """Join the words of "Water content (%)" again."""
    phrases: list[str] = []
    for word in words:
        last = phrases[-1] if phrases else ""
        before, own = label(last), label(word)
        is_open = len(re.findall(r"[(\[]", last)) > len(re.findall(r"[)\]]", last))
        adds_unit = (word[:1] in "([" or (is_unit(word) and not own.named)) and not before.unit
        same = own.role == before.role or (before.role, own.role) == ("water", "h")
        qualifies = own.role is None and any(meanings(word, "qualifiers"))
        leads = before.role is None and any(meanings(last, "qualifiers"))
        continues = not before.unit and (
            qualifies or leads or (same and own.named and before.named and word != last)
        )
        joins = (
            is_open or (adds_unit and not is_unit(last)) or (continues and not own.rest and not before.rest)
        )
        if phrases and joins:
            phrases[-1] += " " + word
        else:
            phrases.append(word)
    return phrases


def _by_position(line: str, model: str, width: int) -> list[str]:
    """Place a short row's words under those of a full one. Empty if they do not line up."""
    columns = [word.span() for word in _WORD.finditer(model.expandtabs())]
    cells = [""] * width
    for word in _WORD.finditer(line.expandtabs()):
        under = [i for i, (start, end) in enumerate(columns) if start < word.end() and word.start() < end]
        if len(columns) != width or "  " not in model or len(under) != 1 or cells[under[0]]:
            return []
        cells[under[0]] = word[0]
    return cells


def _check_ending(grid: Grid, report: Report) -> None:
    """A last number with fewer decimals than all those above it, and no line end after it, may be cut off."""
    column = grid.cells[-5:, max(grid.widths[-1] - 1, 0)].tolist()
    *above, last = (len(re.sub(r"^[^.,]*[.,]?", "", cell)) for cell in column)
    if all(map(IS_NUMBER, column)) and len(set(above)) == 1 and last < above[0]:
        report.warn(f"The file ends in {column[-1]!r} with no line end. Check that it was not cut off.")
