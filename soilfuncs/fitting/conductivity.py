"""k_sat and the tortuosity exponent from measured conductivities, after the retention curve or with it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, positive, within
from ..conductivity import deviation, matched, theory_named
from ..retention import Curve, MeasuredCurve, Model
from .diagnostics import t_95
from .engine import describe, inverse
from .single import FitResult, result_of

NAMES = ("k_sat", "tortuosity")
COMPARED = ("averjanov", "burdine", "millington-quirk", "mualem")  # Mualem's (1976) Table 3
RESOLUTION = (1e-4, 1e-2)  # of theta and of ln K: no data set is trusted more than this in a joint fit


@dataclass(frozen=True)
class ConductivityFit:
    """K = k_sat Se^tortuosity (the theory's pore term), by least squares in ln K."""

    retention: FitResult  # as given, or as a joint fit has moved it
    theory: str
    k_sat: float
    tortuosity: float
    stderr: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    rmse: float  # of ln K
    deviation: dict[str, float]  # D of Mualem's eq 20 for each of his four models; empty if not computable
    warnings: list[str]

    @property
    def curve(self) -> Model:
        return self.retention.curve

    def conductivity(self, h: ArrayLike) -> Array:
        return self.curve.conductivity(h, self.k_sat, self.theory, self.tortuosity)


@dataclass(frozen=True)
class Readings:
    """Conductivities, each against its suction or, where that is NaN, its water content."""

    h: Array
    theta: Array
    k: Array

    def saturation(self, curve: Curve) -> Array:
        by_water = np.clip((self.theta - curve.theta_r) / (curve.theta_s - curve.theta_r), 0, 1)
        return np.where(np.isnan(self.h), by_water, curve.saturation(np.nan_to_num(self.h)))

    def where(self, kept: np.ndarray) -> "Readings":
        return Readings(self.h[kept], self.theta[kept], self.k[kept])


def fit_conductivity(
    retention: FitResult,
    k: ArrayLike,
    h: ArrayLike | None = None,
    theta: ArrayLike | None = None,
    theory: str = "mualem",
    fixed: Mapping[str, float] | None = None,
    joint: bool = False,
) -> ConductivityFit:
    """Fit conductivities measured against `h` or `theta`; `fixed` may hold k_sat and tortuosity.

    With `joint`, the retention parameters move too, and each of the two data sets is weighted by the inverse
    of its own residual variance. Otherwise the errors take the retention curve as exact.
    """
    fixed, readings = checked(fixed or {}), _readings(k, h, theta)
    se = readings.saturation(retention.curve)
    usable = (readings.k > 0) & (retention.curve.relative_conductivity(se, theory, 0) > 0)
    warnings = [f"{(~usable).sum()} conductivities are 0 or drier than theta_r, and were left out"] * (
        not usable.all()
    )
    readings, se = readings.where(usable), se[usable]
    free = np.array([name not in fixed for name in NAMES])
    if len(np.unique(se)) < max(free.sum(), 1) or (free[1] and (se == 1).all()):
        raise InputError(
            "conductivity was measured at too few water contents to fit: fix k_sat or tortuosity"
        )

    # ln K is linear in ln k_sat and in the exponent.
    known = [np.log(fixed.get("k_sat", 1)), fixed.get("tortuosity", 0)]
    x = np.array(known, dtype=float)
    slopes = np.column_stack([np.ones_like(se), np.log(se)])[:, free]
    x[free] = np.linalg.lstsq(slopes, _misfit(retention.curve, readings, theory, x))[0]
    residual, spare = _misfit(retention.curve, readings, theory, x), len(se) - int(free.sum())
    covariance = (residual @ residual / spare if spare else np.nan) * inverse(slopes.T @ slopes)
    if joint:
        retention, x[free], covariance = _jointly(retention, readings, theory, x, free)
        residual = _misfit(retention.curve, readings, theory, x)

    error = np.zeros(2)
    error[free] = np.sqrt(np.diag(covariance))
    half = np.where(free, t_95(spare) * error, 0)
    with np.errstate(over="ignore"):
        k_sat, k_low, k_high = np.exp(x[0] + np.array([0, -half[0], half[0]])).tolist()
    warnings += [
        f"the data does not determine {name}"
        for name, wide in zip(NAMES, ~(half < [1.15, 2]), strict=True)
        if wide
    ]
    if free[0] and se.max() < 0.9:
        warnings.append("no conductivity was measured near saturation, so k_sat is only a matching factor")
    k_r = retention.curve.relative_conductivity(np.linspace(0.02, 1, 50), theory, x[1])
    if (k_r[:-1] > k_r[1:]).any():
        warnings.append("with this tortuosity, K rises as the soil dries: fix it, at 0.5 for Mualem's theory")
    try:
        deviations = _deviations(retention, readings, fixed.get("k_sat"))
    except InputError as cause:
        deviations, warnings = {}, [*warnings, f"D cannot be computed: {cause}"]
    return ConductivityFit(
        retention=retention,
        theory=theory_named(theory).name,
        k_sat=fixed.get("k_sat", k_sat),
        tortuosity=float(x[1]),
        stderr={"k_sat": k_sat * float(error[0]), "tortuosity": float(error[1])},
        intervals={"k_sat": (k_low, k_high), "tortuosity": (float(x[1] - half[1]), float(x[1] + half[1]))},
        rmse=float(np.sqrt(np.mean(residual**2))),
        deviation=deviations,
        warnings=warnings,
    )


def checked(fixed: Mapping[str, float]) -> dict[str, float]:
    """The values that a user holds, if they are conductivity parameters and possible."""
    if unknown := set(fixed).difference(NAMES):
        raise InputError(f"a conductivity fit has no parameter {min(unknown)!r}; it has k_sat and tortuosity")
    positive("k_sat", fixed.get("k_sat", 1))
    within("tortuosity", fixed.get("tortuosity", 0), -100, 100)
    return dict(fixed)


def _readings(k: ArrayLike, h: ArrayLike | None, theta: ArrayLike | None) -> Readings:
    k = within("conductivity", k, 0, 1e300)
    h, theta = (np.full(k.shape, np.nan) if x is None else np.asarray(x, dtype=float) for x in (h, theta))
    if k.ndim != 1 or not k.shape == h.shape == theta.shape or (np.isnan(h) & np.isnan(theta)).any():
        raise InputError("every conductivity needs a suction or a water content")
    return Readings(h, theta, k).where(np.lexsort((k, theta, h)))


def _misfit(curve: Curve, readings: Readings, theory: str, x: Array) -> Array:
    """Measured less predicted ln K, for x = (ln k_sat, tortuosity)."""
    k_r = curve.relative_conductivity(readings.saturation(curve), theory, x[1])
    return np.log(readings.k) - x[0] - np.log(np.clip(k_r, 1e-300, 1e300))


def _jointly(
    retention: FitResult, readings: Readings, theory: str, x: Array, free: np.ndarray
) -> tuple[FitResult, Array, Array]:
    """Move all parameters from the two separate fits to the optimum for both data sets."""
    from scipy.optimize import least_squares

    problem, batch = retention._problem, retention._batch
    p, root_weight = len(problem.free), np.sqrt(batch.weight / batch.weight.mean())

    def misfits(z: Array) -> tuple[Array, Array]:
        values = problem.fixed | {name: problem.value(name, z[i]) for i, name in enumerate(problem.free)}
        both = x.copy()
        both[free] = z[p:]
        curve = problem.model(**values)
        return batch.theta - curve.theta(batch.h), _misfit(curve, readings, theory, both)

    def scaled(z: Array, scatter: Array) -> Array:
        try:
            water, log_k = misfits(z)
        except InputError:  # a step to where the integral diverges, or to theta_r above theta_s
            return np.full(len(batch.h) + len(readings.k), 1e6)
        return np.r_[root_weight * water / scatter[0], log_k / scatter[1]]

    bounds = np.array([problem.bounds(name) for name in problem.free] + [[-np.inf, np.inf]] * free.sum())
    z = np.r_[retention._optimum.coordinates[:, 0], x[free]].clip(*bounds.T)
    spare = np.maximum([len(batch.h) - p, len(readings.k) - free.sum()], 1)
    scatter = np.zeros(2)
    for _ in range(5):
        (water, log_k), previous = misfits(z), scatter
        scatter = np.maximum(
            np.sqrt([batch.weight @ water**2 / batch.weight.mean(), log_k @ log_k] / spare), RESOLUTION
        )
        if np.allclose(previous, scatter, rtol=0.01):
            break
        # Where the data leaves a valley, a tighter ftol only crawls along it.
        found = least_squares(scaled, z, bounds=bounds.T, args=(scatter,), ftol=1e-5, max_nfev=60)
        z = np.choose(found.active_mask + 1, [bounds[:, 0], found.x, bounds[:, 1]])
    covariance = inverse(found.jac.T @ found.jac)
    optimum = describe(
        problem, batch, z[:p, None], covariance[None, :p, :p], misfits(z)[0], np.array([found.success])
    )
    return result_of(problem, batch, optimum, retention.weights), z[p:], covariance[p:, p:]


def _deviations(retention: FitResult, readings: Readings, k_sat: float | None) -> dict[str, float]:
    """D as Mualem found it: on the polygon through the retention readings, where no integral diverges."""
    polygon = MeasuredCurve(retention._batch.h, retention._batch.theta.clip(0, 1))
    theta = np.where(np.isnan(readings.h), readings.theta, polygon.theta(np.nan_to_num(readings.h)))
    k = readings.k
    if k_sat is not None:
        theta, k = np.r_[theta, polygon.theta_s], np.r_[k, k_sat]
    se, k_r = matched(polygon, k, theta=theta)
    if (
        theta.max() < polygon.theta_s and len(se) > 1
    ):  # nothing measured at saturation: match at the wettest reading
        se, k_r = se[:-1], k_r[:-1]
    return {
        theory: deviation(polygon, se, k_r * polygon.relative_conductivity(se[-1], theory), theory)
        for theory in COMPARED
    }
