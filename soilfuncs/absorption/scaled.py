"""Absorption in the scaled variables of Zimmerman and Bodvarsson (1989), by either method."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, positive, within
from . import boundary_layer, exact

METHODS = ("exact", "zimmerman")
LAM_RANGE = (1e-4, 1e3)


class Profile(NamedTuple):
    """Se and the scaled suction at each position, and the two widths that describe them."""

    se: Array
    suction: Array
    full_zone: float  # the paper's lambda
    front: float  # the paper's delta, measured to where 1% of the rise in Se is left


def scaled_sorptivity(
    lam: ArrayLike,
    se_initial: ArrayLike = 0.0,
    method: str = "exact",
    eta: ArrayLike | None = None,
    inlet_suction: ArrayLike = 0.0,
) -> Array:
    """S / sqrt(k_sat h_b (theta_s - theta_r)): "exact", to 1e-6, or by eq 22, "zimmerman".

    K = (h_b / h)^eta, by default with eta = 3 lam + 2 (eq 4); eq 22 does not depend on it. The paper's inlet
    is at zero suction. The exact method takes any up to 1, air entry, where the full zone vanishes.
    """
    n, se_initial, power = _checked(lam, se_initial, method, eta)
    drop = 1 - within("inlet_suction", inlet_suction, 0, 1)
    if method == "exact":
        positive("1 - se_initial + 1 - inlet_suction", 1 - se_initial + drop)
        return exact.solve(n, se_initial, power, drop).sorptivity[()]
    if np.any(drop != 1):
        raise InputError("eq 22 holds only for inlet_suction = 0; use the exact method")
    return boundary_layer.sorptivity(n, se_initial)


def scaled_profile(
    positions: ArrayLike, lam: float, se_initial: float = 0.0, method: str = "exact", eta: float | None = None
) -> Profile:
    """The profile at `positions`, values of the similarity variable of eq 9. "zimmerman" gives eq 13."""
    positions = within("position", positions)
    n, initial, power = _checked(lam, se_initial, method, eta)
    positive("1 - se_initial", 1 - initial)
    if method == "exact":
        solution = exact.solve(n, initial, power, np.array(1.0))
        nodes, levels = 2 * solution.g / solution.sorptivity, solution.se
    else:
        full, front = boundary_layer.widths(n, initial)
        nodes, levels = np.array([full, full + front]), np.array([1.0, initial])
    se = np.interp(positions, nodes, levels, right=se_initial)
    with np.errstate(divide="ignore", over="ignore"):  # dry soil has infinite suction
        suction = np.where(positions < nodes[0], positions / nodes[0], se ** (-1 / n))[()]
    tip = np.interp(initial + 0.01 * (1 - initial), levels[::-1], nodes[::-1])
    return Profile(se, suction, float(nodes[0]), float(tip - nodes[0]))


def _checked(
    lam: ArrayLike, se_initial: ArrayLike, method: str, eta: ArrayLike | None
) -> tuple[Array, Array, Array]:
    """n, Se_i, and the power of Se in the diffusivity (eq 2)."""
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    n = within("lam", lam, *LAM_RANGE)
    exponent = 3 * n + 2 if eta is None else positive("eta", eta)
    power = positive("eta - lam - 1 (dry soil must diffuse slowly)", exponent - n - 1) / n
    return n, within("se_initial", se_initial, 0, 1), power
