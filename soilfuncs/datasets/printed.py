"""The papers' printed numbers, which ship with the package."""

import pandas as pd

from ..checks import InputError
from ..resources import DATA


def names() -> list[str]:
    """Every table that `load` knows, as "paper/table"."""
    return sorted(f"{path.parent.name}/{path.stem}" for path in DATA.glob("*/*.csv"))


def load(name: str) -> pd.DataFrame:
    """One table, such as "corey_1965/drainage". The README in its folder gives sources and corrections."""
    if name not in names():
        raise InputError(f"unknown data set {name!r}; choose from {', '.join(names())}")
    return pd.read_csv(DATA / f"{name}.csv")
