"""Splitting text at spaces, which also part the words of a header and hide empty cells."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from .grid import IS_NUMBER
from .labels import MEASURED, is_unit, label
from .vocabulary import meanings

Rows = Iterator[tuple[int, list[str]]]

# What a cell looks like when the line was split at the wrong character.
UNSPLIT = re.compile(r"[-+\d.eE]*([ ,;|\t]+[-+\d.eE]*)+$|.*\t|.*\d;\d").match
_WORD = re.compile(r'"[^"]*"|[^ \t\n]+')


def split_at_spaces(lines: Iterable[str], head: list[str]) -> Rows:
    """The numbered rows of `lines`, in the layout that the file's first lines, `head`, show."""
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
    return len(cells) > 1 and not any(UNSPLIT(cell) and not IS_NUMBER(cell) for cell in cells)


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
    headed = len({label(phrase).role for phrase in phrases} & set(MEASURED)) > 1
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
