"""Fitting one curve."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, InputError, within
from ..retention import Model
from .batch import Batch
from .diagnostics import NO_FALL, cautions, is_flat, refusals, t_95
from .engine import Optimum, optimise
from .problem import STEP, Problem, problems_for
from .weights import weights_for


@dataclass(frozen=True)
class FitResult:
    """A least-squares curve and how far to trust it. A fixed parameter has a standard error of 0."""

    curve: Model
    stderr: dict[str, float]
    rmse: float  # of water content, unweighted
    aicc: float
    warnings: list[str]
    weights: str  # "equal", "relative" or "given"
    _problem: Problem = field(repr=False, compare=False)
    _batch: Batch = field(repr=False, compare=False)
    _optimum: Optimum = field(repr=False, compare=False)

    @property
    def model(self) -> str:
        return self.curve.key

    @property
    def params(self) -> dict[str, float]:
        return asdict(self.curve)

    @property
    def fixed(self) -> dict[str, float]:
        return dict(self._problem.fixed)

    @property
    def n_points(self) -> int:
        return len(self._batch.h)

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """95% confidence intervals, symmetric in the fit's coordinates and cut to each parameter's domain."""
        ends = interval_ends(self._problem, self._optimum, self._batch)
        return {name: (float(low[0]), float(high[0])) for name, (low, high) in ends.items()}

    @np.errstate(divide="ignore", over="ignore")
    def band(self, h: ArrayLike) -> tuple[Array, Array]:
        """The pointwise 95% confidence band of theta(h), by the delta method."""
        h, problem, params = within("suction h", h), self._problem, self.params
        theta = self.curve.theta(h)
        slopes = np.zeros((*h.shape, len(problem.free)))
        for i, (name, x) in enumerate(zip(problem.free, self._optimum.coordinates[:, 0], strict=True)):
            slopes[..., i] = (problem.theta(h, params | {name: problem.value(name, x + STEP)}) - theta) / STEP
        variance = ((slopes @ self._optimum.covariance[0]) * slopes).sum(axis=-1)
        half = t_95(self.n_points - len(problem.free)) * np.sqrt(np.abs(variance))
        return np.maximum(theta - half, 0), np.minimum(theta + half, 1)

    def __str__(self) -> str:
        lines = [
            f"{self.curve.label}: {self.n_points} points, {self.weights} weights, "
            f"RMSE {self.rmse:.3g}, AICc {self.aicc:.1f}"
        ]
        for name, (low, high) in self.intervals.items():
            error = (
                "fixed" if name in self.fixed else f"± {self.stderr[name]:<9.2g}95%: {low:.4g} to {high:.4g}"
            )
            lines.append(f"  {name:<9}{self.params[name]:<11.5g}{self._problem.specs[name].unit:<6}{error}")
        return "\n".join(lines + [f"  warning: {warning}" for warning in self.warnings])


@np.errstate(over="ignore")
def interval_ends(problem: Problem, optimum: Optimum, batch: Batch) -> dict[str, Array]:
    ends = {name: np.array([value, value]) for name, value in optimum.values.items()}
    t = t_95(batch.counts - len(problem.free))
    for i, name in enumerate(problem.free):
        half, spec = t * np.sqrt(optimum.covariance[:, i, i]), problem.specs[name]
        ends[name] = problem.value(name, optimum.coordinates[i] + [-half, half]).clip(spec.low, spec.high)
    return ends


def fit(
    h: ArrayLike,
    theta: ArrayLike,
    model: str = "vg",
    fixed: Mapping[str, float] | None = None,
    weights: ArrayLike | None = None,
) -> FitResult:
    """Fit a retention model by least squares in water content. No starting guess is needed.

    `weights` is "equal" (the default), "relative" (errors in proportion to theta), or a factor for each
    point's squared residual. `model="all"` gives the fit of lowest AICc. Data that cannot be fitted raises
    an `InputError`.
    """
    problems = problems_for(model, fixed or {})
    h, theta = np.asarray(h, dtype=float), np.asarray(theta, dtype=float)
    if h.ndim != 1 or h.shape != theta.shape or not h.size:
        raise InputError(
            f"h and theta must be two lists of one length, not of shapes {h.shape} and {theta.shape}"
        )
    weight, weighting = weights_for(theta, weights)
    batch = Batch.sorted(np.zeros(h.size, dtype=int), h, theta, weight)
    refused = {problem: refusals(problem, batch) for problem in problems}
    if all(refused.values()):
        raise InputError(refused[problems[0]][0])
    optima = {problem: optimise(problem, batch) for problem in problems if not refused[problem]}
    best = min(optima, key=lambda problem: (optima[problem].aicc[0], optima[problem].rmse[0]))
    return result_of(best, batch, optima[best], weighting)


def result_of(problem: Problem, batch: Batch, optimum: Optimum, weighting: str) -> FitResult:
    if is_flat(optimum)[0]:
        raise InputError(NO_FALL)
    return FitResult(
        curve=problem.model(**{name: float(value[0]) for name, value in optimum.values.items()}),
        stderr={name: float(error[0]) for name, error in optimum.stderr.items()},
        rmse=float(optimum.rmse[0]),
        aicc=float(optimum.aicc[0]),
        warnings=cautions(problem, batch, optimum)[0],
        weights=weighting,
        _problem=problem,
        _batch=batch,
        _optimum=optimum,
    )
