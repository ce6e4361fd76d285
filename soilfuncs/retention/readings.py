"""From laboratory readings to the corners of Mualem's (1976) polygon, and the tail of his Appendix 2."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, within

LARGEST_REVERSAL = 0.25  # of the measured range of water content; beyond it, the points are not one curve


def corners(suctions: ArrayLike, water_contents: ArrayLike) -> tuple[Array, Array]:
    """Suctions and water contents from wet to dry, by the rules in `MeasuredCurve`."""
    h, theta = within("suction h", suctions), within("water content", water_contents, 0, 1)
    if h.ndim != 1 or h.shape != theta.shape:
        raise InputError(
            f"h and theta must be lists of one length, not of shapes {h.shape} and {theta.shape}"
        )
    if np.isinf(h).any():
        raise InputError("suction h must be finite, not inf")
    h, group, count = np.unique(h, return_inverse=True, return_counts=True)
    if len(h) < 2:
        raise InputError(f"a measured curve needs at least 2 different suctions, not {len(h)}")

    # Rounding keeps equal readings equal after they are averaged.
    mean = np.round(np.bincount(group, theta) / count, 14)
    wettest, theta = theta.max(), _levelled(mean, count)
    theta[np.abs(theta - wettest) < 1e-13] = wettest  # theta_s must not be rounded to below its reading
    moved = np.abs(theta - mean)
    if moved.max() > LARGEST_REVERSAL * np.ptp(mean):
        raise InputError(
            f"water content must fall as suction rises, but {mean[moved.argmax()]:g} at "
            f"h = {h[moved.argmax()]:g} is far out of order; give one branch of one sample"
        )

    kept = (h >= h[theta == theta[0]].max()) & (theta > 0)
    h, theta = h[kept], theta[kept]
    if len(h) < 2:
        raise InputError("a measured curve needs at least 2 different water contents above 0")
    return np.where(h > 0, h, h[1]), theta


def _levelled(theta: Array, weights: np.ndarray) -> Array:
    """The nearest water contents, by least squares, that never rise."""
    if (np.diff(theta) <= 0).all():
        return theta
    from scipy.optimize import isotonic_regression  # slow to import

    return np.round(isotonic_regression(theta, weights=weights, increasing=False).x, 14)


def inflection(h: Array, theta: Array) -> float:
    """Water content at the wet end of the side on which theta falls fastest with h."""
    run = np.diff(h)
    slope = -np.diff(theta) / np.where(run > 0, run, np.inf)
    return float(theta[slope.argmax()])


def tail(
    h: Array, theta: Array, theta_r: float | None, lam: float | None, theta_p: float
) -> tuple[float, float]:
    """Whichever of theta_r and lam is None, from the corners drier than theta_p (eqs A10-A13).

    The three driest water contents are always used: with fewer, every theta_r fits exactly.
    """
    levels = np.unique(theta)
    if theta_r is None and lam is None and len(levels) < 3:
        raise InputError(
            "finding theta_r and lam needs at least 3 different water contents; give one of them"
        )
    used = (theta < theta_p) | (theta <= levels[:3][-1])
    trials = _trial_residuals(theta[-1]) if theta_r is None else np.array([theta_r])
    x = np.log((theta[used] - trials[:, None]) / (theta[-1] - trials[:, None]))
    y = np.log(h[-1] / h[used])
    if lam is None and not y.any():
        raise InputError("finding lam needs at least 2 different suctions above 0; give lam")
    lams = (x * x).sum(1) / (x * y).sum(1) if lam is None else np.full(len(trials), lam)
    best = ((y - x / lams[:, None]) ** 2).sum(1).argmin()
    return float(trials[best]), float(lams[best])


def _trial_residuals(theta_min: float) -> Array:
    """0.01, 0.02, ... below the driest reading; tenths of that reading if it is 0.01 or less."""
    steps = np.arange(1, 100) / 100
    return steps[steps < theta_min] if theta_min > 0.01 else theta_min * np.arange(1, 10) / 10
