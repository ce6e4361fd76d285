"""One table to points: the steps of this package, in order."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..checks import InputError
from . import account, constants, facts, quantities
from .numerals import numbers
from .options import Options
from .report import Report
from .roles import QUANTITIES, assign, missing, with_role
from .samples import codes, identify, join
from .shapes import arrange
from .stacks import stack
from .tables import Table


@dataclass(frozen=True)
class Points:
    frame: pd.DataFrame  # sample and branch ("" if unstated), h, theta, k, k_sat, and perhaps weight
    water: set[str]
    k: set[str]
    origin: str  # the sheet or the title


def points(table: Table, options: Options, report: Report) -> Points:
    fixed, count = set(options.columns), len(table.body)
    labels = assign(table, options, report)
    series = arrange(table, labels, fixed, report)
    h, water, k = (stack(table, labels, series, role, options, report) for role in QUANTITIES)

    # What places a row on its curve: its suction, or its water content for K(θ), or nothing if it is a curve.
    is_wide = series[0].at is not None
    place = None if is_wide else (water if series[0].h is None else h).values[:count]
    sample, branch, naming = identify(table, labels, place, fixed, report)
    own_name = np.repeat(np.array([one.name for one in series], dtype=object), count)
    own_branch = np.repeat(np.array([one.branch or "" for one in series], dtype=object), count)
    sample = join(sample[h.rows], own_name)
    branch = np.where(own_branch != "", own_branch, branch[h.rows])
    group = codes(sample)

    density = constants.bulk_density(table, labels, h.rows, group, options, report)
    theta, water_kinds = quantities.water(water, group, density, options, report)
    try:
        suction = quantities.suction(h, group, options, report)
    except InputError as error:
        if water_kinds:
            raise
        raise InputError(f"no water content was found, and {error}") from error
    conductivity, k_kinds = quantities.conductivity(k, options, report)
    values = {"h": suction, "theta": theta, "k": conductivity}
    frame = pd.DataFrame({"sample": sample, "branch": branch} | values, copy=False)
    frame["k_sat"] = constants.k_sat(table, labels, options, report)[h.rows]
    for i in with_role(labels, "weight"):
        frame["weight"] = numbers(table.body, i, table.name(i), report)[h.rows]

    complete = frame[list(values)].notna().sum(axis=1).to_numpy() >= 2
    if not complete.any():
        raise missing(table, "no row has both a suction and a water content")
    account.of_columns(table, labels, series, naming, options, report)
    account.of_rows(table, complete, sample, report)
    kept = np.flatnonzero(complete)
    if is_wide:  # a sample's points stay together
        kept = kept[np.argsort(h.rows[kept], kind="stable")]
    return Points(frame.iloc[kept], water_kinds, k_kinds, table.body.sheet or facts.title(table.titles[0]))
