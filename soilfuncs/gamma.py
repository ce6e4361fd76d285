"""Water content by gamma-ray attenuation, and the tensiometer that goes with it (Qazi 1970).

Attenuation coefficients are in cm²/g and thicknesses in cm; water has a density of 1 g/cm³.
"""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, InputError, positive, within


def transmitted(counts: ArrayLike, mu: ArrayLike, thickness: ArrayLike, density: ArrayLike = 1.0) -> Array:
    """The counts left after a layer (eq 46). For the water in a soil, `density` is the water content."""
    depth = within("density", density) * positive("mu", mu) * within("thickness", thickness)
    return positive("counts", counts) * np.exp(-depth)


def water_content(
    counts: ArrayLike,
    reference_counts: ArrayLike,
    mu_w: ArrayLike,
    thickness: ArrayLike,
    reference_theta: ArrayLike = 0.0,
) -> Array:
    """Water content from counts over equal times, against dry soil (eq 47) or a known state (eq 64).

    Counting noise can carry the result a little below 0 or above saturation; it is returned as it is.
    """
    ratio = positive("counts", counts) / positive("reference_counts", reference_counts)
    return within("reference_theta", reference_theta, 0, 1) - np.log(ratio) / _depth(mu_w, thickness)


def count_deviation(counts: ArrayLike) -> Array:
    """The standard deviation of a count (eq 48)."""
    return np.sqrt(positive("counts", counts))


def counting_error(
    counts: ArrayLike, mu_w: ArrayLike, thickness: ArrayLike, reference_counts: ArrayLike | None = None
) -> Array:
    """The standard deviation of a water content (eq 49).

    Eq 49 takes the reference count as exact. Give `reference_counts` to include its error too.
    """
    relative = 1 / count_deviation(counts)
    if reference_counts is not None:
        relative = np.hypot(relative, 1 / count_deviation(reference_counts))
    return relative / _depth(mu_w, thickness)


def true_counts(observed: ArrayLike, time: ArrayLike, dead_time: ArrayLike) -> Array:
    """Counts corrected for the counter's dead time per pulse (eq 57), which is in the unit of `time`."""
    observed, time = within("observed counts", observed), positive("time", time)
    live = time - observed * within("dead_time", dead_time)
    if (live <= 0).any():
        raise InputError("counts × dead_time must be below the counting time; are both times in one unit?")
    return observed * time / live


def attenuation_coefficient(
    empty_counts: ArrayLike, full_counts: ArrayLike, thickness: ArrayLike, density: ArrayLike = 1.0
) -> Array:
    """The mass attenuation coefficient, from counts through a cell before and after filling (eqs 65, 66)."""
    ratio = positive("empty_counts", empty_counts) / positive("full_counts", full_counts)
    if (ratio <= 1).any():
        raise InputError("full_counts must be below empty_counts, since filling the cell weakens the beam")
    return np.log(ratio) / (positive("density", density) * positive("thickness", thickness))


def tensiometer_response(time: ArrayLike, time_constant: ArrayLike) -> Array:
    """The share of a pressure step that a tensiometer shows after `time`."""
    return -np.expm1(-within("time", time) / positive("time_constant", time_constant))


def time_constant(step: ArrayLike, reading: ArrayLike, time: ArrayLike) -> Array:
    """A tensiometer's time constant, from its `reading` at `time` after a pressure `step`."""
    share = positive("reading", reading) / positive("step", step)
    if (share >= 1).any():
        raise InputError("reading must be below step: a finished response holds no time constant")
    return -positive("time", time) / np.log1p(-share)


def _depth(mu_w: ArrayLike, thickness: ArrayLike) -> Array:
    """The fall in ln(counts) for a unit rise in water content."""
    return positive("mu_w", mu_w) * positive("thickness", thickness)
