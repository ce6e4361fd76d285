"""HYPROP-FIT exports, whose many sheets hold raw readings and fitted curves beside the data."""

import numpy as np
import pandas as pd

from .grid import NUMBER, Grid
from .report import Report

DATA_SHEETS = ("Evaluation-Retention Θ(pF)", "Evaluation-Conductivity K(pF)")
KS_ENTRY = 0.1  # cm: users enter a saturated conductivity by hand at pF −1


def is_export(grids: list[Grid]) -> bool:
    return any(_is(grid, DATA_SHEETS[0]) for grid in grids)


def data_sheets(grids: list[Grid], report: Report) -> list[Grid]:
    chosen = [grid for name in DATA_SHEETS for grid in grids if _is(grid, name) and len(grid) > 1]
    report.note("This is a HYPROP-FIT export: its evaluated points were read, not its fitted curves.")
    for manual in (grid for grid in grids if _is(grid, "Evaluation-WP4 manual") and chosen):
        readings = manual.cells[manual.kinds[:, 0] >= NUMBER, 0]
        if absent := set(readings.tolist()) - set(chosen[0].cells[:, 0].tolist()):
            report.warn(f"{len(absent)} readings of {manual.sheet!r} are not among the evaluated points.")
    return chosen


def sample_name(grids: list[Grid]) -> str:
    rows = (grid.filled(row) for grid in grids if grid.sheet == "Information" for row in range(len(grid)))
    return next((cells[1] for cells in rows if len(cells) > 1 and cells[0].startswith("Sample name")), "")


def set_k_sat_apart(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    entered = np.isclose(frame["h"], KS_ENTRY) & frame["k"].notna()
    if not entered.any():
        return frame
    report.note("The conductivity entered at pF −1 is the saturated one, and is kept apart from K.")
    return frame.assign(k_sat=frame["k"][entered].median())[~entered]


def _is(grid: Grid, name: str) -> bool:
    return grid.sheet.casefold() == name.casefold()
