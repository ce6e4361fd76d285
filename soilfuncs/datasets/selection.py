"""Choosing samples from a table by name."""

from collections.abc import Sequence

import pandas as pd

from ..checks import InputError


def choose_samples(table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The rows of the named samples, in the order of the names."""
    present = list(table["sample"].unique())
    for name in names:
        if name not in present:
            listed = ", ".join(map(repr, present[:20])) + (", ..." if present[20:] else "")
            raise InputError(f"there is no sample {name!r}; there are {listed}")
    return pd.concat([table[table["sample"] == name] for name in dict.fromkeys(names)])
