"""The two simple theories of Corey, Corey and Brooks (1965), Appendix II, in scaled variables."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wrightomega

from ..checks import Array, positive, within


def saturated_flow(times: ArrayLike, length: ArrayLike) -> Array:
    """Eq 52: with no capillary fringe, Q = t until the column is empty."""
    return np.minimum(within("times", times), positive("length", length))


def capillary_tube(times: ArrayLike, length: ArrayLike) -> Array:
    """Eq 60, Q - ln(1 - Q / (L - 1)) = t, solved for Q. A tube no taller than its fringe holds everything."""
    times, drainable = within("times", times), np.maximum(positive("length", length) - 1, 0)
    with np.errstate(divide="ignore"):
        left = wrightomega(drainable + np.log(drainable) - times)  # solves w + ln w = its argument
    return np.maximum(drainable - left, 0)  # rounding can fall just below 0 at t = 0
