"""Where the approximation of Zimmerman and Bodvarsson (1989) holds, judged by the exact solution."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .. import absorption
from ..absorption import scaled_profile, scaled_sorptivity
from ..checks import Array, InputError, positive, within
from ..retention import BrooksCorey
from .series import drawable

METHODS = {"exact": "Exact", "zimmerman": "Boundary layer"}
SATURATIONS = np.r_[np.linspace(0, 0.95, 20), 0.99]
N_RANGE = (0.1, 10)


def chosen(name: str, values: ArrayLike, low: float, high: float) -> list[float]:
    """A notebook's list of values to draw, checked, sorted and without repeats."""
    return drawable(name, np.unique(within(name, values, low, high))).tolist()


def error(n: ArrayLike, se_initial: ArrayLike = SATURATIONS) -> Array:
    """The error of eq 22, in % of the exact sorptivity."""
    return 100 * (scaled_sorptivity(n, se_initial, "zimmerman") / scaled_sorptivity(n, se_initial) - 1)


def worst_error(n: float) -> float:
    """Its largest size over the initial saturations."""
    return float(np.abs(error(n)).max())


def smallest_n(percent: float) -> float:
    """The n above which eq 22 is within `percent` everywhere. Dry soil is its worst case."""
    return brentq(lambda n: error(n, 0) - percent, *N_RANGE, xtol=1e-6)


def error_table(n_values: list[float]) -> pd.DataFrame:
    errors = error(np.array(n_values)[:, None])
    return pd.DataFrame(
        {
            "n": n_values,
            "exact, dry": scaled_sorptivity(n_values),
            "eq 22, dry": scaled_sorptivity(n_values, method="zimmerman"),
            "highest error (%)": errors.max(axis=1),
            "lowest error (%)": errors.min(axis=1),
        }
    )


def width_table(n: float, saturations: ArrayLike) -> pd.DataFrame:
    """Eqs 14 and 19 beside the exact widths.

    An exact front has no sharp end in moist soil, so it is measured twice: as the straight front that holds
    the same water, and to where 1% of the rise in saturation is left.
    """
    rows = []
    for se_initial in np.asarray(saturations, dtype=float):
        exact, sorptivity = scaled_profile(0, n, se_initial), scaled_sorptivity(n, se_initial)
        full_zone, front = absorption.boundary_layer_widths(n, se_initial)
        rows.append(
            {
                "initial saturation": se_initial,
                "λ, eq 14": float(full_zone),
                "λ, exact": exact.full_zone,
                "δ, eq 19": float(front),
                "δ, same water": 2 * (sorptivity / (1 - se_initial) - exact.full_zone),
                "δ, to 1%": exact.front,
            }
        )
    return pd.DataFrame(rows)


def stored_over_entered(n: float, se_initial: float, method: str) -> float:
    """The water under a method's profile, over its sorptivity."""
    ends = scaled_profile(0, n, se_initial, method)
    positions = np.linspace(0, ends.full_zone + 5 * ends.front, 5001)
    gain = scaled_profile(positions, n, se_initial, method).se - se_initial
    return float(np.trapezoid(gain, positions) / scaled_sorptivity(n, se_initial, method))


def soil_table(soil: BrooksCorey, theta_initial: float, k_sat: float, hours: float) -> pd.DataFrame:
    """Sorptivity, and the rate and depth of absorption after `hours`, by both methods (eqs 20-22)."""
    positive("hours", hours)
    if within("theta_initial", theta_initial, soil.theta_r, soil.theta_s) == soil.theta_s:
        raise InputError("theta_initial must be below theta_s, for a full soil absorbs nothing")
    rows = {}
    for method, name in METHODS.items():
        sorptivity = absorption.sorptivity(soil, theta_initial, k_sat, method)
        rows[name] = {
            "sorptivity (cm/day^0.5)": float(sorptivity),
            "flux (cm/day)": float(absorption.flux(sorptivity, hours / 24)),
            "absorbed (cm)": float(absorption.cumulative(sorptivity, hours / 24)),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
