"""A path or a DataFrame to grids of cells."""

import os
from itertools import chain
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..checks import InputError
from .grid import MAX_BYTES, Grid, build, check_size
from .report import Report
from .text import text_grid
from .workbook import OLE, ZIP, workbook_grids

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def load(source: Source, sheet: str | int | None, report: Report) -> list[Grid]:
    """A grid for each sheet. The content decides the format, since instruments name text files .xls."""
    if isinstance(source, pd.DataFrame):
        grids = [_frame_grid(source)]
    elif (data := _bytes(source)).startswith((ZIP, OLE)):
        grids = workbook_grids(data, sheet, report)
    else:
        grids = [text_grid(data, report)]
    if sheet is not None and not any(grid.sheet for grid in grids):
        report.warn("--sheet was ignored: the input is not a workbook.")
    if not (grids := [grid for grid in grids if grid.kinds.any()]):
        raise InputError("the input is empty")
    return grids


def _bytes(source: object) -> bytes:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the source must be a path or a DataFrame, not {type(source).__name__}")
    try:
        path = Path(os.path.expanduser(source))
        if path.is_dir():
            raise InputError(f"{path} is a directory, not a file")
        if path.stat().st_size <= MAX_BYTES:
            with path.open("rb") as file:  # a pipe has no size until it is read
                data = file.read() if path.is_file() else file.read(MAX_BYTES + 1)
            if len(data) <= MAX_BYTES:
                return data
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {source}: {getattr(error, 'strerror', None) or error}") from error
    raise InputError(f"{path} is larger than the limit of {MAX_BYTES / 1e6:.0f} MB; split it")


def _frame_grid(frame: pd.DataFrame) -> Grid:
    check_size(*frame.shape)
    if any(frame.index.names) or pd.api.types.is_string_dtype(frame.index):
        levels = [name or "sample" for name in frame.index.names]
        frame = frame.reset_index(names=levels, allow_duplicates=True)
    if "water" in frame.attrs:  # a table from `read`, whose units are known
        k = "k_r" if frame.attrs.get("k") == "relative" else "k (cm/day)"
        frame = frame.rename(columns={"h": "h (cm)", "theta": f"{frame.attrs['water']} (-)", "k": k})
    headers = [
        [str(name) for name in frame.columns.get_level_values(i)] for i in range(frame.columns.nlevels)
    ]
    if list(frame.columns) == list(range(frame.shape[1])):
        headers = []
    batches = (frame.iloc[start : start + 10_000].astype(object) for start in range(0, len(frame), 10_000))
    rows = chain.from_iterable(batch.where(batch.notna(), None).to_numpy().tolist() for batch in batches)
    return build(chain(((0, header) for header in headers), enumerate(rows, 1)))
