"""The sum over pore classes in absolute units, with no measured conductivity (Qazi 1970, eqs 42, 43, 70)."""

from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array, InputError, positive
from .classes import class_sum, wet_edges
from .theories import theory_named

if TYPE_CHECKING:
    from ..retention import Curve

VARIANTS = ("kunze", "millington-quirk", "marshall")
WATER_WEIGHT = 0.998 * 981  # rho g, dyn/cm³
SECONDS_PER_DAY = 86400


def absolute_conductivity(
    curve: "Curve",
    classes: int = 80,
    variant: str = "kunze",
    surface_tension: float = 72.0,
    viscosity: float = 0.0099,
) -> tuple[Array, Array]:
    """Water content at the wet edge of each class, driest first, and K there in cm/day, for h in cm.

    K = gamma² / (2 rho g mu) * porosity term / n² * sum of (2j + 1 - 2i) / h_j²

    The porosity term is theta for Kunze, theta^(4/3) for Millington and Quirk, and theta_s² for Marshall.
    The n classes divide all of theta_s; each has the suction at its middle, and carries nothing if that is
    below theta_r. `surface_tension` (dyn/cm) and `viscosity` (poise) default to Qazi's, for water at 22 °C.
    """
    if variant not in VARIANTS:
        raise InputError(f"unknown variant {variant!r}; choose from {', '.join(VARIANTS)}")
    theta = curve.theta_s * wet_edges(classes)
    h = curve.head(np.maximum(theta - curve.theta_s / classes / 2, curve.theta_r))
    pores = curve.theta_s**2 if variant == "marshall" else theta ** theory_named(variant).tortuosity
    fluid = positive("surface_tension", surface_tension) ** 2 / positive("viscosity", viscosity)
    return theta, SECONDS_PER_DAY * fluid / (2 * WATER_WEIGHT) * pores / classes**2 * class_sum(h)
