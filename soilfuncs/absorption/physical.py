"""Absorption into a Brooks-Corey soil, in cm and days. The inlet is at zero suction.

`method` is "exact" or "zimmerman". `theory` gives the conductivity; the paper's is Burdine's.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, positive, within
from ..retention import BrooksCorey
from ..similitude import Medium
from .scaled import scaled_profile, scaled_sorptivity


def sorptivity(
    curve: BrooksCorey, theta_initial: ArrayLike, k_sat: float, method: str = "exact", theory: str = "burdine"
) -> Array:
    """Sorptivity in cm/day^0.5, from an initial water content and `k_sat` in cm/day."""
    medium = Medium.from_curve(curve, k_sat, theory)
    scaled = scaled_sorptivity(curve.lam, curve.effective(theta_initial), method, medium.eta)
    return scaled * medium.unit("outflow") / np.sqrt(medium.unit("time"))


def theta_profile(
    curve: BrooksCorey,
    x: ArrayLike,
    time: ArrayLike,
    theta_initial: float,
    k_sat: float,
    method: str = "exact",
    theory: str = "burdine",
) -> Array:
    """Water content `x` cm from the inlet after `time` days (Zimmerman and Bodvarsson 1989, eq 9)."""
    medium = Medium.from_curve(curve, k_sat, theory)
    positions = medium.scale("length", within("x", x)) / np.sqrt(medium.scale("time", positive("time", time)))
    se_initial = float(curve.effective(theta_initial))
    return curve.theta_at(scaled_profile(positions, curve.lam, se_initial, method, medium.eta).se)


def flux(sorptivity: ArrayLike, time: ArrayLike) -> Array:
    """The rate of absorption (eq 20)."""
    return within("sorptivity", sorptivity) / (2 * np.sqrt(positive("time", time)))


def cumulative(sorptivity: ArrayLike, time: ArrayLike) -> Array:
    """The depth of water absorbed (eq 21)."""
    return within("sorptivity", sorptivity) * np.sqrt(within("time", time))
