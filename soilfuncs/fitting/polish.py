"""Levenberg-Marquardt within bounds, on all searches of all samples at once."""

import numpy as np

from ..checks import Array
from .batch import Batch, Index
from .grid import Starts
from .problem import Problem, gram

ITERATIONS = 200
TOLERANCE = 1e-9  # stop when a step promises less than this share of the sum of squares
LONGEST_STEP = 2.0
# A search is dropped if it steps this close to its sample's leader, or if it has fallen behind: so many
# steps like its next would not bring it within this factor of the leader's sum of squares.
SAME_PLACE, OPTIMISM, CLOSE_RACE = 0.25, 30, 1.15


def polish(problem: Problem, batch: Batch, starts: Starts) -> tuple[Array, Index]:
    """Each sample's best coordinates, and whether the search that found them came to rest."""
    x, sample = starts.x.copy(), starts.sample
    first = np.flatnonzero(np.diff(sample, prepend=-1))
    live, data = np.arange(len(sample)), batch.take(sample)
    levels, rows = problem.linearise(data, x, starts.high)
    normal = gram(data, rows)
    cost = normal[:, -1, -1]
    cost[~np.isfinite(normal).all(axis=(1, 2))] = np.inf
    damping = np.full(len(sample), 1e-2)

    for iteration in range(ITERATIONS):
        here, low, high = x[:, live], starts.low[:, live], starts.high[:, live]
        step, promised = _step(normal[live], levels[:, live], here <= low, here >= high, damping[live])
        going = promised > TOLERANCE * cost[live] + 1e-26
        trial = np.minimum(np.maximum(here + step, low), high)
        leader = _leaders(cost, sample, first)[sample[live]]
        if iteration:
            going &= cost[live] - OPTIMISM * promised <= CLOSE_RACE * cost[leader]
        follows = (np.abs(trial - x[:, leader]) < SAME_PLACE) & (low == starts.low[:, leader])
        going &= (live == leader) | ~follows.all(axis=0)
        if not going.all():
            live, trial, high, promised = live[going], trial[:, going], high[:, going], promised[going]
            if not live.size:
                break
            data = batch.take(sample[live])

        new_levels, rows = problem.linearise(data, trial, high)
        new = gram(data, rows)
        gain = (cost[live] - new[:, -1, -1]) / promised
        better = (gain > 0) & np.isfinite(new.sum(axis=(1, 2)))
        moved = live[better]
        x[:, moved], levels[:, moved], normal[moved] = trial[:, better], new_levels[:, better], new[better]
        damping[live] *= np.where(better, np.maximum(0.1, 1 - (2 * gain - 1) ** 3), 5)

    best = _leaders(cost, sample, first)
    return x[:, best], ~np.isin(best, live)


def _leaders(cost: Array, sample: Index, first: Index) -> Index:
    """Each sample's search of lowest cost."""
    lowest = cost == np.minimum.reduceat(cost, first)[sample]
    return np.minimum.reduceat(np.where(lowest, np.arange(len(cost)), len(cost)), first)


def _step(normal: Array, levels: Array, at_low: Index, at_high: Index, damping: Array) -> tuple[Array, Array]:
    """The damped Gauss-Newton step in the searched coordinates, and the fall in cost that it promises."""
    solved, gradient, matrix = len(levels), normal[:, :-1, -1], normal[:, :-1, :-1]
    downhill = gradient[:, solved:].T
    held = np.vstack([(levels <= 0) | (levels >= 1), (at_low & (downhill < 0)) | (at_high & (downhill > 0))])
    free, diagonal = ~held.T, np.arange(len(held))
    matrix, gradient = matrix * (free[:, None] & free[..., None]), gradient * free
    curvature = matrix[:, diagonal, diagonal]
    extra = 1e-13 * curvature + 1e-100
    extra[:, solved:] += (damping * curvature[:, solved:].mean(axis=1))[:, None]
    matrix[:, diagonal, diagonal] += extra
    step = np.linalg.solve(matrix, gradient[..., None])[..., 0]
    promised = (step * (gradient + extra * step)).sum(axis=1)
    shrink = LONGEST_STEP / np.maximum(np.abs(step[:, solved:]).max(axis=1), LONGEST_STEP)
    return step[:, solved:].T * shrink, promised * shrink
