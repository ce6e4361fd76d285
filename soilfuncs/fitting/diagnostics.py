"""Why a sample cannot be fitted, and why a fit should not be trusted, in plain words."""

import numpy as np
from scipy.special import stdtrit

from ..checks import Array
from .batch import Batch, Index, ranks
from .engine import Optimum
from .problem import LEVELS, Problem

SLACK = 0.05  # measurement error can carry a water content this far outside 0 to 1
NO_FALL = "the best curve is flat: water content does not fall with suction"


def t_95(degrees_of_freedom: Index | int) -> Array:
    """Student's factor for a two-sided 95% interval; NaN with no degrees of freedom."""
    distinct, at = np.unique(degrees_of_freedom, return_inverse=True)
    return stdtrit(distinct, 0.975)[at]


@np.errstate(invalid="ignore", over="ignore")
def refusals(problem: Problem, batch: Batch) -> dict[int, str]:
    """The first reason against each sample that cannot be fitted."""
    h, theta, needed = batch.h, batch.theta, max(len(problem.free), 1)
    low, high = np.minimum.reduceat(theta, batch.first), np.maximum.reduceat(theta, batch.first)
    suctions = batch.sum(batch.new_suction.astype(int))
    trend = batch.sum((ranks(batch.counts) - batch.spread(batch.counts - 1) / 2) * theta)
    bad_weight = batch.sum(np.where((batch.weight > 0) & np.isfinite(batch.weight), 0, 1)) > 0
    checks = [
        (h[batch.first] < 0, "suction must be positive or 0, not {wettest:g}"),
        (~np.isfinite(h[batch.last]), "suction must be a finite number, not {driest:g}"),
        (~(high <= 1 + SLACK), "water content must be a fraction between 0 and 1, not {high:g}"),
        (~(low >= -SLACK), "water content must be a fraction between 0 and 1, not {low:g}"),
        (bad_weight, "every weight must be a finite number above 0"),
        (batch.counts < needed, "{n} points for {needed} parameters: measure more, or fix some parameters"),
        (
            suctions < needed,
            "{suctions} different suctions for {needed} parameters: measure more, or fix some",
        ),
        (h[batch.last] == 0, "every suction is 0"),
        ((low == high) & (suctions > 1), "water content never changes"),
        ((trend > 0) & (suctions > 1), "water content rises with suction: check the columns and the sign"),
    ]
    facts = {"wettest": h[batch.first], "driest": h[batch.last], "low": low, "high": high}
    facts |= {"n": batch.counts, "suctions": suctions}
    return {
        int(i): text.format(needed=needed, **{name: fact[i] for name, fact in facts.items()})
        for failed, text in reversed(checks)
        for i in failed.nonzero()[0]
    }


@np.errstate(all="ignore")
def cautions(problem: Problem, batch: Batch, optimum: Optimum) -> list[list[str]]:
    """The warnings for each fitted sample."""
    values, spare = optimum.values, batch.counts - len(problem.free)
    span = values["theta_s"] - values["theta_r"]
    wettest, driest = problem.saturation(batch.h[[batch.first, batch.last]], values)
    low, high = np.minimum.reduceat(batch.theta, batch.first), np.maximum.reduceat(batch.theta, batch.first)
    half_widths = t_95(spare) * np.sqrt(np.diagonal(optimum.covariance, axis1=1, axis2=2)).T

    flags = {}
    for name, x, half_width in zip(problem.free, optimum.coordinates, half_widths, strict=True):
        lower, upper = problem.bounds(name)
        at_lower = x <= lower + 1e-9
        at_upper = (x >= upper - 1e-9) & ((high < 0.99) | (name != "theta_s"))  # saturations do end at 1
        flags[f"{name} sits on its lower bound, {problem.value(name, lower):g}"] = at_lower
        flags[f"{name} sits on its upper bound, {problem.value(name, upper):g}"] = at_upper
        # Too wide is a factor of ten from end to end, or for water contents the curve's whole range.
        too_wide = half_width > (
            np.log(10) / 2 if problem.is_log(name) else span / 2 if name in LEVELS else 0.5
        )
        flags[f"the data does not determine {name}"] = too_wide & ~at_lower & ~at_upper
    if "theta_s" in problem.free:
        flags["there are no points near saturation, so theta_s is extrapolated: fix it if known"] = (
            wettest < 0.9
        )
    if "theta_r" in problem.free:
        flags["there are no points at the dry end, so theta_r is extrapolated"] = driest > 0.5
    flags["there are only as many points as parameters, so errors cannot be estimated"] = spare == 0
    flags["the fit is poor: its RMSE is over a tenth of the measured range"] = (
        optimum.rmse > (high - low) / 10
    )
    flags["some water contents lie a little outside 0 to 1"] = (low < 0) | (high > 1)
    flags["the search had not come to rest when it stopped"] = ~optimum.converged

    texts = list(flags)
    found: list[list[str]] = [[] for _ in range(len(batch))]
    for sample, flag in np.argwhere(np.array(list(flags.values())).T).tolist():
        found[sample].append(texts[flag])
    return found


def is_flat(optimum: Optimum) -> Index:
    return ~(optimum.values["theta_s"] - optimum.values["theta_r"] > 1e-9)
