"""Choosing the rows of a look-up table."""

import numpy as np

from ..checks import Array, InputError
from .material import Material

WETTEST, DRIEST = 1e-4, 1e6  # cm
LEAST_K = 1e-30  # HYDRUS reads single precision and takes the logarithm


def lookup_table(material: Material, rows: int) -> Array:
    """At most so many rows of h, theta and K, wet to dry and strictly monotonic as printed, without h = 0.

    Each new row goes where straight lines between the rows so far miss theta or K by most.
    """
    h, theta, k = _candidates(material)
    span = material.curve.theta_s - material.curve.theta_r
    chosen = [0, len(h) - 1]
    while len(chosen) < min(rows, len(h)):
        miss_theta = np.abs(np.interp(h, h[chosen], theta[chosen]) - theta) / span
        miss_k = np.abs(np.log(np.interp(h, h[chosen], k[chosen]) / k))
        # A miss of 1% in theta counts as one of 10% in K, and less where K is too small to matter.
        miss = np.maximum(10 * miss_theta, miss_k / np.maximum(1, np.log10(k[0] / k) / 4) ** 2)
        if miss.max() == 0:
            break
        chosen = sorted([*chosen, int(miss.argmax())])
    return np.column_stack([h, theta, k])[chosen]


def _candidates(material: Material) -> Array:
    curve, k_sat = material.curve, material.saturated_conductivity()
    entry = float(curve.head(curve.theta_s))
    h = np.geomspace(max(entry * 1.0001, WETTEST), max(DRIEST, 10 * entry), 4000)
    k = k_sat * material.relative_conductivity(h)
    if (k[1:] > 1.000001 * k[:-1]).any():
        raise InputError(
            f"with a tortuosity exponent of {material.exponent:.3g}, K rises as the soil dries, "
            "which a table cannot hold: set it, as with --fix tortuosity=0.5"
        )
    kept = [as_printed(np.array([0, curve.theta_s, k_sat]))]
    for row in as_printed(np.column_stack([h, curve.theta(h), k])):
        if row[0] > kept[-1][0] and row[1] < kept[-1][1] - 1e-7 and LEAST_K < row[2] < kept[-1][2]:
            kept.append(row)
    if len(kept) < 4:
        raise InputError("the curve is too flat or too steep to tabulate")
    return np.array(kept[1:]).T


def as_printed(values: Array) -> Array:
    return np.char.mod("%.7g", values).astype(float)
