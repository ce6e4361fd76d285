"""Su's four-point method (1976, appendices B and C)."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, positive, within


def four_point_parameters(h: ArrayLike, theta: ArrayLike, theta_s: float) -> dict[str, float]:
    """theta_r, h_f, m and b_over_a of the Su-Brooks curve through four points.

    For a given theta_r, ln h = c - m ln(theta - theta_r) + r m ln(theta_s - theta) is linear in c, m and r m.
    Four points satisfy it only where a determinant vanishes. That is Su's single equation in S_r; its root is
    bracketed by a scan, where he used a guess.
    """
    from scipy.optimize import brentq  # slow to import, and seldom needed

    h, theta = positive("suction h", h), within("water content", theta, 0, theta_s)
    if h.shape != (4,) or theta.shape != (4,):
        raise InputError(
            f"the method needs four points, not {h.size} suctions and {theta.size} water contents"
        )
    h, theta = np.sort(h), theta[np.argsort(h)]
    if (np.diff(h) <= 0).any() or (np.diff(np.r_[theta_s, theta, 0]) >= 0).any():
        raise InputError("water content must fall strictly with suction, between theta_s and 0")

    def system(theta_r: ArrayLike) -> Array:
        above_residual = theta - np.asarray(theta_r)[..., None]
        columns = np.broadcast_arrays(1, -np.log(above_residual), np.log(theta_s - theta), np.log(h))
        return np.stack(columns, axis=-1)

    def determinant(theta_r: ArrayLike) -> Array:
        return np.linalg.det(system(theta_r))

    scan = theta[-1] * (1 - np.geomspace(1 + 1e-9, 1e-13, 300))  # from just below 0, so that 0 is bracketed
    signs = np.sign(determinant(scan))
    for i in np.flatnonzero(np.diff(signs)):
        theta_r = max(brentq(determinant, scan[i], scan[i + 1], xtol=1e-15), 0.0)
        c, m, rm = np.linalg.lstsq(system(theta_r)[:, :3], np.log(h))[0]
        if m > 0 and rm > 0:
            a = (theta_s - theta_r) / (1 + rm / m)
            h_f = np.exp(c) * a**-m * (a * rm / m) ** rm
            return {"theta_r": theta_r, "h_f": float(h_f), "m": float(m), "b_over_a": float(rm / m)}
    raise InputError("no Su-Brooks curve with theta_r >= 0 passes through these four points; choose others")
