"""How much each point counts."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError


def weights_for(theta: Array, weights: ArrayLike | None) -> tuple[Array, str]:
    """The factor on each squared residual, which should be in proportion to 1 / variance, and its name."""
    weights = "equal" if weights is None else weights
    if not isinstance(weights, str):
        given = np.asarray(weights, dtype=float)
        if given.shape != theta.shape:
            raise InputError(f"there are {given.size} weights for {theta.size} points")
        return given, "given"
    if weights == "equal":
        return np.ones_like(theta), weights
    if weights == "relative":  # errors in proportion to theta; no method resolves much less than 0.01
        return np.maximum(theta, 0.01) ** -2, weights
    raise InputError(f"unknown weights {weights!r}; choose equal or relative, or give one for each point")
