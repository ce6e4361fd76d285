"""A draining Brooks-Corey column by Richards' equation, in scaled and in physical units."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox

from ..checks import Array, InputError, positive, within
from ..retention import BrooksCorey
from ..similitude import Medium
from . import richards
from .simple import capillary_tube

MAX_ETA, MAX_LENGTH, MAX_TIME, MIN_LAM = 100, 1000, 1e12, 0.005
SLIVER = 1e-4  # of scaled length above the fringe


def scaled_outflow(times: ArrayLike, eta: float, length: float, lam: float | None = None) -> Array:
    """Q. at each t., from eq 34 of Corey, Corey and Brooks (1965). `length` is L. = L / h_b.

    K = P^-eta and Se = P^-lam; by default lam = (eta - 2) / 3, as in Burdine's theory.
    Up to a length of 20 the result is within 0.002 of the converged one; beyond, 0.5% of the length.
    """
    times = within("scaled time", times, 0, MAX_TIME)
    within("eta", eta, 0, MAX_ETA)
    within("the scaled length L / h_b", positive("length", length), 0, MAX_LENGTH)
    lam = float(within("lam", _lam(eta, lam), MIN_LAM))
    if eta <= lam + 1:
        raise InputError(f"eta ({eta:g}) must exceed lam + 1 ({lam + 1:g}), so that dry soil diffuses slowly")
    if length < 1 + SLIVER:  # under 1e-6 can drain, too little to resolve
        return np.minimum(capillary_tube(times, length), equilibrium(eta, length, lam))
    rising, places = np.unique(times, return_inverse=True)
    return richards.solve(rising, eta, lam, length).emptied[places].reshape(times.shape)[()]


def equilibrium(eta: ArrayLike, length: ArrayLike, lam: ArrayLike | None = None) -> Array:
    """Q. once P. = z. everywhere: L - 1 - (1 - L^(1 - lam)) / (lam - 1), or L - 1 - ln L at lam = 1."""
    length = np.maximum(positive("length", length), 1)
    return np.maximum(length - 1 - boxcox(length, 1 - _lam(eta, lam)), 0)


def outflow(
    curve: BrooksCorey, times: ArrayLike, k_sat: float, length: float, theory: str = "burdine"
) -> Array:
    """Outflow in cm at `times` in days, from a column `length` cm tall with `k_sat` in cm/day.

    A column no taller than h_b stays full, and gives 0.
    """
    medium = Medium.from_curve(curve, k_sat, theory)
    scaled_times = medium.scale("time", within("times", times))
    scaled_length = float(medium.scale("length", positive("length", length)))
    return medium.unscale("outflow", scaled_outflow(scaled_times, medium.eta, scaled_length, curve.lam))


def final_outflow(curve: BrooksCorey, length: ArrayLike) -> Array:
    """All that a column `length` cm tall can give, in cm."""
    medium = Medium.from_curve(curve, k_sat=1.0)
    scaled_length = medium.scale("length", positive("length", length))
    return medium.unscale("outflow", equilibrium(medium.eta, scaled_length, curve.lam))


def _lam(eta: ArrayLike, lam: ArrayLike | None) -> Array:
    if lam is None:
        return positive("lam = (eta - 2) / 3", (np.asarray(eta, dtype=float) - 2) / 3)
    return positive("lam", lam)
