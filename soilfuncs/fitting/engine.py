"""The one engine behind `fit` and `fit_many`: a grid, a polish, and the errors at the optimum."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .batch import Batch, Index
from .grid import Starts, search_grid
from .polish import polish
from .problem import LEVELS, Problem, gram

SEARCH_POINTS = 128  # a longer curve is searched on this many means, then polished on all its points


@dataclass(frozen=True)
class Optimum:
    """Arrays with one entry for each sample."""

    values: dict[str, Array]  # every parameter
    stderr: dict[str, Array]  # 0 for a fixed one
    coordinates: Array  # one row for each free parameter
    covariance: Array  # of the coordinates
    rmse: Array
    aicc: Array
    converged: Index


@np.errstate(all="ignore")  # trial points may be absurd; the polish rejects any that is not finite
def optimise(problem: Problem, batch: Batch) -> Optimum:
    x, converged = _search(problem, batch)
    levels, rows = problem.linearise(batch, x, problem.high[:, None])
    normal, spare = gram(batch, rows), batch.counts - len(problem.free)
    variance = np.where(spare > 0, normal[:, -1, -1] / spare, np.nan)
    covariance = variance[:, None, None] * inverse(normal[:, :-1, :-1])
    return describe(problem, batch, np.vstack([levels, x]), covariance, rows[-1], converged)


@np.errstate(all="ignore")
def describe(
    problem: Problem, batch: Batch, coordinates: Array, covariance: Array, residual: Array, converged: Index
) -> Optimum:
    values = {name: np.full(len(batch), problem.fixed.get(name, np.nan)) for name in problem.specs}
    stderr = {name: np.zeros(len(batch)) for name in problem.specs}
    for i, name in enumerate(problem.free):
        values[name] = problem.value(name, coordinates[i])
        stderr[name] = np.sqrt(covariance[:, i, i]) * (np.exp(coordinates[i]) if problem.is_log(name) else 1)
    n, p = batch.counts, len(problem.free)
    mean_square = np.maximum(batch.sum(batch.weight * residual**2) / batch.moments[0], 1e-32)
    aicc = n * np.log(mean_square) + np.where(n > p + 1, 2 * p * n / (n - p - 1), np.inf)
    return Optimum(
        values, stderr, coordinates, covariance, np.sqrt(batch.sum(residual**2) / n), aicc, converged
    )


def inverse(matrices: Array) -> Array:
    """Inverses of normal matrices. A direction that the data does not constrain gets a huge variance."""
    scale = 1 / np.sqrt(np.maximum(np.diagonal(matrices, axis1=-2, axis2=-1), 1e-100))
    scale = scale[..., None] * scale[..., None, :]
    identity = np.eye(matrices.shape[-1])
    return np.linalg.inv(np.where(identity, 1 + 1e-13, matrices * scale)) * scale


def _simpler_fit(problem: Problem, batch: Batch) -> dict[str, Array] | None:
    if problem.model.extends is None:
        return None
    simpler = Problem(problem.model.extends, {n: v for n, v in problem.fixed.items() if n in LEVELS})
    values = simpler.values(_search(simpler, batch)[0])
    return {name: values[name] for name in simpler.searched}


def _search(problem: Problem, batch: Batch) -> tuple[Array, Index]:
    if not problem.searched:
        return np.empty((0, len(batch))), np.ones(len(batch), dtype=bool)
    summary = batch.merged(SEARCH_POINTS)
    x, converged = polish(problem, summary, search_grid(problem, summary, _simpler_fit(problem, summary)))
    if (long := np.flatnonzero(summary.counts == SEARCH_POINTS)).size:
        x[:, long], converged[long] = polish(
            problem, batch.take(long), Starts.unconfined(problem, np.arange(long.size), x[:, long])
        )
    if set(problem.fixed) <= set(LEVELS):
        values = problem.values(x)
        if (preferred := problem.model._canonical(values)) is not values:
            x = np.array([problem.coordinate(name, preferred[name]) for name in problem.searched])
    return x, converged
