"""Signs in the finished table that it is not what its author meant. A soil's curve has a known look."""

import numpy as np
import pandas as pd

from ..checks import Array
from ..units import fold
from .grid import Index, Mask
from .report import Report, names
from .samples import FEWEST, codes

FASTEST = 1e7  # cm/day, about 1 m/s


def check(frame: pd.DataFrame, is_saturation: bool, report: Report) -> None:
    spellings = pd.Series(frame["sample"].unique(), dtype=object)
    if (alike := spellings.map(lambda name: " ".join(fold(name).split())).duplicated(keep=False)).any():
        report.warn(f"Kept apart, though they differ only in case or spelling: {names(spellings[alike])}.")
    if (fast := frame["k"] > FASTEST).any():
        report.warn(
            f"Conductivity is above that of gravel in {names(frame['sample'][fast])}: check --k-unit."
        )
    points = (frame["h"].notna() & frame["theta"].notna()).to_numpy()
    if not points.any():
        report.warn("No water content was found against suction, so there is no retention curve to fit.")
        return
    sample, branch, h, theta = (
        np.asarray(frame[name])[points] for name in ("sample", "branch", "h", "theta")
    )
    curve = codes(sample, branch)
    turns_back = _turns_back(curve, h)
    order = np.lexsort((h, curve))
    curve, h, theta = curve[order], h[order], theta[order]
    starts = np.flatnonzero(np.diff(curve, prepend=-1))
    wettest = np.maximum.reduceat(theta, starts)
    is_new = np.diff(h, prepend=-1) != 0
    is_new[starts] = True
    suctions, repeated = np.bincount(curve, is_new), np.bincount(curve, is_new & ~np.roll(is_new, -1))
    jumps = (theta > np.maximum(10 * np.roll(theta, 1), 0.05)) & (np.diff(curve, prepend=-1) == 0)
    signs = {
        "Water content rises with suction in {}: check that the columns are what they were taken for.": (
            _correlation(curve, np.cumsum(is_new, dtype=float), theta.clip(-1, 2)) > 0.2
        ),
        "Water content stays under 0.02 in {}: check for fractions among percentages.": wettest < 0.02,
        "Water content reaches 1 in {}: if it is a saturation, give --water-unit saturation.": (
            (wettest >= 0.99) & (wettest <= 1.05) & (not is_saturation)
        ),
        "A water content is under a tenth of the next drier one in {}: a slip, or 0 for no value?": (
            np.bincount(curve, jumps) > 0
        ),
        "Suction stays under 7 cm in {}: check --head-unit.": np.maximum.reduceat(h, starts) < 7,
        "The suction goes one way and then back in {}: if these are two branches, add a branch column.": (
            turns_back
        ),
        "Suctions repeat in {}, whose rows were taken as one sample; see --columns sample=NAME.": (
            (2 * repeated > suctions) & ~turns_back
        ),
    }
    for message, shown in signs.items():
        if (shown := shown & (suctions >= FEWEST)).any():
            report.warn(message.format(names(sample[order[starts[shown]]])))


def _correlation(curve: Index, x: Array, y: Array) -> Array:
    x, y = (values - (np.bincount(curve, values) / np.bincount(curve))[curve] for values in (x, y))
    return np.bincount(curve, x * y) / np.sqrt(np.bincount(curve, x * x) * np.bincount(curve, y * y) + 1e-12)


def _turns_back(curve: Index, h: Array) -> Mask:
    """For each curve, whether its suctions run one way and then the other, in the file's order."""
    order, count = np.argsort(curve, kind="stable"), curve.max() + 1
    steps, own = np.sign(np.diff(h[order])), curve[order]
    moves = (steps != 0) & (np.diff(own) == 0)
    steps, own = steps[moves], own[1:][moves]
    turns = np.bincount(own[1:], (np.diff(steps) != 0) & (np.diff(own) == 0), count)
    shorter = np.minimum(np.bincount(own, steps > 0, count), np.bincount(own, steps < 0, count))
    return (turns == 1) & (shorter >= FEWEST)
