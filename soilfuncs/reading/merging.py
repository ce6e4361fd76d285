"""Several tables or sheets to one table of points."""

import numpy as np
import pandas as pd

from ..checks import InputError
from .facts import own_part
from .points import Points
from .report import Report, names
from .samples import codes, join, overlap
from .vocabulary import branch_of


def merge(parts: list[Points], default: str, report: Report) -> pd.DataFrame:
    """Sheets are pieces of the same samples, unless each holds a whole curve of its own."""
    for kind in ("water", "k"):
        if len(kinds := set().union(*(getattr(part, kind) for part in parts))) > 1:
            raise InputError(
                f"the input mixes {' and '.join(sorted(kinds))}; choose with --sheet or --columns"
            )
    frame = pd.concat([part.frame for part in parts], ignore_index=True)
    which = np.repeat(np.arange(len(parts)), [len(part.frame) for part in parts])
    sample, branch = frame["sample"].to_numpy(dtype=object), frame["branch"].to_numpy(dtype=object)
    limbs = np.array([branch_of(part.origin) or "" for part in parts], dtype=object)
    if (limbs[which] != "")[branch == ""].any():
        report.note("The branch was taken from the sheet's name.")
    branch = np.where(branch == "", limbs[which], branch)
    branch = np.where(branch == "", "drying", branch)

    h = frame["h"].to_numpy()
    curve = (frame["h"].notna() & frame["theta"].notna()).to_numpy()
    if len(parts) > 1 and curve.any():
        if overlap(h[curve], codes(sample[curve]), which[curve]):
            own = np.array([own_part(part.origin) for part in parts], dtype=object)
            holders = np.unique(which[curve])
            if codes(own[holders], limbs[holders]).max() + 1 < len(holders):
                origins = [part.origin for part in parts]
                own[:] = origins if all(origins) and len(set(origins)) == len(origins) else _counted(origins)
            if own[holders].any():
                report.note(f"Each sheet or table holds samples of its own: {names(own[holders])}.")
                sample = join(own[which], sample)
        curves = pd.unique(sample[curve])
        strays = ~pd.Series(sample).isin(curves).to_numpy()
        if len(curves) == 1:
            sample = np.where(sample == "", curves[0], sample)
        elif strays.any():
            report.warn(f"No retention curve goes with the conductivities of {names(sample[strays])}.")
    return frame.assign(sample=np.where(sample == "", default, sample), branch=branch)


def _counted(origins: list[str]) -> list[str]:
    return [f"{origin or 'table'} {number}" for number, origin in enumerate(origins, 1)]
