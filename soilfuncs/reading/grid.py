"""A rectangle of cells, as text, whatever held them; and the limits on its size."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import InputError
from .report import some
from .vocabulary import CELLS

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000

TEXT_TYPE = np.dtypes.StringDType()  # 16 bytes a cell, a quarter of a Python string
Texts = NDArray[Any]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]

EMPTY, MISSING, TEXT, NUMBER, STORED = range(5)  # STORED: held as a number, so its spelling is beyond doubt
IS_NUMBER = re.compile(
    r"[-+−–]? ?(?:\d+[.,]?\d*|[.,]\d+"
    r"|[1-9]\d{0,2}([ ,.'’_\xa0\u202f\u2009])(?:\d\d,)*\d{3}(?:\1\d{3})*(?:[.,]\d*)?)"
    r"(?:[eEdD][-+−]?\d+| ?[x×*·] ?10\^?[-+−⁻]?[\d⁰¹²³⁴-⁹]+)?\s?%?"
).fullmatch


@dataclass(frozen=True)
class Grid:
    cells: Texts
    kinds: NDArray[np.int8]
    lines: Index  # each row's number in the file
    widths: Index  # how many fields each row had
    sheet: str = ""
    separator: str = ""  # of a text file
    noun: str = "row"

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Any) -> "Grid":
        parts = {name: getattr(self, name)[rows] for name in ("cells", "kinds", "lines", "widths")}
        return replace(self, **parts)

    def filled(self, row: int) -> list[str]:
        return [cell for cell in self.cells[row].tolist() if cell]

    def where(self, rows: Any) -> str:
        """Such as "line 6", or "rows 3, 4 of sheet 'A'"."""
        lines = np.unique(self.lines[rows])
        sheet = f" of sheet {self.sheet!r}" if self.sheet else ""
        return f"{self.noun}{'s' if len(lines) > 1 else ''} {some(lines, len(lines))}{sheet}"


def check_size(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS + 1:  # and a header
        raise InputError(f"the input has more than {MAX_ROWS:,} rows, which is the limit; split it")
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"the input spans {rows:,} rows by {columns:,} columns; the limit is {MAX_CELLS:,} cells"
        )


def kind_of(text: str) -> int:
    if IS_NUMBER(text) or (not text.isascii() and IS_NUMBER(text.translate(_NARROW))):
        return NUMBER
    return EMPTY if not text else MISSING if text.lower() in CELLS["missing"] or text in "–—−" else TEXT


def build(rows: Iterable[tuple[int, Sequence[Any]]], **about: str) -> Grid:
    """A grid from numbered rows, a batch at a time so that few Python objects live at once."""
    rows, height, width = iter(rows), 0, 1
    batches: list[tuple[Texts, NDArray[np.int8], Index, Index]] = []
    while batch := list(islice(rows, max(1, min(10_000, 200_000 // width)) if batches else 50)):
        widths = np.array([len(row) for _, row in batch])
        height, width = height + len(batch), max(width, int(widths.max()))
        check_size(height, width)
        flat = [cell for _, row in batch for cell in row]
        texts = [cell.strip(_BLANK) if type(cell) is str else _text(cell) for cell in flat]
        known = {text: kind_of(text) for text in set(texts)}
        kinds = np.array([known[text] for text in texts], dtype=np.int8)
        if not about.get("separator"):
            kinds[np.array([type(cell) is not str for cell in flat], dtype=bool) & (kinds == NUMBER)] = STORED
        batches.append(
            (np.array(texts, dtype=TEXT_TYPE), kinds, np.array([line for line, _ in batch]), widths)
        )

    shape = (height, width)
    lines, widths = np.zeros(height, dtype=np.intp), np.zeros(height, dtype=np.intp)
    grid = Grid(np.zeros(shape, dtype=TEXT_TYPE), np.zeros(shape, dtype=np.int8), lines, widths, **about)
    while batches:
        cells, kinds, numbers, counts = batches.pop()
        part = slice(height - len(counts), height)
        present = np.arange(width) < counts[:, None]
        grid.cells[part][present], grid.kinds[part][present] = cells, kinds
        lines[part], widths[part], height = numbers, counts, part.start
    return grid


_NARROW = str.maketrans("．，－＋％", ".,-+%")
_BLANK = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


def _text(cell: object) -> str:
    if cell is None:
        return ""
    return (
        repr(float(cell)).removesuffix(".0")
        if isinstance(cell, float)
        else str(cell).removesuffix(" 00:00:00")
    )
