"""The two public functions."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from ..checks import InputError, InputWarning
from . import hyprop, sanity
from .grid import NUMBER, TEXT, Grid
from .labels import label
from .merging import merge
from .numerals import numbers
from .options import Columns, Options, parse_columns
from .points import Points, points
from .report import Report, names
from .roles import NoCurve
from .sources import Source, load
from .tables import Table, find_tables

_FITTED = re.compile(r"(?i)(?<![a-z])(fit|fits|fitted|fitting|model(l?ed)?|simulated|predicted)(?![a-z])")


def read(
    source: Source,
    head_unit: str | None = None,
    water_unit: str | None = None,
    k_unit: str | None = None,
    bulk_density: float | None = None,
    sheet: str | int | None = None,
    columns: Columns | None = None,
) -> pd.DataFrame:
    """Read a text file, a workbook or a DataFrame as `sample`, `branch`, `h` (cm), `theta`, `k` (cm/day).

    An option beats the header. `bulk_density` is in g/cm³, and `sheet` is a name or a number from 1.
    `columns` is a dict or "h=NAME,theta=NAME,k=NAME,sample=NAME+NAME,branch=NAME,weight=NAME".

    The result's `attrs` hold `notes`, `warnings`, `water` ("theta" or "saturation"),
    `k` ("cm/day" or "relative") and `k_sat` ({sample: cm/day}).
    """
    options = Options(head_unit, water_unit, k_unit, bulk_density, parse_columns(columns))
    report = Report()
    with _within_memory():
        grids = load(source, sheet, report)
        name = "sample" if isinstance(source, pd.DataFrame) else Path(source).stem
        if is_hyprop := sheet is None and hyprop.is_export(grids):
            name, grids = hyprop.sample_name(grids) or name, hyprop.data_sheets(grids, report)
        parts = _parts(grids, options, report)
        frame = merge(parts, name, report)
        water = next((kind for part in parts for kind in part.water), "theta")
        sanity.check(frame, water == "saturation", report)
    if is_hyprop:
        frame = hyprop.set_k_sat_apart(frame, report)
    k_sat = frame.pop("k_sat").where(lambda k: k > 0).groupby(frame["sample"], sort=False)
    if (k_sat.nunique() > 1).any():
        report.note("Where a sample has several saturated conductivities, their median was taken.")
    about = {
        "water": water,
        "k": next((kind for part in parts for kind in part.k), "cm/day"),
        "k_sat": k_sat.median().dropna().to_dict(),
    }
    return _finish(frame.reset_index(drop=True), report, about)


def read_table(source: Source, sheet: str | int | None = None) -> pd.DataFrame:
    """Read a table of any quantities under its own column names, with its columns of numbers parsed."""
    report = Report()
    with _within_memory():
        tables = [table for grid in load(source, sheet, report) for table in find_tables(grid, set(), report)]
        if not tables:
            raise InputError("the input has no rows of numbers")
        table = max(tables, key=lambda table: len(table.body))
        if len(tables) > 1:
            report.warn(
                f"Of {len(tables)} tables the longest was read, from {table.body.where(0)}; see --sheet."
            )
        body, numeric, columns = table.body, table.numeric(), {}
        for i, text in enumerate(table.names):
            if text or body.kinds[:, i].any():
                is_name = label(text).role == "sample"
                has_numbers = (i in numeric or not (body.kinds[:, i] == TEXT).any()) and not is_name
                name = table.name(i) if table.name(i) not in columns else f"{text} ({i + 1})"
                columns[name] = numbers(body, i, name, report) if has_numbers else body.cells[:, i].tolist()
    return _finish(pd.DataFrame(columns), report, {})


def _parts(grids: list[Grid], options: Options, report: Report) -> list[Points]:
    """The points of each table that holds a curve. It is an error only if none does."""
    wanted = {name.casefold() for role in ("h", "theta") for name in options.columns.get(role, [])}
    wanted = {name for name in wanted if not name.isdigit() and "+" not in name}
    tables = [table for grid in grids for table in find_tables(grid, wanted, report)]
    parts: list[tuple[Table, Points]] = []
    skipped, failures = [], []
    doubtful = [table for table in tables if _is_doubtful(table)]
    for table in [table for table in tables if not _is_doubtful(table)] + doubtful:
        if parts and _is_doubtful(table) and any(not _is_doubtful(other) for other, _ in parts):
            skipped.append(table)
            continue
        own = Report()
        try:
            parts.append((table, points(table, options, own)))
        except NoCurve as error:
            skipped.append(table)
            failures.append((int((table.body.kinds >= NUMBER).sum()), error))
        except InputError as error:
            if len(grids) == 1:
                raise
            place = f"sheet {table.body.sheet!r}"
            cause = str(error) if place in str(error) else f"{place}: {error}"
            raise InputError(f"{cause}. To read one sheet only, use --sheet") from error
        else:
            report.notes += own.notes
            report.warnings += own.warnings
    if not parts:
        none = InputError("the input has no rows of numbers")
        raise max(failures, key=lambda failure: failure[0])[1] if failures else none
    if skipped:
        places = names(table.body.sheet or f"from {table.body.where(0)}" for table in skipped)
        report.warn(f"Tables not read, as they seem to hold no measured curve: {places}.")
    return [part for _, part in parts]


def _is_doubtful(table: Table) -> bool:
    """Bare numbers and fitted curves are read only where the file has nothing better."""
    heading = " ".join([table.body.sheet, *[line for line in table.titles[0] if line][-1:]])
    return not any(table.names) or bool(_FITTED.search(heading))


def _finish(frame: pd.DataFrame, report: Report, about: dict[str, object]) -> pd.DataFrame:
    frame.attrs = report.summary() | about
    for text in frame.attrs["warnings"]:
        warnings.warn(text, InputWarning, stacklevel=3)
    return frame


@contextmanager
def _within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError("the input does not fit in the memory available; split it") from None
