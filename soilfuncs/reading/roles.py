"""Columns to roles: by the user's word, else by name, else by unit."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from .. import units
from ..checks import InputError
from .grid import EMPTY, NUMBER, TEXT
from .labels import MEASURED, Label, label
from .numerals import numbers_only
from .options import Options
from .report import Report, names, quote
from .tables import Table

OWN_NAMES = {"theta": "water", "bulk_density": "density"}
QUANTITIES = {"h": "suction", "water": "water content", "k": "conductivity"}


@dataclass(frozen=True)
class Series:
    """The columns that give one point for each row. The suction is column `h`, or `at` in the header."""

    h: int | None = None
    water: int | None = None
    k: int | None = None
    name: str = ""
    branch: str | None = None
    at: float | None = None

    @property
    def own(self) -> int:
        """The column that sets this series apart."""
        return self.water if self.water is not None else self.k or 0


class NoCurve(InputError):
    """A table lacks the columns of a curve. Another table of the same file may have them."""


def with_role(labels: list[Label], role: str) -> list[int]:
    return [i for i, item in enumerate(labels) if item.role == role and item.at is None]


def missing(table: Table, what: str) -> NoCurve:
    where = f" in sheet {table.body.sheet!r}" if table.body.sheet else ""
    found = names((table.name(i) for i in table.filled()), 30)
    return NoCurve(
        f"{what}{where}; the columns are {found}. Say which is which, by name or by number from 1, "
        "with --columns h=NAME,theta=NAME,k=NAME,sample=NAME"
    )


def assign(table: Table, options: Options, report: Report) -> list[Label]:
    """A label for each column. Where several claim one role, only the best founded keep it."""
    labels = [label(name) for name in table.names]
    chosen: dict[int, str] = {}
    for role, given in options.columns.items():
        for column in (column for name in given for column in _find(table, name)):
            if chosen.setdefault(column, OWN_NAMES.get(role, role)) != OWN_NAMES.get(role, role):
                raise InputError(f"--columns gives {quote(table.name(column))} two roles")
    taken = {OWN_NAMES.get(role, role) for role in options.columns}
    numbers, texts = (table.body.kinds >= NUMBER).sum(axis=0), (table.body.kinds == TEXT).sum(axis=0)
    numeric = {item.role for i, item in enumerate(labels) if numbers[i] and item.named}
    for i, item in enumerate(labels):
        is_amount = item.role in (*MEASURED, "density", "k_sat", "theta_s")
        if i in chosen:
            labels[i] = replace(label(item.text, chosen[i]), named=True)
        elif item.role in taken or (item.role == "key" and "sample" in taken):
            labels[i] = replace(item, role="other")
        elif item.role in ("sample", "key") and (table.body.kinds[:, i] != EMPTY).any():
            continue  # a sample may be called NA
        elif item.role == "h" and with_role(labels[:i], "h") and with_role(labels[i + 1 : i + 2], "derived"):
            labels[i] = replace(item, role="derived")  # the suctions of a fitted curve beside the data
        elif (
            not numbers[i]
            and (is_amount or not texts[i])
            and (item.role in numeric or not _has_digits(table, i))
        ):
            labels[i] = replace(item, role=None if texts[i] else "empty")
    for role in set(MEASURED) - taken:
        _keep_best(labels, role, options)
    _brackets_as_names(labels)
    if not any(table.names):
        _guess(table, labels, taken, report)
    return labels


def _find(table: Table, name: str) -> list[int]:
    def plain(text: str) -> str:
        return re.sub(r"\s", "", units.fold(text))

    for simplify in (str, plain, lambda text: plain(re.sub(r"[(\[].*", "", text))):
        if found := [i for i, text in enumerate(table.names) if text and simplify(text) == simplify(name)]:
            return found
    if "+" in name:
        return [column for part in name.split("+") for column in _find(table, part.strip())]
    if (match := re.fullmatch(r"(?:column )?(\d{1,6})", name)) and 0 < int(match[1]) <= len(table.names):
        return [int(match[1]) - 1]
    raise missing(table, f"there is no column {quote(name)}")


def _has_digits(table: Table, column: int) -> bool:
    """Whether a column of text may hold numbers after all, as in "33 kPa"."""
    cells = table.body.cells[:20, column][table.body.kinds[:20, column] == TEXT].tolist()
    return 2 * sum(bool(re.match(r"(?i)(pf)?[-−+.( ]*\d", cell)) for cell in cells) > len(cells)


def _rank(item: Label) -> int:
    """How well founded a role is: 3 by a name, 2 by a bare symbol or a telling unit, 1 by a common unit."""
    if item.named:
        return 2 if item.unknown_unit else 3
    if label(item.text.replace(item.unit, "") if item.unit else item.text).role == item.role:  # a symbol
        if item.unknown_unit and item.role == "water":
            return 0
        return 3 if item.unit and not item.rest else 2
    water = units.water_unit(item.unit) if item.role == "water" else None
    vague = units.is_length(item.unit) or item.role == "k" or (water and not water.basis)
    return 1 if vague else 2


def by_unit_alone(item: Label) -> bool:
    return _rank(item) == 1


def _keep_best(labels: list[Label], role: str, options: Options) -> None:
    rivals = {i: item for i, item in enumerate(labels) if item.role == role and item.at is None}
    ranks = {i: _rank(item) for i, item in rivals.items()}
    if role == "water":  # by volume if the table has it, since that needs no density
        order = {"volume": 2, None: 1, "mass": 0, "saturation": -1}
        if any(item.basis == "volume" or item.named for item in rivals.values()):
            ranks |= {i: 3 for i, item in rivals.items() if item.basis == "volume" and not item.unknown_unit}
        ranks = {i: 10 * rank + (order[rivals[i].basis] if rank > 1 else 0) for i, rank in ranks.items()}
    elif role == "k":  # a speed is as likely to be rain or a flux
        ranks = {i: 0 if rank == 1 and rivals[i].rest else rank for i, rank in ranks.items()}
        ranks = {i: rank and 2 * rank - (rivals[i].basis == "relative") for i, rank in ranks.items()}
    if asked := [i for i, item in rivals.items() if _is_asked_for(item, options)]:
        ranks = (
            {i: rank * (i in asked) for i, rank in ranks.items()} if any(ranks[i] for i in asked) else ranks
        )
    for i, rank in ranks.items():
        if rank < max(ranks.values()) or not rank:
            labels[i] = replace(rivals[i], role="spare" if rivals[i].named or role == "h" else None)


def _is_asked_for(item: Label, options: Options) -> bool:
    """Of "pF" and "h (cm)", --head-unit pF must mean the first, and not that the second is pF too."""
    if item.role == "water":
        given = units.water_unit(options.water_unit or "")
        return bool(given and given.basis and given.basis == item.basis)
    given_head = units.head_unit(options.head_unit or "")
    return bool(
        item.role == "h" and given_head and _rank(item) > 1 and units.head_unit(item.unit) == given_head
    )


def _brackets_as_names(labels: list[Label]) -> None:
    """In "θ (A)", "θ (B)" the brackets hold names, not units."""
    water = {i: item for i, item in enumerate(labels) if item.role == "water"}
    if len({item.unit for item in water.values() if item.unknown_unit}) == len(water) > 1:
        for i, item in water.items():
            labels[i] = replace(item, unit="", rest=f"{item.rest} {item.unit}".strip())


def _guess(table: Table, labels: list[Label], taken: set[str], report: Report) -> None:
    """With no header, two columns of numbers are suction and water content."""
    free = [i for i in table.numeric() if labels[i].role is None]
    roles = [role for role in ("h", "water") if role not in taken]
    if not roles:
        return
    if len(free) != len(roles):
        raise missing(table, "there is no header, and no single pair of columns of numbers")
    in_doubt = False
    if len(free) == 2:
        first, second = (pd.Series(abs(numbers_only(table.body, i))) for i in free)
        # Small suctions in MPa beside percentages look like fractions beside cm, but span more decades.
        in_doubt = first.max() <= 1 < second.max() <= 100
        wider = first.max() * second.min() > 5 * second.max() * first.min()
        if first.max() <= 100 < second.max() or (in_doubt and not wider):
            free.reverse()
    for i, role in zip(free, roles, strict=True):
        labels[i] = replace(labels[i], role=role, named=True)
    told = " and ".join(f"{table.name(i)} as {QUANTITIES[labels[i].role or '']}" for i in free)
    (report.warn if in_doubt else report.note)(f"There is no header: took {told}. --columns changes that.")
