"""Starting points from a grid, so that nobody has to guess."""

import itertools
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .batch import Batch, Index, ranks
from .problem import LEVELS, Problem

BEYOND = np.array([-6.0, -2.5, -0.7, 0.7, 3.0])  # further starts, in ln h from the nearer end of the data


@dataclass(frozen=True)
class Starts:
    """One column for each search: its sample, its coordinates and their bounds. Samples are in order."""

    sample: Index
    x: Array
    low: Array
    high: Array

    @classmethod
    def unconfined(cls, problem: Problem, sample: Index, x: Array) -> "Starts":
        low, high = (bound[:, None].repeat(len(sample), axis=1) for bound in (problem.low, problem.high))
        return cls(sample, np.clip(x, low, high), low, high)


def search_grid(problem: Problem, batch: Batch) -> Starts:
    """The best points of a grid: suctions between and beyond the measured ones, by each model's own shapes.

    A kinked model has a local optimum between every two measured suctions, so it gets a start in each
    interval, and is confined to it.
    """
    suctions = [name for name in problem.searched if problem.specs[name].length]
    shapes = [name for name in problem.searched if name not in suctions and name not in LEVELS]
    confined = problem.model.kinked and bool(suctions)
    sample, sites = _intervals(batch) if confined else _sites(batch, len(suctions))
    data = batch.take(sample)
    known = {name: problem.specs[name].length * site for name, site in zip(suctions, sites, strict=False)}
    if not problem.model.separable:
        known["theta_r"] = 0.9 * np.minimum.reduceat(data.theta, data.first).clip(0, 1)
        known["theta_s"] = np.maximum.reduceat(data.theta, data.first).clip(0, 1)
    values = problem.fixed | {n: problem.value(n, known[n]) for n in problem.searched if n in known}
    at_points = {name: data.spread(value) for name, value in values.items()}

    grid = [dict(zip(shapes, row, strict=True)) for row in itertools.product(*_starts(problem, shapes))]
    cost = np.array(
        [problem.levels(data, problem.saturation(data.h, at_points | g), values)[2] for g in grid]
    )
    cost[np.isnan(cost)] = np.inf
    site, shape = _promising(cost, sample, len(sample) if confined else _breadth(problem))

    chosen = {name: row[site] for name, row in known.items()}
    chosen |= {name: problem.coordinate(name, np.array([g[name] for g in grid]))[shape] for name in shapes}
    x = np.array([chosen[name] for name in problem.searched]).reshape(-1, len(site))
    starts = Starts.unconfined(problem, sample[site], x)
    if confined:
        row = problem.searched.index(suctions[0])
        starts.low[row], starts.high[row] = np.maximum(sites[1:, site], problem.low[row])
    return starts


def _starts(problem: Problem, names: list[str]) -> list[tuple[float, ...]]:
    return [problem.specs[name].starts for name in names]


def _breadth(problem: Problem) -> int:
    """How many sites to polish: local optima multiply with the number of parameters."""
    return {0: 1, 1: 2, 2: 2, 3: 8, 4: 20}.get(len(problem.searched), 30)


def _intervals(batch: Batch) -> tuple[Index, Array]:
    """Below each positive suction, the middle and both ends of the interval, in ln h."""
    upper = np.log(batch.h)
    lower = np.concatenate([[-np.inf], upper[:-1]])
    lower[batch.first] = -np.inf
    middle = np.where(lower > -np.inf, (lower + upper) / 2, upper - 1)
    keep = batch.h > 0
    return batch.spread(np.arange(len(batch)))[keep], np.array([middle, lower, upper])[:, keep]


def _sites(batch: Batch, parameters: int) -> tuple[Index, Array]:
    """ln h to try for each of a model's suction parameters, and the sample that each column belongs to."""
    if parameters == 0:
        return np.arange(len(batch)), np.empty((0, len(batch)))
    first = batch.first + (batch.h[batch.first] == 0)
    log_h, gaps = np.log(batch.h), batch.last - first
    count = np.minimum(gaps, 24 // parameters)
    inner = np.repeat(np.arange(len(batch)), count)
    left = first[inner] + (2 * ranks(count) + 1) * gaps[inner] // (2 * count[inner])
    outer = np.where(BEYOND < 0, log_h[first, None], log_h[batch.last, None]) + BEYOND
    sample = np.concatenate([inner, np.repeat(np.arange(len(batch)), len(BEYOND))])
    site = np.concatenate([(log_h[left] + log_h[left + 1]) / 2, outer.ravel()])
    order = np.lexsort((site, sample))
    sample, sites = sample[order], site[order][None]
    newest = np.arange(len(sample))
    ends = np.searchsorted(sample, sample, side="right")
    for _ in range(parameters - 1):  # each further parameter lies at the same or a drier site
        count = ends[newest] - newest
        newest = newest.repeat(count) + ranks(count)
        sites = np.vstack([sites.repeat(count, axis=1), site[order][newest]])
    return sample[newest], sites


def _promising(cost: Array, sample: Index, breadth: int) -> tuple[Index, Index]:
    """The best shape at each of a sample's `breadth` best sites, and the best site for each shape."""
    counts = np.bincount(sample)
    chosen = np.zeros(cost.shape, dtype=bool)
    best = np.lexsort((cost.min(axis=0), sample))[ranks(counts) < breadth]
    chosen[cost.argmin(axis=0)[best], best] = True
    lowest = cost == np.minimum.reduceat(cost, counts.cumsum() - counts, axis=1).repeat(counts, axis=1)
    site, shape = np.nonzero((chosen | lowest).T)
    return site, shape
