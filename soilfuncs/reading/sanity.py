"""Signs in the finished table that it is not what its author meant. A soil's curve has a known look."""

import numpy as np
import pandas as pd

from ..units import fold
from .report import Report, names
from .samples import FEWEST, codes


def check(frame: pd.DataFrame, is_saturation: bool, report: Report) -> None:
    spellings = pd.Series(frame["sample"].unique(), dtype=object)
    if (alike := spellings.map(lambda name: " ".join(fold(name).split())).duplicated(keep=False)).any():
        report.warn(f"Kept apart, though they differ only in case or spelling: {names(spellings[alike])}.")
    points = frame[["sample", "branch", "h", "theta"]].dropna()
    if points.empty:
        report.warn("No water content was found against suction, so there is no retention curve to fit.")
        return
    curve = codes(points["sample"].to_numpy(), points["branch"].to_numpy())
    h, theta = points["h"].groupby(curve), points["theta"].groupby(curve)
    wettest, count, suctions = theta.max(), h.size(), h.nunique()
    signs = {
        "Water content rises with suction in {}: check that the columns are what they were taken for.": (
            _trend(points, curve) > 0.2
        ),
        "Water content stays under 0.02 in {}: check for fractions among percentages.": wettest < 0.02,
        "Water content reaches 1 in {}: if it is a saturation, give --water-unit saturation.": (
            wettest.between(0.99, 1.05) & (not is_saturation)
        ),
        "Suction stays under 7 cm in {}: check --head-unit.": h.max() < 7,
        "Water content is 0 between wetter points in {}: if that means no value, empty the cell.": (
            points["h"].where(points["theta"] == 0).groupby(curve).min()
            < points["h"].where(points["theta"] > 0.02).groupby(curve).max()
        ),
        "Suctions repeat in {}, whose rows were taken as one sample; see --columns sample=NAME.": (
            (suctions > FEWEST) & (points.groupby([curve, "h"]).size().groupby(level=0).median() > 1)
        ),
        "The suction goes one way and then back in {}. If these are two branches, add a branch column.": (
            _there_and_back(h.diff(), curve).reindex(count.index, fill_value=False)
        ),
    }
    sample = points["sample"].groupby(curve).first()
    for message, shown in signs.items():
        if (shown := shown & (count >= FEWEST)).any():
            report.warn(message.format(names(sample[shown])))


def _trend(points: pd.DataFrame, curve: np.ndarray) -> pd.Series:
    """Spearman's correlation of water content with suction, for each curve."""
    ranks = points[["h", "theta"]].groupby(curve).rank()
    ranks -= ranks.groupby(curve).transform("mean")
    squares = (ranks**2).groupby(curve).sum().prod(axis=1).clip(lower=1)
    return (ranks["h"] * ranks["theta"]).groupby(curve).sum() / np.sqrt(squares)


def _there_and_back(steps: pd.Series, curve: np.ndarray) -> pd.Series:
    moving = (steps.abs() > 0).to_numpy()
    rising = (steps[moving] > 0).astype(int).groupby(curve[moving])
    turns = rising.diff().abs().groupby(curve[moving]).sum()
    return (turns == 1) & (np.minimum(rising.sum(), rising.size() - rising.sum()) >= FEWEST)
