"""The approximate solution of Zimmerman and Bodvarsson (1989): a full zone, then a straight front."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, positive, within


def widths(lam: ArrayLike, se_initial: ArrayLike) -> tuple[Array, Array]:
    """The scaled widths of the tension-saturated zone and of the front (eqs 14 and 19)."""
    n = positive("lam", lam)
    deficit = positive("1 - se_initial", 1 - within("se_initial", se_initial, 0, 1))
    front = 2 / np.sqrt(n * (1 + 2 * n / deficit))
    return n * front / deficit, front


def sorptivity(n: Array, se_initial: Array) -> Array:
    """Eq 22, scaled."""
    deficit = 1 - se_initial
    return np.sqrt(2 * deficit * (1 + deficit / (2 * n)))
