"""The steps of the commands for a user's soil, with what each tells the user."""

import warnings
from pathlib import Path
from typing import Any

from pandas import DataFrame

from ..checks import InputError, InputWarning
from ..datasets.selection import choose_samples
from ..export.results import printable
from ..reading import read
from ..reproduce import reproduce
from .console import tell


def read_file(file: Path, samples: list[str] | None, options: dict[str, Any]) -> DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        table = read(file, **options)
    for kind in ("note", "warning"):
        for line in table.attrs[f"{kind}s"]:
            tell(f"{kind}: {line}")
    return choose_samples(table, samples) if samples else table


def one_branch(table: DataFrame, branch: str | None) -> DataFrame:
    if branch is None:
        has_drying = (table["branch"] == "drying").groupby(table["sample"]).transform("any")
        return table[(table["branch"] == "drying") | ~has_drying]
    if branch not in set(table["branch"]):
        raise InputError(f"there is no {branch} branch; the file has {', '.join(table['branch'].unique())}")
    return table[table["branch"] == branch]


def assignments(texts: list[str] | None) -> dict[str, float]:
    pairs = [text.partition("=") for text in texts or []]
    return {name.strip(): number(f"{name}=VALUE", value) for name, _, value in pairs}


def number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option} needs a number, not {text!r}") from None


def tell_failures(fits: DataFrame) -> bool:
    """Name the samples that no model could fit, and say whether there are none. Raise if none was fitted."""
    lost = (fits["status"] == "failed").groupby([fits["sample"], fits["branch"]]).transform("all")
    failures = fits[lost].drop_duplicates(["sample", "branch"])
    lines = [f"{printable(row.sample)}: {row.message}" for row in failures.itertuples()]
    if lost.all():
        raise InputError(
            lines[0] + (f" (and none of the other {len(lines) - 1} can be fitted)" if lines[1:] else "")
        )
    for line in lines:
        tell(f"failed: {line}")
    return not lines


def write_report(folder: Path, parameters: dict[str, Any]) -> bool:
    (outcome,) = reproduce(["your_soil"], folder, {k: v for k, v in parameters.items() if v is not None})
    tell(
        f"The report is {folder / 'your_soil.html'}"
        if outcome.status == "done"
        else f"failed: {outcome.message}"
    )
    return outcome.status == "done"
